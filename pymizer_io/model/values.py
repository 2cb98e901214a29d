"""Keeping the values inside a model out of reach of later changes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray


def sealed(array: NDArray[Any]) -> NDArray[Any]:
    """A read-only C-ordered array with these values, copied unless nothing else can write to them."""
    owner: Any = array
    while isinstance(owner, np.ndarray) and not owner.flags.writeable:
        owner = owner.base
    if isinstance(owner, np.ndarray) or not array.flags.c_contiguous:
        array = np.array(array, order="C")
        array.flags.writeable = False
    return array


def with_data(like: xr.DataArray, data: NDArray[Any]) -> xr.DataArray:
    """`data` under the labels of `like`. Copying them for each saved state would cost more than the run."""
    values, labels = xr.Variable(like.dims, data, like.attrs, like.encoding), dict(like.coords.variables)
    return xr.DataArray(values, labels, name=like.name, indexes=dict(like.xindexes), fastpath=True)


def detached(value: Any) -> Any:
    """A copy of a nested value through which the original cannot be changed. Arrays become read-only."""
    if isinstance(value, Mapping):
        return {key: detached(item) for key, item in value.items()}
    if isinstance(value, list):
        return [detached(item) for item in value]
    if isinstance(value, np.ndarray):
        return sealed(value)
    if isinstance(value, xr.DataArray):
        return with_data(value, sealed(value.to_numpy()))
    if isinstance(value, pd.DataFrame | pd.Series):
        return value.copy()
    return value


def unlabelled(value: Any) -> Any:
    """A writable copy of a nested value with plain numpy arrays, as users' functions receive it."""
    if isinstance(value, np.ndarray | xr.DataArray):
        return np.array(value)
    if isinstance(value, Mapping):
        return {key: unlabelled(item) for key, item in value.items()}
    if isinstance(value, list):
        return [unlabelled(item) for item in value]
    return value.copy() if isinstance(value, pd.DataFrame | pd.Series) else value
