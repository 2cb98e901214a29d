"""Feeding level and mortality against size."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import xarray as xr

from pymizer_io.model.sim import Subject, params_of
from pymizer_io.plots.drawing.arguments import Limits, log_axes, times_shown
from pymizer_io.plots.drawing.chart import Axis, Chart, as_variant
from pymizer_io.plots.drawing.lines import over_size, species_shown
from pymizer_io.plots.drawing.public import like, plotted
from pymizer_io.plots.drawing.sizes import sizes_of
from pymizer_io.simulation import get_f_mort, get_feeding_level, get_pred_mort
from pymizer_io.summaries import get_critical_feeding_level


def mean_of(
    getter: Callable[..., xr.DataArray], subject: Subject, time_range: Any, **more: Any
) -> xr.DataArray:
    """A model's rate at its initial state; a run's at its last time, or averaged over `time_range`."""
    rate = getter(subject, **times_shown(subject, time_range), **more)
    return rate.mean("time", skipna=False, keep_attrs=True) if "time" in rate.dims else rate


@plotted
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
) -> Chart:
    """Plot the feeding level against size. R: plotFeedingLevel.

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
    return chart


def _mortality(
    getter: Callable[..., xr.DataArray],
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
) -> Chart:
    params, (log_x, log_y) = params_of(object), log_axes(log, log_x, log_y)
    rate, sizes = mean_of(getter, object, time_range), sizes_of(size_axis, wlim, llim, log_x)
    y = Axis("", log_y, shows=(0,) if rate.any() else (0, 1))
    return over_size(rate, params, species_shown(rate, params, species, True), sizes, all_sizes, False, y)


@plotted
@like(_mortality, skip=2)
def plot_pred_mort(object: Subject, **options: Any) -> Chart:
    """Plot predation mortality against size. R: plotPredMort, plotM2."""
    return _mortality(get_pred_mort, object, **options)


@plotted
@like(_mortality, skip=2)
def plot_f_mort(object: Subject, **options: Any) -> Chart:
    """Plot fishing mortality from all gears against size. R: plotFMort."""
    return _mortality(get_f_mort, object, **options)
