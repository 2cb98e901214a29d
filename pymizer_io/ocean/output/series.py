"""Saving a series that was read from ocean output."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.atomic import replacing
from pymizer_io.ocean.calendars import as_dates, cftime
from pymizer_io.paths import PathLike
from pymizer_io.storage.netcdf.layout import LIBRARY_LOCK
from pymizer_io.tables.writing import write_table

_TIMES = ("time", "time_start", "time_end")


def series_table(series: xr.Dataset) -> pd.DataFrame:
    """A row for each record. Dates are text, since not every calendar's are dates to pandas."""
    dates = {
        name: [str(date).removesuffix(" 00:00:00") for date in as_dates(series[name].values)]
        for name in _TIMES
        if name in series.coords
    }
    return pd.DataFrame(dates | {str(name): np.ravel(each) for name, each in series.items()})


def write_series(series: xr.Dataset, path: PathLike) -> None:
    """As a table, or as CF NetCDF that the readers take back."""
    if Path(path).suffix.lower() != ".nc":
        write_table(series_table(series), path)
        return
    saved = series.drop_vars(_TIMES, errors="ignore")
    saved = saved.rename({name: str(name).replace("-", "_") for name in saved})  # CF allows no hyphen
    if "time" in series.coords:
        dates = {name: as_dates(series[name].values) for name in _TIMES if name in series.coords}
        first = dates["time"][0]
        time = {"units": f"days since {first.year:04d}-01-01", "calendar": first.calendar}
        days = {name: np.asarray(cftime().date2num(each, **time), float) for name, each in dates.items()}
        if "time_start" in days:
            saved["time_bnds"] = ("time", "bnds"), np.stack([days["time_start"], days["time_end"]], axis=1)
            time["bounds"] = "time_bnds"
        saved["time"] = "time", days["time"], {"standard_name": "time", "axis": "T", **time}
    saved.attrs = {"Conventions": "CF-1.8", "title": "A series from ocean model output"}
    saved.attrs["history"] = "extracted by pymizer-io"
    encoding: dict = {name: {"_FillValue": None} for name in saved.variables}
    if "time_bnds" in saved:
        saved.variables["time_bnds"].encoding["coordinates"] = None
    with LIBRARY_LOCK, replacing(path) as temporary:
        saved.to_netcdf(temporary, engine="netcdf4", encoding=encoding)
