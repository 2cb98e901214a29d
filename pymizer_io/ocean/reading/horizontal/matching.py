"""Whether a labelled array is on the grid of another."""

import numpy as np
import xarray as xr

from pymizer_io.ocean.reading.horizontal.cells import east_of

_SAME = 1e-3  # degrees


def same_degrees(one: np.ndarray, other: np.ndarray) -> bool:
    """Whatever the convention of longitude. A position that is unknown matches any."""
    return np.shape(one) == np.shape(other) and not np.any(np.abs(east_of(one, other)) > _SAME)


def on_grid(array: xr.DataArray, like: xr.DataArray | xr.Dataset, dims: list[str]) -> xr.DataArray | None:
    """`array` with its cells in the order of those of `like` along `dims`; None if it is on another grid.

    Along an axis of latitude or longitude it may run the other way, or reach further.
    """
    for dim in {"lat", "lon"} & set(dims) & set(array.indexes) & set(like.indexes):
        nearest = np.abs(east_of(array[dim].values, like[dim].values[:, None])).argmin(axis=1)
        if np.any(np.diff(np.sort(nearest)) > 1) and np.sum(np.diff(np.sort(nearest)) > 1) > (
            dim == "lon" and len(nearest) > 2
        ):
            return (
                None  # a finer grid that has these centres among its own; the date line may split a grid once
            )
        array = array.isel({dim: nearest})
    if any(array.sizes[dim] != like.sizes[dim] for dim in dims if dim in array.dims):
        return None
    for name in ("lat", "lon"):
        if name in array.coords and array[name].ndim and name in like.coords:
            ours, theirs = like[name].variable, array[name].variable
            if set(ours.dims) != set(theirs.dims) or not same_degrees(
                ours.values, theirs.transpose(*ours.dims).values
            ):
                return None
    return array
