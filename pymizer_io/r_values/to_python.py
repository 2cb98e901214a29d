"""R values as the Python values that a user would expect."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io import rds
from pymizer_io.r_values.vectors import (
    Atomic,
    declared_shape,
    elements,
    labels_of,
    objects,
    shape_of,
    strings,
)

DEEPEST = 40
COMMENT = "r_comment"  # among a DataArray's attrs: R's comment, which freezes an array. "" removes it
NO_INTEGER64 = np.iinfo(np.int64).min
# Classes that leave the numbers meaning what they say. A date or a version is not its numbers.
TRANSPARENT = ("factor", "ordered", "AsIs", "table", "matrix", "array", "numeric", "list")
LIST_CLASSES = ("AsIs", "list", "vctrs_list_of", "vctrs_vctr")  # of a column with one element for each row


def to_python(value: Any, depth: int = 0) -> Any:
    """An R value in Python. What has no counterpart, such as a function, stays an R value.

    NULL                     None
    named list or strings    dict
    unnamed list             list
    vector of length one     float, int, str or bool
    other vector or array    numpy array, or a DataArray with R's labels as strings if it has any
    data frame               pandas frame, with dates and times as datetime64 in UTC
    """
    if not isinstance(value, Atomic | rds.List) or depth > DEEPEST:
        return value
    if is_frame(value):
        return to_frame(value, depth=depth)
    if not all(name in TRANSPARENT or "Array" in name for name in value.classes):
        return value
    if not isinstance(value, rds.List):
        return _atomic(value)
    if "dim" in value.attributes:
        return value
    if value.names is None and value.values:
        return [to_python(item, depth + 1) for item in value.values]
    positions = keyed(value)
    if len(positions) < len(value.values):
        return value
    return {key: to_python(value.values[i], depth + 1) for key, i in positions.items()}


def keyed(value: Any) -> dict[str, int]:
    """The position at which R's [[ finds each name: its first."""
    positions: dict[str, int] = {}
    if isinstance(value, rds.Vector):
        for position, name in enumerate((value.names or [])[: len(value.values)]):
            if name:
                positions.setdefault(name, position)
    return positions


def _atomic(value: Any) -> Any:
    shape = shape_of(value)
    if shape is None:
        return value
    flat, has_dim = elements(value), declared_shape(value) is not None
    if isinstance(value, rds.Character) and not has_dim and len(keyed(value)) == len(flat) > 1:
        return dict(zip(keyed(value), value.values, strict=True))
    if shape == (1,) and not has_dim and not isinstance(value, rds.Raw):
        return flat.item()
    array = flat.reshape(shape, order="F")
    labels, names = labels_of(value, shape)
    if not any(labels):
        return array
    dims = [name if name and names.count(name) == 1 else f"dim_{axis}" for axis, name in enumerate(names)]
    if len(set(dims)) < len(dims):
        dims = [f"dim_{axis}" for axis in range(len(dims))]
    coords = {dim: objects(item) for dim, item in zip(dims, labels, strict=True) if item}
    comment = text_of(value.attributes.get("comment"))
    return xr.DataArray(array, coords, dims, attrs={COMMENT: comment} if comment else {})


def row_names(frame: Any) -> pd.Index | None:
    """The rows of a data frame; those that R numbers by itself are counted from 0."""
    rows = frame.attributes.get("row.names")
    if isinstance(rows, rds.Character):
        return pd.Index(rows.values)
    if not isinstance(rows, rds.Integer):
        return None if frame.values else pd.RangeIndex(0)
    if len(rows.values) == 2 and rows.values[0] == rds.NA_INTEGER:
        return pd.RangeIndex(abs(int(rows.values[1])))
    numbers = rows.values.astype(np.int64) - 1
    return pd.RangeIndex(len(numbers)) if (numbers == np.arange(len(numbers))).all() else pd.Index(numbers)


def is_frame(value: Any) -> bool:
    """Whether this is a data frame whose columns all have its number of rows."""
    if not isinstance(value, rds.List) or "data.frame" not in value.classes:
        return False
    rows = row_names(value)
    return (
        rows is not None
        and len(value.names or ()) == len(value.values)
        and all(height(column) == len(rows) for column in value.values)
    )


def has_fields(column: Any) -> bool:
    """Whether a column is a list of fields that each have a value for every row, and not a list of rows."""
    return isinstance(column, rds.List) and bool(
        {"data.frame", "POSIXlt", "vctrs_rcrd"} & set(column.classes)
    )


def is_integer64(column: Any) -> bool:
    """Whether a column is bit64's: integers held in the bits of doubles."""
    return isinstance(column, rds.Double) and "integer64" in column.classes and not declared_shape(column)


def height(column: Any, nested: bool = False) -> int | None:
    """The number of rows in a column of a data frame."""
    if not isinstance(column, rds.Vector):
        return None
    if has_fields(column):
        return height(column.values[0], True) if column.values and not nested else None
    shape = shape_of(column)
    return shape[0] if shape and 0 not in shape[1:] else None


def to_frame(value: Any, *, floats: bool = False, depth: int = 0) -> pd.DataFrame:
    """A data frame in pandas, with factors as strings. `floats` reads integer columns as floats."""
    columns = {name: to_column(value.values[i], floats, depth) for name, i in keyed(value).items()}
    return pd.DataFrame(columns, index=row_names(value))


def to_column(column: Any, floats: bool = False, depth: int = 0) -> Any:
    """A column's cells. If they cannot be taken apart, each cell holds the whole column as an R value."""
    if not isinstance(column, Atomic):
        if (
            isinstance(column, rds.List)
            and set(column.classes) <= set(LIST_CLASSES)
            and not declared_shape(column)
        ):
            return objects([to_python(item, depth + 1) for item in column.values])
        rows = height(column) or 0
        if has_fields(column) and all(
            isinstance(part, Atomic) and height(part) == rows for part in column.values
        ):
            fields = {name: to_column(column.values[i]).tolist() for name, i in keyed(column).items()}
            return objects([{name: cells[row] for name, cells in fields.items()} for row in range(rows)])
        return objects([column] * rows)
    if is_integer64(column):
        integers = np.asarray(column.values).view(np.int64)
        return np.where(integers == NO_INTEGER64, np.nan, integers)
    flat, shape = elements(column), shape_of(column) or ()
    if np.prod(shape[1:]) > 1:
        return objects(list(flat.reshape(shape, order="F")))
    if flat.dtype.kind in "if" and {"Date", "POSIXct"} & set(column.classes):
        seconds = flat.clip(-1e12, 1e12) * (86400.0 if "Date" in column.classes else 1.0)
        known = seconds[~np.isnan(seconds)]
        if (abs(known) < 8.64e9).all():  # the years that pandas can hold
            unit, per_second = ("s", 1) if (known % 1 == 0).all() else ("us", 1e6)
            return np.rint(seconds * per_second).astype(f"datetime64[{unit}]")
    if isinstance(column, rds.Logical) and flat.dtype.kind == "f" and not np.isnan(flat).all():
        return pd.arrays.BooleanArray(flat == 1, np.isnan(flat))
    return flat.astype(float) if floats and flat.dtype.kind == "i" else flat


def text_of(value: Any) -> str | None:
    """The one string in a character vector."""
    found = strings(value)
    return found[0] if found and len(found) == 1 else None
