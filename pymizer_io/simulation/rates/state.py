"""The state at which rates are computed, from a model's initial values and a user's arguments."""

from collections.abc import Mapping
from typing import Any

from pymizer_engine.model import State
from pymizer_engine.rates import Known
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim
from pymizer_io.simulation.effort import effort_by_gear


def state_of(params: MizerParams, n: Any = None, n_pp: Any = None, n_other: Any = None) -> State:
    """The model's initial state, with any part that is given put in its place."""
    raw, axes = params.raw, axes_of(params)
    if n_other is not None and (not isinstance(n_other, Mapping) or set(n_other) != set(raw.initial_n_other)):
        components = quoted(raw.initial_n_other) or "none"
        raise MizerError(f"n_other must map each of the model's components ({components}) to its state.")
    return State(
        raw.initial_n if n is None else axes.plain(n, ("species", "w"), "n"),
        raw.initial_n_pp if n_pp is None else axes.plain(n_pp, ("w_full",), "n_pp"),
        raw.initial_n_other if n_other is None else n_other,
    )


def known_at(
    params: MizerParams, n: Any = None, n_pp: Any = None, n_other: Any = None, t: Any = 0, effort: Any = None
) -> Known:
    """What the chain of rates starts from."""
    return state_of(params, n, n_pp, n_other)._asdict() | {
        "t": number(t, "t"),
        "effort": effort_by_gear(params, effort),
    }


def saved_state(sim: MizerSim, index: int) -> State:
    raw = sim.raw
    return State(raw.n[index], raw.n_pp[index], {name: states[index] for name, states in raw.n_other.items()})


def known_at_saved(sim: MizerSim, index: int) -> Known:
    """What the chain of rates starts from at one saved time, with that time's own effort."""
    return saved_state(sim, index)._asdict() | {
        "t": float(sim.raw.time[index]),
        "effort": sim.raw.effort[index],
    }
