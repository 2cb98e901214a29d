"""Bringing a reef model to a steady state, and into line with observations."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pymizer_io.arguments import flag, one_of
from pymizer_io.calibration import calibrate_biomass, calibrate_number
from pymizer_io.calibration.growth import matched_growth
from pymizer_io.errors import MizerError, warn
from pymizer_io.extensions import pools, records
from pymizer_io.extensions.reef import layout
from pymizer_io.extensions.reef.layout import NAME, POOLS
from pymizer_io.extensions.reef.summaries import detritus_lifetime
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.parameters.draft import initial_rates
from pymizer_io.parameters.reshaping import scale_model
from pymizer_io.simulation.extending.quantities import variables_of
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.steady_states.convergence import RESIDUAL_TOL, attractor_at
from pymizer_io.steady_states.distance import distance_ss_log_n
from pymizer_io.steady_states.residual import drift
from pymizer_io.steady_states.search import Found, Search, searched
from pymizer_io.steady_states.settling import (
    PRESERVE,
    reproduction_of,
    with_all_but_fish_held,
    with_reproduction,
)


def _total(params: MizerParams, output: str) -> float:
    return float(pools.output_of(NAME, params, output).sum())


def _capacity(params: MizerParams, pool: str) -> float:
    is_limited = params.raw.other_dynamics[pool] == f"{pool}_dynamics_cc"
    return float(pools.value_of(params, f"{pool}_capacity")) if is_limited else np.inf


def _needed(params: MizerParams, pool: str, loss: float) -> float:
    """The production P at which P (1 - B / K) makes up for `loss`."""
    biomass, capacity = pools.biomass_of(params, pool), _capacity(params, pool)
    if not biomass < capacity:
        raise MizerError(
            f"{NAME}: {biomass:.4g} g of {pool} cannot be steady under a capacity of {capacity:.4g} g. "
            "Raise the capacity, as with set_ur_capacity()."
        )
    return loss / (1 - biomass / capacity)


def _with_steady_algae(params: MizerParams) -> MizerParams:
    turnover = _total(params, "algae_turnover")
    if layout.is_first_version(params):
        growth = _needed(params, "algae", turnover * pools.biomass_of(params, "algae"))
        return pools.with_entries_of(params, "algae", growth=growth)
    growth = _total(params, "algae_production")
    if not (loss := turnover + growth / _capacity(params, "algae")) > 0:
        warn("Nothing grazes the algae, so they have no steady biomass, and are left as they are.")
        return params
    return pools.with_state(params, "algae", growth / loss)


def _with_steady_detritus(params: MizerParams) -> MizerParams:
    made = float(pools.output_of(NAME, params, "detritus_production")[:-1].sum())
    external = _needed(params, "detritus", _total(params, "detritus_consumption")) - made
    if external < 0:
        warn("More detritus is produced than eaten, so its influx is negative: the rest leaves the reef.")
    return pools.with_entries_of(params, "detritus", external=external)


def tune_ur(params: MizerParams) -> MizerParams:
    """Return the model with algae and detritus steady under its present fish. R: tuneUR and tuneUR_cc.

    It sets the biomass of algae (in version 1, their production) and then the influx of detritus.
    """
    present = records.declared_by(NAME, require_params(params)).components
    params = _with_steady_algae(params) if "algae" in present else params
    return _with_steady_detritus(params) if "detritus" in present else params


def rebalanced(params: MizerParams) -> MizerParams:
    return params if layout.is_true(params.raw.other_params.get("new_refuge")) else tune_ur(params)


def reef_steady(
    params: MizerParams,
    d_func: Callable[..., float] | None = None,
    t_max: float = 100,
    t_per: float = 1.5,
    dt: float | None = None,
    tol: float | None = None,
    return_sim: bool = False,
    preserve: str = "reproduction_level",
    progress_bar: bool = True,
    info_level: int = 3,
    *,
    method: str = "euler",
    backend: str = "auto",
) -> Any:
    """Return the model at a steady state with its present recruitment and detritus. R: reefSteady.

    Unlike `steady`, it lets the resource settle with the fish, as the algae do. It ends with `tune_ur`,
    unless `new_refuge` was asked to leave algae and detritus alone. `d_func` is the `distance_func` of
    `project_to_steady`; the other arguments are those of `steady`.
    """
    records.declared_by(NAME, require_params(params))
    preserve = one_of(preserve, "preserve", PRESERVE)
    search = Search(
        d_func or distance_ss_log_n, t_per, t_max, dt, None, tol, progress_bar=progress_bar, method=method,
        backend=backend, holding=True, by_distance=True,
    )  # fmt: skip
    held = with_all_but_fish_held(params, initial_rates(params, "rdd")["rdd"])
    held = held.replace(resource_dynamics=params.raw.resource_dynamics)
    found = searched(held, search, flag(return_sim, "return_sim"))
    state = {
        slot: getattr(found.params.raw, slot) for slot in ("initial_n", "initial_n_pp", "initial_n_other")
    }
    result = with_reproduction(
        rebalanced(params.replace(**state)), preserve, reproduction_of(params, preserve)
    )
    residual = drift(Dispatch(result))
    end = replace(found.end, residual=residual, attractor=attractor_at(residual, RESIDUAL_TOL))
    return Found(result, end, found.run).told(info_level)


def _on_the_same_reef(params: MizerParams, scale: Callable[[MizerParams], MizerParams]) -> MizerParams:
    """The scaled model, with what is known of a square metre of reef put back."""
    records.declared_by(NAME, require_params(params))
    fixed = {"refuge_density", "algae_capacity", "detritus_capacity"}
    fixed |= set() if layout.is_first_version(params) else {"algae_growth"}
    scaled = scale(params)
    for name, variable in variables_of(params).items():
        scaled = variable.with_values(scaled, variable.values(params)) if name in fixed else scaled
    return scaled


def scale_reef_model(params: MizerParams, factor: float) -> MizerParams:
    """Return the model with all abundances multiplied by `factor`. R: scaleReefModel.

    The refuges, the capacities and, since version 2, the production of algae stay as they are, so the
    dynamics change. `scale_model` scales those too.
    """
    return _on_the_same_reef(params, lambda model: scale_model(model, factor))


def calibrate_reef_biomass(params: MizerParams) -> MizerParams:
    """Return what `calibrate_biomass` does, but scaled by `scale_reef_model`. R: calibrateReefBiomass."""
    return _on_the_same_reef(params, calibrate_biomass)


def calibrate_reef_number(params: MizerParams) -> MizerParams:
    """Return what `calibrate_number` does, but scaled by `scale_reef_model`. R: calibrateReefNumber."""
    return _on_the_same_reef(params, calibrate_number)


def match_reef_growth(
    params: MizerParams, species: Any = None, keep: str = "egg", info_level: int = 3
) -> MizerParams:
    """Return the model as `match_growth` does, with the appetite for algae and detritus scaled too.

    The "biomass" to keep is that of all sizes, whatever the biomass_cutoff. R: matchReefGrowth.
    """
    present = records.declared_by(NAME, require_params(params)).components

    def with_appetites(model: MizerParams, factor: Any) -> MizerParams:
        for pool in (pool for pool in POOLS if pool in present):
            model = pools.with_rho_times(model, pool, factor)
        return model

    if (table := params.raw.species_params).get("biomass_cutoff") is None:
        return matched_growth(params, species, keep, info_level, with_appetites)
    whole = params.replace(species_params=table.assign(biomass_cutoff=0.0))
    matched = matched_growth(whole, species, keep, info_level, with_appetites)
    return matched.replace(
        species_params=matched.raw.species_params.assign(biomass_cutoff=table["biomass_cutoff"])
    )


def rescale_algae(params: MizerParams, factor: float) -> MizerParams:
    """Return the model with `factor` times the algae, and as much of them eaten. R: rescale_algae."""
    records.declared_by(NAME, params)
    return pools.rescaled(params, "algae", factor)


def rescale_detritus(params: MizerParams, factor: float) -> MizerParams:
    """Return the model with `factor` times the detritus, and as much of it eaten. R: rescale_detritus."""
    records.declared_by(NAME, params)
    return pools.rescaled(params, "detritus", factor)


def set_detritus_lifetime(params: MizerParams, value: float) -> MizerParams:
    """Return the model with its detritus rescaled to last `value` years. R: `detritus_lifetime<-`."""
    return rescale_detritus(params, pools.lasting(value, detritus_lifetime(params), "detritus"))
