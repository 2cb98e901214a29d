"""Bringing abundances into line with observed biomasses, numbers or yields.

`calibrate_*` rescales the whole model by one factor, which leaves a steady state steady. `match_*`
rescales each species by its own, which does not.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymizer_engine.model import BySpecies
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.parameters import set_beverton_holt
from pymizer_io.parameters.reshaping import scale_model
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.steady_states.single_species import named
from pymizer_io.summaries import get_biomass, get_n, get_yield
from pymizer_io.summaries.observations import observed_yield
from pymizer_io.summaries.selection import species_mask

_MODELLED: dict[str, Callable[[MizerParams], BySpecies]] = {
    "biomass": lambda params: get_biomass(params, use_cutoff=True).to_numpy(),
    "number": lambda params: get_n(params, species_column(params, "number_cutoff", 0.0)).to_numpy(),
    "yield": lambda params: get_yield(params).to_numpy(),
}


def _observed(params: MizerParams, what: str) -> BySpecies:
    """NaN where there is no observation."""
    require_params(params)
    observed = (
        observed_yield(params) if what == "yield" else species_column(params, f"{what}_observed", np.nan)
    )
    if (endless := np.isinf(observed)).any():
        raise MizerError(
            f"{what}_observed is infinite for {named(params, endless)}. Use NaN for no observation."
        )
    return observed


def _calibrated(params: MizerParams, what: str) -> MizerParams:
    observed = _observed(params, what)
    seen = ~np.isnan(observed)
    if not seen.any():
        notice(f"No species has a {what}_observed, so the model is returned as it is.")
        return params
    wanted, present = observed[seen].sum(), _MODELLED[what](params)[seen].sum()
    if not (wanted > 0 and present > 0):
        remedy = "the effort and catchability" if what == "yield" else f"{what}_cutoff"
        raise MizerError(
            f"The {what} of {named(params, seen)} totals {wanted:g} as observed and {present:g} in the "
            f"model, and both must be positive. Check {what}_observed and {remedy}."
        )
    return scale_model(params, wanted / present)


def calibrate_biomass(params: MizerParams) -> MizerParams:
    """Return the model scaled so that the observed species' total biomass is that of biomass_observed.

    Fish below a species' biomass_cutoff do not count. With no observations the model is returned as it is.
    R: calibrateBiomass.
    """
    return _calibrated(params, "biomass")


def calibrate_number(params: MizerParams) -> MizerParams:
    """Return the model scaled as by `calibrate_biomass`, to number_observed above number_cutoff.

    R: calibrateNumber.
    """
    return _calibrated(params, "number")


def calibrate_yield(params: MizerParams) -> MizerParams:
    """Return the model scaled as by `calibrate_biomass`, to yield_observed in the gear or species table.

    R: calibrateYield, which mizer 3.3 has removed.
    """
    warn("mizer deprecated calibrateYield() in 2.6.0, and removed it in 3.3. Prefer calibrate_biomass().")
    return _calibrated(params, "yield")


def note_unsteady(info_level: float) -> None:
    if number(info_level, "info_level") >= 3:
        notice("Matching has taken the model away from its steady state. steady() brings it to a new one.")


def note_unmatched(
    params: MizerParams, species: Any, left: NDArray[np.bool_], wanting: str, info_level: float
) -> None:
    """Tell of the species `left` as they were, if they were asked for by name or nothing else was matched."""
    is_all = left[species_mask(params)].all()
    if left.any() and (species is not None or is_all) and number(info_level, "info_level") >= 1:
        notice(f"{named(params, left)}: not matched, for want of {wanting}.")


def _matched(params: MizerParams, species: Any, what: str, info_level: float) -> MizerParams:
    observed = _observed(params, what)
    asked = species_mask(params, species)
    chosen = asked & (observed > 0)
    note_unmatched(params, species, asked & ~chosen, f"a positive {what}_observed", info_level)
    if not chosen.any():
        return params
    present = _MODELLED[what](params)
    if (absent := chosen & ~(present > 0)).any():
        if what != "yield":
            raise MizerError(
                f"The model has no fish of {named(params, absent)} above {what}_cutoff, and no factor mends "
                "that. Lower the cutoff, or leave the species out with species=."
            )
        warn(f"{named(params, absent)}: not matched, as the model catches none. Check effort and gears.")
    factor = np.divide(observed, present, out=np.ones_like(present), where=chosen & ~absent)
    note_unsteady(info_level)
    return set_beverton_holt(params.replace(initial_n=params.raw.initial_n * factor[:, None]))


def match_biomasses(params: MizerParams, species: Any = None, info_level: int = 3) -> MizerParams:
    """Return the model with each species scaled to its biomass_observed above its biomass_cutoff.

    Species with no positive observation are left alone. Reproduction is adjusted to the new egg
    densities; follow it with `steady`, as a notice says unless `info_level` is below 3. R: matchBiomasses.
    """
    return _matched(params, species, "biomass", info_level)


def match_numbers(params: MizerParams, species: Any = None, info_level: int = 3) -> MizerParams:
    """Return the model matched as by `match_biomasses`, to number_observed above number_cutoff.

    R: matchNumbers.
    """
    return _matched(params, species, "number", info_level)


def match_yields(params: MizerParams, species: Any = None, info_level: int = 3) -> MizerParams:
    """Return the model matched as by `match_biomasses`, to yield_observed in the gear or species table.

    A species that is not fished is left alone, with a warning. R: matchYields, which mizer 3.3 has removed.
    """
    warn("mizer deprecated matchYields() in 2.6.0, and removed it in 3.3. Adjust the catchability instead.")
    return _matched(params, species, "yield", info_level)
