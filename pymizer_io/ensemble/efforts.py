"""Each member's schedule: the same saved times for all, with the member's own effort."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_io.ensemble.variations import Varied
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.edition import default_effort
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.effort import effort_by_gear


def by_member(effort: Any, gears: Sequence[str]) -> xr.DataArray | None:
    """`effort` as one array if it has dimensions beyond time and gear; None if all members share it."""
    if isinstance(effort, Mapping) and any(isinstance(value, xr.DataArray) for value in effort.values()):
        try:
            arrays = [
                xr.DataArray(value.rename_axis("time") if isinstance(value, pd.Series) else value)
                for value in effort.values()
            ]
            if any("dim_0" in array.dims for array in arrays):
                raise ValueError("an array has no name for its dimension")
            arrays = list(xr.broadcast(*xr.align(*arrays, join="exact")))
        except (TypeError, ValueError) as error:
            raise MizerError(f"effort: the gears' arrays do not fit together ({error}).") from error
        joined = xr.concat([array.reset_coords(drop=True) for array in arrays], "gear")
        effort = joined.assign_coords(gear=list(effort))
    elif not isinstance(effort, xr.DataArray) or effort.dims == ("dim_0", "dim_1"):
        return None
    names = {"year": "time"} if "year" in effort.dims and "time" not in effort.dims else {}
    if "gear" not in effort.dims:
        over_gears = [dim for dim, index in effort.indexes.items() if len(index) and set(index) <= set(gears)]
        names |= dict.fromkeys(over_gears[:1], "gear")
    effort = effort.rename(names)
    if wrong := [dim for dim in effort.dims if dim in ("species", "predator", "prey", "w", "w_full")]:
        raise MizerError(
            f"effort belongs to gears, and cannot be over {quoted(wrong)}. Vary catchability instead."
        )
    if "time" in effort.dims and "time" not in effort.indexes:
        raise MizerError(
            "effort is over time, but its times have no labels. Give them as a coordinate, in years."
        )
    return effort


def stand_in(effort: Varied, params: MizerParams) -> Any:
    """An effort from which `project`'s rules give the members' schedule, and their refusals and notices.

    Over time it holds the number of the row in force, counting rows that change nothing as the one before.
    """
    gears = effort.labels.get("gear", [])
    if not any(isinstance(gear, str) for gear in gears):
        gears = params.gears
    if "time" not in effort.dims:
        return dict.fromkeys(gears, 0.0)
    by_time = np.moveaxis(effort.values, 1 + effort.dims.index("time"), 0)
    by_time = by_time.reshape(len(by_time), -1)
    changes = np.append(True, (by_time[1:] != by_time[:-1]).any(axis=1))
    rows = np.maximum.accumulate(changes * np.arange(len(by_time)))
    return pd.DataFrame(dict.fromkeys(gears, rows), index=pd.Index(effort.labels["time"], name="time"))


@dataclass(frozen=True, eq=False)
class Efforts:
    """`schedules` are by the names of a model's gears. Without `given`, each model keeps its own effort."""

    schedules: dict[tuple[str, ...], Schedule]
    given: bool
    varied: Varied | None

    def part(self, start: int, stop: int) -> "Efforts":
        return replace(self, varied=self.varied and self.varied.part(start, stop))

    def schedule(self, params: MizerParams, index: int) -> Schedule:
        schedule, varied = self.schedules[axes_of(params).gears], self.varied
        if self.given and varied is None:
            return schedule
        if varied is None:
            effort = effort_by_gear(params)
        elif "time" in varied.dims:
            effort = _table(varied, params, index)[schedule.effort[:, 0].astype(int)]
        else:
            effort = effort_by_gear(params, varied.over(index, params, ("gear",), _unnamed(params)))
        return replace(schedule, effort=np.broadcast_to(effort, schedule.effort.shape))


def _unnamed(params: MizerParams) -> Array:
    return np.full(len(params.gears), default_effort())


def _table(varied: Varied, params: MizerParams, index: int) -> Array:
    values = np.moveaxis(varied.values[varied.rows[index]], varied.dims.index("time"), 0)
    table = np.tile(_unnamed(params), (len(values), 1))
    completed = np.where(np.isnan(values), default_effort(), values)
    table[:, varied.places(params, "gear")] = completed.reshape(len(values), -1)
    for row in table[((table < 0) | np.isinf(table)).any(axis=1)][:1]:
        effort_by_gear(params, row)  # refuses it
    return table
