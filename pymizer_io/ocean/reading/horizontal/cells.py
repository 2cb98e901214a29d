"""The horizontal grid: where its cells are, how large, and which one holds a point."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError
from pymizer_io.ocean.reading.source import Surroundings, attribute, declares, take, unpack
from pymizer_io.ocean.reading.units import factor_to

EARTH_RADIUS = 6_371_000.0
# How far from a column of unknown extent a point may lie, in degrees.
_REACH = 0.5
_NAMES = {
    "latitude": r"(nav_|geo|grid_|[tx]_?)?lat(itude)?s?(_rho|_t|_?cell|h|\d)?|yt_ocean|yh|yc|gphit",
    "longitude": r"(nav_|geo|grid_|[tx]_?)?lon(g|gitude)?s?(_rho|_t|_?cell|h|\d)?|xt_ocean|xh|xc|glamt",
}


def on_sphere(lat: np.ndarray | float, lon: np.ndarray | float) -> np.ndarray:
    """Unit vectors, along a new last axis."""
    phi, lam = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def east_of(lon: np.ndarray | float, origin: np.ndarray | float) -> np.ndarray:
    """Degrees east of `origin`, from -180 to 180, whatever the convention of either."""
    return (np.asarray(lon) - origin + 180) % 360 - 180


def find_grid(around: Surroundings, variable: xr.Variable, time_dim: str | None) -> "Grid | None":
    """The grid of a variable; None if the files give no positions."""
    dims = [str(dim) for dim in variable.dims if dim != time_dim]
    lat, lon = (_position(around, variable, dims, kind) for kind in _NAMES)
    if lat is None or lon is None:
        return None
    own = tuple(dim for dim in dims if dim in lat.dims or dim in lon.dims)
    regular = lat.ndim <= 1 and lon.ndim <= 1 and lat.dims != lon.dims
    return (RegularGrid if regular else Grid)(around, variable, own, lat, lon)


def _position(around: Surroundings, variable: xr.Variable, dims: list[str], kind: str) -> xr.Variable | None:
    listed = attribute(variable, "coordinates").split()
    found = []
    for rank, file in enumerate(around.files):
        for name, each in file.variables.items():
            units, standard = attribute(each, "units").lower(), attribute(each, "standard_name")
            declared = declares(each, kind)
            angular = units.startswith(("deg", "rad")) or (not units and len(name) > 2)
            named = bool(re.fullmatch(_NAMES[kind], name.lower())) and angular
            if (declared or named) and standard != f"grid_{kind}":
                fitted = around.find([name], over=dims)
                if fitted is not None:
                    # True two-dimensional positions beat the nominal axes of a tripolar grid.
                    found.append(((name in listed, fitted.ndim, -rank, named, declared), fitted))
    return max(found, key=lambda pair: pair[0])[1] if found else None


def _degrees(values: np.ndarray, like: xr.Variable) -> np.ndarray:
    values = np.degrees(values) if attribute(like, "units").lower().startswith("rad") else values
    return np.where(np.abs(values) > 900, np.nan, values)


@dataclass(frozen=True, eq=False)
class Grid:
    """A curvilinear grid, a mesh, or scattered columns. Cells are numbered in C order over `dims`."""

    around: Surroundings
    variable: xr.Variable
    dims: tuple[str, ...]
    lat_variable: xr.Variable
    lon_variable: xr.Variable

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.around.sizes[dim] for dim in self.dims)

    @cached_property
    def _positions(self) -> tuple[np.ndarray, ...]:
        lat, lon = (
            _degrees(take(each, {}, self.dims), each) for each in (self.lat_variable, self.lon_variable)
        )
        lat = np.where(np.abs(lat) > 90.01, np.nan, lat)
        for blank in (0, -1) if lat.shape == lon.shape else ():
            # NEMO leaves these where a block of land was not computed.
            if np.sum(unset := (lat == blank) & (lon == blank)) > 1:
                lat, lon = np.where(unset, np.nan, lat), np.where(unset, np.nan, lon)
        return np.broadcast_to(lat, self.shape), np.broadcast_to(lon, self.shape)

    @property
    def lat(self) -> np.ndarray:
        return self._positions[0]

    @property
    def lon(self) -> np.ndarray:
        return self._positions[1]

    @property
    def is_nominal(self) -> bool:
        """Whether the positions are only the axes of a MOM grid, which need not be latitude and longitude."""
        axis, listed = self.lat_variable, attribute(self.variable, "coordinates")
        native = axis.dims in (("yh",), ("yt_ocean",))
        return native and ("nominal" in attribute(axis, "long_name").lower() or "geolat" in listed)

    def angles_from(self, lat: float, lon: float) -> np.ndarray:
        """Degrees of arc to every cell; infinite to one without a position."""
        chord = np.minimum(
            np.linalg.norm(on_sphere(self.lat, self.lon) - on_sphere(lat, lon), axis=-1) / 2, 1
        )
        return np.nan_to_num(np.degrees(2 * np.arcsin(chord)), nan=np.inf).ravel()

    def cell_at(self, lat: float, lon: float) -> int | None:
        """The cell that holds a point, or None if the point is outside the grid."""
        angles = self.angles_from(lat, lon)
        near = np.argpartition(angles, min(24, angles.size - 1))[:25]
        near = near[np.lexsort((near, angles[near]))]
        if angles[near[0]] < 1e-3:
            return int(near[0])
        corners = self._corners(near)
        inside, whole = holds(corners, lat, lon), spherical_area(corners) > 0
        if inside.any():
            return int(near[inside][0])
        if whole[0]:
            return None
        others = self.angles_from(self.lat.flat[near[0]], self.lon.flat[near[0]])
        spacing = np.sort(others[others > 1e-6])[:3]
        reach = min(_REACH, 0.75 * spacing.max(initial=0) or _REACH)
        return int(near[0]) if angles[near[0]] <= reach else None

    def area(self, cells: np.ndarray) -> np.ndarray:
        """Square metres: as the files state them, or else from the cells' corners."""
        area = self._stated_area(cells)
        unknown = ~(area > 0)
        if unknown.any():
            area[unknown] = self._geometric_area(cells[unknown]) * EARTH_RADIUS**2
        return area

    def _stated_area(self, cells: np.ndarray) -> np.ndarray:
        def values(variable: xr.Variable) -> np.ndarray:
            return np.broadcast_to(take(variable, {}, self.dims), self.shape).flat[cells]

        names = re.findall(r"area:\s*(\S+)", attribute(self.variable, "cell_measures"))
        names += ["areacello", "tarea", "area_t", "areacell", "cell_area", "ra", "art1"]
        stated = self.around.find(names, ["cell_area"], over=self.dims)
        factor = None if stated is None else factor_to(attribute(stated, "units") or "m2", "m2")
        if stated is not None and factor:
            return values(stated) * factor
        for pair, power in ((("pm", "pn"), -1), (("e1t", "e2t"), 1)):
            first, second = (self.around.find([name], over=self.dims) for name in pair)
            if first is not None and second is not None:
                return (values(first) * values(second)) ** power
        return np.full(len(cells), np.nan)

    def _geometric_area(self, cells: np.ndarray) -> np.ndarray:
        return spherical_area(self._corners(cells))

    def _bounds(self, position: xr.Variable) -> np.ndarray | None:
        for bounds in (each for file in self.around.files for each in file.bounds_of(position)):
            if bounds.ndim == position.ndim + 1 and set(position.dims) < set(bounds.dims):
                order = [dim for dim in self.dims if dim in position.dims]
                return _degrees(unpack(bounds.transpose(*order, ...)), position)
        return None

    def _corners(self, cells: np.ndarray) -> np.ndarray:
        """Unit vectors [cell, corner, 3]; NaN where they are unknown."""
        lat, lon = self._bounds(self.lat_variable), self._bounds(self.lon_variable)
        if lat is not None and lon is not None and lat.shape == lon.shape and lat.shape[-1] > 2:
            return on_sphere(lat.reshape(-1, lat.shape[-1])[cells], lon.reshape(-1, lon.shape[-1])[cells])
        if len(self.shape) != 2 or min(self.shape) < 2:
            return np.full((len(cells), 4, 3), np.nan)
        j, i = np.unravel_index(cells, self.shape)
        own, corners = self._centre(j, i), []

        def step(up: int, right: int) -> np.ndarray:
            """To a neighbour; past the edge of the grid, the reverse of the step the other way."""
            ahead = self._centre(j + up, i + right) - own
            return np.where(np.isnan(ahead), own - self._centre(j - up, i - right), ahead)

        for up, right in ((-1, -1), (-1, 1), (1, 1), (1, -1)):
            sides, across = step(up, 0) + step(0, right), self._centre(j + up, i + right) - own
            corners.append(4 * own + sides + np.where(np.isnan(across), sides, across))
        stacked = np.stack(corners, axis=1)
        return stacked / np.linalg.norm(stacked, axis=-1, keepdims=True)

    def _centre(self, j: np.ndarray, i: np.ndarray) -> np.ndarray:
        """Unit vectors; NaN outside the grid."""
        at = np.clip(j, 0, self.shape[0] - 1), np.clip(i, 0, self.shape[1] - 1)
        return np.where(((at[0] == j) & (at[1] == i))[:, None], on_sphere(self.lat[at], self.lon[at]), np.nan)


