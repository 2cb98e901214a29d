"""What a member goes through before its run: a steady state, a spin-up, or both."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_io.arguments import number, one_of
from pymizer_io.ensemble.members import Member
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.schedule import schedule_of
from pymizer_io.steady_states.finders import settled


def settle_name(settle: Any) -> str | None:
    """The argument `settle` as None, "find" or "tune"."""
    if settle is None or isinstance(settle, bool | np.bool_):
        return "find" if settle else None
    return one_of(settle, "settle", ("find", "tune"))


@dataclass(frozen=True)
class Preparation:
    settle: str | None
    method: str
    backend: str

    def member(self, params: MizerParams, schedule: Schedule) -> Member:
        """The member, starting from its steady state at the first effort if it is to be settled."""
        if self.settle:
            effort, tune = schedule.effort[0], self.settle == "tune"
            params = settled(
                params, effort, tune=tune, dt=schedule.dt, method=self.method, backend=self.backend
            )
        return Member(params, schedule)


def spin_up_schedule(
    dispatch: Dispatch, years: Any, cycle: Any, start: float, effort: Array, dt: float, method: str
) -> Schedule:
    """One interval for each turn through the cycle, every one on the same clock."""
    years, cycle = number(years, "The spin-up's years", positive=True), number(cycle, "cycle", positive=True)
    turns = round(years / cycle)
    if abs(turns * cycle - years) > 1e-9 * years or turns > 1e6:
        raise MizerError(
            f"A spin-up of {years:g} years must be a whole number of cycles of {cycle:g}, a million at most."
        )
    once = schedule_of(dispatch.params, 0, cycle, dt, cycle, start)
    if dispatch.forcing:
        dispatch.forcing.check_run(once, method)
    starts = np.full(turns + 1, once.starts[0])
    return Schedule(starts, np.tile(effort, (turns + 1, 1)), once.dt, starts, np.repeat(once.steps, turns))


def after_spin_up(dispatch: Dispatch, run: Schedule, years: Any, cycle: Any, method: str) -> Schedule:
    """The run, preceded by `years` at its first effort under its first `cycle` years of forcing."""
    if number(years, "spin_up") == 0:
        return run
    spin = spin_up_schedule(dispatch, years, cycle, run.times[0], run.effort[0], run.dt, method)
    turns = len(spin.steps)
    times, effort, starts = (
        np.concatenate([getattr(spin, name)[:turns], getattr(run, name)])
        for name in ("times", "effort", "starts")
    )
    return Schedule(times, effort, run.dt, starts, np.concatenate([spin.steps, run.steps]))
