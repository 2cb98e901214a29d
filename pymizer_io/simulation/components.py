"""The states of other components, which can be numbers, arrays, or lists of these."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.autodiff.foreign import Foreign
from pymizer_engine.equations.tracing import Traced
from pymizer_engine.rates import Known
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.values import unlabelled, with_data

Advance = Callable[[Known, float], Any]


def components_step(functions: Mapping[str, tuple[str, Advance]], initial: Mapping[str, Any]) -> Advance:
    """From each component's title and dynamics, the function that gives all their next states."""
    if absent := [name for name in functions if name not in initial]:
        raise MizerError(
            f"The components {quoted(absent)} have no initial value. Give one with set_component()."
        )
    # A state that starts with gaps, such as a history that is yet to be filled, may keep them.
    has_gaps = {name for name in functions if not _all_finite(unlabelled(initial[name]))}

    def advanced(name: str, known: Known, dt: float) -> Any:
        title, dynamics = functions[name]
        state = dynamics(known, dt)
        if isinstance(known["n"], (Traced, Foreign)):
            return state
        state = unlabelled(state)
        if state is None or not (name in has_gaps or _all_finite(state)):
            raise MizerError(
                f"{title} returned {state!r:.200} at t = {known['t']:g}. It must return "
                "the new state, finite."
            )
        return state

    return lambda known, dt: {name: advanced(name, known, dt) for name in functions}


def _all_finite(state: Any) -> bool:
    if isinstance(state, Mapping | list | tuple):
        return all(map(_all_finite, state.values() if isinstance(state, Mapping) else state))
    if isinstance(state, float | np.floating) or (isinstance(state, np.ndarray) and state.dtype.kind == "f"):
        return bool(np.isfinite(state).all())
    return True


def labelled_like(state: Any, first: Any) -> Any:
    """A state with the labels of the initial one wherever it has kept its shape, as R's arithmetic would."""
    if isinstance(first, xr.DataArray) and isinstance(state, np.ndarray) and state.shape == first.shape:
        return with_data(first, state)
    if isinstance(first, Mapping) and isinstance(state, Mapping):
        return {key: labelled_like(item, first.get(key)) for key, item in state.items()}
    if isinstance(first, list) and isinstance(state, list) and len(first) == len(state):
        return list(map(labelled_like, state, first))
    return state
