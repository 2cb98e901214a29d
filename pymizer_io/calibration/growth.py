"""Matching the age at maturity."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pymizer_engine.model import BySpecies
from pymizer_io.arguments import one_of
from pymizer_io.calibration.observed import note_unmatched, note_unsteady
from pymizer_io.errors import MizerError, warn
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.parameters import set_beverton_holt, set_species_params
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.steady_states.single_species import KEEP, named, steady_single_species, totals, with_totals
from pymizer_io.summaries import age_mat, age_mat_vb, get_biomass
from pymizer_io.summaries.selection import species_mask

# Growth is proportional to all of these together, at an unchanged feeding level.
_ARRAYS = ("search_vol", "intake_max", "metab", "ext_encounter")
_COLUMNS = ("gamma", "h", "ks", "k")


def match_growth(
    params: MizerParams, species: Any = None, keep: str = "egg", info_level: int = 3
) -> MizerParams:
    """Return the model with feeding and metabolism scaled so that each species matures at its observed age.

    That age is the species parameter age_mat, or else `age_mat_vb`; a species with neither is left alone.
    The matched species are put at their single-species steady state, keeping their "egg" density,
    "biomass" or "number", and reproduction is adjusted to it. `info_level` is as for `match_biomasses`.
    R: matchGrowth.
    """
    return matched_growth(params, species, keep, info_level)


def matched_growth(
    params: MizerParams,
    species: Any,
    keep: str,
    info_level: int,
    also: Callable[[MizerParams, BySpecies], MizerParams] = lambda model, factor: model,
) -> MizerParams:
    """`match_growth`, where `also` scales an extension's own arrays by each species' factor."""
    chosen, keep = species_mask(require_params(params), species), one_of(keep, "keep", KEEP)
    table = params.raw.species_params
    from_curve = age_mat_vb(params).to_numpy() if "k_vb" in table and "w_inf" in table else np.nan
    observed, modelled = species_column(params, "age_mat", from_curve), age_mat(params).to_numpy()
    note_unmatched(params, species, chosen & np.isnan(observed), "an age_mat or a k_vb", info_level)
    chosen &= ~np.isnan(observed)
    if (impossible := chosen & ~((observed > 0) & np.isfinite(observed))).any():
        raise MizerError(
            f"The observed age at maturity of {named(params, impossible)} is {observed[impossible][0]:g}. "
            "It must be positive: correct age_mat, or k_vb and t0."
        )
    if (stunted := chosen & ~np.isfinite(modelled)).any():
        raise MizerError(
            f"{named(params, stunted)} cannot grow to maturity: get_e_growth() is zero below w_mat, and no "
            "scaling changes that. Give the species more food, or a lower metabolic rate."
        )
    factor = np.divide(modelled, observed, out=np.ones_like(modelled), where=chosen)
    result = params.replace(**{name: getattr(params.raw, name) * factor[:, None] for name in _ARRAYS})
    if chosen.any():
        scaled = {name: species_column(params, name, np.nan) * factor for name in _COLUMNS if name in table}
        result = set_species_params(result, table.assign(**scaled), recalculate=False)
    result = steady_single_species(also(result, factor), chosen)
    if keep != "egg":
        result = with_totals(
            result, keep, _whole_biomass(params) if keep == "biomass" else totals(params, keep)
        )
    note_unsteady(info_level)
    return set_beverton_holt(result)


def _whole_biomass(params: MizerParams) -> Any:
    """R misspells the cutoff's argument when it notes the biomass to keep, and not when it restores it."""
    whole = get_biomass(params).to_numpy()
    if (raised := whole > totals(params, "biomass") * (1 + 1e-9)).any():
        warn(
            f'As in mizer, keep="biomass" gives {named(params, raised)} as much biomass above biomass_cutoff '
            "as there was at all sizes before. Follow it with match_biomasses() to restore the observations."
        )
    return whole
