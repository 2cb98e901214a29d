"""Python values as R values, in the form of the R value that they were read from."""

from collections.abc import Callable, Mapping
from copy import copy
from datetime import date, datetime
from os import PathLike, fspath
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io import rds
from pymizer_io.arguments import is_na
from pymizer_io.errors import MizerError
from pymizer_io.r_values import vectors
from pymizer_io.r_values.to_python import (
    COMMENT,
    DEEPEST,
    NO_INTEGER64,
    has_fields,
    height,
    is_integer64,
    keyed,
    row_names,
    text_of,
    to_column,
    to_python,
)
from pymizer_io.r_values.vectors import QUIET_NA, Atomic, Labels, inherit, no_counterpart, vector
from pymizer_io.rds.number_text import double_text


def to_r(value: Any, like: Any = None, where: str = "The value", depth: int = 0) -> Any:
    """The inverse of `to_python`.

    `like` is the R value that `value` was read from, or just its type and attributes. It supplies what
    Python does not show: integer or double, a factor's levels, a comment. `where` leads a refusal.
    """
    if isinstance(value, rds.Value):
        return value
    if depth > 2 * DEEPEST:
        raise MizerError(f"{where[:200]} is nested too deeply to be saved, or holds itself.")
    if isinstance(value, xr.DataArray) and isinstance(comment := value.attrs.get(COMMENT), str):
        made = to_r(xr.DataArray(value.to_numpy(), value.coords, value.dims), like, where, depth)
        if (text_of(made.attributes.get("comment")) or "") != comment:
            made = copy(made)
            made.attributes = {name: it for name, it in made.attributes.items() if name != "comment"}
            made.attributes |= {"comment": rds.Character([comment])} if comment else {}
        return made
    if isinstance(like, Atomic) and same(to_python(like), value):
        return like
    if value is None:
        return None
    if isinstance(value, pd.DataFrame):
        return to_data_frame(value, like, where, depth)
    if isinstance(value, Mapping):
        if isinstance(like, rds.Character) and all(isinstance(item, str | None) for item in value.values()):
            return named_strings(value, like)
        return named_list(value, like, lambda key, item, old: to_r(item, old, f'{where}["{key}"]', depth + 1))
    if isinstance(value, list | tuple | range):
        scalars = value and all(isinstance(item, str | int | float | np.generic) for item in value)
        if scalars and not isinstance(like, rds.List):
            made = vector(vectors.objects(value), like)
            if made is not None:
                return made
        return _list(value, like, where, depth)
    return _atomic(value, like, where)


def same(one: Any, other: Any) -> bool:
    """Whether two values from `to_python` are equal, with every NaN equal to every other."""
    if isinstance(one, rds.Value) or isinstance(other, rds.Value):
        return isinstance(one, rds.Value) and isinstance(other, rds.Value) and rds.identical(one, other)
    if isinstance(one, dict):
        return (
            isinstance(other, dict) and list(one) == list(other) and same([*one.values()], [*other.values()])
        )
    if isinstance(one, list):
        return isinstance(other, list) and len(one) == len(other) and all(map(same, one, other))
    if isinstance(one, pd.DataFrame | xr.DataArray):
        return type(one) is type(other) and _same_labelled(one, other)
    if isinstance(one, np.ndarray):
        if not isinstance(other, np.ndarray) or one.shape != other.shape:
            return False
        if one.dtype.kind in "biufcM" and other.dtype.kind == one.dtype.kind:
            return bool(np.array_equal(one, other, equal_nan=True))
        return same(one.ravel().tolist(), other.ravel().tolist())
    if is_na(one) or is_na(other):
        return is_na(one) and is_na(other)
    return np.isscalar(other) and isinstance(one, bool) == isinstance(other, bool | np.bool_) and one == other


def _same_labelled(one: Any, other: Any) -> bool:
    if isinstance(one, xr.DataArray):
        return _axes(one) == _axes(other) and same(one.to_numpy(), other.to_numpy())
    return (
        one.index.equals(other.index)
        and list(one) == list(other)
        and all(same(one[name].to_numpy(), other[name].to_numpy()) for name in one)
    )


