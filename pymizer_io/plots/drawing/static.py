"""A picture, drawn by matplotlib."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from pymizer_io.plots.drawing import canvas
from pymizer_io.plots.drawing.chart import Chart, Curve, Look
from pymizer_io.plots.drawing.labels import literal
from pymizer_io.plots.drawing.notation import BLANK
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.point_labels import label_points

_MARKERS = {"": "", "circle": "o", "square": "s", "triangle-up": "^", "x": "x", "diamond": "D"}
# What the axes of each panel measure, whatever the user has called them.
MEANINGS: WeakKeyDictionary[Any, tuple[str, str]] = WeakKeyDictionary()


def draw(picture: Picture, ax: Any, legend: bool) -> Any:
    """Draw on the user's axes or on new ones, and return `ax`, or else the first panel."""
    keys = picture.legend() if legend else []
    panels = canvas.panels_for(ax, len(picture.panels), [name for name, _ in keys], picture.layout)
    for panel, chart, strokes in zip(panels.axes, picture.panels, picture.strokes, strict=True):
        _draw_panel(panel, chart, strokes)
        MEANINGS[panel] = chart.x.label, chart.y.label
    for axis in picture.shared:
        ends = [end for panel in panels.axes for end in getattr(panel, f"get_{axis}lim")()]
        for panel in panels.axes:
            panel.set(**{f"{axis}lim": (min(ends), max(ends))})
    if not picture.layout:
        canvas.label_outer(panels.axes)
    canvas.add_legend(panels.beside, [(name, _sample(look)) for name, look in keys])
    if picture.title and len(panels.axes) == 1:
        literal(panels.axes[0].set_title(picture.title, loc="left" if picture.panels[0].note else "center"))
    elif picture.title and hasattr(ax, "set_title"):  # the one that was divided
        literal(ax.set_title(picture.title, pad=24))
    elif picture.title:
        literal(panels.beside.figure.suptitle(picture.title))
    return panels.returned


def _style(look: Look) -> dict[str, Any]:
    dashes = (0, look.dashes) if look.dashes else "-"
    return {
        "color": look.colour,
        "linestyle": dashes if look.width and look.dashes != BLANK else "none",
        "linewidth": look.width,
        "alpha": None if look.opacity == 1 else look.opacity,
        "marker": _MARKERS[look.marker.removesuffix("-open")],
        "markersize": look.size,
        "markerfacecolor": "none" if look.marker.endswith("-open") else look.colour,
    }


def _fill(look: Look) -> dict[str, Any]:
    return {"facecolor": look.colour, "linewidth": 0, "hatch": look.pattern * 3 or None, "edgecolor": "white"}


def _sample(look: Look) -> Any:
    if look.filled:
        return canvas.library("patches").Patch(**_fill(look))
    return canvas.library("lines").Line2D([], [], **_style(look))


def draw_line(ax: Any, curve: Curve, look: Look) -> None:
    style = _style(look) | {"markevery": 0.15 if look.marker and look.width else None}
    if look.width and curve.alone.any():
        style |= {"marker": style["marker"] or "o", "markevery": curve.alone.tolist()}
    ax.plot(curve.x, curve.y, label=curve.name, zorder=1.9 if curve.legend == "Background" else 2, **style)


def _draw_panel(ax: Any, chart: Chart, strokes: list[tuple[Curve, Look]]) -> None:
    floor = np.zeros(1)
    for curve, look in strokes:
        if look.filled:
            area = ax.fill_between(curve.x, floor, floor := floor + curve.y, label=curve.name, **_fill(look))
            area.sticky_edges.y[:] = [0]
            ax.margins(x=0)
            continue
        if curve.band and len(curve.x) == 1:
            ax.vlines(curve.x, *curve.band, linewidth=8, color=look.colour, alpha=chart.band_opacity)
        elif curve.band:
            ax.fill_between(curve.x, *curve.band, linewidth=0, color=look.colour, alpha=chart.band_opacity)
        draw_line(ax, curve, look)
    if not strokes:
        canvas.say_empty(ax, chart.empty)
    for guide in chart.guides:
        (ax.axvline if guide.axis == "x" else ax.axhline)(guide.value, zorder=1, **_style(guide.look))
        if guide.name:
            place = {"xycoords": ax.get_xaxis_transform(), "xytext": (3, -3), "textcoords": "offset points"}
            literal(ax.annotate(guide.name, (guide.value, 1), va="top", color="0.4", size="small", **place))
    if chart.labelled:
        ax.margins(0.08)
    canvas.set_axes(ax, chart.x, chart.y)
    if chart.title:
        canvas.add_title(ax, chart.title)
    if chart.note:
        literal(ax.set_title(chart.note, loc="right", fontsize="small", color="0.3"))
    if points := [curve for curve, _ in strokes if chart.labelled and curve.name]:
        label_points(ax, [each.name for each in points], np.array([(c.x[0], c.y[0]) for c in points]))
