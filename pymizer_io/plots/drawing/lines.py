"""A labelled array as a chart with a line for each species, over time or over size."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr

from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.plots.drawing.arguments import UNLIMITED, Limits, chosen, range_of, saved_times, species_named
from pymizer_io.plots.drawing.chart import NEGLIGIBLE, Axis, Chart, Curve
from pymizer_io.plots.drawing.labels import label_of, quantity_of
from pymizer_io.plots.drawing.sizes import Sizes, background_species, bin_shift
from pymizer_io.plots.drawing.styles import styles_of_array
from pymizer_io.simulation.engine_model import engine_model, species_column

# Rates that are averages over a bin in the bin-averaged scheme; the others are values at its edge.
_BIN_AVERAGES = ("pred_mort", "f_mort", "mort", "e_repro", "mu_b")
_PROPORTIONS = ("feeding_level", "critical_feeding_level", "maturity", "repro_prop", "psi", "resource_level")


def is_proportion(array: xr.DataArray) -> bool:
    return array.name in _PROPORTIONS


def is_density(array: xr.DataArray) -> bool:
    """Whether the array is per gram of body mass."""
    return "g-1" in str(array.attrs.get("units")).split()


def _axis_of(array: xr.DataArray, y: Axis) -> Axis:
    shows = (0, 1) if is_proportion(array) else y.shows
    return replace(y, label=label_of(array), column=quantity_of(array), shows=shows)


def species_shown(
    array: xr.DataArray, params: MizerParams | None, species: Any, background: bool
) -> dict[str, str]:
    """The species to draw, each with its group in the legend: "Background" or none."""
    names = [str(name) for name in array["species"].values]
    behind = background_species(params)
    if species is not None:
        names = chosen(
            species_named(params, species) if params and set(names) <= set(params.species) else species, names
        )
    if species is not None and not background and (hidden := [name for name in names if name in behind]):
        warn(f"background=False leaves out {quoted(hidden)}, though chosen as species.")
    return {name: "Background" * (name in behind) for name in names if background or name not in behind}


def _rows(array: xr.DataArray, along: str, groups: dict[str, str], shift: float = 1.0) -> list[Curve]:
    x, rows = array[along].values.astype(float) * shift, array.transpose("species", along).values
    names = map(str, array["species"].values)
    return [
        Curve(name, x, row.astype(float), groups[name])
        for name, row in zip(names, rows, strict=True)
        if name in groups
    ]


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
    x = Axis("Time [year]", log_x, column="Year")
    return Chart(curves, x, _axis_of(array, y), styles_of_array(array, params))


def as_in_mizer(chart: Chart) -> Chart:
    """A series without negligible values on a logarithmic axis, and its data without those beyond `ylim`."""
    curves = [curve.where((curve.y >= NEGLIGIBLE) | (not chart.y.log)) for curve in chart.curves]
    return replace(chart, curves=curves, cropped=True)


def over_size(
    array: xr.DataArray,
    params: MizerParams | None,
    groups: dict[str, str],
    sizes: Sizes,
    all_sizes: bool,
    total: bool,
    y: Axis,
    per_log_size: bool = False,
) -> Chart:
    """An array over species and size. The total is over every species and size, shown or not, as in R."""
    shift = bin_shift(params) if params is not None and array.name in _BIN_AVERAGES else 1.0
    per = "log w" if per_log_size else "w" * is_density(array)
    rows = _rows(array, "w", dict.fromkeys(map(str, array["species"].values), "") | groups, shift)
    rows = [replace(row, y=row.y * row.x) for row in rows] if per_log_size else rows
    curves = [row for row in rows if row.name in groups]
    if params is not None and not all_sizes:
        spans = lifespans(params)
        curves = [curve.within(spans.get(curve.name, UNLIMITED)) for curve in curves]
    y = _axis_of(array, y)
    if per:
        units = array.attrs["units"].replace(
            "g-1", "" if per_log_size else "cm-1" if sizes.by_length else "g-1"
        )
        name = y.column + f" in log {'length' if sizes.by_length else 'weight'}" * per_log_size
        y = replace(y, label=label_of(array.assign_attrs(long_name=name, units=units)))
    curves = sizes.cut(curves, params, per, rows if total else ())
    return Chart(curves, sizes.axis, y, styles_of_array(array, params))


def lifespans(params: MizerParams) -> dict[str, tuple[float, float]]:
    """Each species' egg size and largest size."""
    ends = zip(species_column(params, "w_min", 0.001), engine_model(params).w_max, strict=True)
    return dict(zip(params.species, ends, strict=True))


def panel_frame(charts: Sequence[Chart], names: str, titles: str = "") -> pd.DataFrame:
    """The points of all panels, with these columns for the name of each curve and the title of its panel."""
    frames = [chart.frame().drop(columns="Legend").rename(columns={"Species": names}) for chart in charts]
    titled = [frame.assign(**{titles: chart.title}) for frame, chart in zip(frames, charts, strict=True)]
    return pd.concat(titled if titles else frames, ignore_index=True)