def named_list(items: Mapping[Any, Any], like: Any, convert: Callable[[str, Any, Any], Any]) -> rds.List:
    """A named list. `convert(key, item, its form)` makes each element."""
    like = like if isinstance(like, rds.List) and "dim" not in like.attributes else rds.List([])
    positions = keyed(like)
    made = {
        str(key): convert(key, item, like.values[positions[key]] if key in positions else None)
        for key, item in items.items()
    }
    if list(made) == list(positions):
        values = list(like.values)
        for key, position in positions.items():
            values[position] = made[key]
        return rds.List(values, dict(like.attributes))
    # Elements with no name of their own are out of Python's sight, and are kept.
    taken = set(positions.values())
    names = like.names or []
    others = [
        (names[i] if i < len(names) else "", item) for i, item in enumerate(like.values) if i not in taken
    ]
    pairs = [*made.items(), *(pair for pair in others if like.names and (not pair[0] or pair[0] in made))]
    attributes = {"names": rds.Character([name for name, _ in pairs])} if pairs else {}
    result = rds.List([item for _, item in pairs], attributes)
    return result if "data.frame" in like.classes else inherit(result, like)


def named_strings(items: Mapping[Any, Any], like: Any = None) -> rds.Character:
    attributes = {"names": rds.Character([str(key) for key in items])} if items else {}
    return inherit(rds.Character(list(items.values()), attributes), like)


def _list(items: Any, like: Any, where: str, depth: int) -> rds.List:
    fits = isinstance(like, rds.List) and len(like.values) == len(items)
    forms = like.values if fits else [None] * len(items)
    made = [
        to_r(item, form, f"{where}[{i}]", depth + 1)
        for i, (item, form) in enumerate(zip(items, forms, strict=True))
    ]
    return inherit(rds.List(made), like) if fits and "data.frame" not in like.classes else rds.List(made)


def _atomic(value: Any, like: Any, where: str) -> Any:
    if isinstance(value, PathLike):
        value = fspath(value)
    elif isinstance(value, datetime):
        value = np.datetime64(round(value.timestamp() * 1e6), "us")
    elif isinstance(value, date):
        value, like = np.datetime64(value), rds.Double([], {"class": rds.Character("Date")})
    elif isinstance(value, pd.Series):
        labelled = not isinstance(value.index, pd.RangeIndex)
        value = xr.DataArray(
            value.to_numpy(), {"dim_0": value.index.to_numpy()} if labelled else None, "dim_0"
        )
    known = isinstance(value, np.ndarray | xr.DataArray | np.generic | str | int | float | complex)
    array = (
        vectors.objects([value]).reshape(()) if isinstance(value, str) else np.asarray(value if known else 0)
    )
    made = vector(array, like) if known else None
    if made is None:
        raise no_counterpart(value, where)
    shape = array.shape or (1,)
    old = isinstance(like, Atomic) and (vectors.declared_shape(like) or (len(like.names or ()),)) == shape
    labels, names = (
        _axes(value) if isinstance(value, xr.DataArray) and value.ndim else (None, [""] * len(shape))
    )
    if old and (labels is None or _shows_as(like, shape, labels, names)):
        made.attributes |= {name: item for name, item in like.attributes.items() if name in vectors.SHAPING}
    else:
        made.attributes |= vectors.shaping(shape, labels or [None] * len(shape), names)
    return inherit(made, like)


def _shows_as(like: Any, shape: tuple[int, ...], labels: list[Labels], names: list[str]) -> bool:
    old_labels, old_names = vectors.labels_of(like, shape)
    return old_labels == labels and names == [
        name if old_names.count(name) == 1 else "" for name in old_names
    ]


def _axes(array: xr.DataArray) -> tuple[list[Labels], list[str]]:
    labels = [_label_texts(array[dim].to_numpy()) if dim in array.coords else None for dim in array.dims]
    return labels, ["" if dim == f"dim_{axis}" else str(dim) for axis, dim in enumerate(array.dims)]


def _label_texts(labels: Any) -> list[str | None]:
    return [
        None if is_na(label) else double_text(label) if isinstance(label, float) else str(label)
        for label in (labels if labels.dtype.kind == "M" else labels.tolist())
    ]


