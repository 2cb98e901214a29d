"""What is kept of each cell: biomass in g and catch in g/year, by species and then by weight class.

Catch then comes by gear, unless the model has its own function for fishing mortality.
"""

from functools import partial

import numpy as np

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_engine.summaries import mass_weight
from pymizer_io.ensemble.members import Chunk
from pymizer_io.ensemble.outputs import Output, Saved, fishes_its_own_way
from pymizer_io.ocean.results import class_shares
from pymizer_io.simulation.rates.dispatch import Dispatch


def outputs_of(dispatch: Dispatch, schedule: Schedule, method: str, by_cell: bool) -> list[Output]:
    """`schedule` is that of the times that are kept, and `by_cell` says whether cells differ in effort."""
    model = dispatch.model
    parts = np.column_stack([np.ones(len(model.w)), class_shares(dispatch.params).T])
    biomass = mass_weight(model, np.ones_like(model.psi))[:, :, None] * parts
    catch = np.einsum("giw,wk->iwgk", mass_weight(model, model.catch_rate), parts, order="C")
    if method == "euler" and (schedule.steps == 1).all() and not (by_cell or fishes_its_own_way(dispatch)):
        # One implicit step takes its catch from the state that it reaches, so the run need keep no means.
        efforts = np.unique(schedule.effort[: len(schedule.steps)], axis=0)
        if len(efforts) == 1:
            by_gear = catch * efforts[0][:, None]
            both = np.concatenate([biomass, by_gear.sum(axis=2), by_gear[..., 0]], axis=2)
            return [Output("both", ("part",), partial(_both, both, parts.shape[1]), "biomass and catch", "g")]
    return [
        Output("biomass", ("part",), partial(_biomass, biomass), "biomass", "g"),
        Output("catch", ("part",), partial(_catch, catch, parts), "catch", "g year-1", over_intervals=True),
    ]


def biomass_and_catch(chunk: Chunk, parts: int) -> tuple[Array, Array]:
    """[cell, time, part] and [cell, interval, part]. Biomass has this many `parts`."""
    if "both" in chunk.values:
        return chunk.values["both"][:, :, :parts], chunk.values["both"][:, 1:, parts:]
    return chunk.values["biomass"], chunk.values["catch"]


# Each is one matrix product for each species, so that a cell's spectra are read only once.
def _both(weights: Array, count: int, saved: Saved) -> Array:
    biomass, catch, by_gear = np.split(saved.n.swapaxes(0, 1) @ weights, [count, 2 * count], axis=2)
    return np.concatenate([_side_by_side(biomass), _side_by_side(catch), by_gear.sum(axis=0)], axis=1)


def _biomass(weights: Array, saved: Saved) -> Array:
    return _side_by_side(saved.n.swapaxes(0, 1) @ weights)


def _catch(weights: Array, parts: Array, saved: Saved) -> Array:
    if fishes_its_own_way(saved.dispatch):
        return _side_by_side(saved.mean_catch.swapaxes(0, 1) @ parts)
    species, sizes, gears, count = weights.shape
    by_gear = saved.mean_n.swapaxes(0, 1) @ weights.reshape(species, sizes, gears * count)
    by_gear = by_gear.reshape(species, len(saved.effort), gears, count)
    caught = _side_by_side(np.einsum("itgk,tg->itk", by_gear, saved.effort))
    return np.concatenate([caught, by_gear[..., 0].sum(axis=0) * saved.effort], axis=1)


def _side_by_side(sums: Array) -> Array:
    """From [species, time, whole and classes] to [time, species and classes]."""
    return np.concatenate([sums[:, :, 0].T, sums.sum(axis=0)[:, 1:]], axis=1)
