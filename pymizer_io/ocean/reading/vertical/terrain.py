"""Levels that follow the terrain: those of CF appendix D, and of files that do not declare theirs."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError
from pymizer_io.ocean.reading.source import Surroundings, attribute, take
from pymizer_io.ocean.reading.vertical.levels import Levels, NoLevels, between

_SIGMA = "ocean_sigma_coordinate"
_TERMS = {"C": "Cs_r", "eta": "zeta", "depth": "h", "depth_c": "hc", "a": "theta_s", "b": "theta_b"}


def levels_of(around: Surroundings, variable: xr.Variable, dims: tuple[str, ...], where: str) -> Levels:
    """The variable's levels, of whichever kind. The second of `dims` is their axis, if it has one."""
    if dims[1] not in variable.dims:
        return NoLevels(around, variable, dims, where)
    fixed = Levels(around, variable, dims, where)
    axis = fixed.axis
    kind = "" if axis is None else attribute(axis, "standard_name").replace("sigma/general", "sigma")
    if kind.startswith("ocean_") or fixed.dim == "s_rho":
        return _Following(around, variable, dims, where, kind if kind.startswith("ocean_") else None)
    unitless = axis is not None and re.fullmatch(r"1?|sigma.*|level", attribute(axis, "units").lower())
    is_sigma = unitless and fixed.count > 1 and fixed.centres.max() <= 1
    return _Following(around, variable, dims, where, _SIGMA) if is_sigma else fixed


@dataclass(frozen=True, eq=False)
class _Following(Levels):
    kind: str | None  # the levels' standard name; None if only ROMS's Vtransform can tell
    span = None

    @property
    def fractions(self) -> np.ndarray | None:
        return self.centres if self.centres.max() <= 1 else None

    def interfaces(self, window: Mapping[str, Any]) -> np.ndarray:
        declared = "" if self.axis is None else attribute(self.axis, "formula_terms")
        names = _TERMS | dict(re.findall(r"(\w+):\s*(\S+)", declared))

        def term(key: str, default: float | None = None) -> Any:
            name = names.get(key, key)
            if (variable := self.around.find([name], over=self.dims)) is not None:
                return self.read(variable, window)
            if (value := self.around.files[0].data.attrs.get(name, default)) is None:
                raise MizerError(
                    f'{self.where}: its terrain-following levels need "{name}". '
                    'Give the grid file beside it, or ask for depth="surface" or "bottom".'
                )
            return np.asarray(value, float).reshape(1, -1, *[1] * (len(self.dims) - 2))[:, self.order]

        kind = self.kind or f"ocean_s_coordinate_g{term('Vtransform').item():.0f}"
        if self.axis is None or kind not in _FORMULAS:
            raise MizerError(
                f"{self.where}: depths cannot be worked out for levels of the kind {kind}. "
                'Interpolate to fixed depths first, or ask for depth="surface" or "bottom".'
            )
        depths, floor, surface = _FORMULAS[kind], np.abs(term("depth")), np.nan_to_num(term("eta", 0.0))
        s, stretched = self._walls(window, "s_w", "siglev"), self._walls(window, "Cs_w")
        if s is not None and (stretched is not None or "_g" not in kind):
            return np.maximum(
                depths(s, floor, surface, lambda key: stretched if key == "C" else term(key)), 0
            )
        return between(
            depths(-np.abs(self.read(self.axis, window)), floor, surface, term), 0, floor + surface
        )

    def _walls(self, window: Mapping[str, Any], *names: str) -> np.ndarray | None:
        """A fraction of the depth at each interface, from 0 down to -1."""
        variables = self.around.files[0].variables
        for wall in (variables[name] for name in names if name in variables):
            own = [str(dim) for dim in wall.dims if dim not in self.dims]
            if len(own) == 1 and wall.sizes[own[0]] == self.count + 1:
                return -np.sort(np.abs(take(wall, window, (self.dims[0], *own, *self.dims[2:]))), axis=1)
        return None


def _song_haidvogel(s: Any, h: Any, eta: Any, term: Any) -> Any:
    a, b, hc = term("a"), term("b"), term("depth_c")
    stretched = (1 - b) * np.sinh(a * s) / np.sinh(a) + b * (np.tanh(a * (s + 0.5)) / np.tanh(a / 2) - 1) / 2
    return -(eta + hc) * s - (h - hc) * stretched


# Depth below the free surface, eta - z, from the level s, the sea floor h and the surface height eta.
# Those of cf-xarray 0.11 are not used: its ocean_s_coordinate and _g1 do not put s = -1 on the sea floor.
_FORMULAS = {
    _SIGMA: lambda s, h, eta, term: -s * (h + eta),
    "ocean_s_coordinate": _song_haidvogel,
    "ocean_s_coordinate_g1": lambda s, h, eta, term: (
        -(term("depth_c") * s + (h - term("depth_c")) * term("C")) * (1 + eta / h)
    ),
    "ocean_s_coordinate_g2": lambda s, h, eta, term: (
        -(term("depth_c") * s + h * term("C")) / (term("depth_c") + h) * (h + eta)
    ),
}
