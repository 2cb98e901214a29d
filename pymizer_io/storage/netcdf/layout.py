"""The names and conventions of format 1 that the reader and the writer share."""

import hashlib
import math
import re
import threading
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from pymizer_io.paths import real_path

FORMAT = 1
FORMAT_ATTRIBUTE = "pymizer_io_format"
KIND_ATTRIBUTE = "pymizer_io_kind"
KINDS = {"model": "MizerParams", "run": "MizerSim"}
OPAQUE = "r_details"
PARTS = "complex_part"

# CF requires a reference date, and times are wanted as the plain years that mizer uses. UDUNITS and cftime
# read "since" in any case, while xarray turns numbers into dates only where it is in lower case.
TIME_UNITS = "common_year SINCE 0000-01-01"
CALENDAR = "365_day"


class _OneLock(type(threading.RLock())):  # type: ignore[misc]
    """HDF5 is not safe for two threads at once. A Dataset sent elsewhere takes that process's lock."""

    def __reduce__(self) -> str:
        return "LIBRARY_LOCK"


LIBRARY_LOCK = _OneLock()

# Units of the table columns whose meaning mizer fixes.
COLUMN_UNITS = {
    name: units
    for units, names in {
        "g": "w_min w_mat w_mat25 w_inf w_max w_repro_max knife_edge_size sigmoidal_weight w_pp_cutoff",
        "cm": "l_min l_mat l_mat25 l_inf l_max l_repro_max l25 l50 l25_right l50_right",
        "year": "age_mat t0 dt",
        "year-1": "z0 k k_vb R_max catchability constant_reproduction",
        "degree_Celsius": "temp_min temp_max",
        "1": "alpha beta sigma erepro f0 fc n p q m b lambda interaction_resource ppmr_min ppmr_max",
    }.items()
    for name in names.split()
}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def is_netcdf(path: Any) -> bool:
    """Whether `path` is a file that starts as NetCDF does."""
    try:
        location = Path(path).expanduser()
        if not location.is_file():
            return False
        with location.open("rb") as file:
            return file.read(4) in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
    except (OSError, TypeError, ValueError, RuntimeError):
        return False


def local(path: Any) -> str:
    """A path that the NetCDF library cannot take for a web address."""
    return str(real_path(path))


def time_text(seconds: float) -> str:
    """An ISO 8601 time with enough decimals to give the same float back."""
    whole = math.floor(seconds)
    nanoseconds = min(round((seconds - whole) * 1e9), 10**9 - 1)
    return f"{(_EPOCH + timedelta(seconds=whole)).isoformat()[:19]}.{nanoseconds:09d}Z"


def time_from(text: str) -> float:
    fraction = re.search(r"\.[0-9]+", text)
    moment = datetime.fromisoformat(text.replace(fraction[0], "", 1) if fraction else text)
    seconds = (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH).total_seconds()
    return seconds + (float(fraction[0]) if fraction else 0.0)


def table_digest(table: pd.DataFrame) -> str:
    """A checksum of a table's numbers, by which the reader notices an edit. Row order does not count."""
    columns = {
        str(name): sorted(map(repr, column.tolist()))
        for name, column in table.items()
        if column.dtype == float
    }
    return hashlib.sha256(repr(columns).encode()).hexdigest()[:16]


def comment_text(comment: str | list[str] | None) -> str | None:
    """R's comment as CF's, which may not be empty."""
    text = comment if comment is None or isinstance(comment, str) else "\n".join(comment)
    return (text or "").encode(errors="backslashreplace").decode() or None
