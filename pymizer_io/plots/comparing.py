"""The spectra of two models or runs, compared."""

from dataclasses import replace
from typing import Any

import numpy as np

from pymizer_io.errors import MizerError
from pymizer_io.model.sim import MizerSim, Subject, params_of
from pymizer_io.plots.drawing.arguments import Limits, log_axes, range_of
from pymizer_io.plots.drawing.canvas import Axis
from pymizer_io.plots.drawing.chart import Chart, overlaid
from pymizer_io.plots.drawing.sizes import sizes_in, sizes_of, values_at
from pymizer_io.plots.spectra import TRUE, Spectra, power_of, summed_power


def relative(first: Chart, second: Chart, ylim: Limits) -> Chart:
    """2 (second - first) / (first + second), at the times that both have, or the sizes that both span."""
    others, by_size, curves = {curve.name: curve for curve in second.curves}, first.x.column != "Year", []
    for one in first.curves:
        if (other := others.get(one.name)) is None:
            continue
        x = sizes_in([one, other]) if by_size else one.x
        before, after = values_at(one, x, by_size), values_at(other, x, by_size)
        kept = slice(None) if by_size else np.isfinite(values_at(replace(other, y=other.x), x, False))
        if x[kept].size:
            with np.errstate(divide="ignore", invalid="ignore"):
                curves.append(replace(one, x=x[kept], y=(2 * (after - before) / (before + after))[kept]))
    if not curves:
        raise MizerError(
            "The two have no species with a size or time in common, so there is no difference to take. "
            "Show both with plot_spectra2() or plot2()."
        )
    y = Axis("Relative difference", False, range_of(ylim, "ylim"), "rel_diff")
    return replace(first, curves=curves, y=y, level=0.0)


def _pair(spectra: Spectra, one: Subject, other: Subject) -> list[tuple[Spectra, Subject]]:
    """What to take from each. `time_range` is for the runs, when a model is compared with a run."""
    has_run = isinstance(one, MizerSim) or isinstance(other, MizerSim)
    return [
        (
            replace(spectra, time_range=None, geometric_mean=False)
            if has_run and each is params_of(each)
            else spectra,
            each,
        )
        for each in (one, other)
    ]


def plot_spectra2(
    object1: Subject,
    object2: Subject,
    name1: str = "First",
    name2: str = "Second",
    species: Any = None,
    wlim: Limits = None,
    llim: Limits = None,
    ylim: Limits = None,
    power: float | None = None,
    biomass: bool = TRUE,
    total: bool = False,
    resource: bool = True,
    background: bool = True,
    highlight: Any = None,
    log_x: bool = True,
    log_y: bool = True,
    log: bool | str | None = None,
    size_axis: str = "w",
    *,
    time_range: Any = None,
    geometric_mean: bool = False,
    per_log_size: bool | None = None,
    return_data: bool = False,
    ax: Any = None,
    legend: bool = True,
) -> Any:
    """Plot two sets of spectra, the second dashed, and return the axes. R: plotSpectra2."""
    log_x, log_y = log_axes(log, log_x, log_y)
    sizes, weighting = sizes_of(size_axis, wlim, llim, log_x), power_of(power, biomass, per_log_size)
    spectra = Spectra(species, *weighting, total, resource, background, time_range, geometric_mean, sizes)
    first, second = (s.densities(each, ylim, log_y) for s, each in _pair(spectra, object1, object2))
    return overlaid(first, second, str(name1), str(name2)).result(ax, return_data, highlight, legend)


def plot_cdf2(
    object1: Subject,
    object2: Subject,
    name1: str = "First",
    name2: str = "Second",
    species: Any = None,
    wlim: Limits = None,
    llim: Limits = None,
    ylim: Limits = None,
    power: float | None = None,
    biomass: bool = TRUE,
    total: bool = False,
    resource: bool = False,
    background: bool = True,
    highlight: Any = None,
    normalise: bool = True,
    log_x: bool = True,
    log_y: bool = False,
    log: bool | str | None = None,
    size_axis: str = "w",
    *,
    time_range: Any = None,
    geometric_mean: bool = False,
    return_data: bool = False,
    ax: Any = None,
    legend: bool = True,
) -> Any:
    """Plot two sets of cumulative spectra, the second dashed, and return the axes. R: plotCDF2."""
    log_x, log_y = log_axes(log, log_x, log_y)
    sizes, power = sizes_of(size_axis, wlim, llim, log_x), summed_power(power, biomass)
    # As in R, llim here only narrows the view: the sums still start from the smallest size.
    whole = sizes_of(size_axis, wlim, None, log_x)
    spectra = Spectra(species, power, False, total, resource, background, time_range, geometric_mean, whole)
    first, second = (
        s.cumulative(each, ylim, log_y, normalise) for s, each in _pair(spectra, object1, object2)
    )
    both = replace(overlaid(first, second, str(name1), str(name2)), x=sizes.axis)
    return both.result(ax, return_data, highlight, legend)


def plot_spectra_relative(
    object1: Subject,
    object2: Subject,
    species: Any = None,
    wlim: Limits = None,
    llim: Limits = None,
    ylim: Limits = None,
    total: bool = False,
    resource: bool = True,
    background: bool = True,
    highlight: Any = None,
    log_x: bool = True,
    size_axis: str = "w",
    *,
    time_range: Any = None,
    geometric_mean: bool = False,
    return_data: bool = False,
    ax: Any = None,
    legend: bool = True,
) -> Any:
    """Plot 2 (N2 - N1) / (N1 + N2) against size, and return the axes. R: plotSpectraRelative."""
    sizes = sizes_of(size_axis, wlim, llim, log_x)
    spectra = Spectra(species, 1.0, False, total, resource, background, time_range, geometric_mean, sizes)
    first, second = (s.densities(each, None, True) for s, each in _pair(spectra, object1, object2))
    chart = relative(first, second, ylim)
    return chart.result(ax, return_data, highlight, legend)
