"""Plots of any rate or summary that a getter returns, alone or two together."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.arguments import flag, number, positive
from pymizer_io.errors import MizerError, quoted, suggestion, warn
from pymizer_io.model.sim import params_of
from pymizer_io.parameters.arguments import warn_if_overruled
from pymizer_io.plots.comparing import relative
from pymizer_io.plots.drawing import canvas, static
from pymizer_io.plots.drawing.arguments import Limits, at_time, log_axes, range_of
from pymizer_io.plots.drawing.chart import LINE_WIDTH, Axis, Chart, Look, overlaid
from pymizer_io.plots.drawing.labels import label_of, vouched
from pymizer_io.plots.drawing.lines import (
    as_in_mizer,
    between,
    is_density,
    is_proportion,
    over_size,
    over_time,
    species_shown,
)
from pymizer_io.plots.drawing.notation import dashes_of, hex_colour
from pymizer_io.plots.drawing.public import plotted
from pymizer_io.plots.drawing.sizes import sizes_of

_OPTIONS: dict[str, Any] = {
    "params": None,
    "species": None,
    "total": False,
    "background": True,
    "log": None,
    "log_x": None,
    "log_y": None,
    "ylim": None,
    "y_ticks": 6,
    "tlim": None,
    "time": None,
    "all_sizes": False,
    "wlim": None,
    "llim": None,
    "size_axis": "w",
    "per_log_size": None,
    "units": None,
}
_IF_SO = 'If it is one, say so, as in units="g-1".'
_OF_SIZE = ("time", "all_sizes", "wlim", "llim", "size_axis")


def check_options(given: dict[str, Any], known: Any) -> None:
    for name in given:
        if name not in known:
            raise MizerError(f'This plot has no option "{name}". {suggestion(name, known)}')


def _by_species(array: Any, time: Any, units: Any) -> xr.DataArray:
    """The array over species, and over either time or w."""
    if not isinstance(array, xr.DataArray) or array.dtype.kind not in "fiub" or not array.size:
        raise MizerError(f"Expected a DataArray of numbers, as a getter returns, not {type(array).__name__}.")
    array, is_resource = vouched(array, units), "w_full" in array.dims
    for theirs, ours in (("w_full", "w"), ("predator", "species"), ("prey", "species")):
        if theirs in array.coords and ours not in array.coords:
            array = array.rename({theirs: ours})
    others = [dim for dim in array.dims if dim not in ("time", "w")]
    if len(others) == 1 and "species" not in array.coords and array[others[0]].dtype.kind in "OU":
        array = array.rename({others[0]: "species"})  # gears, or an extension's resources
    if "species" not in array.dims:
        name = "Resource" if is_resource else str(array.name or "value")
        array = array.expand_dims("species" if "species" in array.coords else {"species": [name]})
    if {"time", "w"} <= set(array.dims):
        array = at_time(array, time)
    if set(array.dims) not in ({"species", "time"}, {"species", "w"}):
        raise MizerError(
            f"This array is over {quoted(array.dims)}, and a plot needs species with time or size. "
            "Choose from any other axis with .sel(), or sum over it."
        )
    return array


def _warn_if_idle(reason: str, options: dict[str, Any], *names: str) -> None:
    changed = [
        name for name in names if not np.array_equal(options.get(name, _OPTIONS[name]), _OPTIONS[name])
    ]
    warn_if_overruled(reason, **dict.fromkeys(changed, True))


def array_chart(given: Any, options: dict[str, Any]) -> Chart:
    check_options(options, _OPTIONS)
    use = _OPTIONS | options
    array = _by_species(given, use["time"], use["units"])
    params = None if use["params"] is None else params_of(use["params"])
    by_size, is_resource = "w" in array.dims, "w_full" in given.dims
    # A logarithmic axis would hide the negative values that a difference or a slope has.
    is_linear = (by_size and not is_resource) or is_proportion(array) or bool((array < 0).any())
    usual = {"log_x": by_size, "log_y": not is_linear}
    log_x, log_y = log_axes(use["log"], *(usual[key] if use[key] is None else use[key] for key in usual))
    y = Axis("", log_y, range_of(use["ylim"], "ylim"), ticks=int(positive(use["y_ticks"], "y_ticks")))
    per_log_size = use["per_log_size"] is not None and flag(use["per_log_size"], "per_log_size")
    if per_log_size and not (by_size and is_density(array)):
        raise MizerError(f'per_log_size needs a density per gram, and this is "{label_of(array)}". {_IF_SO}')
    groups = species_shown(array, params, use["species"], use["background"])
    if not by_size:
        _warn_if_idle("the array is not over size", options, *_OF_SIZE)
        chart = over_time(between(array, use["tlim"]), params, groups, use["total"], log_x, y)
        return as_in_mizer(chart)
    _warn_if_idle("the plot is not against time", options, "tlim", *["time"] * ("time" not in given.dims))
    if params is None:
        _warn_if_idle("only the model tells of that. Pass it as params=", options, "background")
    sizes = sizes_of(use["size_axis"], use["wlim"], use["llim"], log_x)
    if sizes.by_length and params and not is_resource and (strange := groups.keys() - set(params.species)):
        raise MizerError(f"{quoted(sorted(strange))} is no species of the model, so it has no length.")
    if sizes.by_length and is_density(given) and not is_density(array) and use["units"] is None:
        warn(f"This array was calculated from a density, and is not converted to one per cm. {_IF_SO}")
    all_sizes = use["all_sizes"] or is_resource
    return over_size(array, params, groups, sizes, all_sizes, use["total"], y, per_log_size)


def _charts(x: xr.DataArray, y: xr.DataArray, options: dict[str, Any]) -> tuple[Chart, Chart]:
    params = options.get("params")
    one, other = params if isinstance(params, tuple | list) and len(params) == 2 else (params, params)
    first, second = array_chart(x, options | {"params": one}), array_chart(y, options | {"params": other})
    if first.x.label != second.x.label:
        raise MizerError("One array is over time and the other over size. Give two of a kind.")
    if first.y.label != second.y.label:
        warn(f'The first array holds "{first.y.label}", but the second "{second.y.label}".')
    return first, second


@plotted
def plot2(
    x: xr.DataArray,
    y: xr.DataArray,
    name1: str = "First",
    name2: str = "Second",
    species: Any = None,
    *,
    highlight: Any = None,
    **options: Any,
) -> Chart:
    """Plot two arrays, the second dashed. R: plot2.

    The options are those of `plot`, and `params` may be a pair: the model of each array.
    """
    return overlaid(*_charts(x, y, options | {"species": species}), str(name1), str(name2))


@plotted
def plot_relative(
    x: xr.DataArray,
    y: xr.DataArray,
    species: Any = None,
    *,
    ylim: Limits = None,
    highlight: Any = None,
    **options: Any,
) -> Chart:
    """Plot 2 (y - x) / (x + y). The options are those of `plot2`. R: plotRelative."""
    log = options.get("log")
    if options.get("log_y") or (log is not None and log_axes(log, False, False)[1]):
        warn("The relative difference can be negative, so its axis stays linear.")
    linear = {"species": species, "log_y": False, "log": log and "x" * log_axes(log, False, False)[0]}
    return relative(*_charts(x, y, options | linear), ylim)


def add_plot(
    plot: Any,
    x: xr.DataArray,
    species: Any = None,
    total: bool = False,
    background: bool = True,
    colour: str | None = None,
    linetype: str | None = "dashed",
    linewidth: float = 0.8,
    alpha: float = 1,
    **options: Any,
) -> Any:
    """Add an array's lines to the axes `plot`, and return those axes. R: addPlot.

    `colour` and `linetype` are written as in R, and None takes each species' own. A `linewidth` of 0.8 is
    that of the other lines. The options are those of `plot`.
    """
    ax = canvas.axes_for(plot)
    _warn_if_idle("the plot keeps its own axes", options, "log", "log_x", "log_y", "ylim", "y_ticks")
    chart = array_chart(
        x, options | {"species": species, "total": total, "background": background, "log": ""}
    )
    along, shows = static.MEANINGS.get(ax, (ax.get_xlabel(), ax.get_ylabel()))
    if along not in ("", chart.x.label):
        raise MizerError(f'The plot is over "{along}", and these lines over "{chart.x.label}".')
    if shows not in ("", chart.y.label):
        warn(f'The plot shows "{shows}", but the added lines show "{chart.y.label}".')
    for what, value, read in (("colour", colour, hex_colour), ("linetype", linetype, dashes_of)):
        if value is not None and read(value) is None:
            raise MizerError(f"{what} must be one that R knows, or None, not {value!r}.")
    if not 0 <= number(alpha, "alpha") <= 1:
        raise MizerError(f"alpha must be from 0 to 1, not {alpha!r}.")
    to_hex = canvas.library("colors").to_hex
    drawn = {line.get_label(): to_hex(line.get_color(), keep_alpha=True) for line in reversed(ax.lines)}
    width = LINE_WIDTH * positive(linewidth, "linewidth") / 0.8
    for curve in replace(chart, y=replace(chart.y, log=ax.get_yscale() == "log")).visible():
        own = drawn.get(curve.name, chart.styles.colour(curve.legend))
        dashes = chart.styles.dashes(curve.legend) if linetype is None else dashes_of(linetype) or ()
        static.draw_line(ax, curve, Look(hex_colour(colour) or own, dashes, width, opacity=alpha))
    return ax
