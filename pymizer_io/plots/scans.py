"""What a model settles on as one thing in it is varied: any scan, and the yield curve."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.arguments import flag, number, one_of, positive
from pymizer_io.ensemble import get_yield_vs_f
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import Subject
from pymizer_io.parameters.arguments import warn_if_overruled
from pymizer_io.plots.drawing.arguments import Limits, chosen, log_axes, range_of
from pymizer_io.plots.drawing.chart import GUIDE, Axis, Chart, Curve, Guide, Look
from pymizer_io.plots.drawing.labels import label_of
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.public import plotted
from pymizer_io.plots.drawing.styles import Styles, styles_of
from pymizer_io.plots.frames import curves_of
from pymizer_io.simulation.engine_model import species_column

_MARK = Look("#000000", width=0, size=7)
_MARKS = {
    "not settled": _MARK._replace(marker="x"),
    "largest": _MARK._replace(marker="circle-open", size=9),
    "largest, at the scan's edge": _MARK._replace(marker="triangle-up"),
}


def _axis(scan: pd.DataFrame, which: str, log: bool, limits: Limits) -> Axis:
    about = {"long_name": scan.attrs[f"{which}_name"], "units": scan.attrs.get(f"{which}_units") or "1"}
    label = about["long_name"] + label_of(xr.DataArray(0, attrs=about))[len(about["long_name"]) :]
    return Axis(label, log, range_of(limits, "xlim" if which == "scan" else "ylim"))


def _marked(scan: pd.DataFrame, mark_max: bool, show_unsettled: bool) -> dict[str, pd.DataFrame]:
    x, y = scan.columns[:2]
    best = scan.loc[scan.dropna(subset=y).groupby("Species")[y].idxmax() if mark_max else []]
    at_edge = best[x].isin([scan[x].min(), scan[x].max()])
    unsettled = scan[scan["attractor"].isna() & show_unsettled]
    return {
        name: rows
        for name, rows in zip(_MARKS, (unsettled, best[~at_edge], best[at_edge]), strict=True)
        if len(rows)
    }


@plotted
def plot_scan(
    scan: pd.DataFrame,
    species: Any = None,
    *,
    style: str = "ribbon",
    highlight: Any = None,
    log_x: bool = False,
    log_y: bool = True,
    log: bool | str | None = None,
    xlim: Limits = None,
    ylim: Limits = None,
    y_ticks: int = 6,
    reference_lines: bool | Mapping[str, float] = True,
    mark_max: bool = False,
    show_unsettled: bool = True,
    params: Subject | None = None,
) -> Picture:
    """Plot the table of `scan_model`, in the colours of `params` if given. R: plot of a MizerScan.

    The range of a cycle is a "ribbon" about its mean, an "envelope" with lines along its edges, or left out
    with `style="line"`. `reference_lines` are the scan's own, none, or values by name.
    """
    if not (
        isinstance(scan, pd.DataFrame) and "scan_name" in scan.attrs and {"Species", "attractor"} <= set(scan)
    ):
        raise MizerError("scan must be a table from scan_model(). For any other, use plot_data_frame().")
    series = list(scan["Species"].unique())
    rows = scan[scan["Species"].isin(chosen(species, series))].reset_index(drop=True)
    curves = curves_of(rows, None, one_of(style, "style", ["ribbon", "envelope", "line"]))
    marked = _marked(rows, mark_max, bool(show_unsettled))
    curves += [
        Curve(name, each.iloc[:, 0].to_numpy(float), each.iloc[:, 1].to_numpy(float), look=_MARKS[name])
        for name, each in marked.items()
    ]
    if not isinstance(reference_lines, Mapping):
        reference_lines = (
            scan.attrs.get("reference_lines", {}) if flag(reference_lines, "reference_lines") else {}
        )
    dashed = GUIDE._replace(dashes=(4, 3))
    guides = [
        Guide("x", number(at, "reference_lines"), dashed, str(name)) for name, at in reference_lines.items()
    ]
    log_x, log_y = log_axes(log, log_x, log_y)
    y = replace(_axis(scan, "value", log_y, ylim), ticks=int(positive(y_ticks, "y_ticks")))
    styles = (Styles({}, {}) if params is None else styles_of(params)).including(series)
    chart = Chart(curves, _axis(scan, "scan", log_x, xlim), y, styles, guides=guides)
    return Picture([chart], rows.copy, [(name, _MARKS[name]) for name in marked])


@plotted
def plot_yield_vs_f(
    params: MizerParams | xr.Dataset,
    species: str | None = None,
    f_range: Any = None,
    *,
    style: str = "ribbon",
    mark_max: bool = True,
    reference_lines: bool | Mapping[str, float] = True,
    log_y: bool = False,
    log: bool | str | None = None,
    **options: Any,
) -> Picture:
    """Plot a species' long-term yield against the fishing mortality on it. R: plotYieldVsF.

    The options are those of `get_yield_vs_f`, whose result `return_data` gives, and which can be passed in
    place of the model. A line marks the species parameter `F_MSY`, if any. See also `plot_scan`.
    """
    model, lines = None, {}
    if isinstance(params, xr.Dataset) and "f_msy" in params.attrs:
        curve = params
        warn_if_overruled("the curve is already worked out", species=species, f_range=f_range, **options)
    else:
        one_of(style, "style", ["ribbon", "envelope", "line"])  # before the long part
        model = require_params(params)
        curve = get_yield_vs_f(model, species, f_range, **options)  # type: ignore[arg-type]
        f_msy = species_column(model, "F_MSY", np.nan)[model.species.index(curve.attrs["species"])]
        lines = {"F_MSY": f_msy} if np.isfinite(f_msy) else {}
    columns = {"f": curve["f"], "yield": curve["yield"], "Species": curve.attrs["species"]}
    columns |= {"ymin": curve["yield_min"], "ymax": curve["yield_max"]}
    scan = pd.DataFrame(columns).assign(attractor=np.where(curve["settled"], "settled", np.array(None)))
    scan.attrs = {"scan_name": "Fishing mortality", "scan_units": "year-1", "reference_lines": lines}
    scan.attrs |= {"value_name": "Yield", "value_units": "g year-1"}
    looks = {"style": style, "mark_max": mark_max, "reference_lines": reference_lines, "params": model}
    return replace(plot_scan.__wrapped__(scan, log_y=log_y, log=log, **looks), data=curve.copy)
