"""Running the members of a job, one after another, and keeping only their outputs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from pymizer_engine import summaries
from pymizer_engine.compiled.saves import Saves
from pymizer_engine.model import Array, State
from pymizer_engine.projection import Schedule, advance
from pymizer_io.ensemble.outputs import Output, Saved, fishes_its_own_way
from pymizer_io.errors import MizerError
from pymizer_io.model.internals import cache_of
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation import backends
from pymizer_io.simulation.forcing_rows import Forcing
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of


class Member(NamedTuple):
    """One run. `forcing` and `state`, if given, take the place of the model's own."""

    params: MizerParams
    schedule: Schedule
    forcing: Forcing | None = None
    state: State | None = None


# A member that could not even be made is given as the reason.
Members = Iterable[Member | MizerError]


class Chunk(NamedTuple):
    """The results of the members from `start` up to `stop`. Those that failed are NaN."""

    start: int
    stop: int
    values: dict[str, Array]  # by member, time and the output's dims
    failures: dict[int, str]
    paths: list[str]  # "numpy" or "numba"; empty for a member that failed


class StoppedError(Exception):
    """Nobody is waiting for this chunk any more."""


@dataclass(frozen=True, eq=False)
class Task:
    """What to do with every member."""

    outputs: Sequence[Output]
    shapes: dict[str, tuple[int, ...]]  # of one member's values
    method: str
    backend: str
    keep: range  # the saved times that are kept
    quietly: bool = False  # whether the back end was chosen for the user

    def run(self, start: int, stop: int, members: Members, stopped: Callable[[], bool] = bool) -> Chunk:
        backends.chosen(self.backend, 0)  # a worker without numba is no fault of a member
        values = {name: np.empty((stop - start, *shape)) for name, shape in self.shapes.items()}
        failures, paths = {}, []
        given, own = None, None
        for index, member in zip(range(stop - start), members, strict=True):
            try:
                if isinstance(member, MizerError):
                    raise member
                if own is None or member.params is not given:
                    own = Dispatch(_without_cache(member.params, own.params if own else None))
                    given = member.params
                mine = {name: array[index] for name, array in values.items()}
                paths.append(self._run_one(own.but(forcing=member.forcing), member, mine, stopped))
            except MizerError as error:
                failures[start + index] = str(error)
                paths.append("")
                for array in values.values():
                    array[index] = np.nan
        return Chunk(start, stop, values, failures, paths)

    def _run_one(
        self, dispatch: Dispatch, member: Member, values: dict[str, Array], stopped: Callable[[], bool]
    ) -> str:
        schedule, state = member.schedule, member.state or state_of(member.params)
        if member.forcing is None and dispatch.forcing:
            dispatch.forcing.check_run(schedule, self.method)
        means = any(output.over_intervals for output in self.outputs)
        path, later = backends.saves(
            dispatch, state, schedule, self.method, self.backend, means=means, quietly=self.quietly
        )
        pairs: Iterator[tuple[Saves, Array | None]] = ((saves, None) for saves in later)
        if means and path == "numpy":
            pairs = _with_means(dispatch, state, schedule, self.method)
        reduce = partial(self._reduce, dispatch, schedule, values, {})
        reduce(_alone(state), None)
        while pair := dispatch.guarded(lambda: next(pairs, None)):
            if stopped():
                raise StoppedError
            reduce(*pair)
        return path

    def _reduce(
        self,
        dispatch: Dispatch,
        schedule: Schedule,
        values: dict[str, Array],
        weights: dict[str, Array],
        saves: Saves,
        caught: Array | None,
    ) -> None:
        first = int(saves.done) + 1 - len(saves.n)
        for lag in (0, 1):  # an interval is known when it ends, and goes by the time when it started
            outputs = [output for output in self.outputs if output.over_intervals == lag]
            low, high = max(first, self.keep.start + lag), min(first + len(saves.n), self.keep.stop)
            if outputs and low < high:
                rows, times = slice(low - first, high - first), slice(low - lag, high - lag)
                mean = None if saves.mean_n is None else saves.mean_n[rows]
                some = Saves(saves.n[rows], saves.n_pp[rows], saves.n_other[rows], mean, saves.done)
                saved = Saved(dispatch, schedule.times[times], schedule.effort[times], some, weights, caught)
                places = slice(times.start - self.keep.start, times.stop - self.keep.start)
                for output in outputs:
                    if output.last_only and high < self.keep.stop:
                        continue
                    target, value = values[output.name], output.value(saved)
                    if value.shape[1:] != target.shape[1:]:
                        raise MizerError(f'Its "{output.name}" has another shape than the first member\'s.')
                    target[slice(None) if output.last_only else places] = (
                        value[-1] if output.last_only else value
                    )


def task_for(probe: Member, outputs: Sequence[Output], method: str, backend: str, keep: slice) -> Task:
    """The task, with the shape of each output found from one member's initial state."""
    schedule, dispatch = probe.schedule, Dispatch(_without_cache(probe.params), lazily=True)
    kept, start = range(len(schedule.times))[keep], _alone(state_of(probe.params))
    saved = Saved(dispatch, schedule.times[:1], schedule.effort[:1], start._replace(mean_n=start.n), {})
    vars(saved)["catch"] = start.n  # any array of that shape, so that no user's function is called
    shapes = {
        out.name: (1 if out.last_only else len(kept) - out.over_intervals, *out.value(saved).shape[1:])
        for out in outputs
    }
    return Task(outputs, shapes, method, backend, kept)


def _without_cache(params: MizerParams, last: MizerParams | None = None) -> MizerParams:
    """The same model, so that what a run works out is not held for as long as the caller's list of models."""
    twin = object.__new__(MizerParams)
    vars(twin).update(vars(params), _cache={})
    if last is not None and last.raw.species_params is params.raw.species_params:
        cache_of(twin)["columns"] = cache_of(last).get("columns", {})
    return twin


def _alone(state: State) -> Saves:
    return Saves(state.n[None], state.n_pp[None], [state.n_other], None, 0)


def _with_means(
    dispatch: Dispatch, state: State, schedule: Schedule, method: str
) -> Iterator[tuple[Saves, Array | None]]:
    """A run on the numpy engine, step by step, with `mean_n` and the mean catch of a user's FMort."""
    own, new_share = fishes_its_own_way(dispatch), 1.0 if method == "euler" else 0.5
    for index, steps in enumerate(schedule.steps.tolist()):
        effort, t = schedule.effort[index], float(schedule.starts[index])
        mean, caught = np.zeros((2, *state.n.shape))
        for _ in range(steps):
            before, state = state, advance(dispatch.system, state, effort, t, schedule.dt, 1, method)
            share = (new_share * state.n + (1 - new_share) * before.n) / steps
            mean += share
            if own:
                known = dispatch.compute(before._asdict() | {"t": t, "effort": effort}, ["f_mort"])
                caught += share * summaries.mass_weight(dispatch.model, known["f_mort"])
            t += schedule.dt
        saves = _alone(state)._replace(mean_n=(mean if steps else state.n)[None], done=index + 1)
        yield saves, caught[None] if own else None
