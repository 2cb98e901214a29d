"""A user's own table, in a model's colours."""

from dataclasses import replace
from typing import Any

import pandas as pd

from pymizer_io.arguments import numbers, positive
from pymizer_io.errors import MizerError, suggestion
from pymizer_io.model.sim import Subject
from pymizer_io.parameters.arguments import warn_if_overruled
from pymizer_io.plots.drawing.arguments import Limits, range_of
from pymizer_io.plots.drawing.chart import Axis, Chart, Curve
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.public import plotted
from pymizer_io.plots.drawing.styles import styles_of


def _among(value: Any, choices: list[Any], what: str) -> Any:
    if value not in choices:
        raise MizerError(f"{what} cannot be {value!r}. {suggestion(value, [c for c in choices if c])}")
    return value


def curves_of(frame: pd.DataFrame, legend_var: Any, style: str) -> list[Curve]:
    x, y, group = frame.columns[:3]
    edges = ["ymin", "ymax"] if style in ("ribbon", "envelope") else []
    if not set(edges) <= set(frame.columns):
        raise MizerError(f'A {style} runs between the columns "ymin" and "ymax". Add them to the table.')
    curves = []
    for name, rows in frame.groupby(frame[group].astype(str).to_numpy(), sort=False):
        along, *rest = (numbers(rows[column], f'The column "{column}"') for column in (x, y, *edges))
        order = along.argsort(kind="stable")
        values, *band = (each[order] for each in rest)
        curve = Curve(str(name), along[order], values, str(rows[legend_var or group].iloc[0]))
        banded = replace(curve, band=(band[0], band[1])) if band else curve
        curves += [replace(banded, y=band[1]), replace(curve, y=band[0])] if style == "envelope" else [banded]
    return curves


@plotted
def plot_data_frame(
    frame: pd.DataFrame,
    params: Subject,
    style: str = "line",
    xlab: str | None = None,
    ylab: str | None = None,
    xtrans: str = "identity",
    ytrans: str = "identity",
    xlim: Limits = None,
    ylim: Limits = None,
    y_ticks: int = 6,
    highlight: Any = None,
    legend_var: str | None = None,
    wrap_var: str | None = None,
    wrap_scale: str | None = None,
) -> Picture:
    """Plot a table whose first three columns are x, y and the species or other group. R: plotDataFrame.

    `style` is "line", "area", or a band between the columns "ymin" and "ymax": a "ribbon" with y as its line,
    or an "envelope" with lines along its edges. `xtrans` and `ytrans` are "identity" or "log10". `legend_var`
    names the column that chooses colours, and `wrap_var` one that divides the rows among panels, which share
    their scales unless `wrap_scale` is "free", "free_x" or "free_y".
    """
    if (
        not isinstance(frame, pd.DataFrame)
        or frame.shape[1] < 3
        or frame.empty
        or not frame.columns.is_unique
    ):
        raise MizerError(
            "frame: give a pandas table that has rows, and three named columns: x, y and a group."
        )
    _among(style, ["line", "area", "ribbon", "envelope"], "style")
    _among(wrap_scale, [None, "fixed", "free", "free_x", "free_y"], "wrap_scale")
    for what, column in (("legend_var", legend_var), ("wrap_var", wrap_var)):
        _among(column, [None, *frame.columns], what)
    if not wrap_var:
        warn_if_overruled("there is one panel without wrap_var", wrap_scale=wrap_scale)
    if style == "area":
        warn_if_overruled("areas have no lines", highlight=highlight)
    ticks = int(positive(y_ticks, "y_ticks"))
    x, y = (
        Axis(
            str(column if label is None else label),
            _among(scale, ["identity", "log10"], f"{axis}trans") == "log10",
            range_of(limits, f"{axis}lim"),
            ticks=ticks,
        )
        for axis, column, label, scale, limits in zip(
            "xy", frame.columns, (xlab, ylab), (xtrans, ytrans), (xlim, ylim), strict=False
        )
    )
    names = [curve.legend for curve in curves_of(frame, legend_var, style)]
    whole = Chart([], x, y, styles_of(params).including(names), stacked=style == "area")
    parts = frame.groupby(frame[wrap_var].astype(str).to_numpy(), sort=False) if wrap_var else [("", frame)]
    charts = [
        replace(whole, curves=curves_of(rows, legend_var, style), title=str(title)) for title, rows in parts
    ]
    return Picture(
        charts, shared="".join(axis for axis in "xy" if wrap_scale not in ("free", f"free_{axis}"))
    )
