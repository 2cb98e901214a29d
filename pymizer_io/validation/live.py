"""Asking the installed mizer for its results."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_engine.rates import CHAIN
from pymizer_engine.stepping import METHODS
from pymizer_io import rds
from pymizer_io.arguments import number
from pymizer_io.errors import MissingFunctionError, MizerError, quoted, warn
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.axes import Axes, to_15_digits
from pymizer_io.model.internals import axes_of
from pymizer_io.model.sim import require_sim
from pymizer_io.r import values
from pymizer_io.r.session import Live
from pymizer_io.simulation.extending.quantities import all_axes
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.schedule import schedule_of, step_times
from pymizer_io.storage import r_objects as saved
from pymizer_io.validation.distance import flattened
from pymizer_io.validation.model_checks import SUMMARIES
from pymizer_io.validation.record_file import Record
from pymizer_io.validation.saved_run import step_of

_YEARS = (10.0, 3.0, 1.0)  # the first that the model's forcing covers
_VAN_LEER_STEPS = 20


def ask_mizer(
    subject: MizerParams | MizerSim,
    original: rds.RValue,
    dispatch: Dispatch,
    t_max: float | None,
    dt: float | None,
    method: str | None,
) -> Record:
    """Run the model in R. `original` is the R object of its file, if it has one, for mizer to read itself."""
    versions, params = values.versions(), dispatch.params
    dt, method = step_of(subject, dt, method)
    offered = [name for name in np.atleast_1d(values.helper("methods_offered")) if name in METHODS]
    if method not in offered:
        raise MizerError(f'mizer {versions["mizer"]} has no method "{method}". Choose {quoted(offered)}.')
    _require_in_r(dispatch)
    schedule = _schedule(subject, dispatch, t_max, dt, method)
    model = _loaded(params, original)

    def project(times: Array, effort: Array, method: str) -> tuple[Live, MizerSim]:
        live = values.helper(
            "projected", model, times, effort, dt, method, live=True, doing="mizer's project()"
        )
        run = require_sim(values.from_r(live))
        if not (np.isfinite(run.raw.n).all() and np.isfinite(run.raw.n_pp).all()):
            raise MizerError(
                "mizer's own run of this model turns non-finite, so there is nothing to compare with. "
                "Try a smaller dt, or a shorter t_max."
            )
        return live, run.replace(sim_params={"method": method, "dt": dt})

    live, run = project(schedule.times, schedule.effort, method)
    results = _rates(live, run, dispatch) | _summaries(live, run)
    for name in offered:
        _, step = project(schedule.times[0] + np.array([0, dt]), schedule.effort[[0, 0]], name)
        results |= _step(name, step)
    return Record(
        run, xr.Dataset(results, attrs={"mizer_version": versions["mizer"], "r_version": versions["R"]})
    )


def _loaded(params: MizerParams, original: rds.RValue) -> Live:
    if original is not None and not values.is_newer(saved.saved_by(params) or ""):
        try:
            return values.helper(
                "upgraded_model", original, live=True, doing="mizer cannot load the file's model"
            )
        except MizerError as error:
            warn(f"{error}. It is given the model as it was read here, so the reading is not tested.")
    return values.helper("loaded_model", params, live=True, doing="mizer refuses the model")


def _require_in_r(dispatch: Dispatch) -> None:
    choices, raw = dispatch.choices, dispatch.params.raw
    if absent := [name for name in choices.extensions if not values.helper("attach_if_installed", name)]:
        raise MizerError(f"mizer needs the R package {quoted(absent)} to run this model. Install it in R.")
    named = [*raw.rates_funcs.values(), raw.resource_dynamics, *raw.other_dynamics.values()]
    named += [*raw.other_encounter.values(), *raw.other_mort.values()]
    own = [name for name in choices.users if name in named]
    if absent := list(np.atleast_1d(values.helper("absent_functions", rds.Character(own)))):
        raise MissingFunctionError(
            f"mizer cannot run this model without the R functions {quoted(absent)}. Give the script that "
            'defines them with r.source("rates.R") (command line: --r-source rates.R).',
            map(str, absent),
        )


def _schedule(
    subject: MizerParams | MizerSim, dispatch: Dispatch, t_max: float | None, dt: float, method: str
) -> Schedule:
    params, forcing = dispatch.params, dispatch.forcing
    start = float(subject.raw.time[0]) if isinstance(subject, MizerSim) else forcing.start if forcing else 0.0
    # Over more than a step, the van Leer limiter would amplify rounding until it hid any real difference.
    every_step = dispatch.model.flux == "van_leer"
    between = 1 if every_step else max(round(1 / dt), 1)
    lengths = (_VAN_LEER_STEPS * dt, _YEARS[-1]) if every_step else _YEARS

    def lasting(years: float) -> Schedule:
        steps = max(round(years / dt), 1)
        saves = -(-steps // between)
        size = params.raw.initial_n.nbytes
        whole = schedule_of(params, None, saves * between * dt, dt, between * dt, start, bytes_per_save=size)
        times, effort = whole.times.copy(), whole.effort
        times[-1:] = to_15_digits([start + steps * dt])
        if isinstance(subject, MizerSim):
            rows = np.searchsorted(subject.raw.time, times + 1e-6 * dt, side="right") - 1
            effort = subject.raw.effort[rows]
        schedule = Schedule.of(times, effort, dt)
        if forcing:
            forcing.check_times(step_times(schedule, method), stepping=True)
        return schedule

    if t_max is not None:
        return lasting(number(t_max, "t_max", positive=True))
    for years in lengths:
        try:
            return lasting(years)
        except MizerError:
            continue
    return lasting(dt)


def _variable(found: Any, dims: tuple[str, ...], axes: Axes, long_name: str, units: str) -> xr.DataArray:
    array = np.asarray(found, float)
    if array.size != np.prod(axes.shape(dims)):
        raise MizerError(f"mizer's {long_name} has the shape {array.shape}, not {axes.shape(dims)}.")
    return axes.label(array.reshape(axes.shape(dims), order="F"), dims, long_name, long_name, units)


def _rates(live: Live, run: MizerSim, dispatch: Dispatch) -> dict[str, xr.DataArray]:
    times, axes = run.raw.time, all_axes(dispatch.params)
    ends: list[Mapping[str, Any]] = [
        values.helper("rates_at", live, index + 1, float(times[index]), doing="mizer's getRates()")
        for index in (0, len(times) - 1)
    ]
    return {
        key: xr.concat(
            [_variable(end[key], dispatch.dims(key), axes, rate.long_name, rate.units) for end in ends], "end"
        )
        for key, rate in CHAIN.items()
        if key in ends[0]  # mizer had no diffusion before 3.0
    }


def _summaries(live: Live, run: MizerSim) -> dict[str, xr.DataArray]:
    found = values.helper("summaries", live, doing="mizer's summaries")
    return {
        key: _variable(found[key], dims, axes_of(run), key, units)
        for key, (_, dims, units) in SUMMARIES.items()
    }


def _step(method: str, step: MizerSim) -> dict[str, xr.DataArray]:
    others = flattened({name: states[-1] for name, states in step.raw.n_other.items()})
    found = {
        f"{method}_n": step.n.isel(time=-1, drop=True),
        f"{method}_n_pp": step.n_pp.isel(time=-1, drop=True),
    }
    if others.size:
        found[f"{method}_n_other"] = xr.DataArray(others, dims="component_value")
    return found
