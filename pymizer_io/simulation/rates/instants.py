"""The instants at which something is asked of a model or a run, and gathering the answers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.model import Array
from pymizer_engine.rates import CHAIN, Known
from pymizer_io.arguments import number, numbers
from pymizer_io.errors import MizerError, quoted
from pymizer_io.limits import check_run_memory
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, params_of, time_indices
from pymizer_io.simulation.effort import by_row, effort_table, is_bare_table, varies_in_time
from pymizer_io.simulation.extending.quantities import all_axes
from pymizer_io.simulation.rates.dispatch import Dispatch, rates_in
from pymizer_io.simulation.rates.state import known_at, known_at_saved


@dataclass(frozen=True, eq=False)
class Instants:
    params: MizerParams
    times: Array
    at: Callable[[int], Known]
    over_time: bool  # whether results have a time axis

    def collect(
        self,
        dispatch: Dispatch,
        needs: Iterable[str],
        value: Callable[[Known], Array],
        dims: Sequence[str],
        name: str,
        long_name: str,
        units: str,
    ) -> xr.DataArray:
        """`value` at each instant, labelled. It is given the state and the rates in `needs`."""
        needs, gathered = list(needs), self._empty(dims)
        if needs and dispatch.forcing:
            dispatch.forcing.check_times(self.times, stepping=False)
        for index in range(len(self.times)):
            gathered[index] = value(dispatch.compute(self.at(index), needs))
        return self._labelled(gathered, dims, name, long_name, units)

    def all_rates(self, dispatch: Dispatch) -> dict[str, Any]:
        """Every rate, through the model's Rates function."""
        gathered = {key: self._empty(dispatch.dims(key)) for key in CHAIN}
        if dispatch.forcing:
            dispatch.forcing.check_times(self.times, stepping=False)
        for index in range(len(self.times)):
            known = dispatch.guarded(partial(dispatch.all_rates, self.at(index)))
            for key in CHAIN:
                gathered[key][index] = known[key]
        labelled = {
            key: self._labelled(gathered[key], dispatch.dims(key), key, r.long_name, r.units)
            for key, r in CHAIN.items()
        }
        return labelled if self.over_time else rates_in(known) | labelled

    def _empty(self, dims: Sequence[str]) -> Array:
        shape = (len(self.times), *all_axes(self.params).shape(dims))
        if self.over_time:
            check_run_memory(8.0 * np.prod(shape, dtype=float), f"A result for {len(self.times):,} times")
        return np.empty(shape)

    def _labelled(self, values: Array, dims: Sequence[str], *description: str) -> xr.DataArray:
        axes = all_axes(self.params)
        if self.over_time:
            return axes.over(self.times).label(values, ("time", *dims), *description)
        return axes.label(values[0], dims, *description)


def instants_of(
    subject: MizerParams | MizerSim, *, t: Any = None, time_range: Any = None, rdi: Any = None, **given: Any
) -> Instants:
    """A run's saved times, an effort table's times, or one time. `given` is the state and effort."""
    params = params_of(subject)
    if isinstance(subject, MizerSim):
        if unused := [name for name, value in (given | {"rdi": rdi}).items() if value is not None]:
            raise MizerError(
                f"A run is evaluated at its own saved states and effort, so {quoted(unused)} would be "
                "ignored. Choose times with time_range=, or pass sim.params in place of the run."
            )
        indices = time_indices(subject, t if time_range is None else time_range)
        return Instants(
            params, subject.raw.time[indices], lambda i: known_at_saved(subject, indices[i]), True
        )
    if t is None:
        t = (
            Dispatch(params, lazily=True).first_time
            if time_range is None
            else numbers(time_range, "time_range").min(initial=np.inf)
        )
    effort = given.pop("effort", None)
    preset = {} if rdi is None else {"rdi": axes_of(params).plain(rdi, ("species",), "rdi")}
    if is_bare_table(effort):  # R takes it here, as rows for no particular times
        effort = by_row(params, effort, number(t, "t"))
    if varies_in_time(effort):
        times, table = effort_table(params, effort)
        start = known_at(params, **given) | preset
        return Instants(params, times, lambda i: start | {"t": float(times[i]), "effort": table[i]}, True)
    known = known_at(params, t=t, effort=effort, **given) | preset
    return Instants(params, np.array([known["t"]]), lambda i: dict(known), False)
