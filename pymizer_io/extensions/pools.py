"""Food without size structure, such as carrion or algae: what extensions that have such pools share.

A pool of biomass B is met at the rate rho_i(w) B. The model keeps rho in other_params[pool], and its
coefficient for each species in the column rho_<pool>.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from pymizer_engine.equations.instant import Now
from pymizer_engine.model import Array, BySpecies, Model
from pymizer_io.arguments import positive
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.extensions.records import declared_by
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import Subject
from pymizer_io.parameters.draft import initial_rates
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.declaration import Parameter
from pymizer_io.simulation.extending.quantities import stored_at, variables_of, with_values
from pymizer_io.simulation.rates.getters import get_output


def food(model: Model, p: Any, now: Now) -> Any:
    """E_i(w) = rho_i(w) B, in g/year. R: encounter_contribution."""
    return getattr(p, f"{now.component}_rho") * now.n_other[now.component]


def held(model: Model, p: Any, now: Now) -> Any:
    """dB/dt = 0. R: constant_dynamics."""
    return now.n_other[now.component]


def grazing(model: Model, rho: Array, now: Now, hungry: bool = True) -> Any:
    """The share of a pool that each species eats in a year: integral of rho (1 - f) N dw."""
    return (rho * now.n * (1 - now.feeding_level) if hungry else rho * now.n) @ model.dw


def faeces(model: Model, now: Now) -> Any:
    """Food that is eaten and not assimilated: sum of (1 - alpha) integral of (1 - f) E N dw, in g/year."""
    return (((1 - now.feeding_level) * now.encounter * now.n) @ model.dw) @ (1 - model.alpha)


def dying(model: Model, mort: Any, now: Now) -> Any:
    """The biomass of each species that a mortality kills, in g/year."""
    return (mort * now.n) @ (model.w * model.dw)


def relaxed(biomass: Any, production: Any, loss: Any, dt: float) -> Any:
    """The exact solution of dB/dt = production - loss B after dt."""
    left = np.exp(-loss * dt)
    return np.where(loss == 0, biomass + production * dt, biomass * left + production / loss * (1 - left))


def rho_parameters(params: MizerParams, pool: str) -> dict[str, Parameter]:
    """The array that runs use and, if the model has it, the column from which that was made."""

    def by_column(model: MizerParams, values: Array) -> MizerParams:
        return _with_rows_following(model, with_values(model, column, values), pool)

    what, column = f"rate of encounter with {pool}", ("species_params", f"rho_{pool}")
    scaling: dict[str, Any] = {"scales": -1, "per_time": 1}
    found = {
        f"{pool}_rho": Parameter(
            what, ("species", "w"), "year-1", where=("other_params", pool, "rho"), **scaling
        )
    }
    if column[1] in params.raw.species_params:
        found[column[1]] = Parameter(
            f"coefficient of the {what}", ("species",), where=column, fill=None, setter=by_column, **scaling
        )
    return found


def output_of(name: str, subject: Subject, output: str, time_range: Any = None) -> xr.DataArray:
    """An output of this extension, and not another's of the same name."""
    declared_by(name, subject)
    return get_output(subject, output, time_range)


def value_of(params: MizerParams, name: str) -> Array:
    """A declared parameter."""
    return variables_of(params)[name].values(params)


def with_entries_of(params: MizerParams, key: str, **entries: Any) -> MizerParams:
    """The model with these entries of other_params[key]."""
    stored = params.raw.other_params
    return params.replace(other_params=stored | {key: {**stored.get(key, {}), **entries}})


def with_state(params: MizerParams, pool: str, biomass: float) -> MizerParams:
    return with_values(params, ("initial_n_other", pool), biomass)


def biomass_of(params: MizerParams, pool: str) -> float:
    if (biomass := stored_at(require_params(params), ("initial_n_other", pool))) is None:
        raise MizerError(f'The model has no component "{pool}".')
    return float(np.asarray(biomass).item())


def with_rho_times(params: MizerParams, pool: str, factor: Any) -> MizerParams:
    """The model with the pool's array and column multiplied by one factor, or by one for each species."""
    rho = value_of(params, f"{pool}_rho") * np.reshape(factor, (-1, 1))
    if (column := f"rho_{pool}") in params.raw.species_params:
        params = with_values(params, ("species_params", column), species_column(params, column) * factor)
    return with_values(params, ("other_params", pool, "rho"), rho)


def rescaled(params: MizerParams, pool: str, factor: float) -> MizerParams:
    """The model with `factor` times as much in the pool, and as much of it eaten as before."""
    factor = positive(factor, f"The factor for {pool}")
    return with_rho_times(with_state(params, pool, biomass_of(params, pool) * factor), pool, 1 / factor)


def lifetime(biomass: float, loss: float, pool: str) -> float:
    """The years for which a gram lasts in a pool that loses `loss` g/year."""
    if not biomass > 0:
        raise MizerError(f"The model has no {pool} at the start, so that has no lifetime.")
    return biomass / loss if loss else np.inf


def lasting(wanted: float, present: float, pool: str) -> float:
    """The factor by which to rescale a pool for the `wanted` lifetime."""
    if present == np.inf:
        raise MizerError(f"Nothing consumes the {pool}, so no rescaling changes its lifetime.")
    return positive(wanted, f"The lifetime of {pool}") / present


