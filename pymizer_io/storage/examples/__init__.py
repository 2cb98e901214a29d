"""The invented models that come with the package. fixtures/recording/models.R makes them in mizer."""

from importlib import resources

from pymizer_io.errors import MizerError, suggestion
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.storage.files import read

__all__ = ["example"]

_NAMES = ("shelf_sea", "shelf_sea_run")


def example(name: str = "shelf_sea") -> MizerParams | MizerSim:
    """Return an invented model or run to try things on.

    name  "shelf_sea", a model of ten species and three gears near a steady state; or "shelf_sea_run", five
          years of it run in R. The numbers describe no real sea.

    >>> mz.example().gears
    ['Pelagic', 'Beam', 'Otter']
    """
    if name not in _NAMES:
        raise MizerError(f"There is no example {name!r}. {suggestion(name, _NAMES)}")
    with resources.as_file(resources.files(__name__) / f"{name}.rds") as path:
        return read(path)
