"""The spread of an ensemble through time."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.model.sim import Subject, params_of
from pymizer_io.plots.drawing.arguments import Limits, log_axes, range_of, variable_of
from pymizer_io.plots.drawing.chart import Axis, Chart, Look, as_variant
from pymizer_io.plots.drawing.lines import between, over_time, species_shown
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.public import plotted

_NOT_MEMBERS = {"gear", "w", "w_full", "predator", "prey", "weight_class", "lat", "lon"}


def _members(array: xr.DataArray) -> xr.DataArray:
    """The array over member, time and species, without the members that failed."""
    for dim in ("time", "species"):
        if dim in array.coords and dim not in array.dims:
            array = array.expand_dims(dim)
    if "species" not in array.dims:
        array = array.expand_dims(species=[str(array.name or "value")])
    across = [dim for dim in array.dims if dim not in ("time", "species")]
    if "time" not in array.dims or not across or _NOT_MEMBERS & set(across):
        raise MizerError(
            f"This array is over {quoted(array.dims)}, and a band needs members, time and species. "
            "Choose from any other axis with .sel(), or sum over it."
        )
    array = array.transpose(*across, "time", "species")
    values = array.values.reshape(-1, *array.shape[-2:])
    # A member that fails late would otherwise be counted at early times only, and make the band jump.
    known = ~np.isnan(values)
    whole = (known == known.any(axis=0)).all(axis=(1, 2)) & known.any(axis=(1, 2))
    if not whole.any():
        raise MizerError("No member of the ensemble has every value, so there is no band. See its `reason`.")
    if not whole.all():
        warn(f"{(~whole).sum()} of {len(whole)} members failed or lack values, and are left out of the band.")
    one = array.isel(dict.fromkeys(across, 0), drop=True)
    return xr.DataArray(values[whole], one.coords, ("member", "time", "species"), array.name, array.attrs)


@plotted
def plot_ensemble(
    ensemble: xr.Dataset | xr.DataArray,
    variable: str = "biomass",
    species: Any = None,
    quantiles: tuple[float, float] = (0.05, 0.95),
    *,
    species_panel: bool = False,
    total: bool = False,
    tlim: Limits = None,
    ylim: Limits = None,
    highlight: Any = None,
    log_x: bool = False,
    log_y: bool = True,
    log: bool | str | None = None,
    params: Subject | None = None,
) -> Picture:
    """Plot the members' median against time, with a band between two `quantiles`.

    `ensemble` is what `project_ensemble` returns. Members that failed are left out, with a warning. The
    band of the total is that of each member's own total. `params` gives colours if the ensemble has none.
    `species_panel` gives each species a panel of its own.
    """
    shares = numbers(quantiles, "quantiles")
    if shares.shape != (2,) or not 0 <= shares[0] < shares[1] <= 1:
        raise MizerError(f"quantiles must be (lower, upper), from 0 to 1, not {quantiles!r}.")
    members = between(_members(variable_of(ensemble, variable)), tlim)
    model, (log_x, log_y) = None if params is None else params_of(params), log_axes(log, log_x, log_y)
    groups = species_shown(members, model, species, True)
    y = Axis("", log_y, range_of(ylim, "ylim"))

    def chart_at(share: float) -> Chart:
        by_species = members.isel(member=0).copy(data=np.quantile(members.values, share, axis=0))
        chart = over_time(by_species, model, groups, total, log_x, y)
        if total:
            of_totals = np.quantile(members.values.sum(axis=2), share, axis=0)
            return replace(chart, curves=[*chart.curves[:-1], replace(chart.curves[-1], y=of_totals)])
        return chart

    lower, median, upper = (chart_at(share) for share in (shares[0], 0.5, shares[1]))
    charts = {"lower": lower, "median": median, "upper": upper}
    every = [curve for name, chart in charts.items() for curve in as_variant(chart.curves, name)]
    curves = [
        replace(middle, band=(low.y, high.y))
        for low, middle, high in zip(lower.curves, median.curves, upper.curves, strict=True)
    ]
    panels = [replace(median, curves=[curve], title=curve.name) for curve in curves if species_panel]
    band = f"{100 * shares[0]:g} to {100 * shares[1]:g}% of {len(members)}", Look(width=8, opacity=0.25)
    data = replace(median, curves=every, variants="Statistic").frame
    return Picture(panels or [replace(median, curves=curves)], data, [band], named=not panels)
