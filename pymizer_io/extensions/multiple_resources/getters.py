"""A model's resources and their parameters, with labels."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.errors import MizerError
from pymizer_io.extensions.multiple_resources import spectra
from pymizer_io.extensions.multiple_resources.declaring import encounter
from pymizer_io.extensions.multiple_resources.spectra import NAME, STATE
from pymizer_io.extensions.records import declared_by
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, Subject, params_of
from pymizer_io.simulation.extending.declaration import Declaration
from pymizer_io.simulation.extending.quantities import all_axes, values_of
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import known_at


def _declaration(subject: Subject) -> Declaration:
    if not (own := declared_by(NAME, subject, "set_multiple_resources()")).components:
        raise MizerError(f"{NAME}: the model has only the ordinary resource. Call set_multiple_resources().")
    return own


def _parameter(subject: Subject, name: str) -> xr.DataArray:
    params, it = params_of(subject), _declaration(subject).parameters[name]
    return all_axes(params).label(
        values_of(params, NAME, it.where, it), it.dims, name, it.long_name, it.units
    )


def resource_params(params: Subject) -> pd.DataFrame:
    """Return the table of resources. R: resource_params."""
    _declaration(params)
    return spectra.table_of(params_of(params)).copy()


def resource_interaction(params: Subject) -> xr.DataArray:
    """Return the weight with which each species searches for each resource. R: resource_interaction."""
    return _parameter(params, "resource_interaction")


def resource_rate(params: Subject) -> xr.DataArray:
    """Return each resource's regrowth rate, in 1/year. R: resource_rate."""
    return _parameter(params, "resource_rate")


def resource_capacity(params: Subject) -> xr.DataArray:
    """Return each resource's capacity, in 1/g. R: resource_capacity."""
    return _parameter(params, "resource_capacity")


def initial_n_resource(params: Subject) -> xr.DataArray:
    """Return each resource's initial number density, in 1/g. R: initialNResource."""
    model, it = params_of(params), _declaration(params).components["MR"]
    return all_axes(model).label(values_of(model, NAME, STATE, it), it.dims, "MR", it.long_name, it.units)


def n_resource(sim: MizerSim) -> xr.DataArray:
    """Return each resource's number density at each saved time, in 1/g. R: NResource."""
    it = _declaration(sim).components["MR"]
    if not isinstance(sim, MizerSim):
        raise MizerError("This needs a run. For a model, use initial_n_resource().")
    axes, dims = all_axes(sim.params).over(sim.raw.time), ("time", *it.dims)
    states = np.reshape([np.asarray(state) for state in sim.raw.n_other["MR"]], axes.shape(dims))
    return axes.label(states, dims, "MR", it.long_name, it.units)


def final_n_resource(sim: MizerSim) -> xr.DataArray:
    """Return each resource's number density at the end of a run, in 1/g. R: finalNResource."""
    return n_resource(sim).isel(time=-1, drop=True)


def mizer_mr_encounter(
    params: MizerParams, n: Any = None, n_pp: Any = None, n_other: Any = None, t: float = 0, **rest: Any
) -> Any:
    """Return the stock encounter rate with the resources, as plain numpy for your own Encounter function.

    R: mizerMREncounter.
    """
    _declaration(params)
    dispatch = Dispatch(params, lazily=True)
    stock = dispatch.named_rule("encounter", "mizerEncounter")
    rule = dispatch.bound((NAME, encounter), "encounter rate", ("species", "w"), stock)
    return rule(dispatch.model, known_at(params, n, n_pp, n_other, t))
