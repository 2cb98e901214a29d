"""The labelled axes of a model: putting labels on arrays, and matching labelled input to them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError, quoted, suggestion

_NAMED = ("species", "predator", "prey", "gear")
_UNITS = {"w": "g", "w_full": "g", "time": "year"}


@dataclass(frozen=True, eq=False)
class Axes:
    species: tuple[str, ...]
    gears: tuple[str, ...]
    w: NDArray[np.float64]
    w_full: NDArray[np.float64]
    time: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))

    def over(self, time: NDArray[np.float64]) -> "Axes":
        return replace(self, time=time)

    def labels(self, dim: str) -> Any:
        if dim in _NAMED:
            return self.gears if dim == "gear" else self.species
        return np.arange(len(self.w_full)) if dim == "k" else getattr(self, dim)

    def shape(self, dims: Sequence[str]) -> tuple[int, ...]:
        return tuple(len(self.labels(dim)) for dim in dims)

    def label(self, values: Any, dims: Sequence[str], name: str, long_name: str, units: str) -> xr.DataArray:
        """`values` as a DataArray over `dims`, sharing its memory."""
        coords = {
            dim: (dim, np.array(self.labels(dim), dtype=object))
            if dim in _NAMED
            else (dim, self.labels(dim), {"units": _UNITS[dim]} if dim in _UNITS else {})
            for dim in dims
        }
        array = xr.DataArray(values, coords, tuple(dims), name, {"long_name": long_name, "units": units})
        array.encoding["source"] = "pymizer-io"  # arithmetic drops this, which tells plots to doubt the units
        return array

    def place(self, dims: Sequence[str], index: Sequence[int]) -> str:
        """Where an entry of an array lies, in words."""
        return ", ".join(
            f'{dim} "{self.labels(dim)[i]}"' if dim in _NAMED else f"{dim} = {self.labels(dim)[i]:.6g}"
            for dim, i in zip(dims, index, strict=True)
        )

    def plain(self, value: Any, dims: Sequence[str], what: str, dtype: type = float) -> NDArray[Any]:
        """A user's array over `dims` as numpy. Named axes, species and gears are matched by name."""
        if isinstance(value, Mapping) and len(dims) == 1:
            value = pd.Series(dict(value))
        given: Sequence[Any] = ()
        if isinstance(value, xr.DataArray):
            if set(value.dims) == set(dims):
                value = value.transpose(*dims)
            elif len(dims) == 2 == value.ndim and value.dims[0] == dims[1] in _UNITS:
                value = value.T  # over size, then species under another name
            given = [value.indexes.get(dim) for dim in value.dims]
        elif isinstance(value, pd.DataFrame | pd.Series):
            given = value.axes
        array = numbers(value, what, dtype)
        if array.shape != self.shape(dims):
            raise MizerError(
                f"{what} has shape {array.shape}, but this model needs {self.shape(dims)}, "
                f"over {' by '.join(dims)}."
            )
        for axis, (dim, index) in enumerate(zip(dims, given, strict=False)):
            if dim in _NAMED and index is not None and not pd.api.types.is_numeric_dtype(index):
                names = tuple(map(str, index))
                if names != self.labels(dim):
                    array = array.take(_positions(names, self.labels(dim), dim, what), axis=axis)
        return array


def _positions(given: tuple[str, ...], wanted: tuple[str, ...], dim: str, what: str) -> list[int]:
    for name in given:
        if name not in wanted:
            raise MizerError(f'{what}: {dim} "{name}" is not in the model. {suggestion(name, wanted)}')
    if absent := [name for name in wanted if name not in given]:
        raise MizerError(f"{what}: there is no value for {dim} {quoted(absent)}. Give each one once.")
    return [given.index(name) for name in wanted]


def to_15_digits(values: Iterable[float]) -> NDArray[np.float64]:
    """Numbers as R holds them in labels, which is also what makes 3 * 0.1 read as 0.3."""
    return np.array([float(f"{value:.15g}") for value in values])


def egg_bins(w: NDArray[np.float64], w_min: NDArray[np.float64]) -> NDArray[np.intp]:
    """The bin that holds each egg size, counted from 1."""
    return np.maximum(np.searchsorted(w, w_min, side="right"), 1)
