"""A schedule as calls to the compiled loop, each short enough for Ctrl-C and a progress bar."""

from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from pymizer_engine import projection
from pymizer_engine.compiled import layout as at
from pymizer_engine.compiled.layout import Integers
from pymizer_engine.compiled.loop import advance
from pymizer_engine.compiled.packing import Recipe, packed
from pymizer_engine.compiled.saves import Saves
from pymizer_engine.compiled.simd import LANES
from pymizer_engine.model import Array, State
from pymizer_engine.projection import Schedule
from pymizer_engine.stepping import System

_BINS_PER_CALL = 5_000_000  # steps times species times sizes: about a twentieth of a second
_SAVED_PER_CALL = 150_000  # doubles
_NO_ROWS: Integers = np.zeros((0, 0), dtype=np.intp)


class Run:
    """One model on its way through a schedule.

    `rows` gives the forcing's row at each of some times. `system` gives the same model on the numpy
    engine, which is asked where a run stopped being finite. With `means`, saves carry `mean_n`.
    """

    def __init__(
        self,
        recipe: Recipe,
        state: State,
        schedule: Schedule,
        method: str,
        rows: Callable[[Array], Integers] | None,
        system: Callable[[], System],
        means: bool = False,
    ) -> None:
        self._state, self._schedule, self._method = state, schedule, method
        self._rows, self._system, self._means = rows, system, means
        self._arguments: Any = (*packed(recipe, state), at.METHODS.index(method), float(schedule.dt))
        self._program = recipe.program
        self._one_leg = recipe.model.limiter_memory  # the loop hands back only its last limiter
        timed = recipe.program.timed_size if recipe.program else 0
        self._most_steps = max(_BINS_PER_CALL // (state.n.size + 4 * timed), 1)

    def saves(self, lazily: bool = False) -> Iterator[Saves]:
        """The states at the saved times after the first. `lazily` keeps little work ahead of the reader."""
        schedule, first = self._schedule, 0
        steps = schedule.steps.astype(np.intp)
        most_legs = max(_SAVED_PER_CALL // (self._state.n.size + self._state.n_pp.size), 1)
        most_legs = 1 if lazily and self._one_leg else most_legs
        while first < len(steps):
            if steps[first] > self._most_steps:
                yield from self._long_interval(first)
                first += 1
                continue
            longest = np.maximum.accumulate(
                steps[first : first + min(most_legs, 1 + first // 2 if lazily else most_legs)]
            )
            end = first + int((longest * np.arange(1, len(longest) + 1) <= self._most_steps).sum())
            finite, saves = self._legs(schedule.starts[first:end], steps[first:end], first)
            if finite:
                yield self._reached(first + finite, self._state.n, saves, finite)
            if first + finite < end:
                index = first + finite
                self._explain(
                    index, schedule.starts[index], steps[index], saves.n[finite], saves.n_pp[finite]
                )
            first = end

    def _long_interval(self, index: int) -> Iterator[Saves]:
        clock, whole = self._schedule.starts[index : index + 1], int(self._schedule.steps[index])
        start, total = self._state.n, np.zeros(1)
        for done in range(0, whole, self._most_steps):
            steps = np.array([min(self._most_steps, whole - done)], dtype=np.intp)
            finite, saves = self._legs(clock, steps, index)
            if not finite:
                self._explain(index, clock[0], steps[0], saves.n[0], saves.n_pp[0])
            self._state, total = self._state_of(saves, 0), total + np.asarray(saves.mean_n)
            clock = self._clocks(clock, steps)[:, -1]
            yield Saves(saves.n[:0], saves.n_pp[:0], [], None, index + (done + int(steps[0])) / whole)
        yield self._reached(index + 1, start, saves._replace(mean_n=total), 1)

    def _reached(self, done: int, start: Array, saves: Saves, count: int) -> Saves:
        n, mean = saves.n[:count], None
        if self._means and saves.mean_n is not None:
            steps, summed = self._schedule.steps[done - count : done, None, None], saves.mean_n[:count]
            if self._method != "euler":
                summed += 0.5 * (np.concatenate([start[None], n[:-1]]) - n)
            mean = summed / steps if steps.all() else np.where(steps > 0, summed / np.maximum(steps, 1), n)
        self._state = self._state_of(saves, count - 1)
        return Saves(n, saves.n_pp[:count], saves.n_other[:count], mean, done, self._state.chi)

    def _state_of(self, saves: Saves, leg: int) -> State:
        work, state = self._arguments[0], State(saves.n[leg], saves.n_pp[leg], saves.n_other[leg])
        chi = work.by_size[at.CHI, : work.n_species, : work.n_sizes]
        return state.after(np.maximum(chi, 0.0)) if work.limiter_memory and chi.max() >= 0 else state

    def _clocks(self, starts: Array, steps: Integers) -> Array:
        """The time after each step of each leg, summed step by step as the numpy engine's clock is."""
        clocks = np.full((len(starts), steps.max() + 1), self._schedule.dt)
        clocks[:, 0] = starts
        return np.cumsum(clocks, axis=1, out=clocks)

    def _timed(self, of_times: Callable[[Array], Any], starts: Array, steps: Integers) -> Any:
        """`of_times` by leg and step, at the times at which a rate is taken."""
        clocks = self._clocks(starts, steps)
        asked = np.arange(clocks.shape[1]) < (steps + (steps > 0) * (self._method != "euler"))[:, None]
        values = of_times(clocks[asked])
        table = np.zeros((*clocks.shape, *values.shape[1:]), values.dtype)
        table[asked] = values
        return table

    def _legs(self, starts: Array, steps: Integers, first: int) -> tuple[int, Saves]:
        """How many legs ended finite, and the end of each, with the sum over its steps as `mean_n`."""
        count, state, program = len(steps), self._state, self._program
        effort = np.array(self._schedule.effort[first : first + count], dtype=float, order="C")
        n, others = np.empty(count * state.n.size + LANES), [state.n_other] * count
        summed = np.zeros(len(n) if self._means else 0)
        if program is None:
            rows = _NO_ROWS if self._rows is None else self._timed(self._rows, starts, steps)
            n_pp: Array = np.empty(count * state.n_pp.size + LANES)
            finite = advance(*self._arguments, steps, effort, rows, n, n_pp, summed)
            n_pp = n_pp[:-LANES].reshape(count, -1)
        else:
            from pymizer_engine.compiled import taped_loop

            timed, memory = self._timed(program.table, starts, steps), np.zeros((count, program.kept_size))
            finite = taped_loop.advance(*self._arguments, steps, effort, timed, n, memory, summed)
            kept = {name: np.ascontiguousarray(memory[:, places]) for name, places in program.kept.items()}
            sound = np.all(
                [np.isfinite(each.reshape(count, -1)).all(axis=1) for each in kept.values()], axis=0
            )
            finite, n_pp = min(finite, int(np.append(sound, False).argmin())), kept.pop(None)
            by_leg: Any = {name: each.tolist() if each.ndim == 1 else each for name, each in kept.items()}
            others = [{**state.n_other, **{k: v[leg] for k, v in by_leg.items()}} for leg in range(count)]
        n, summed = (each[:-LANES].reshape(-1, *state.n.shape) for each in (n, summed))
        return finite, Saves(n, n_pp, others, summed, 0)

    def _explain(self, index: int, t: float, steps: int, n: Array, n_pp: Array) -> NoReturn:
        """Repeat a failed leg on the numpy engine, which names the first rate that was not finite."""
        effort, dt = self._schedule.effort[index], self._schedule.dt
        projection.advance(self._system(), self._state, effort, float(t), dt, int(steps), self._method)
        projection.require_finite({"n": n, "n_pp": n_pp, "t": float(t + steps * dt)})
        raise AssertionError("the compiled loop found a value that is not finite outside the state")
