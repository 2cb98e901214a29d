"""A run in equal periods, for as long as the caller keeps asking."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from pymizer_engine.model import Array, State
from pymizer_engine.projection import Schedule
from pymizer_engine.rates import Known
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError
from pymizer_io.limits import check_run_memory
from pymizer_io.model.axes import to_15_digits
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.simulation import backends
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.simulation.schedule import method_name

_MOST_STEPS = 1e8  # in one period


@dataclass(frozen=True)
class Periods:
    count: int
    years: float  # the length of each
    steps: int  # in each
    dt: float
    method: str

    @classmethod
    def of(cls, t_max: float, t_per: float, dt: float, method: str) -> "Periods":
        t_max, t_per = number(t_max, "t_max", positive=True), number(t_per, "t_per", positive=True)
        dt = number(dt, "dt", positive=True)
        if t_max < t_per:
            raise MizerError(
                f"t_max = {t_max:g} is shorter than one period of t_per = {t_per:g}. Raise t_max."
            )
        if t_per / dt > _MOST_STEPS:
            raise MizerError(
                f"A period of {t_per:g} years would take {t_per / dt:.1e} steps. Use a larger dt."
            )
        steps = round(t_per / dt)
        if t_per < dt or abs(t_per - steps * dt) > 1.5e-8:
            raise MizerError(
                f"t_per must be a positive multiple of dt; got t_per = {t_per:g} and dt = {dt:g}."
            )
        check_run_memory(200 * t_max / t_per, f"A search of {t_max / t_per:.3g} periods (lower t_max)")
        return cls(int(t_max / t_per + 1e-10), t_per, steps, dt, method_name(method))

    def times(self, done: int) -> Array:
        """The start, and the end of each period that is done, with the 15 digits of R's labels."""
        return to_15_digits(index * self.years for index in range(done + 1))

    def run(
        self, dispatch: Dispatch, backend: str, all_rates: bool
    ) -> tuple[str, Iterator[tuple[State, Known]]]:
        """The path taken, and each period's last state with the rates of its last step, or at least "rdd".

        As in R, the clock goes back to its start for every period.
        """
        params, start, rates = dispatch.params, dispatch.first_time, dispatch.choices.rates
        effort = params.raw.initial_effort
        fixed = (
            not all_rates and rates["RDD"] == "constantRDD" and rates["Rates"] == STOCK_RATES_FUNCS["Rates"]
        )
        # Rates belong to the state before a step, so to learn them each period pauses one step early.
        last = float(np.cumsum(np.append(start, np.full(self.steps - 1, self.dt)))[-1])
        pieces = [(start, self.steps)] if fixed else [(start, self.steps - 1), (last, 1)]
        if dispatch.forcing:
            dispatch.forcing.check_run(self._schedule([(start, self.steps)], 1, effort), self.method)
        schedule = self._schedule(pieces, self.count, effort)
        path, states = backends.states(dispatch, state_of(params), schedule, self.method, backend)
        if fixed:
            known = {"rdd": species_column(params, "constant_reproduction")}
            return path, ((dispatch.guarded(partial(next, states)), known) for _ in range(self.count))

        def period() -> tuple[State, Known]:
            known = dispatch.system.at(next(states), effort, last)
            return next(states), known

        return path, (dispatch.guarded(period) for _ in range(self.count))

    def _schedule(self, pieces: list[tuple[float, int]], count: int, effort: Array) -> Schedule:
        starts, steps = (np.tile(column, count) for column in zip(*pieces, strict=True))
        times = np.append(0, np.cumsum(steps)) * self.dt
        efforts = np.tile(effort, (len(times), 1))
        end = starts[-1] + steps[-1] * self.dt
        return Schedule(times, efforts, self.dt, np.append(starts, end), steps.astype(np.int64))
