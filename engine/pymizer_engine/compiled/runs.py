"""A schedule as calls to the compiled loop, each short enough for Ctrl-C and a progress bar."""

from collections.abc import Callable, Iterator
from typing import NoReturn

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
        self._arguments = (*packed(recipe, state), at.METHODS.index(method), float(schedule.dt))
        self._one_leg = recipe.model.limiter_memory  # the loop hands back only its last limiter
        self._most_steps = max(_BINS_PER_CALL // state.n.size, 1)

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
            finite, n, n_pp, summed = self._legs(schedule.starts[first:end], steps[first:end], first)
            if finite:
                yield self._reached(first + finite, self._state.n, n[:finite], n_pp[:finite], summed[:finite])
            if first + finite < end:
                index = first + finite
                self._explain(index, schedule.starts[index], steps[index], n[finite], n_pp[finite])
            first = end

    def _long_interval(self, index: int) -> Iterator[Saves]:
        clock, whole = self._schedule.starts[index : index + 1], int(self._schedule.steps[index])
        start, total = self._state.n, np.zeros(1)
        for done in range(0, whole, self._most_steps):
            steps = np.array([min(self._most_steps, whole - done)], dtype=np.intp)
            finite, n, n_pp, summed = self._legs(clock, steps, index)
            if not finite:
                self._explain(index, clock[0], steps[0], n[0], n_pp[0])
            self._state, total = self._state_of(n[0], n_pp[0]), total + summed
            clock = self._clocks(clock, steps)[:, -1]
            yield Saves(n[:0], n_pp[:0], [], None, index + (done + int(steps[0])) / whole)
        yield self._reached(index + 1, start, n, n_pp, total)

    def _reached(self, done: int, start: Array, n: Array, n_pp: Array, summed: Array) -> Saves:
        mean = None
        if self._means:
            steps = self._schedule.steps[done - len(n) : done, None, None]
            if self._method != "euler":
                summed += 0.5 * (np.concatenate([start[None], n[:-1]]) - n)
            mean = (
                np.where(steps > 0, summed / np.maximum(steps, 1), n) if not steps.all() else summed / steps
            )
        self._state = self._state_of(n[-1], n_pp[-1])
        return Saves(n, n_pp, [self._state.n_other] * len(n), mean, done, self._state.chi)

    def _state_of(self, n: Array, n_pp: Array) -> State:
        work, state = self._arguments[0], State(n, n_pp, self._state.n_other)
        chi = work.by_size[at.CHI, : len(n), : work.n_sizes]
        return state.after(np.maximum(chi, 0.0)) if work.limiter_memory and chi.max() >= 0 else state

    def _clocks(self, starts: Array, steps: Integers) -> Array:
        """The time after each step of each leg, summed step by step as the numpy engine's clock is."""
        clocks = np.full((len(starts), steps.max() + 1), self._schedule.dt)
        clocks[:, 0] = starts
        return np.cumsum(clocks, axis=1, out=clocks)

    def _legs(self, starts: Array, steps: Integers, first: int) -> tuple[int, Array, Array, Array]:
        count, shape, rows = len(steps), self._state.n.shape, _NO_ROWS
        if self._rows is not None:
            clocks = self._clocks(starts, steps)
            asked = np.arange(clocks.shape[1]) < (steps + (steps > 0) * (self._method != "euler"))[:, None]
            rows = np.zeros(clocks.shape, dtype=np.intp)
            rows[asked] = self._rows(clocks[asked])
        effort = np.array(self._schedule.effort[first : first + count], dtype=float, order="C")
        n, n_pp = (np.empty(count * part.size + LANES) for part in (self._state.n, self._state.n_pp))
        summed = np.zeros(len(n) if self._means else 0)
        finite = advance(*self._arguments, steps, effort, rows, n, n_pp, summed)
        return (
            finite,
            n[:-LANES].reshape(-1, *shape),
            n_pp[:-LANES].reshape(count, -1),
            summed[:-LANES].reshape(-1, *shape),
        )

    def _explain(self, index: int, t: float, steps: int, n: Array, n_pp: Array) -> NoReturn:
        """Repeat a failed leg on the numpy engine, which names the first rate that was not finite."""
        effort, dt = self._schedule.effort[index], self._schedule.dt
        projection.advance(self._system(), self._state, effort, float(t), dt, int(steps), self._method)
        projection.require_finite({"n": n, "n_pp": n_pp, "t": float(t + steps * dt)})
        raise AssertionError("the compiled loop found a value that is not finite outside the state")
