"""What kills each species and the resource, and where each species' energy goes."""

from functools import partial
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.arguments import flag, one_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import Subject, params_of
from pymizer_io.plots.drawing.arguments import species_named
from pymizer_io.plots.drawing.chart import Axis, Chart, Curve
from pymizer_io.plots.drawing.lines import lifespans, panel_frame
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.public import plotted
from pymizer_io.plots.drawing.styles import Styles, styles_of
from pymizer_io.plots.growth import MATURITY, maturity_at
from pymizer_io.plots.rates import mean_of
from pymizer_io.simulation import (
    get_e_growth,
    get_e_repro,
    get_e_repro_and_growth,
    get_f_mort,
    get_mort,
    get_pred_mort,
    get_pred_rate,
    get_resource_mort,
)
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.quantities import all_axes, variables_of

_ROUNDING = 1e-9  # of the total mortality
_USES = Styles(
    {"Growth": "#d55e00", "Income": "#009e73", "Metabolic loss": "#0072b2", "Reproduction": "#cc79a7"}, {}
)


def _shares(parts: Array, whole: Array) -> Array:
    return np.divide(parts, whole, out=np.zeros_like(parts), where=whole != 0)


def _by_predator(
    params: MizerParams, appetite: Array, pred_rate: Array, mort: Array
) -> list[tuple[str, Array]]:
    """A predation mortality, divided as the stock rate would be. An extension may have changed its sum."""
    rates = appetite[:, None] * pred_rate[:, -len(mort) :]
    return list(zip(params.species, _shares(rates, rates.sum(axis=0)) * mort, strict=True))


def _stack(
    causes: list[tuple[str, Array]], w: Array, kept: Any, total: Array, proportion: bool
) -> list[Curve]:
    """The causes of a mortality, and last whatever they leave of it."""
    rest = total - sum(rate for _, rate in causes)
    causes = causes + [("Other", rest)] * bool((np.abs(rest) > _ROUNDING * total)[kept].any())
    return [
        Curve(name, w[kept], (_shares(rate, total) if proportion else rate)[kept]) for name, rate in causes
    ]


def _death_axis(proportion: bool, whole: str) -> Axis:
    if flag(proportion, "proportion"):
        return Axis(f"Proportion of {whole}", limits=(0, 1), column="value")
    return Axis("Death rate [1/year]", column="value")


@plotted
def plot_death(
    object: Subject,
    species: Any = None,
    proportion: bool = True,
    return_data: bool = False,
    xtrans: str = "log10",
    *,
    time_range: Any = None,
) -> Picture:
    """Plot the causes of death against size, in a panel for each species. R: plotDeath.

    They are external mortality, fishing, each predator, and "Other" for what components or an extension add.
    A run shows its last state, or the mean over `time_range`. `xtrans` is "log10" or "identity".
    """
    params, y = params_of(object), _death_axis(proportion, "all death")
    names, raw, spans = species_named(params, species), params.raw, lifespans(params)
    log_x = one_of(xtrans, "xtrans", ["log10", "identity"]) == "log10"
    x = Axis("Size [g]", log_x, column="w", ticks=6 if len(names) == 1 else 3)
    pred_rate, pred_mort, f_mort, mort = (
        mean_of(getter, object, time_range).values
        for getter in (get_pred_rate, get_pred_mort, get_f_mort, get_mort)
    )
    styles, charts = styles_of(params).including(["Other"]), []
    for name in names:
        i, alive = params.species.index(name), (raw.w >= spans[name][0]) & (raw.w <= spans[name][1])
        causes = [("External", raw.mu_b[i]), ("Fishing", f_mort[i])]
        causes += _by_predator(params, raw.interaction[:, i], pred_rate, pred_mort[i])
        charts.append(
            Chart(_stack(causes, raw.w, alive, mort[i], proportion), x, y, styles, title=name, stacked=True)
        )
    return Picture(charts, partial(panel_frame, charts, "Cause", "Prey"))


@plotted
def plot_resource_pred(object: Subject, proportion: bool = True, *, time_range: Any = None) -> Picture:
    """Plot each predator's part in the resource's mortality, against its size. R: plotResourcePred."""
    params, y = params_of(object), _death_axis(proportion, "predation")
    pred_rate, mort = (
        mean_of(getter, object, time_range).values for getter in (get_pred_rate, get_resource_mort)
    )
    rows = [("", species_column(params, "interaction_resource", 1.0), params.raw.cc_pp, mort)]
    if mort.ndim > 1:  # an extension's resources, each in a panel
        own, names = variables_of(params), all_axes(params).labels("resource")
        appetite, capacity = (own[f"resource_{name}"].values(params) for name in ("interaction", "capacity"))
        rows = list(zip(names, appetite.T, capacity, mort, strict=True))
    x, charts = Axis("Resource size [g]", True, column="w"), []
    for name, appetite, capacity, rate in rows:
        causes = _by_predator(params, appetite, pred_rate, rate)
        curves = _stack(causes, params.raw.w_full, capacity > 0, rate, proportion)
        charts.append(Chart(curves, x, y, styles_of(params), title=name, stacked=True))
    return Picture(charts, partial(panel_frame, charts, "Predator", "Resource" * (mort.ndim > 1)))


@plotted
def plot_energy_budget(
    object: Subject, species: Any = None, logarithmic: bool = True, *, time_range: Any = None
) -> Picture:
    """Plot a fish's income and its uses against size, in a panel for each species. R: plotEnergyBudget.

    Unless it is `logarithmic`, the size axis starts at a tenth of the size at maturity.
    """
    params, charts = params_of(object), []
    surplus, growth, eggs = (
        mean_of(getter, object, time_range).values
        for getter in (get_e_repro_and_growth, get_e_growth, get_e_repro)
    )
    rates = dict(
        zip(_USES.colours, (growth, surplus + params.raw.metab, params.raw.metab, eggs), strict=True)
    )
    x = Axis("Size [g]", flag(logarithmic, "logarithmic"), column="w", ticks=4)
    y = Axis("Rate [g/year]", column="value")
    for name in species_named(params, species):
        i, (egg, largest) = params.species.index(name), lifespans(params)[name]
        w_mat = species_column(params, "w_mat", np.nan)[i]
        span = (egg if logarithmic else np.fmax(w_mat / 10, egg), largest)
        curves = [Curve(use, params.raw.w, rate[i]).within(span) for use, rate in rates.items()]
        charts.append(Chart(curves, x, y, _USES, guides=maturity_at(w_mat), title=name))
    return Picture(charts, partial(panel_frame, charts, "Type", "Species"), [("maturity", MATURITY)])
