"""Which cells a box, polygon or mask covers: those whose centres lie in it."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, quoted
from pymizer_io.ocean.reading.horizontal.cells import Grid, east_of
from pymizer_io.ocean.reading.source import close, open_files, unpack
from pymizer_io.paths import require_path

# Coordinates stored in single precision miss a round number by this much.
_EDGE = 2e-5


def degrees(value: Any, name: str) -> tuple[float, ...]:
    """One finite number, or the two ends of a range."""
    ends = (value.start, value.stop) if isinstance(value, slice) else value
    try:
        numbers = tuple(float(end) for end in np.ravel(ends))
    except (TypeError, ValueError):
        numbers = ()
    limit = 90 if name == "lat" else 720
    if len(numbers) not in (1, 2) or not all(abs(number) <= limit for number in numbers):
        direction = "north, -90 to 90" if name == "lat" else "east"
        raise MizerError(
            f"{name}={value!r} is not a position. Give degrees {direction}, "
            "as one number for a point or two for a box."
        )
    return numbers


def in_box(grid: Grid, lat: tuple[float, ...] | None, lon: tuple[float, ...] | None) -> np.ndarray:
    """The box runs eastward from its first longitude to its second, so (170, -170) spans the date line."""
    inside = np.isfinite(grid.lat) & np.isfinite(grid.lon)
    if lat:
        inside &= (grid.lat >= min(lat) - _EDGE) & (grid.lat <= max(lat) + _EDGE)
    if lon and lon[1] - lon[0] < 360:
        inside &= (grid.lon - lon[0] + _EDGE) % 360 <= (lon[1] - lon[0]) % 360 + 2 * _EDGE
    return inside


def in_polygon(grid: Grid, polygon: Any) -> np.ndarray:
    """`polygon` is (lon, lat) vertices, GeoJSON or its path, or has `__geo_interface__`."""
    try:
        shapes = [[_ring(ring) for ring in rings] for rings in _shapes(polygon)]
        if not shapes:
            raise ValueError("it holds no polygon")
    except (OSError, ValueError, TypeError, KeyError, IndexError) as error:
        raise MizerError(
            f"The polygon cannot be used: {error}. Give three or more (lon, lat) vertices, or a GeoJSON file."
        ) from error
    inside = np.zeros(grid.shape, bool)
    for outline, *holes in shapes:
        covered = _in_ring(grid, outline)
        for hole in holes:
            covered &= ~_in_ring(grid, hole)
        inside |= covered
    return inside


def _shapes(polygon: Any) -> list[Any]:
    if isinstance(polygon, str | os.PathLike):
        polygon = json.loads(require_path(polygon).read_text(encoding="utf-8-sig"))
    polygon = getattr(polygon, "__geo_interface__", polygon)
    if not isinstance(polygon, Mapping):
        return [[polygon]]
    if polygon["type"] in ("Polygon", "MultiPolygon"):
        return [polygon["coordinates"]] if polygon["type"] == "Polygon" else list(polygon["coordinates"])
    parts = polygon.get("features") or polygon.get("geometries") or [polygon.get("geometry")]
    return [shape for part in parts if part for shape in _shapes(part)]


def _ring(vertices: Any) -> np.ndarray:
    ring = np.array(vertices, float)[:, :2]
    if len(ring) < 3 or not np.all(np.abs(ring) <= (720, 90)):
        raise ValueError("its vertices are too few, or are not degrees east and north, in that order")
    ring = ring if np.array_equal(ring[0], ring[-1]) else np.vstack([ring, ring[:1]])
    # An edge goes the short way round, unless it is drawn right round the globe.
    steps = np.diff(ring[:, 0])
    steps = np.where(np.isin(np.abs(steps), (180, 360)), steps, east_of(steps, 0))
    wrapped, polar = np.abs(steps - np.diff(ring[:, 0])) > 1, abs(steps.sum()) > 1
    # An edge between two meridians may close a band as well as a cap around the pole.
    band = (wrapped & (np.roll(steps, 1) == 0) & (np.roll(steps, -1) == 0)).any()
    if (wrapped & (np.abs(steps) > 90)).any() or (polar and (band or np.abs(ring[:, 1]).min() < 30)):
        raise ValueError("one long edge could go either way round the globe, and needs vertices along it")
    ring[1:, 0] = ring[0, 0] + np.cumsum(steps)
    if polar:
        pole = np.copysign(90.001, ring[:, 1].mean())
        ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole], ring[0]])
    return ring


def _in_ring(grid: Grid, ring: np.ndarray) -> np.ndarray:
    west, east = ring[:, 0].min(), ring[:, 0].max()
    inside = np.zeros(grid.shape, bool)
    for turn in np.arange(west, east, 360):
        lon = turn + (grid.lon - west) % 360
        near = (grid.lat >= ring[:, 1].min()) & (grid.lat <= ring[:, 1].max()) & (lon <= east)
        x, y = lon[near], grid.lat[near]
        odd = np.zeros(x.shape, bool)
        for (x0, y0), (x1, y1) in zip(ring[:-1], ring[1:], strict=True):  # noqa: RUF007
            if y0 != y1:
                odd ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
        inside[near] |= odd
    return inside


def in_mask(grid: Grid, mask: Any) -> np.ndarray:
    """The share of each cell, 0 to 1, from an array on the grid or a NetCDF file that holds one."""
    if isinstance(mask, str | os.PathLike):
        mask = _mask_in_file(grid, mask)
    if isinstance(mask, xr.DataArray):
        mask = _aligned(grid, mask)
    try:
        share: np.ndarray = np.nan_to_num(np.ma.filled(np.ma.asarray(mask, float), 0.0))
    except (TypeError, ValueError):
        share = np.zeros(())
    if share.shape != grid.shape:
        raise MizerError(
            f"The mask has shape {share.shape}, but the grid has {grid.shape}, over {quoted(grid.dims)}. "
            "Give an array on the same grid, or use polygon=."
        )
    if share.min() < 0 or share.max() > 1:
        raise MizerError("The mask must be true or false, or shares from 0 to 1. Pick a region: mask == 3.")
    return share


def _mask_in_file(grid: Grid, path: str | os.PathLike[str]) -> xr.DataArray:
    files = open_files(path)
    data = files[0].data
    names = [
        name
        for name, each in data.data_vars.items()
        if sorted(each.squeeze().shape) == sorted(grid.shape) and "degree" not in str(each.attrs.get("units"))
    ]
    names = [name for name in names if "mask" in str(name).lower()] or names
    if len(names) != 1:
        raise MizerError(
            f"{path}: a mask file needs one variable of shape {grid.shape}; it has "
            f"{quoted(names) or 'none'}. Open it with xarray and pass the array."
        )
    mask = data[names[0]].copy(data=unpack(data[names[0]].variable)).squeeze()
    close(files)
    return mask


def _aligned(grid: Grid, mask: xr.DataArray) -> xr.DataArray:
    """Put a labelled mask in the grid's order, and see that its labels are the grid's."""
    if set(mask.dims) == set(grid.dims):
        mask = mask.transpose(*grid.dims)
    if mask.shape != grid.shape:
        return mask
    for dim, own in zip(mask.dims, grid.dims, strict=True):
        labels = grid.around.files[0].data.variables.get(own)
        if dim in mask.coords and labels is not None and labels.dtype.kind == "f":
            apart = np.abs(east_of(mask[dim].values[None, :], unpack(labels)[:, None]))
            if apart.min(axis=1).max() > 1e-3:
                raise MizerError(
                    f'The mask\'s "{dim}" is not that of the ocean file. Regrid it, or use polygon=.'
                )
            mask = mask.isel({dim: apart.argmin(axis=1)})
    return mask


def without_repeats(grid: Grid, cells: np.ndarray) -> np.ndarray:
    """Drop the halo cells that repeat others along a grid's seam, so that no place counts twice."""
    places = np.round(grid.lat.flat[cells], 4) + 1j * (np.round(grid.lon.flat[cells] % 360, 4) % 360)
    return cells[np.sort(np.unique(places, return_index=True, equal_nan=False)[1])]
