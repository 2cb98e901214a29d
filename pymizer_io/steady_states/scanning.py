"""Following what a model settles on while one thing in it is varied."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.model import Array
from pymizer_io.arguments import flag, number, numbers, positive
from pymizer_io.errors import MizerError, listed, notice, suggestion, warn
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import MizerSim
from pymizer_io.simulation import project
from pymizer_io.simulation.progress import shown_progress
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.steady_states.convergence import Convergence, in_words
from pymizer_io.steady_states.periods import has_forcing_until, step_of
from pymizer_io.steady_states.scan_setters import Setter
from pymizer_io.steady_states.search import Found, Search, run_through, searched
from pymizer_io.summaries import get_biomass

_VERDICT = ("termination", "converged", "attractor", "period", "residual")


def scan_model(
    params: MizerParams,
    scan_values: Any,
    set_func: Callable[[MizerParams, float], MizerParams],
    value_func: Callable[[MizerSim], Any] = get_biomass,
    species: Any = None,
    scan_name: str | None = None,
    scan_units: str | None = None,
    value_name: str | None = None,
    value_units: str | None = None,
    reference_lines: Mapping[str, float] | None = None,
    current_scan_value: Any = None,
    continuation: bool = True,
    *,
    t_sample: float = 10,
    sample_all: bool = False,
    info_level: int = 0,
    **options: Any,
) -> pd.DataFrame:
    """Return a table of long-term results, one for each of `scan_values`. R: scanModel.

    set_func            Takes a model and a value, and returns the changed model: `scan_effort()`, say.
                        Applying it twice must be the same as once.
    value_func          Takes a run, and returns values over time, or over time and series.
    species             The series to keep, by name.
    continuation        Start each search from where the one before ended.
    current_scan_value  The value that the model has now, or "auto"; the scan then works outwards from it.
    t_sample            The years to average over where the model neither rests nor cycles. A cycle is
                        averaged over one period, and a fixed point read as it is, unless `sample_all`.
    options             Those of `project_until_settled`; here `distance_tol` is 0.001 by default.

    There is a row for each value and series. The columns are the value scanned and the one measured, named
    `scan_name` and `value_name`; "Species"; the range "ymin" to "ymax"; and how the search ended. `attrs` has
    the names and units, and for each series "max_value", "at_max", and whether that is "at_edge" of the scan.
    """
    params, values = require_params(params), numbers(scan_values, "scan_values")
    if values.ndim != 1 or not values.size or np.isnan(values).any():
        raise MizerError(f"scan_values must be a list of numbers, not {scan_values!r:.80}.")
    if not (callable(set_func) and callable(value_func)):
        raise MizerError("set_func and value_func must be functions, such as scan_effort() and get_yield.")
    search, t_sample = Search.of({"distance_tol": 1e-3} | options), positive(t_sample, "t_sample")
    shown = flag(search.progress, "progress") and flag(search.progress_bar, "progress_bar")
    search, sample_all = replace(search, progress=False), flag(sample_all, "sample_all")
    arms = _arms(values, _current(params, set_func, current_scan_value, flag(continuation, "continuation")))
    scan_name = scan_name or getattr(set_func, "scan_name", "Scan value")
    tables, ends, informative = {}, {}, number(info_level, "info_level") >= 3
    with shown_progress(shown, len(values), "Scanning") as show:
        for index, found in _settled(params, values, arms, set_func, search, continuation):
            measured = _measured(found, value_func, search, t_sample, sample_all)
            tables[index], ends[index] = (
                _summary(measured, found.end, value_name or "Value", species),
                found.end,
            )
            if not tables[index]["Species"].equals(next(iter(tables.values()))["Species"]):
                raise MizerError(f"value_func returned other series at {values[index]:g} than before.")
            if informative:
                notice(f"{scan_name} = {values[index]:g}. {in_words(found.end)}")
            show(len(ends))
    _report(scan_name, [(values[index], ends[index]) for index in sorted(ends)], t_sample)
    table = pd.concat([tables[index] for index in sorted(tables)], ignore_index=True)
    table.insert(0, "scanned", np.repeat(values, len(table) // len(values)))
    about = getattr(measured, "attrs", {})
    if reference_lines is None:
        reference_lines = set_func.reference_lines(params) if isinstance(set_func, Setter) else {}
    value_name = (
        value_name or about.get("long_name", "value")[:1].upper() + about.get("long_name", "value")[1:]
    )
    attrs = _maxima(table) | {
        "scan_name": scan_name,
        "scan_units": scan_units or getattr(set_func, "scan_units", None),
        "value_name": value_name,
        "value_units": value_units or about.get("units"),
        "reference_lines": dict(reference_lines),
    }
    table.columns = pd.Index([scan_name, value_name, *table.columns[2:]])
    if table.columns.has_duplicates:
        raise MizerError(
            f"Two columns would have one name: {listed(table.columns[:5])}. Give scan_name or value_name."
        )
    table.attrs = attrs
    return table


def _current(params: MizerParams, set_func: Any, given: Any, continuation: bool) -> float | None:
    if given is None:
        return None
    if not continuation:
        warn("current_scan_value has no effect without continuation, as every search starts afresh.")
    if isinstance(given, str) and given == "auto":
        if not hasattr(set_func, "current_scan_value"):
            raise MizerError(
                "This set_func cannot tell the model's present value. Give current_scan_value as a number."
            )
        given = set_func.current_scan_value(params)
    return number(given, "current_scan_value")


def _arms(values: Array, current: float | None) -> list[Any]:
    """Positions in the order of their searches, in runs that each begin with the untouched model."""
    if current is None:
        return [range(len(values))]
    rising = np.argsort(values, kind="stable")
    return [rising[values[rising] < current][::-1], rising[values[rising] >= current]]


def _settled(
    params: MizerParams, values: Array, arms: list[Any], set_func: Any, search: Search, continuation: bool
) -> Iterator[tuple[int, Found]]:
    for arm in arms:
        start = params
        for index in arm:
            changed = set_func(start, float(values[index]))
            found = searched(require_params(changed, f"What set_func returned for {values[index]:g}"), search)
            yield int(index), found
            start = found.params if continuation else params


def _measured(found: Found, value_func: Any, search: Search, t_sample: float, sample_all: bool) -> Any:
    params, end, dispatch = found.params, found.end, Dispatch(found.params)
    if end.attractor == "fixed_point" and not sample_all:
        return value_func(run_through(params, [dispatch.first_time], [state_of(params)]))
    dt = step_of(dispatch, search.dt)
    years = dt * max(round((end.period if end.attractor == "limit_cycle" else t_sample) / dt), 1)
    # The clock goes on from the search, or a model with seasons would be sampled out of step with them.
    start = dispatch.first_time + end.years * has_forcing_until(dispatch, float(search.t_max) + years)
    how = {"t_start": start, "method": search.method, "backend": search.backend, "progress": False}
    return value_func(project(params, t_max=years, dt=dt, t_save=dt, **how))


def _summary(measured: Any, end: Convergence, name: str, species: Any) -> pd.DataFrame:
    """Each series' mean and range, with how the search ended."""
    if isinstance(measured, xr.DataArray) and "time" in measured.dims:
        measured = measured.transpose("time", ...)
    values = np.atleast_1d(numbers(measured, "What value_func returns"))
    if values.ndim > 2 or not values.size:
        raise MizerError(
            f"value_func returned shape {values.shape}, but a scan needs values over time, or over time and "
            "one more axis. Select or sum over the others."
        )
    if isinstance(measured, xr.DataArray) and measured.ndim and "time" not in measured.dims:
        raise MizerError(f"value_func returned values over {listed(measured.dims)}, and none over time.")
    values = values.reshape(len(values), -1)
    names = [name] if values.shape[1] == 1 else [f"Series {i + 1}" for i in range(values.shape[1])]
    if np.ndim(measured) == 2 and isinstance(measured, xr.DataArray | pd.DataFrame):
        names = [
            *map(str, pd.DataFrame(measured.to_pandas() if isinstance(measured, xr.DataArray) else measured))
        ]
    # The end of a whole period repeats its start.
    mean = (values[:-1] if end.attractor == "limit_cycle" and len(values) > 1 else values).mean(axis=0)
    columns = {"value": mean, "Species": names, "ymin": values.min(axis=0), "ymax": values.max(axis=0)}
    table = pd.DataFrame(columns | {key: end[key] for key in _VERDICT})
    if species is None:
        return table
    kept = [*map(str, np.atleast_1d(species))]
    for absent in (each for each in kept if each not in names):
        raise MizerError(f'value_func returns no series "{absent}". {suggestion(absent, names)}')
    return table[table["Species"].isin(kept)]


def _maxima(table: pd.DataFrame) -> dict[str, Any]:
    known = table.dropna(subset="value")
    best = known.loc[known.groupby("Species", sort=False)["value"].idxmax()].set_index("Species")
    at_edge = best["scanned"].isin([table["scanned"].min(), table["scanned"].max()])
    return {
        "at_max": best["scanned"].to_dict(),
        "max_value": best["value"].to_dict(),
        "at_edge": at_edge.to_dict(),
    }


def _report(name: str, ends: list[tuple[float, Convergence]], t_sample: float) -> None:
    def where(test: Callable[[Convergence], Any]) -> str:
        return listed((f"{value:.3g}" for value, end in ends if test(end)), 20)

    sampled = f"The result there is a mean over {t_sample:g} more years, and no long-term value."
    if at := where(lambda end: end.attractor == "limit_cycle"):
        notice(f"The model cycles at {name} = {at}. The result there is a mean over one period.")
    if at := where(lambda end: end.extinct):
        warn(f"A species collapses at {name} = {at}, which ends the search early. {sampled}")
    if at := where(lambda end: not (end.attractor or end.extinct)):
        warn(f"The model has not settled at {name} = {at}. {sampled} Raise t_max.")
