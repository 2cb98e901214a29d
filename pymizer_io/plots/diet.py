"""What each predator eats, as it grows."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.model.sim import MizerSim, Subject, params_of, time_indices
from pymizer_io.plots.drawing.arguments import Limits, log_axes, species_named, times_shown
from pymizer_io.plots.drawing.chart import Axis, Chart, Curve
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.public import plotted
from pymizer_io.plots.drawing.sizes import Sizes, last_common_bin, sizes_of
from pymizer_io.plots.drawing.styles import Styles, styles_of
from pymizer_io.plots.rates import mean_of
from pymizer_io.summaries import get_diet

_TRACE = 0.001  # mizer leaves out a prey's share up to this


def _diets(subject: Subject, species: Any, sizes: Sizes, time_range: Any = None) -> dict[str, pd.DataFrame]:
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


def _chart(predator: str, diet: pd.DataFrame, x: Axis, y: Axis, styles: Styles) -> Chart:
    eaten = [(str(name), shares) for name, shares in diet.items() if (shares > _TRACE).any()]
    curves = [Curve(name, diet.index.to_numpy(), shares.to_numpy()) for name, shares in eaten]
    return Chart(curves, x, y, styles, empty="Eats nothing", title=predator, stacked=True)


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


@plotted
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
) -> Picture:
    """Plot each prey's share of the diet against size, in a panel for each predator. R: plotDiet."""
    log_x, log_y = log_axes(log, log_x, log_y)
    sizes = sizes_of(size_axis, wlim, llim, log_x)
    diets = _diets(object, species, sizes, time_range)
    prey = list(map(str, next(iter(diets.values())).columns))
    x, styles = replace(sizes.axis, ticks=6 if len(diets) == 1 else 3), styles_of(object).including(prey)
    y = Axis("Proportion of diet", True) if log_y else Axis("Proportion of diet", limits=(0, 1), ticks=2)
    charts = [_chart(predator, diet, x, y, styles) for predator, diet in diets.items()]
    return Picture(charts, lambda: _frame(diets, x.column))
