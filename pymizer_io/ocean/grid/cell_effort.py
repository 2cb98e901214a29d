"""Effort that may differ from cell to cell: for each gear a number, a series or a map."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.forcing import SLACK
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, quoted, suggestion, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.ocean.forcing.spans import span_of, starts_of
from pymizer_io.ocean.grid.cell_forcing import Gridded
from pymizer_io.ocean.reading.effort import read_effort_map
from pymizer_io.ocean.reading.horizontal.matching import on_grid
from pymizer_io.simulation.effort import effort_by_gear, effort_table, varies_in_time

MAP_SUFFIXES = (".nc", ".zarr")


def has_maps(effort: Any) -> bool:
    if isinstance(effort, str | os.PathLike):
        return Path(effort).suffix.lower() in MAP_SUFFIXES
    if isinstance(effort, Mapping):
        return any(isinstance(each, xr.DataArray) and has_maps(each) for each in effort.values())
    if not isinstance(effort, xr.DataArray):
        return False
    placed = any(name in effort.coords and effort[name].ndim for name in ("lat", "lon"))
    return placed or effort.ndim > 2 or bool({"lat", "lon", "y", "x"} & set(effort.dims))


@dataclass(frozen=True)
class Efforts:
    """Record k holds from times[k] until the next, and the last until `end` if that is known.

    With no `times`, the one record always holds.
    """

    gears: list[str]
    arrays: list[xr.DataArray]  # for each gear: over time, and over the grid if it is a map
    rows: np.ndarray  # [record, gear]: where in the gear's array the record is
    times: np.ndarray | None = None
    end: float | None = None

    @classmethod
    def of(cls, params: MizerParams, effort: Any, bounded: bool = False) -> "Efforts":
        """If `bounded`, the last row of a table holds for as long as the one before it."""
        if isinstance(effort, Efforts):
            return effort
        arrays = [
            _over_time(each, gear) for gear, each in zip(params.gears, _by_gear(params, effort), strict=True)
        ]
        spans = [_span(each, gear, bounded) for gear, each in zip(params.gears, arrays, strict=True)]
        timed = [starts for starts, _ in spans if starts is not None]
        if not timed:
            return cls(params.gears, arrays, np.zeros((1, len(arrays)), int))
        end = min((end for _, end in spans if end is not None), default=None)
        times = np.unique(np.concatenate(timed))
        times = times[(times >= max(each[0] for each in timed)) & (times < (np.inf if end is None else end))]
        if not times.size:
            raise MizerError("effort: the gears have no time in common. Give them the same years.")
        rows = [
            np.searchsorted([-np.inf] if starts is None else starts, times, "right") - 1
            for starts, _ in spans
        ]
        return cls(params.gears, arrays, np.transpose(rows), times, end)

    @property
    def maps(self) -> bool:
        return any(each.ndim > 1 for each in self.arrays)

    def check_covers(self, start: float, end: float) -> None:
        if self.times is not None and (start < self.times[0] - SLACK or end > (self.end or np.inf) + SLACK):
            until = f"to {self.end:.8g}" if self.end else "on"
            raise MizerError(
                f"The effort runs from {self.times[0]:.8g} {until}, but is needed from {start:.8g} to "
                f"{end:.8g}. Give effort for those years, or run others."
            )

    def since(self, start: float) -> "Efforts":
        """From the record that holds at `start`."""
        if self.times is None:
            return self
        self.check_covers(start, start + 10 * SLACK)
        first = int(np.searchsorted(self.times, start + SLACK)) - 1
        times = np.r_[start, self.times[first + 1 :]]
        return replace(self, rows=self.rows[first:], times=times if len(times) > 1 or self.end else None)

    def held_at(self, time: float) -> "Efforts":
        return replace(self, rows=self.since(time).rows[:1], times=None, end=None)

    def table(self) -> Any:
        """As `project` takes effort. With maps, each record's number stands in for its efforts."""
        values = np.empty(self.rows.shape)
        for gear, array in enumerate(self.arrays):
            values[:, gear] = np.arange(len(values)) if self.maps else array.values[self.rows[:, gear]]
        if self.times is None:
            return values[0]
        if self.end is None:
            return pd.DataFrame(values, self.times, self.gears)
        return pd.DataFrame([*values, values[-1]], [*self.times, self.end], self.gears)

    def on(self, grid: Gridded) -> list[xr.Variable]:
        """Each gear's effort, still unread, with its cells in the grid's order."""
        found = []
        for gear, array in zip(self.gears, self.arrays, strict=True):
            fitted = (
                on_grid(array, grid.series, list(grid.sizes))
                if set(array.dims) <= {"time", *grid.sizes}
                else None
            )
            if fitted is None:
                raise MizerError(
                    f'The effort of "{gear}" is on another grid than the forcing: it has {_extent(array)}, '
                    "and the "
                    f"forcing {_extent(grid.series)}. Regrid it to the forcing's cells."
                )
            found.append(fitted.variable)
        return found

    def blocks(self, grid: Gridded, cells: np.ndarray, records: np.ndarray) -> Iterator[np.ndarray]:
        """[1, gear, cell] for each of these records."""
        arrays, missing = self.on(grid), np.zeros(len(cells), bool)
        for rows in self.rows[records]:
            maps = [
                each.isel(time=row).load().set_dims(grid.sizes)
                for each, row in zip(arrays, rows, strict=True)
            ]
            values = np.array([each.values.ravel()[cells] for each in maps], float)
            for gear, cell in np.argwhere((values < 0) | np.isinf(values))[:1]:
                raise MizerError(
                    f'effort is {values[gear, cell]:g} for gear "{self.gears[gear]}". It must be 0 or more, '
                    "and finite."
                )
            missing |= np.isnan(values).any(axis=0)
            yield np.nan_to_num(values)[None]
        if missing.any():
            warn(
                f"{missing.sum()} of {len(cells)} cells lack effort for some gear or time. It is taken as 0 "
                "there."
            )


