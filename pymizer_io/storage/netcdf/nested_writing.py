"""Lists and tables as variables in the root group, with a JSON outline of how they nest.

An outline is null, or an object with one of these keys:

    dict, list   the outlines of the items
    table        the outlines of the columns, with "index" for the rows' labels
    variable     a scalar or an array: also "type", "dims", and "axes" if it is labelled
    r            the position of a value in the opaque variable
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from pymizer_io import rds
from pymizer_io.arguments import is_na
from pymizer_io.model.params import MizerParams
from pymizer_io.r_values.to_python import DEEPEST
from pymizer_io.r_values.vectors import objects
from pymizer_io.simulation.extending.declaration import Quantity
from pymizer_io.simulation.extending.quantities import all_axes, declared, parts_of
from pymizer_io.storage.netcdf.layout import COLUMN_UNITS
from pymizer_io.storage.netcdf.store import Sink
from pymizer_io.storage.r_objects import to_r

# NetCDF slows down with every variable, so a list of thousands of items goes whole into the opaque one.
_MOST_VARIABLES = 1500
_LONGEST_LIST = 100
_TYPES = {
    "b": "bool",
    "i": "int",
    "u": "int",
    "f": "float",
    "c": "complex",
    "U": "str",
    "T": "str",
    "M": "datetime",
}
_ARRAYS = np.ndarray | xr.DataArray | np.generic | str | int | float | complex
_TABLES_WITH_UNITS = (
    "species_params",
    "given_species_params",
    "gear_params",
    "resource_params",
    "sim_params",
)


class Outliner:
    """Writes nested values, and collects in `opaque` those that NetCDF cannot express."""

    def __init__(self, sink: Sink, params: MizerParams, time: NDArray[Any]) -> None:
        self.sink, self.axes = sink, all_axes(params).over(time)
        self._about: dict[tuple[str, ...], Quantity] = {path: it for _, path, it in declared(params)}
        for part in parts_of(params).values():
            self._about |= {
                (slot, *map(str, part.keys)): part.about for slot in ("n_other", "initial_n_other")
            }
        self._dims = {dim: dim for dim in ("species", "gear", "w", "w_full")}
        self.opaque: list[Any] = []

    def outline(self, value: Any, path: tuple[str, ...]) -> Any:
        """Write `value`, which is reached by the keys in `path`."""
        if value is None:
            return None
        room = _MOST_VARIABLES - len(self.sink.dataset.variables) if len(path) <= DEEPEST else -1
        if isinstance(value, Mapping) and (len(value) <= room or len(path) == 1):
            return {"dict": {str(key): self.outline(item, (*path, str(key))) for key, item in value.items()}}
        if isinstance(value, list | tuple) and len(value) <= min(room, _LONGEST_LIST):
            # A list of scalars made here is a vector in R, and one read from R has a form that says list.
            return {"list": [self.outline(item, (*path, str(i + 1))) for i, item in enumerate(value)]}
        if isinstance(value, pd.DataFrame) and value.columns.is_unique and value.shape[1] <= room:
            return self.table(value, path)
        if isinstance(value, _ARRAYS) and room > 0 and (outline := self._array(value, path)):
            return outline
        return self._opaque(value, path)

    def _opaque(self, value: Any, path: tuple[str, ...]) -> Any:
        self.opaque.append(to_r(value, _own_form(value), _where(path)))
        return {"r": len(self.opaque) - 1} | ({"as_is": True} if isinstance(value, rds.Value) else {})

    def table(self, table: pd.DataFrame, path: tuple[str, ...], dim: str | None = None) -> Any:
        """A variable for each column. A table over the `dim` species takes its rows' labels from there."""
        outline: dict[str, Any] = {"table": {}, "rows": len(table), "dim": dim}
        if dim is None and len(table):
            outline["dim"] = self.sink.name("_".join((*path, "row")))
            if not table.index.equals(pd.RangeIndex(len(table))):
                outline["index"] = self._labels(table.index.to_numpy(), outline["dim"], path)
        for name, column in table.items():
            place = (*path, str(name))
            cells = column.to_numpy(dtype=None if isinstance(column.dtype, np.dtype) else object)
            if cells.dtype == object and pd.api.types.is_numeric_dtype(column):
                cells = column.to_numpy(dtype=float, na_value=np.nan)
            if dim == name == "species":
                made = {"variable": dim, "type": "str", "dims": [dim]}
            elif not (made := self._variable(cells, place, [outline["dim"]])):
                made = self._opaque(pd.DataFrame({"cells": column.reset_index(drop=True)}), place)
            if isinstance(column.dtype, pd.CategoricalDtype) and made.get("type") == "str":
                made["levels"] = [str(level) for level in column.cat.categories]
            outline["table"][str(name)] = made | ({"type": "boolean"} if column.dtype == "boolean" else {})
        return outline

    def states(self, states: Sequence[Any], path: tuple[str, ...]) -> Any:
        """A component's states as variables over time, where they all have one shape."""
        first = states[0]
        if isinstance(first, Mapping) and 0 < len(first) <= _LONGEST_LIST and len(path) <= DEEPEST:
            if all(isinstance(state, Mapping) and list(state) == list(first) for state in states):
                parts = {
                    str(key): self.states([state[key] for state in states], (*path, str(key)))
                    for key in first
                }
                return {"dict": parts}
        elif isinstance(first, _ARRAYS) and all(_alike(first, state) for state in states):
            labelled = [isinstance(state, xr.DataArray) for state in states]
            if all(labelled) or not any(labelled[1:]):
                stacked = np.stack([np.asarray(state) for state in states])
                if outline := self._array(first, path, stacked):
                    return outline | {"labelled": "all" if all(labelled) else "first"}
        return self._opaque(list(states), path)

    def _array(self, value: Any, path: tuple[str, ...], over_time: Any = None) -> Any:
        array = np.asarray(value, dtype=object if isinstance(value, str) else None)
        values = array if over_time is None else over_time
        if _type_of(values) is None:
            return None
        labelled = isinstance(value, xr.DataArray)
        dims: list[str] = []
        axes: list[Any] = []
        for axis in range(array.ndim):
            own = str(value.dims[axis]) if labelled else f"dim_{axis}"
            labels = value[own].to_numpy() if labelled and own in value.coords else None
            shared = self._shared(labels, dims)
            dim = shared or self._declared(path, axis, array.shape, dims)
            dims.append(dim or self.sink.name("_".join((*path, own))))
            if shared:
                axes.append([own, {"variable": shared, "type": "str", "dims": [shared]}])
            else:
                axes.append([own, None if labels is None else self._labels(labels, dims[-1], path, not dim)])
        outline = self._variable(values, path, dims if over_time is None else ["time", *dims])
        if labelled:
            texts = {str(key): text for key, text in value.attrs.items() if isinstance(text, str)}
            outline |= {"axes": axes, "attrs": texts}
        return outline

    def _shared(self, labels: Any, taken: Sequence[str]) -> str | None:
        """The model's own dimension with these labels, so that selecting species keeps all in step."""
        for dim in ("species", "gear"):
            if labels is not None and dim not in taken and tuple(labels.tolist()) == self.axes.labels(dim):
                return dim
        return None

    def _declared(
        self, path: tuple[str, ...], axis: int, shape: tuple[int, ...], taken: Sequence[str]
    ) -> Any:
        """The dimension in the file for an axis that is one of the model's, or of its extensions'."""
        about, own = self._about.get(path), getattr(self.axes, "own", {})
        dim = about.dims[axis] if about and len(about.dims) == len(shape) else ""
        if dim not in (*self._dims, *own) or self.axes.shape([dim]) != (shape[axis],):
            return None
        if dim not in self._dims:
            name = self._dims[dim] = self.sink.name(dim)
            self._variable(np.array(list(own[dim])), (dim,), [name], name)
        return None if self._dims[dim] in taken else self._dims[dim]

    def _labels(self, labels: NDArray[Any], dim: str, path: tuple[str, ...], owns: bool = True) -> Any:
        # CF reserves the dimension's own name for strings, or numbers that run one way.
        steps = np.diff(labels.astype(float)) if labels.dtype.kind in "iuf" else None
        ordered = steps is not None and np.isfinite(labels).all() and ((steps > 0).all() or (steps < 0).all())
        name = dim if owns and (ordered or _type_of(labels) == "str") else None
        return self._variable(labels, (*path, "labels"), [dim], name) or self._opaque(labels, path)

    def _variable(
        self, array: NDArray[Any], path: tuple[str, ...], dims: Any, name: str | None = None
    ) -> Any:
        kind = _type_of(array)
        if kind is None:
            return None
        outline = {"variable": name or self.sink.name("_".join(path)), "type": kind, "dims": dims}
        if kind == "datetime":
            array = np.datetime_as_string(array)
        if kind == "str" and any(map(is_na, items := array.ravel().tolist())):
            outline["missing"], present = "", {item for item in items if isinstance(item, str)}
            while outline["missing"] in present:
                outline["missing"] += "<NA>"
            filled = [outline["missing"] if is_na(item) else item for item in items]
            array = objects(filled).reshape(array.shape)
        known = kind in ("float", "int") and len(path) == 2 and path[0] in _TABLES_WITH_UNITS
        units = COLUMN_UNITS.get(path[1]) if known else None
        about = self._about.get(path)
        long_name, units = (about.long_name, about.units or None) if about else (_where(path), units)
        self.sink.put(outline["variable"], array, dims, long_name=long_name, units=units)
        return outline


