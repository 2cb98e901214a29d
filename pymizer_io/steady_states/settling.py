"""Running a model until it stops changing."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pymizer_engine.model import BySpecies, State
from pymizer_io.arguments import flag, number, one_of
from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.limits import check_run_memory
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import MizerSim, params_of
from pymizer_io.parameters import set_beverton_holt, set_resource
from pymizer_io.simulation.effort import effort_by_gear, varies_in_time
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.progress import shown_progress
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.simulation.schedule import DEFAULT_DT
from pymizer_io.steady_states.distance import distance_max_rel_rdi, distance_ss_log_n, gauge_of
from pymizer_io.steady_states.periods import Periods
from pymizer_io.summaries.subjects import rates_at_start

_EXTINCT = 1e-20  # recruits a year


def project_to_steady(
    params: MizerParams,
    effort: Any = None,
    distance_func: Callable[..., float] = distance_ss_log_n,
    t_per: float = 1.5,
    t_max: float = 100,
    dt: float | None = None,
    tol: float | None = None,
    return_sim: bool = False,
    progress_bar: bool = True,
    info_level: int = 3,
    method: str = "euler",
    *,
    backend: str = "auto",
    progress: bool = True,
    **extra: Any,
) -> Any:
    """Run the full dynamics until they settle, and return the model starting from there. R: projectToSteady.

    effort         One number or one for each gear; it becomes the model's initial effort.
    distance_func  Called as `(params, current, previous)` on states `t_per` years apart, each a mapping
                   with "n", "n_pp", "n_other" and "rates". Further keywords go to it.
    tol            The run stops at a distance below this, 0.1 t_per by default; or at `t_max`; or, with a
                   warning, when a species has no recruits left.
    return_sim     Return the run, saved every `t_per` years. Its `params` is the settled model.
    info_level     Below 3, there is no notice of whether the run converged.

    `dt`, `method`, `backend` and `progress` (mizer's `progress_bar`) are those of `project`.
    """
    if varies_in_time(effort):
        raise MizerError("A steady state needs a constant effort: give one number, or one for each gear.")
    effort = effort_by_gear(require_params(params), effort)
    if not np.array_equal(effort, params.raw.initial_effort):
        params = params.replace(initial_effort=effort)
    dispatch, state = Dispatch(params), state_of(params)
    periods = Periods.of(t_max, t_per, _step(dispatch, dt), method)
    return_sim = flag(return_sim, "return_sim")
    tol = 0.1 * periods.years if tol is None else number(tol, "tol", positive=True)
    shown = flag(progress, "progress") and flag(progress_bar, "progress_bar")
    informative = number(info_level, "info_level") >= 3
    gauge, history, distance = gauge_of(distance_func, dispatch, extra), [state], np.nan
    path, run = periods.run(dispatch, backend, gauge.needs_rates)
    first = {}
    if gauge.needs_rates:
        first = dispatch.guarded(lambda: dispatch.system.at(state, effort, dispatch.first_time))
    previous = gauge.read(state, first)
    with shown_progress(shown, periods.count, "Finding the steady state") as show:
        for done, (state, rates) in enumerate(run, start=1):
            show(done)
            if return_sim:
                check_run_memory(
                    2 * done * (state.n.nbytes + state.n_pp.nbytes), f"A run of {done:,} periods"
                )
                history.append(State(state.n.copy(), state.n_pp.copy(), state.n_other))
            if (extinct := ~(rates["rdd"] > _EXTINCT)).any():
                warn(f"{', '.join(np.array(params.species)[extinct])} are going extinct.")
                distance = np.nan
                break
            current = gauge.read(state, rates)
            distance, previous = gauge.between(current, previous), current
            if distance < tol:
                break
    if informative:
        notice(_outcome(done * periods.years, distance, tol))
    settled = params.replace(
        initial_n=state.n,
        initial_n_pp=state.n_pp,
        initial_n_other={**params.raw.initial_n_other, **state.n_other},
    )
    return _run_of(settled, history, periods, path) if return_sim else settled


def _step(dispatch: Dispatch, dt: float | None) -> float:
    """As in `project`: 0.1 by default, or the step that meets every record of attached forcing."""
    if dt is None:
        return (dispatch.forcing.defaults() if dispatch.forcing else {}).get("dt", DEFAULT_DT)
    return number(dt, "dt", positive=True)


def _outcome(years: float, distance: float, tol: float) -> str:
    if distance < tol:
        return f"Convergence was achieved in {years:.15g} years."
    value = f"{distance:.15g}".replace("nan", "NA").replace("inf", "Inf")
    return (
        f"Simulation run did not converge after {years:.15g} years. "
        f"Value returned by the distance function was: {value}"
    )


def _run_of(params: MizerParams, history: list[State], periods: Periods, path: str) -> MizerSim:
    return MizerSim(
        params,
        time=periods.times(len(history) - 1),
        n=np.stack([state.n for state in history]),
        n_pp=np.stack([state.n_pp for state in history]),
        effort=np.tile(params.raw.initial_effort, (len(history), 1)),
        n_other={name: [state.n_other[name] for state in history] for name in params.raw.other_dynamics},
        sim_params={"method": periods.method, "dt": periods.dt, "backend": path},
    )


def steady(
    params: MizerParams,
    t_max: float = 100,
    t_per: float = 1.5,
    dt: float | None = None,
    tol: float | None = None,
    return_sim: bool = False,
    preserve: str = "reproduction_level",
    progress_bar: bool = True,
    info_level: int = 3,
    method: str = "euler",
    *,
    backend: str = "auto",
    progress: bool = True,
) -> Any:
    """Return the model at a steady state with its present recruitment, resource and components. R: steady.

    With those three held, the fish are run until no species' egg production changes by more than the
    share `tol` (0.1 dt by default) in `t_per` years. The resource capacity and, in a Beverton-Holt model,
    the reproduction parameters are then set so that the state is steady under the full dynamics too.
    `preserve` says which of "reproduction_level", "erepro" and "R_max" keeps its value. The other
    arguments are those of `project_to_steady`.
    """
    raw = require_params(params).raw
    preserve = one_of(preserve, "preserve", ("reproduction_level", "erepro", "R_max"))
    dispatch = Dispatch(params)
    rdd, dt = rates_at_start(dispatch, ["rdd"])["rdd"], _step(dispatch, dt)
    held = with_all_but_fish_held(params, rdd)
    tol = 0.1 * dt if tol is None else tol
    found = project_to_steady(
        held, None, distance_max_rel_rdi, t_per, t_max, dt, tol, return_sim, progress_bar, info_level, method,
        backend=backend, progress=progress,
    )  # fmt: skip
    settled = params_of(found).raw
    # A capacity that was set by hand must give way, or the resource would be left off its fixed point.
    result = params.replace(
        initial_n=settled.initial_n, initial_effort=settled.initial_effort, comments={"cc_pp": None}
    )
    result = set_resource(result, resource_dynamics=raw.resource_dynamics)
    if raw.rates_funcs["RDD"] == "BevertonHoltRDD":
        level = preserve == "reproduction_level"
        kept = rdd / species_column(params, "R_max") if level else species_column(params, preserve)
        result = set_beverton_holt(result, **{preserve: kept})
    return found.replace(params=result) if isinstance(found, MizerSim) else result


def with_all_but_fish_held(params: MizerParams, rdd: BySpecies) -> MizerParams:
    """The model as `steady` runs it: with the recruitment `rdd`, and constant resource and components."""
    raw = params.raw
    return params.replace(
        species_params=raw.species_params.assign(constant_reproduction=rdd),
        rates_funcs=raw.rates_funcs | {"RDD": "constantRDD"},
        resource_dynamics="resource_constant",
        other_dynamics=dict.fromkeys(raw.other_dynamics, "constant_other"),
    )
