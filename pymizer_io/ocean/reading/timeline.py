"""The interval that each record stands for, over one file or many."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.ocean.calendars import as_dates, calendar_name, cftime, day, to_dates, to_years
from pymizer_io.ocean.reading.source import File, attribute, declares, unpack

_DAY = 1 / 360
STAMPS = {"start": 0.0, "middle": 0.5, "end": 1.0}  # the share of its interval that lies before a stamp
_SAY_STAMPS = 'If each is stamped when it ends, pass stamps="end"; if not, stamps="start" or "middle".'
_GREGORIAN = {"standard", "proleptic_gregorian"}
_TIME_NAMES = ("time", "t", "time_counter", "ocean_time", "month", "year", "date", "record", "mt")


@dataclass(frozen=True)
class Timeline:
    """In model years: record k is row `row[k]` of file `part[k]`. One without a date has no `years`."""

    dim: str | None
    years: np.ndarray | None = None
    bounds: np.ndarray | None = None
    calendar: str = "standard"
    climatology: bool = False
    lost_bounds: str = ""  # the name of bounds that the axis has, but the file has not
    part: np.ndarray = field(default_factory=lambda: np.zeros(1, int))
    row: np.ndarray = field(default_factory=lambda: np.zeros(1, int))

    def only(self, keep: np.ndarray) -> "Timeline":
        along = {name: getattr(self, name) for name in ("years", "bounds", "part", "row")}
        return replace(self, **{name: each[keep] for name, each in along.items() if each is not None})


def read_stamps(file: File, variable: xr.Variable, calendar: str | None) -> Timeline:
    """Find and decode the time coordinate of a variable."""
    listed = [*map(str, variable.dims), *attribute(variable, "coordinates").split()]
    candidates = {
        name: each
        for name, each in file.variables.items()
        if each.ndim <= 1 and set(each.dims) <= set(variable.dims) and _holds_dates(name, each)
        if each.ndim or name in listed or name.lower() in _TIME_NAMES
    }
    if not candidates:
        return _undated(file, variable)
    name = max(candidates, key=lambda n: (candidates[n].ndim, "reference" not in n, n in listed))
    axis, where = candidates[name], f'{file.label}, "{name}"'
    if axis.size == 0:
        raise MizerError(f"{where}: the file has no records. Give one that holds data.")
    units, stated = attribute(axis, "units"), calendar or attribute(axis, "calendar")
    stated = stated or attribute(axis, "calendar_type") or getattr(axis.values.flat[0], "calendar", "")
    calendar = calendar_name(stated or "standard", where)
    years = _decode(axis, units, calendar, where)
    climatology = bool(attribute(axis, "climatology"))
    edges = next(iter(file.bounds_of(axis, name)), None)
    if edges is None and {"time_start", "time_end"} <= set(file.variables):
        pairs = [file.variables[end] for end in ("time_start", "time_end")]
        ends = [_decode(end, attribute(end, "units"), calendar, where) for end in pairs]
        bounds = np.stack(ends, axis=1) if ends[0].shape == years.shape else None
    elif edges is not None and edges.size == 2 * axis.size and not climatology:
        edges = edges.transpose(*axis.dims, ...)
        own = attribute(edges, "units")
        bounds = np.sort(_decode(edges, own if "since" in own else units, calendar, where).reshape(-1, 2))
    else:
        bounds = None
    if bounds is not None and not np.all(bounds[:, 1] > bounds[:, 0]):
        bounds = None  # Snapshots often carry bounds of no length.
    lost = attribute(axis, "bounds") if edges is None else ""
    return Timeline(str(axis.dims[0]) if axis.ndim else None, years, bounds, calendar, climatology, lost)


def _holds_dates(name: str, variable: xr.Variable) -> bool:
    if variable.dtype.kind == "O":
        return bool(variable.size) and hasattr(variable.values.flat[0], "calendar")
    units = attribute(variable, "units").lower()
    plain_years = name.lower() in ("time", "year") and (units in ("year", "years", "yr") or name == "year")
    return variable.dtype.kind == "M" or " since " in units or units.startswith("day as %y") or plain_years


def _undated(file: File, variable: xr.Variable) -> Timeline:
    for dim, size in variable.sizes.items():
        if str(dim).lower() in _TIME_NAMES or declares(file.data.variables.get(dim), "T"):
            if size == 12 and str(dim).lower() == "month":
                notice(f'{file.label}: "{dim}" was taken as the twelve months of a climatology, in year 1.')
                return Timeline(str(dim), 1 + (np.arange(12) + 0.5) / 12, None, "365_day", True)
            if size != 1:
                raise MizerError(
                    f'{file.label}: "{dim}" has {size} records but no dates. Open the file with xarray, give '
                    'it a time coordinate with units such as "days since 1990-01-01", and pass the dataset.'
                )
            return Timeline(str(dim))
    return Timeline(None)


def _decode(axis: xr.Variable, units: str, calendar: str, where: str) -> np.ndarray:
    try:
        if axis.dtype.kind in "MO":
            return to_years(as_dates(axis.values.ravel()))
        numbers = unpack(axis).ravel()
        if np.isnan(numbers).any():
            raise ValueError("some times are missing")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cftime().CFWarning)  # about year 0, which climatologies use
            return _numbers_to_years(numbers, units, calendar)
    except (ValueError, OverflowError, TypeError) as error:
        raise MizerError(
            f'{where}: times in "{units}" on the {calendar} calendar cannot be decoded ({error}). '
            "Pass calendar=, or mend the time axis with xarray and pass the dataset."
        ) from error


def _numbers_to_years(numbers: np.ndarray, units: str, calendar: str) -> np.ndarray:
    if units.startswith("day as"):
        days = [(int(n) // 10000, int(n) // 100 % 100, int(n) % 100, n % 1) for n in numbers]
        return to_years([cftime().datetime(*d[:3], calendar=calendar) + timedelta(d[3]) for d in days])
    if " since " not in units.lower():
        return numbers
    step, origin = (part.strip() for part in re.split(" since ", units, maxsplit=1, flags=re.IGNORECASE))
    origin += {0: "-01-01", 1: "-01"}.get(origin.count("-"), "")
    zero = {"has_year_zero": True} if re.match(r"0+-", origin) else {}
    per_year = {"month": 12, "year": 1, "yr": 1, "common_year": 1}.get(step.lower().removesuffix("s"))
    if per_year:
        # Writers mean calendar months and years, not the fixed lengths of UDUNITS.
        return to_years(cftime().num2date([0], f"days since {origin}", calendar, **zero)) + numbers / per_year
    return to_years(cftime().num2date(numbers, f"{step.lower()} since {origin}", calendar, **zero))


def join(
    lines: Sequence[Timeline],
    labels: Sequence[str],
    years: tuple[int, int] | None,
    gaps: str,
    stamps: str | None,
) -> Timeline:
    """Order the records of several files, and see that they cover their span once and without a gap."""
    for each, label in zip(lines, labels, strict=True):
        if each.years is None and (len(lines) > 1 or years):
            raise MizerError(f"{label}: this file has no dates, so read it alone and without years=.")
        if each.calendar != lines[0].calendar and not {each.calendar, lines[0].calendar} <= _GREGORIAN:
            raise MizerError(
                f"{label} is on the {each.calendar} calendar, but {labels[0]} on {lines[0].calendar}. "
                "Give files of one run, or pass calendar=."
            )
    dated = [each.years for each in lines if each.years is not None]
    if not dated:
        return lines[0]
    times, given = np.concatenate(dated), [each.bounds for each in lines if each.bounds is not None]
    line = replace(
        lines[0],
        years=times,
        bounds=np.concatenate(given) if len(given) == len(dated) else None,
        part=np.repeat(np.arange(len(dated)), [len(each) for each in dated]),
        row=np.concatenate([np.arange(len(each)) for each in dated]),
    ).only(np.argsort(times, kind="stable"))
    if line.bounds is None:
        label, bare = next(pair for pair in zip(labels, lines, strict=True) if pair[1].bounds is None)
        line = replace(line, bounds=infer_bounds(np.sort(times), line.calendar, stamps))
        if stamps is None and line.bounds is not None and not line.climatology:
            report_guess(label, times.min(), line.bounds, line.calendar, bare.lost_bounds)
    return _seamless(_within(line, years, labels[0]) if years else line, labels, gaps)


def infer_bounds(years: np.ndarray, calendar: str, stamps: str | None = None) -> np.ndarray | None:
    """Intervals for sorted stamps without bounds: calendar years, months or days, else centred on each.

    `stamps` says where in its interval each stamp lies, if that is known.
    """
    steps = np.diff(years)
    if not np.any(steps > 0):
        return None if len(years) == 1 else np.stack([years, years + _DAY], axis=1)
    usual = np.quantile(steps[steps > 0], 0.25, method="lower")
    within = years - 0.01 * _DAY if stamps == "end" else years
    for per_year in (1, 12):
        starts = np.floor(within * per_year + 1e-6)
        if abs(usual * per_year - 1) < 0.12 and np.all(np.diff(starts)[steps > 0] > 0):
            return np.stack([starts, starts + 1], axis=1) / per_year
    if abs(usual / _DAY - 1) < 0.1:
        days = [date.replace(hour=0, minute=0, second=0) for date in to_dates(within, calendar)]
        return np.stack([to_years(days), to_years([each + timedelta(1) for each in days])], axis=1)
    reach, before = np.where((steps > 1.7 * usual) | (steps == 0), usual, steps), STAMPS[stamps or "middle"]
    return np.stack(
        [years - before * np.r_[reach[0], reach], years + (1 - before) * np.r_[reach, reach[-1]]], 1
    )


def report_guess(
    what: str, first: float, bounds: np.ndarray, calendar: str, lost: str = "", way_out: str = _SAY_STAMPS
) -> None:
    """Say what a stamp without bounds was taken for. It is a warning where another reading is as likely."""
    start, end = bounds[0]
    lacks = f'names the time bounds "{lost}", which are missing' if lost else "has no time bounds"
    message = (
        f"{what} {lacks}, so the record stamped {day(first, calendar)} was taken to cover "
        f"{day(start, calendar)} to {day(end, calendar)}, and the rest likewise. {way_out}"
    )
    # Whole years of monthly means that are stamped at their ends run from February to January.
    late = abs(first % 1 - 1 / 12) < 1e-6 and abs(bounds[-1, 0] - round(bounds[-1, 0])) < 1e-6
    (warn if lost or late else notice)(message)


def _within(line: Timeline, years: tuple[int, int], label: str) -> Timeline:
    assert line.years is not None
    middle = np.floor(line.years if line.bounds is None else line.bounds.mean(axis=1))
    keep = (middle >= years[0]) & (middle <= years[1])
    if not keep.any() or middle[keep][0] > years[0] or middle[keep][-1] < years[1]:
        raise MizerError(
            f"{label}: the years {years[0]} to {years[1]} are not all there; the records run from "
            f"{middle[0]:.0f} to {middle[-1]:.0f}. Choose years that they cover, or add files."
        )
    return line.only(keep)


def _seamless(line: Timeline, labels: Sequence[str], gaps: str) -> Timeline:
    if line.bounds is None:
        return line
    start, end = line.bounds.T
    apart = start[1:] - end[:-1]
    # Some writers end January on the 31st.
    slack = np.minimum(1.1 * _DAY, 0.05 * (end - start)[:-1])
    for k in np.flatnonzero(apart < -slack)[:1]:
        raise MizerError(
            f"{labels[line.part[k + 1]]}: its record from {day(start[k + 1], line.calendar)} overlaps one in "
            f"{labels[line.part[k]]}. Give each time once: files of one run, member and frequency."
        )
    for k in np.flatnonzero(apart > slack)[:1]:
        gap = (
            f"{labels[line.part[k]]}: there is a gap in time from {day(end[k], line.calendar)} to "
            f"{day(start[k + 1], line.calendar)} ({np.sum(apart > slack)} in all)."
        )
        if gaps != "hold":
            raise MizerError(
                f'{gap} Add the missing file, choose years= on one side, or pass gaps="hold" to carry the '
                "last record across."
            )
        notice(f"{gap} The record before each gap holds through it.")
    return replace(line, bounds=np.stack([start, np.r_[start[1:], end[-1]]], axis=1))