def to_data_frame(frame: pd.DataFrame, like: Any, where: str, depth: int = 0) -> rds.List:
    """A data frame. Columns keep the types that they have in `like` where their values allow."""
    if not frame.columns.is_unique:
        raise MizerError(f"{where} has two columns of one name, and cannot be saved. Rename one.")
    like = like if isinstance(like, rds.List) and "data.frame" in like.classes else None
    old_rows = None if like is None else row_names(like)
    same_rows = old_rows is not None and len(old_rows) == len(frame) and old_rows.equals(frame.index)
    if like is not None and not same_rows:
        types = {name: _bare(like.values[i]) for name, i in keyed(like).items()}
        like = rds.List(list(types.values()), like.attributes | {"names": rds.Character(list(types))})
    made = named_list(
        dict(frame.items()),
        like,
        lambda name, cells, old: to_column_value(cells, old, f'{where}["{name}"]', depth),
    )
    attributes = {"class": rds.Character(["data.frame"])} if like is None else dict(like.attributes)
    attributes["names"] = made.attributes.get("names", rds.Character([]))
    if not same_rows:
        attributes["row.names"] = _row_names(frame.index)
    return rds.List(made.values, attributes)


def _bare(column: Any) -> Any:
    """The type of a column, without anything that belongs to its rows."""
    if not isinstance(column, Atomic | rds.List) or has_fields(column):
        return None
    kept = {key: item for key, item in column.attributes.items() if key not in ("names", "dimnames")}
    if (shape := vectors.declared_shape(column)) and len(shape) > 1:
        labels, names = vectors.labels_of(column, shape)
        kept |= vectors.shaping(shape, [None, *labels[1:]], names)
    return type(column)([], kept)


def _row_names(index: pd.Index) -> Any:
    if not index.is_unique or index.hasnans or index.equals(pd.RangeIndex(len(index))) or not len(index):
        return rds.Integer(np.array([rds.NA_INTEGER, -len(index)] if len(index) else [], int))
    if index.dtype.kind in "iu" and index.min() >= 0 and index.max() < 2**31 - 1:
        return rds.Integer(index.to_numpy() + 1)
    return rds.Character(_label_texts(index.to_numpy()))


def to_column_value(cells: pd.Series, like: Any, where: str = "The column", depth: int = 0) -> Any:
    """One column of a data frame."""
    array = cells.to_numpy(dtype=None if isinstance(cells.dtype, np.dtype) else object)
    if height(like) == len(array) and same(np.asarray(to_column(like, False, depth)), array):
        return like
    if has_fields(like):
        like = None  # its rows are written as lists
    if is_integer64(like) and array.dtype.kind in "fi":
        known = np.nan_to_num(array, posinf=0.5, neginf=0.5)
        if ((known % 1 == 0) & (abs(known) < 2.0**63)).all() and not np.signbit(known[known == 0]).any():
            integers = np.where(np.isnan(array), NO_INTEGER64, known.astype(np.int64))
            return inherit(rds.Double(integers.view(float)), like)
        # NetCDF files of format 1 may hold the bits themselves, which read as tiny numbers.
        like = like if (abs(known) < 1e-290).all() else None
    if isinstance(cells.dtype, pd.CategoricalDtype) and not vectors.is_factor(like):
        levels = rds.Character([str(level) for level in cells.cat.categories])
        like = rds.Integer([], {"levels": levels, "class": rds.Character("factor")})
    if array.dtype.kind == "f":
        # pandas has one missing value, and R's name for that is NA.
        array = np.where(np.isnan(array), QUIET_NA, array)
    if isinstance(like, Atomic) and "dim" in like.attributes and array.dtype == object:
        shapes = {getattr(cell, "shape", None) for cell in array if not is_na(cell)}
        if len(shapes) == 1 and (shape := shapes.pop()):  # still the rows of a matrix, or gaps
            matrix = np.stack([np.full(shape, QUIET_NA) if is_na(cell) else cell for cell in array])
            made = _atomic(matrix, like, where)
            if (
                "dimnames" not in made.attributes
                and (old := vectors.declared_shape(like))
                and old[1:] == shape
            ):
                labels, names = vectors.labels_of(like, old)
                made.attributes |= vectors.shaping(matrix.shape, [None, *labels[1:]], names)
            return made
    made = None if isinstance(like, rds.List) and array.dtype == object else vector(array, like)
    if made is None:
        first = array[0] if len(array) else None
        whole = isinstance(first, rds.Vector) and all(cell is first for cell in array)
        return first if whole and height(first) == len(array) else _list(list(array), like, where, depth)
    if like is not None and like.names is not None and len(like.names) == len(array):
        made.attributes["names"] = like.attributes["names"]
    return inherit(made, like)
