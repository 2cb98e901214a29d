"""Feeding level and mortality against size."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import xarray as xr

from pymizer_io.model.sim import Subject, params_of
from pymizer_io.plots.drawing.arguments import Limits, log_axes, times_shown
from pymizer_io.plots.drawing.canvas import Axis
from pymizer_io.plots.drawing.chart import Chart, as_variant
from pymizer_io.plots.drawing.lines import over_size, species_shown
from pymizer_io.plots.drawing.sizes import Sizes, sizes_of
from pymizer_io.simulation import get_f_mort, get_feeding_level, get_pred_mort
from pymizer_io.summaries import get_critical_feeding_level


def mean_of(
    getter: Callable[..., xr.DataArray], subject: Subject, time_range: Any, **more: Any
) -> xr.DataArray:
    """A model's rate at its initial state; a run's at its last time, or averaged over `time_range`."""
    rate = getter(subject, **times_shown(subject, time_range), **more)
    return rate.mean("time", skipna=False, keep_attrs=True) if "time" in rate.dims else rate


def plot_feeding_level(
    object: Subject,
    species: Any = None,
    all_sizes: bool = False,
    highlight: Any = None,
    include_critical: bool = False,
    wlim: Limits = None,
    llim: Limits = None,
    size_axis: str = "w",
    return_data: bool = False,
    log_x: bool = True,
    log_y: bool = False,
    log: bool | str | None = None,
    time_range: Any = None,
    *,
    ax: Any = None,
    legend: bool = True,
) -> Any:
    """Plot the feeding level against size, and return the axes. R: plotFeedingLevel.

    `include_critical` adds, dashed, the level that only just covers metabolism. `all_sizes` goes on
    beyond each species' own sizes.
    """
    params, (log_x, log_y) = params_of(object), log_axes(log, log_x, log_y)
    level, sizes = mean_of(get_feeding_level, object, time_range), sizes_of(size_axis, wlim, llim, log_x)
    groups = species_shown(level, params, species, background=True)
    y = Axis("", log_y)
    chart = over_size(level, params, groups, sizes, all_sizes, False, y)
    if include_critical:
        critical = over_size(get_critical_feeding_level(params), params, groups, sizes, all_sizes, False, y)
        curves = [*as_variant(chart.curves, "actual"), *as_variant(critical.curves, "critical")]
        chart = replace(chart, curves=curves, variants="Type")
    return chart.result(ax, return_data, highlight, legend)


def _mortality(
    rate: xr.DataArray, subject: Subject, species: Any, sizes: Sizes, all_sizes: bool, log: bool
) -> Chart:
    params = params_of(subject)
    groups = species_shown(rate, params, species, background=True)
    y = Axis("", log, shows=(0,) if rate.any() else (0, 1))
    return over_size(rate, params, groups, sizes, all_sizes, False, y)


def plot_pred_mort(
    object: Subject,
    species: Any = None,
    all_sizes: bool = False,
    highlight: Any = None,
    wlim: Limits = None,
    llim: Limits = None,
    size_axis: str = "w",
    return_data: bool = False,
    log_x: bool = True,
    log_y: bool = False,
    log: bool | str | None = None,
    time_range: Any = None,
    *,
    ax: Any = None,
    legend: bool = True,
) -> Any:
    """Plot predation mortality against size, and return the axes. R: plotPredMort, plotM2."""
    log_x, log_y = log_axes(log, log_x, log_y)
    rate, sizes = mean_of(get_pred_mort, object, time_range), sizes_of(size_axis, wlim, llim, log_x)
    chart = _mortality(rate, object, species, sizes, all_sizes, log_y)
    return chart.result(ax, return_data, highlight, legend)


def plot_f_mort(
    object: Subject,
    species: Any = None,
    all_sizes: bool = False,
    highlight: Any = None,
    wlim: Limits = None,
    llim: Limits = None,
    size_axis: str = "w",
    return_data: bool = False,
    log_x: bool = True,
    log_y: bool = False,
    log: bool | str | None = None,
    time_range: Any = None,
    *,
    ax: Any = None,
    legend: bool = True,
) -> Any:
    """Plot fishing mortality from all gears against size, and return the axes. R: plotFMort."""
    log_x, log_y = log_axes(log, log_x, log_y)
    rate, sizes = mean_of(get_f_mort, object, time_range), sizes_of(size_axis, wlim, llim, log_x)
    chart = _mortality(rate, object, species, sizes, all_sizes, log_y)
    return chart.result(ax, return_data, highlight, legend)
