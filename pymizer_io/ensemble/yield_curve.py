"""Yield curves: what a stock gives in the long run at each level of fishing, and where that peaks."""

from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.model import Array
from pymizer_io.arguments import number, numbers, whole_number
from pymizer_io.ensemble.projecting import project_ensemble
from pymizer_io.errors import MizerError, listed, notice, warn
from pymizer_io.model.axes import to_15_digits
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.simulation.effort import effort_by_gear
from pymizer_io.steady_states.scan_setters import own_gear, with_own_gear

_JUDGED_SHARE = 0.4  # the last part of a run, in which it must have settled


def get_yield_vs_f(
    params: MizerParams,
    species: str,
    f_range: Any = None,
    f_min: float = 0.0,
    f_max: float = 1.5,
    no_steps: int = 16,
    gear: str | None = None,
    *,
    t_max: float = 100.0,
    dt: float = 0.1,
    tol: float = 1e-3,
    method: str | None = None,
    backend: str = "auto",
    workers: int | None = None,
    client: Any = None,
    progress: bool = True,
) -> xr.Dataset:
    """Return a species' long-term yield, in g/year, over `f`, the fishing mortality at full selection.

    Fishing on the other species stays as it is. Without `gear`, `f` replaces the mortality from every
    gear and has the first one's selectivity. Each value runs for `t_max` years from the model's initial
    state. On a cycle, `yield` is the mean over whole periods, and `yield_min` and `yield_max` its range.
    `settled` is False where the end of the run still drifts by more than `tol` of the largest yield.
    The attribute `f_msy` is the `f` of the largest yield. Unless that lies between two settled, lower
    yields, `f_msy_is_peak` is 0 and a warning says why. R: plotYieldVsF(return_data = TRUE) of mizer 3.4.
    """
    params, tol = require_params(params), number(tol, "tol", positive=True)
    f = _mortalities(f_range, f_min, f_max, no_steps)
    scanned = with_own_gear(params, species, gear)
    efforts = np.tile(effort_by_gear(scanned), (len(f), 1))
    efforts[:, scanned.gears.index(own_gear(species))] = f
    coords = {"f": ("f", f, {"long_name": f"fishing mortality on {species}", "units": "year-1"})}
    effort = xr.DataArray(efforts, coords, ("f", "gear"))
    steps = max(round(number(t_max, "t_max", positive=True) / number(dt, "dt", positive=True)), 1)
    options: dict[str, Any] = {"method": method, "backend": backend, "workers": workers, "client": client}
    runs = project_ensemble(
        scanned, effort, steps * dt, dt, dt, outputs="yield", progress=progress, **options
    )
    series = runs["yield"].sel(species=species).to_numpy()[:, -max(int(_JUDGED_SHARE * steps), 4) :]
    if np.isnan(series).all():
        raise MizerError(f"No fishing mortality gave a result. {runs['reason'].values[0]}")
    slack = tol * np.nanmax(series[:, -1])
    mean, low, high, settled = map(np.array, zip(*(_long_term(row, slack) for row in series), strict=True))
    if (drifting := ~settled & ~np.isnan(mean)).any():
        warn(
            f"The yield of {species} has not settled after {t_max:g} years at {_at(f[drifting])}. "
            "Raise t_max."
        )
    if (cycling := settled & (high > low)).any():
        notice(
            f"The yield of {species} cycles at {_at(f[cycling])}, so it is a mean over the cycle. A long "
            "time step can cause cycles: see whether they last with a smaller dt."
        )
    best = int(np.nanargmax(mean))
    if (doubt := _doubt(f, mean, settled, best)) and len(f) > 1:
        warn(f"f_msy = {f[best]:g} need not be where the yield of {species} peaks: {doubt}")
    variables = {
        name: ("f", values, {"long_name": long_name, "units": "g year-1"})
        for name, values, long_name in (
            ("yield", mean, "long-term yield"),
            ("yield_min", low, "least yield in the long term"),
            ("yield_max", high, "greatest yield in the long term"),
        )
    }
    attrs = {"species": species, "f_msy": float(f[best]), "f_msy_is_peak": int(not doubt)}
    return xr.Dataset(variables | {"settled": ("f", settled)}, coords, attrs)


def _at(f: Array) -> str:
    return f"f = {listed(f'{value:g}' for value in f)}"


def _doubt(f: Array, mean: Array, settled: Any, best: int) -> str:
    """Why the largest yield is no peak, if it does not lie between two lower ones that can be trusted."""
    lower, higher = f[f < f[best]], f[f > f[best]]
    if not mean[best] > 0:
        return "nothing is caught at any f. Check that the species is there, and reaches the selected sizes."
    if not higher.size:
        return "it is the highest f that was tried. Raise f_max, or extend f_range."
    if f[best] == 0:
        return "the other gears catch most when this one is idle. Try values nearer 0, or leave out gear=."
    if not lower.size:
        return "it is the lowest f that was tried. Lower f_min, or extend f_range."
    if (unsure := np.isin(f, [lower.max(), f[best], higher.min()]) & ~settled).any():
        return f"the runs at {_at(f[unsure])} failed or had not settled."
    return ""


def _mortalities(f_range: Any, f_min: Any, f_max: Any, no_steps: Any) -> Array:
    if f_range is None:
        low, high = number(f_min, "f_min"), number(f_max, "f_max")
        if (steps := whole_number(no_steps, "no_steps", 2)) > 1e6 or low >= high:
            raise MizerError("f_max must be above f_min, and no_steps a million at most.")
        f_range = to_15_digits(np.linspace(low, high, steps))
    f = numbers(f_range, "f_range")
    if f.ndim != 1 or not f.size or not (np.isfinite(f) & (f >= 0)).all():
        raise MizerError(
            f"The fishing mortalities must be a list of numbers, 0 or more, not {f_range!r:.80}."
        )
    return f


def _long_term(series: Array, slack: float) -> tuple[float, float, float, bool]:
    """The mean, least and greatest yield at the end of a run, and whether it has settled."""
    if np.ptp(series[min(len(series) // 2, len(series) - 2) :]) <= slack:
        return series[-1], series[-1], series[-1], True
    above = series - series.mean()
    before = np.flatnonzero((above[:-1] < 0) & (above[1:] >= 0))
    if len(before) < 3:
        return series[-1], series.min(), series.max(), False
    # A period is rarely a whole number of steps, so its ends are interpolated.
    ends = before + above[before] / (above[before] - above[before + 1])
    whole_steps = np.append(0.0, np.cumsum(0.5 * (above[:-1] + above[1:])))
    areas = whole_steps[before] + 0.5 * above[before] * (ends - before)
    means = series.mean() + np.diff(areas) / np.diff(ends)
    last = series[before[-2] : before[-1] + 2]
    return means[-1], last.min(), last.max(), bool(abs(means[-1] - means[-2]) <= slack)
