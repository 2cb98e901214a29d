"""Functions by name. A model stores only names, as in R; this is where they are looked up."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pkgutil import iter_modules
from typing import Any, TypeVar, overload

from pymizer_io.errors import MissingFunctionError, MizerError, quoted, suggestion
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.simulation.extending.declaration import Extension

Function = Callable[..., Any]
F = TypeVar("F", bound=Function)

ENTRY_POINT_GROUP = "pymizer_io.functions"
_EXTENSIONS = "pymizer_io.extensions"  # the package of those that are built in, and the group for the others


@dataclass
class Registered:
    """What users have registered. It can be pickled, to be adopted by another process."""

    functions: dict[str, Function]
    extensions: dict[str, dict[str, str] | Extension]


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

    name      What a model calls it: the name of its R original, or one to give `set_rate_function`.
    function  It is called by keyword with mizer's argument names and plain numpy arrays, and is given only
              the arguments that it declares, or all of them if it has `**kwargs`.

    >>> @mz.register_function("half_fed")
    ... def half_fed(encounter):
    ...     return 0 * encounter + 0.5
    >>> params = mz.set_rate_function(mz.example(), "FeedingLevel", "half_fed")
    >>> float(mz.get_feeding_level(params).max())
    0.5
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


def register_extension(name: str | Extension, rates: Mapping[str, str] | None = None) -> None:
    """Make an `extensions.Extension` available to models, in place of any other of its name.

    Given a name alone, declare that the registered functions do all that this mizer extension does, so
    that its models run. Where it replaces stock rates through its class, `rates` maps each such rate to a
    registered function: `{"Encounter": "reefEncounter"}`.
    """
    if isinstance(name, Extension) and rates is None:
        _users.extensions[name.name] = name
        return
    is_mapping = rates is None or (
        isinstance(rates, Mapping) and all(isinstance(v, str) for v in rates.values())
    )
    if not isinstance(name, str) or not is_mapping:
        raise MizerError('Give names alone, as in register_extension("mizerReef", {"Mort": "reefMort"}).')
    for rate in rates or ():
        check_rate_name(rate)
    _users.extensions[name] = dict(rates or {})


def check_rate_name(rate: object, rates: Collection[str] = STOCK_RATES_FUNCS, where: str = "") -> None:
    if not isinstance(rate, str) or rate not in rates:
        raise MizerError(f'{where}There is no rate "{rate}". {suggestion(rate, rates)}')


def is_stock(name: str) -> bool:
    return name in _stock


def find(name: str) -> Function | None:
    """The function of this name: mizer's, a user's, or one that an installed package offers."""
    if function := _stock.get(name) or _users.functions.get(name):
        return function
    point = _entry_points().get(name)
    if point is None:
        return None
    return register_function(name, _loaded(point))


def _loaded(point: EntryPoint) -> Any:
    try:
        return point.load()
    except Exception as error:
        raise MizerError(
            f'"{point.name}" could not be loaded from {point.value} ({error!r}). '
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
    """The rates that an extension registered by name replaces, or None if it is not registered so."""
    rates = _users.extensions.get(name)
    return rates if isinstance(rates, dict) else None


@cache
def _installed() -> dict[str, Extension]:
    folders = (each.name for each in iter_modules(import_module(_EXTENSIONS).__path__) if each.ispkg)
    found = [import_module(f"{_EXTENSIONS}.{folder}").EXTENSION for folder in folders]
    return {each.name: each for each in (*found, *map(_loaded, entry_points(group=_EXTENSIONS)))}


def extensions(*, installed: bool = True) -> list[Extension]:
    """Those that users have registered, and the `installed` ones that these do not displace."""
    own = {name: each for name, each in _users.extensions.items() if isinstance(each, Extension)}
    return list(((_installed() if installed else {}) | own).values())


def is_available(name: str) -> bool:
    """Whether a model may name this function: it is registered, or some extension has an equation for it."""
    return find(name) is not None or name in extension_functions()


def extension_functions() -> set[str]:
    return {name for each in extensions() for name in each.function_names}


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


def missing_error(
    functions: Iterable[str], extensions: Iterable[str] = (), doubts: Mapping[str, str] | None = None
) -> MissingFunctionError:
    """The refusal for a model that names these unavailable functions and extensions."""
    functions, extensions = list(functions), list(extensions)
    parts = [f"{name} cannot run this model here. {why}" for name, why in (doubts or {}).items()]
    unported = [name for name in extensions if name not in (doubts or {})]
    if functions:
        parts.append(
            f"The model needs functions that are not available here: {quoted(functions, len(functions))}. "
            "Port them and call register_function() (command line: --functions my_rates.py), "
            'or run the R originals with r.source("rates.R") (command line: --r-source rates.R).'
        )
    if unported:
        parts.append(
            "The model needs mizer extensions that have no Python port here: "
            f"{quoted(unported, len(unported))}. "
            "An extension can change any rate, so plain mizer could give wrong numbers. Once its work is "
            "ported, or if it does none in a run, say so with register_extension()."
        )
    return MissingFunctionError(" ".join(parts), functions + extensions)
