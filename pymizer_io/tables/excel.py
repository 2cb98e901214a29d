"""Excel workbooks to rows of cells, and frames to workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.arguments import is_na
from pymizer_io.errors import MizerError, import_extra
from pymizer_io.tables.cells import Row, trimmed
from pymizer_io.tables.size import check_cells, check_size

_MOST_ROWS = 1_048_576
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class UnsavedFormula(str):
    """A formula that the workbook holds without its result. Read as empty, it would become a default."""


def read_sheets(data: bytes, source: str) -> dict[str, list[Row]]:
    """The rows of each sheet, with the values that its formulas had when it was saved."""
    openpyxl = import_extra("openpyxl", "tables", f"{source}: reading an Excel workbook")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl reports each style and extension that it skips
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved, keep_links=False)
                for saved in (True, False)
            )
            return {sheet.title: _rows(sheet, formulas[sheet.title], source) for sheet in values.worksheets}
    except MizerError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
        raise MizerError(
            f"{source}: this is not a readable Excel workbook ({error}). Save it again as .xlsx or CSV."
        ) from error


def _rows(values: Any, formulas: Any, source: str) -> list[Row]:
    values.reset_dimensions()  # the size that a sheet declares is often wrong
    formulas.reset_dimensions()
    rows: list[Row] = []
    n_cells = 0
    for number, (saved, typed) in enumerate(zip(values.rows, formulas.rows, strict=True), start=1):
        if number > _MOST_ROWS:
            raise ValueError("it has more rows than Excel allows")
        n_cells += len(saved)
        check_cells(n_cells, source)
        if saved:
            rows.append((number, [_value(*pair) for pair in zip(saved, typed, strict=True)]))
    return rows


def _value(saved: Any, typed: Any) -> Any:
    # A formula whose result is empty text has the type "str".
    if saved.value is None and typed.data_type == "f" and saved.data_type not in ("s", "str"):
        return UnsavedFormula(typed.value)
    return trimmed(saved.value) if isinstance(saved.value, str) else saved.value


def write_sheets(frames: Mapping[str, pd.DataFrame], path: Path, target: str) -> None:
    """Write a sheet for each frame to `path`; `target` is the file's name for messages."""
    openpyxl = import_extra("openpyxl", "tables", f"{target}: writing an Excel workbook")
    for name, frame in frames.items():
        if len(frame) >= _MOST_ROWS:
            raise MizerError(
                f'{target}: "{name}" has {len(frame):,} rows, more than fit on an Excel sheet. '
                "Write .csv or .rds instead."
            )
    workbook = openpyxl.Workbook(write_only=True)
    try:
        for name, frame in frames.items():
            sheet = workbook.create_sheet(re.sub(r"[^\w .-]", "_", name)[:31] or "table")
            sheet.freeze_panes = "A2"
            for row in chain([frame.columns], frame.itertuples(index=False, name=None)):
                sheet.append([_cell(openpyxl, sheet, value) for value in row])
        # An archive that fails on disk complains again, with a traceback, when it is collected.
        workbook.save(archive := io.BytesIO())
    except BaseException as error:
        _abandon(workbook)
        if type(error).__name__ == "SerialisationError":  # lxml's name for a write that failed
            raise OSError(f"{error}, in the folder for temporary files") from error
        raise
    path.write_bytes(archive.getbuffer())


def _abandon(workbook: Any) -> None:
    """Close the temporary file of each sheet, which would otherwise fail aloud when it is collected."""
    for sheet in workbook.worksheets:
        for _ in range(2):  # its rows and the sheet around them may each fail once
            with suppress(Exception):
                sheet.close()


def _cell(openpyxl: Any, sheet: Any, value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if is_na(value):
        return None
    if isinstance(value, bool | int):
        return value
    if isinstance(value, float) and np.isfinite(value):
        # Left to itself, openpyxl rounds to 16 digits.
        text, kind = repr(value), "n"
    else:
        text, kind = _NOT_IN_XML.sub("\ufffd", str(value)), "s"
    cell = openpyxl.cell.WriteOnlyCell(sheet, text)
    cell.data_type = kind  # openpyxl takes a leading "=" for a formula
    return cell
