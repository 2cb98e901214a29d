"""Size at age, beside the von Bertalanffy curve and the observations."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError, quoted, suggestion, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import Subject
from pymizer_io.parameters.arguments import warn_if_overruled
from pymizer_io.plots.drawing.arguments import log_axes, species_named
from pymizer_io.plots.drawing.chart import GUIDE, Axis, Chart, Curve, Guide, Look, as_variant
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.public import plotted
from pymizer_io.plots.drawing.styles import styles_of
from pymizer_io.simulation.engine_model import engine_model, species_column
from pymizer_io.summaries import age_mat_vb, get_growth_curves
from pymizer_io.summaries.lengths import length_weight, weight_of
from pymizer_io.summaries.subjects import latest_params

_MODEL, _FITTED = "model", "von Bertalanffy"
MATURITY = GUIDE._replace(dashes=(1, 2))


def _von_bertalanffy(params: MizerParams, curve: Curve, percentage: bool) -> Curve:
    """w = w_inf (1 - exp(-k (age - t0)))^b, from the age t0."""
    i = params.species.index(curve.name)
    defaults = {"w_inf": np.nan, "k_vb": np.nan, "t0": 0.0, "b": 3.0}
    w_inf, k, t0, b = (species_column(params, name, default)[i] for name, default in defaults.items())
    with np.errstate(invalid="ignore", over="ignore"):
        w = w_inf * (1 - np.exp(-k * (curve.x - t0))) ** b
    scale = 100 / engine_model(params).w_max[i] if percentage else 1
    return replace(curve, y=w * scale, variant=_FITTED).where(curve.x >= t0)


def _observations(params: MizerParams, size_at_age: Any) -> list[Curve]:
    if size_at_age is None:
        return []
    columns = set(size_at_age.columns) if isinstance(size_at_age, pd.DataFrame) else set()
    if not {"species", "age"} <= columns or not {"weight", "length"} & columns:
        raise MizerError(
            'size_at_age: give a pandas table of "species", "age", and either "weight" or "length".'
        )
    if strange := sorted(set(size_at_age["species"].astype(str)) - set(params.species)):
        warn(f"size_at_age: {quoted(strange)} is not in the model. {suggestion(strange[0], params.species)}")
    measure, found = "weight" if "weight" in columns else "length", []
    for name, a, b in zip(params.species, *length_weight(params), strict=True):
        rows = size_at_age[size_at_age["species"].astype(str) == name]
        age, size = (numbers(rows[column], f'size_at_age["{column}"]') for column in ("age", measure))
        if len(rows):
            found.append(Curve(name, age, size if measure == "weight" else weight_of(size, a, b)))
    return found


def _maturity(params: MizerParams, name: str) -> list[Guide]:
    i = params.species.index(name)
    ages = species_column(params, "age_mat", np.asarray(age_mat_vb(params), dtype=float))
    return maturity_at(ages[i]) + maturity_at(species_column(params, "w_mat", np.nan)[i], "y")


def maturity_at(value: float, axis: str = "x") -> list[Guide]:
    return [Guide(axis, value, MATURITY)] if 0 < value < np.inf else []


@plotted
def plot_growth_curves(
    object: Subject,
    species: Any = None,
    max_age: float = 20,
    percentage: bool = False,
    species_panel: bool = False,
    highlight: Any = None,
    size_at_age: pd.DataFrame | None = None,
    return_data: bool = False,
    log_x: bool = False,
    log_y: bool = False,
    log: bool | str | None = None,
) -> Picture:
    """Plot weight against age, at a model's initial state or a run's last. R: plotGrowthCurves.

    One species, or each with `species_panel`, is shown with its size and age at maturity, and with its von
    Bertalanffy curve if it has a `k_vb`. `size_at_age` holds observations: "species", "age", and "weight"
    in g or "length" in cm.
    """
    params = latest_params(object)
    log_x, log_y = log_axes(log, log_x, log_y)
    names = species_named(params, species)
    if percentage:
        warn_if_overruled(
            "the plot is in percent", size_at_age=size_at_age, species_panel=species_panel or None
        )
    observations = _observations(params, size_at_age)
    grown = get_growth_curves(params, names, max_age, percentage)
    curves = [Curve(name, grown["age"].values, grown.sel(species=name).values) for name in names]
    x = Axis("Age [years]", log_x, column="Age")
    y = Axis("Percent of maximum size" if percentage else "Size [g]", log_y)
    chart = Chart(curves, x, y, styles_of(params))
    fitted = [fit for curve in curves if (fit := _von_bertalanffy(params, curve, percentage)).shown.any()]
    both = replace(chart, curves=[*as_variant(curves, _MODEL), *fitted], variants="Legend")
    seen = [
        replace(each, look=Look(chart.styles.colour(each.name), width=0, marker="circle", opacity=0.3))
        for each in observations
        if each.name in names and not percentage
    ]
    if percentage or (len(names) > 1 and not species_panel):
        return Picture([replace(chart, curves=[*curves, *seen])], both.frame)
    panels = [
        replace(
            both,
            curves=[c for c in (*both.curves, *seen) if c.name == name],
            guides=_maturity(params, name),
            title=name,
        )
        for name in names
    ]
    return Picture(panels, both.frame, [("maturity", MATURITY)], named=False)
