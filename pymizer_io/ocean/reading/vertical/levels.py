"""The vertical axis: which end is the surface, and the depths between which each layer lies."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, notice
from pymizer_io.ocean.reading.source import Surroundings, attribute, declares, take, unpack
from pymizer_io.ocean.reading.units import factor_to, metres

Depth = str | float | tuple[float, float]

_DIMS = r"n?z|k|n?lev.*|olevel|.*depth.*|layers?|n?vert.*|z_?[tlc].*|st_ocean|s_rho|sig.*|pres.*|nz\d"
_DIMS += "|altitude|elevation"
_DEEPEST = 12_000.0  # metres
_THICKNESS = ("thkcello", "e3t", "e3t_0", "dz", "dzt", "delta_z", "drf", "layerthickness", "hz")
_FLOOR = ("deptho", "h", "bathymetry", "depth_ocean", "bottomdepth")
_FLOOR_STANDARD = tuple(f"sea_floor_depth_below_{top}" for top in ("geoid", "sea_surface", "mean_sea_level"))


def parse_depth(depth: Any) -> Depth:
    if isinstance(depth, str) and depth in ("surface", "bottom"):
        return depth
    try:
        numbers = [
            float(end)
            for end in np.ravel((depth.start or 0, depth.stop) if isinstance(depth, slice) else depth)
        ]
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) == 1 and 0 <= numbers[0] < np.inf:
        return numbers[0]
    if len(numbers) == 2 and 0 <= numbers[0] < numbers[1]:
        return numbers[0], numbers[1]
    raise MizerError(
        f'depth={depth!r} is not a depth. Give "surface", "bottom", metres below the surface, '
        "or a range from shallow to deep such as (0, 200)."
    )


def is_vertical(dim: str, axis: xr.Variable | None) -> bool:
    standard = "" if axis is None else attribute(axis, "standard_name")
    named = standard.startswith(("depth", "ocean_s")) or bool(re.fullmatch(_DIMS, dim.lower()))
    return named or declares(axis, "Z", "vertical")


@dataclass(frozen=True, eq=False)
class Levels:
    """The fixed layers of one variable in one file. Arrays run over `dims`: time, level, then the grid's."""

    around: Surroundings
    variable: xr.Variable
    dims: tuple[str, ...]
    where: str

    @property
    def dim(self) -> str:
        return self.dims[1]

    @property
    def count(self) -> int:
        return self.around.sizes.get(self.dim, 1)

    @property
    def fractions(self) -> np.ndarray | None:
        """How far down the water each level lies, from 0 to 1, if they follow the terrain."""
        return None

    @cached_property
    def axis(self) -> xr.Variable | None:
        """The coordinate that places the levels: depths, heights or terrain-following fractions."""
        listed = attribute(self.variable, "coordinates").split()
        for name in (*listed, self.dim, "depth", "z", "z_rho", "zt", "gdept_1d", "sc_r", "siglay"):
            axis = self.around.find([name], over=self.dims)
            if axis is not None and self.dim in axis.dims and is_vertical(name, axis):
                counts = axis.ndim == 1 and attribute(axis, "units") in ("", "1", "level")
                if not (counts and np.array_equal(unpack(axis), unpack(axis)[0] // 1 + np.arange(axis.size))):
                    return axis
        return None

    @cached_property
    def order(self) -> slice:
        """Indexes the levels from the surface down."""
        axis = self.axis if self.axis is not None else self.around.find(["cs_r"], over=[self.dim])
        if axis is None:
            upward = self.dim == "s_rho"
            if self.count > 1:
                end = "last" if upward else "first"
                notice(f'{self.where}: "{self.dim}" has no depths, so its {end} level was taken as the top.')
        else:
            distance = np.abs(take(axis, {self.dims[0]: slice(1)}, self.dims))
            steps = np.diff(distance, axis=1)
            upward = np.nansum(steps) < 0
            if axis.ndim == 1 and (steps > 0).any() and (steps < 0).any():
                raise MizerError(
                    f"{self.where}: its levels are out of order. Open the file with xarray, use "
                    f'.sortby("{self.dim}"), and pass the dataset.'
                )
        return slice(None, None, -1 if upward else 1)

    @cached_property
    def centres(self) -> np.ndarray:
        """Each level's distance from the surface, top first, in the axis's unit. NaN if there is no axis."""
        if self.axis is None:
            return np.full(1, np.nan)
        values = np.abs(self.read(self.axis, {self.dims[0]: slice(1)}))
        return np.fmax.reduce(values.reshape(values.shape[1], -1), axis=1)

    @cached_property
    def span(self) -> tuple[float, float] | None:
        """The depths between which fixed levels lie; None if the file does not say for certain."""
        scale = None if self.axis is None or self.axis.ndim > 1 else _stated_metres(self.axis)
        if scale is None or not self.centres.max() * scale < _DEEPEST:
            return None
        bounds, centres = self._bounds(), self.centres * scale
        if bounds is None:
            bounds = _halfway(centres[None])[0] if len(centres) > 1 else centres
        return float(bounds.min()), float(bounds.max())

    def read(self, variable: xr.Variable, window: Mapping[str, Any]) -> np.ndarray:
        return take(variable, window, self.dims)[:, self.order]

    def floor(self, window: Mapping[str, Any]) -> np.ndarray | None:
        floor = self.around.find(_FLOOR, _FLOOR_STANDARD, over=self.dims[2:])
        if floor is None or not floor.ndim:
            return None
        return np.abs(self.read(floor, window)) * metres(attribute(floor, "units") or "m", self.where)

    def interfaces(self, window: Mapping[str, Any]) -> np.ndarray:
        """Metres below the surface of the top of each layer, and of the bottom of the last."""
        edges, floor = self._fixed_layers(window), self.floor(window)
        if np.any(edges[:, -2] > _DEEPEST):
            raise MizerError(
                f"{self.where}: as metres its levels reach {np.nanmax(edges):.6g}, deeper than any sea, so "
                f'they may be centimetres. Set the units of "{self.dim}" with xarray, and pass the dataset.'
            )
        return edges if floor is None else np.fmin(edges, floor)

    def _thickness(self) -> xr.Variable | None:
        listed = re.findall(r"thickness:\s*(\S+)", attribute(self.variable, "cell_measures"))
        # "h" is the thickness in MOM6, and elsewhere the sea floor.
        for names, standard in (([*listed, *_THICKNESS], ["cell_thickness"]), (["h"], [])):
            thickness = self.around.find(names, standard, over=self.dims)
            if thickness is not None and self.dim in thickness.dims:
                return thickness
        return None

    def _fixed_layers(self, window: Mapping[str, Any]) -> np.ndarray:
        axis, thickness, bounds = self.axis, self._thickness(), self._bounds()
        if thickness is not None and (bounds is None or thickness.ndim > 1):
            layers = np.nan_to_num(self.read(thickness, window))
            layers = layers * metres(attribute(thickness, "units") or "m", self.where)
            # A file cut to some levels need not start at the surface.
            top = 0.0 if self.span is None else self.span[0]
            if bounds is None and axis is not None and axis.ndim == 1 and thickness.ndim == 1:
                first = self.centres[0] * metres(attribute(axis, "units") or "m", self.where)
                top = first - layers.flat[0] / 2 if first > layers.flat[0] else 0.0
            return top + np.concatenate([np.zeros_like(layers[:, :1]), np.cumsum(layers, axis=1)], axis=1)
        if bounds is not None:
            if not np.allclose(bounds[1:, 0], bounds[:-1, 1], rtol=1e-3):
                raise MizerError(f"{self.where}: its layers do not adjoin. Give a file with every level.")
            return np.r_[bounds[:, 0], bounds[-1, 1]].reshape(1, -1, *[1] * (len(self.dims) - 2))
        if axis is None or self.count < 2:
            raise MizerError(
                f"{self.where}: the files do not say how thick its layers are. Give the grid file beside it, "
                'or ask for depth="surface" or "bottom".'
            )
        notice(f"{self.where}: no layer bounds fit its levels, so layers were taken to meet halfway between.")
        return _halfway(np.abs(self.read(axis, window)) * metres(attribute(axis, "units"), self.where))

    def _bounds(self) -> np.ndarray | None:
        """[level, 2] in metres, if the file has bounds that hold its levels."""
        axis = self.axis
        if axis is None or axis.ndim != 1:
            return None
        for bounds in self.around.files[0].bounds_of(axis, self.dim):
            if bounds.shape == (axis.size + 1,):
                edges = np.sort(np.abs(unpack(bounds)))
                pairs = np.stack([edges[:-1], edges[1:]], axis=1)
            elif self.dim in bounds.dims and bounds.size == 2 * axis.size:
                pairs = np.sort(np.abs(unpack(bounds.transpose(self.dim, ...))).reshape(-1, 2))[self.order]
            else:
                continue
            # CESM2 has levels in centimetres, and their bounds in metres.
            scale = metres(attribute(axis, "units"), self.where)
            for top, bottom in (pairs.T * scale, pairs.T):
                if np.all((0.999 * top <= self.centres * scale) & (self.centres * scale <= 1.001 * bottom)):
                    return np.stack([top, bottom], axis=1)
        return None


class NoLevels(Levels):
    """A variable without a vertical axis. Selecting one level leaves its depth as a scalar."""

    order = slice(None)

    @property
    def fractions(self) -> np.ndarray | None:
        lone = self.around.find(["s_rho"], over=())
        return None if lone is None else np.abs(take(lone, {}, ["level"]))

    @cached_property
    def span(self) -> tuple[float, float] | None:
        for name, each in self.around.files[0].variables.items():
            if not each.ndim and re.fullmatch(
                r"depth[tuvw]?|o?lev|elevation|z_?[tl]?|st_ocean", name.lower()
            ):
                scale = _stated_metres(each) if each.dtype.kind in "iuf" else None
                if scale is not None and not attribute(each, "standard_name").startswith("sea_floor"):
                    return (abs(float(unpack(each))) * scale,) * 2
        return None


def between(centres: np.ndarray, top: Any, bottom: Any) -> np.ndarray:
    ends = [np.broadcast_to(end, centres[:, :1].shape) for end in (top, bottom)]
    return np.concatenate([ends[0], (centres[:, 1:] + centres[:, :-1]) / 2, ends[1]], axis=1)


def _halfway(centres: np.ndarray) -> np.ndarray:
    first, last = centres[:, 1:2] - centres[:, :1], centres[:, -1:] - centres[:, -2:-1]
    top = np.where(centres[:, :1] <= first, 0, centres[:, :1] - first / 2)
    return between(centres, top, centres[:, -1:] + last / 2)


def _stated_metres(axis: xr.Variable) -> float | None:
    """Metres per unit of an axis that states a length."""
    units = attribute(axis, "units").lower()
    return 1.0 if re.fullmatch(r"m|met(er|re)s?", units) else factor_to(units, "m") if units else None


def collapse(values: np.ndarray, edges: np.ndarray | None, depth: Depth, integrate: bool) -> np.ndarray:
    """Reduce [time, level, ...] to [time, ...]. Levels run down, and are NaN below the sea floor."""
    wet = np.isfinite(values)
    if depth == "surface":
        return values[:, 0]
    if depth == "bottom" or edges is None:
        deepest = values.shape[1] - 1 - np.argmax(wet[:, ::-1], axis=1, keepdims=True)
        return np.take_along_axis(values, deepest, axis=1)[:, 0]
    top, bottom = edges[:, :-1], edges[:, 1:]
    if isinstance(depth, tuple):
        weights = np.clip(np.minimum(bottom, depth[1]) - np.maximum(top, depth[0]), 0, None)
    else:
        weights = ((top <= depth) & (depth < bottom)).astype(float)
    weights = np.where(wet, np.nan_to_num(weights), 0.0)
    total, thickness = np.sum(np.where(wet, values, 0.0) * weights, axis=1), weights.sum(axis=1)
    return np.divide(
        total, 1.0 if integrate else thickness, out=np.full_like(total, np.nan), where=thickness > 0
    )
