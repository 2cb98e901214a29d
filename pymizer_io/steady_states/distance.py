"""How far apart two states of a model are."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pymizer_engine.model import Array, Model, State
from pymizer_engine.rates import Known
from pymizer_engine.summaries import mass_weight
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.simulation.engine_model import engine_model
from pymizer_io.simulation.rates.calling import UserFunction
from pymizer_io.simulation.rates.dispatch import Dispatch, rates_in
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.summaries.subjects import rates_at_start

_TRACE = 1e-8  # of a species' biomass


class Gauge(NamedTuple):
    """A distance in two parts, so that each state of a long run is read only once."""

    read: Callable[[State, Known], Any]
    between: Callable[[Any, Any], float]  # the current reading, then the previous one


def _squared_log_ratio(model: Model, cutoff: Any, current: Array, previous: Array) -> float:
    if not 0 <= (cutoff := number(cutoff, "biomass_share_cutoff")) <= 1:
        raise MizerError(f"biomass_share_cutoff is {cutoff:g}, but a share lies from 0 to 1.")
    # Where growth has stopped, a trace of fish decays for ever, and its logarithm never comes to rest.
    grams = current * mass_weight(model, np.ones_like(model.w))
    both = (current > 0) & (previous > 0) & (grams >= cutoff * grams.sum(axis=1, keepdims=True))
    return float(((np.log(current[both]) - np.log(previous[both])) ** 2).sum())


def _largest_relative_change(current: Array, previous: Array) -> float:
    with np.errstate(divide="ignore", invalid="ignore"):
        change = np.abs((current - previous) / previous).max()
    return np.inf if np.isnan(change) else float(change)


def _rdi(dispatch: Dispatch, state: State) -> Array:
    return rates_at_start(dispatch, ["rdi"], **state._asdict())["rdi"]


def _states(params: MizerParams, **given: Any) -> list[State]:
    for what, state in given.items():
        if not isinstance(state, Mapping) or "n" not in state:
            raise MizerError(f'{what} must be a mapping with the entries "n", "n_pp" and "n_other".')
    return [state_of(params, *(state.get(part) for part in State._fields)) for state in given.values()]


def distance_ss_log_n(
    params: MizerParams,
    current: Mapping[str, Any],
    previous: Mapping[str, Any],
    biomass_share_cutoff: float = _TRACE,
) -> float:
    """Return the sum of squared differences in log N, over sizes with fish in both states.

    Each state is a mapping with "n", "n_pp" and "n_other". A bin that now holds less than the share
    `biomass_share_cutoff` of its species' biomass is left out. R: distanceSSLogN.
    """
    now, before = _states(require_params(params), current=current, previous=previous)
    return _squared_log_ratio(engine_model(params), biomass_share_cutoff, now.n, before.n)


def distance_max_rel_rdi(
    params: MizerParams, current: Mapping[str, Any], previous: Mapping[str, Any]
) -> float:
    """Return the largest relative change in any species' egg production; infinite if one had none before.

    Each state is a mapping with "n", "n_pp" and "n_other". R: distanceMaxRelRDI.
    """
    now, before = _states(require_params(params), current=current, previous=previous)
    dispatch = Dispatch.for_rates(params)
    return _largest_relative_change(_rdi(dispatch, now), _rdi(dispatch, before))


def gauge_of(distance_func: Any, dispatch: Dispatch, extra: Mapping[str, Any]) -> Gauge:
    """The gauge for one of mizer's distance functions, or for a user's, which is also given `extra`."""
    if not callable(distance_func):
        raise MizerError(
            f"distance_func must be a function such as distance_ss_log_n, not {distance_func!r:.80}."
        )
    if distance_func is not distance_ss_log_n and distance_func is not distance_max_rel_rdi:
        return _users_gauge(distance_func, dispatch.params, extra)
    allowed = {"biomass_share_cutoff"} if distance_func is distance_ss_log_n else set()
    if unknown := [name for name in extra if name not in allowed]:
        raise MizerError(
            f"There is no argument {quoted(unknown)}. Check the spelling: further arguments are passed only "
            "to a distance function of your own."
        )
    if distance_func is distance_ss_log_n:
        cutoff = extra.get("biomass_share_cutoff", _TRACE)
        return Gauge(lambda state, known: state.n, partial(_squared_log_ratio, dispatch.model, cutoff))
    return Gauge(lambda state, known: _rdi(dispatch, state), _largest_relative_change)


def _users_gauge(distance_func: Callable[..., Any], params: MizerParams, extra: Mapping[str, Any]) -> Gauge:
    name = getattr(distance_func, "__name__", "distance_func")
    function = UserFunction(params, name, "distance between states", extra, distance_func)

    def between(current: Any, previous: Any) -> float:
        result = function({"t": 0.0}, current=current, previous=previous)
        if np.asarray(result, dtype=object).size == 1:
            value = np.asarray(result)
            if value.dtype.kind in "fiu" and not np.isnan(value).any():
                return float(value.item())
        raise MizerError(f"{function.title} must return one number, and returned {result!r:.80}.")

    return Gauge(lambda state, known: state._asdict() | {"rates": rates_in(known)}, between)
