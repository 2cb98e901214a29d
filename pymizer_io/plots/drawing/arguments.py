"""The arguments that many plots share."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.arguments import number, numbers
from pymizer_io.errors import MizerError, suggestion, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, Subject
from pymizer_io.plots.drawing.labels import vouched
from pymizer_io.summaries.selection import species_indices

Limits = Sequence[float | None] | None
Range = tuple[float, float]
UNLIMITED: Range = (-np.inf, np.inf)


def range_of(limits: Limits, what: str) -> Range:
    """Lower and upper limit, infinite where the user leaves one open with None or NaN."""
    if limits is None:
        return UNLIMITED
    pair = numbers(limits, what)
    if pair.shape == (2,):
        low, high = np.where(np.isfinite(pair), pair, UNLIMITED)
        if low < high:
            return float(low), float(high)
    raise MizerError(
        f"{what} must be (lower, upper) in that order, with None for an open end; got {limits!r}."
    )


def log_axes(log: bool | str | None, log_x: bool, log_y: bool) -> tuple[bool, bool]:
    """Whether x and y are logarithmic. `log` overrides the other two. R: parsePlotLog."""
    if log is None:
        return bool(log_x), bool(log_y)
    if isinstance(log, bool | np.bool_):
        return False, bool(log)
    if not isinstance(log, str) or not re.fullmatch("[xy]*", log):
        raise MizerError(f'log must be "x", "y", "xy", "", True or False, not {log!r}.')
    return "x" in log, "y" in log


def names_in(given: Any) -> list[str]:
    """One name, several or None, as a list."""
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "ndim", True)
    return [str(name) for name in given] if several else [str(np.asarray(given))]


def species_named(params: MizerParams, species: Any) -> list[str]:
    """The names that a `species` argument selects, at least one. See `valid_species_arg`."""
    return [params.species[i] for i in species_indices(params, species, error_on_empty=True)]


def chosen(given: Any, available: Sequence[str]) -> list[str]:
    """The `available` names that were asked for, or all for None. As in R, a wrong name only warns."""
    if given is None:
        return list(available)
    wanted = names_in(given)
    faults = [
        f'There is no species "{name}". {suggestion(name, available)}'
        for name in wanted
        if name not in available
    ]
    if len(faults) == len(wanted):
        raise MizerError(faults[0] if faults else "No species was chosen. Name at least one.")
    for fault in faults:
        warn(fault)
    return [name for name in available if name in wanted]


def times_shown(subject: Subject, time_range: Any) -> dict[str, Any]:
    """The `time_range` keyword for a getter: a run's last time by default, and none for a model."""
    if isinstance(subject, MizerSim):
        return {"time_range": subject.raw.time[-1] if time_range is None else time_range}
    if time_range is not None:
        raise MizerError("time_range needs a run, and this is a model. Make a run with project().")
    return {}


def variable_of(data: Any, variable: str) -> xr.DataArray:
    """A Dataset's variable of that name, or the DataArray that was given in its place."""
    if isinstance(data, xr.Dataset):
        if not isinstance(variable, str) or variable not in data.data_vars:
            raise MizerError(
                f'The dataset has no variable "{variable}". {suggestion(variable, data.data_vars)}'
            )
        data = data[variable]
    elif isinstance(data, xr.DataArray):
        data = vouched(data)
    if not isinstance(data, xr.DataArray) or data.dtype.kind not in "fiub" or not data.size:
        raise MizerError(
            f"Expected a Dataset or a DataArray that holds numbers, not this {type(data).__name__}."
        )
    return data


def saved_times(array: xr.DataArray) -> Any:
    times = array["time"].values
    if times.dtype.kind not in "fiu":
        raise MizerError(f"The times must be years, as numbers, and these are {times.dtype}.")
    return times


def at_time(array: xr.DataArray, time: float | None) -> xr.DataArray:
    """The array at the saved time nearest to `time`, or at its last."""
    if time is None:
        return array.isel(time=-1)
    times, time = saved_times(array), number(time, "time")
    if not times.min() - 1e-6 <= time <= times.max() + 1e-6:
        raise MizerError(
            f"time {time:g} is outside the saved times. Choose from {times.min():g} to {times.max():g}."
        )
    return array.isel(time=int(np.abs(times - time).argmin()))
