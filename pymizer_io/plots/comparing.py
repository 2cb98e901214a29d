"""The spectra of two models or runs, compared."""

from dataclasses import replace
from typing import Any

import numpy as np

from pymizer_io.errors import MizerError
from pymizer_io.model.sim import MizerSim, Subject, params_of
from pymizer_io.plots.drawing.arguments import Limits, range_of
from pymizer_io.plots.drawing.chart import Axis, Chart, Guide, overlaid
from pymizer_io.plots.drawing.public import like, plotted
from pymizer_io.plots.drawing.sizes import sizes_in, sizes_of, values_at
from pymizer_io.plots.spectra import plot_cdf, plot_spectra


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
    return replace(first, curves=curves, y=y, guides=[Guide("y", 0.0)], cropped=False)


def _pair(plot: Any, one: Subject, other: Subject, options: dict[str, Any]) -> tuple[Chart, Chart]:
    """The chart of each. What concerns time is for the runs, when a model is compared with a run."""
    timeless = {key: value for key, value in options.items() if key not in ("time_range", "geometric_mean")}
    has_run = isinstance(one, MizerSim) or isinstance(other, MizerSim)
    first, second = (
        plot.__wrapped__(each, **(timeless if has_run and each is params_of(each) else options))
        for each in (one, other)
    )
    return first, second


@plotted
@like(plot_spectra.__wrapped__)
def plot_spectra2(
    object1: Subject, object2: Subject, name1: str = "First", name2: str = "Second", **options: Any
) -> Chart:
    """Plot two sets of spectra, the second dashed. R: plotSpectra2."""
    return overlaid(*_pair(plot_spectra, object1, object2, options), str(name1), str(name2))


@plotted
@like(plot_cdf.__wrapped__)
def plot_cdf2(
    object1: Subject, object2: Subject, name1: str = "First", name2: str = "Second", **options: Any
) -> Chart:
    """Plot two sets of cumulative spectra, the second dashed. R: plotCDF2."""
    # As in R, llim here only narrows the view: the sums still start from the smallest size.
    both = overlaid(*_pair(plot_cdf, object1, object2, options | {"llim": None}), str(name1), str(name2))
    view = sizes_of(options.get("size_axis", "w"), options.get("wlim"), options.get("llim"), both.x.log)
    return replace(both, x=view.axis)


@plotted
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
) -> Chart:
    """Plot 2 (N2 - N1) / (N1 + N2) against size. R: plotSpectraRelative."""
    options = {"species": species, "total": total, "resource": resource, "background": background}
    options |= {"wlim": wlim, "llim": llim, "log_x": log_x, "size_axis": size_axis}
    options |= {"time_range": time_range, "geometric_mean": geometric_mean}
    return relative(*_pair(plot_spectra, object1, object2, options), ylim)
