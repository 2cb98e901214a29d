"""Opening the files of ensembles and grids, which are plain NetCDF and hold no model."""

from contextlib import suppress
from pathlib import Path

import xarray as xr

from pymizer_io import netcdf
from pymizer_io.errors import MizerError
from pymizer_io.netcdf.layout import KIND_ATTRIBUTE


def open_results(path: Path) -> tuple[xr.Dataset, str] | None:
    """The lazily opened dataset and the plot that suits it, "map" or "ensemble"; None for any other file."""
    if not netcdf.is_netcdf(path):
        return None
    with suppress(MizerError):
        netcdf.kind_in(path)
        return None
    try:
        data = xr.open_dataset(
            path.expanduser(), engine="netcdf4", decode_times=False, decode_timedelta=False
        )
    except (OSError, ValueError, RuntimeError):
        return None  # read() says what is wrong with it
    kind = str(data.attrs.get(KIND_ATTRIBUTE))
    if kind == "grid":
        return data, "map"
    if kind == "ensemble" or "failed" in data.variables:
        return data, "ensemble"
    data.close()
    return None
