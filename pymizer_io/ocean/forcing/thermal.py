"""How each species meets temperature: its limits, and the realms in which it spends its time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.arguments import by_species, numbers
from pymizer_io.errors import MizerError, quoted, suggestion, warn
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.engine_model import species_column


def _by_species_or_none(params: MizerParams, value: Any, what: str) -> np.ndarray:
    return by_species(params.species, np.nan if value is None else value, what)


def thermal_limits(params: MizerParams, temp_min: Any, temp_max: Any, met: tuple[float, float]) -> np.ndarray:
    """[2, species]: the limits that are given, else the model's own. `met` is the range of temperature."""
    given = {"temp_min": temp_min, "temp_max": temp_max}
    limits = np.array([_by_species_or_none(params, value, name) for name, value in given.items()])
    limits = np.where(np.isnan(limits), [species_column(params, name, np.nan) for name in given], limits)
    if (lacking := np.isnan(limits)).any():
        which = " or ".join(np.array(list(given))[lacking.any(axis=1)])
        raise MizerError(
            f"Temperature acts through each species' thermal limits, but there is no {which} for "
            f"{quoted(np.array(params.species)[lacking.any(axis=0)])}. The forcing runs from {met[0]:.1f} to "
            f"{met[1]:.1f} degrees C. Give temp_min= and temp_max= (one number, or a mapping by species), or "
            "add the columns temp_min and temp_max to the species table."
        )
    return limits


def realm_arrays(
    params: MizerParams, realms: Sequence[str], migration: Any, exposure: Any
) -> tuple[np.ndarray, np.ndarray]:
    """Shares of time [realm, species, w] and exposure [realm, species]. R: setVerticality."""
    shape = (len(realms), *params.raw.psi.shape)
    if migration is not None:
        shares = _by_realm(params, realms, migration, "vertical_migration", shape)
    elif exposure is None and sorted(realms) == sorted(params.species):
        shares = np.broadcast_to(np.equal.outer(realms, params.species)[:, :, None], shape).astype(float)
    else:
        shares = np.full(shape, 1 / len(realms))
    for i, j in np.argwhere(np.abs(shares.sum(axis=0) - 1) > 1e-9)[:1]:
        raise MizerError(
            f"vertical_migration sums to {shares[:, i, j].sum():.10g} over the realms at "
            f"{axes_of(params).place(('species', 'w'), (i, j))}. The shares of a fish's time must sum to 1."
        )
    if exposure is None:
        return shares, shares.any(axis=2).astype(float)
    return shares, _by_realm(params, realms, exposure, "exposure", shape[:2])


def _by_realm(
    params: MizerParams, realms: Sequence[str], value: Any, what: str, shape: tuple[int, ...]
) -> np.ndarray:
    """A mapping from realms, or an array with realms first. Species and sizes may be left out."""
    if isinstance(value, pd.DataFrame):
        value = dict(value.iterrows())
    elif isinstance(value, xr.DataArray) and "realm" in value.indexes:
        value = {name: value.sel(realm=name, drop=True) for name in value.indexes["realm"]}
    if not isinstance(value, Mapping):
        array = numbers(value, what)
        if array.shape[:1] != shape[:1]:
            raise MizerError(f"{what} has shape {array.shape}, but the realms are {quoted(realms)}: {shape}.")
        value = dict(zip(realms, array, strict=True))
    for name in value:
        if str(name) not in realms:
            raise MizerError(f'{what}: the temperature has no realm "{name}". {suggestion(name, realms)}')
    result = np.zeros(shape)
    for name, part in value.items():
        where, row = f'{what} in "{name}"', result[list(realms).index(str(name))]
        if np.ndim(part if isinstance(part, xr.DataArray | np.ndarray | list) else 0) == 2 == row.ndim:
            row[...] = axes_of(params).plain(part, ("species", "w"), where)
        else:
            shares = _by_species_or_none(params, part, where)
            row.T[...] = np.nan_to_num(shares) if isinstance(part, Mapping) else shares
    if not np.all((result >= 0) & (result <= 1)):
        raise MizerError(f"{what} must hold shares from 0 to 1.")
    return result


def warn_of_intolerable(
    params: MizerParams, temperature: np.ndarray, presence: np.ndarray, limits: np.ndarray
) -> None:
    """`temperature` is [row, realm], and `presence` [realm, species]."""
    outside = (temperature[:, :, None] < limits[0]) | (temperature[:, :, None] > limits[1])
    starved = (outside | (presence == 0)).all(axis=1).any(axis=0)
    if starved.any():
        warn(
            f"The temperature, {temperature.min():.1f} to {temperature.max():.1f} degrees C, leaves the "
            f"limits of {quoted(np.array(params.species)[starved])}. As in therMizer, they then neither feed "
            "nor respire."
        )
