"""mizerSeasonal, by Gustav Delius and Michael Spence: fish fill their gonads, and spawn in season.

docs/extensions/seasonal.md has the equations and an example.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.arguments import flag, number
from pymizer_io.errors import MizerError, warn
from pymizer_io.extensions.records import declared_by, recording
from pymizer_io.extensions.seasonal.declaring import BY_TABLE, NAME, OLD_NAMES, RESOURCE, STEP, to_5_decimals
from pymizer_io.extensions.seasonal.declaring import EXTENSION as EXTENSION
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import MizerSim
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.parameters.arguments import public
from pymizer_io.rds.number_text import double_text
from pymizer_io.simulation import registry
from pymizer_io.simulation.hooks import other_params, set_component, set_other_params, set_rate_function
from pymizer_io.simulation.rates.getters import get_rdi
from pymizer_io.simulation.rates.state import known_at_saved
from pymizer_io.storage.r_objects.slot_writing import AxisLabels

__all__ = ["get_timeseries", "set_seasonal_reproduction", "set_seasonal_resource"]


@public
def set_seasonal_reproduction(
    params: MizerParams,
    release_func: str = "seasonalVonMisesRelease",
    RDD: str = BY_TABLE,
    include_gonads: bool = True,
    *,
    r_max: Any = None,
) -> MizerParams:
    """Return a model whose fish have gonads, empty at first, and release them by season.

    release_func    "seasonalVonMisesRelease", "seasonalBetaRelease", "seasonalBetaHazardRelease" or
                    "seasonalGaussianRelease", whose parameters must be in the species table; or a function
                    of yours, of `t` and `params`, that gives a rate for each species.
    RDD             Any density dependence, "seasonalVonMisesRDD", or the default, which needs `r_max`.
    include_gonads  Whether predators gain the gonads of their prey.
    r_max           A frame of the largest recruitment by species, with a row for the time of year at which
                    each step starts. By default, that among the model's other_params.

    R: setSeasonalReproduction.
    """
    raw = require_params(params).raw
    if not isinstance(release_func, str):
        raise MizerError(f"{NAME}: release_func must be a name. Give yours one with register_function().")
    stored = {"release_func": release_func, "include_gonads": flag(include_gonads, "include_gonads")}
    if r_max is not None and RDD != BY_TABLE:
        raise MizerError(f'{NAME}: "{RDD}" does not read r_max. Leave that out, or choose "{BY_TABLE}".')
    model = set_other_params(
        params, other_params(params) | stored | ({} if r_max is None else {"r_max": _table(params, r_max)})
    )
    labels = {
        dim: np.array(AxisLabels(axes_of(params))[own], object)
        for dim, own in (("sp", "species"), ("w", "w"))
    }
    model = set_component(model, "gonads", xr.DataArray(np.zeros_like(raw.psi), labels, tuple(labels)), STEP)
    rates = raw.rates_funcs | {
        rate: STOCK_RATES_FUNCS[rate]
        for rate, name in OLD_NAMES.items()
        if raw.rates_funcs[rate] == name and not registry.find(name)
    }
    for rate, loss in (
        ("RDI", "eggs do not come from the gonads"),
        ("Encounter", "predators gain no gonads"),
    ):
        if rates[rate] != STOCK_RATES_FUNCS[rate] and (include_gonads or rate == "RDI"):
            warn(f'{NAME}: the model keeps its {rate} function "{rates[rate]}", so {loss}, as in R.')
    model = recording(model.replace(rates_funcs=rates | {"RDD": "noRDD"}), NAME, "0.0.0.9003", last=True)
    declared_by(NAME, model.replace(rates_funcs=rates | {"RDD": RDD}))
    if not registry.is_available(release_func):
        raise registry.missing_error([release_func])
    return set_rate_function(model, "RDD", RDD)


def _table(params: MizerParams, r_max: Any) -> xr.DataArray:
    """r_max as R looks it up: by the time as text, which can be "1" at the turn of the year."""
    what = f"{NAME}: r_max"
    if isinstance(r_max, xr.DataArray) and r_max.ndim == 2 and "time" in r_max.dims:
        r_max = r_max.transpose("time", ...).to_pandas()
    if not isinstance(r_max, pd.DataFrame):
        raise MizerError(
            f"{what} must be a frame, with times of year as its index and a column for each species."
        )
    times = to_5_decimals(r_max.index)
    if len(set(times)) < len(times) or 0 not in times or not ((times >= 0) & (times <= 1)).all():
        raise MizerError(f"{what} needs distinct times of year, from 0 up to at most 1, as its index.")
    values = axes_of(params).over(times).plain(r_max, ("time", "species"), what)
    if not (values > 0).all():
        raise MizerError(f"{what} must be positive throughout.")
    if 1 not in times:
        times, values = np.append(times, 1.0), np.concatenate([values, values[times == 0]])
    labels = {"time": [double_text(float(time)) for time in times], "sp": params.species}
    return xr.DataArray(values, {dim: np.array(it, object) for dim, it in labels.items()}, tuple(labels))


@public
def set_seasonal_resource(params: MizerParams, kappa: float, mu: float) -> MizerParams:
    """Return a model whose resource capacity blooms at the time of year `mu`, with the sharpness `kappa`.

    The capacity is multiplied by 1 plus the von Mises density. R: seasonal_resource_semichemostat.
    """
    old = require_params(params).raw.resource_params
    bloom = {"kappa": number(kappa, f"{NAME}: kappa"), "mu": number(mu, f"{NAME}: mu")}
    if bloom["kappa"] < 0:
        raise MizerError(f"{NAME}: kappa must be 0 or more, not {kappa}.")
    kept = old["rp"] if isinstance(old.get("rp"), Mapping) else {}
    return params.replace(resource_params=old | {"rp": {**kept, **bloom}}, resource_dynamics=RESOURCE)


def get_timeseries(sim: MizerSim, func: Callable[..., Any] = get_rdi) -> xr.DataArray:
    """Return `func(params, n=, n_pp=, n_other=, t=)`, a value for each species, at each saved time of a run.

    R: getTimeseries.
    """
    if not isinstance(sim, MizerSim) or not callable(func):
        raise MizerError("get_timeseries needs a run, and a function such as get_rdd.")
    axes, rows = axes_of(sim.params).over(sim.raw.time), []
    for index in range(len(sim.raw.time)):
        value = func(
            sim.params, **{key: it for key, it in known_at_saved(sim, index).items() if key != "effort"}
        )
        rows.append(axes.plain(value, ("species",), "The result of func"))
    about = getattr(value, "attrs", {})
    name = str(getattr(value, "name", None) or "value")
    return axes.label(
        np.array(rows), ("time", "species"), name, about.get("long_name", name), about.get("units", "")
    )
