"""Levels that follow the terrain: those of CF appendix D, and of files that do not declare theirs."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from pymizer_io.errors import MizerError
from pymizer_io.ocean.reading.source import attribute, take

if TYPE_CHECKING:
    from pymizer_io.ocean.reading.vertical.levels import Levels

_SIGMA = "ocean_sigma_coordinate"
_TERMS = {"C": "Cs_r", "eta": "zeta", "depth": "h", "depth_c": "hc", "a": "theta_s", "b": "theta_b"}


def kind_of(levels: "Levels") -> str | None:
    """The levels' standard name; "ROMS" if only Vtransform can tell; None for fixed depths."""
    axis = levels.axis
    kind = "" if axis is None else attribute(axis, "standard_name").replace("sigma/general", "sigma")
    if kind.startswith("ocean_"):
        return kind
    if levels.dim == "s_rho":
        return "ROMS"
    unitless = axis is not None and re.fullmatch(r"1?|sigma.*|level", attribute(axis, "units").lower())
    return _SIGMA if unitless and levels.centres.size > 1 and levels.centres.max() <= 1 else None


def interfaces(levels: "Levels", kind: str, window: Mapping[str, Any]) -> np.ndarray:
    axis, around = levels.axis, levels.around
    terms = _TERMS | dict(
        re.findall(r"(\w+):\s*(\S+)", "" if axis is None else attribute(axis, "formula_terms"))
    )

    def term(name: str, default: float | None = None) -> Any:
        variable = around.find([terms.get(name, name)], over=levels.dims)
        if variable is not None:
            return levels.read(variable, window)
        value = around.files[0].data.attrs.get(terms.get(name, name), default)
        if value is None:
            raise MizerError(
                f'{levels.where}: its terrain-following levels need "{terms.get(name, name)}". '
                'Give the grid file beside it, or ask for depth="surface" or "bottom".'
            )
        return np.asarray(value, float).reshape(1, -1, *[1] * (len(levels.dims) - 2))[:, levels.order]

    if kind == "ROMS":
        kind = f"ocean_s_coordinate_g{term('Vtransform').item():.0f}"
    if axis is None or kind not in _FORMULAS:
        raise MizerError(
            f"{levels.where}: depths cannot be worked out for levels of the kind {kind}. "
            'Interpolate to fixed depths first, or ask for depth="surface" or "bottom".'
        )
    floor, surface = np.abs(term("depth")), np.nan_to_num(term("eta", 0.0))
    s, stretched = (_walls(levels, names, window) for names in (("s_w", "siglev"), ("Cs_w",)))
    if s is not None and (stretched is not None or "_g" not in kind):
        edges = _FORMULAS[kind](-s, floor, surface, lambda name: -stretched if name == "C" else term(name))  # type: ignore[operator]
        return np.maximum(edges, 0)
    return between(
        _FORMULAS[kind](-np.abs(levels.read(axis, window)), floor, surface, term), 0.0, floor + surface
    )


def _walls(levels: "Levels", names: tuple[str, ...], window: Mapping[str, Any]) -> np.ndarray | None:
    """A fraction of the depth at each interface, from 0 down to 1."""
    for wall in filter(lambda each: each is not None, map(levels.around.files[0].variables.get, names)):
        assert wall is not None
        own = [str(dim) for dim in wall.dims if dim not in levels.dims]
        if len(own) == 1 and wall.sizes[own[0]] == levels.around.sizes[levels.dim] + 1:
            return np.sort(np.abs(take(wall, window, (levels.dims[0], *own, *levels.dims[2:]))), axis=1)
    return None


def _song_haidvogel(s: Any, h: Any, eta: Any, term: Any) -> Any:
    a, b, hc = term("a"), term("b"), term("depth_c")
    stretched = (1 - b) * np.sinh(a * s) / np.sinh(a) + b * (np.tanh(a * (s + 0.5)) / np.tanh(a / 2) - 1) / 2
    return -(eta + hc) * s - (h - hc) * stretched


# Depth below the free surface, eta - z, from the level s, the sea floor h and the surface height eta.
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


def between(centres: np.ndarray, top: Any, bottom: Any) -> np.ndarray:
    ends = [np.broadcast_to(end, centres[:, :1].shape) for end in (top, bottom)]
    return np.concatenate([ends[0], (centres[:, 1:] + centres[:, :-1]) / 2, ends[1]], axis=1)
