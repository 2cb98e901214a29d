"""Grid cells as members of an ensemble: what each is run with, and what is kept of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pymizer_engine.forcing import Plankton
from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_engine.summaries import mass_weight
from pymizer_io.ensemble.members import Member
from pymizer_io.ensemble.outputs import Output, Saved, fishes_its_own_way
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.ocean.plankton import on_line
from pymizer_io.ocean.results import class_shares
from pymizer_io.simulate.arrays import engine_model
from pymizer_io.simulate.forcing import Forcing
from pymizer_io.simulate.state import state_of


class _FinitePlankton(Plankton):
    """The same densities to rounding error, several times faster than a power and a selection give them."""

    def density(self, row: int | slice) -> Array:
        values = self.log10_per_bin[row] * np.log(10)
        np.exp(values, out=values)
        values *= self.present / self.dw_full
        return values


@dataclass(frozen=True, eq=False)
class Common:
    """What all cells share. The model and forcing are those of the grid's mean."""

    params: MizerParams
    forcing: Forcing
    schedule: Schedule
    records: Mapping[str, np.ndarray]  # for each series, its record in each of the forcing's rows
    realms: list[int]  # the temperature's realm for each of the model's
    line_factors: tuple[float, float]  # on the intercept and the slope
    log10_size: float  # of the sea that the model's abundances refer to


@dataclass(frozen=True, eq=False)
class Cells:
    """Some cells, with each series as [cell, record, quantity]. Members are made as they are asked for."""

    common: Common
    series: Mapping[str, np.ndarray]

    def __iter__(self) -> Iterator[Member | MizerError]:
        for values in zip(*self.series.values(), strict=True):
            yield self._member(
                {
                    name: each[self.common.records[name]]
                    for name, each in zip(self.series, values, strict=True)
                }
            )

    def _member(self, rows: Mapping[str, np.ndarray]) -> Member | MizerError:
        common = self.common
        forcing, state = common.forcing, state_of(common.params)
        for name, values in rows.items():
            if not np.isfinite(values).all():
                more = ", or under two of its sizes are above zero" if name == "plankton" else ""
                return MizerError(f"At some times its {name} is missing{more}.")
        if "temperature" in rows and forcing.thermal:
            thermal = replace(forcing.thermal, temperature=rows["temperature"][:, common.realms])
            forcing = replace(forcing, thermal=thermal)
        if "plankton" in rows and forcing.plankton:
            intercept, slope = ((rows["plankton"] + [common.log10_size, 0]) * common.line_factors).T
            own = forcing.plankton
            plankton = _FinitePlankton(on_line(common.params, intercept, slope), own.dw_full, own.present)
            forcing, state = replace(forcing, plankton=plankton), state._replace(n_pp=plankton.density(0))
        return Member(common.params, common.schedule, forcing, state)


def outputs_of(params: MizerParams) -> list[Output]:
    """Biomass in g and mean catch in g/year, each by species and then by weight class."""
    model = engine_model(params)
    parts = np.column_stack([np.ones(len(model.w)), class_shares(params).T])
    biomass = mass_weight(model, np.ones_like(model.psi))[:, :, None] * parts
    catch = np.einsum("giw,wk->iwgk", mass_weight(model, model.catch_rate), parts, order="C")
    return [
        Output("biomass", ("part",), partial(_biomass, biomass), "biomass", "g"),
        Output("catch", ("part",), partial(_catch, catch, parts), "catch", "g year-1", over_intervals=True),
    ]


# Each is one matrix product for each species, so that a cell's spectra are read only once.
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
    return np.hstack([sums[:, :, 0].T, sums[:, :, 1:].sum(axis=0)])
