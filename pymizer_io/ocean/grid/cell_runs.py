"""Grid cells as members of an ensemble: what each is run with."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import Any

import numpy as np

from pymizer_engine.forcing import Plankton, Thermal
from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_io.ensemble.members import Member
from pymizer_io.ensemble.outputs import state_from
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.ocean.forcing.benthos import at_rest
from pymizer_io.simulation.forcing_rows import Forcing
from pymizer_io.simulation.rates.state import state_of

# Cells are prepared together until their forcing has this many rows, which still fits the processor's cache.
_ROWS = 2_000


@dataclass(frozen=True, eq=False)
class _Line(Plankton):
    """A cell's plankton, straight from its line. `log10_per_bin` is the grid's mean, and is not used."""

    terms: Array  # [row, 3]: the intercept, the slope and 1
    factors: Array  # [3, size]: what they multiply in the natural logarithm of the density

    def density(self, row: int | slice) -> Array:
        values = self.terms[row] @ self.factors
        np.exp(values, out=values)
        values[..., ~self.present] = 0.0
        return values


@dataclass(frozen=True, eq=False)
class _Remembering(Forcing):
    """All cells ask for the rows at the same times, so the answers are shared between them."""

    answers: dict[bytes, Any] = field(default_factory=dict)
    carbon_flux: Array | None = None  # by row, in place of the model's own

    def rows(self, times: Array) -> Any:
        if (key := times.tobytes()) not in self.answers:
            self.answers[key] = super().rows(times)
        return self.answers[key]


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
    effort_rows: np.ndarray | None  # if effort differs by cell: its record at each of the schedule's times


@dataclass(frozen=True, eq=False)
class Cells:
    """Some cells, with each series as [cell, record, quantity]. Members are made as they are asked for."""

    common: Common
    series: Mapping[str, np.ndarray]
    effort: np.ndarray | None  # [cell, record, gear]
    initial: Mapping[str, np.ndarray] | None  # each part of the state, by cell

    def __iter__(self) -> Iterator[Member | MizerError]:
        records, (name, first) = self.common.records, next(iter(self.series.items()))
        step = max(1, _ROWS // len(records[name]))
        answers: dict[bytes, Any] = {}
        for at in range(0, len(first), step):
            rows = {name: each[at : at + step, records[name]] for name, each in self.series.items()}
            yield from self._members(at, rows, answers)

    def _members(
        self, first: int, rows: Mapping[str, np.ndarray], answers: dict[bytes, Any]
    ) -> Iterator[Member | MizerError]:
        common = self.common
        own, start = common.forcing, state_of(common.params)
        whole = {name: np.isfinite(values).all(axis=(1, 2)) for name, values in rows.items()}
        thermals, planktons = self._thermals(rows.get("temperature")), self._planktons(rows.get("plankton"))
        resting = at_rest(common.params) if "carbon_flux" in rows else None
        for cell in range(len(next(iter(whole.values())))):
            thermal, plankton = next(thermals), next(planktons)
            if missing := next((name for name in whole if not whole[name][cell]), None):
                more = ", or under two of its sizes are above zero" if missing == "plankton" else ""
                yield MizerError(f"At some times its {missing} is missing{more}.")
                continue
            state = start._replace(n_pp=plankton.density(0)) if isinstance(plankton, _Line) else start
            flux = None
            if resting is not None:
                flux, resources = rows["carbon_flux"][cell, :, 0], np.array(state.n_other["MR"])
                resources[resting[0]] = flux[0] * resting[1]
                state = state._replace(n_other={**state.n_other, "MR": resources})
            if self.initial is not None:
                state = state_from(
                    common.params, {name: each[first + cell] for name, each in self.initial.items()}
                )
                if np.isnan(state.n).any():
                    yield MizerError("It had failed in the run that it goes on from.")
                    continue
            schedule = common.schedule
            if self.effort is not None:
                schedule = replace(schedule, effort=self.effort[first + cell, common.effort_rows])
            forcing = _Remembering(own.clock, thermal, plankton, answers, flux)
            yield Member(common.params, schedule, forcing, state)

    def _thermals(self, celsius: np.ndarray | None) -> Iterator[Thermal | None]:
        own = self.common.forcing.thermal
        return repeat(own) if own is None or celsius is None else own.each(celsius[:, :, self.common.realms])

    def _planktons(self, lines: np.ndarray | None) -> Iterator[Plankton | None]:
        common, own = self.common, self.common.forcing.plankton
        if own is None or lines is None:
            return repeat(own)
        w = common.params.raw.w_full
        terms = np.ones((*lines.shape[:2], 3))
        terms[:, :, :2] = (lines + np.array([common.log10_size, 0])) * common.line_factors
        factors = np.array([np.full(len(w), np.log(10)), np.log(w), -np.log(own.dw_full)])
        return (_Line(own.log10_per_bin, own.dw_full, own.present, each, factors) for each in terms)
