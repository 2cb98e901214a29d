"""One variable over its files, read a window at a time and reduced over depth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, notice
from pymizer_io.ocean.reading.horizontal import land
from pymizer_io.ocean.reading.horizontal.cells import Grid, find_grid, need_grid
from pymizer_io.ocean.reading.horizontal.matching import same_degrees
from pymizer_io.ocean.reading.horizontal.mesh import with_triangles
from pymizer_io.ocean.reading.lazy import Window
from pymizer_io.ocean.reading.source import File, Surroundings, attribute, close, take
from pymizer_io.ocean.reading.timeline import Timeline, join, read_stamps
from pymizer_io.ocean.reading.vertical import reach
from pymizer_io.ocean.reading.vertical.levels import Depth, Levels, collapse, is_vertical
from pymizer_io.ocean.reading.vertical.terrain import levels_of
from pymizer_io.storage.netcdf.layout import LIBRARY_LOCK

# The most numbers read at once: 16 MB as float64.
_BLOCK = 2_000_000


@dataclass(frozen=True, eq=False)
class Part:
    """The variable in one file. `dims` are time, level and the grid's; the first two may be made up."""

    where: str
    variable: xr.Variable
    around: Surroundings
    dims: tuple[str, ...]
    levels: Levels
    scale: float = 1.0
    offset: float = 0.0
    missing: float | None = None
    # Numbers outside this range are fills that the file did not declare.
    meaningful: tuple[float, float] = (-np.inf, np.inf)
    # If there are any, a 0 is land where the first records of all these are 0 too.
    witnesses: Sequence["Part"] = ()

    def selection(self, rows: Any, window: Window, top_only: bool) -> dict[str, Any]:
        where = {self.dims[0]: rows, **dict(zip(self.dims[2:], window, strict=False))}
        if top_only:
            where[self.dims[1]] = slice(-1, None) if self.levels.order.step == -1 else slice(1)
        return where

    def stored(self, where: dict[str, Any]) -> np.ndarray:
        """Values in the file's units, surface first, NaN on land."""
        order = self.levels.order
        values = take(self.variable, where, self.dims, also_missing=self.missing, valid=True)[:, order]
        dry = land.dry(self.around, where, self.dims, order)
        unusable = (values < self.meaningful[0]) | (values > self.meaningful[1])
        if self.witnesses:
            blank = values == 0
            for other in self.witnesses:
                same = {to: where[dim] for dim, to in zip(self.dims, other.dims, strict=True) if dim in where}
                blank &= take(other.variable, same | {other.dims[0]: slice(1)}, other.dims)[:, order] == 0
            unusable |= blank
        return np.where(unusable if dry is None else unusable | dry, np.nan, values)


