"""Each species' steady spectrum while growth and mortality stay as they are."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymizer_engine.model import BySpecies
from pymizer_engine.steady import steady_state_n, stops_before
from pymizer_io.arguments import one_of
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.summaries import get_biomass, get_n
from pymizer_io.summaries.selection import species_mask
from pymizer_io.summaries.subjects import rates_at_start

KEEP = ("egg", "biomass", "number")


def steady_single_species(params: MizerParams, species: Any = None, keep: str = "egg") -> MizerParams:
    """Return the model with the selected species at the steady state of their present rates.

    Growth, diffusion and mortality are not updated, so the whole community need not be steady. `keep` says
    what stays the same for each species: "egg" density, "biomass" above any biomass_cutoff, or "number".
    R: steadySingleSpecies.
    """
    chosen, keep = species_mask(require_params(params), species), one_of(keep, "keep", KEEP)
    dispatch, n = Dispatch.for_rates(params), params.raw.initial_n
    model, known = dispatch.model, rates_at_start(dispatch, ("e_growth", "mort", "diffusion"))
    w_mat = np.minimum(species_column(params, "w_mat"), model.w_max)
    if (stunted := chosen & stops_before(model, known["e_growth"], w_mat)).any():
        raise MizerError(
            f"{named(params, stunted)} cannot grow to maturity: get_e_growth() is zero below w_mat. Give the "
            "species more food, or a lower metabolic rate."
        )
    with np.errstate(all="ignore"):
        solved = steady_state_n(
            model, known["e_growth"], known["mort"], known["diffusion"], n[model.eggs] * chosen
        )
    if (broken := chosen & ~np.isfinite(solved).all(axis=1)).any():
        raise MizerError(
            f"The candidate steady state of {named(params, broken)} holds non-numeric values or infinities. "
            "Check that the species grows or dies at every size."
        )
    result = params.replace(initial_n=np.where(chosen[:, None], solved, n))
    return result if keep == "egg" else with_totals(result, keep, totals(params, keep))


def named(params: MizerParams, which: NDArray[np.bool_]) -> str:
    """The species at which `which` is true, for a message."""
    return quoted(np.array(params.species)[which])


def totals(params: MizerParams, keep: str) -> BySpecies:
    """Each species' "number", or its "biomass" above the cutoff."""
    return (get_n(params) if keep == "number" else get_biomass(params, use_cutoff=True)).to_numpy()


def with_totals(params: MizerParams, keep: str, wanted: BySpecies) -> MizerParams:
    """The model with each spectrum scaled so that its `totals` are those wanted."""
    present = totals(params, keep)
    if (lost := (present == 0) & (wanted != 0)).any():
        raise MizerError(
            f"The {keep} of {named(params, lost)} cannot be kept: the steady state has no fish that count. "
            'Check the egg density and biomass_cutoff, or use keep="egg".'
        )
    factor = np.divide(wanted, present, out=np.ones_like(present), where=present != 0)
    return params.replace(initial_n=params.raw.initial_n * factor[:, None])