def _type_of(array: NDArray[Any]) -> str | None:
    if not array.size:
        return None  # NetCDF takes a length of 0 to mean unlimited
    if array.dtype != object:
        return "byte" if array.dtype == np.uint8 else _TYPES.get(array.dtype.kind)
    items = array.ravel().tolist()
    return "str" if all(isinstance(item, str) or is_na(item) for item in items) else None


def _alike(first: Any, state: Any) -> bool:
    if not isinstance(state, _ARRAYS) or np.shape(state) != np.shape(first):
        return False
    if isinstance(state, xr.DataArray) and isinstance(first, xr.DataArray):
        indexes, others = first.indexes, state.indexes
        same = state.dims == first.dims and list(indexes) == list(others)
        if not (same and all(indexes[dim].equals(others[dim]) for dim in indexes)):
            return False
    kinds = {np.asarray(first).dtype.kind, np.asarray(state).dtype.kind}
    return len(kinds) == 1 or kinds == {"i", "f"}


def _own_form(value: Any, depth: int = 0) -> Any:
    """A form under which to_r keeps Python's types: left alone, it makes doubles of integers and lists."""
    if depth > DEEPEST:
        return None
    if isinstance(value, int | np.integer | np.ndarray | xr.DataArray):
        dtype = np.asarray(value).dtype
        return rds.Raw([]) if dtype == np.uint8 else rds.Integer([]) if dtype.kind in "iu" else None
    if isinstance(value, Mapping):
        forms = [_own_form(item, depth + 1) for item in value.values()]
        return rds.List(forms, {"names": rds.Character([str(key) for key in value])})
    if isinstance(value, pd.DataFrame) and list(value) == ["cells"] and value["cells"].dtype == object:
        cells = value["cells"].tolist()
        if not all(isinstance(cell, rds.Value) for cell in cells):
            shell = {"names": rds.Character("cells"), "class": rds.Character("data.frame")}
            rows = {"row.names": rds.Integer([rds.NA_INTEGER, -len(cells)])}
            return rds.List([_own_form(cells, depth + 1)], shell | rows)
    return rds.List([_own_form(item, depth + 1) for item in value]) if isinstance(value, list) else None


def _where(path: tuple[str, ...]) -> str:
    return "$".join(path).encode(errors="replace").decode().replace("\0", " ")
