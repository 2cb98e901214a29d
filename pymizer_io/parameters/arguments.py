"""Checking the arguments of the functions that build and edit."""

import inspect
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from pymizer_engine.model import Array, BySpecies
from pymizer_io.arguments import by_species, number, numbers
from pymizer_io.errors import MizerError, quoted, suggestion, warn
from pymizer_io.model.axes import Axes

P = ParamSpec("P")
R = TypeVar("R")

# Other spellings of an argument: R's own where Python forbids it, snake case, and mizer's earlier names.
_SPELLINGS = {
    "lambda": "lambda_",
    "params": "object",
    "object": "params",
    "rdd": "RDD",
    "r_max": "R_max",
    "r_factor": "R_factor",
    "r_pp": "resource_rate",
    "kappa": "resource_capacity",
    "z0": "ext_mort",
    "w_inf": "w_max",
    "min_w_inf": "min_w_max",
    "max_w_inf": "max_w_max",
}


def public(function: Callable[P, R]) -> Callable[P, R]:
    """Accept other spellings of keywords, refuse unknown ones by name, and keep R's silent arithmetic."""
    known = inspect.signature(function).parameters
    # R has both setExtMort(params, ext_mort) and `ext_mort<-`(params, value), which share one name here.
    spellings = _SPELLINGS | {"value": function.__name__.removeprefix("set_")}

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        for name in [name for name in kwargs if name not in known]:
            if spellings.get(name) not in known:
                raise MizerError(f'{function.__name__} has no argument "{name}". {suggestion(name, known)}')
            if spellings[name] in kwargs:
                raise MizerError(f'"{name}" and "{spellings[name]}" are the same argument. Give only one.')
            kwargs[spellings[name]] = kwargs.pop(name)
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return call


class Default(float):
    """An argument's default, which can be told from the same number given on purpose."""


def was_given(value: Any) -> bool:
    return value is not None and not isinstance(value, Default)


def warn_if_overruled(reason: str, **arguments: Any) -> None:
    """Name those of `arguments` that the user gave, none of which can act."""
    if names := [name for name, value in arguments.items() if was_given(value)]:
        warn(f"{quoted(names)} {'has' if len(names) == 1 else 'have'} no effect, since {reason}.")


def non_negative(value: Any, what: str) -> float:
    result = number(value, what)
    if result < 0:
        raise MizerError(f"{what} must be 0 or more, not {result:g}.")
    return result


def size_limit(value: Any, what: str) -> float:
    """A positive size, or infinity for no limit."""
    return np.inf if np.array_equal(numbers(value, what), np.inf) else number(value, what, positive=True)


def require_within(
    array: Array, axes: Axes, dims: Sequence[str], what: str, low: float = 0.0, high: float = np.inf
) -> None:
    """Refuse a missing value, or one outside the limits, and say where it lies."""
    bad = ~((array >= low) & (array <= high))
    if bad.any():
        index = np.argwhere(bad)[0]
        limits = f"between {low:g} and {high:g}" if high < np.inf else f"{low:g} or more"
        raise MizerError(
            f"{what} is {array[tuple(index)]:g} at {axes.place(dims, index)}. "
            f"It must be {limits if low > -np.inf else 'a number'}."
        )


def finite_by_species(species: list[str], value: Any, what: str) -> BySpecies:
    """`by_species`, where no species may be left out."""
    values = by_species(species, value, what)
    if not np.isfinite(values).all():
        raise MizerError(f"{what} must be a finite number for every species, not {value!r:.80}.")
    return values