def shortfall(params: MizerParams, f0: float, n: float) -> BySpecies:
    """The further encounter, over w^n, that brings the largest size on the grid to its feeding level f0."""
    level, top = species_column(params, "f0", f0), initial_rates(params, "encounter")["encounter"][:, -1]
    return np.maximum(level * species_column(params, "h") / (1 - level) - top / params.raw.w[-1] ** n, 0.0)


def with_pool(params: MizerParams, pool: str, rho: BySpecies, exponent: float, dynamics: str) -> MizerParams:
    """The model with one gram of a new pool, which is met at the rate rho w^exponent."""
    raw = params.raw
    params = params.replace(
        species_params=raw.species_params.assign(**{f"rho_{pool}": rho}),
        other_dynamics=raw.other_dynamics | {pool: dynamics},
        other_encounter=raw.other_encounter | {pool: "encounter_contribution"},
        initial_n_other=raw.initial_n_other | {pool: 1.0},
        linetype=raw.linetype | {pool: "solid"},
    )
    return with_entries_of(params, pool, rho=np.outer(rho, raw.w**exponent))


def _exponents(params: MizerParams, pool: str, size: int) -> BySpecies:
    """The slope of log rho against log w at the first (0) or last (-1) size. NaN where rho is 0 there."""
    ends = slice(2) if size == 0 else slice(-2, None)
    with np.errstate(all="ignore"):
        slopes = np.diff(np.log(value_of(params, f"{pool}_rho")[:, ends])) / np.diff(
            np.log(params.raw.w[ends])
        )
    return np.where(np.isfinite(slopes[:, 0]), slopes[:, 0], np.nan)


def _shared_exponent(params: MizerParams, pool: str) -> float:
    """The exponent of rho in the species that eat the pool, or else the model's n."""
    slopes = _exponents(params, pool, -1)
    known = slopes[~np.isnan(slopes)]
    return float(np.round(np.median(known), 10) if known.size else params.raw.resource_params["n"])


def _with_rows_following(old: MizerParams, new: MizerParams, pool: str) -> MizerParams:
    """`new`, with a row of rho scaled wherever its coefficient differs from that in `old`."""
    before, after = (species_column(each, f"rho_{pool}", np.nan) for each in (old, new))
    if not (changed := (before != after) & ~np.isnan(before + after)).any():
        return new
    if (after < 0).any():
        raise MizerError(f"rho_{pool} must be 0 or more, not {np.nanmin(after):g}.")
    rho, usual = value_of(old, f"{pool}_rho"), old.raw.w ** _shared_exponent(old, pool)
    shapes = np.divide(rho, before[:, None], out=np.tile(usual, (len(rho), 1)), where=before[:, None] > 0)
    rho = np.where(changed[:, None], after[:, None] * shapes, value_of(new, f"{pool}_rho"))
    return with_values(new, ("other_params", pool, "rho"), rho)


def edited(pools: Sequence[str], old: MizerParams, new: MizerParams) -> MizerParams:
    """Let the arrays follow an edit of their columns, which would otherwise do nothing."""
    for pool in pools:
        new = _with_rows_following(old, new, pool)
    return new


def new_cells(old: MizerParams, new: MizerParams) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which species of `new`, and which of its sizes, were not in `old`. New species come last."""
    w, (low, high) = new.raw.w, old.raw.w[[0, -1]]
    return np.arange(len(new.species)) >= len(old.species), (w < low * (1 - 1e-6)) | (w > high * (1 + 1e-6))


def reshaped(
    pools: Sequence[str],
    coefficient: Callable[[MizerParams, str], BySpecies],
    old: MizerParams,
    new: MizerParams,
) -> MizerParams:
    """Carry each rho on to new sizes as a power law, and give new species their `coefficient`."""
    (is_new, beyond), w = new_cells(old, new), new.raw.w
    for pool in pools if beyond.any() else ():
        rho, inner = value_of(new, f"{pool}_rho").copy(), np.flatnonzero(~beyond)
        for end, outer in ((0, slice(inner[0])), (-1, slice(inner[-1] + 1, None))):
            slopes = np.nan_to_num(_exponents(old, pool, end))[:, None]
            rho[~is_new, outer] = rho[~is_new, inner[end], None] * (w[outer] / w[inner[end]]) ** slopes
        new = with_values(new, ("other_params", pool, "rho"), rho)
    # Each is worked out before any is set, so that no pool counts the food from another.
    for pool, values in {pool: coefficient(new, pool) for pool in pools if is_new.any()}.items():
        column = f"rho_{pool}"
        given = species_column(new, column, np.nan)
        if (lost := is_new & ~np.isnan(given)).any():
            warn(
                f"{column} of {quoted(np.array(new.species)[lost])} is worked out afresh, from its f0 and "
                f"interaction_{pool}. To use your own, set it after adding the species."
            )
        rows = np.outer(values, w ** _shared_exponent(old, pool))
        rho = np.where(is_new[:, None], rows, value_of(new, f"{pool}_rho"))
        new = with_values(new, ("other_params", pool, "rho"), rho)
        new = with_values(new, ("species_params", column), np.where(is_new, values, given))
    return new
