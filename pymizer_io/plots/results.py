"""Opening the files of ensembles and grids, which are plain NetCDF and hold no model."""

from pathlib import Path

import xarray as xr

from pymizer_io.errors import MizerError
from pymizer_io.netcdf import layout
from pymizer_io.netcdf.reading import _opened


def plot_for(path: Path) -> str | None:
    """The plot that suits a file of results, "map" or "ensemble"; None for any other file."""
    if not layout.is_netcdf(path):
        return None
    with _opened(path) as source:
        kind = str(source.attribute(None, layout.KIND_ATTRIBUTE))
        return (
            "map" if kind == "grid" else "ensemble" if {"failed", "reason"} <= set(source.variables) else None
        )


def open_results(path: Path) -> xr.Dataset:
    """The results, read only as they are needed. Close them: netCDF can crash if a file is open twice."""
    try:
        return xr.open_dataset(
            layout.local(path), engine="netcdf4", decode_times=False, decode_timedelta=False
        )
    except (OSError, ValueError, RuntimeError) as error:
        raise MizerError(
            f"{path}: these results cannot be read ({error}). Copy or make them again."
        ) from error
