"""Which cells have their centres in a polygon, whose edges are straight in longitude and latitude."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from pymizer_io.errors import MizerError, import_extra
from pymizer_io.ocean.reading.horizontal.cells import Grid, east_of
from pymizer_io.ocean.reading.horizontal.shapes import read_region


def in_polygon(grid: Grid, polygon: Any) -> np.ndarray:
    """`polygon` is (lon, lat) vertices, GeoJSON, a file for `read_region`, or has `__geo_interface__`."""
    try:
        shapes = [[_ring(ring) for ring in rings] for rings in _shapes(polygon)]
        if not shapes:
            raise ValueError("it holds no polygon")
    except (ValueError, TypeError, KeyError, IndexError) as error:
        raise MizerError(
            f"The polygon cannot be used: {error}. Give three or more (lon, lat) vertices, or GeoJSON."
        ) from error
    inside = np.zeros(grid.shape, bool)
    for outline, *holes in shapes:
        cells = _within(grid, outline, np.arange(inside.size))
        for hole in holes:
            cells = np.setdiff1d(cells, _within(grid, hole, cells))
        inside.flat[cells] = True
    return inside


def _shapes(polygon: Any) -> list[Any]:
    if isinstance(polygon, str | os.PathLike):
        polygon = read_region(polygon)
    polygon = getattr(polygon, "__geo_interface__", polygon)
    if not isinstance(polygon, Mapping):
        return [[polygon]]
    if polygon["type"] in ("Polygon", "MultiPolygon"):
        return [polygon["coordinates"]] if polygon["type"] == "Polygon" else list(polygon["coordinates"])
    parts = polygon.get("features") or polygon.get("geometries") or [polygon.get("geometry")]
    return [shape for part in parts if part for shape in _shapes(part)]


def _ring(vertices: Any) -> np.ndarray:
    """The vertices, running on across the date line, and closed over any pole that they circle."""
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
    pole = np.copysign(90.001, ring[:, 1].mean())
    return np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]]) if polar else ring


def _within(grid: Grid, ring: np.ndarray, cells: np.ndarray) -> np.ndarray:
    shapely = import_extra("shapely", "ocean", "Reading a region")
    west, east = ring[:, 0].min(), ring[:, 0].max()
    # A centre on an edge belongs to the region to its east or north, so that neighbours share no cell.
    x, y = (grid.lon.flat[cells] - west) % 360 + 1e-9, grid.lat.flat[cells] + 1e-13
    turns = np.arange(west, east, 360)[:, None]
    return cells[shapely.contains_xy(shapely.Polygon(ring), turns + x, y).any(axis=0)]
