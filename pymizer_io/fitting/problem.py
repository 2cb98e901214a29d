"""A fit's misfits as a function of its unknowns, for a batch of candidates run as one ensemble."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_io.ensemble.design import Design
from pymizer_io.ensemble.efforts import Efforts
from pymizer_io.ensemble.members import Chunk, Member, Members, Task, task_for
from pymizer_io.ensemble.preparing import Preparation, after_spin_up
from pymizer_io.ensemble.running import Job, run_job
from pymizer_io.ensemble.variations import with_lasting_changes
from pymizer_io.errors import MizerError, notice, unheard
from pymizer_io.fitting.totals import totals_for
from pymizer_io.fitting.unknowns import Unknowns
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim
from pymizer_io.simulation import backends, project
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of

LEAST = 1e-300  # what a stock that has died out counts as, so that its misfit is large but finite
_STEP, _SETTLED_STEP = 1e-6, 1e-5  # of differences; a steady state is found to fewer digits than a run
_STEPS_TO_SETTLE = 1000  # about


@dataclass
class Tally:
    runs: int = 0
    failed: int = 0
    last_reason: str = ""


@dataclass(frozen=True, eq=False)
class Problem:
    unknowns: Unknowns
    observations: pd.DataFrame
    schedule: Schedule  # without the spin-up
    spin_up: float
    preparation: Preparation
    workers: int | None = None
    client: Any = None
    tally: Tally = field(default_factory=Tally)

    @cached_property
    def whole_schedule(self) -> Schedule:
        dispatch = Dispatch(self.unknowns.params)
        return after_spin_up(dispatch, self.schedule, self.spin_up, 1, self.preparation.method)

    @cached_property
    def totals(self) -> list[tuple[Any, Any]]:
        return totals_for(self.unknowns.params, self.observations, self.schedule)

    def on(self, workers: int | None, client: Any, backend: str, runs: int) -> "Problem":
        """The same problem, for about so many runs. All are on one back end, for the sake of differences."""
        dispatch, method = Dispatch(self.unknowns.params), self.preparation.method
        steps = self.whole_schedule.steps.sum() + (_STEPS_TO_SETTLE if self.preparation.settle else 0)
        seconds = backends.numpy_seconds(dispatch.model, method) * float(steps) * runs
        if backend in ("auto", "numba") and (obstacle := backends.obstacle(dispatch)):
            if backend == "numba":
                notice(f"The candidates run on numpy, as the compiled loop cannot take them. {obstacle}")
            backend = "numpy"
        backend = backends.chosen(backend, seconds, backends.loop_for(dispatch))
        preparation = replace(self.preparation, backend=backend)
        return replace(self, workers=workers, client=client, preparation=preparation, tally=Tally())

    @cached_property
    def _task(self) -> Task:
        probe, preparation = Member(self.unknowns.params, self.whole_schedule), self.preparation
        outputs, keep = [output for output, _ in self.totals], slice(-len(self.schedule.times), None)
        return task_for(probe, outputs, preparation.method, preparation.backend, keep)

    def _run(self, points: Array) -> Chunk:
        params, task, size = self.unknowns.params, self._task, len(points)
        efforts = Efforts({tuple(params.gears): self.whole_schedule}, True, None)
        design = Design([params] * size, self.unknowns.varied(points), efforts, self.preparation)
        if size == 1:
            return task.run(0, 1, design)

        def part(start: int, stop: int) -> Members:
            return _Quietly(design.part(start, stop))

        job = Job(size, part, task.outputs, task.method, task.backend, None, slice(task.keep.start, None))
        try:
            [chunk] = run_job(job, self.workers, self.client, progress=False).chunks()
        except MizerError:
            if any(isinstance(member, Member) for member in design):
                raise
            return task.run(0, size, design)  # an ensemble is refused if none of its members can be made
        return chunk

    def modelled(self, points: Array) -> Array:
        """[point, observation]: what each candidate gives, or NaN where it fails."""
        with unheard():
            chunk, tally = self._run(points), self.tally
        tally.runs, tally.failed = tally.runs + len(points), tally.failed + len(chunk.failures)
        tally.last_reason = next(iter(chunk.failures.values()), tally.last_reason)
        parts = [matrix @ chunk.values[out.name].reshape(len(points), -1).T for out, matrix in self.totals]
        return np.sum(parts, axis=0).T

    @cached_property
    def _targets(self) -> tuple[Array, Array]:
        return np.log(self.observations["value"].to_numpy()), np.sqrt(self.observations["weight"].to_numpy())

    def misfits_of(self, modelled: Array) -> Array:
        """sqrt(weight) log(modelled / observed). The cost is the sum of their squares."""
        logs, root_weights = self._targets
        return root_weights * (np.log(np.maximum(modelled, LEAST)) - logs)

    def misfits(self, points: Array) -> Array:
        return self.misfits_of(self.modelled(points))

    def differences(self, point: Array, misfits: Array) -> Array:
        """The Jacobian by one-sided differences. A column is NaN if the runs fail on both sides."""
        lower, upper = self.unknowns.bounds
        steps = (_SETTLED_STEP if self.preparation.settle else _STEP) * np.where(
            self.unknowns.is_log, 1, np.maximum(np.abs(point), 1)
        )
        steps = np.minimum(steps, (upper - lower) / 2)
        steps = np.where(point + steps > upper, -steps, steps)
        columns = (self.misfits(point + np.diag(steps)) - misfits) / steps[:, None]
        again = np.isnan(columns).any(axis=1) & (point - steps >= lower) & (point - steps <= upper)
        if again.any():
            columns[again] = (misfits - self.misfits(point - np.diag(steps)[again])) / steps[again, None]
        return columns.T

    def model(self, point: Array) -> MizerParams:
        """The candidate's model, at the state from which its run starts."""
        preparation, run = self.preparation, self.schedule
        params = with_lasting_changes(self.unknowns.params, self.unknowns.changes(point))
        params = preparation.member(params, run).params
        whole, turns = self.whole_schedule, len(self.whole_schedule.steps) - len(run.steps)
        if not turns:
            return params
        spin = replace(whole, steps=whole.steps[:turns])
        dispatch = Dispatch(params)
        _, states = backends.states(dispatch, state_of(params), spin, preparation.method, preparation.backend)
        *_, last = dispatch.guarded(lambda: list(states))
        return params.replace(
            initial_n=last.n,
            initial_n_pp=last.n_pp,
            initial_n_other={**params.raw.initial_n_other, **last.n_other},
            initial_effort=run.effort[0],
        )

    def run(self, point: Array) -> MizerSim:
        params, run, preparation = self.model(point), self.schedule, self.preparation
        effort = pd.DataFrame(run.effort, pd.Index(run.times, name="time"), params.gears)
        with unheard():  # of the schedule, as was said when it was made
            return project(
                params,
                effort,
                dt=run.dt,
                method=preparation.method,
                backend=preparation.backend,
                progress=False,
            )


@dataclass(frozen=True, eq=False)
class _Quietly:
    """Candidates, made on any thread without the warnings that only the best of them deserves."""

    design: Design

    def __iter__(self) -> Iterator[Member | MizerError]:
        members = iter(self.design)
        for _ in self.design.models:
            with unheard():
                member = next(members)
            yield member
