"""Writing tidy tables as CSV, TSV, Excel or R data frames, so that text stays text."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.atomic import replacing
from pymizer_io.errors import MizerError, quoted
from pymizer_io.paths import PathLike, require_path
from pymizer_io.tables import excel, rdata
from pymizer_io.tables.cells import FORMULA_STARTS

Tabular: TypeAlias = pd.DataFrame | pd.Series | xr.DataArray | xr.Dataset

SUFFIXES = (".csv", ".tsv", ".xlsx", ".rds", ".rdata", ".rda")


def write_table(table: Tabular | Mapping[str, Tabular], path: PathLike) -> None:
    """Write a frame or a labelled array as a tidy table: .csv, .tsv, .xlsx, .rds or .RData.

    An array gets a column for each dimension and one for its values. A mapping of several tables becomes the
    sheets of a workbook or the data frames of a workspace. No spreadsheet will run a name as a formula: in
    CSV and TSV, text that starts with =, +, - or @ gets a leading apostrophe, which the readers take off.
    """
    suffix = require_path(path, 'Give a path, such as "table.csv".').suffix.lower()
    target = str(path)
    if suffix not in SUFFIXES:
        raise MizerError(
            f"{path}: the name must end in .csv, .tsv, .xlsx, .rds or .RData, to give the format."
        )
    several = isinstance(table, Mapping) and not isinstance(table, xr.Dataset)
    tables: Any = table if several else {Path(path).stem: table}
    frames = {str(name): tidy(each) for name, each in tables.items()}
    if not frames:
        raise MizerError(f"{path}: there is no table to write.")
    if len(frames) > 1 and suffix in (".csv", ".tsv", ".rds"):
        raise MizerError(f"{path}: this format holds one table, not {quoted(frames)}. Write .xlsx or .RData.")
    with replacing(path) as temporary:
        if suffix == ".xlsx":
            excel.write_sheets(frames, temporary, target)
        elif suffix in (".csv", ".tsv"):
            _write_text(*frames.values(), path=temporary, separator="," if suffix == ".csv" else "\t")
        else:
            rdata.write_frames(frames, temporary, target, workspace=suffix != ".rds")


def tidy(table: Tabular) -> pd.DataFrame:
    """A frame whose labels are all in columns."""
    if isinstance(table, xr.DataArray):
        table = table.to_dataset(name="value" if table.name in (None, *table.coords) else table.name)
    if isinstance(table, xr.Dataset):
        table = (
            table.to_dataframe() if table.dims else table.expand_dims("row").to_dataframe().rename_axis(None)
        )
    if isinstance(table, pd.Series):
        table = table.to_frame("value" if table.name is None else table.name)
    if not isinstance(table, pd.DataFrame):
        raise MizerError(f"A table must be a pandas frame or an xarray object, not {type(table).__name__}.")
    index = table.index
    if index.names == [None]:
        only_counts = index.equals(pd.RangeIndex(len(table))) or "species" in table.columns
        table = table.reset_index(drop=only_counts, allow_duplicates=True)
    else:
        table = table.reset_index(drop=set(index.names) <= set(table.columns), allow_duplicates=True)
    table = table.set_axis([str(name) for name in table.columns], axis="columns")
    if table.columns.has_duplicates:
        raise MizerError(
            f"The table has several columns named {quoted(table.columns[table.columns.duplicated()])}."
        )
    return table


def _write_text(frame: pd.DataFrame, *, path: Path, separator: str) -> None:
    inert = pd.DataFrame({_inert(name): _for_text(column) for name, column in frame.items()})
    inert.to_csv(path, sep=separator, index=False, lineterminator="\r\n", compression=None, errors="replace")


def _for_text(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "fiu":
        return column
    return pd.Series([_inert(value) for value in column], dtype=object)


def _inert(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"  # as R and spreadsheets read them
    if isinstance(value, str) and (
        value.startswith(FORMULA_STARTS) or value.lstrip().startswith(FORMULA_STARTS)
    ):
        return f"'{value}"
    return value
