"""The vertical axis: which end is the surface, and the depths between which each layer lies."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, notice
from pymizer_io.ocean.reading.source import Surroundings, attribute, take, unpack
from pymizer_io.ocean.reading.units import metres

Depth = str | float | tuple[float, float]

_DIMS = (
    r"n?z|k|n?lev.*|olevel|.*depth.*|layers?|n?vert.*|z_?[tlc].*|st_ocean|s_rho|sig.*|pres.*|altitude|nz\d"
)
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
    if axis is not None and (attribute(axis, "axis").upper() == "Z" or attribute(axis, "positive")):
        return True
    standard = "" if axis is None else attribute(axis, "standard_name")
    return standard.startswith(("depth", "ocean_s")) or bool(re.fullmatch(_DIMS, dim.lower()))


@dataclass(frozen=True, eq=False)
class Levels:
    """The layers of one variable in one file. Arrays run over `dims`: time, level, then the grid's."""

    around: Surroundings
    variable: xr.Variable
    dims: tuple[str, ...]
    where: str

    @property
    def dim(self) -> str:
        return self.dims[1]

    @cached_property
    def _axis(self) -> xr.Variable | None:
        """The coordinate that places the levels: depths, heights or terrain-following fractions."""
        listed = attribute(self.variable, "coordinates").split()
        for name in (*listed, self.dim, "depth", "z", "z_rho", "zt", "gdept_1d", "sc_r", "siglay"):
            axis = self.around.find([name], over=self.dims)
            if axis is not None and self.dim in axis.dims and is_vertical(name, axis):
                counts = axis.dtype.kind in "iu" and attribute(axis, "units") in ("", "1", "level")
                if not (counts and axis.ndim == 1 and np.all(np.diff(unpack(axis)) == 1)):
                    return axis
        return None

    @cached_property
    def order(self) -> slice:
        """Indexes the levels from the surface down."""
        axis = self._axis if self._axis is not None else self.around.find(["cs_r"], over=[self.dim])
        if axis is None:
            upward = self.dim == "s_rho"
            if self.around.sizes[self.dim] > 1:
                end = "last" if upward else "first"
                notice(f'{self.where}: "{self.dim}" has no depths, so its {end} level was taken as the top.')
        else:
            distance = np.abs(take(axis, {self.dims[0]: slice(1)}, self.dims))
            upward = np.nansum(np.diff(distance, axis=1)) < 0
        return slice(None, None, -1 if upward else 1)

    def interfaces(self, window: Mapping[str, Any]) -> np.ndarray:
        """Metres below the surface of the top of each layer, and of the bottom of the last."""

        def read(variable: xr.Variable) -> np.ndarray:
            values = take(variable, window, self.dims)
            return values[:, self.order]

        edges = self._terrain_following(read)
        if edges is not None:
            return edges
        edges = self._fixed_layers(read)
        floor = self.around.find(_FLOOR, _FLOOR_STANDARD, over=self.dims[2:])
        if floor is not None and floor.ndim:
            edges = np.fmin(edges, np.abs(read(floor)) * metres(attribute(floor, "units") or "m", self.where))
        return edges

    def _fixed_layers(self, read: Any) -> np.ndarray:
        names = re.findall(r"thickness:\s*(\S+)", attribute(self.variable, "cell_measures"))
        thickness = self.around.find([*names, *_THICKNESS], ["cell_thickness"], over=self.dims)
        axis, edges = self._axis, None
        if thickness is not None and self.dim not in thickness.dims:
            thickness = None
        bounds = self._bounds()
        if axis is not None and bounds is not None:
            edges = bounds * metres(attribute(axis, "units"), self.where)
            edges = edges.reshape(1, -1, *[1] * (len(self.dims) - 2))
        if thickness is not None and (edges is None or thickness.ndim > 1):
            layers = np.nan_to_num(read(thickness)) * metres(attribute(thickness, "units") or "m", self.where)
            top = 0.0 if edges is None else edges.flat[0]
            if edges is None and axis is not None and axis.ndim == 1 and thickness.ndim == 1:
                # A file cut to some levels need not start at the surface.
                first = abs(read(axis).flat[0]) * metres(attribute(axis, "units") or "m", self.where)
                top = first - layers.flat[0] / 2 if first > layers.flat[0] else 0.0
            return top + np.concatenate([np.zeros_like(layers[:, :1]), np.cumsum(layers, axis=1)], axis=1)
        if edges is not None:
            return edges
        if axis is None or self.around.sizes[self.dim] < 2:
            raise MizerError(
                f"{self.where}: the files do not say how thick its layers are. Give the grid file beside it, "
                'or ask for depth="surface" or "bottom".'
            )
        notice(
            f"{self.where}: no layer bounds are given, so layers were taken to meet halfway between levels."
        )
        centres = np.abs(read(axis)) * metres(attribute(axis, "units"), self.where)
        first, last = centres[:, 1:2] - centres[:, :1], centres[:, -1:] - centres[:, -2:-1]
        top = np.where(centres[:, :1] <= first, 0, centres[:, :1] - first / 2)
        return _between(centres, top, centres[:, -1:] + last / 2)

    def _bounds(self) -> np.ndarray | None:
        if self._axis is None or self._axis.ndim != 1:
            return None
        names = [attribute(self._axis, "bounds"), attribute(self._axis, "edges"), f"{self.dim}_bnds"]
        for name in names:
            bounds = self.around.files[0].variables.get(name)
            if bounds is not None and bounds.shape == (self._axis.size + 1,):
                return np.sort(np.abs(unpack(bounds)))
            if bounds is not None and self.dim in bounds.dims and bounds.size == 2 * self._axis.size:
                pairs = np.sort(np.abs(unpack(bounds.transpose(self.dim, ...))))[self.order]
                if not np.allclose(pairs[1:, 0], pairs[:-1, 1], rtol=1e-3):
                    raise MizerError(f"{self.where}: its layers do not adjoin. Give a file with every level.")
                return np.r_[pairs[:, 0], pairs[-1, 1]]
        return None

    def _terrain_following(self, read: Any) -> np.ndarray | None:
        """The parametric coordinates of CF appendix D, and ROMS files that do not declare theirs."""
        axis = self._axis
        kind = (
            ""
            if axis is None
            else attribute(axis, "standard_name").replace("ocean_sigma/general", "ocean_sigma")
        )
        terms = {"C": "Cs_r", "eta": "zeta", "depth": "h", "depth_c": "hc", "a": "theta_s", "b": "theta_b"}
        terms |= dict(re.findall(r"(\w+):\s*(\S+)", "" if axis is None else attribute(axis, "formula_terms")))

        def term(name: str, default: float | None = None) -> Any:
            variable = self.around.find([terms.get(name, name)], over=self.dims)
            if variable is not None:
                return read(variable)
            value = self.around.files[0].data.attrs.get(terms.get(name, name), default)
            if value is None:
                raise MizerError(
                    f'{self.where}: its terrain-following levels need "{terms.get(name, name)}". '
                    'Give the grid file beside it, or ask for depth="surface" or "bottom".'
                )
            value = np.asarray(value, float)
            return value.reshape(1, -1, *[1] * (len(self.dims) - 2))[:, self.order]

        if self.dim == "s_rho" and not kind.startswith("ocean_"):
            kind = f"ocean_s_coordinate_g{term('Vtransform', 1).item():.0f}"
        if not kind.startswith("ocean_"):
            return None
        if axis is None or kind not in _FORMULAS:
            raise MizerError(
                f"{self.where}: depths cannot be worked out for levels of the kind {kind}. "
                'Interpolate to fixed depths first, or ask for depth="surface" or "bottom".'
            )
        s, floor, surface = read(axis), term("depth"), np.nan_to_num(term("eta", 0.0))
        walls = [self.around.files[0].variables.get(name) for name in ("s_w", "Cs_w")]
        if "_g" in kind and all(wall is not None and wall.shape == (s.shape[1] + 1,) for wall in walls):
            shape = (1, -1, *[1] * (len(self.dims) - 2))
            s, stretched = (unpack(wall)[self.order].reshape(shape) for wall in walls if wall is not None)
            edges = _FORMULAS[kind](s, floor, surface, lambda name: stretched if name == "C" else term(name))
            return np.maximum(edges, 0)
        return _between(_FORMULAS[kind](s, floor, surface, term), 0.0, floor + surface)


