"""Arrays that are worked out only where they are indexed."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

Window = tuple[slice, ...]


class _Unread(BackendArray):
    def __init__(self, shape: Sequence[int], read: Callable[[Window], np.ndarray]) -> None:
        self.shape, self.dtype, self.read = tuple(shape), np.dtype(float), read

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def __deepcopy__(self, memo: Any) -> "_Unread":
        return self

    def _read(self, key: tuple[Any, ...]) -> np.ndarray:
        values = self.read(tuple(cut if isinstance(cut, slice) else slice(cut, cut + 1) for cut in key))
        return values[tuple(slice(None) if isinstance(cut, slice) else 0 for cut in key)]


def unread(dims: Sequence[Any], shape: Sequence[int], read: Callable[[Window], np.ndarray]) -> xr.Variable:
    """`read` is given a slice for each dimension."""
    return xr.Variable(dims, indexing.LazilyIndexedArray(_Unread(shape, read)))
