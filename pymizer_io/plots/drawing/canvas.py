"""Figures, panels, axes and legends. matplotlib is imported on first use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from pymizer_io.errors import MizerError, import_extra, printable
from pymizer_io.plots.drawing.chart import LINE_WIDTH as LINE_WIDTH
from pymizer_io.plots.drawing.chart import Axis
from pymizer_io.plots.drawing.labels import literal, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Entry = tuple[str, Any]  # of a legend: a name, and the artist that stands for it

_PLOT_SIZE = (6.2, 4.2)  # inches, as are all sizes here
_PANEL_SIZE = (2.7, 2.1)
_ENTRY_HEIGHT = 0.21


def library(module: str) -> ModuleType:
    """A module of matplotlib, or a refusal that names the extra."""
    return import_extra(f"matplotlib.{module}", "plot", "Plotting")


def _legend_columns(entries: int, height: float) -> int:
    return math.ceil(entries / max(int(height / _ENTRY_HEIGHT), 1))


def new_axes(names: Sequence[str] = (), size: tuple[float, float] = _PLOT_SIZE) -> "Axes":
    """Axes on a new figure, which is widened to take a legend of these names."""
    column = 0.65 + 0.075 * max((len(shortened(name)) for name in names), default=0)
    width = size[0] + column * _legend_columns(len(names), size[1])
    return library("pyplot").figure(figsize=(width, size[1]), layout="constrained").add_subplot()


def axes_for(ax: Any, names: Sequence[str] = ()) -> "Axes":
    """The user's axes, or new ones."""
    if ax is None:
        return new_axes(names)
    if not isinstance(ax, library("axes").Axes):
        raise MizerError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    return ax


@dataclass(frozen=True)
class Panels:
    axes: list["Axes"]
    beside: "Axes"  # the legend goes on its right
    returned: Any  # what the user gave as `ax`, or else the first panel


def grid_of(count: int, layout: Sequence[Any]) -> tuple[int, int, Sequence[Any]]:
    """The number of rows and of columns, and the place of each panel."""
    columns = 2 if layout else count if count <= 3 else math.ceil(math.sqrt(count))
    cells = layout or [divmod(i, columns) for i in range(count)]
    return cells[-1][0] + 1, columns, cells


def panels_for(ax: Any, count: int, names: Sequence[str] = (), layout: Sequence[Any] = ()) -> Panels:
    """`count` panels: the user's list of axes, or a division of the user's one axes or of a new figure.

    `layout` gives each panel's (row, columns) in a grid of two columns, in place of a grid of small ones.
    """
    if isinstance(ax, list | tuple | np.ndarray):
        given = [axes_for(each) for each in np.ravel(np.asarray(ax, dtype=object))]
        if len(given) < count:
            raise MizerError(f"This plot has {count} panels, and ax holds {len(given)}. Give more, or one.")
        return Panels(given[:count], given[count - 1], ax)
    if count == 1:
        only = axes_for(ax, names)
        return Panels([only], only, only)
    rows, columns, cells = grid_of(count, layout)
    scale = 1.4 if layout or count <= 4 else 1.0
    size = (columns * _PANEL_SIZE[0] * scale, rows * _PANEL_SIZE[1] * scale)
    host = new_axes(names, size) if ax is None else axes_for(ax)
    place, figure = host.get_subplotspec(), host.figure
    if place is None:
        raise MizerError(f"This plot has {count} panels. Give ax as a subplot, or as a list of {count} axes.")
    grid = place.subgridspec(rows, columns + 1, width_ratios=[*[1] * columns, 1e-3])
    axes = [figure.add_subplot(grid[cell]) for cell in cells]
    beside = figure.add_subplot(grid[:, -1])
    beside.set_axis_off()
    if ax is None:
        host.remove()
    else:
        host.set_axis_off()
    return Panels(axes, beside, axes[0] if ax is None else ax)


def label_outer(axes: Sequence["Axes"]) -> None:
    """Leave the axis labels of like panels only where no panel lies below, or to the left."""
    corners = [tuple(ax.get_position().p0.round(3)) for ax in axes]
    for ax, (x, y) in zip(axes, corners, strict=True):
        if any(other_x == x and other_y < y for other_x, other_y in corners):
            ax.set_xlabel("")
        if any(other_y == y and other_x < x for other_x, other_y in corners):
            ax.set_ylabel("")


