"""Dates in any CF calendar, and mizer's time in years.

Every month is a twelfth of a model year, and days divide their month evenly. So 1961 + 1/12 is the first
of February in every calendar, and a step of 1/12 meets each month exactly once.
"""

from collections.abc import Iterable
from datetime import timedelta
from types import ModuleType
from typing import Any

import numpy as np

from pymizer_io.errors import MizerError, import_extra, suggestion

_CALENDARS = {name: name for name in ("standard", "proleptic_gregorian", "julian", "360_day", "365_day")}
_CALENDARS |= {"366_day": "366_day", "all_leap": "366_day", "gregorian": "standard", "360": "360_day"}
_CALENDARS |= {"noleap": "365_day", "no_leap": "365_day", "365": "365_day", "365_days": "365_day"}
_CALENDARS |= {"utc": "standard", "tai": "standard", "thirty_day_months": "360_day"}
_CALENDARS |= {"360.0_days_in_every_year": "360_day", "365.0_days_in_every_year": "365_day"}  # ROMS


def cftime() -> ModuleType:
    return import_extra("cftime", "ocean", "Working with calendars")


def calendar_name(name: str, where: str = "calendar") -> str:
    """The one CF name that this calendar goes by here."""
    key = str(name).strip().lower().replace("-", "_").replace(" ", "_")
    if key not in _CALENDARS:
        choices = sorted(set(_CALENDARS.values()))
        raise MizerError(f'{where}: "{name}" is not a CF calendar. {suggestion(name, choices)}')
    return _CALENDARS[key]


def month_start(months: int, calendar: str) -> Any:
    """The first day of the month that begins `months` months after the start of year 0."""
    year, month = divmod(months, 12)
    return cftime().datetime(year, month + 1, 1, calendar=calendar, has_year_zero=True if year < 1 else None)


def as_dates(times: Any) -> np.ndarray:
    """cftime dates for cftime or numpy dates."""
    times = np.asarray(times)
    if times.dtype.kind != "M":
        return times
    seconds = times.astype("datetime64[ms]").astype(np.int64) / 1000
    return np.asarray(cftime().num2date(seconds, "seconds since 1970-01-01", "proleptic_gregorian"))


def to_years(dates: Iterable[Any]) -> np.ndarray:
    """Model time of each date."""
    years = []
    for date in as_dates(dates):
        first = date.replace(day=1, hour=0, minute=0, second=0, microsecond=0)
        length = (first + timedelta(days=32)).replace(day=1) - first
        years.append(date.year + (date.month - 1 + (date - first) / length) / 12)
    return np.array(years, float)


def to_dates(years: Any, calendar: str) -> np.ndarray:
    """The date of each model time, to the second."""
    dates = []
    for months in np.round(np.asarray(years, float) * 12, 7):
        whole = int(np.floor(months))
        first = month_start(whole, calendar)
        length = ((first + timedelta(days=32)).replace(day=1) - first).total_seconds()
        dates.append(first + timedelta(seconds=round((months - whole) * length)))
    return np.array(dates, object)


def as_xarray_would(dates: np.ndarray, calendar: str) -> np.ndarray:
    """numpy dates where the calendar allows, since they plot and print best; otherwise cftime dates."""
    if calendar in ("standard", "proleptic_gregorian") and all(1678 < date.year < 2262 for date in dates):
        return np.array([date.isoformat() for date in dates], "datetime64[ns]")
    return dates


def day(year: float, calendar: str) -> str:
    """A model time as a date, for messages."""
    return str(to_dates([year], calendar)[0]).removesuffix(" 00:00:00")
