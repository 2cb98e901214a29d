"""What each predator eats, as it grows."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.model.sim import MizerSim, Subject, params_of, time_indices
from pymizer_io.plots.drawing import canvas
from pymizer_io.plots.drawing.arguments import UNLIMITED, Limits, log_axes, species_named, times_shown
from pymizer_io.plots.drawing.chart import Curve
from pymizer_io.plots.drawing.sizes import Sizes, last_common_bin, sizes_of
from pymizer_io.plots.drawing.styles import Styles, styles_of
from pymizer_io.plots.rates import mean_of
from pymizer_io.summaries import get_diet

_TRACE = 0.001  # mizer leaves out a prey's share up to this


def diets_of(subject: Subject, species: Any, sizes: Sizes, time_range: Any = None) -> dict[str, pd.DataFrame]:
    """For each predator, the share of each prey (columns) at each size (rows) that the predator reaches."""
    params = params_of(subject)
    predators = species_named(params, species)
    eaten = mean_of(get_diet, subject, time_range, proportion=False).transpose("predator", "w", "prey")
    n, w = params.raw.initial_n, params.raw.w
    if isinstance(subject, MizerSim):
        n = subject.raw.n[time_indices(subject, **times_shown(subject, time_range))].mean(axis=0)
    diets = {}
    for name, rates, density in zip(params.species, eaten.values, n, strict=True):
        if name in predators:
            (reached,) = sizes.cut([Curve(name, w, w).where(w <= w[last_common_bin(density, w)])], params)
            feeds = reached.shown & (rates.sum(axis=1) > 0)
            shares = rates[feeds] / rates[feeds].sum(axis=1, keepdims=True)
            diets[name] = pd.DataFrame(shares, reached.x[feeds], eaten["prey"].values)
    return diets


def prey_in(diet: pd.DataFrame) -> list[str]:
    return [str(name) for name in diet.columns[(diet > _TRACE).any().to_numpy()]]


def draw_diet(ax: Any, diet: pd.DataFrame, styles: Styles, x: canvas.Axis, log_y: bool = False) -> None:
    if prey := prey_in(diet):
        shares = diet.loc[:, (diet > _TRACE).any().to_numpy()]
        colours = [styles.colour(name) for name in prey]
        ax.stackplot(diet.index, shares.to_numpy().T, labels=prey, colors=colours, linewidth=0)
        ax.margins(x=0)
    else:
        canvas.say_empty(ax, "Eats nothing")
    canvas.set_axes(ax, x, canvas.Axis("Proportion of diet", log_y, UNLIMITED if log_y else (0, 1)))
    if not log_y:
        ax.set_yticks([0, 0.5, 1])


def _frame(diets: dict[str, pd.DataFrame], size: str) -> pd.DataFrame:
    parts = []
    for predator, diet in diets.items():
        rows, columns = np.nonzero(diet.to_numpy() > _TRACE)
        found = {
            size: diet.index[rows],
            "Prey": diet.columns[columns],
            "Proportion": diet.to_numpy()[rows, columns],
        }
        parts.append(pd.DataFrame({"Predator": [predator] * len(rows)} | found))
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)


def plot_diet(
    object: Subject,
    species: Any = None,
    wlim: Limits = None,
    llim: Limits = None,
    size_axis: str = "w",
    return_data: bool = False,
    log_x: bool = True,
    log_y: bool = False,
    log: bool | str | None = None,
    time_range: Any = None,
    *,
    ax: Any = None,
    legend: bool = True,
) -> Any:
    """Plot each prey's share of the diet against the predator's size, a panel for each predator. R: plotDiet.

    Returns `ax`, or else the first panel.
    """
    log_x, log_y = log_axes(log, log_x, log_y)
    sizes = sizes_of(size_axis, wlim, llim, log_x)
    diets = diets_of(object, species, sizes, time_range)
    if return_data:
        return _frame(diets, sizes.axis.column)
    eaten = {name for diet in diets.values() for name in prey_in(diet)}
    prey = [name for name in dict.fromkeys(next(iter(diets.values())).columns) if name in eaten]
    styles = styles_of(object).including(prey)
    panels = canvas.panels_for(ax, len(diets), prey if legend else ())
    for panel, (predator, diet) in zip(panels.axes, diets.items(), strict=True):
        draw_diet(panel, diet, styles, replace(sizes.axis, ticks=6 if len(diets) == 1 else 3), log_y)
        canvas.add_title(panel, predator)
    canvas.label_outer(panels.axes)
    if legend:
        patch = canvas.library("patches").Patch
        canvas.add_legend(panels.beside, [(name, patch(color=styles.colour(name))) for name in prey])
    return panels.returned
