"""Working out what a saved run does not record: its step, an effort lost in appending, held reproduction.

Each search proposes; a proposal counts only if the whole saved state then agrees to the tolerance.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.simulation.rates.state import known_at_saved
from pymizer_io.steady_states.settling import with_all_but_fish_held
from pymizer_io.validation.replay import Replay, Stepping

_USUAL_STEPS = (1, 0.5, 0.25, 0.2, 0.1, 1 / 12, 0.05)
_SHORTEST_STEP = 0.001
_MOST_STEPS = 5000
_MOST_ROUNDS = 12


def closest_step(replay: Replay, index: int, clock: float, how: Stepping, methods: Iterable[str]) -> Stepping:
    """The method and step that come closest over one interval."""
    found = [_closest_for(replay, index, clock, replace(how, method=method)) for method in methods]
    return min(found, key=lambda pair: pair[0])[1]


def _closest_for(replay: Replay, index: int, clock: float, how: Stepping) -> tuple[float, Stepping]:
    span, order = replay.times[index + 1] - clock, 1 if how.method == "euler" else 2
    if span <= 0:
        return np.inf, how
    most = max(1, min(_MOST_STEPS, round(span / _SHORTEST_STEP)))

    def taking(steps: int) -> Stepping:
        # Saved times are rounded, so a step that is nearly one over a whole number is taken to be that.
        dt, per_year = span / steps, max(round(steps / span), 1)
        return replace(how, dt=1 / per_year if abs(dt * per_year - 1) < 1e-9 else dt)

    @cache
    def misfit(steps: int) -> Array:
        return replay.misfit(index, clock, taking(steps))

    def size(steps: int) -> float:
        return float(np.linalg.norm(misfit(steps)))

    tried = {min(max(round(span / dt), 1), most) for dt in _USUAL_STEPS} | {min(2, most)}
    while 1 < len(tried) < 20:
        # The error of a scheme is about proportional to dt ** order, so two tries point to the true step.
        best, second = sorted(tried, key=size)[:2]
        slope = misfit(second) - misfit(best)
        if size(best) < replay.tolerance or not slope.any():
            break
        power = best**-order - (misfit(best) @ slope) / (slope @ slope) * (second**-order - best**-order)
        steps = min(max(round(power ** (-1 / order)), 1) if power > 0 else 4 * best, most)
        if steps in tried:
            break
        tried.add(steps)
    best = min(tried, key=size)
    return size(best), taking(best)


def fitted_effort(replay: Replay, index: int, clock: float, how: Stepping) -> Stepping:
    """The effort that comes closest over one interval."""
    start = np.nan_to_num(replay.sim.raw.effort[index + 1])
    if not start.size:
        return how
    effort = fitted(lambda x: replay.misfit(index, clock, replace(how, effort=x)), start)
    return replace(how, effort=np.where(np.abs(effort) < 1e-12, 0.0, effort))


def held_as_in_steady(replay: Replay, how: Stepping) -> Stepping:
    """The model as mizer's steady() runs it: recruitment, components and perhaps resource held."""
    params = how.dispatch.params
    raw, clock = params.raw, float(replay.times[0])
    resource_is_held = (replay.sim.raw.n_pp == replay.sim.raw.n_pp[0]).all()
    start = how.dispatch.compute(known_at_saved(replay.sim, 0), ["rdd"])["rdd"]

    def holding(change: Array) -> Stepping:
        held = with_all_but_fish_held(params, start * (1 + change))
        if not resource_is_held:
            held = held.replace(resource_dynamics=raw.resource_dynamics)
        return how.of(held)

    # steady() retunes reproduction when it ends, so the recruitment that it held is not saved.
    return holding(fitted(lambda x: replay.misfit(0, clock, holding(x)), np.zeros_like(start)))


def fitted(misfit: Callable[[Array], Array], start: Array) -> Array:
    """Gauss-Newton, which needs few runs as the misfit is nearly linear. It stops when no longer gaining."""
    best, gap = start, misfit(start)
    for _ in range(_MOST_ROUNDS):
        nudges = 1e-6 * np.maximum(np.abs(best), 1)
        slopes = np.transpose([misfit(best + nudge) - gap for nudge in np.diag(nudges)]) / nudges
        tried = best - np.linalg.lstsq(slopes, gap, rcond=None)[0]
        left = misfit(tried)
        if not np.linalg.norm(left) < 0.9 * np.linalg.norm(gap):
            break
        best, gap = tried, left
    return best
