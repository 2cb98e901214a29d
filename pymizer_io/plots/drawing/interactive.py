"""A picture, drawn by plotly, which is imported on first use."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.errors import import_extra, printable
from pymizer_io.plots.drawing.canvas import grid_of
from pymizer_io.plots.drawing.chart import Axis, Chart, Curve, Look
from pymizer_io.plots.drawing.labels import shortened
from pymizer_io.plots.drawing.notation import BLANK
from pymizer_io.plots.drawing.picture import Picture

Trace = dict[str, Any]
_PIXELS = 4 / 3  # in a point
_MARKS = 8  # along a line that has markers


def _literal(text: str) -> str:
    """plotly reads some HTML, a formula between two `$`, and in a tooltip "%{...}"."""
    return escape(printable(text), quote=False).replace("$", "&#36;").replace("%", "&#37;")


def _colour(look: Look, opacity: float = 1.0) -> str:
    red, green, blue, alpha = [*bytes.fromhex(look.colour[1:]), 255][:4]
    return f"rgba({red},{green},{blue},{alpha / 255 * look.opacity * opacity:.3f})"


def _line(look: Look) -> dict[str, Any]:
    width = 0 if look.dashes == BLANK else look.width * _PIXELS
    dash = ",".join(f"{length * width:.1f}px" for length in look.dashes) if width else ""
    return {"color": _colour(look), "width": width, "dash": dash or "solid"}


def _style(look: Look) -> Trace:
    if look.filled:
        pattern = {"shape": look.pattern, "bgcolor": _colour(look), "fgcolor": "white", "size": 6}
        fill = {"fill": "tonexty", "fillcolor": _colour(look), "fillpattern": pattern}
        return {"mode": "lines", "line": {"color": _colour(look), "width": 0}, **fill}
    marker = {"symbol": look.marker or "circle", "size": look.size * _PIXELS + 1, "color": _colour(look)}
    mode = "+".join(["lines"] * bool(look.width) + ["markers"] * bool(look.marker)) or "lines"
    return {"mode": mode, "line": _line(look), "marker": marker | {"maxdisplayed": _MARKS * bool(look.width)}}


def _traces(chart: Chart, curve: Curve, look: Look) -> Iterator[Trace]:
    """The curve, after its band if it has one. Clicking a name in the legend hides its whole group."""
    shared = {"type": "scatter", "x": curve.x, "legendgroup": _literal(curve.legend), "showlegend": False}
    if curve.band:
        edge = shared | {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
        yield edge | {"y": np.maximum(curve.band[0], 1e-300) if chart.y.log else curve.band[0]}
        yield edge | {"y": curve.band[1], "fill": "tonexty", "fillcolor": _colour(look, chart.band_opacity)}
    name = _literal(curve.name + ("" if curve.variant is None else f", {curve.variant}"))
    tip = [f"<b>{name}</b>", *[f"{_literal(chart.x.text)}: %{{x:.6~g}}"] * (not chart.x.names)]
    tip.append(f"{_literal(chart.y.text)}: %{{y:.4~g}}<extra></extra>")
    trace: Trace = shared | _style(look) | {"y": curve.y, "name": name}
    trace |= {"hovertemplate": "<br>".join(tip)} if name else {"hoverinfo": "skip"}
    if look.filled:
        trace["stackgroup"] = "areas"
    elif look.width and curve.alone.any():
        trace |= {
            "mode": "lines+markers",
            "marker": trace["marker"] | {"size": 6 * curve.alone, "maxdisplayed": 0},
        }
    elif chart.labelled and name:
        trace |= {"mode": "markers+text", "text": name, "textposition": "top center", "cliponaxis": False}
    yield trace


def _axis(axis: Axis, values: Array, fixed: bool) -> dict[str, Any]:
    """plotly chooses the range, and follows the lines that are shown, unless there is reason to set it."""
    found: dict[str, Any] = {"type": "log" if axis.log else "linear", "exponentformat": "power"}
    found |= {"nticks": axis.ticks + 2, "zeroline": False, "minexponent": 4}
    if axis.names:
        ticks = {
            "tickvals": [*range(len(axis.names))],
            "ticktext": [_literal(shortened(n)) for n in axis.names],
        }
        return found | ticks | {"range": [-0.5, len(axis.names) - 0.5]}
    with np.errstate(divide="ignore", invalid="ignore"):
        values, limits = (
            (np.log10(values), np.log10(axis.limits))
            if axis.log
            else (np.append(values, axis.shows), axis.limits)
        )
    if not (values := values[np.isfinite(values)]).size:
        return found
    low, high = np.where(np.isfinite(limits), limits, (values.min(), values.max()))
    least = 0.1 if axis.log else 0.01 * abs(high) or 1.0  # a steady state should look steady
    is_flat = high - low < least and axis.column != "Year"
    room = least if is_flat else 0.04 * (high - low)
    if fixed or is_flat or axis.shows or np.isfinite(limits).any():
        found["range"] = np.where(np.isfinite(limits), limits, (low - room, high + room)).tolist()
    if axis.log and high - low <= 2:  # where plotly would label 2e11 as "2"
        return found | {"tickformat": ".3~g", "dtick": "D2" if high - low > 0.8 else None}
    return found | {"tickangle": 0, "dtick": np.ceil((high - low) / (axis.ticks + 1)) if axis.log else None}


def _values(strokes: Sequence[tuple[Curve, Look]], axis: str) -> Array:
    rows = [getattr(curve, axis)[curve.shown] for curve, _ in strokes]
    if axis == "y" and strokes and strokes[0][1].filled:
        return np.append(np.sum(rows, axis=0), 0)
    return np.concatenate([[], *rows, *(edge for c, _ in strokes if axis == "y" for edge in c.band or ())])


def figure(picture: Picture, legend: bool) -> Any:
    """A plotly Figure."""
    rows, columns, cells = grid_of(len(picture.panels), picture.layout)
    layout: dict[str, Any] = {"template": "plotly_white", "title": {"text": _literal(picture.title)}}
    keys = picture.legend()
    layout |= {
        "height": max(450, 260 * rows + 80, min(20 * len(keys) + 130, 800)),
        "legend": {"tracegroupgap": 0},
        "showlegend": legend,
    }
    layout |= {"annotations": [], "shapes": [], "margin": {"t": 70 if picture.title else 40}}
    data, gaps = [], (0.15 if picture.layout else 0.07 * (columns > 1), 80 / layout["height"] * (rows > 1))
    for index, (chart, strokes) in enumerate(zip(picture.panels, picture.strokes, strict=True)):
        chart = replace(chart, x=replace(chart.x, ticks=3)) if columns > 1 else chart
        (row, column), refs = cells[index], {axis: f"{axis}{index + 1 if index else ''}" for axis in "xy"}
        spanned = range(columns)[column] if isinstance(column, slice) else [column]
        spans = (spanned[0] / columns, (spanned[-1] + 1) / columns), (1 - (row + 1) / rows, 1 - row / rows)
        outer = index + columns >= len(cells), spanned[0] == 0
        for axis, other, (start, end), gap, is_outer in zip("xy", "yx", spans, gaps, outer, strict=True):
            seen = (
                [each for panel in picture.strokes for each in panel] if axis in picture.shared else strokes
            )
            own = _axis(getattr(chart, axis), _values(seen, axis), axis in picture.shared and len(cells) > 1)
            own["title"] = {"text": _literal(getattr(chart, axis).text) * bool(is_outer or picture.layout)}
            domain = np.clip([start * (1 + gap), end * (1 + gap) - gap], 0, 1)
            layout[f"{axis}axis{refs[axis][1:]}"] = own | {"domain": domain.tolist(), "anchor": refs[other]}
        on_panel = {"xaxis": refs["x"], "yaxis": refs["y"]}
        data += [trace | on_panel for stroke in strokes for trace in _traces(chart, *stroke)]
        if not strokes:
            data.append({"type": "scatter", "x": [None], "y": [None], "showlegend": False} | on_panel)
        _annotate(layout, chart, refs, is_empty=not strokes)
    for name, look in keys:
        key = {"type": "scatter", "x": [None], "y": [None], "legendgroup": _literal(name), "showlegend": True}
        data.append(key | _style(look) | {"name": _literal(shortened(name)) or " "})
    return import_extra("plotly.graph_objects", "interactive", "An interactive plot").Figure(data, layout)


def _annotate(layout: dict[str, Any], chart: Chart, refs: Mapping[str, str], is_empty: bool) -> None:
    frame = {"xref": f"{refs['x']} domain", "yref": f"{refs['y']} domain"}
    texts: list[tuple[str, float, float, dict[str, str]]] = [
        (shortened(chart.title), 0.5, 1, {}),
        (chart.note, 1, 1, {}),
        (chart.empty * is_empty, 0.5, 0.5, {}),
    ]
    for axis, value, look, name in chart.guides:
        place = {"x0": 0, "x1": 1, "y0": 0, "y1": 1} | {
            f"{axis}0": value,
            f"{axis}1": value,
            f"{axis}ref": refs[axis],
        }
        if value > 0 or not getattr(chart, axis).log:
            layout["shapes"].append({"type": "line", "line": _line(look)} | frame | place)
            beside = {"xref": refs["x"], "xanchor": "left", "yanchor": "top"}
            texts += [(name, np.log10(value) if chart.x.log else value, 1, beside)] if name else []
    for text, x, y, more in texts:
        note = {"text": _literal(text), "x": x, "y": y, "yanchor": "bottom", "showarrow": False}
        layout["annotations"] += [note | frame | more] * bool(text)


def animation(pictures: Mapping[str, Picture], legend: bool, timing: dict[str, Any]) -> Any:
    """A Figure with a frame for each picture of one panel, a slider and buttons, on fixed axes."""
    first, everything = next(iter(pictures.values())), [s for p in pictures.values() for s in p.strokes[0]]
    chart = first.panels[0]
    # Frames are matched trace by trace, so each holds every line, even one that is empty at its time.
    lines = {curve.name: curve for curve, _ in everything}
    order = [lines[curve.name] for curve in chart.curves if curve.name in lines]
    whole = replace(first, panels=[replace(chart, curves=order)])
    found = figure(whole, legend)
    found.frames = [
        {"name": name, "data": [{"type": "scatter", "x": c.x, "y": c.y} for c in _in_order(picture, order)]}
        for name, picture in pictures.items()
    ]
    for trace, start in zip(found.data, found.frames[0].data, strict=False):
        trace.update(x=start.x, y=start.y)
    lowest = min(picture.panels[0].y.limits[0] for picture in pictures.values())
    y = replace(chart.y, limits=(lowest, chart.y.limits[1]))
    found.update_xaxes(_axis(chart.x, _values(everything, "x"), fixed=True))
    found.update_yaxes(_axis(y, _values(everything, "y"), fixed=True))
    at_once = {"mode": "immediate", "frame": {"duration": 0, "redraw": False}, "transition": {"duration": 0}}
    steps = [{"label": name, "method": "animate", "args": [[name], at_once]} for name in pictures]
    actions = {"Play": [None, timing | {"fromcurrent": True}], "Pause": [[None], at_once]}
    buttons = [{"label": label, "method": "animate", "args": args} for label, args in actions.items()]
    return found.update_layout(
        height=found.layout.height + 100,
        sliders=[{"steps": steps, "currentvalue": {"prefix": "Time "}, "x": 0.2, "len": 0.8, "y": -0.12}],
        updatemenus=[{"type": "buttons", "buttons": buttons, "direction": "left", "x": 0.16, "y": -0.22}],
    )


def _in_order(picture: Picture, order: Sequence[Curve]) -> list[Curve]:
    """The curves with all their points, gaps too, so that each point moves straight to its next place."""
    chart = picture.panels[0]
    curves = {curve.name: curve.where((curve.y > 0) | (not chart.y.log)) for curve in chart.curves}
    return [curves[each.name] for each in order]