@dataclass(frozen=True, eq=False)
class Field:
    name: str
    parts: Sequence[Part]
    timeline: Timeline
    grid: Grid | None
    depth: Depth = "surface"
    integrate: bool = False
    per_cell: bool = False
    hold: bool = False
    needs_floor: bool = False  # whether levels that end above the sea floor are refused
    to_floor: bool = False  # whether a cell that is too shallow for `depth` gives its deepest water
    level: float | None = None  # the depth of a file's only level, if that is not the surface
    # Called on every block that is read; it refuses what cannot be, or mends it.
    check: Any = None

    @property
    def where(self) -> str:
        return self.parts[0].where

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.parts[0].around.sizes[dim] for dim in self.parts[0].dims[2:])

    def blocks(self, records: np.ndarray, window: Window) -> Iterator[np.ndarray]:
        """The records over a window of the grid, in blocks [time, ...] of bounded size."""
        extent = [range(size)[cut] for size, cut in zip(self.shape, window, strict=True)]
        parts = self.timeline.part[records]
        for run in np.split(records, np.flatnonzero(np.diff(parts)) + 1) if len(records) else ():
            part = self.parts[self.timeline.part[run[0]]]
            levels = 1 if self.depth == "surface" else part.levels.count
            step = max(1, _BLOCK // max(1, levels * prod(map(len, extent))))
            try:
                for first in range(0, len(run), step):
                    with LIBRARY_LOCK:
                        block = self._block(
                            part, self.timeline.row[run[first : first + step]], window, extent
                        )
                    yield block
            finally:
                close(file for each in (part, *part.witnesses) for file in each.around.files)

    def _block(self, part: Part, rows: np.ndarray, window: Window, extent: list[range]) -> np.ndarray:
        size = part.levels.count * prod(map(len, extent))
        if self.depth != "surface" and size > _BLOCK and len(extent[0]) > 1:
            halves = extent[0][: len(extent[0]) // 2], extent[0][len(extent[0]) // 2 :]
            cuts = [((slice(h.start, h.stop, h.step), *window[1:]), [h, *extent[1:]]) for h in halves]
            return np.concatenate([self._block(part, rows, *cut) for cut in cuts], axis=1)
        steady = slice(rows[0], rows[-1] + 1) if np.all(np.diff(rows) == 1) else rows
        where = part.selection(steady, window, self.depth == "surface")
        values = self.check(part.stored(where) * part.scale + part.offset, part.where)
        edges = part.levels.interfaces(where) if not isinstance(self.depth, str) else None
        if part.levels.count > 1:
            reach.check_floor(part.levels, where, values[:, -1:], self.depth, self.needs_floor)
        layers, values = values, collapse(values, edges, self.depth, self.integrate)
        if self.to_floor:
            values = np.where(np.isnan(values), collapse(layers, None, "bottom", False), values)
        if self.per_cell:
            cells = np.arange(prod(self.shape)).reshape(self.shape)[window]
            area = need_grid(self.grid, self.where).area(np.ravel(cells)).reshape(np.shape(cells))
            if np.any(np.isfinite(values) & ~(area > 0)):
                raise MizerError(
                    f"{self.where} is per cell, but cell areas are unknown. Add areacello beside it."
                )
            values = values / area
        return np.broadcast_to(values, (len(rows), *values.shape[1:]))

    def read(self, records: np.ndarray, window: Window) -> np.ndarray:
        shape = [len(range(size)[cut]) for size, cut in zip(self.shape, window, strict=True)]
        return np.concatenate([np.empty((0, *shape)), *self.blocks(records, window)])


def open_field(
    files: Sequence[File],
    name: str,
    *,
    calendar: str | None,
    years: tuple[int, int] | None,
    gaps: str,
    stamps: str | None,
    missing_value: float | None,
) -> Field:
    """Lay out a variable over the files that hold it. The others may describe its grid."""
    holders = [file for file in files if name in file.data.variables]
    beside = [file for file in files if file not in holders and _is_static(file)]
    # Thickness that changes with time comes in files of its own, split as the variable's are.
    thick = [file for file in files if file not in (*holders, *beside) and "thkcello" in file.data.variables]
    parts, times, grids = [], [], []
    for file in holders:
        variable, where = file.variables[name], f'{file.label}, "{name}"'
        if variable.size == 0 or variable.dtype.kind not in "iuf":
            raise MizerError(f"{where} holds no numbers. Choose another variable or file.")
        times.append(read_stamps(file, variable, calendar))
        timely = [each for each in thick if _same_times(file, each, times[-1].dim)]
        if thick and not timely and "thkcello" not in file.data.variables:
            notice(f"{thick[0].label} is not used where its times are not those of one file of {name}.")
        around = Surroundings([file, *timely, *beside], {str(dim): n for dim, n in variable.sizes.items()})
        grids.append(find_grid(around, variable, times[-1].dim))
        dims = _dimensions(file, variable, times[-1].dim, grids[-1], where)
        levels = levels_of(around, variable, dims, where)
        parts.append(Part(where, variable, around, dims, levels, missing=missing_value))
        if not same_grid(grids[0], grids[-1]) or (parts[0].levels.count > 1) != (parts[-1].levels.count > 1):
            raise MizerError(f"{where} is not on the grid of {holders[0].label}. Give files of one grid.")
        grids[1:] = []
        close([file])
    timeline = join(times, [file.label for file in holders], years, gaps, stamps)
    return Field(name, parts, timeline, with_triangles(grids[0]), hold=gaps == "hold")


def _same_times(first: File, second: File, dim: str | None) -> bool:
    ours, theirs = (each.data.variables.get(dim) for each in (first, second))
    if ours is None or theirs is None:
        return False
    return ours.equals(theirs) and attribute(ours, "units") == attribute(theirs, "units")


def _is_static(file: File) -> bool:
    return not any(
        size > 1 for dim, size in file.data.sizes.items() if "time" in str(dim).lower() or dim == "t"
    )


def _dimensions(
    file: File, variable: xr.Variable, time: str | None, grid: Grid | None, where: str
) -> tuple[str, ...]:
    rest = [str(dim) for dim in variable.dims if dim != time and dim not in (grid.dims if grid else ())]
    vertical = [dim for dim in rest if is_vertical(dim, file.data.variables.get(dim))]
    level = max(vertical, key=lambda dim: variable.sizes[dim], default="no level")
    rest = [dim for dim in rest if dim != level and variable.sizes[dim] > 1]
    if grid is not None and rest:
        raise MizerError(
            f'{where} also runs along "{rest[0]}", which is not time, depth or position. Open the file with '
            f"xarray, choose one with .isel({rest[0]}=0), and pass the dataset."
        )
    return time or "no time", level, *(grid.dims if grid else rest)


def same_grid(first: Grid | None, second: Grid | None) -> bool:
    if first is None or second is None or first is second:
        return first is second
    return same_degrees(first.lat, second.lat) and same_degrees(first.lon, second.lon)
