"""A run in equal periods, for as long as the caller keeps asking."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pymizer_engine.model import Array, State
from pymizer_engine.projection import Schedule
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, notice
from pymizer_io.limits import check_run_memory
from pymizer_io.simulation import backends
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.simulation.schedule import DEFAULT_DT, method_name

_MOST_STEPS = 1e8  # in one period


def step_of(dispatch: Dispatch, dt: Any) -> float:
    """As in `project`: 0.1 by default, or the step that meets every record of attached forcing."""
    if dt is None:
        return (dispatch.forcing.defaults() if dispatch.forcing else {}).get("dt", DEFAULT_DT)
    return number(dt, "dt", positive=True)


def steps_in(years: Any, what: str, dt: float) -> int:
    years = number(years, what, positive=True)
    if years / dt > _MOST_STEPS:
        raise MizerError(f"{what} = {years:g} years would take {years / dt:.1e} steps. Use a larger dt.")
    if not (steps := round(years / dt)) or abs(years - steps * dt) > 1.5e-8:
        raise MizerError(
            f"{what} = {years:g} is no whole number of steps of dt = {dt:g}. Change one of them."
        )
    return steps


def has_forcing_until(dispatch: Dispatch, years: float) -> bool:
    """Whether a run can be this long, which without forcing it always can."""
    try:
        if dispatch.forcing:
            dispatch.forcing.rows(np.array([dispatch.first_time + years]))
    except MizerError:
        return False
    return True


@dataclass(frozen=True)
class Periods:
    count: int
    years: float  # the length of each
    steps: int  # in each
    dt: float
    method: str
    rewinds: bool = False  # whether the clock goes back to its start for every period

    @classmethod
    def of(cls, dispatch: Dispatch, t_max: Any, years: Any, what: str, dt: float, method: str) -> "Periods":
        """Periods of `years`, which the user knows as `what`."""
        t_max, years = number(t_max, "t_max", positive=True), number(years, what, positive=True)
        if t_max < years:
            raise MizerError(
                f"t_max = {t_max:g} is shorter than one period of {what} = {years:g}. Raise t_max."
            )
        steps, width = steps_in(years, what, dt), len(dispatch.params.species) + len(dispatch.params.gears)
        check_run_memory(8 * (8 + width) * t_max / dt, f"A search of {t_max / dt:.3g} steps (lower t_max)")
        periods = cls(int(t_max / years + 1e-10), years, steps, dt, method_name(method))
        if not has_forcing_until(dispatch, periods.count * years):
            notice(
                f"The forcing ends before t_max = {t_max:g} years are up, so its first {years:g} years are "
                'repeated. For the clock to run on, lower t_max, or attach it with beyond="hold" or "cycle".'
            )
            return replace(periods, rewinds=True)
        return periods

    def run(self, dispatch: Dispatch, backend: str) -> tuple[str, Iterator[tuple[float, State]]]:
        """The path taken, and for each step the time at which it starts and the state after it."""
        self.check_forcing(dispatch, 1)
        schedule = self._schedule(dispatch, self.count)
        path, states = backends.states(dispatch, state_of(dispatch.params), schedule, self.method, backend)
        return path, zip(schedule.starts, states, strict=False)

    def check_forcing(self, dispatch: Dispatch, done: int) -> None:
        """Speak of any record that the first periods skip or wrap around to."""
        if dispatch.forcing:
            dispatch.forcing.check_run(self._schedule(dispatch, 1 if self.rewinds else done), self.method)

    def _schedule(self, dispatch: Dispatch, count: int) -> Schedule:
        firsts = dispatch.first_time + np.arange(count) * (0.0 if self.rewinds else self.years)
        starts: Array = np.append(firsts[:, None] + np.arange(self.steps) * self.dt, firsts[-1] + self.years)
        efforts = np.tile(dispatch.params.raw.initial_effort, (len(starts), 1))
        times: Array = np.arange(len(starts), dtype=float) * self.dt
        return Schedule(times, efforts, self.dt, starts, np.ones(len(starts) - 1, dtype=np.int64))
