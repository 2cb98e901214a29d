"""Which totals of a run are compared with the observations, as one linear map from its outputs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from pymizer_engine import summaries
from pymizer_engine.compiled.saves import Saves
from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_io.ensemble.outputs import Output, Saved, outputs_named
from pymizer_io.fitting.observations import positions, shares_of_times
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.summaries.size_range import counted_sizes


@dataclass(frozen=True, eq=False)
class _AboveCutoff:
    """The value of an output, of the `counted` sizes only."""

    name: str
    counted: Array

    def __call__(self, saved: Saved) -> Array:
        model, counted = saved.model, self.counted
        if self.name == "abundance":
            return summaries.abundance(model, saved.n, counted)
        if self.name == "yield":
            return summaries.total(saved.catch, counted)
        if self.name == "yield_gear":
            return summaries.catch_by_gear(model, saved.n * counted, saved.effort)
        return summaries.biomass(model, saved.n, counted * model.maturity if self.name == "ssb" else counted)


def totals_for(
    params: MizerParams, rows: pd.DataFrame, schedule: Schedule
) -> list[tuple[Output, sparse.csr_array]]:
    """Each output that is needed, with the matrix that takes its flattened values to the observations."""
    species, gears = positions(rows["species"], params.species), positions(rows["gear"], params.gears)
    kinds = np.where(gears >= 0, "yield_gear", rows["quantity"])
    # One output serves all species, unless a species has observations with different cutoffs.
    turns = rows.groupby([kinds, species])["cutoff"].rank(method="dense").to_numpy()
    shares, totals = shares_of_times(rows, schedule), []
    for kind, turn in sorted(set(zip(kinds.tolist(), turns.tolist(), strict=True))):
        [output], own = outputs_named(kind), (kinds == kind) & (turns == turn)
        cutoffs = np.zeros(len(params.species))
        cutoffs[species[own]] = rows["cutoff"][own]
        if cutoffs.any():
            value = _AboveCutoff(kind, counted_sizes(params, cutoffs).astype(float))
            output = output._replace(name=f"{kind} {turn:g}", value=value)
        width = len(params.species) * (len(params.gears) if kind == "yield_gear" else 1)
        row, time = np.nonzero(shares * own[:, None])
        column = time * width + np.maximum(gears[row], 0) * len(params.species) + species[row]
        shape = len(rows), len(schedule.times) * width
        totals.append((output, sparse.csr_array((shares[row, time], (row, column)), shape)))
    return totals


def series_of(sim: MizerSim, quantity: str, gear: str, species: str, cutoff: float) -> Array:
    """What such an observation is compared with, at each saved time of a run."""
    raw, params = sim.raw, sim.params
    others = [{name: states[i] for name, states in raw.n_other.items()} for i in range(len(raw.time))]
    saved = Saved(Dispatch(params), raw.time, raw.effort, Saves(raw.n, raw.n_pp, others, None, 0), {})
    counted = counted_sizes(params, cutoff).astype(float)
    values = _AboveCutoff("yield_gear" if gear else quantity, counted)(saved)
    return (values[:, params.gears.index(gear)] if gear else values)[:, params.species.index(species)]
