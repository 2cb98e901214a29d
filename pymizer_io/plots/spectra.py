"""Size spectra, and their cumulative sums."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.arguments import flag, number
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, Subject, params_of, time_indices
from pymizer_io.parameters.arguments import warn_if_overruled
from pymizer_io.plots.drawing.arguments import UNLIMITED, Limits, Range, log_axes, range_of, times_shown
from pymizer_io.plots.drawing.chart import NEGLIGIBLE, Axis, Chart, Curve
from pymizer_io.plots.drawing.public import plotted
from pymizer_io.plots.drawing.sizes import (
    Sizes,
    background_species,
    bin_shift,
    last_common_bin,
    sizes_in,
    sizes_of,
)
from pymizer_io.plots.drawing.styles import styles_of
from pymizer_io.simulation.extending.quantities import spectra_of
from pymizer_io.simulation.rates.state import saved_state
from pymizer_io.simulation.runs import mean_spectra
from pymizer_io.summaries import valid_species_arg

# By the power of weight, and whether per logarithmic size.
_DENSITIES = {
    (0.0, False): "Number density [1/{unit}]",
    (1.0, False): "Biomass density [g/{unit}]",
    (1.0, True): "Number density in log {size}",
    (2.0, True): "Biomass density [g]",
}
_SUMS = {0.0: "Cumulative abundance", 1.0: "Cumulative biomass [g]"}
_SHARES = {0.0: " of abundance", 1.0: " of biomass"}
_A_HAIR = 1 + 1e-14  # so that rounding cannot put a curve's first point out of its own range


class _Unsaid:
    def __repr__(self) -> str:
        return "True"


TRUE: Any = _Unsaid()  # a default that can be told from True given on purpose


@dataclass(frozen=True)
class Spectra:
    """Which spectra are wanted, from a model or a run."""

    species: Any
    power: float
    per_log_size: bool
    total: bool
    resource: bool
    background: bool
    time_range: Any
    geometric_mean: bool
    sizes: Sizes

    def densities(self, subject: Subject, ylim: Limits, log_y: bool) -> Chart:
        low, high = range_of(ylim, "ylim")
        above, params = NEGLIGIBLE if low == -np.inf else max(low, 0), params_of(subject)
        per, (shown, everything) = "log w" if self.per_log_size else "w", self._curves(subject)
        curves = self.sizes.cut(shown, params, per, everything if self.total else ())
        curves = [curve.where((curve.y > above) & (curve.y <= high)) for curve in curves]
        if low == -np.inf and log_y:
            low = self._bottom(curves, params)
        return Chart(curves, self.sizes.axis, self._axis(log_y, (low, high)), styles_of(subject))

    def _axis(self, log: bool, limits: Range) -> Axis:
        unit, size = ("cm", "length") if self.sizes.by_length else ("g", "weight")
        if label := _DENSITIES.get((self.power, self.per_log_size), "").format(unit=unit, size=size):
            return Axis(label, log, limits, label.removesuffix(" [g/g]"))
        name = f"Number density * w^{self.power:g}"
        units = f"g^{self.power:g}/cm" if self.sizes.by_length else f"g^{self.power - 1:g}"
        return Axis(f"{name} [{units}]", log, limits, name)

    def _bottom(self, curves: list[Curve], params: MizerParams) -> float:
        """The lowest value worth showing.

        Spectra end in a plunge of many powers of ten, which would squeeze the rest into the top of the plot.
        """
        w, common = params.raw.w, []
        for curve in (each for each in curves if each.name in params.species):
            # Undo the power, and on a length axis dw/dl, which is proportional to w / l.
            stretch = w / curve.x if self.sizes.by_length and not self.per_log_size else 1.0
            common.append(curve.y[: last_common_bin(np.nan_to_num(curve.y) / stretch / w**self.power, w) + 1])
        bottom = min((np.nanmin(y) for y in common if np.isfinite(y).any()), default=0.0) / 100
        return bottom if any((curve.y < bottom).any() for curve in curves) else -np.inf

    def cumulative(self, subject: Subject, ylim: Limits, log_y: bool, normalise: bool) -> Chart:
        params = params_of(subject)
        shown, everything = self._curves(subject)
        curves = [each.where(counted) for each, counted in self._sums(shown, params)]
        if self.total and (parts := self._sums(everything, params)):
            # Beyond its largest size, each part still counts in full.
            x = sizes_in(each.where(counted) for each, counted in parts)
            sums = [np.interp(np.log(x * _A_HAIR), np.log(each.x), each.y, left=0) for each, _ in parts]
            curves.append(Curve("Total", x, np.sum(sums, axis=0)))
        label = _SUMS.get(self.power, f"Cumulative number density * w^{self.power:g}")
        if normalise:
            curves = [replace(curve, y=curve.y / np.nanmax(curve.y)) for curve in curves]
            label = f"Cumulative proportion{_SHARES.get(self.power, '')}"
        return Chart(curves, self.sizes.axis, Axis(label, log_y, range_of(ylim, "ylim")), styles_of(subject))

    def _sums(self, curves: list[Curve], params: MizerParams) -> list[tuple[Curve, Any]]:
        """Each running sum, at the upper edges of the bins, and which bins count towards it."""
        sums = []
        for curve in curves:
            edges, widths = params.raw.w_full[-len(curve.x) :], params.raw.dw_full[-len(curve.x) :]
            at_edges = replace(curve, x=edges).where(curve.y > NEGLIGIBLE)
            (counted,) = replace(self.sizes, w=UNLIMITED).cut([at_edges], params)
            if counted.shown.any():
                whole = replace(curve, x=edges + widths, y=np.nancumsum(counted.y * widths))
                sums.append((self.sizes.placed([whole], params)[0], counted.shown))
        return sums

    def _state(self, subject: Subject) -> tuple[Array, dict[str, Array]]:
        """The densities of the fish, and of each resource: the model's own, and any that are components."""
        params, times = params_of(subject), times_shown(subject, self.time_range)
        if isinstance(subject, MizerSim):
            rows = time_indices(subject, **times)
            n, n_pp = mean_spectra(subject, slice(rows[0], rows[-1] + 1), self.geometric_mean)
            saved = [spectra_of(params, saved_state(subject, row).n_other) for row in rows]
        else:
            warn_if_overruled("a model has one state", geometric_mean=self.geometric_mean or None)
            n, n_pp = params.raw.initial_n, params.raw.initial_n_pp
            saved = [spectra_of(params, params.raw.initial_n_other)]
        others = {name: np.array([state[name][1] for state in saved]) for name in saved[0]}
        with np.errstate(divide="ignore", invalid="ignore"):
            means = {
                k: np.exp(np.log(v).mean(0)) if self.geometric_mean else v.mean(0) for k, v in others.items()
            }
        return n, {"Resource": n_pp} | means

    def _curves(self, subject: Subject) -> tuple[list[Curve], list[Curve]]:
        """The densities over weight: those that were chosen, and all that make up the total."""
        params = params_of(subject)
        (n, resources), edges = self._state(subject), params.raw.w_full
        w, w_full = params.raw.w * bin_shift(params), edges * bin_shift(params)
        low, high = self.sizes.w
        if low == -np.inf:
            low = w[0] / 100 if self.resource else w[0]
        named = valid_species_arg(params, self.species)
        behind = [name for name in background_species(params) if self.background and name not in named]
        if not (named or behind or self.total or self.resource):
            raise MizerError("No curve is selected. Choose a species, the resource or the total.")
        fish = [
            Curve(name, w, row * w**self.power, "Background" * (name in behind)).within((low, high))
            for name, row in zip(params.species, n, strict=True)
        ]
        shown, everything = [curve for curve in fish if curve.name in named or curve.name in behind], fish
        for name, row in resources.items():
            x = w_full[-len(row) :]
            everything.append(Curve(name, x, row * x**self.power).within((low, high)))
            if self.resource:
                shown.append(everything[-1].where(edges[-len(row) :] >= low))
        return shown, everything


