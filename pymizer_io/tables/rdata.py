"""Plain R data frames, in .rds files and workspaces, through pyreadr.

pyreadr gives up on a workspace that also holds a model or a list, and its parser is C without our limits. So
our own codec opens the file, and hands pyreadr just the checked columns of the one frame that is wanted.
"""

import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io import rds
from pymizer_io.arguments import is_na
from pymizer_io.errors import MizerError, import_extra, warn

_PLAIN = rds.Double | rds.Integer | rds.Logical | rds.Character


def list_tables(data: bytes, source: str) -> dict[str, Any]:
    """The data frames and matrices in an R file, by name. The one value of an .rds file is named ""."""
    document = rds.loads(data, source)
    objects = document.objects if document.objects is not None else {"": document.value}
    for name, value in list(objects.items()):
        if isinstance(value, rds.List) and not value.classes and value.names:
            inner = zip(value.names, value.values, strict=False)
            objects = objects | {f"{name}${key}".lstrip("$"): item for key, item in inner if key}
    return {name: value for name, value in objects.items() if _is_frame(value) or _shape(value)}


def _is_frame(value: Any) -> bool:
    return isinstance(value, rds.List) and "data.frame" in value.classes


def _shape(value: Any) -> list[int]:
    """A numeric matrix's numbers of rows and columns; nothing for any other value."""
    dim = value.attributes.get("dim") if isinstance(value, rds.Double | rds.Integer) else None
    shape = dim.values.tolist() if isinstance(dim, rds.Integer) else []
    return shape if len(shape) == 2 and min(shape) > 0 and shape[0] * shape[1] == len(value.values) else []


def to_frame(value: Any, source: str) -> pd.DataFrame:
    """One of `list_tables` as a frame, indexed by its row names."""
    return _from_data_frame(value, source) if _is_frame(value) else _from_matrix(value)


def _from_matrix(value: Any) -> pd.DataFrame:
    frame = pd.DataFrame(np.where(value.is_na(), np.nan, value.values).reshape(_shape(value), order="F"))
    dimnames = value.attributes.get("dimnames")
    if isinstance(dimnames, rds.List) and len(dimnames.values) == 2:
        frame.index = _labels(dimnames.values[0], len(frame.index))
        frame.columns = _labels(dimnames.values[1], len(frame.columns))
        if dimnames.names in (["prey", "predator"], ["gear", "time"]):
            return frame.T
    return frame


def _labels(names: Any, count: int) -> pd.Index:
    """Row or column names; where there are none, 1, 2, ... as R counts."""
    if isinstance(names, _PLAIN) and len(names.values) == count and rds.NA_INTEGER not in names.values:
        return pd.Index(list(names.values))
    return pd.RangeIndex(1, count + 1)


def _from_data_frame(value: Any, source: str) -> pd.DataFrame:
    pyreadr = import_extra("pyreadr", "tables", f"{source}: reading an R data frame")
    if len(value.names or ()) != len(value.values):
        raise MizerError(f"{source}: the data frame is damaged, as its columns and their names do not match.")
    names, columns = [], []
    for name, column in zip(value.names or (), value.values, strict=True):
        if isinstance(column, _PLAIN) and "dim" not in column.attributes:
            names.append(name or "")
            columns.append(_bare(column, f'{source}, column "{name}"'))
        else:
            warn(
                f'{source}: column "{name}" is left out, as it holds a list or a matrix and not plain values.'
            )
    lengths = {len(column.values) for column in columns}
    if len(lengths) > 1:
        raise MizerError(f"{source}: the data frame is damaged, as its columns differ in length.")
    n_rows = max(lengths, default=0)
    if n_rows == 0:
        return pd.DataFrame(columns=names)
    attributes = {
        "names": rds.Character([f"V{i}" for i in range(len(names))]),
        "class": rds.Character(["data.frame"]),
        "row.names": rds.Integer([rds.NA_INTEGER, -n_rows]),
    }
    try:
        frame = pyreadr.read_r(io.BytesIO(rds.dumps(rds.List(columns, attributes), version=2)))[None]
    except (pyreadr.PyreadrError, pyreadr.LibrdataError, ValueError) as error:
        raise MizerError(f"{source}: the data frame cannot be read ({error}). Save it as CSV.") from error
    return frame.set_axis(names, axis="columns").set_axis(_labels(value.attributes.get("row.names"), n_rows))


def _bare(column: Any, place: str) -> Any:
    """A column without attributes: a factor as its labels, and text as UTF-8 whatever it was saved in."""
    if isinstance(column, rds.Character):
        return rds.Character([text and text.encode(errors="replace").decode() for text in column.values])
    if {"Date", "POSIXct"} & set(column.classes):
        # Counted from 1970, a date must not pass for a time in years.
        unit = "days" if "Date" in column.classes else "seconds"
        return rds.Character([f"{count} {unit} since 1970" for count in column.values])
    if "factor" not in column.classes:
        return type(column)(column.values)
    levels = column.attributes.get("levels")
    labels = dict(enumerate(levels.values, 1)) if isinstance(levels, rds.Character) else {}
    if not set(column.values) <= {*labels, rds.NA_INTEGER}:
        raise MizerError(f"{place}: the factor is damaged, as it has codes without a level.")
    return _bare(rds.Character([labels.get(code) for code in column.values]), place)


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
    for written in (document.objects or {"": document.value}).values():
        _as_r_makes_it(written)
    rds.dump(document, path, compression="gzip")


def _as_r_makes_it(frame: Any) -> None:
    """pyreadr adds Stata's labels, and names the rows "1", "2", ... where R only counts them."""
    n_rows = len(frame.values[0].values) if frame.values else 0
    frame.attributes = {
        "names": frame.attributes["names"],
        "class": rds.Character(["data.frame"]),
        "row.names": rds.Integer([rds.NA_INTEGER, -n_rows] if n_rows else []),
    }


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
