"""A fit's run against its observations, a panel for each species."""

from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.errors import MizerError, suggestion
from pymizer_io.fitting.reading import quantity_named
from pymizer_io.fitting.totals import series_of
from pymizer_io.model.sim import MizerSim
from pymizer_io.plots.drawing import canvas

_TITLES = {"yield": "Yield", "biomass": "Biomass", "ssb": "SSB", "abundance": "Number"}
_UNITS = {"yield": "g/year", "biomass": "g", "ssb": "g", "abundance": "individuals"}
_SERIES = ["quantity", "gear", "species", "cutoff"]


def plot_fit(sim: MizerSim, rows: pd.DataFrame, quantity: str | None, ax: Any) -> Any:
    if quantity is not None:
        fitted, rows = rows["quantity"], rows[rows["quantity"] == quantity_named(quantity, "quantity")]
        if rows.empty:
            raise MizerError(f"No {quantity} was observed. {suggestion('', fitted)}")
    kinds = list(dict.fromkeys(zip(rows["quantity"], rows["gear"], strict=True)))
    colours = {kind: f"C{index}" for index, kind in enumerate(kinds)}
    entries = [
        (f"{_TITLES[name]}{f', {gear}' * bool(gear)} [{_UNITS[name]}]", canvas.sample(colour))
        for (name, gear), colour in colours.items()
    ]
    entries += [
        ("Model", canvas.sample()),
        ("Observed", canvas.sample(linewidth=0, marker="o", markersize=3)),
    ]
    species = [name for name in sim.params.species if name in set(rows["species"])]
    panels = canvas.panels_for(ax, len(species), [name for name, _ in entries])
    times = sim.raw.time
    for (name, gear, fish, cutoff), own in rows.groupby(_SERIES, sort=False):
        panel, colour = panels.axes[species.index(fish)], colours[name, gear]
        modelled = series_of(sim, name, gear, fish, cutoff)
        panel.plot(times, np.where(modelled > 0, modelled, np.nan), color=colour, linewidth=canvas.LINE_WIDTH)
        start, end = own["start"].fillna(times[0]), own["end"].fillna(times[-1])
        panel.plot((start + end) / 2, own["value"], "o", color=colour, markersize=2.5, alpha=0.7)
        panel.hlines(own["value"][end > start], start[end > start], end[end > start], colour, ":")  # averages
    for panel, fish in zip(panels.axes, species, strict=True):
        label = entries[0][0] if len(kinds) == 1 else ", ".join(dict.fromkeys(_UNITS[x] for x, _ in kinds))
        canvas.set_axes(panel, canvas.Axis("Year", column="Year"), canvas.Axis(label, log=True))
        canvas.add_title(panel, fish)
    canvas.label_outer(panels.axes)
    canvas.add_legend(panels.beside, entries)
    return panels.returned
