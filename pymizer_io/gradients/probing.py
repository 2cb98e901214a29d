"""Making sure that a differentiated parameter changes the model as its setter does, or refusing it."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from pymizer_engine.model import Array, State
from pymizer_engine.rates import CHAIN
from pymizer_io.ensemble.variations import Change, with_changes
from pymizer_io.errors import MizerError, quoted, unheard
from pymizer_io.gradients.following import Follower
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of

_STEPWISE = {
    **dict.fromkeys(["w_min", "l_min", "w_max", "l_max"], "it only chooses a size bin"),
    "w_pp_cutoff": 'it only chooses a size bin. Vary "cc_pp"',
    **dict.fromkeys(["knife_edge_size", "knife_edge_length"], "a knife edge is a step. Use a sigmoid"),
    **dict.fromkeys(["ppmr_min", "ppmr_max"], "the edge of a box kernel is a step. Use a smooth kernel"),
}
_NUDGE = 1e-3
_MOST_TIMES = 7


def follower_for(params: MizerParams, changes: Sequence[Change], times: Array) -> Follower:
    """What follows these entries, checked against the setters near their values, at some of these times."""
    for parameter, where, values in changes:
        if parameter.name in _STEPWISE:
            raise MizerError(
                f'vary: "{parameter.name}" has no useful derivative: {_STEPWISE[parameter.name]}.'
            )
        if parameter.home == "level" and not values[where].all():
            raise MizerError(
                'vary: "reproduction_level" has no derivative at 0, where R_max is infinite. Raise it with '
                "set_beverton_holt()."
            )
    # The golden ratio spreads the times over the run and over the seasons alike.
    times = times[np.unique((np.arange(_MOST_TIMES) * 0.618034 % 1 * len(times)).astype(int))]
    if follower := _checked(params, changes, times):
        return follower
    with unheard():
        alone = [each for each in changes if not _checked(params, [each], times)]
    raise MizerError(
        f"vary: {quoted(each.parameter.name for each in alone or changes)} cannot be differentiated "
        f"{'' if alone else 'together '}in this model: the setter also changes something that JAX does not "
        "follow, such as a size limit, a function of your own or a table of an extension. Vary the arrays "
        "themselves, or use project_ensemble() or fit(), which can take differences."
    )


def _nudged(changes: Sequence[Change], seed: int) -> list[Change]:
    """Each value a little lower, or above 0. A setter that is given no change recalculates nothing."""
    random = np.random.default_rng(seed)
    shares = (_NUDGE * random.uniform(0.2, 1, each.values.shape) for each in changes)
    return [
        each._replace(values=np.where(each.values == 0, share**2, each.values * (1 - share)))
        for each, share in zip(changes, shares, strict=True)
    ]


def _checked(params: MizerParams, changes: Sequence[Change], times: Array) -> Follower | None:
    """The follower of one nudged model, if it arrives at what the setters make of another."""
    follower, others = Follower(with_changes(params, _nudged(changes, 0)), changes), _nudged(changes, 1)
    with unheard(), np.errstate(all="ignore"):
        expected = with_changes(params, others)
        ours = _behaviour(*follower({each.parameter.name: each.values for each in others}), times)
        pairs = zip(ours, _behaviour(Dispatch(expected), state_of(expected), times), strict=True)
        return follower if all(_agree(*pair) for pair in pairs) else None


def _behaviour(dispatch: Dispatch, state: State, times: Array) -> Iterator[Any]:
    """A model's arrays, and its rates and dynamics at a state in which every size of fish is present."""
    model, system = dispatch.model, dispatch.system
    arrays = (getattr(model, field.name) for field in fields(model))
    yield from (each for each in (*arrays, state.n, state.n_pp) if isinstance(each, np.ndarray))
    n = state.n + 1e-3 * (state.n_pp * model.bin_mass).max() / (model.w * model.dw)
    for t in times.tolist():
        known = system.at(state._replace(n=n), np.ones(len(model.catchability)), t)
        state = system.stepped(known, n, 0.1)
        yield from (*(known[key] for key in CHAIN), state.n_pp)
        yield from (state.n_other[name] for name in moving_components(dispatch.params))


def moving_components(params: MizerParams) -> list[str]:
    return [name for name, function in params.raw.other_dynamics.items() if function != "constant_other"]


def _agree(ours: Any, theirs: Any) -> bool:
    """Equal but for rounding, which in a kernel sum goes with the largest entry of the row."""
    ours, theirs = np.atleast_1d(ours, theirs)
    noise = 1e-13 * np.where(np.isfinite(theirs), np.abs(theirs), 0).max(axis=-1, keepdims=True, initial=0)
    return bool(np.isclose(ours, theirs, 1e-9, noise, equal_nan=True).all())
