"""Cutting a whole grid down to a region, still unread."""

from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError
from pymizer_io.ocean.reading.extract import Place, region_share
from pymizer_io.ocean.reading.horizontal.cells import Grid
from pymizer_io.ocean.reading.source import File, Surroundings


def cropped(series: Any, lat: Any, lon: Any, polygon: Any, mask: Any) -> tuple[Any, np.ndarray | None]:
    """The rows and columns that span the region, and which of their cells are in it."""
    if all(part is None for part in (lat, lon, polygon, mask)) or "lat" not in series.coords:
        return series, None
    like = series if isinstance(series, xr.DataArray) else next(iter(series.values()))
    sizes = {str(dim): size for dim, size in like.sizes.items() if dim not in ("time", "realm")}
    around = Surroundings([File("the dataset", like.coords.to_dataset())], sizes)
    grid = Grid(around, like.variable, tuple(sizes), like["lat"].variable, like["lon"].variable)
    inside = region_share(grid, Place.parse(lat, lon, polygon, mask)) > 0
    if not inside.any():
        raise MizerError("No cell centre of the grid lies in the region. Move or widen it.")
    window = tuple(slice(axis.min(), axis.max() + 1) for axis in np.nonzero(inside))
    return series.isel(dict(zip(sizes, window, strict=True))), inside[window]
