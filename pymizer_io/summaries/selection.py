"""Which species, gears and times an argument selects."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from pymizer_io.arguments import flag
from pymizer_io.errors import MizerError, quoted, suggestion, warn
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, params_of, require_sim, time_indices


def species_indices(
    params: MizerParams, species: Any = None, error_on_empty: bool = False
) -> NDArray[np.intp]:
    """Positions of the selected species, in the order given. See `valid_species_arg`."""
    names = params.species
    items: list[Any] = _foreground(params) if species is None else _items(species, "species")
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        chosen = np.flatnonzero(_flags(params, species, items)).tolist()
    elif all(isinstance(item, str) for item in items):
        chosen = [names.index(name) for name in _existing(items, names, "species")]
    elif all(isinstance(item, Real) and not isinstance(item, bool) for item in items):
        chosen = [int(item) - 1 for item in items if item in range(1, len(names) + 1)]
        if len(chosen) < len(items):
            warn(
                f"species: the model's species are numbered from 1 to {len(names)}, as in mizer. "
                "Any other number is ignored."
            )
    else:
        raise MizerError(
            "species must be names, numbers counted from 1, or True or False for each species; "
            f"got {species!r:.80}."
        )
    if error_on_empty and not chosen:
        raise MizerError(f"species: this selects none. Choose from {quoted(names)}.")
    return np.array(chosen, dtype=np.intp)


def species_mask(params: MizerParams, species: Any = None, error_on_empty: bool = False) -> NDArray[np.bool_]:
    """True for each selected species. See `valid_species_arg`."""
    mask = np.zeros(len(params.species), dtype=bool)
    mask[species_indices(params, species, error_on_empty)] = True
    return mask


def _foreground(params: MizerParams) -> list[bool]:
    background = params.raw.species_params.get("is_background", [False] * len(params.species))
    return [bool(pd.isna(value)) or not value for value in background]


def _items(value: Any, what: str) -> list[Any]:
    if isinstance(value, Mapping | pd.DataFrame | bytes):
        raise MizerError(f"{what} must be one name or a list of them, not a {type(value).__name__}.")
    if isinstance(value, np.ndarray | xr.DataArray):
        return np.asarray(value).ravel().tolist()
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _flags(params: MizerParams, given: Any, items: list[Any]) -> Any:
    if len(items) != len(params.species):
        raise MizerError(
            f"species: there are {len(items)} values of True or False for {len(params.species)} species. "
            "Give one for each, or give names."
        )
    labelled = isinstance(given, pd.Series | xr.DataArray) and given.ndim == 1
    return axes_of(params).plain(given if labelled else items, ("species",), "species", bool)


def _existing(given: list[str], known: list[str], what: str) -> list[str]:
    unique = list(dict.fromkeys(given))
    if unknown := [name for name in unique if name not in known]:
        warn(
            f"{what}: {quoted(unknown)} is not in the model, and is ignored. {suggestion(unknown[0], known)}"
        )
    return [name for name in unique if name in known]


def valid_species_arg(
    object: MizerParams | MizerSim,
    species: Any = None,
    return_logical: bool = False,
    error_on_empty: bool = False,
) -> list[str] | list[bool]:
    """Return the names of the selected species, or True or False for each species. R: valid_species_arg.

    `species` is a name or several, True or False for each species, or numbers counted from 1 as in R.
    None selects all but the background species. What the model lacks is dropped with a warning.
    """
    params, error_on_empty = params_of(object), flag(error_on_empty, "error_on_empty")
    if flag(return_logical, "return_logical"):
        return species_mask(params, species, error_on_empty).tolist()
    return [params.species[index] for index in species_indices(params, species, error_on_empty)]


def valid_gears_arg(
    object: MizerParams | MizerSim, gears: Any = None, error_on_empty: bool = False
) -> list[str]:
    """Return the names of the selected gears; None selects all. R: valid_gears_arg.

    What the model lacks is dropped with a warning.
    """
    known = params_of(object).gears
    chosen = known if gears is None else _existing(list(map(str, _items(gears, "gears"))), known, "gears")
    if flag(error_on_empty, "error_on_empty") and not chosen:
        raise MizerError(f"gears: this selects none. {suggestion('', known)}")
    return chosen


def get_time_elements(sim: MizerSim, time_range: Any) -> xr.DataArray:
    """Return whether each saved time lies within `time_range`, ends included. R: get_time_elements."""
    inside = np.zeros(len(require_sim(sim).raw.time), dtype=bool)
    inside[time_indices(sim, time_range)] = True
    return axes_of(sim).label(inside, ("time",), "time_elements", "time is within the range", "1")
