"""What is kept of each cell: biomass in g and catch in g/year, each by species and then by weight class."""

from functools import partial

import numpy as np

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_engine.summaries import mass_weight
from pymizer_io.ensemble.members import Chunk
from pymizer_io.ensemble.outputs import Output, Saved, fishes_its_own_way
from pymizer_io.ocean.results import class_shares
from pymizer_io.simulation.rates.dispatch import Dispatch


def outputs_of(dispatch: Dispatch, schedule: Schedule, method: str) -> list[Output]:
    """`schedule` is that of the times that are kept."""
    model = dispatch.model
    parts = np.column_stack([np.ones(len(model.w)), class_shares(dispatch.params).T])
    biomass = mass_weight(model, np.ones_like(model.psi))[:, :, None] * parts
    catch = np.einsum("giw,wk->iwgk", mass_weight(model, model.catch_rate), parts, order="C")
    if method == "euler" and (schedule.steps == 1).all() and not fishes_its_own_way(dispatch):
        # One implicit step takes its catch from the state that it reaches, so the run need keep no means.
        efforts = np.unique(schedule.effort[: len(schedule.steps)], axis=0)
        if len(efforts) == 1:
            both = np.concatenate([biomass, np.einsum("iwgk,g->iwk", catch, efforts[0])], axis=2)
            return [Output("both", ("kind", "part"), partial(_both, both), "biomass and catch", "g")]
    return [
        Output("biomass", ("part",), partial(_biomass, biomass), "biomass", "g"),
        Output("catch", ("part",), partial(_catch, catch, parts), "catch", "g year-1", over_intervals=True),
    ]


def biomass_and_catch(chunk: Chunk) -> tuple[Array, Array]:
    """[cell, time, part] and [cell, interval, part]."""
    if "both" in chunk.values:
        return chunk.values["both"][:, :, 0], chunk.values["both"][:, 1:, 1]
    return chunk.values["biomass"], chunk.values["catch"]


# Each is one matrix product for each species, so that a cell's spectra are read only once.
def _both(weights: Array, saved: Saved) -> Array:
    sums = saved.n.swapaxes(0, 1) @ weights
    return _side_by_side(sums.reshape(len(sums), 2 * len(saved.n), -1)).reshape(len(saved.n), 2, -1)


def _biomass(weights: Array, saved: Saved) -> Array:
    return _side_by_side(saved.n.swapaxes(0, 1) @ weights)


def _catch(weights: Array, parts: Array, saved: Saved) -> Array:
    if fishes_its_own_way(saved.dispatch):
        return _side_by_side(saved.mean_catch.swapaxes(0, 1) @ parts)
    species, sizes, gears, count = weights.shape
    by_gear = saved.mean_n.swapaxes(0, 1) @ weights.reshape(species, sizes, gears * count)
    by_gear = by_gear.reshape(species, len(saved.effort), gears, count)
    return _side_by_side(np.einsum("itgk,tg->itk", by_gear, saved.effort))


def _side_by_side(sums: Array) -> Array:
    """From [species, time, whole and classes] to [time, species and classes]."""
    return np.concatenate([sums[:, :, 0].T, sums.sum(axis=0)[:, 1:]], axis=1)
