"""A plot of lines as data: what `return_data` gives, and what is drawn."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pymizer_engine.model import Array
from pymizer_io.plots.drawing.arguments import UNLIMITED, Range, names_in
from pymizer_io.plots.drawing.canvas import (
    LINE_WIDTH,
    Axis,
    Entry,
    add_legend,
    axes_for,
    line_style,
    sample,
    say_empty,
    set_axes,
)
from pymizer_io.plots.drawing.notation import BLANK, Dashes
from pymizer_io.plots.drawing.styles import Styles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NEGLIGIBLE = 1e-20  # mizer leaves out smaller abundances
LARGEST = 1e150  # only a run that has blown up goes further, and matplotlib's axes would overflow

_VARIANT_DASHES: tuple[Dashes, ...] = ((), (4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (9, 2), (3, 1, 1, 1, 1, 1))
_VARIANT_MARKERS = ("", "o", "s", "^", "x", "D", "v", "+")  # once the dashes have run out


@dataclass(frozen=True, eq=False)
class Curve:
    """One line. A point that is left out is NaN in `y`, so that the line breaks there."""

    name: str
    x: Array
    y: Array
    group: str = ""  # its entry in the legend, if that is not its name
    variant: Any = None  # the gear, model or kind, where a name has several lines
    band: tuple[Array, Array] | None = None  # its lower and upper edge

    @property
    def legend(self) -> str:
        return self.group or self.name

    @property
    def shown(self) -> Any:
        return np.isfinite(self.y)

    def where(self, keep: Any) -> "Curve":
        return replace(self, y=np.where(keep, self.y, np.nan))

    def within(self, x: Range = UNLIMITED, y: Range = UNLIMITED) -> "Curve":
        return self.where((self.x >= x[0]) & (self.x <= x[1]) & (self.y >= y[0]) & (self.y <= y[1]))

    def trimmed(self) -> "Curve":
        """Without the gaps at its ends. It must have a point."""
        first, last = np.flatnonzero(self.shown)[[0, -1]]
        part = slice(first, last + 1)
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
    level: float | None = None  # of a line to compare with

    def result(self, ax: Any, return_data: bool = False, highlight: Any = None, legend: bool = True) -> Any:
        """What a plotting function returns: the data, or the axes with the chart on them."""
        if return_data:
            return self.frame()
        ax = axes_for(ax, [name for name, _ in self.entries()] if legend else ())
        self.draw(ax, highlight)
        if legend:
            add_legend(ax, self.entries(highlight))
        return ax

    def frame(self) -> pd.DataFrame:
        """A row for each point, under mizer's column names."""
        counts = [int(curve.shown.sum()) for curve in self.curves]
        texts = {"Species": "name", "Legend": "legend"}
        if self.variants:
            texts[self.variants] = "variant"
        return pd.DataFrame(
            {
                self.x.column or self.x.label: np.concatenate([[], *(c.x[c.shown] for c in self.curves)]),
                self.y.column or self.y.label: np.concatenate([[], *(c.y[c.shown] for c in self.curves)]),
            }
            | {key: np.repeat([getattr(c, part) for c in self.curves], counts) for key, part in texts.items()}
        )

    def visible(self) -> list[Curve]:
        """The curves as they can be drawn on these axes."""
        on_axes = (
            c.where(((c.x > 0) | (not self.x.log)) & ((c.y > 0) | (not self.y.log))) for c in self.curves
        )
        drawable = (curve.within(y=(-LARGEST, LARGEST)) for curve in on_axes)
        return [curve.trimmed() for curve in drawable if curve.shown.any()]

    def draw(self, ax: "Axes", highlight: Any = None) -> None:
        curves, heavy, looks = self.visible(), names_in(highlight), self._looks()
        for curve in curves:
            look = {"linestyle": line_style(self.styles.dashes(curve.legend))} | looks.get(curve.variant, {})
            if (alone := _lone_points(curve)).any():
                look |= {"marker": look.get("marker") or "o", "markevery": alone.tolist(), "markersize": 4}
            if curve.band:
                ax.fill_between(
                    curve.x, *curve.band, color=self.styles.colour(curve.legend), alpha=0.25, lw=0
                )
            ax.plot(
                curve.x,
                curve.y,
                label=curve.name,
                color=self.styles.colour(curve.legend),
                linewidth=LINE_WIDTH * (2 if curve.legend in heavy or curve.name in heavy else 1),
                zorder=1.9 if curve.legend == "Background" else 2,
                **look,
            )
        if self.level is not None:
            ax.axhline(self.level, color="0.6", linewidth=1, zorder=1)
        if not curves:
            say_empty(ax, self.empty)
        set_axes(ax, self.x, self.y)

    def entries(self, highlight: Any = None) -> list[Entry]:
        """The legend: a line for each name, then one for each variant."""
        curves, heavy, styles, looks = self.visible(), names_in(highlight), self.styles, self._looks()
        named = [
            (
                name,
                sample(
                    styles.colour(name),
                    () if looks else styles.dashes(name),
                    linewidth=LINE_WIDTH * (2 if name in heavy else 1),
                ),
            )
            for name in dict.fromkeys(curve.legend for curve in curves)
        ]
        drawn = {curve.variant for curve in curves}
        if looks and named:
            named.append(("", sample(dashes=BLANK)))
        for variant, look in looks.items():
            if variant in drawn:
                line = sample()
                line.set(**look)
                named.append((variant if isinstance(variant, str) else f"{self.variants} {variant}", line))
        return named

    def _looks(self) -> dict[Any, dict[str, Any]]:
        variants = dict.fromkeys(curve.variant for curve in self.curves if curve.variant is not None)
        looks = {}
        for i, variant in enumerate(variants):
            marker, dashes = divmod(i, len(_VARIANT_DASHES))
            looks[variant] = {"linestyle": line_style(_VARIANT_DASHES[dashes])}
            if marker:
                shape = _VARIANT_MARKERS[marker % len(_VARIANT_MARKERS)]
                looks[variant] |= {"marker": shape, "markersize": 4, "markevery": 0.15}
        return looks


def _lone_points(curve: Curve) -> Any:
    """Points with no neighbour, which a line would not show."""
    shown = np.pad(curve.shown, 1)
    return shown[1:-1] & ~shown[:-2] & ~shown[2:]


def as_variant(curves: Iterable[Curve], variant: Any) -> list[Curve]:
    return [replace(curve, variant=variant) for curve in curves]


def overlaid(first: Chart, second: Chart, name1: Any, name2: Any, variants: str = "Model") -> Chart:
    """Both charts in one, the second dashed, each name in the colour that the first gives it."""
    if name1 == name2:
        name2 = f"{name2} (second)"
    curves = [*as_variant(first.curves, name1), *as_variant(second.curves, name2)]
    styles = Styles({**second.styles.colours, **first.styles.colours}, {})
    x, y = (
        replace(one, limits=(min(one.limits[0], other.limits[0]), max(one.limits[1], other.limits[1])))
        for one, other in ((first.x, second.x), (first.y, second.y))
    )
    return replace(first, curves=curves, x=x, y=y, styles=styles, variants=variants)
