"""R's data frames and matrices, in .rds files and workspaces: read by our codec, written by pyreadr."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io import rds
from pymizer_io.arguments import is_na
from pymizer_io.errors import MizerError, import_extra, quoted, warn
from pymizer_io.r_values import vectors
from pymizer_io.r_values.to_python import (
    LIST_CLASSES,
    TRANSPARENT,
    height,
    row_names,
    text_of,
    to_column,
    to_python,
)
from pymizer_io.r_values.to_r import to_column_value

_PLAIN = rds.Double | rds.Integer | rds.Logical | rds.Character


def list_tables(data: bytes, source: str) -> dict[str, Any]:
    """The data frames and matrices in an R file, by name. The one value of an .rds file is named ""."""
    document = rds.loads(data, source)
    objects = document.objects if document.objects is not None else {"": document.value}
    for name, value in list(objects.items()):
        if isinstance(value, rds.List) and not value.classes and value.names:
            inner = zip(value.names, value.values, strict=False)
            objects = objects | {f"{name}${key}".lstrip("$"): item for key, item in inner if key}
    tables = {name: value for name, value in objects.items() if _is_frame(value) or _shape(value)}
    # A matrix of text may be as.matrix() of a table, but beside a real one it is more likely something else.
    return {name: value for name, value in tables.items() if not _is_wordy(value)} or tables


def _is_wordy(value: Any) -> bool:
    return isinstance(value, rds.Character | rds.Logical)


def _is_frame(value: Any) -> bool:
    return isinstance(value, rds.List) and "data.frame" in value.classes


def _shape(value: Any) -> tuple[int, ...]:
    """A matrix's numbers of rows and columns; nothing for any other value."""
    shape = vectors.shape_of(value) if isinstance(value, _PLAIN) else None
    return shape if shape and len(shape) == 2 and min(shape) > 0 else ()


def to_frame(value: Any, source: str) -> pd.DataFrame:
    """One of `list_tables` as a frame, indexed by its row names."""
    return _from_data_frame(value, source) if _is_frame(value) else _from_matrix(value)


def to_data(value: Any, source: str) -> Any:
    """A data frame as a frame, a vector as a Series, an array as `to_python` has it. Otherwise None."""
    if _is_frame(value):
        frame, rows = _from_data_frame(value, source), row_names(value)
        return frame.set_axis(rows) if rows is not None and len(rows) == len(frame) else frame
    shape = vectors.shape_of(value) if isinstance(value, _PLAIN) else None
    if shape is None:
        return None
    if len(shape) > 1:
        if (array := to_python(value)) is not value:
            return array
        return _from_matrix(value) if _shape(value) and "ts" in value.classes else None
    (labels,), _ = vectors.labels_of(value, shape)
    return pd.Series(_cells(value, source), index=labels or _times(value, shape[0]))


def _times(value: Any, count: int) -> pd.Index | None:
    """The times of a time series, which holds its first time, its last and its frequency."""
    series = value.attributes.get("tsp")
    if isinstance(series, rds.Double) and len(series.values) == 3 and np.isfinite(series.values).all():
        return pd.Index(np.linspace(series.values[0], series.values[1], count))
    return None


def _from_matrix(value: Any) -> pd.DataFrame:
    frame = pd.DataFrame(_encodable(vectors.elements(value)).reshape(_shape(value), order="F"))
    dimnames = value.attributes.get("dimnames")
    if isinstance(dimnames, rds.List) and len(dimnames.values) == 2:
        frame.index = _labels(dimnames.values[0], len(frame.index))
        frame.columns = _labels(dimnames.values[1], len(frame.columns))
        if dimnames.names in (["prey", "predator"], ["gear", "time"]):
            return frame.T
    return frame if (times := _times(value, len(frame))) is None else frame.set_axis(times)


def _labels(names: Any, count: int) -> pd.Index:
    """Row or column names; where there are none, 1, 2, ... as R counts."""
    if isinstance(names, _PLAIN) and len(names.values) == count and rds.NA_INTEGER not in names.values:
        return pd.Index(list(names.values))
    return pd.RangeIndex(1, count + 1)


def _from_data_frame(value: Any, source: str) -> pd.DataFrame:
    columns = list(_flattened(value, source))
    lengths = {height(column) for _, column in columns}
    if len(lengths) > 1 or None in lengths:
        raise MizerError(f"{source}: the data frame is damaged, as its columns differ in length.")
    rows = _labels(value.attributes.get("row.names"), lengths.pop() or 0 if lengths else 0)
    cells = [_cells(column, f'{source}, column "{name}"') for name, column in columns]
    frame = pd.DataFrame(dict(enumerate(cells)), index=rows if len(rows) else None)
    return frame.set_axis([name for name, _ in columns], axis="columns")


