"""Models, runs and other values between Python and the live R."""

from typing import Any

from pymizer_io import rds
from pymizer_io.errors import MizerError
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.sim import params_of
from pymizer_io.model.versions import release
from pymizer_io.r import session
from pymizer_io.r.session import Live
from pymizer_io.storage import r_objects as saved
from pymizer_io.storage.r_objects.objects import kind_of


def versions() -> dict[str, str]:
    """Return the versions of "R" and "mizer" in use, or refuse with what is missing and how to get it."""
    return dict(session.versions())


def to_r(object: MizerParams | MizerSim, name: str | None = None) -> Live:
    """Return a model or run as a live R object, to be passed to R functions through rpy2.

    It has a layout that the installed mizer takes. With `name`, it is also assigned to that variable in R's
    global environment.
    """
    params_of(object)
    live = session.run("same", _tree(object), live=True)
    if name is not None:
        session.run("global_assign", _name(name), live, live=True)
    return live


def from_r(object: Live | str) -> MizerParams | MizerSim:
    """Return the model or run in a live R object, or in the variable of this name in R."""
    if isinstance(object, str):
        source = f'The R variable "{object}"'
        return saved.from_r_object(session.run("global_object", _name(object), doing=source), source)
    if not session.is_live(object):
        raise MizerError(
            f"from_r takes an rpy2 object or the name of an R variable, not {type(object).__name__}. "
            "Open a file with read()."
        )
    return saved.from_r_object(session.run("same", object))


def _name(name: object) -> rds.Character:
    if not isinstance(name, str) or not name or "\0" in name:
        raise MizerError(f'The name of an R variable must be a string, such as "params"; got {name!r}.')
    return rds.Character(name)


def is_newer(version: str) -> bool:
    """Whether this version of mizer is a later release than the installed one."""
    return release(version) > release(session.versions()["mizer"])


def _tree(value: Any) -> Any:
    if session.is_live(value):
        return value
    if not isinstance(value, MizerParams | MizerSim):
        return saved.to_r(value)
    if session.lack_of_mizer():
        return saved.to_r_object(value)
    installed = session.versions()["mizer"]
    if is_newer(params_of(value).raw.mizer_version):
        try:
            return saved.to_r_object(value, mizer_version=installed)
        except MizerError as error:
            cause = str(error).partition(". Write it")[0]
            raise MizerError(
                f'{cause}. That is the installed one: in R, run install.packages("mizer").'
            ) from error
    # From 3.4 a model is a list, and users' functions get it without mizer having upgraded it.
    return saved.to_r_object(value, mizer_version="3.4" if release(installed) >= (3, 4) else None)


def _value(tree: Any) -> Any:
    return saved.from_r_object(tree) if kind_of(tree) else saved.to_python(tree)


def helper(name: str, *arguments: Any, live: bool = False, doing: str = "R") -> Any:
    """Call a function of bridge.R with Python values or live objects."""
    result = session.run(name, *map(_tree, arguments), live=live, doing=doing)
    return result if live else _value(result)


def call(function: str, /, *arguments: Any, live: bool = False, **named: Any) -> Any:
    """Call the R function of this name, such as "getRates" or "mizer:::hidden", with Python values.

    Models, runs, tables, arrays, dicts and scalars cross both ways, as `saved.to_r` and `saved.to_python`
    convert them; trees of R values and live objects pass as they are. With `live`, the result stays in R.
    """
    tags = rds.Character([""] * len(arguments) + list(named))
    return helper(
        "call_function", function, tags, *arguments, *named.values(), live=live, doing=f"R's {function}()"
    )
