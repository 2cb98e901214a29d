"""`source`: running a user's R script, and offering its functions to models."""

import codecs
from functools import lru_cache
from pathlib import Path

from pymizer_engine.reproduction import DENSITY_DEPENDENCE
from pymizer_engine.resource import DYNAMICS
from pymizer_io import rds
from pymizer_io.errors import MizerError, cause_of, notice, quoted, warn
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.paths import PathLike, require_path
from pymizer_io.r import session
from pymizer_io.r.functions import RFunction
from pymizer_io.simulation import registry

_NATIVE = sorted({*STOCK_RATES_FUNCS.values(), *DENSITY_DEPENDENCE, *DYNAMICS})
_defined: dict[Path, list[str]] = {}  # the functions of each script that has run
_originals: set[str] = set()


def source(path: PathLike) -> list[str]:
    """Run an R script in R, with mizer attached if it is installed, and return its functions' names.

    Each is registered under its name, so a model that names it as a rate, RDD, resource, component,
    kernel or selectivity function calls it in R. So are those of packages that the script attaches,
    where no Python function has the name. R: source.
    """
    script, encoding = _located(path)
    if lack := session.lack_of_mizer():
        notice(f"{path} runs in base R, and cannot call on {lack}")
    given = rds.Character(str(script)), rds.Character(encoding), rds.Character(_NATIVE)
    new, functions, offered, replaced = (
        names.values for names in session.run("run_script", *given, doing=str(path)).values
    )
    if replaced:
        raise MizerError(
            f"{path}: the script replaces {quoted(replaced)} inside mizer, which a native run cannot follow. "
            "Give your version a name of its own, and select it with set_rate_function()."
        )
    # An alias of another function looks unchanged the second time that its script runs.
    _defined[script] = sorted({*new, *_defined.get(script, ())} & set(functions))
    if shadowed := [name for name in _defined[script] if registry.is_stock(name)]:
        warn(f"{path} defines {quoted(shadowed)}. As in R, models still use mizer's own of that name.")
    own = [name for name in _defined[script] if not registry.is_stock(name)]
    taken = {*registry.snapshot().functions, *registry.extension_functions()}
    for name in own + [name for name in offered if name not in taken and not registry.is_stock(name)]:
        registry.register_function(name, _Sourced(name))
    _originals.update(own, offered)
    return own


def _located(path: PathLike) -> tuple[Path, str]:
    given = require_path(path, 'Give an R script, as in source("rates.R").')
    try:
        script = given.resolve()
        text = script.read_bytes()
    except (OSError, ValueError, RuntimeError) as error:
        raise MizerError(
            f"{path!s:.200}: could not be opened ({cause_of(error)}). Give the name of an R script."
        ) from error
    if script.suffix.lower() == ".py":
        raise MizerError(f"{path}: this is a Python file. Import it (command line: --functions).")
    if b"\0" in text:
        raise MizerError(f"{path}: this is not an R script. Give the text file that defines the functions.")
    try:
        text.decode("utf-8")
    except UnicodeDecodeError:
        return script, "latin1"
    return script, "UTF-8-BOM" if text.startswith(codecs.BOM_UTF8) else "UTF-8"


def original(name: str) -> RFunction | None:
    """The R function of this name from a script, even if a Python port has since taken its place."""
    return _Sourced(name) if name in _originals else None


class _Sourced(RFunction):
    """Sent to another process, as in an ensemble, it takes R's variables and packages with it."""

    def __reduce__(self) -> tuple[object, ...]:
        return _arrived, (self.name, _WORKSPACE)


class _Workspace:
    """There is one, so that pickle sends it once however many functions go."""

    def __reduce__(self) -> tuple[object, ...]:
        return _unpacked, (rds.dumps(session.run("packed")),)


_WORKSPACE = _Workspace()


@lru_cache(maxsize=1)
def _unpacked(pack: bytes) -> None:
    session.run("unpack", rds.loads(pack).value, doing="Sending R functions to another process")


def _arrived(name: str, _workspace: None) -> RFunction:
    return _Sourced(name)
