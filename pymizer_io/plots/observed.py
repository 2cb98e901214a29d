"""A model's biomass and yield against what was observed."""

from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, notice, quoted
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import Subject
from pymizer_io.plots.drawing import canvas
from pymizer_io.plots.drawing.arguments import species_named
from pymizer_io.plots.drawing.chart import LARGEST
from pymizer_io.plots.drawing.point_labels import label_points
from pymizer_io.plots.drawing.styles import styles_of
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.summaries import get_biomass, get_yield, get_yield_gear, valid_gears_arg
from pymizer_io.summaries.observations import observed_yield
from pymizer_io.summaries.subjects import latest_params


def observations(params: MizerParams, quantity: str, gear: Any = None) -> Array:
    """Each species' observed "biomass" or "yield", NaN where there is none."""
    by_gear = quantity == "yield"
    observed = (
        observed_yield(params, gear) if by_gear else species_column(params, f"{quantity}_observed", np.nan)
    )
    return np.where(observed > 0, observed, np.nan)


def modelled(params: MizerParams, quantity: str, gear: Any = None) -> Array:
    """What is to be compared with the observations."""
    if quantity == "biomass":
        return get_biomass(params, use_cutoff=True).values
    if gear is None:
        return get_yield(params).values
    return get_yield_gear(params).sel(gear=valid_gears_arg(params, gear)).values.sum(axis=0)


def _table(
    subject: Subject, quantity: str, species: Any, show_unobserved: bool, gear: Any = None
) -> pd.DataFrame:
    params = latest_params(subject)
    names, observed = species_named(params, species), observations(params, quantity, gear)
    rows = [params.species.index(name) for name in names]
    if np.isnan(observed[rows]).all() and not show_unobserved:
        raise MizerError(
            f'There is no observed {quantity} for these species. Give it in the column "{quantity}_observed" '
            f"of {'gear' if quantity == 'yield' else 'species'}_params."
        )
    model = modelled(params, quantity, gear)[rows]
    known = ~np.isnan(observed[rows])
    table = pd.DataFrame(
        {
            "species": names,
            "model": model,
            "observed": np.where(known, observed[rows], model),
            "is_observed": known,
        }
    )
    if quantity == "yield" and (model == 0).any():
        unfished = quoted(table["species"][model == 0])
        table = table[model != 0]
        how = "" if gear is None else " with this gear"
        if not (table["is_observed"] | show_unobserved).any():
            raise MizerError(
                f"The model does not fish {unfished}{how}, which leaves nothing to compare. Set an effort."
            )
        notice(f"The model does not fish {unfished}{how}, so the plot leaves them out.")
    table = table.assign(ratio=table["model"] / table["observed"])
    return table[table["is_observed"] | show_unobserved].reset_index(drop=True)


def _draw(
    ax: Any,
    table: pd.DataFrame,
    subject: Subject,
    quantity: str,
    units: str,
    ratio: bool,
    log: bool,
    labels: bool,
) -> Any:
    styles, error = styles_of(subject), (1 - table["ratio"]).abs().sum()
    points = table.assign(y=table["ratio" if ratio else "model"])
    has_place = (points["model"] > 0) | (points["is_observed"] & ratio) | (not log)
    on_axes = has_place & (points["y"].abs() < LARGEST)
    if not on_axes.all():
        notice(f"The model's {quantity} of {quoted(points['species'][~on_axes])} lies off these axes.")
    points = points[on_axes]
    ax, entries = canvas.axes_for(ax, () if labels else list(points["species"])), []
    for name, x, y, known in points[["species", "observed", "y", "is_observed"]].itertuples(index=False):
        colour = styles.colour(name)
        (dot,) = ax.plot(x, y, "o", color=colour, markerfacecolor=colour if known else "none", label=name)
        entries.append((name, dot))
    guide = {"color": "0.6", "linestyle": "--", "linewidth": 1, "zorder": 1}
    if ratio:
        ax.axhline(1, **guide)
    elif len(points):
        low, high = points[["observed", "y"]].min(axis=None), points[["observed", "y"]].max(axis=None)
        ax.plot(*[[low / 1.3, high * 1.3] if log else [0, high * 1.05]] * 2, **guide)
    ax.margins(0.08)
    y_label = f"Model {quantity} / observed {quantity}" if ratio else f"Model {quantity} [{units}]"
    canvas.set_axes(
        ax, canvas.Axis(f"Observed {quantity} [{units}]", log), canvas.Axis(y_label, log and not ratio)
    )
    unobserved = "" if table["is_observed"].all() else "; open circles have no observation"
    ax.set_title(
        f"Total relative error {round(error, 3):g}{unobserved}", loc="right", fontsize="small", color="0.3"
    )
    if labels:
        label_points(ax, list(points["species"]), points[["observed", "y"]].to_numpy())
    else:
        canvas.add_legend(ax, entries)
    return ax


def plot_biomass_observed_vs_model(
    object: Subject,
    species: Any = None,
    ratio: bool = False,
    log_scale: bool = True,
    return_data: bool = False,
    labels: bool = True,
    show_unobserved: bool = False,
    *,
    ax: Any = None,
) -> Any:
    """Plot biomass above `biomass_cutoff` against `biomass_observed`, and return the axes.

    A run shows its last state. `ratio` plots model over observed. R: plotBiomassObservedVsModel.
    """
    table = _table(object, "biomass", species, bool(show_unobserved))
    return table if return_data else _draw(ax, table, object, "biomass", "g", bool(ratio), log_scale, labels)


def plot_yield_observed_vs_model(
    object: Subject,
    species: Any = None,
    ratio: bool = False,
    log_scale: bool = True,
    return_data: bool = False,
    labels: bool = True,
    show_unobserved: bool = False,
    gear: Any = None,
    *,
    ax: Any = None,
) -> Any:
    """Plot yield against `yield_observed`, from the gear or else the species table, and return the axes.

    A run shows its last state. `ratio` plots model over observed, and `gear` counts only those gears.
    R: plotYieldObservedVsModel.
    """
    table = _table(object, "yield", species, bool(show_unobserved), gear)
    return (
        table if return_data else _draw(ax, table, object, "yield", "g/year", bool(ratio), log_scale, labels)
    )