def holds(corners: np.ndarray, lat: float, lon: float) -> np.ndarray:
    """Whether each convex polygon [polygon, corner, 3] holds the point."""
    point = on_sphere(lat, lon)
    sides = np.cross(corners, np.roll(corners, -1, axis=1)) @ point
    between = np.all(sides >= -1e-15, axis=1) | np.all(sides <= 1e-15, axis=1)
    return between & (corners[:, 0] @ point > 0) & (spherical_area(corners) > 0)


def spherical_area(corners: np.ndarray) -> np.ndarray:
    """Solid angle of each polygon, as a fan of triangles (Van Oosterom and Strackee)."""
    a, b, c = corners[:, :1], corners[:, 1:-1], corners[:, 2:]
    volume = np.sum(a * np.cross(b - a, c - a), axis=-1)
    return np.abs(np.sum(2 * np.arctan2(volume, 1 + np.sum(a * b + b * c + c * a, axis=-1)), axis=1))


class RegularGrid(Grid):
    """Latitude along one axis and longitude along the other, in any order and convention."""

    @cached_property
    def _extents(self) -> tuple[np.ndarray, ...]:
        """South, north, west and east edges of every cell, as offsets from its centre."""
        extents = []
        for position, circular in ((self.lat_variable, False), (self.lon_variable, True)):
            centres = np.atleast_1d(_degrees(unpack(position), position))
            bounds = self._bounds(position)
            if bounds is None or bounds.size != 2 * centres.size:
                offsets = _halfway(centres, circular)
            else:
                offsets = np.sort(east_of(bounds.reshape(-1, 2), centres[:, None]))
            for side in offsets.T:
                spread = xr.Variable(position.dims, side.reshape(position.shape)).set_dims(self.dims)
                extents.append(np.broadcast_to(spread.values, self.shape))
        return tuple(extents)

    def cell_at(self, lat: float, lon: float) -> int | None:
        south, north, west, east = (
            np.nan_to_num(edge, nan=side * _REACH) + side * 1e-5
            for edge, side in zip(self._extents, (-1, 1, -1, 1), strict=True)
        )
        up, right = lat - self.lat, east_of(lon, self.lon)
        inside = np.flatnonzero((up >= south) & (up <= north) & (right >= west) & (right <= east))
        return int(inside[np.argmin(np.hypot(up, right).flat[inside])]) if inside.size else None

    def _geometric_area(self, cells: np.ndarray) -> np.ndarray:
        south, north, west, east = (edge.flat[cells] for edge in self._extents)
        low, high = (np.radians(np.clip(self.lat.flat[cells] + side, -90, 90)) for side in (south, north))
        return (np.sin(high) - np.sin(low)) * np.radians(east - west)


def _halfway(centres: np.ndarray, circular: bool) -> np.ndarray:
    """Offsets from each centre to the edges halfway to its neighbours; NaN for a lone centre."""
    unique, back = np.unique(np.round(centres % 360 if circular else centres, 6), return_inverse=True)
    if len(unique) < 2:
        return np.full((len(centres), 2), np.nan)
    above = np.diff(unique, append=unique[0] + 360 if circular else np.inf)
    # A step far longer than those beside it is the outside of a regional grid, not a cell.
    outside = above > 3 * np.minimum(np.roll(above, 1), np.roll(above, -1))
    below, beyond = np.roll(above, 1), np.roll(outside, 1)
    return np.stack([-np.where(beyond, above, below), np.where(outside, below, above)], axis=1)[back] / 2


def need_grid(grid: Grid | None, where: str) -> Grid:
    if grid is None or np.isnan(grid.lat).all():
        raise MizerError(
            f"{where} has no latitude and longitude. Give the model's grid file beside it, as in "
            '["output.nc", "grid.nc"].'
        )
    return grid
