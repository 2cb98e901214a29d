"""Many steps in time, and finding where a run first stopped being finite."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymizer_engine.model import Array, ByGear, State
from pymizer_engine.rates import CHAIN, Known
from pymizer_engine.stepping import METHODS, System


@dataclass(frozen=True, eq=False)
class Schedule:
    """When to save and how hard to fish. Interval i starts at starts[i] and takes steps[i] steps."""

    times: Array
    effort: Array  # time by gear; a row holds until the next
    dt: float
    starts: Array
    steps: NDArray[np.int64]

    @classmethod
    def of(cls, times: Array, effort: Array, dt: float) -> "Schedule":
        """The clock counts whole steps, so it can differ from a saved time by up to dt / 2."""
        starts, steps = [float(times[0])], []
        for time in times[1:].tolist():
            steps.append(max(round((time - starts[-1]) / dt), 0))
            starts.append(starts[-1] + steps[-1] * dt)
        return cls(times, effort, dt, np.array(starts), np.array(steps, dtype=np.int64))


class NonFiniteError(ArithmeticError):
    """`quantity`, a rate or a part of the state, holds `value` at `index` at time `t`."""

    def __init__(self, quantity: str, index: tuple[int, ...], value: float, t: float) -> None:
        super().__init__(quantity, index, value, t)
        self.quantity, self.index, self.value, self.t = quantity, index, value, t


def require_finite(known: Known) -> Known:
    """Raise for the first thing in the chain that is not finite."""
    for key in ("n", "n_pp", *CHAIN):
        if key in known and not np.isfinite(known[key]).all():
            index = tuple(np.argwhere(~np.isfinite(known[key]))[0].tolist())
            raise NonFiniteError(key, index, float(known[key][index]), known["t"])
    return known


def advance(
    system: System, state: State, effort: ByGear, t: float, dt: float, steps: int, method: str
) -> State:
    """The state after `steps` steps at one effort."""
    step, start, clock = METHODS[method], state, t
    with np.errstate(all="ignore"):
        for _ in range(steps):
            state = step(system, state, effort, clock, dt)
            clock += dt
        if not (np.isfinite(state.n).all() and np.isfinite(state.n_pp).all()):
            _retrace(system, start, effort, t, dt, steps, method)
            require_finite({"n": state.n, "n_pp": state.n_pp, "t": clock})
    return state


def _retrace(
    system: System, state: State, effort: ByGear, t: float, dt: float, steps: int, method: str
) -> None:
    """Repeat the steps, checking every rate. Checking only after a failure keeps sound runs fast."""

    def checked_rates(known: Known) -> Any:
        return require_finite(system.rates(known))

    checking = replace(system, rates=checked_rates)
    for _ in range(steps):
        state = METHODS[method](checking, state, effort, t, dt)
        t += dt


def integrate(system: System, state: State, schedule: Schedule, method: str) -> Iterator[State]:
    """The state at each saved time after the first."""
    for effort, t, steps in zip(
        schedule.effort, schedule.starts.tolist(), schedule.steps.tolist(), strict=False
    ):
        state = advance(system, state, effort, t, schedule.dt, steps, method)
        yield state
