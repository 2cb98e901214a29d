"""Checking a saved run against a rerun of it, and accounting for the result."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pymizer_engine.stepping import METHODS
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, MizerNotice, unheard
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.simulation.schedule import DEFAULT_DT, method_name
from pymizer_io.validation import inference
from pymizer_io.validation import rerun_notes as accounts
from pymizer_io.validation.distance import merged, relative
from pymizer_io.validation.replay import Outcome, Replay, Stepping
from pymizer_io.validation.verdict import Check
from pymizer_io.validation.version_changes import limiter_note, with_other_limiter

_MOST_VAIN_SEARCHES = 2
_SLIGHT = 1e-5


class Rerun(accounts.Course):
    """One rerun. It goes unbroken if that agrees; otherwise each interval starts from its saved state."""

    def __init__(
        self,
        sim: MizerSim,
        dispatch: Dispatch,
        tolerance: float,
        backend: str,
        dt: float | None = None,
        method: str | None = None,
        *,
        faithful: bool = False,
    ) -> None:
        _require_checkable(sim)
        stated, recorded = Stepping(dispatch, *step_of(sim, dt, method)), sim.raw.sim_params.get("dt")
        super().__init__(
            Replay(sim, tolerance, backend), stated, faithful, dt is not None, recorded is not None
        )
        self.method_given, self.notes = method is not None, list[str]()
        if (sim.raw.time[-1] - sim.raw.time[0]) / self.stated.dt > 1e8:
            raise MizerError(f"dt = {self.stated.dt:g} would take over 1e8 steps. Give the run's own step.")
        self.origin = 0 if faithful else _origin(sim)
        # A continued run keeps the model of its last part, whose initial state is therefore the join.
        self.join = self.origin if self.origin and self.origin < len(sim.raw.time) - 1 else 0
        self._vain_searches = 0

    def checks(self) -> list[Check]:
        """Compare every saved state, and fill `notes`."""
        replay = self.replay
        replay.require_repeatable(self.stated)
        self._limit_as_its_maker_did()
        self._step_as_steady_does()
        unbroken = replay.whole(self.stated)
        if unbroken and all(one.agrees for one in unbroken):
            found, self.taken = unbroken, [self.stated] * (len(replay.times) - 1)
        else:
            self._by_interval()
            found = merged([one for outcome in self.outcomes for one in outcome.checks])
            steps = {how.step for how in self.taken}
            if steps != {self.stated.step}:
                unbroken = replay.whole(self.taken[0]) if len(steps) == 1 else None
            restarts = self.join and self.stated.dispatch.model.limiter_memory
            if restarts or any(how.effort is not None for how in self.taken):
                unbroken = None
        self.notes[:0] = accounts.of_rerun(self, unbroken)
        return self._first_state() + found

    def _first_state(self) -> list[Check]:
        """No rerun reaches the first state, but the run's model holds a second copy of it."""
        if self.origin:
            return []
        params = self.replay.sim.params
        start = state_of(params)
        if set(start.n_other) != set(self.replay.sim.raw.n_other):
            start = start._replace(n_other={k: v[0] for k, v in self.replay.sim.raw.n_other.items()})
        found = [
            replace(one, quantity=f"initial {one.quantity}")
            for one in self.replay.judge(self.replay.parts(start), 0)
            if one.quantity != "biomass"
        ]
        if self.faithful or all(one.agrees for one in found):
            return found
        # A model may simply hold another state, as old ones do after project(initial_n = ). That is no copy.
        raw = self.replay.sim.raw
        for held, first in ((start.n, raw.n[0]), (start.n_pp, raw.n_pp[0])):
            errors = relative(held, first)[first != 0]
            if errors.size and errors.max() > 1e-3 and np.median(errors) > self.replay.tolerance:
                self.notes.append(accounts.NO_COPY)
                return []
        self.notes.append(accounts.OTHER_START)
        return found

    def _step_as_steady_does(self) -> None:
        """Its runs are known by their model, which starts from their last state."""
        replay = self.replay
        if self.origin != len(replay.times) - 1:
            return
        self.notes.append(accounts.ENDS_AT_START)
        # The clock shows only in the second interval.
        if replay.repeats(self.stated, 2):
            return
        if replay.repeats(how := replace(self.stated, from_zero=True), 2):
            self.stated = how
            self.notes.append(accounts.CLOCK_RESTARTS)
            return
        held = inference.held_as_in_steady(replay, self.stated)
        for how in (held, replace(held, from_zero=True)):
            if replay.repeats(how, 2):
                self.stated = how
                self.notes.append(accounts.MADE_BY_STEADY)
                return

    def _limit_as_its_maker_did(self) -> None:
        """A run bears the stamp of the mizer that built its model, which need not be the one that ran it."""
        params, clock = self.stated.dispatch.params, float(self.replay.times[0])
        if self.faithful or self.stated.dispatch.model.flux != "van_leer":
            return
        other = self.stated.of(with_other_limiter(params))
        with unheard(MizerNotice):  # a copy's notices would repeat or contradict the model's own
            own, others = (np.linalg.norm(self.replay.misfit(0, clock, how)) for how in (self.stated, other))
        if own > self.replay.tolerance and others < 1e-2 * own:
            self.stated = other
            self.notes.append(f"The run was repeated with the limiter that fits it. {limiter_note(params)}")

    def _by_interval(self) -> None:
        replay, how, clock = self.replay, self.stated, float(self.replay.times[0])
        for index in range(len(replay.times) - 1):
            if index == self.join or how.from_zero:
                clock, how = float(replay.times[index]), self.stated if self.recorded else how
            how = replace(how, chi=self.outcomes[-1].chi if index and index != self.join else None)
            outcome = replay.interval(index, clock, how)
            if (
                not (outcome.agrees or self.faithful)
                and np.isfinite(replay.sim.raw.n[index : index + 2]).all()
            ):
                how, outcome = self._searched(index, clock, how) or (how, outcome)
            self.taken.append(how)
            self.outcomes.append(outcome)
            clock, how = float(replay.schedule(index, clock, how).starts[-1]), replace(how, effort=None)

    def _searched(self, index: int, clock: float, how: Stepping) -> tuple[Stepping, Outcome] | None:
        """Another way to take this interval that agrees, and that nothing recorded or given rules out."""
        for other in self._proposals(index, clock, how):
            if other.step == how.step and other.effort is None and other.chi is how.chi:
                continue
            if not (outcome := self.replay.interval(index, clock, other)).agrees:
                continue
            step_is_open = not self.given and (not self.recorded or index < self.join)
            effort_is_open = self.join and index <= self.join
            if (other.step == how.step or step_is_open) and (other.effort is None or effort_is_open):
                return other, outcome
            if not self._vain_searches:
                self.notes.append(accounts.would_agree(self.replay, index, how, other))
            break
        self._vain_searches += 1
        return None

    def _proposals(self, index: int, clock: float, how: Stepping) -> Iterator[Stepping]:
        replay, effort = self.replay, self.replay.sim.raw.effort
        # In appending, mizer keeps the earlier part's effort in the row of the join.
        efforts = [how]
        if (effort[index] != effort[index + 1]).any():
            efforts.append(replace(how, effort=effort[index + 1]))
        if index < self.join and how.chi is not None:  # each part of a run starts its limiter afresh
            efforts += [replace(one, chi=None) for one in efforts]
        at_join = self.join and index == self.join
        if index <= self.join or not self._vain_searches:
            yield from efforts[1:]
        if self._vain_searches >= (_MOST_VAIN_SEARCHES if self.join else 1) and not at_join:
            return
        is_early = index < self.join
        # Where the step is known, a search only serves a hint, and is not worth making for a slight gap.
        is_known = self.given or (self.recorded and not is_early)
        if is_known and not at_join and np.linalg.norm(replay.misfit(index, clock, how)) < _SLIGHT:
            return
        methods = METHODS if self.recorded and is_early and not self.method_given else [how.method]
        for one in efforts if self.join and index <= self.join else efforts[:1]:
            yield inference.closest_step(replay, index, clock, one, methods)
        if self.join and index <= self.join:
            yield inference.fitted_effort(replay, index, clock, how)


