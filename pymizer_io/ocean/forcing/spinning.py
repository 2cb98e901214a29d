"""Spin-up: letting a model settle under the first years of its forcing."""

from collections import deque
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.simulation import backends
from pymizer_io.simulation.effort import effort_by_gear, effort_table, varies_in_time
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.simulation.schedule import DEFAULT_DT, method_name, schedule_of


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
    once = schedule_of(dispatch.params, effort, cycle, dt, cycle, start)
    if dispatch.forcing:
        dispatch.forcing.check_run(once, method)
    starts = np.full(turns + 1, once.starts[0])
    return Schedule(starts, np.tile(effort, (turns + 1, 1)), once.dt, starts, np.repeat(once.steps, turns))


def spin_up(
    params: MizerParams,
    years: float,
    *,
    cycle: float = 1,
    effort: Any = None,
    dt: float | None = None,
    t_start: float | None = None,
    method: str | None = None,
    backend: str = "auto",
) -> MizerParams:
    """Return the model starting from its state after `years` of its first `cycle` years of forcing, repeated.

    The other arguments are those of `project`. Of an effort table, the first row is used, at its time.
    """
    dispatch = Dispatch(require_params(params))
    if dispatch.forcing is None:
        raise MizerError("The model has no forcing to spin up under. Use steady(), or set_forcing first.")
    if varies_in_time(effort):
        t_start, effort = (column[0] for column in effort_table(params, effort))
    start = dispatch.forcing.start if t_start is None else t_start
    dt = dispatch.forcing.defaults().get("dt", DEFAULT_DT) if dt is None else dt
    method = method_name(method or "euler")
    schedule = spin_up_schedule(dispatch, years, cycle, start, effort_by_gear(params, effort), dt, method)
    _, states = backends.states(dispatch, state_of(params), schedule, method, backend)
    last = dispatch.guarded(lambda: deque(states, maxlen=1)[0])
    return params.replace(initial_n=last.n, initial_n_pp=last.n_pp, initial_n_other=last.n_other)
