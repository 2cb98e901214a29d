"""Fish entering the spectrum as recruits, and flowing up it."""

from typing import Any

import xarray as xr

from pymizer_engine import flux
from pymizer_engine.model import Array, BySpecies, Model
from pymizer_engine.rates import Known
from pymizer_io.arguments import flag, number
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import Subject
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.instants import instants_of
from pymizer_io.summaries.subjects import labelled, rates_at_start

_NEEDS = ("e_growth", "diffusion", "rdd")


def _through_faces(model: Model, known: Known) -> Array:
    return flux.through_faces(model, known["n"], known["e_growth"], known["diffusion"], known["rdd"])


def get_flux(
    object: Subject,
    n: Any = None,
    n_pp: Any = None,
    n_other: Any = None,
    t: float | None = None,
    power: float = 0,
    *,
    time_range: Any = None,
    drop: bool = False,
    **extra: Any,
) -> xr.DataArray:
    """Return the number of fish a year that enter each size bin from below, times w^power. R: getFlux.

    `power=1` gives biomass, in g/year. The other arguments are those of `get_encounter`.
    """
    instants = instants_of(object, n=n, n_pp=n_pp, n_other=n_other, t=t, time_range=time_range)
    dispatch, power = Dispatch.for_rates(instants.params, extra), number(power, "power")
    model, units = dispatch.model, {0.0: "year-1", 1.0: "g year-1"}.get(power, f"g{power:g} year-1")
    result = instants.collect(
        dispatch,
        _NEEDS,
        lambda known: _through_faces(model, known)[:, :-1] * model.w**power,
        ("species", "w"),
        "flux",
        "flux into the size bin",
        units,
    )
    return result.squeeze() if flag(drop, "drop") else result


def get_flux_gradient(
    object: Subject,
    n: Any = None,
    n_pp: Any = None,
    n_other: Any = None,
    t: float | None = None,
    *,
    time_range: Any = None,
    drop: bool = False,
    **extra: Any,
) -> xr.DataArray:
    """Return the flux out of each size bin less the flux in, over its width, in 1/(g year).

    The arguments are those of `get_encounter`. R: getFluxGradient.
    """
    instants = instants_of(object, n=n, n_pp=n_pp, n_other=n_other, t=t, time_range=time_range)
    dispatch = Dispatch.for_rates(instants.params, extra)
    result = instants.collect(
        dispatch,
        _NEEDS,
        lambda known: flux.gradient(dispatch.model, _through_faces(dispatch.model, known)),
        ("species", "w"),
        "flux_gradient",
        "gradient of the flux",
        "g-1 year-1",
    )
    return result.squeeze() if flag(drop, "drop") else result


def required_rdd(params: MizerParams) -> BySpecies:
    """`get_required_rdd` without labels."""
    dispatch = Dispatch.for_rates(params)
    known = rates_at_start(dispatch, ("e_growth", "diffusion", "mort"))
    return flux.required_rdd(dispatch.model, known["n"], known["e_growth"], known["diffusion"], known["mort"])


def get_required_rdd(params: MizerParams) -> xr.DataArray:
    """Return the recruitment that would keep the initial egg density steady, in 1/year. R: getRequiredRDD."""
    values = required_rdd(require_params(params))
    return labelled(params, values, ("species",), "required_rdd", "required recruitment", "year-1")


def get_reproduction_level(params: MizerParams) -> xr.DataArray:
    """Return recruitment as a share of its maximum, R_dd / R_max. R: getReproductionLevel."""
    if "R_max" not in require_params(params).raw.species_params:
        raise MizerError(
            "A reproduction level is a share of R_max, which this model does not have. "
            "set_beverton_holt() gives the model one."
        )
    dispatch = Dispatch.for_rates(params)
    rdd = rates_at_start(dispatch, ["rdd"])["rdd"]
    level = dispatch.guarded(lambda: rdd / species_column(params, "R_max"))
    return labelled(params, level, ("species",), "reproduction_level", "reproduction level", "1")
