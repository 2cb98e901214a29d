"""Grid cells as members of an ensemble: what each is run with, and what is kept of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pymizer_engine.forcing import Plankton
from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_engine.summaries import total
from pymizer_io.ensemble.members import Member
from pymizer_io.ensemble.outputs import Output, Saved
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.ocean.plankton import on_line
from pymizer_io.ocean.results import class_shares
from pymizer_io.simulate.forcing import Forcing
from pymizer_io.simulate.state import state_of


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
            plankton = Plankton(on_line(common.params, intercept, slope), own.dw_full, own.present)
            forcing, state = replace(forcing, plankton=plankton), state._replace(n_pp=plankton.density(0))
        return Member(common.params, common.schedule, forcing, state)


def outputs_of(params: MizerParams, weight: Array) -> list[Output]:
    """Biomass in g and mean catch in g/year, each by species and then by weight class."""
    shares = np.ascontiguousarray(class_shares(params).T)
    by_class = (weight[:, :, None] * shares).reshape(weight.size, -1)
    return [
        Output("biomass", ("part",), partial(_biomass, weight, by_class), "biomass", "g"),
        Output("catch", ("part",), partial(_catch, shares), "catch", "g year-1", over_intervals=True),
    ]


def _biomass(weight: Array, by_class: Array, saved: Saved) -> Array:
    return np.hstack([total(saved.n, weight), saved.n.reshape(len(saved.n), -1) @ by_class])


def _catch(shares: Array, saved: Saved) -> Array:
    caught = saved.mean_catch
    return np.hstack([np.einsum("tiw->ti", caught), np.einsum("tiw->tw", caught) @ shares])
