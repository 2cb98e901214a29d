"""The size axis of a plot: by weight or by length, and where a bin's value lies on it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.plots.drawing.arguments import Limits, Range, range_of
from pymizer_io.plots.drawing.canvas import Axis
from pymizer_io.plots.drawing.chart import Curve
from pymizer_io.summaries.lengths import length_of, length_weight
from pymizer_io.summaries.selection import species_mask

_RARE = 1e-3  # of a species' peak biomass per logarithmic size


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

    def placed(self, curves: Iterable[Curve], params: MizerParams | None) -> list[Curve]:
        """Curves over weight, moved to this axis. Only a species has a length, so other curves go."""
        if not self.by_length:
            return list(curves)
        if params is None:
            raise MizerError("Lengths need the species' a and b. Pass the model as params=.")
        return [
            replace(curve, x=_lengths(params, curve.name, curve.x))
            for curve in curves
            if curve.name in params.species
        ]

    def cut(self, curves: Iterable[Curve], params: MizerParams | None) -> list[Curve]:
        """Curves over weight, on this axis and within its limits."""
        placed = self.placed((curve.within(self.w) for curve in curves), params)
        return [curve.within(self.length) for curve in placed] if self.by_length else placed


def sizes_of(size_axis: str, wlim: Limits, llim: Limits, log: bool) -> Sizes:
    if size_axis not in ("w", "l"):
        raise MizerError(f'size_axis must be "w" for weight or "l" for length, not {size_axis!r}.')
    return Sizes(size_axis == "l", range_of(wlim, "wlim"), range_of(llim, "llim"), log)


def _lengths(params: MizerParams, species: str, w: Array) -> Array:
    a, b = (column[params.species.index(species)] for column in length_weight(params))
    return length_of(w, a, b)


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
