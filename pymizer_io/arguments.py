"""Checking a single argument: each check returns the value in its plain form, or refuses it by name."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from pymizer_io.errors import MizerError, quoted, suggestion


def is_na(value: Any) -> bool:
    """Whether one value is None, NaN or pandas' mark for a gap, which stand for R's NULL and NA."""
    if value is None or value is pd.NA or value is pd.NaT:
        return True
    return isinstance(value, float | complex | np.inexact) and bool(value != value)


def numbers(value: Any, what: str, dtype: type = float) -> NDArray[Any]:
    """`value` as a numpy array of numbers, or a refusal that names `what`."""
    try:
        if value is None or isinstance(value, str | bytes):
            raise TypeError(f"got {value!r}")
        if isinstance(value, np.ma.MaskedArray) and dtype is float:
            return np.ma.filled(value.astype(float), np.nan)  # or fill values would pass for numbers
        return np.asarray(value, dtype=dtype)
    except (TypeError, ValueError, OverflowError) as error:
        raise MizerError(f"{what} must hold numbers ({error}).") from error


def number(value: Any, what: str, *, positive: bool = False) -> float:
    """`value` as one finite float, or a refusal that names `what`."""
    array = numbers(value, what)
    if array.size != 1 or not np.isfinite(array).all() or (positive and array.item() <= 0):
        raise MizerError(f"{what} must be one {'positive' if positive else 'finite'} number, not {value!r}.")
    return float(array.item())


def positive(value: Any, what: str) -> float:
    """`value` as one positive, finite float."""
    return number(value, what, positive=True)


def whole_number(value: Any, what: str, least: int = 1) -> int:
    """`value` as an int of at least `least`. 3.0 will do, as in R, but True will not."""
    with suppress(MizerError):
        count = number(value, what)
        if count >= least and count.is_integer() and not isinstance(value, bool | np.bool_):
            return int(value if isinstance(value, int | np.integer) else count)  # a float would round a seed
    raise MizerError(f"{what} must be a whole number, {least} or more, not {value!r:.80}.")


def flag(value: Any, what: str) -> bool:
    """`value`, if it is True or False."""
    if not isinstance(value, bool | np.bool_ | int) or value not in (0, 1):
        raise MizerError(f"{what} must be True or False, not {value!r:.80}.")
    return bool(value)


def one_of(value: Any, what: str, choices: Sequence[str]) -> str:
    """The choice that `value` names, in full or, as R's match.arg() allows, by its first letters."""
    found = [choice for choice in choices if isinstance(value, str) and value and choice.startswith(value)]
    if len(found) != 1:
        raise MizerError(f"{what} must be one of {quoted(choices)}, not {value!r:.80}.")
    return found[0]


def by_species(species: list[str], value: Any, what: str) -> NDArray[np.float64]:
    """One number for all, one for each species, or some by name; NaN for those left out."""
    if isinstance(value, xr.DataArray) and value.ndim == 1 and value.indexes:
        value = value.to_series()
    if isinstance(value, pd.Series) and (
        not pd.api.types.is_numeric_dtype(value.index) or sorted(map(str, value.index)) == sorted(species)
    ):
        value = value.to_dict()
    if isinstance(value, Mapping):
        value = {str(name): item for name, item in value.items()}  # trait-based species are "1", "2", ...
        for name in (name for name in value if name not in species):
            raise MizerError(f'{what}: species "{name}" is not in the model. {suggestion(name, species)}')
        value = [value.get(name, np.nan) for name in species]
    values = numbers(value, what)
    if values.ndim > 1 or values.size not in (1, len(species)):
        raise MizerError(f"{what} must be one number, {len(species)} of them, or a mapping from species.")
    return np.broadcast_to(values, len(species))