def _by_gear(params: MizerParams, effort: Any) -> list[Any]:
    gears = params.gears
    if not has_maps(effort):
        if not varies_in_time(effort):
            return list(effort_by_gear(params, effort))
        times, values = effort_table(params, effort)
        return [pd.Series(column, times) for column in values.T]
    if isinstance(effort, str | os.PathLike):
        return [read_effort_map(effort, gear) for gear in gears]
    if isinstance(effort, xr.DataArray):
        if "gear" not in effort.coords and "gear" not in effort.dims:
            return [effort] * len(gears)
        effort = effort if "gear" in effort.dims else effort.expand_dims("gear")
        labels = effort["gear"].values if "gear" in effort.coords else gears
        if not len(labels) == len(set(labels)) == effort.sizes["gear"]:
            raise MizerError(f"effort must have each of the model's gears once: {quoted(gears)}.")
        effort = {label: effort.isel(gear=i, drop=True) for i, label in enumerate(labels)}
    named = {str(gear): each for gear, each in effort.items()}
    for gear in (gear for gear in named if gear not in gears):
        raise MizerError(f'effort: gear "{gear}" is not in the model. {suggestion(gear, gears)}')
    if absent := [gear for gear in gears if gear not in named]:
        raise MizerError(f"effort has nothing for {quoted(absent)}. Add it, with 0 for no fishing.")
    return [named[gear] for gear in gears]


def _over_time(effort: Any, gear: str) -> xr.DataArray:
    if isinstance(effort, pd.Series):
        effort = xr.DataArray(effort.to_numpy(float), {"time": effort.index.to_numpy()})
    elif not isinstance(effort, xr.DataArray):
        effort = xr.DataArray(number(effort, f'The effort of "{gear}"'))
    effort = effort.rename(year="time") if "year" in effort.dims else effort
    if "time" in effort.dims:
        return effort
    return effort.drop_vars(["time", "time_start", "time_end"], errors="ignore").expand_dims("time")


def _span(effort: xr.DataArray, gear: str, bounded: bool) -> tuple[np.ndarray | None, float | None]:
    """When each record starts, and when the last ends. Plain years are the labels of a table's rows."""
    if "time" not in effort.coords or effort["time"].dtype.kind not in "iuf" or "time_end" in effort.coords:
        edges = span_of(effort, f'effort of "{gear}"').edges
        return (None, None) if edges is None else (edges[:-1], float(edges[-1]))
    labels = effort["time"].values.astype(float)
    if not (labels.size and np.isfinite(labels).all() and (np.diff(labels) > 0).all()):
        raise MizerError(f'The times of the effort of "{gear}" must increase. Sort it with .sortby("time").')
    starts = starts_of(labels, f'effort of "{gear}"')
    return starts, starts[-1] + (starts[-1] - starts[-2] if len(starts) > 1 else 1.0) if bounded else None


def _extent(array: xr.DataArray | xr.Dataset) -> str:
    sizes = " by ".join(f"{size} {dim}" for dim, size in array.sizes.items() if dim not in ("time", "realm"))
    known = [name for name in ("lat", "lon") if name in array.coords]
    return sizes + "".join(
        f", {name} {float(array[name].min()):g} to {float(array[name].max()):g}" for name in known
    )
