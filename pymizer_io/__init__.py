"""Open, run, check and exchange mizer size-spectrum models.

    import pymizer_io as mz

    sim = mz.project(mz.read("model.rds"), t_max=50)
    mz.write(sim, "run.nc")

The public names are those in the `__all__` of each area below, and docs/api.md lists them. They load
on first use, so that `pymizer-io --help` does not wait for numpy.
"""

from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from typing import TYPE_CHECKING
from typing import Any as _Any

if TYPE_CHECKING:  # the same names, for editors and type checkers
    from pymizer_io import extensions, ocean, r, rds
    from pymizer_io.calibration import *
    from pymizer_io.ensemble import *
    from pymizer_io.errors import *
    from pymizer_io.fitting import *
    from pymizer_io.gradients import *
    from pymizer_io.limits import *
    from pymizer_io.model import *
    from pymizer_io.parameters import *
    from pymizer_io.parameters.reshaping import *
    from pymizer_io.plots import *
    from pymizer_io.simulation import *
    from pymizer_io.steady_states import *
    from pymizer_io.storage.examples import *
    from pymizer_io.storage.files import *
    from pymizer_io.summaries import *
    from pymizer_io.tables import *
    from pymizer_io.validation import *

_AREAS = (
    "errors",
    "limits",
    "model",
    "simulation",
    "summaries",
    "storage.files",
    "storage.examples",
    "parameters",
    "parameters.reshaping",
    "steady_states",
    "calibration",
    "tables",
    "ensemble",
    "validation",
    "plots",
    "fitting",
    "gradients",
)
_NAMESPACES = ("extensions", "ocean", "r", "rds")


def _public_names() -> list[str]:
    areas = [_import_module(f"{__name__}.{area}") for area in _AREAS]
    return sorted([*_NAMESPACES, *(name for area in areas for name in area.__all__)])


def __getattr__(name: str) -> _Any:
    if name == "__version__":
        return _import_module("importlib.metadata").version("pymizer-io")
    if name == "__all__":
        return _public_names()
    if not name.startswith("_"):
        if _find_spec(f"{__name__}.{name}"):
            return _import_module(f"{__name__}.{name}")
        for area in _AREAS:
            module = _import_module(f"{__name__}.{area}")
            if name in module.__all__:
                globals()[name] = getattr(module, name)
                return globals()[name]
        r_names = _import_module(f"{__name__}.r_names")
        if ours := r_names.counterpart(name, _public_names()):
            here = ours.replace("None: ", "none; ", 1).replace("`", "")
            raise r_names.RNameError(f"{name} is mizer's name in R. Its counterpart here: {here}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return _public_names()