def step_of(subject: MizerParams | MizerSim, dt: float | None, method: str | None) -> tuple[float, str]:
    """The step and method that were given, or else those that a run records, or else mizer's defaults."""
    recorded = subject.raw.sim_params if isinstance(subject, MizerSim) else {}
    dt = recorded.get("dt") if dt is None else dt
    method = method_name(method or recorded.get("method") or "euler")
    return DEFAULT_DT if dt is None else number(dt, "dt", positive=True), method


def _require_checkable(sim: MizerSim) -> None:
    raw = sim.raw
    if raw.time[-1] == raw.time[0]:
        raise MizerError(
            "The run holds one saved time, so there is nothing to rerun. To check its model against "
            "mizer itself, use live=True (command line: --live)."
        )
    if raw.sim_params.get("method") == "oscillation_mode_linear_approx":
        raise MizerError(
            "This run is a linear oscillation about a steady state, and no projection, so it cannot be "
            'rerun. Check its model with live=True, method="euler" (--live --method euler).'
        )
    if not np.isfinite(raw.effort[:-1]).all():
        raise MizerError(
            "The run's effort has gaps, so it cannot be rerun. Check its model with live=True (--live)."
        )


def _origin(sim: MizerSim) -> int | None:
    """Which saved state is the initial state of the run's model, if any."""
    raw, model = sim.raw, sim.params.raw
    for index in range(len(raw.time)):
        n, n_pp = raw.n[index], raw.n_pp[index]
        if np.array_equal(n, model.initial_n) and np.array_equal(n_pp, model.initial_n_pp):
            return index
    return None
