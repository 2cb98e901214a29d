"""A whole plot, as data: its panels, the look of each line, and its legend. No library draws here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from pymizer_io.plots.drawing.chart import LINE_WIDTH, Chart, Curve, Look
from pymizer_io.plots.drawing.notation import DISTINCT
from pymizer_io.plots.drawing.styles import Styles

Key = tuple[str, Look]  # an entry of the legend

_MARKERS = ("", "circle", "square", "triangle-up", "x", "diamond")
_PATTERNS = ("", "/", "\\", ".", "-", "|", "x", "+")


def pattern_of(styles: Styles, name: str) -> str:
    """The hatching that tells an area from others of like colour."""
    return _PATTERNS[styles.ranks.get(name, 0) % len(_PATTERNS)]


@dataclass(frozen=True, eq=False)
class Picture:
    panels: Sequence[Chart]
    data: Callable[[], Any] | None = None  # what `return_data` gives, if not the points of the panels
    keys: Sequence[Key] = ()  # the last entries of the legend
    named: bool = True  # whether the legend names the curves, as it need not where titles do
    layout: Sequence[Any] = ()  # for panels that are not alike: see `canvas.panels_for`
    shared: str = ""  # the axes, "x" or "y" or both, that have one range in all panels
    highlight: Sequence[str] = ()
    title: str = ""

    def frame(self) -> Any:
        return self.data() if self.data else pd.concat([c.frame() for c in self.panels], ignore_index=True)

    @cached_property
    def strokes(self) -> list[list[tuple[Curve, Look]]]:
        """What is drawn in each panel."""
        return [[(c, self._look(chart, c)) for c in chart.visible()] for chart in self.panels]

    def legend(self) -> list[Key]:
        """A line for each name, then one for each variant, and any other keys."""
        own = [(c, look) for panel in self.strokes for c, look in panel if c.look is None]
        names: dict[str, Look] = {}
        for chart, strokes in zip(self.panels, self.strokes, strict=True):
            for curve, _ in strokes if self.named else ():
                if curve.look is None:
                    names.setdefault(curve.legend, self._look_of(chart, curve.legend))
        # Panels may each have some of the names. The model's colours are in the order of its species.
        order = {name: place for place, name in enumerate(self.panels[0].styles.colours)}
        if len(self.panels) > 1:
            names = dict(sorted(names.items(), key=lambda key: order.get(key[0], len(order))))
        column = next((chart.variants for chart in self.panels if chart.variants), "")
        variants = [
            (variant if isinstance(variant, str) else f"{column} {variant}", Look(**look))
            for variant, look in self._variants.items()
            if any(curve.variant == variant for curve, _ in own)
        ]
        gap = [("", Look(width=0))] if names and variants else []
        return [*names.items(), *gap, *variants, *self.keys]

    @cached_property
    def _variants(self) -> dict[Any, dict[str, Any]]:
        """Dashes tell variants apart, and markers too once the dashes have run out."""
        found = dict.fromkeys(
            c.variant for chart in self.panels for c in chart.curves if c.variant is not None
        )
        looks: dict[Any, dict[str, Any]] = {}
        for i, variant in enumerate(found):
            marker, dashes = divmod(i, len(DISTINCT))
            looks[variant] = {"dashes": DISTINCT[dashes]}
            if marker:
                looks[variant]["marker"] = _MARKERS[marker % len(_MARKERS)]
        return looks

    def _look_of(self, chart: Chart, name: str) -> Look:
        width = LINE_WIDTH * (2 if name in self.highlight else 1)
        look = Look(chart.styles.colour(name), chart.styles.dashes(name), width)
        if chart.stacked:
            return look._replace(filled=True, pattern=pattern_of(chart.styles, name))
        marker = _MARKERS[chart.styles.ranks.get(name, 0) % len(_MARKERS)]
        return look._replace(dashes=(), marker=marker) if self._variants else look

    def _look(self, chart: Chart, curve: Curve) -> Look:
        look = curve.look or self._look_of(chart, curve.legend)._replace(
            **self._variants.get(curve.variant, {})
        )
        return look._replace(width=2 * LINE_WIDTH) if look.width and curve.name in self.highlight else look
