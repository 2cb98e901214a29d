"""Functions by name. A model stores only names, as in R; this is where they are looked up."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, TypeVar, overload

from pymizer_io.errors import MissingFunctionError, MizerError, quoted, suggestion
from pymizer_io.model.slots import STOCK_RATES_FUNCS

Function = Callable[..., Any]
F = TypeVar("F", bound=Function)

ENTRY_POINT_GROUP = "pymizer_io.functions"


@dataclass
class Registered:
    """What users have registered. It can be pickled, to be adopted by another process."""

    functions: dict[str, Function]
    extensions: dict[str, dict[str, str]]


_stock: dict[str, Function] = {}
_users = Registered({}, {})


def stock(name: str) -> Callable[[F], F]:
    """Register the decorated function as mizer's own, under its name in R."""

    def register(function: F) -> F:
        _stock[name] = function
        return function

    return register


@overload
def register_function(name: str, function: F) -> F: ...
@overload
def register_function(name: str) -> Callable[[F], F]: ...
def register_function(name: str, function: Function | None = None) -> Any:
    """Make a Python function available to models under `name`; without `function`, act as a decorator.

    It is called by keyword with mizer's argument names and plain numpy arrays, and is given only
    the arguments that it declares, or all of them if it has `**kwargs`.
    """
    if not isinstance(name, str) or not name:
        raise MizerError(
            f'A function needs a name, as in register_function("myEncounter", fn); got {name!r}.'
        )
    if function is None:
        return lambda decorated: register_function(name, decorated)
    if not callable(function):
        raise MizerError(f'"{name}" cannot be registered: a {type(function).__name__} is not a function.')
    if _stock.get(name) is function:
        return function
    if name in _stock:
        raise MizerError(
            f"\"{name}\" is one of mizer's own functions, and every model that names it expects mizer's "
            "result. Register yours under another name, and select it with a setter."
        )
    _users.functions[name] = function
    return function


def register_extension(name: str, rates: Mapping[str, str] | None = None) -> None:
    """Declare that the registered functions do all that the mizer extension `name` does, so its models run.

    Where the extension replaces stock rates through its class, `rates` maps each such rate to a
    registered function: `{"Encounter": "reefEncounter"}`.
    """
    is_mapping = rates is None or (
        isinstance(rates, Mapping) and all(isinstance(v, str) for v in rates.values())
    )
    if not isinstance(name, str) or not is_mapping:
        raise MizerError('Give names alone, as in register_extension("mizerReef", {"Mort": "reefMort"}).')
    for rate in rates or ():
        check_rate_name(rate)
    _users.extensions[name] = dict(rates or {})


def check_rate_name(rate: object, rates: Mapping[str, str] = STOCK_RATES_FUNCS) -> None:
    if not isinstance(rate, str) or rate not in rates:
        raise MizerError(f'There is no rate "{rate}". {suggestion(rate, rates)}')


def is_stock(name: str) -> bool:
    return name in _stock


def find(name: str) -> Function | None:
    """The function of this name: mizer's, a user's, or one that an installed package offers."""
    if function := _stock.get(name) or _users.functions.get(name):
        return function
    point = _entry_points().get(name)
    if point is None:
        return None
    try:
        return register_function(name, point.load())
    except Exception as error:
        raise MizerError(
            f'The function "{name}" could not be loaded from {point.value} ({error!r}). '
            "Repair or uninstall the package that offers it."
        ) from error


def require(name: str) -> Function:
    function = find(name)
    if function is None:
        raise missing_error([name])
    return function


@cache
def _entry_points() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def extension_rates(name: str) -> Mapping[str, str] | None:
    """The rates that a registered extension replaces, or None if it is not registered."""
    return _users.extensions.get(name)


def snapshot(names: Iterable[str] | None = None) -> Registered:
    """A copy of what users have registered, its functions limited to `names` if given."""
    wanted = _users.functions if names is None else set(names)
    return Registered({k: v for k, v in _users.functions.items() if k in wanted}, dict(_users.extensions))


def adopt(registered: Registered, *, only: bool = False) -> None:
    """Register all of a snapshot; with `only`, forget everything else."""
    if only:
        _users.functions.clear()
        _users.extensions.clear()
    _users.functions.update(registered.functions)
    _users.extensions.update(registered.extensions)


def missing_error(functions: Iterable[str], extensions: Iterable[str] = ()) -> MissingFunctionError:
    """The refusal for a model that names these unavailable functions and extensions."""
    functions, extensions = list(functions), list(extensions)
    parts = []
    if functions:
        parts.append(
            f"The model needs functions that are not available here: {quoted(functions, len(functions))}. "
            "Port them and call register_function() (command line: --functions my_rates.py), "
            'or run the R originals with r.source("rates.R") (command line: --r-source rates.R).'
        )
    if extensions:
        parts.append(
            "The model needs mizer extensions that have no Python port here: "
            f"{quoted(extensions, len(extensions))}. "
            "An extension can change any rate, so plain mizer could give wrong numbers. Once its work is "
            "ported, or if it does none in a run, say so with register_extension()."
        )
    return MissingFunctionError(" ".join(parts), functions + extensions)
