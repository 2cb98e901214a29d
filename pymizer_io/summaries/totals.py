"""Totals for each species: at a model's initial state, or at each saved time of a run."""

from typing import Any

import xarray as xr

from pymizer_engine import summaries
from pymizer_engine.model import Array
from pymizer_io.arguments import flag
from pymizer_io.errors import notice, quoted, warn
from pymizer_io.model.sim import MizerSim, Subject, params_of
from pymizer_io.simulation.effort import effort_by_gear
from pymizer_io.simulation.engine_model import engine_model, species_column
from pymizer_io.simulation.rates.chosen_functions import choices_of
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.instants import instants_of
from pymizer_io.summaries.size_range import summed_sizes
from pymizer_io.summaries.subjects import changers_of, densities, integral, labelled


def get_biomass(
    object: Subject,
    use_cutoff: bool = False,
    min_w: Any = None,
    max_w: Any = None,
    min_l: Any = None,
    max_l: Any = None,
) -> xr.DataArray:
    """Return each species' biomass within a size range, in g. R: getBiomass.

    object        A model, taken at its initial state; or a run, taken at each saved time.
    use_cutoff    Start the range at the species parameter `biomass_cutoff`, if there is one.
    min_w, max_w  The range in g: one number, one for each species, or a mapping from species.
    min_l, max_l  The same in cm. A length takes precedence over a weight.

    >>> biomass = mz.get_biomass(mz.example(), min_l=30)
    >>> round(biomass.sel(species="Cod").item() / 1e6)  # tonnes
    77397
    """
    params = params_of(object)
    if flag(use_cutoff, "use_cutoff") and "biomass_cutoff" in params.raw.species_params:
        if any(limit is not None for limit in (min_w, max_w, min_l, max_l)):
            warn("With use_cutoff=True the range is all above biomass_cutoff: the size limits are ignored.")
        counted = 1.0 * (params.raw.w >= species_column(params, "biomass_cutoff", 0.0)[:, None])
    else:
        counted = summed_sizes(params, min_w, max_w, min_l, max_l)
    values = integral(object, counted * params.raw.w)
    return labelled(object, values, ("species",), "biomass", "biomass", "g")


def get_n(
    object: Subject, min_w: Any = None, max_w: Any = None, min_l: Any = None, max_l: Any = None
) -> xr.DataArray:
    """Return how many fish of each species lie within a size range. R: getN."""
    values = integral(object, summed_sizes(params_of(object), min_w, max_w, min_l, max_l))
    return labelled(object, values, ("species",), "abundance", "number of individuals", "1")


def get_ssb(object: Subject) -> xr.DataArray:
    """Return each species' spawning stock biomass, in g. R: getSSB."""
    values = summaries.ssb(engine_model(params_of(object)), densities(object))
    return labelled(object, values, ("species",), "ssb", "spawning stock biomass", "g")


def _by_gear(subject: Subject) -> Array:
    model = engine_model(params_of(subject))
    effort = subject.raw.effort if isinstance(subject, MizerSim) else effort_by_gear(subject)
    return summaries.catch_by_gear(model, densities(subject), effort)


def get_yield_gear(object: Subject) -> xr.DataArray:
    """Return the yield of each gear from each species, in g/year. R: getYieldGear.

    As in R, this uses the stock fishing mortality even where the model has its own FMort function.
    """
    if own := changers_of(params_of(object), "FMort"):
        notice(f"As in mizer, the yield by gear leaves out {quoted(own)}, and may not add up to get_yield().")
    return labelled(object, _by_gear(object), ("gear", "species"), "yield_gear", "yield by gear", "g year-1")


def get_yield(object: Subject) -> xr.DataArray:
    """Return each species' yield, in g/year. R: getYield.

    object  A model, taken at its initial state and effort; or a run, taken at each saved time.

    It is the rate of catch at that instant, from all gears: the integral of F N w dw.

    >>> catch = mz.get_yield(mz.example("shelf_sea_run"))
    >>> round(catch.sel(species="Cod", time=2005).item() / 1e6)  # tonnes a year
    12908
    """
    params, description = params_of(object), ("yield", "yield", "g year-1")
    if not changers_of(params, "FMort") and not choices_of(params).unknown_extensions:
        return labelled(object, _by_gear(object).sum(axis=-2), ("species",), *description)
    dispatch = Dispatch.for_rates(params)
    return instants_of(object).collect(
        dispatch,
        ["f_mort"],
        lambda known: summaries.catch(dispatch.model, known["n"], known["f_mort"]),
        ("species",),
        *description,
    )
