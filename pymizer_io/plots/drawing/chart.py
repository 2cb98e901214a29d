"""One panel of a plot, as data: what `return_data` gives, and what is drawn."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pymizer_engine.model import Array
from pymizer_io.plots.drawing.arguments import UNLIMITED, Range
from pymizer_io.plots.drawing.notation import Dashes
from pymizer_io.plots.drawing.styles import Styles

NEGLIGIBLE = 1e-20  # mizer leaves out smaller abundances
LARGEST = 1e150  # only a run that has blown up goes further, and the axes would overflow
LINE_WIDTH = 1.5  # points


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool = False
    limits: Range = UNLIMITED
    column: str = ""  # its name in mizer's return_data, if that is not the label
    ticks: int = 6  # about this many
    shows: tuple[float, ...] = ()  # values that a linear axis keeps in view
    names: tuple[str, ...] = ()  # of the places 0, 1, 2 and so on, on an axis of categories
    wording: str | None = None  # the user's own label

    @property
    def text(self) -> str:
        return self.label if self.wording is None else str(self.wording)


class Look(NamedTuple):
    colour: str = "#404040"
    dashes: Dashes = ()
    width: float = LINE_WIDTH  # 0 for points with no line
    marker: str = ""  # "circle", "circle-open", "square", "triangle-up", "x" or "diamond"
    size: float = 4.0  # of a marker
    opacity: float = 1.0
    filled: bool = False  # an area, not a line
    pattern: str = ""  # its hatching


GUIDE = Look("#999999", width=1)


class Guide(NamedTuple):
    """A straight line across the panel, at this value of "x" or of "y"."""

    axis: str
    value: float
    look: Look = GUIDE
    name: str = ""  # written beside it


@dataclass(frozen=True, eq=False)
class Curve:
    """One line. A point that is left out is NaN in `y`, so that the line breaks there."""

    name: str
    x: Array
    y: Array
    group: str = ""  # its entry in the legend, if that is not its name
    variant: Any = None  # the gear, model or kind, where a name has several lines
    band: tuple[Array, Array] | None = None  # its lower and upper edge
    look: Look | None = None  # if not that of its name, in which case the legend leaves it out

    @property
    def legend(self) -> str:
        return self.group or self.name

    @property
    def shown(self) -> Any:
        return np.isfinite(self.y)

    @property
    def alone(self) -> Any:
        """Points with no neighbour, which a line would not show."""
        shown = np.pad(self.shown, 1)
        return shown[1:-1] & ~shown[:-2] & ~shown[2:]

    def where(self, keep: Any) -> "Curve":
        return replace(self, y=np.where(keep, self.y, np.nan))

    def within(self, x: Range = UNLIMITED, y: Range = UNLIMITED) -> "Curve":
        return self.where((self.x >= x[0]) & (self.x <= x[1]) & (self.y >= y[0]) & (self.y <= y[1]))

    def trimmed(self) -> "Curve":
        """Without the gaps at its ends. It must have a point, or a band."""
        kept = np.flatnonzero(self.shown if self.band is None else self.shown | (self.band[1] > 0))
        part = slice(kept[0], kept[-1] + 1)
        band = self.band and (self.band[0][part], self.band[1][part])
        return replace(self, x=self.x[part], y=np.where(self.shown, self.y, np.nan)[part], band=band)


@dataclass(frozen=True, eq=False)
class Chart:
    curves: Sequence[Curve]
    x: Axis
    y: Axis
    styles: Styles
    variants: str = ""  # the column that names the curves' variants
    empty: str = "Nothing lies within the limits"
    guides: Sequence[Guide] = ()
    title: str = ""
    note: str = ""  # in small print above it
    stacked: bool = False  # areas, one upon the other
    labelled: bool = False  # each point has its name beside it
    cropped: bool = False  # its data leave out what lies beyond the limits of y

    @property
    def band_opacity(self) -> float:
        """Many bands overlap, and would hide the lines."""
        return min(0.25, 0.4 / max(sum(curve.band is not None for curve in self.curves), 1) ** 0.5)

    def frame(self) -> pd.DataFrame:
        """A row for each point, under mizer's column names."""
        curves = [c.within(y=self.y.limits) if self.cropped else c for c in self.curves if c.look is None]
        counts = [int(curve.shown.sum()) for curve in curves]
        texts = {"Species": "name", "Legend": "legend"}
        if self.variants:
            texts[self.variants] = "variant"
        return pd.DataFrame(
            {
                self.x.column or self.x.label: np.concatenate([[], *(c.x[c.shown] for c in curves)]),
                self.y.column or self.y.label: np.concatenate([[], *(c.y[c.shown] for c in curves)]),
            }
            | {key: np.repeat([getattr(c, part) for c in curves], counts) for key, part in texts.items()}
        )

    def visible(self) -> list[Curve]:
        """The curves as they can be drawn on these axes. Those of a stack have the same x, and no gaps."""
        on_axes = (
            c.where(((c.x > 0) | (not self.x.log)) & ((c.y > 0) | (not self.y.log))) for c in self.curves
        )
        drawable = (curve.within(y=(-LARGEST, LARGEST)) for curve in on_axes)
        curves = [c.trimmed() for c in drawable if c.shown.any() or (c.band and (c.band[1] > 0).any())]
        curves = [curve for curve in curves if not self.stacked or np.nansum(np.abs(curve.y))]
        if not (self.stacked and curves):
            return curves
        table = pd.concat([pd.Series(c.y, c.x).groupby(level=0).sum() for c in curves], axis=1).sort_index()
        x, rows = table.index.to_numpy(), table.fillna(0).to_numpy().T
        return [replace(curve, x=x, y=y) for curve, y in zip(curves, rows, strict=True)]


def as_variant(curves: Iterable[Curve], variant: Any) -> list[Curve]:
    return [replace(curve, variant=variant) for curve in curves]


def overlaid(first: Chart, second: Chart, name1: Any, name2: Any, variants: str = "Model") -> Chart:
    """Both charts in one, the second dashed, each name in the colour that the first gives it."""
    if name1 == name2:
        name2 = f"{name2} (second)"
    curves = [*as_variant(first.curves, name1), *as_variant(second.curves, name2)]
    styles = replace(first.styles, colours={**second.styles.colours, **first.styles.colours})
    x, y = (
        replace(one, limits=(min(one.limits[0], other.limits[0]), max(one.limits[1], other.limits[1])))
        for one, other in ((first.x, second.x), (first.y, second.y))
    )
    return replace(first, curves=curves, x=x, y=y, styles=styles, variants=variants)
