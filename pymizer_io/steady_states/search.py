"""Running a model until it is steady, cycles, loses a species or runs out of time."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np

from pymizer_engine.model import State
from pymizer_io.arguments import flag, number, positive
from pymizer_io.errors import MizerError, notice, quoted, warn
from pymizer_io.limits import check_run_memory
from pymizer_io.model.axes import to_15_digits
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim
from pymizer_io.simulation.components import labelled_like
from pymizer_io.simulation.progress import shown_progress
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.steady_states.convergence import (
    RESIDUAL_TOL,
    Convergence,
    attractor_at,
    in_words,
    with_convergence,
)
from pymizer_io.steady_states.cycles import cycle_in
from pymizer_io.steady_states.distance import distance_max_rel_rdi, distance_ss_log_n, gauge_of
from pymizer_io.steady_states.periods import Periods, step_of, steps_in
from pymizer_io.steady_states.residual import drift, rates_at


@dataclass(frozen=True)
class Search:
    """The settings of a search by projection, as `project_until_settled` describes them."""

    distance_func: Any = distance_ss_log_n
    t_check: Any = None
    t_max: Any = 100
    dt: Any = None
    t_save: Any = None  # between the biomasses in which a cycle is sought
    distance_tol: Any = None
    residual_tol: Any = RESIDUAL_TOL
    amplitude_tol: Any = 0.01
    amp_rel_tol: Any = 0.1
    extinction_threshold: Any = 1e-6
    progress_bar: Any = True
    method: Any = "euler"
    backend: Any = "auto"
    progress: Any = True
    extra: Mapping[str, Any] = field(default_factory=dict)  # for the distance function
    holding: bool = False  # a search of `steady`, whose default tolerance goes with dt
    by_distance: bool = False  # the rule and argument names of `steady` and `project_to_steady`

    @classmethod
    def of(cls, options: Mapping[str, Any], holding: bool = False) -> "Search":
        """From a user's keywords. Any that are not settings go to the distance function."""
        given = dict(options)
        if "tol" in given:
            raise MizerError('There is no argument "tol" here. Give distance_tol, residual_tol or both.')
        if "t_per" in given:
            if given.get("t_check") is not None:
                raise MizerError("t_per is the earlier name of t_check. Give only one of them.")
            given["t_check"] = given.pop("t_per")
        defaults: dict[str, Any] = (
            {"distance_func": distance_max_rel_rdi, "amp_rel_tol": 0.01} if holding else {}
        )
        settings = {name: given.pop(name) for name in _SETTINGS if name in given}
        return cls(**defaults | settings, extra=given, holding=holding)


_SETTINGS = [each.name for each in fields(Search) if each.name not in ("extra", "holding", "by_distance")]


class Found(NamedTuple):
    params: MizerParams  # starting from the state that was reached
    end: Convergence
    run: MizerSim | None = None

    def told(self, info_level: Any) -> Any:
        """The run if it was kept, or else the model, with its `convergence` and after saying how it ended."""
        if self.end.extinct:
            warn(f"Going extinct: {quoted(self.end.extinct)}. Their recruitment has collapsed.")
        elif self.end.termination == "solver_failed":
            warn(in_words(self.end))
        elif number(info_level, "info_level") >= 3:
            notice(in_words(self.end))
        params = with_convergence(self.params, self.end)
        return params if self.run is None else self.run.replace(params=params)


def starting_at(params: MizerParams, state: State) -> MizerParams:
    first = params.raw.initial_n_other
    others = {name: labelled_like(value, first.get(name)) for name, value in state.n_other.items()}
    return params.replace(initial_n=state.n, initial_n_pp=state.n_pp, initial_n_other={**first, **others})


def run_through(params: MizerParams, times: Any, states: list[State], **sim_params: Any) -> MizerSim:
    """The run that has these states, at the model's initial effort."""
    return MizerSim(
        params,
        time=to_15_digits(times),
        n=np.stack([state.n for state in states]),
        n_pp=np.stack([state.n_pp for state in states]),
        effort=np.tile(params.raw.initial_effort, (len(states), 1)),
        n_other={name: [state.n_other[name] for state in states] for name in params.raw.other_dynamics},
        sim_params=sim_params,
    )


