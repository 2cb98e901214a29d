"""When each record of a series holds, and laying several series out as the rows that therMizer stores."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.forcing import SLACK, BoundsClock, Clock
from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError, notice, suggestion
from pymizer_io.extensions.thermizer.reading import BEYOND
from pymizer_io.limits import check_run_memory
from pymizer_io.ocean.calendars import as_dates, calendar_name, to_years
from pymizer_io.ocean.reading.timeline import infer_bounds, report_guess

_BOUND_IT = "If that is wrong, give it the coordinates time_start and time_end."


@dataclass(frozen=True)
class Span:
    """Record i holds from edges[i] to edges[i + 1]. Without edges, one record holds at all times."""

    edges: np.ndarray | None = None
    repeats: bool = False
    calendar: str | None = None


def span_of(series: xr.DataArray | xr.Dataset, what: str) -> Span:
    """Bounds where the series has them. Otherwise a date names its month or day, and a number its start."""
    if "time" not in series.coords or (series["time"].size == 1 and "time_start" not in series.coords):
        if series.sizes.get("time", 1) > 1:
            raise MizerError(f"The {what} has no times. Give it a time coordinate of dates or years.")
        if "source" in series.attrs:
            notice(f"The {what} is one record without time bounds, so it holds at all times.")
        return Span()
    if not series["time"].size:
        raise MizerError(f"The {what} holds no records. Choose times that its files cover.")
    stamps, calendar = _years(series["time"], what)
    if not (np.isfinite(stamps).all() and (np.diff(stamps) > 0).all()):
        raise MizerError(f'The times of the {what} must increase. Sort it with .sortby("time").')
    if {"time_start", "time_end"} <= set(series.coords):
        start, end = (_years(series[name], what)[0] for name in ("time_start", "time_end"))
        if np.any(np.abs(2 * stamps - start - end) > 2 * (end - start)):
            raise MizerError(
                f"The times of the {what} lie outside its time_start and time_end. Change all three, or drop "
                'the bounds with .drop_vars(["time_start", "time_end"]).'
            )
    elif calendar:
        bounds = np.asarray(infer_bounds(stamps, calendar))
        start, end = bounds.T
        report_guess(f"The {what}", stamps[0], bounds, calendar, way_out=_BOUND_IT)
    else:
        start = starts_of(stamps, what)
        end = np.r_[start[1:], 2 * start[-1] - start[-2]]
    for k in np.flatnonzero(np.abs(start[1:] - end[:-1]) > SLACK)[:1]:
        raise MizerError(
            f"The {what} has a gap or an overlap in time between t = {end[k]:.8g} and {start[k + 1]:.8g}. "
            "Give records that follow one another."
        )
    edges = np.r_[start, end[-1]]
    months = np.round(edges * 12) / 12
    arrays = [series] if isinstance(series, xr.DataArray) else [series, *series.values()]
    repeats = any("climatology" in each.attrs for each in arrays)
    return Span(np.where(np.abs(edges - months) < 4 * SLACK, months, edges), repeats, calendar)


def starts_of(labels: np.ndarray, what: str) -> np.ndarray:
    """Times in years label the starts of their records, unless they are the middles of successive months."""
    months = np.round(12 * labels - 0.5)
    if len(labels) < 2 or np.any(np.abs(12 * labels - 0.5 - months) > 0.07) or np.any(np.diff(months) != 1):
        return labels
    notice(f"The times of the {what} are the middles of months, so each record was taken to cover its month.")
    return months / 12


def records_of(clock: Clock) -> tuple[np.ndarray, Span]:
    """The stored rows that are records, in order, and when they hold."""
    if not isinstance(clock, BoundsClock):
        rows = np.argsort(clock.labels)
        return rows, span_of(xr.DataArray(rows, {"time": clock.labels[rows]}), "model's forcing")
    rows, edges = np.flatnonzero(np.diff(clock.edges) > 0), np.unique(clock.edges)
    if len(rows) == 1 and clock.beyond != "refuse":
        return rows, Span()
    return rows, Span(edges, clock.beyond == "cycle" and edges[-1] - edges[0] <= 1)


def _years(times: xr.DataArray, what: str) -> tuple[np.ndarray, str | None]:
    values = np.ravel(times.values)
    if values.dtype.kind == "M" and not np.isnat(values).any():
        return to_years(as_dates(values)), "standard"
    if hasattr(values[0], "calendar"):
        return to_years(values), calendar_name(values[0].calendar)
    if values.dtype.kind == "M" or " since " in str(times.attrs.get("units")):
        raise MizerError(
            f"The times of the {what} are missing or undecoded. Read it with mz.ocean's readers."
        )
    return numbers(values, f"The times of the {what}"), None


@dataclass(frozen=True)
class Layout:
    """The stored rows: their labels for R, their bounds, and the record of each series that each holds."""

    labels: np.ndarray
    clock: BoundsClock
    records: dict[str, np.ndarray]
    calendar: str | None


def lay_out(spans: Mapping[str, Span], beyond: str | None, years: Any) -> Layout:
    """Rows at every edge of every series, labelled so that therMizer's rule picks the row that we pick.

    That rule takes the last label at or before t, provided that floor(t) is a label too. So each row is
    labelled a moment early, to meet a clock that has rounded down, and each whole year gets a second row.
    """
    if beyond is not None and beyond not in BEYOND:
        raise MizerError(f'beyond="{beyond}" is not known. {suggestion(beyond, BEYOND)}')
    timed = {name: span.edges for name, span in spans.items() if span.edges is not None}
    dated = {name: edges for name, edges in timed.items() if not spans[name].repeats}
    beyond = beyond or ("refuse" if dated else "cycle" if timed else "hold")
    first, last = _shared(dated or dict(list(timed.items())[:1]))
    marks = [_repeated(edges, first, last) if spans[name].repeats else edges for name, edges in timed.items()]
    period = _distinct(np.concatenate([[], *marks]), first, last)
    start, end = (first, last) if years is None else _chosen(years, first, last, beyond)
    marks = [_repeated(period, start, end) if beyond == "cycle" else period]
    edges = _distinct(np.concatenate([np.arange(np.ceil(start), end), *marks]), start, end)
    whole = edges % 1 == 0
    labels = np.unique(np.r_[np.floor(start), edges[0], edges[1:] - SLACK, edges[whole]])
    starts = edges[np.searchsorted(edges, labels)]
    # The last rows stand for the instant at which the forcing ends.
    times = np.where(starts < end, starts, start if beyond == "cycle" else edges[-2])
    times = period[BoundsClock(period, "cycle" if beyond == "cycle" else "hold").rows(times)]
    records = {name: np.zeros(len(times), int) for name in spans}
    for name, own in timed.items():
        records[name] = BoundsClock(own, "cycle" if spans[name].repeats else "hold").rows(times)
    calendar = next((spans[name].calendar for name in (*dated, *timed) if spans[name].calendar), None)
    return Layout(labels, BoundsClock(np.r_[starts, end], beyond), records, calendar)


def _shared(series: Mapping[str, np.ndarray]) -> tuple[float, float]:
    if not series:
        return 0.0, 1.0
    first, last = max(edges[0] for edges in series.values()), min(edges[-1] for edges in series.values())
    covers = " and ".join(f"the {name} covers {e[0]:.8g} to {e[-1]:.8g}" for name, e in series.items())
    if last - first < 10 * SLACK:
        raise MizerError(f"The forcing has no time in common: {covers}. Give series of the same years.")
    if any(edges[0] < first - SLACK or edges[-1] > last + SLACK for edges in series.values()):
        notice(f"The forcing runs from {first:.8g} to {last:.8g}, because {covers}.")
    return first, last


def _chosen(years: Any, first: float, last: float, beyond: str) -> tuple[float, float]:
    pair = numbers(years, "years")
    if pair.shape not in ((), (2,)) or not np.all(np.abs(pair) < 1e5) or pair.flat[-1] < pair.flat[0]:
        raise MizerError(f"years={years!r} must be a first and a last year, such as (1961, 2010).")
    start, end = np.floor(pair.flat[0]), np.floor(pair.flat[-1]) + 1
    if beyond == "refuse":
        if np.floor(first) > start or np.ceil(last) < end:
            raise MizerError(
                f"The forcing covers {first:.8g} to {last:.8g}, not all of the years {start:.0f} to "
                f'{end - 1:.0f}. Choose others, or fill the rest with beyond="hold" or "cycle".'
            )
        return max(start, first), min(end, last)
    return start, end


def _repeated(edges: np.ndarray, first: float, last: float) -> np.ndarray:
    length = edges[-1] - edges[0]
    turns = np.floor((first - edges[0]) / length), np.ceil((last - edges[0]) / length)
    check_run_memory(2000.0 * len(edges) * (turns[1] - turns[0]), "Repeating the forcing over those years")
    return np.ravel(edges + length * np.arange(*turns)[:, None])


def _distinct(times: np.ndarray, first: float, last: float) -> np.ndarray:
    """The times from `first` to `last`, both included, with any that differ only by rounding made one."""
    times = np.sort(np.where(np.abs(times - np.round(times)) < 4 * SLACK, np.round(times), times))
    times = times[(times > first + 4 * SLACK) & (times < last - 4 * SLACK)]
    return np.r_[first, times[np.diff(times, prepend=first) > 4 * SLACK], last]
