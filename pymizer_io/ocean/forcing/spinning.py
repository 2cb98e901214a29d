"""Spin-up: letting a model settle under the first years of its forcing."""

from collections import deque
from typing import Any

from pymizer_io.ensemble.preparing import spin_up_schedule
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.simulation import backends
from pymizer_io.simulation.effort import effort_by_gear, effort_table, varies_in_time
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.simulation.schedule import DEFAULT_DT, method_name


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
