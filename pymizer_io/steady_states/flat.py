"""A state as one row of numbers: the fish, then the resource, then the components that change."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.model import Array, State
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.params import MizerParams
from pymizer_io.model.values import unlabelled
from pymizer_io.simulation.rates.state import state_of


def is_numeric(state: Any, inside: bool = False) -> bool:
    """Whole numbers `inside` a list are taken for counters or positions, which have no rate of change."""
    plain = isinstance(state, float | int | complex | np.number | np.ndarray | xr.DataArray)
    return plain and np.asarray(state).dtype.kind in ("fc" if inside else "fciu")


def numbers_in(state: Any, inside: bool = False) -> Array:
    """The numbers in a component's state, in one row. Text, flags and other objects hold none."""
    if isinstance(state, Mapping | list | tuple):
        parts = state.values() if isinstance(state, Mapping) else state
        return np.concatenate([np.empty(0), *(numbers_in(part, True) for part in parts)])
    return np.asarray(state).ravel() * 1.0 if is_numeric(state, inside) else np.empty(0)


def _filled(state: Any, values: Iterator[Any], inside: bool = False) -> Any:
    """A component's state with the next of `values` in place of each of its numbers."""
    if isinstance(state, Mapping):
        return {key: _filled(part, values, True) for key, part in state.items()}
    if isinstance(state, list | tuple):
        return [_filled(part, values, True) for part in state]
    if not is_numeric(state, inside):
        return state
    return np.array([next(values) for _ in range(np.size(state))]).reshape(np.shape(state))[()]


def changing_components(params: MizerParams) -> list[str]:
    return [name for name, dynamics in params.raw.other_dynamics.items() if dynamics != "constant_other"]


class Flat:
    """The layout of a model's states. Whatever in a component is a gap, or no number, stays as it is."""

    def __init__(self, params: MizerParams) -> None:
        self._first = state_of(params)
        self._others = {
            name: unlabelled(self._first.n_other.get(name)) for name in changing_components(params)
        }
        self._numbers = self._numbers_of(self._others)
        self._known = np.isfinite(self._numbers)
        fish, sizes = self._first.n.size, self._first.n_pp.size
        self.fish, self.resource = slice(0, fish), slice(fish, fish + sizes)
        self.densities, self.components = slice(0, fish + sizes), slice(fish + sizes, None)
        self.start = self.row(self._first)

    def _numbers_of(self, n_other: Mapping[str, Any]) -> Array:
        return np.concatenate([np.empty(0), *(numbers_in(n_other.get(name)) for name in self._others)])

    def row(self, state: State) -> Array:
        if (others := self._numbers_of(state.n_other)).size != self._numbers.size:
            raise MizerError(
                f"A step changes how many numbers the components {quoted(self._others)} hold, so they cannot "
                "be solved for. Pass hold_components=True to keep them as they are."
            )
        return np.concatenate([state.n.ravel(), state.n_pp, others[self._known]])

    def state(self, row: Any) -> State:
        others = self._first.n_other
        if self._others:
            numbers = self._numbers.astype(row.dtype)
            numbers[self._known] = row[self.components]
            values = iter(numbers)
            others = {**others, **{name: _filled(like, values) for name, like in self._others.items()}}
        return State(row[self.fish].reshape(self._first.n.shape), row[self.resource], others)
