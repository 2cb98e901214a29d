"""A labelled array as a chart with a line for each species, over time or over size."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.plots.drawing.arguments import Limits, chosen, range_of, saved_times, species_named
from pymizer_io.plots.drawing.canvas import Axis
from pymizer_io.plots.drawing.chart import NEGLIGIBLE, Chart, Curve
from pymizer_io.plots.drawing.labels import label_of, quantity_of
from pymizer_io.plots.drawing.sizes import Sizes, background_species, bin_shift
from pymizer_io.plots.drawing.styles import styles_of_array
from pymizer_io.simulation.engine_model import engine_model, species_column

# Rates that are averages over a bin in the bin-averaged scheme; the others are values at its edge.
_BIN_AVERAGES = ("pred_mort", "f_mort", "mort", "e_repro", "mu_b")


def species_shown(
    array: xr.DataArray, params: MizerParams | None, species: Any, background: bool
) -> dict[str, str]:
    """The species to draw, each with its group in the legend: "Background" or none."""
    names = [str(name) for name in array["species"].values]
    behind = background_species(params)
    if species is None:
        named = [name for name in names if name not in behind]
    elif params is None:
        named = chosen(species, names)
    else:
        named = chosen(species_named(params, species), names)
    groups = dict.fromkeys(behind if background else (), "Background") | dict.fromkeys(named, "")
    return {name: groups[name] for name in names if name in groups}


def _rows(array: xr.DataArray, along: str, groups: dict[str, str], shift: float = 1.0) -> list[Curve]:
    x, rows = array[along].values.astype(float) * shift, array.transpose("species", along).values
    names = map(str, array["species"].values)
    return [
        Curve(name, x, row.astype(float), groups[name])
        for name, row in zip(names, rows, strict=True)
        if name in groups
    ]


def time_axis(log: bool) -> Axis:
    return Axis("Time [year]", log, column="Year")


def between(array: xr.DataArray, tlim: Limits) -> xr.DataArray:
    """The part of the array within the time limits."""
    (low, high), times = range_of(tlim, "tlim"), saved_times(array)
    inside = (times >= low) & (times <= high)
    if not inside.any():
        span = f", which go from {times.min():g} to {times.max():g}" if times.size else ""
        raise MizerError(f"tlim={tlim!r} holds none of the saved times{span}.")
    return array.isel(time=inside)


def over_time(
    array: xr.DataArray, params: MizerParams | None, groups: dict[str, str], total: bool, log_x: bool, y: Axis
) -> Chart:
    """An array over time and species. The total is over every species, shown or not, as in R."""
    curves = _rows(array, "time", groups)
    if total:
        curves.append(Curve("Total", array["time"].values, array.sum("species", skipna=False).values))
    y = replace(y, label=label_of(array), column=quantity_of(array))
    return Chart(curves, time_axis(log_x), y, styles_of_array(array, params))


def as_in_mizer(chart: Chart, return_data: bool) -> Chart:
    """Without negligible values. A linear axis can show a fall to zero, so there they are still drawn."""
    if return_data or chart.y.log:
        return replace(chart, curves=[curve.where(curve.y >= NEGLIGIBLE) for curve in chart.curves])
    return chart


def over_size(
    array: xr.DataArray,
    params: MizerParams | None,
    groups: dict[str, str],
    sizes: Sizes,
    all_sizes: bool,
    total: bool,
    y: Axis,
) -> Chart:
    """An array over species and size. The total is over the species shown, as in R."""
    shift = bin_shift(params) if params is not None and array.name in _BIN_AVERAGES else 1.0
    curves = _rows(array, "w", groups, shift)
    totals = (
        [Curve("Total", curves[0].x, np.nansum([c.y for c in curves], axis=0))] if total and curves else []
    )
    if params is not None and not all_sizes:
        curves = _while_alive(curves, params)
    y = replace(y, label=label_of(array), column=quantity_of(array))
    return Chart(sizes.cut([*curves, *totals], params), sizes.axis, y, styles_of_array(array, params))


def _while_alive(curves: Sequence[Curve], params: MizerParams) -> list[Curve]:
    ends = zip(species_column(params, "w_min", 0.001), engine_model(params).w_max, strict=True)
    spans = dict(zip(params.species, ends, strict=True))
    return [curve.within(spans[curve.name]) if curve.name in spans else curve for curve in curves]
