"""Which cells a box, polygon or mask covers: those whose centres lie in it."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, quoted
from pymizer_io.ocean.reading.horizontal.cells import Grid, east_of
from pymizer_io.ocean.reading.horizontal.polygons import in_polygon
from pymizer_io.ocean.reading.source import File, Surroundings, close, open_files, unpack

# Coordinates stored in single precision miss a round number by this much.
_EDGE = 2e-5


@dataclass
class Place:
    lat: Any
    lon: Any
    polygon: Any
    mask: Any

    def __post_init__(self) -> None:
        self.lat, self.lon = _degrees(self.lat, "lat"), _degrees(self.lon, "lon")
        lengths, shaped = {len(self.lat), len(self.lon)}, self.polygon is not None or self.mask is not None
        self.is_everywhere = lengths == {0} and not shaped
        if 1 in lengths and (lengths != {1} or shaped):
            raise MizerError(
                "A point needs one lat and one lon, and no polygon or mask. For a box give ranges: "
                "lat=(50, 60), lon=(-4, 9)."
            )

    def share(self, grid: Grid) -> np.ndarray:
        """How much of each cell is in the region, from 0 to 1. A box runs eastward."""
        inside = np.isfinite(grid.lat) & np.isfinite(grid.lon)
        if self.lat:
            inside &= (grid.lat >= min(self.lat) - _EDGE) & (grid.lat <= max(self.lat) + _EDGE)
        if self.lon and (width := self.lon[1] - self.lon[0]) < 360:
            inside &= (grid.lon - self.lon[0] + _EDGE) % 360 <= width % 360 + 2 * _EDGE
        if self.polygon is not None:
            inside &= in_polygon(grid, self.polygon)
        return inside * (1.0 if self.mask is None else _in_mask(grid, self.mask))

    def crop(self, series: Any) -> tuple[Any, np.ndarray | None]:
        """The rows and columns of a whole grid that span the region, and which of their cells are in it."""
        if self.is_everywhere or "lat" not in series.coords:
            return series, None
        like = series if isinstance(series, xr.DataArray) else next(iter(series.values()))
        sizes = {str(dim): size for dim, size in like.sizes.items() if dim not in ("time", "realm")}
        around = Surroundings([File("the dataset", like.coords.to_dataset())], sizes)
        inside = (
            self.share(Grid(around, like.variable, tuple(sizes), like.lat.variable, like.lon.variable)) > 0
        )
        if not inside.any():
            raise MizerError("No cell centre of the grid lies in the region. Move or widen it.")
        window = tuple(slice(axis.min(), axis.max() + 1) for axis in np.nonzero(inside))
        return series.isel(dict(zip(sizes, window, strict=True))), inside[window]


def _degrees(value: Any, name: str) -> tuple[float, ...]:
    """No number, one, or the two ends of a range."""
    if value is None:
        return ()
    ends = (value.start, value.stop) if isinstance(value, slice) else value
    try:
        numbers = tuple(float(end) for end in np.ravel(ends))
    except (TypeError, ValueError):
        numbers = ()
    limit = 90 if name == "lat" else 720
    if len(numbers) not in (1, 2) or not all(abs(number) <= limit for number in numbers):
        direction = "north, -90 to 90" if name == "lat" else "east"
        raise MizerError(
            f"{name}={value!r} is not a position. Give degrees {direction}, "
            "as one number for a point or two for a box."
        )
    return numbers


def _in_mask(grid: Grid, mask: Any) -> np.ndarray:
    """The share of each cell, 0 to 1, from an array on the grid or a NetCDF file that holds one."""
    if isinstance(mask, str | os.PathLike):
        mask = _mask_in_file(grid, mask)
    if isinstance(mask, xr.DataArray):
        mask = _aligned(grid, mask)
    try:
        share: np.ndarray = np.nan_to_num(np.ma.filled(np.ma.asarray(mask, float), 0.0))
    except (TypeError, ValueError):
        share = np.zeros(())
    if share.shape != grid.shape:
        raise MizerError(
            f"The mask has shape {share.shape}, but the grid has {grid.shape}, over {quoted(grid.dims)}. "
            "Give an array on the same grid, or use polygon=."
        )
    if share.min() < 0 or share.max() > 1:
        raise MizerError("The mask must be true or false, or shares from 0 to 1. Pick a region: mask == 3.")
    return share


def _mask_in_file(grid: Grid, path: str | os.PathLike[str]) -> xr.DataArray:
    files = open_files(path)
    data = files[0].data
    names = [
        name
        for name, each in data.data_vars.items()
        if sorted(each.squeeze().shape) == sorted(grid.shape) and "degree" not in str(each.attrs.get("units"))
    ]
    names = [name for name in names if "mask" in str(name).lower()] or names
    if len(names) != 1:
        raise MizerError(
            f"{path}: a mask file needs one variable of shape {grid.shape}; it has "
            f"{quoted(names) or 'none'}. Open it with xarray and pass the array."
        )
    mask = data[names[0]].copy(data=unpack(data[names[0]].variable)).squeeze()
    close(files)
    return mask


def _aligned(grid: Grid, mask: xr.DataArray) -> xr.DataArray:
    """Put a labelled mask in the grid's order, and see that its labels are the grid's."""
    if set(mask.dims) == set(grid.dims):
        mask = mask.transpose(*grid.dims)
    if mask.shape != grid.shape:
        return mask
    for dim, own in zip(mask.dims, grid.dims, strict=True):
        labels = grid.around.files[0].data.variables.get(own)
        if dim in mask.coords and labels is not None and labels.dtype.kind == "f":
            apart = np.abs(east_of(mask[dim].values[None, :], unpack(labels)[:, None]))
            if apart.min(axis=1).max() > 1e-3:
                raise MizerError(
                    f'The mask\'s "{dim}" is not that of the ocean file. Regrid it, or use polygon=.'
                )
            mask = mask.isel({dim: apart.argmin(axis=1)})
    return mask


def without_repeats(grid: Grid, cells: np.ndarray) -> np.ndarray:
    """Drop the halo cells that repeat others along a grid's seam, so that no place counts twice."""
    places = np.round(grid.lat.flat[cells], 4) + 1j * (np.round(grid.lon.flat[cells] % 360, 4) % 360)
    return cells[np.sort(np.unique(places, return_index=True, equal_nan=False)[1])]