class _Judge:
    """Sees each step of a run, and says at the end of a period whether the run is over."""

    def __init__(self, dispatch: Dispatch, search: Search) -> None:
        self._dispatch, self._search, self._state = dispatch, search, state_of(dispatch.params)
        dt, years = step_of(dispatch, search.dt), search.t_check
        if years is None:
            years = 1.5 if abs(1.5 / dt - round(1.5 / dt)) * dt < 1e-8 else 15 * dt
        period, tol = ("t_per", "tol") if search.by_distance else ("t_check", "distance_tol")
        self.periods = Periods.of(dispatch, search.t_max, years, period, dt, search.method)
        self._stride = 1 if search.t_save is None else steps_in(search.t_save, "t_save", dt)
        if self.periods.steps % self._stride:
            raise MizerError(f"{period} = {years:g} is no whole number of t_save = {search.t_save:g}.")
        usual = 0.1 * (dt if search.holding else self.periods.years)
        self._distance_tol = usual if search.distance_tol is None else positive(search.distance_tol, tol)
        self._residual_tol = positive(search.residual_tol, "residual_tol")
        self._amplitudes = [
            positive(getattr(search, name), name) for name in ("amplitude_tol", "amp_rel_tol")
        ]
        if not 0 <= (share := number(search.extinction_threshold, "extinction_threshold")) < 1:
            raise MizerError(f"extinction_threshold is {share:g}, but must be 0 or more and less than 1.")
        self._gauge, known = (
            gauge_of(search.distance_func, dispatch, search.extra),
            rates_at(dispatch, self._state),
        )
        self._fewest_recruits, self._reading = share * known["rdd"], self._gauge.read(self._state, known)
        self._biomass = np.empty(
            (self.periods.count * self.periods.steps // self._stride + 1, len(self._state.n))
        )
        self._grams = dispatch.model.w * dispatch.model.dw
        self._biomass[0] = self._state.n @ self._grams

    def after(self, step: int, t: float, state: State) -> Convergence | None:
        """The outcome, if the run ends with this step, which is counted from 1 and started at `t`."""
        before, self._state, dispatch = self._state, state, self._dispatch
        if step % self._stride == 0:
            self._biomass[step // self._stride] = state.n @ self._grams
        done, within = divmod(step, self.periods.steps)
        if within:
            return None
        # As in R, a period's rates are those of its last step.
        known = dispatch.system.at(before, dispatch.params.raw.initial_effort, t)
        end = Convergence("time_limit", False, None, years=float(f"{done * self.periods.years:.15g}"))
        if (lost := ~(known["rdd"] > self._fewest_recruits)).any():
            extinct = tuple(np.array(dispatch.params.species)[lost].tolist())
            return replace(end, termination="extinction", residual=drift(dispatch, state), extinct=extinct)
        previous, self._reading = self._reading, self._gauge.read(state, known)
        end = replace(end, distance=self._gauge.between(self._reading, previous))
        if cycle := cycle_in(self._biomass[: step // self._stride + 1], *self._amplitudes):
            period = float(f"{cycle.samples * self._stride * self.periods.dt:.15g}")
            end = replace(end, termination="cycle_detected", converged=True, attractor="limit_cycle")
            return replace(end, residual=drift(dispatch, state), period=period, amplitude=cycle.amplitude)
        is_near, is_last = end.distance < self._distance_tol, done == self.periods.count
        if not (is_near or is_last):
            return None
        residual = drift(dispatch, state)
        end = replace(end, residual=residual, attractor=attractor_at(residual, self._residual_tol))
        if is_near and (end.attractor or self._search.by_distance):
            reason = "residual_tolerance" if end.attractor else "distance_tolerance"
            return replace(end, termination=reason, converged=True)
        return end if is_last else None


def searched(params: MizerParams, search: Search, keep_run: bool = False, t_save: Any = None) -> Found:
    """Where the model settles at its initial effort. A run is saved each period, or each `t_save` years."""
    dispatch = Dispatch(params)
    judge: _Judge = dispatch.guarded(lambda: _Judge(dispatch, search))
    periods, kept = judge.periods, {0: state_of(params)}
    stride = periods.steps if t_save is None else steps_in(t_save, "t_save", periods.dt)
    shown = flag(search.progress, "progress") and flag(search.progress_bar, "progress_bar")
    path, run = periods.run(dispatch, search.backend)

    def until_over() -> tuple[int, State, Convergence]:
        with shown_progress(shown, periods.count * periods.steps, "Finding the steady state") as show:
            for step, (t, state) in enumerate(run, start=1):
                show(step)
                end = judge.after(step, float(t), state)
                if keep_run and (end is not None or step % stride == 0):
                    size = 2 * len(kept) * (state.n.nbytes + state.n_pp.nbytes)
                    check_run_memory(size, f"A run saved {len(kept):,} times")
                    kept[step] = State(state.n.copy(), state.n_pp.copy(), state.n_other)
                if end is not None:
                    return step, state, end
        raise AssertionError("the last period always has an outcome")

    steps, state, end = dispatch.guarded(until_over)
    if steps > periods.steps and not periods.rewinds:
        periods.check_forcing(dispatch, steps // periods.steps)
    found = starting_at(params, state)
    if not keep_run:
        return Found(found, end)
    times = np.array(list(kept)) / periods.steps * periods.years
    how = {"method": periods.method, "dt": periods.dt, "backend": path}
    return Found(found, end, run_through(found, times, list(kept.values()), **how))
