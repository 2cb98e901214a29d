"""Keeping therMizer's parameters and forcing in step with an edit of the model."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from pymizer_engine.forcing import thermal_parameters
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.extensions.thermizer.reading import BASIS, THERMAL_COLUMNS, stored
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.engine_model import species_column


def thermal_columns(params: MizerParams, temp_min: np.ndarray, temp_max: np.ndarray) -> dict[str, np.ndarray]:
    """therMizer's five species parameters. R: setEncounterPredScale and setMetabTher."""
    for name, low, high in zip(params.species, temp_min, temp_max, strict=True):
        if not -100 <= low <= high - 0.2 <= 150:
            raise MizerError(
                f'Species "{name}" has temp_min = {low:g} and temp_max = {high:g}. Give both in degrees C, '
                "with the first below the second."
            )
    return thermal_parameters(temp_min, temp_max)


def with_columns(params: MizerParams, columns: Mapping[str, np.ndarray]) -> MizerParams:
    """Both tables get them: mizer rebuilds the first from the second."""
    raw = params.raw
    given = raw.given_species_params
    return params.replace(
        species_params=raw.species_params.assign(**columns),
        given_species_params=given.assign(**columns) if len(given) == len(params.species) else given,
    )


def _limits(params: MizerParams) -> dict[str, np.ndarray]:
    return {name: species_column(params, name, np.nan) for name in THERMAL_COLUMNS[:2]}


def with_limit(name: str, params: MizerParams, values: np.ndarray) -> MizerParams:
    return with_columns(params, thermal_columns(params, **_limits(params) | {name: values}))


def edited(old: MizerParams, new: MizerParams) -> MizerParams:
    """The three columns that rest on a species' thermal limits follow a change to these."""
    before, after = _limits(old), _limits(new)
    if old.species != new.species or not all(name in new.raw.species_params for name in THERMAL_COLUMNS):
        return new
    moved = np.any([before[name] != after[name] for name in after], axis=0)
    if not moved.any() or np.isnan(list(after.values())).any():
        return new
    fresh = thermal_columns(new, **after)
    return with_columns(new, {k: np.where(moved, it, species_column(new, k)) for k, it in fresh.items()})


def reshaped(old: MizerParams, new: MizerParams) -> MizerParams:
    """Species that are left keep their realms. After any other change the forcing must be attached again."""
    other = dict(stored(new))
    if not set(new.species) < set(old.species):
        return new
    rows = [old.species.index(name) for name in new.species]
    for name in other.keys() & {"vertical_migration", "exposure"}:
        if isinstance(other[name], xr.DataArray | np.ndarray) and other[name].shape[1:2] == (
            len(old.species),
        ):
            other[name] = other[name][:, rows]
    return new.replace(other_params=new.raw.other_params | {"other": other}) if other else new


def scaled(params: MizerParams, factor: float) -> MizerParams:
    """With the plankton, and the sea that it is of, multiplied by `factor` as the abundances are."""
    other = stored(params)
    basis, spectra = other.get(BASIS), other.get("n_pp_array")
    if not isinstance(basis, Mapping):
        if spectra is not None:
            warn(
                "As in R, therMizer's plankton forcing is not scaled with the fish, so the dynamics change. "
                "To scale it too, first pass the model through ocean.set_forcing."
            )
        return params
    sizes = {name: factor * number(basis[name], name) for name in ("area", "volume") if name in basis}
    for name, size in sizes.items():
        notice(
            f"The forced model's {name} was scaled with its abundances, from {basis[name]:.4g} to "
            f"{size:.4g}, so densities are unchanged. To keep the {name}, scale first and then force."
        )
    plankton = {} if spectra is None else {"n_pp_array": spectra + np.log10(factor)}
    other = {**other, **plankton, BASIS: {**basis, **sizes}}
    return params.replace(other_params=params.raw.other_params | {"other": other})
