"""A model's biomass, numbers and yield against what was observed."""

from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, notice, quoted
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import Subject
from pymizer_io.plots.drawing.arguments import species_named
from pymizer_io.plots.drawing.chart import GUIDE, LARGEST, Axis, Chart, Curve, Guide, Look
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.public import plotted
from pymizer_io.plots.drawing.styles import styles_of
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.summaries import get_biomass, get_n, get_yield, get_yield_gear, valid_gears_arg
from pymizer_io.summaries.observations import observed_yield
from pymizer_io.summaries.subjects import latest_params

UNITS = {"biomass": "g", "yield": "g/year", "number": "individuals"}


def observations(params: MizerParams, quantity: str, gear: Any = None) -> Array:
    """Each species' observed "biomass", "number" or "yield", NaN where there is none."""
    if quantity == "yield":
        observed = observed_yield(params, gear)
    else:
        observed = species_column(params, f"{quantity}_observed", np.nan)
    return np.where(observed > 0, observed, np.nan)


def modelled(params: MizerParams, quantity: str, gear: Any = None) -> Array:
    """What is to be compared with the observations."""
    if quantity == "biomass":
        return get_biomass(params, use_cutoff=True).values
    if quantity == "number":
        return get_n(params, min_w=species_column(params, "number_cutoff", 0.0)).values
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


def _picture(
    table: pd.DataFrame, subject: Subject, quantity: str, ratio: bool, log: bool, labels: bool
) -> Picture:
    styles, error = styles_of(subject), (1 - table["ratio"]).abs().sum()
    points = table.assign(y=table["ratio" if ratio else "model"])
    has_place = (points["model"] > 0) | (points["is_observed"] & ratio) | (not log)
    on_axes = has_place & (points["y"].abs() < LARGEST)
    if not on_axes.all():
        notice(f"The model's {quantity} of {quoted(points['species'][~on_axes])} lies off these axes.")
    points = points[on_axes]
    dot, guide, curves, keys = Look(width=0, size=6), GUIDE._replace(dashes=(4, 2)), [], []
    for name, x, y, known in points[["species", "observed", "y", "is_observed"]].itertuples(index=False):
        look = dot._replace(colour=styles.colour(name), marker="circle" if known else "circle-open")
        curves.append(Curve(name, np.array([x]), np.array([y]), look=look))
        keys.append((name, look))
    if len(points) and not ratio:
        low, high = points[["observed", "y"]].min(axis=None), points[["observed", "y"]].max(axis=None)
        ends = np.array([low / 1.3, high * 1.3] if log else [0, high * 1.05])
        curves.insert(0, Curve("", ends, ends, look=guide))
    label = f"Model {quantity} / observed {quantity}" if ratio else f"Model {quantity} [{UNITS[quantity]}]"
    axes = Axis(f"Observed {quantity} [{UNITS[quantity]}]", log), Axis(label, log and not ratio)
    note = f"Total relative error {round(error, 3):g}"
    note += "" if table["is_observed"].all() else "; open circles have no observation"
    chart = Chart(curves, *axes, styles, guides=[Guide("y", 1, guide)] * ratio, note=note, labelled=labels)
    return Picture([chart], table.copy, [] if labels else keys)


@plotted
def plot_biomass_observed_vs_model(
    object: Subject,
    species: Any = None,
    ratio: bool = False,
    log_scale: bool = True,
    return_data: bool = False,
    labels: bool = True,
    show_unobserved: bool = False,
) -> Picture:
    """Plot biomass above `biomass_cutoff` against `biomass_observed`.

    A run shows its last state. `ratio` plots model over observed. R: plotBiomassObservedVsModel.
    """
    table = _table(object, "biomass", species, bool(show_unobserved))
    return _picture(table, object, "biomass", bool(ratio), log_scale, labels)


@plotted
def plot_yield_observed_vs_model(
    object: Subject,
    species: Any = None,
    ratio: bool = False,
    log_scale: bool = True,
    return_data: bool = False,
    labels: bool = True,
    show_unobserved: bool = False,
    gear: Any = None,
) -> Picture:
    """Plot yield against `yield_observed`, from the gear or else the species table.

    A run shows its last state. `ratio` plots model over observed, and `gear` counts only those gears.
    R: plotYieldObservedVsModel.
    """
    table = _table(object, "yield", species, bool(show_unobserved), gear)
    return _picture(table, object, "yield", bool(ratio), log_scale, labels)


def _by_species(subject: Subject, quantity: str, species: Any, gear: Any = None) -> Picture:
    """The model and the observation of each species, joined by a line."""
    params, styles, column = latest_params(subject), styles_of(subject), quantity.capitalize()
    names, dot = species_named(params, species), Look(width=0, size=7)
    both = {"Observation": observations(params, quantity, gear), "Model": modelled(params, quantity, gear)}
    looks = {
        "Observation": dot._replace(marker="square"),
        "Model": dot._replace(marker="circle-open", size=10),
    }
    rows, curves = [], []
    for place, name in enumerate(names):
        pair = np.array([each[params.species.index(name)] for each in both.values()])
        colour = styles.colour(name)
        if (pair > 0).all():
            curves.append(Curve("", np.full(2, place), pair, look=Look(colour)))
        for kind, value, other in zip(both, pair, pair[::-1], strict=True):
            if value > 0:
                rows.append((name, kind, value, other))
                look = looks[kind]._replace(colour=colour)
                curves.append(
                    Curve(f"{name}: {kind.lower()}", np.array([place]), np.array([value]), look=look)
                )
    x, y = Axis("", names=tuple(names)), Axis(f"{column} [{UNITS[quantity]}]", log=True)
    note = "" if gear is None else f"Caught by {', '.join(valid_gears_arg(params, gear))}"
    chart = Chart(curves, x, y, styles, empty=f"There is no {quantity}", note=note)
    table = pd.DataFrame(rows, columns=["Species", "Type", column, "other"])
    return Picture([chart], table.copy, [key for key in looks.items() if key[0] in set(table["Type"])])


@plotted
def plot_biomass_vs_species(params: Subject, species: Any = None) -> Picture:
    """Plot each species' biomass above `biomass_cutoff`, and `biomass_observed`. R: plotBiomassVsSpecies."""
    return _by_species(params, "biomass", species)


@plotted
def plot_number_vs_species(params: Subject, species: Any = None) -> Picture:
    """Plot each species' number above `number_cutoff`, and `number_observed`. R: plotNumberVsSpecies."""
    return _by_species(params, "number", species)


@plotted
def plot_yield_vs_species(params: Subject, gear: Any = None, species: Any = None) -> Picture:
    """Plot each species' yield and `yield_observed`, from all gears or from `gear`. R: plotYieldVsSpecies."""
    return _by_species(params, "yield", species, gear)