def _flattened(frame: Any, source: str, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each name and column. A column that is itself a data frame gives "outer.inner", as R prints it."""
    if len(frame.names or ()) != len(frame.values):
        raise MizerError(f"{source}: the data frame is damaged, as its columns and their names do not match.")
    for name, column in zip(frame.names or (), frame.values, strict=True):
        name = prefix + (name or "")
        if _is_frame(column) and not prefix:
            yield from _flattened(column, source, f"{name}.")
        elif isinstance(column, rds.List) and not set(column.classes) <= set(LIST_CLASSES):
            warn(
                f'{source}: column "{name}" is left out, as its class {quoted(column.classes)} is not known '
                "here. Convert it in R, as with as.POSIXct() or as.character()."
            )
        else:
            yield name, column


def _cells(column: Any, place: str) -> Any:
    if vectors.is_factor(column):
        levels = vectors.strings(column.attributes.get("levels")) or ()
        if not set(column.values) <= {*range(1, len(levels) + 1), rds.NA_INTEGER}:
            raise MizerError(f"{place}: the factor is damaged, as it has codes without a level.")
    cells = to_column(column)
    if cells.dtype.kind in "fi" and (classes := set(column.classes) - {*TRANSPARENT, "integer64", "ts"}):
        unit = text_of(column.attributes.get("units"))
        warn(
            f"{place}: its class {quoted(sorted(classes))} is dropped, which leaves bare numbers"
            f"{f' of {unit}' if unit else ''}. mizer takes grams, centimetres and years."
        )
    return _encodable(cells)


def _encodable(cells: Any) -> Any:
    """Text without any bytes that its file's encoding did not explain."""
    if cells.dtype != object:
        return cells
    return vectors.objects([c.encode(errors="replace").decode() if isinstance(c, str) else c for c in cells])


def write_frames(frames: Mapping[str, pd.DataFrame], path: Path, target: str, workspace: bool) -> None:
    """Write the frames to `path`; `target` is the file's name for messages."""
    pyreadr = import_extra("pyreadr", "tables", f"{target}: writing an R data frame")
    ready = {re.sub(r"[^\w.]", "_", name): _with_r_missing(frame) for name, frame in frames.items()}
    try:
        if workspace:
            pyreadr.write_rdata(str(path), ready)
        else:
            pyreadr.write_rds(str(path), *ready.values())
        # pyreadr leaves some failed writes unreported, and reading back finds them.
        document = rds.load(path)
    except (pyreadr.PyreadrError, pyreadr.LibrdataError, MizerError, ValueError, OverflowError) as error:
        raise MizerError(
            f"{target}: could not be written ({error}), so any earlier file is unchanged. "
            "Check the folder's free space, or write CSV."
        ) from error
    for written, frame in zip(
        (document.objects or {"": document.value}).values(), ready.values(), strict=True
    ):
        _as_r_makes_it(written, frame)
    rds.dump(document, path, compression="gzip")


def _as_r_makes_it(frame: Any, source: pd.DataFrame) -> None:
    """pyreadr adds Stata's labels, makes text of dates and lists, and names rows that R only counts."""
    n_rows = len(source)
    for i, (name, cells) in enumerate(source.items()):
        if (isinstance(cells.dtype, np.dtype) and cells.dtype.kind == "M") or _holds_lists(cells):
            frame.values[i] = to_column_value(cells, None, f'The column "{name}"')
    frame.attributes = {
        "names": frame.attributes["names"],
        "class": rds.Character(["data.frame"]),
        "row.names": rds.Integer([rds.NA_INTEGER, -n_rows] if n_rows else []),
    }


def _holds_lists(cells: pd.Series) -> bool:
    return cells.dtype == object and any(isinstance(cell, list | np.ndarray) for cell in cells)


def _with_r_missing(frame: pd.DataFrame) -> pd.DataFrame:
    """pandas has NaN for a missing value of any type, where R has NA."""
    columns: dict[Any, Any] = {}
    for name, column in frame.items():
        if column.dtype.kind == "f":
            columns[name] = column.astype("Float64")
        elif column.dtype == object:
            cells = [None if is_na(cell) else cell for cell in column]
            columns[name] = pd.Series(cells, dtype=object)
        else:
            columns[name] = column
    return pd.DataFrame(columns)
