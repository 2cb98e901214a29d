"""`project_simple`: a number of steps from a given state, with nothing saved on the way."""

from functools import partial
from typing import Any

from pymizer_engine.projection import advance
from pymizer_io.arguments import number, whole_number
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.slots import SIM_SLOTS
from pymizer_io.simulation.components import labelled_like
from pymizer_io.simulation.effort import effort_by_gear
from pymizer_io.simulation.engine_model import note_old_limiter
from pymizer_io.simulation.projecting import planned
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.instants import instants_of
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.simulation.schedule import method_name


def project_simple(
    params: MizerParams,
    n: Any = None,
    n_pp: Any = None,
    n_other: Any = None,
    effort: Any = None,
    t: float | None = None,
    dt: float = 0.1,
    steps: int = 1,
    *,
    method: str = "euler",
    **extra: Any,
) -> dict[str, Any]:
    """Return `n`, `n_pp` and `n_other` after `steps` steps, and `rates` before the last. R: project_simple.

    What is left out comes from the model. It suits a loop that chooses the effort as it goes. Van Leer's
    limiter is returned as `n.attrs["chi"]`, as in R, so handing `n` back continues the run exactly.
    """
    dispatch, state = Dispatch(require_params(params), extra), state_of(params, n, n_pp, n_other)
    note_old_limiter(params)
    if (chi := getattr(n, "attrs", {}).get("chi")) is not None:
        state = state.after(axes_of(params).plain(chi, ("species", "w"), 'n.attrs["chi"]'))
    method, effort, dt = method_name(method), effort_by_gear(params, effort), number(dt, "dt", positive=True)
    count = whole_number(steps, "steps")
    start = dispatch.first_time if t is None else number(t, "t")
    planned(params, dispatch, effort, count * dt, dt, count * dt, start, method, 0)  # forcing must cover it
    state = dispatch.guarded(partial(advance, dispatch.system, state, effort, start, dt, count - 1, method))
    last = start
    for _ in range(count - 1):
        last += dt  # summed as the run's own clock is, since forcing is chosen by it
    rates = instants_of(params, t=last, effort=effort, **state._asdict()).all_rates(dispatch)
    state = dispatch.guarded(partial(advance, dispatch.system, state, effort, last, dt, 1, method))
    labelled = {
        name: axes_of(params).label(getattr(state, name), slot.dims[1:], name, slot.long_name, slot.units)
        for name, slot in SIM_SLOTS.items()
        if name in ("n", "n_pp")
    }
    if state.chi is not None:
        labelled["n"].attrs["chi"] = state.chi
    return labelled | {"n_other": labelled_like(state.n_other, params.raw.initial_n_other), "rates": rates}
