"""Bringing abundances into line with observed biomasses, numbers or yields.

`calibrate_*` rescales the whole model by one factor, which leaves a steady state steady. `match_*`
rescales each species by its own, which does not.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymizer_engine import summaries
from pymizer_engine.model import BySpecies
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.parameters import set_beverton_holt
from pymizer_io.parameters.reshaping import scale_model
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.steady_states.single_species import named
from pymizer_io.summaries import get_biomass, get_n
from pymizer_io.summaries.selection import species_mask
from pymizer_io.summaries.subjects import rates_at_start


def _yield(params: MizerParams) -> BySpecies:
    """Summed at the bins' lower edges even in a model that is second order in size, as R does here."""
    known = rates_at_start(Dispatch.for_rates(params), ["f_mort"])
    return summaries.total(known["n"], known["f_mort"] * params.raw.w * params.raw.dw)


_MODELLED: dict[str, Callable[[MizerParams], BySpecies]] = {
    "biomass": lambda params: get_biomass(params, use_cutoff=True).to_numpy(),
    "number": lambda params: get_n(params, species_column(params, "number_cutoff", 0.0)).to_numpy(),
    "yield": _yield,
}


def _observed(params: MizerParams, what: str) -> BySpecies:
    """NaN where there is no observation."""
    observed = species_column(require_params(params), f"{what}_observed", np.nan)
    if (endless := np.isinf(observed)).any():
        raise MizerError(
            f"{what}_observed is infinite for {named(params, endless)}. Use NaN for no observation."
        )
    return observed


def _calibrated(params: MizerParams, what: str) -> MizerParams:
    observed = _observed(params, what)
    seen = ~np.isnan(observed)
    if not seen.any():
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
    """Return the model scaled as by `calibrate_biomass`, to the species parameter yield_observed.

    mizer has deprecated it. R: calibrateYield.
    """
    warn("calibrateYield() was deprecated in mizer 2.6.0 as not useful. Prefer calibrate_biomass().")
    return _calibrated(params, "yield")


def _rescaled(
    params: MizerParams, chosen: NDArray[np.bool_], wanted: BySpecies, present: BySpecies
) -> MizerParams:
    factor = np.divide(wanted, present, out=np.ones_like(present), where=chosen)
    return set_beverton_holt(params.replace(initial_n=params.raw.initial_n * factor[:, None]))


def _matched(params: MizerParams, species: Any, what: str) -> MizerParams:
    observed = _observed(params, what)
    chosen = species_mask(params, species) & (observed > 0)
    if not chosen.any():
        return params
    present, cutoff = _MODELLED[what](params), species_column(params, f"{what}_cutoff", 0.0)
    if absent := np.flatnonzero(chosen & ~(present > 0)).tolist():
        causes = (
            f"{params.species[i]} does not grow up to the {what}_cutoff size of {cutoff[i]:g} grams."
            for i in absent
        )
        raise MizerError(f"{' '.join(causes)} Lower the cutoff, or leave the species out with species=.")
    return _rescaled(params, chosen, observed, present)


def match_biomasses(params: MizerParams, species: Any = None, info_level: int = 3) -> MizerParams:
    """Return the model with each species scaled to its biomass_observed above its biomass_cutoff.

    Species with no positive observation are left alone. Reproduction is adjusted to the new egg
    densities; follow it with `steady`. As in R, `info_level` has no effect. R: matchBiomasses.
    """
    return _matched(params, species, "biomass")


def match_numbers(params: MizerParams, species: Any = None, info_level: int = 3) -> MizerParams:
    """Return the model matched as by `match_biomasses`, to number_observed above number_cutoff.

    R: matchNumbers.
    """
    return _matched(params, species, "number")


def match_yields(params: MizerParams, species: Any = None, info_level: int = 3) -> MizerParams:
    """Return the model matched as by `match_biomasses`, to the species parameter yield_observed.

    A notice names the species that have no observation or are not fished, unless `info_level` is below 3.
    mizer has deprecated it. R: matchYields.
    """
    warn("matchYields() was deprecated in mizer 2.6.0 as not useful. Adjust the catchability instead.")
    observed = _observed(params, "yield")
    if "yield_observed" not in params.raw.species_params:
        return params
    chosen, present = species_mask(params, species), _yield(params)
    for reason, left in {
        "have no yield observations": ~(observed > 0),
        "are not being fished in your model": present == 0,
    }.items():
        if (chosen & left).any() and number(info_level, "info_level") >= 3:
            names = ", ".join(np.array(params.species)[chosen & left])
            notice(f"The following species {reason} and their abundances will not be changed: {names}.")
        chosen &= ~left
    return _rescaled(params, chosen, observed, present)