def _song_haidvogel(s: Any, h: Any, eta: Any, term: Any) -> Any:
    a, b, hc = term("a"), term("b"), term("depth_c")
    stretched = (1 - b) * np.sinh(a * s) / np.sinh(a) + b * (np.tanh(a * (s + 0.5)) / np.tanh(a / 2) - 1) / 2
    return -(eta + hc) * s - (h - hc) * stretched


# Depth below the free surface, eta - z, from the level s, the sea floor h and the surface height eta.
_FORMULAS = {
    "ocean_sigma_coordinate": lambda s, h, eta, term: -s * (h + eta),
    "ocean_s_coordinate": _song_haidvogel,
    "ocean_s_coordinate_g1": lambda s, h, eta, term: (
        -(term("depth_c") * s + (h - term("depth_c")) * term("C")) * (1 + eta / h)
    ),
    "ocean_s_coordinate_g2": lambda s, h, eta, term: (
        -(term("depth_c") * s + h * term("C")) / (term("depth_c") + h) * (h + eta)
    ),
}


def _between(centres: np.ndarray, top: Any, bottom: Any) -> np.ndarray:
    ends = [np.broadcast_to(end, centres[:, :1].shape) for end in (top, bottom)]
    return np.concatenate([ends[0], (centres[:, 1:] + centres[:, :-1]) / 2, ends[1]], axis=1)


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
