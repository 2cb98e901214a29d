"""Biomass and yield through a run."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.arguments import positive
from pymizer_io.errors import MissingFunctionError, MizerError, listed, quoted, warn
from pymizer_io.model.sim import MizerSim, Subject, require_sim
from pymizer_io.plots.drawing.arguments import Limits, log_axes, range_of, species_named
from pymizer_io.plots.drawing.chart import Axis, Chart, Curve, Guide, as_variant, overlaid
from pymizer_io.plots.drawing.lines import as_in_mizer, between, over_time, species_shown
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.public import plotted
from pymizer_io.plots.drawing.styles import weighed
from pymizer_io.simulation.extending.quantities import biomasses_of
from pymizer_io.simulation.rates.getters import get_output
from pymizer_io.simulation.rates.state import saved_state
from pymizer_io.summaries import get_biomass, get_yield, get_yield_gear, valid_gears_arg


@plotted
def plot_biomass(
    object: MizerSim,
    species: Any = None,
    tlim: Limits = None,
    y_ticks: int = 6,
    ylim: Limits = None,
    total: bool = False,
    background: bool = True,
    highlight: Any = None,
    log: bool | str | None = None,
    return_data: bool = False,
    log_x: bool = False,
    log_y: bool = True,
    use_cutoff: bool = False,
    *,
    min_w: Any = None,
    max_w: Any = None,
    min_l: Any = None,
    max_l: Any = None,
) -> Chart:
    """Plot each species' biomass against time. R: plotBiomass.

    `use_cutoff` and the size limits are those of `get_biomass`. Unless species or sizes are chosen, each
    component or output that is declared as biomass has a line too. The total is that of the species.
    """
    params, (log_x, log_y) = require_sim(object, "object").params, log_axes(log, log_x, log_y)
    biomass = between(get_biomass(object, use_cutoff, min_w, max_w, min_l, max_l), tlim)
    y = Axis("", log_y, range_of(ylim, "ylim"), ticks=int(positive(y_ticks, "y_ticks")))
    chart = over_time(biomass, params, species_shown(biomass, params, species, background), total, log_x, y)
    if all(choice is None for choice in (species, min_w, max_w, min_l, max_l)):
        times = biomass["time"].values
        rows = np.searchsorted(object.raw.time, times)
        grams = pd.DataFrame([biomasses_of(params, saved_state(object, row).n_other) for row in rows])
        for name, output in weighed(params).items():
            try:
                grams[name] = get_output(object, output).values[rows] if output else grams[name]
            except MissingFunctionError as error:
                warn(f'The plot leaves out "{name}", because the model needs {quoted(error.names)}.')
        others = [
            Curve(name, times, grams[name].to_numpy()) for name in grams if name not in biomass["species"]
        ]
        chart = replace(chart, curves=[*chart.curves, *others])
    return as_in_mizer(chart)


def _yield_chart(
    caught: xr.DataArray, sim: MizerSim, groups: dict[str, str], total: bool, log_x: bool, y: Axis
) -> Chart:
    chart = over_time(caught.assign_attrs(long_name="yield"), sim.params, groups, total, log_x, y)
    return replace(chart, empty="Nothing is caught")


@plotted
def plot_yield(
    object: MizerSim,
    sim2: MizerSim | None = None,
    species: Any = None,
    total: bool = False,
    log_x: bool = False,
    log_y: bool = True,
    log: bool | str | None = None,
    ylim: Limits = None,
    tlim: Limits = None,
    highlight: Any = None,
    return_data: bool = False,
) -> Chart:
    """Plot each species' yield against time, that of `sim2` dashed. R: plotYield."""
    log_x, log_y = log_axes(log, log_x, log_y)
    y = Axis("", log_y, range_of(ylim, "ylim"))

    def chart_of(sim: MizerSim) -> Chart:
        caught = between(get_yield(sim), tlim)
        groups = species_shown(caught, sim.params, species, background=True)
        return as_in_mizer(_yield_chart(caught, sim, groups, total, log_x, y))

    chart = chart_of(require_sim(object, "object"))
    if sim2 is not None:
        chart = overlaid(chart, chart_of(require_sim(sim2, "sim2")), 1, 2, "Simulation")
    return chart


@plotted
def plot_yield_gear(
    object: MizerSim,
    species: Any = None,
    gears: Any = None,
    total: bool = False,
    log_x: bool = False,
    log_y: bool = True,
    log: bool | str | None = None,
    ylim: Limits = None,
    tlim: Limits = None,
    highlight: Any = None,
    return_data: bool = False,
) -> Picture:
    """Plot yield against time, with a line type for each gear. R: plotYieldGear."""
    params, (log_x, log_y) = require_sim(object, "object").params, log_axes(log, log_x, log_y)
    caught, y = between(get_yield_gear(object), tlim), Axis("", log_y, range_of(ylim, "ylim"))
    groups = dict.fromkeys(sorted(species_named(params, species), key=params.species.index), "")
    charts = {
        gear: _yield_chart(caught.sel(gear=gear), object, groups, total, log_x, y)
        for gear in valid_gears_arg(params, gears, error_on_empty=True)
    }
    curves = [curve for gear, chart in charts.items() for curve in as_variant(chart.curves, gear)]
    curves = [curve for curve in curves if (curve.y > 0).any()]  # not every gear catches every species
    order = [*groups, "Total"]
    curves.sort(key=lambda curve: order.index(curve.name))
    chart = replace(next(iter(charts.values())), curves=curves, variants="Gear")
    return Picture([chart], replace(chart, curves=[curve.where(curve.y > 0) for curve in curves]).frame)


def _change(now: xr.DataArray, before: xr.DataArray, sim: MizerSim, species: Any) -> Chart:
    names = species_named(sim.params, species)
    ours, theirs = xr.align(now.sel(species=names), before, join="inner")
    for dim, wanted in (("species", names), ("time", now["time"].values)):
        if lacking := [each for each in wanted if each not in ours.indexes[dim]]:
            if len(lacking) == len(wanted):
                raise MizerError(f"The two have no {dim} in common, so nothing can be compared. See plot2().")
            warn(f"The original lacks the {dim} {listed(lacking)}, which the plot leaves out.")
    change = (100 * (ours - theirs) / theirs).rename("change")
    chart = over_time(change, sim.params, dict.fromkeys(names, ""), False, False, Axis(""))
    y = Axis(f"Change in {now.name} [%]", column="Change %")
    return replace(chart, y=y, guides=[Guide("y", 0.0)], empty=f"The original has no {now.name}")


@plotted
def plot_biomass_relative(
    sim: MizerSim,
    sim_original: Subject | None = None,
    species: Any = None,
    *,
    highlight: Any = None,
    **sizes: Any,
) -> Chart:
    """Plot the change in biomass against time, in percent of that in another run. R: plotBiomassRelative.

    By default the original is the run's own start. `sizes` are the limits that `get_biomass` takes.
    """
    now = get_biomass(require_sim(sim), **sizes)
    before = now.isel(time=0, drop=True) if sim_original is None else get_biomass(sim_original, **sizes)
    return _change(now, before, sim, species)


@plotted
def plot_yield_relative(
    sim: MizerSim, object_original: Subject, species: Any = None, *, highlight: Any = None
) -> Chart:
    """Plot the change in yield against time, in percent of that of a model or a run. R: plotYieldRelative."""
    return _change(get_yield(require_sim(sim)), get_yield(object_original), sim, species)
