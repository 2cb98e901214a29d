"""Finding what was changed in a run's model after its states were computed.

In R, `sim@params <- ...` keeps the old states beside the new model. Each part that may have been changed is
fitted to one interval, and counts only if all the other intervals then agree too.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress

import numpy as np
from scipy.optimize import root

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, listed
from pymizer_io.model import MizerParams
from pymizer_io.validation.inference import fitted
from pymizer_io.validation.replay import Replay, Stepping

_MOST_STEPS = 100  # in the interval that is fitted, which is rerun several hundred times
_UNCHANGED = 1e-7
_NUDGE = 1e-6
_COLUMNS = ("R_max", "erepro")
_BY_SPECIES = ("catchability", "mu_b", "search_vol", "intake_max", "metab", *_COLUMNS)
_OF_RESOURCE = ("cc_pp", "rr_pp")

Edit = Callable[[Array], MizerParams]


def later_edit(replay: Replay, how: Stepping, index: int) -> str | None:
    """A note on the change to the model that accounts for the whole run. `index` is the interval to fit."""
    times, params = replay.times.tolist(), how.dispatch.params
    index = 0 if how.dispatch.model.limiter_memory else index  # the only one whose limiter is known
    if len(times) < 3 or times[index + 1] - times[index] > _MOST_STEPS * how.dt:
        return None
    if how.dispatch.choices.users:  # a port that is out by a factor would pass for an edit
        return None

    def gap(edit: Edit, change: Array) -> Array:
        return replay.log_gap(index, times[index], how.of(edit(change)))

    for name, edit, change in _proposals(replay, params, index, gap):
        changed = np.abs(change).reshape(len(change), -1).max(axis=1) > _UNCHANGED
        change[~changed] = 0
        if changed.any() and replay.repeats(how.of(edit(change))):
            return (
                f"The run's model was changed after its states were computed. With {name} "
                f"{_described(name, params.species, change, changed)}, as fitted to t = {times[index]:.10g} "
                f"to {times[index + 1]:.10g} alone, all {len(times) - 1} intervals agree. Rates and "
                "yields taken from this run mix the new model with the old states: run the model afresh."
            )
    return None


def _described(name: str, species: Sequence[str], change: Array, changed: Array) -> str:
    if name in _OF_RESOURCE:
        return f"multiplied by {np.exp(change[0]):.6g}"
    if change.ndim == 2:
        return f"of another shape for {listed(compress(species, changed), 20)}"
    factors = (f"{factor:.6g} for {one}" for factor, one in zip(np.exp(change), species, strict=True))
    return f"multiplied by {listed(compress(factors, changed), 20)}"


def _proposals(
    replay: Replay, params: MizerParams, index: int, gap: Callable[[Edit, Array], Array]
) -> Iterator[tuple[str, Edit, Array]]:
    """The simplest first: a factor for each species, then a mortality for each size."""
    raw, n = params.raw, replay.sim.raw.n
    for name in (*_BY_SPECIES, *_OF_RESOURCE):
        if name not in _COLUMNS or name in raw.species_params:
            edit = partial(_scaled, params, name)
            start = np.zeros(1 if name in _OF_RESOURCE else len(params.species))
            yield name, edit, fitted(lambda x, edit=edit: gap(edit, x).ravel(), start)  # type: ignore[misc]
    # Some mortality by size fits any one interval, so a run at rest would prove nothing.
    if np.allclose(n[0], n[-1], rtol=1e-3, atol=0):
        return
    edits: dict[str, Edit] = {"mu_b": lambda more: params.replace(mu_b=raw.mu_b + more)}
    if (fishing := replay.sim.raw.effort[index][:, None] * raw.catchability).any():
        edits = {"selectivity": partial(_reselected, params, fishing)} | edits
    if (more := _mortality(partial(gap, edits["mu_b"]), n[0].shape)) is not None:
        # Under a constant effort the two cannot be told apart.
        if (replay.sim.raw.effort[:-1] == replay.sim.raw.effort[0]).all() and len(edits) == 2:
            edits = {"selectivity or mu_b": edits["mu_b"]}
        yield from ((name, edit, more.copy()) for name, edit in edits.items())


def _scaled(params: MizerParams, name: str, logarithms: Array) -> MizerParams:
    factors = np.exp(np.clip(logarithms, -50, 50))
    if name in _COLUMNS:
        table = params.raw.species_params
        return params.replace(species_params=table.assign(**{name: table[name] * factors}))
    by_row = name not in ("catchability", *_OF_RESOURCE)
    return params.replace(**{name: getattr(params.raw, name) * (factors[:, None] if by_row else factors)})


def _reselected(params: MizerParams, fishing: Array, more: Array) -> MizerParams:
    """Each species' main gear is made to cause `more` mortality. `fishing` is by gear and species."""
    selectivity, species = params.raw.selectivity.copy(), np.flatnonzero(fishing.any(axis=0))
    gears = fishing.argmax(axis=0)[species]
    selectivity[gears, species] += more[species] / fishing[gears, species, None]
    return params.replace(selectivity=selectivity)


def _mortality(gap: Callable[[Array], Array], shape: tuple[int, ...]) -> Array | None:
    """The added mortality, by species and size, that closes the gap.

    A species answers mostly to its own mortality, so one run for each size gives rough slopes for all.
    """
    start = np.zeros(shape)
    first = gap(start)
    slopes = np.stack([gap(start + nudge) - first for nudge in _NUDGE * np.eye(shape[1])], axis=-1) / _NUDGE
    inverse = np.linalg.pinv(slopes * (first != 0)[:, None, :], 1e-7)
    options = {"fatol": 1e-11, "maxiter": 80, "line_search": None, "jac_options": {"alpha": -1}}
    try:
        found = root(
            lambda x: (inverse @ gap(x)[..., None])[..., 0], start, method="broyden1", options=options
        )
    except (ValueError, OverflowError, MizerError):
        return None
    return found.x if np.isfinite(found.x).all() else None