def set_axes(ax: "Axes", x: Axis, y: Axis) -> None:
    """Scale, label and limit both axes, once all is drawn."""
    ticker = library("ticker")
    for axis, ours, set_scale in ((ax.xaxis, x, ax.set_xscale), (ax.yaxis, y, ax.set_yscale)):
        axis.set_label_text(ours.text)
        literal(axis.label)
        low, high = axis.get_data_interval()
        if ours.log and low <= high and high > 0:
            set_scale("log")
        elif isinstance(formatter := axis.get_major_formatter(), ticker.ScalarFormatter):
            formatter.set_useOffset(False)  # or years and steady states read as differences
    if not y.log:
        ax.update_datalim([(0, value) for value in y.shows], updatex=False)
    ax.autoscale_view()
    _keep_flat(ax)
    for axis, ours, set_limits in ((ax.xaxis, x, ax.set_xlim), (ax.yaxis, y, ax.set_ylim)):
        ends = [end if np.isfinite(end) and (end > 0 or not ours.log) else None for end in ours.limits]
        low, high = (
            now if end is None else end for end, now in zip(ends, axis.get_view_interval(), strict=True)
        )
        if ends != [None, None] and low < high:
            set_limits(low, high, auto=None if None in ends else False)  # an open end can still grow
        if axis.get_scale() == "log":
            _space_ticks(axis, ours.ticks)
        elif ours.ticks != Axis.ticks:
            axis.set_major_locator(ticker.MaxNLocator(ours.ticks, steps=[1, 2, 5, 10]))
    if x.column == "Year" and not x.log and np.ptp(ax.get_xlim()) >= 2:
        ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if x.names:
        ax.set_xticks(
            range(len(x.names)),
            [printable(shortened(name)) for name in x.names],
            rotation=45,
            ha="right",
            rotation_mode="anchor",
        )
        ax.set_xlim(-0.5, len(x.names) - 0.5)
        for name in ax.get_xticklabels():
            name.set_parse_math(False)
    ax.grid(True, color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)


def _keep_flat(ax: "Axes") -> None:
    """A steady state should look steady, and not fill the plot with its last digits."""
    low, high = ax.get_ylim()
    room = 1.25 if ax.get_yscale() == "log" else 1.01
    if 0 < low < high < low * room:
        ax.set_ylim(low / room, high * room, auto=None)


def _space_ticks(axis: Any, ticks: int) -> None:
    """Powers of ten over a wide range, 1, 2 and 5 over a narrow one, and no more than there is room for."""
    ticker = library("ticker")
    decades = np.ptp(np.log10(axis.get_view_interval()))
    if decades > 2:
        axis.set_major_locator(ticker.LogLocator(numticks=min(ticks, max(axis.get_tick_space(), 2)) + 2))
    elif decades > 0.8:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 3) if axis.axis_name == "x" else (1, 2, 5)))
        axis.set_major_formatter(ticker.LogFormatterSciNotation(minor_thresholds=(np.inf, np.inf)))
    else:
        axis.set_major_locator(ticker.MaxNLocator(4))
        axis.set_major_formatter(ticker.ScalarFormatter(useOffset=False))
    axis.set_minor_locator(ticker.NullLocator())


def sample(colour: str = "0.25", **more: Any) -> Any:
    """A line that appears only in a legend."""
    return library("lines").Line2D([], [], color=colour, linestyle="-", **more)


def add_legend(ax: "Axes", entries: Sequence[Entry]) -> None:
    """A legend on the right of the axes, in as many columns as their height needs."""
    if not entries:
        return
    if earlier := ax.get_legend():  # from another plot on the same axes
        shown = {printable(shortened(name)) for name, _ in entries}
        before = zip((text.get_text() for text in earlier.get_texts()), earlier.legend_handles, strict=True)
        entries = [*(entry for entry in before if entry[0] not in shown), *entries]
    height = ax.get_position().height * ax.figure.bbox.height / ax.figure.dpi
    artists: list[Any] = [artist for _, artist in entries]
    legend = ax.legend(
        artists,
        ["name"] * len(entries),  # matplotlib leaves out a label that starts with an underscore
        loc="center left",
        bbox_to_anchor=(1.01, 0.5),
        ncols=_legend_columns(len(entries), height / 0.76),
        frameon=False,
        fontsize="small",
        labelspacing=0.35,
        columnspacing=1.0,
    )
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(shortened(name))
        literal(text)


def add_title(ax: "Axes", title: str) -> None:
    literal(ax.set_title(shortened(title), fontsize="medium"))


def say_empty(ax: "Axes", message: str) -> None:
    """Say why the axes are bare."""
    if not ax.has_data():
        ax.tick_params(left=False, bottom=False, labelleft=False, labelbottom=False)
    literal(ax.text(0.5, 0.5, message, transform=ax.transAxes, ha="center", va="center", color="0.4"))
