"""MizerSim: a run."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError, quoted, suggestion
from pymizer_io.model.axes import Axes
from pymizer_io.model.checks import checked
from pymizer_io.model.params import Immutable, MizerParams, Raw, require_params
from pymizer_io.model.show import facts_of_sim, html_of, text_of
from pymizer_io.model.slots import SIM_SLOTS
from pymizer_io.model.values import detached, sealed

P = ParamSpec("P")
Result = TypeVar("Result")


class MizerSim(Immutable):
    """A run: its model, and its state and effort at each saved time.

    Get one from `project` or `read`; the constructor is private. `sim.raw.<slot>` is a slot without
    labels, and `sim.raw.time` the saved times.
    """

    params: MizerParams
    raw: Raw
    _axes: Axes
    _carried: Any  # as in MizerParams

    def __init__(
        self,
        params: MizerParams,
        *,
        time: Any,
        n: Any,
        n_pp: Any,
        effort: Any,
        n_other: Mapping[str, Sequence[Any]],
        sim_params: Mapping[str, Any],
        carried: Any = None,
    ) -> None:
        """Arrays that are already read-only and C-ordered are kept without a copy."""
        time = sealed(numbers(time, "time"))
        if time.ndim != 1 or not time.size or not np.isfinite(time).all() or (np.diff(time) < 0).any():
            raise MizerError("The saved times of a run must be finite numbers in increasing order.")
        axes = require_params(params)._axes.over(time)
        given = {"n": n, "n_pp": n_pp, "effort": effort, "n_other": n_other, "sim_params": sim_params}
        stored = {name: checked(slot, given[name], axes) for name, slot in SIM_SLOTS.items()}
        if uneven := [name for name, states in stored["n_other"].items() if len(states) != len(time)]:
            raise MizerError(
                f"n_other must hold a state for each saved time, and does not for {quoted(uneven)}."
            )
        self.__dict__.update(params=params, raw=Raw(stored | {"time": time}), _axes=axes, _carried=carried)

    def _labelled(self, name: str) -> xr.DataArray:
        slot = SIM_SLOTS[name]
        return self._axes.label(getattr(self.raw, name), slot.dims, name, slot.long_name, slot.units)

    @property
    def time(self) -> xr.DataArray:
        """The saved times, in years."""
        return self._axes.label(self.raw.time, ("time",), "time", "time", "year")

    @property
    def n(self) -> xr.DataArray:
        """Number density of fish, over time, species and w."""
        return self._labelled("n")

    @property
    def n_pp(self) -> xr.DataArray:
        """Number density of the resource, over time and w_full."""
        return self._labelled("n_pp")

    @property
    def effort(self) -> xr.DataArray:
        """Fishing effort, over time and gear; each row holds until the next."""
        return self._labelled("effort")

    @property
    def n_other(self) -> dict[str, Any]:
        """Each other component's states: a DataArray over time, or a list where they are not arrays."""
        return {name: self._over_time(name, states) for name, states in self.raw.n_other.items()}

    def _over_time(self, name: str, states: Sequence[Any]) -> Any:
        numeric = all(
            isinstance(state, float | int | np.number | np.ndarray | xr.DataArray) for state in states
        )
        if not numeric or len({np.shape(state) for state in states}) > 1:
            return detached(states)
        stacked = np.stack([np.asarray(state) for state in states])
        first = states[0]
        if not isinstance(first, xr.DataArray) or "time" in first.dims:
            first = xr.DataArray(stacked[0])
        return xr.DataArray(stacked, {**first.indexes, "time": self.time}, ("time", *first.dims), name)

    @property
    def sim_params(self) -> dict[str, Any]:
        """How the run was made: `method`, `dt`, `flux_limiter` and `backend`, where recorded."""
        return detached(self.raw.sim_params)

    @property
    def convergence(self) -> Any:
        """How the search that returned this run ended, or None."""
        return self.params.convergence

    def replace(self, **slots: Any) -> "MizerSim":
        """Return a copy with these slots, `params` or `time` replaced."""
        current: dict[str, Any] = vars(self.raw) | {"params": self.params}
        for name in slots:
            if name not in current:
                raise MizerError(f'A run has no slot "{name}". {suggestion(name, current)}')
        return MizerSim(**current | slots, carried=self._carried)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.params, vars(self.raw), self._carried)

    def __repr__(self) -> str:
        return text_of("<MizerSim>", facts_of_sim(self))

    def _repr_html_(self) -> str:
        return html_of(repr(self), self.params)


def _restored(params: MizerParams, values: Any, carried: Any) -> MizerSim:
    return MizerSim(params, **values, carried=carried)


Subject = MizerParams | MizerSim


def require_sim(value: object, what: str = "sim") -> MizerSim:
    """`value`, if it is a run."""
    if not isinstance(value, MizerSim):
        raise MizerError(f"{what} must be a MizerSim, not {type(value).__name__}. Make one with project().")
    return value


def params_of(model_or_run: object) -> MizerParams:
    """The model itself, or the model of a run."""
    if isinstance(model_or_run, MizerSim):
        return model_or_run.params
    if isinstance(model_or_run, MizerParams):
        return model_or_run
    raise MizerError(
        f"Expected a MizerParams or a MizerSim, not {type(model_or_run).__name__}. Open a file with read()."
    )


def subject_by_any_name(function: Callable[P, Result]) -> Callable[P, Result]:
    """Let the first argument be named `object`, `params` or `sim`: mizer uses all three, by no rule."""

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Result:
        if not arguments:
            name = next((name for name in ("object", "params", "sim") if name in keywords), "object")
            arguments = (keywords.pop(name, None),)
        return function(*arguments, **keywords)

    return call


def time_indices(sim: MizerSim, time_range: Any = None) -> NDArray[np.intp]:
    """Positions of the saved times from the least to the greatest of `time_range`; None means all."""
    times = sim.raw.time
    if time_range is None:
        return np.arange(len(times))
    if isinstance(time_range, slice):
        ends = (time_range.start, times[0]), (time_range.stop, times[-1])
        time_range = [own if end is None else end for end, own in ends]
    wanted = numbers([time_range] if isinstance(time_range, str) else time_range, "time_range")
    if not wanted.size or not np.isfinite(wanted).all():
        raise MizerError(f"time_range must be a time or several, not {time_range!r}.")
    low, high = wanted.min(), wanted.max()
    slack = 1e-14 * np.abs(times).max()  # saved times keep 15 digits, as in R
    span = f"The run was saved {len(times)} times, from {times[0]:g} to {times[-1]:g}."
    if low < times[0] - slack or high > times[-1] + slack:
        raise MizerError(f"time_range {low:g} to {high:g} reaches outside the run. {span}")
    inside = np.flatnonzero((times >= low - slack) & (times <= high + slack))
    if not inside.size:
        raise MizerError(f"time_range {low:g} to {high:g} holds no saved time. {span}")
    return inside
