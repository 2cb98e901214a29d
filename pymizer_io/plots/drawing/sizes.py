"""The size axis of a plot: by weight or by length, and where a bin's value lies on it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.arguments import positive
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import warn_if_overruled
from pymizer_io.plots.drawing.arguments import UNLIMITED, Limits, Range, range_of
from pymizer_io.plots.drawing.chart import Axis, Curve
from pymizer_io.summaries.lengths import length_of, length_weight
from pymizer_io.summaries.selection import species_mask

_RARE = 1e-3  # of a species' peak biomass per logarithmic size
_SPHERE = {"a": np.pi / 6, "b": 3.0}  # of water: the resource's length is the diameter of one as heavy
_SAME_SIZE = 1e-12  # relative; two programs may round a grid differently


@dataclass(frozen=True)
class Sizes:
    by_length: bool
    w: Range
    length: Range
    log: bool

    @property
    def axis(self) -> Axis:
        if self.by_length:
            return Axis("Length [cm]", self.log, self.length, "l")
        return Axis("Size [g]", self.log, self.w, "w")

    def placed(self, curves: Iterable[Curve], params: MizerParams | None, per: str = "") -> list[Curve]:
        """Curves over weight, moved to this axis. `per` is "w" or "log w" if they are densities in that.

        As w = a l^b, a density in w is multiplied by dw/dl = b w / l, and one in log w by b.
        """
        if not self.by_length:
            return list(curves)
        if params is None:
            raise MizerError("Lengths need the species' a and b. Pass the model as params=.")
        moved = []
        for curve in curves:
            a, b = allometry(params, curve.name)
            length = length_of(curve.x, a, b)
            stretch: Any = {"": 1.0, "w": b * curve.x / length, "log w": b}[per]
            moved.append(replace(curve, x=length, y=curve.y * stretch))
        return moved

    def cut(
        self, curves: Iterable[Curve], params: MizerParams | None, per: str = "", summed: Iterable[Curve] = ()
    ) -> list[Curve]:
        """Curves over weight, on this axis and within its limits, and then the total of any `summed`."""
        placed, parts = (
            self.placed((c.within(self.w) for c in each), params, per) for each in (curves, summed)
        )
        return [curve.within(self.length) for curve in ([*placed, total_of(parts)] if parts else placed)]


def sizes_of(size_axis: str, wlim: Limits, llim: Limits, log: bool) -> Sizes:
    if size_axis not in ("w", "l"):
        raise MizerError(f'size_axis must be "w" for weight or "l" for length, not {size_axis!r}.')
    length = range_of(llim, "llim")
    if size_axis == "w" and length != UNLIMITED:
        warn_if_overruled('the plot is by weight. Add size_axis="l"', llim=llim)
        length = UNLIMITED
    return Sizes(size_axis == "l", range_of(wlim, "wlim"), length, log)


def allometry(params: MizerParams, name: str) -> tuple[float, float]:
    """The a and b of a species, or for any other name those of the resource."""
    if name in params.species:
        a, b = (column[params.species.index(name)] for column in length_weight(params))
    else:
        given = _SPHERE | params.raw.resource_params
        a, b = (positive(given[key], f'resource_params["{key}"]') for key in "ab")
    return a, b


def sizes_in(curves: Iterable[Curve]) -> Array:
    """Each size at which one of the curves has a point, in order."""
    x = np.unique(np.concatenate([curve.x[curve.shown] for curve in curves]))
    return x[np.diff(x, prepend=-np.inf) > _SAME_SIZE * np.abs(x)]


def values_at(curve: Curve, x: Array, between: bool = True) -> Array:
    """The curve at `x`, linear in log size `between` its points, and NaN where it has none."""
    slack = _SAME_SIZE * np.abs(x)
    nearest = np.minimum(np.searchsorted(curve.x, x - slack), len(curve.x) - 1)
    others = np.interp(np.log(x), np.log(curve.x), curve.y, np.nan, np.nan) if between else np.nan
    return np.where(np.abs(curve.x[nearest] - x) <= slack, curve.y[nearest], others)


def total_of(curves: Sequence[Curve]) -> Curve:
    """The sum at each size. On a length axis no two curves need have their points in the same places."""
    x = sizes_in(curves)
    return Curve("Total", x, np.nansum([values_at(curve, x) for curve in curves], axis=0))


def bin_shift(params: MizerParams) -> float:
    """A bin's average lies at this multiple of its lower edge: its middle, in the bin-averaged scheme."""
    raw = params.raw
    return float(np.sqrt(raw.w_full[1] / raw.w_full[0])) if raw.second_order_w["bin_average"] else 1.0


def last_common_bin(n: Array, w: Array) -> int:
    """The last size at which a species has more than a trace of its biomass."""
    density = n * w**2
    common = np.flatnonzero(density > _RARE * density.max())
    return int(common[-1]) if common.size else len(w) - 1


def background_species(params: MizerParams | None) -> list[str]:
    if params is None:
        return []
    return [name for name, in_front in zip(params.species, species_mask(params), strict=True) if not in_front]
