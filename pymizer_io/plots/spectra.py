"""Size spectra, and their cumulative sums."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError
from pymizer_io.model.sim import MizerSim, Subject, params_of, time_indices
from pymizer_io.plots.drawing.arguments import UNLIMITED, Limits, log_axes, range_of, times_shown
from pymizer_io.plots.drawing.canvas import Axis
from pymizer_io.plots.drawing.chart import NEGLIGIBLE, Chart, Curve
from pymizer_io.plots.drawing.sizes import Sizes, background_species, bin_shift, last_common_bin, sizes_of
from pymizer_io.plots.drawing.styles import styles_of
from pymizer_io.simulation.runs import mean_spectra
from pymizer_io.summaries import valid_species_arg

_DENSITIES = {0.0: "Number density [1/g]", 1.0: "Biomass density [g/g]", 2.0: "Biomass density [g]"}
_SUMS = {0.0: "Cumulative abundance", 1.0: "Cumulative biomass [g]"}
_SHARES = {0.0: " of abundance", 1.0: " of biomass"}


@dataclass(frozen=True)
class Spectra:
    """Which spectra are wanted, from a model or a run."""

    species: Any
    power: float
    total: bool
    resource: bool
    background: bool
    time_range: Any
    geometric_mean: bool
    sizes: Sizes

    def densities(self, subject: Subject, ylim: Limits, log_y: bool) -> Chart:
        low, high = range_of(ylim, "ylim")
        curves, bottom = self._curves(subject, NEGLIGIBLE if low == -np.inf else max(low, 0), high)
        curves = self.sizes.cut(curves, params_of(subject))
        least = min((curve.y[curve.shown].min() for curve in curves if curve.shown.any()), default=0)
        if low == -np.inf and log_y and least < bottom:
            low = bottom
        label = _DENSITIES.get(self.power, f"Number density * w^{self.power:g} [g^{self.power - 1:g}]")
        column = label if self.power in (0, 2) else label.partition(" [")[0]
        return Chart(curves, self.sizes.axis, Axis(label, log_y, (low, high), column), styles_of(subject))

    def cumulative(self, subject: Subject, ylim: Limits, log_y: bool, normalise: bool) -> Chart:
        params, summed = params_of(subject), []
        curves, _ = self._curves(subject, NEGLIGIBLE, np.inf)
        for curve in curves:
            edges, widths = params.raw.w_full[-len(curve.x) :], params.raw.dw_full[-len(curve.x) :]
            for counted in replace(self.sizes, w=UNLIMITED).cut([replace(curve, x=edges)], params):
                if counted.shown.any():
                    sums = np.nancumsum(counted.y * widths)
                    whole = replace(curve, x=edges + widths, y=sums / (sums[-1] if normalise else 1))
                    summed.append(whole.where(counted.shown))
        label = _SUMS.get(self.power, f"Cumulative number density * w^{self.power:g}")
        if normalise:
            label = f"Cumulative proportion{_SHARES.get(self.power, '')}"
        y = Axis(label, log_y, range_of(ylim, "ylim"))
        return Chart(self.sizes.placed(summed, params), self.sizes.axis, y, styles_of(subject))

    def _state(self, subject: Subject) -> tuple[Array, Array]:
        times = times_shown(subject, self.time_range)
        if not isinstance(subject, MizerSim):
            return subject.raw.initial_n, subject.raw.initial_n_pp
        rows = time_indices(subject, **times)
        return mean_spectra(subject, slice(rows[0], rows[-1] + 1), self.geometric_mean)

    def _curves(self, subject: Subject, above: float, up_to: float) -> tuple[list[Curve], float]:
        """The densities over weight, and the lowest value worth showing.

        Spectra end in a plunge of many powers of ten, which would squeeze the rest into the top of the plot.
        """
        params = params_of(subject)
        (n, n_pp), edges = self._state(subject), params.raw.w_full
        w, w_full = params.raw.w * bin_shift(params), edges * bin_shift(params)
        low, high = self.sizes.w
        if low == -np.inf:
            low = w[0] / 100 if self.resource else w[0]
        named = valid_species_arg(params, self.species)
        behind = [name for name in background_species(params) if self.background and name not in named]
        if not (named or behind or self.total or self.resource):
            raise MizerError("No curve is selected. Choose a species, the resource or the total.")
        curves, ends = [], []
        for name, row in zip(params.species, n, strict=True):
            if name in named or name in behind:
                curves.append(Curve(name, w, row * w**self.power, "Background" if name in behind else ""))
                ends += [curves[-1].y[: last_common_bin(row, w) + 1]]
        if self.resource:
            inside = (edges >= low) & (edges <= high)
            curves.append(Curve("Resource", w_full, n_pp * w_full**self.power).where(inside))
        if self.total:
            everything = n_pp + np.pad(n.sum(axis=0), (len(w_full) - len(w), 0))
            curves.append(Curve("Total", w_full, everything * w_full**self.power))
        bottom = min((y[y > above].min() for y in ends if (y > above).any()), default=0.0) / 100
        return [c.where((c.y > above) & (c.y <= up_to)).within((low, high)) for c in curves], bottom


def power_of(power: float | None, biomass: bool) -> float:
    return float(bool(biomass)) if power is None else number(power, "power")


def plot_spectra(
    object: Subject,
    species: Any = None,
    wlim: Limits = None,
    llim: Limits = None,
    ylim: Limits = None,
    power: float | None = None,
    biomass: bool = True,
    total: bool = False,
    resource: bool = True,
    background: bool = True,
    highlight: Any = None,
    log_x: bool = True,
    log_y: bool = True,
    log: bool | str | None = None,
    size_axis: str = "w",
    return_data: bool = False,
    time_range: Any = None,
    geometric_mean: bool = False,
    *,
    ax: Any = None,
    legend: bool = True,
) -> Any:
    """Plot number density times weight to the `power` against size, and return the axes. R: plotSpectra.

    `power` is 1 by default, or 0 with `biomass=False`. A model shows its initial state; a run its last,
    or the mean over `time_range`.
    """
    log_x, log_y = log_axes(log, log_x, log_y)
    sizes, power = sizes_of(size_axis, wlim, llim, log_x), power_of(power, biomass)
    spectra = Spectra(species, power, total, resource, background, time_range, geometric_mean, sizes)
    return spectra.densities(object, ylim, log_y).result(ax, return_data, highlight, legend)


def plot_cdf(
    object: Subject,
    species: Any = None,
    wlim: Limits = None,
    llim: Limits = None,
    ylim: Limits = None,
    power: float | None = None,
    biomass: bool = True,
    total: bool = False,
    resource: bool = False,
    background: bool = True,
    highlight: Any = None,
    normalise: bool = True,
    log_x: bool = True,
    log_y: bool = False,
    log: bool | str | None = None,
    size_axis: str = "w",
    return_data: bool = False,
    time_range: Any = None,
    geometric_mean: bool = False,
    *,
    ax: Any = None,
    legend: bool = True,
) -> Any:
    """Plot the biomass or number of individuals below each size, and return the axes. R: plotCDF.

    With `normalise` each curve ends at 1. The other arguments are those of `plot_spectra`.
    """
    log_x, log_y = log_axes(log, log_x, log_y)
    sizes, power = sizes_of(size_axis, wlim, llim, log_x), power_of(power, biomass)
    spectra = Spectra(species, power, total, resource, background, time_range, geometric_mean, sizes)
    return spectra.cumulative(object, ylim, log_y, normalise).result(ax, return_data, highlight, legend)