def power_of(power: float | None, biomass: bool, per_log_size: bool | None = None) -> tuple[float, bool]:
    """The power of weight, which is biomass + per_log_size, and whether the density is per log size."""
    flags = {"biomass": None if biomass is TRUE else biomass, "per_log_size": per_log_size}
    given = {name: flag(value, name) for name, value in flags.items() if value is not None}
    if power is None:
        return float(given.get("biomass", True) + bool(per_log_size)), bool(per_log_size)
    power = number(power, "power")
    for mass, per_log in ((False, False), (True, False), (False, True), (True, True)):
        if mass + per_log == power and given.items() <= {"biomass": mass, "per_log_size": per_log}.items():
            return power, per_log
    warn_if_overruled(f"power={power:g} is not biomass + per_log_size, and the power decides", **given)
    return power, power == 2


def summed_power(power: float | None, biomass: bool) -> float:
    """The power of weight in a cumulative sum, where a density per logarithmic size has no place."""
    if power is None or biomass is TRUE or power == biomass:
        return power_of(power, biomass)[0]
    warn_if_overruled("the power decides what is summed", biomass=biomass)
    return number(power, "power")


@plotted
def plot_spectra(
    object: Subject,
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
    return_data: bool = False,
    time_range: Any = None,
    geometric_mean: bool = False,
    *,
    per_log_size: bool | None = None,
) -> Chart:
    """Plot number density times weight to the `power` against size. R: plotSpectra.

    object                       A model, shown at its initial state; or a run, at its last.
    time_range, geometric_mean   Show a run's mean between two times, or the mean of its logarithms.
    species, highlight           The species to draw, by default all; and those to draw bold.
    total, resource, background  Whether to draw the sum of all, the resource, and background species.
    biomass, per_log_size        Each adds 1 to the power, which is 1 by default. `power` sets any other.
    size_axis                    "w" or "l". On a length axis the density is per cm, or per log length.
    wlim, llim, ylim             Pairs of limits: in g, in cm, and of the density. None leaves one open.
    log_x, log_y, log            Which axes are logarithmic; `log` is "x", "y", "xy" or "".
    ax, legend                   The matplotlib axes to draw on, and whether to add a legend.
    title, xlab, ylab            The labels.
    return_data                  Return the numbers as a frame, in place of the axes.

    >>> ax = mz.plot_spectra(mz.example(), per_log_size=True, wlim=(0.1, None), highlight="Cod")
    >>> ax.figure.savefig("spectra.png")
    """
    log_x, log_y = log_axes(log, log_x, log_y)
    sizes, weighting = sizes_of(size_axis, wlim, llim, log_x), power_of(power, biomass, per_log_size)
    spectra = Spectra(species, *weighting, total, resource, background, time_range, geometric_mean, sizes)
    return spectra.densities(object, ylim, log_y)


@plotted
def plot_cdf(
    object: Subject,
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
    return_data: bool = False,
    time_range: Any = None,
    geometric_mean: bool = False,
) -> Chart:
    """Plot the biomass or number of individuals below each size. R: plotCDF.

    With `normalise` each curve ends at 1. The other arguments are those of `plot_spectra`.
    """
    log_x, log_y = log_axes(log, log_x, log_y)
    sizes, power = sizes_of(size_axis, wlim, llim, log_x), summed_power(power, biomass)
    spectra = Spectra(species, power, False, total, resource, background, time_range, geometric_mean, sizes)
    return spectra.cumulative(object, ylim, log_y, normalise)
