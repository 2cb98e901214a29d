"""The sizes in the catch, beside those that were observed."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.arguments import numbers, one_of
from pymizer_io.errors import MizerError, quoted, suggestion, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import Subject
from pymizer_io.plots.drawing.arguments import species_named
from pymizer_io.plots.drawing.chart import Axis, Chart, Curve
from pymizer_io.plots.drawing.lines import lifespans, panel_frame
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.public import plotted
from pymizer_io.plots.drawing.sizes import allometry, sizes_of
from pymizer_io.plots.drawing.styles import Styles
from pymizer_io.plots.growth import MATURITY, maturity_at
from pymizer_io.plots.rates import mean_of
from pymizer_io.simulation import get_f_mort, get_f_mort_gear
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.summaries import valid_gears_arg
from pymizer_io.summaries.lengths import weight_of
from pymizer_io.summaries.subjects import latest_params

_KINDS = Styles({"Model catch": "#d55e00", "Observed catch": "#0072b2", "Abundance": "grey"}, {})


def _observed(params: MizerParams, catch: Any, gears: list[str] | None) -> dict[str, Curve]:
    """For each species in the table, the share of its catch per gram of body mass, over weight."""
    if catch is None:
        return {}
    columns = set(catch.columns) if isinstance(catch, pd.DataFrame) else set()
    size, width = ("length", "dl") if {"length", "dl"} <= columns else ("weight", "dw")
    if absent := {"species", "catch", size, width, *["gear"] * bool(gears)} - columns:
        raise MizerError(
            f'catch lacks the columns {quoted(sorted(absent))}. Give a pandas table of "species", "catch", '
            'and either "length" and "dl" or "weight" and "dw"; also "gear", if a gear is chosen.'
        )
    values = pd.DataFrame({key: numbers(catch[key], f'catch["{key}"]') for key in (size, width, "catch")})
    usable = np.isfinite(values).all(axis=1) & (values >= 0).all(axis=1) & (values[width] > 0)
    if not usable.all():
        raise MizerError(
            f"catch, row {usable.argmin() + 1}: a number is missing or negative, or the width 0."
        )
    values["species"], found = catch["species"].astype(str).to_numpy(), {}
    rows = values[catch["gear"].astype(str).isin(gears).to_numpy()] if gears else values
    for name, own in rows[rows[size] > 0].groupby("species"):
        bins = own.groupby([size, width], as_index=False)["catch"].sum()  # over gears or years
        if name not in params.species:
            warn(f'catch: "{name}" is not in the model. {suggestion(name, params.species)}')
        elif total := (own["catch"] * own[width]).sum():
            x, density = bins[size].to_numpy(), bins["catch"].to_numpy() / total
            a, b = allometry(params, name)
            w = weight_of(x, a, b) if size == "length" else x
            found[name] = Curve("Observed catch", w, density * x / (b * w) if size == "length" else density)
    return found


@plotted
def plot_yield_vs_size(
    object: Subject,
    species: Any = None,
    gear: Any = None,
    catch: pd.DataFrame | None = None,
    x_var: str = "Weight",
) -> Picture:
    """Plot the numbers caught against "Weight" or "Length", in a panel for each species. R: plotYieldVsSize.

    The catch, the abundance and any observed `catch` are each scaled to an area of 1, over the observed sizes
    or else those above a hundredth of the size at maturity. `catch` has the columns "species", "catch", and
    "length" and "dl" in cm or "weight" and "dw" in g; to choose a `gear`, also "gear".
    """
    params, by_length = latest_params(object), one_of(x_var, "x_var", ["Weight", "Length"]) == "Length"
    gears = None if gear is None else valid_gears_arg(params, gear, error_on_empty=True)
    f_mort = (
        mean_of(get_f_mort_gear, object, None).sel(gear=gears).sum("gear")
        if gears
        else mean_of(get_f_mort, object, None)
    )
    raw, observed = params.raw, _observed(params, catch, gears)
    sizes = sizes_of("l" if by_length else "w", None, None, False)
    y = Axis(f"Share of the numbers [1/{'cm' if by_length else 'g'}]", column="Catch density", shows=(0,))
    charts = []
    for name in species_named(params, species):
        i = params.species.index(name)
        w_mat, seen = species_column(params, "w_mat", np.nan)[i], observed.get(name)
        low, high = seen.x[[0, -1]] if seen else (np.nan_to_num(w_mat) / 100, lifespans(params)[name][1])
        bins = slice(
            max(np.searchsorted(raw.w, low) - 1, 0), np.searchsorted(raw.w, high, "right") + bool(seen)
        )
        curves = [
            Curve(kind, raw.w[bins], n[bins] / (n[bins] @ raw.dw[bins] or 1))
            for kind, n in (
                ("Abundance", raw.initial_n[i]),
                ("Model catch", f_mort.values[i] * raw.initial_n[i]),
            )
        ]
        curves += [seen] if seen else []
        placed = sizes.placed([replace(curve, name=name) for curve in curves], params, per="w")
        abundance, *caught = (replace(new, name=old.name) for old, new in zip(curves, placed, strict=True))
        # The smallest fish far outnumber any catch, and would flatten it.
        top = max(curve.y.max(initial=0) for curve in caught) or np.inf
        (mature,) = sizes.placed([Curve(name, np.array([w_mat]), np.zeros(1))], params)
        shown = [*caught, abundance.where(abundance.y < top)]
        charts.append(Chart(shown, sizes.axis, y, _KINDS, guides=maturity_at(mature.x[0]), title=name))
    title = f"Caught by {', '.join(gears)}" if gears else ""
    if len(charts) == 1 and gears:
        title = f"{charts[0].title}, c{title[1:]}"
    data = partial(panel_frame, charts, "Type", "Species")
    return Picture(charts, data, [("maturity", MATURITY)], title=title)
