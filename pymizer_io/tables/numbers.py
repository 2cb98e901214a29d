"""Columns of cells to floats, with the decimal mark that the table as a whole shows."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pymizer_io.errors import MizerError
from pymizer_io.tables.cells import as_number, shown
from pymizer_io.tables.table import Table

_Cell = tuple[int, str]
_MARK_NAMES = {".": "point", ",": "comma"}


def decimal_mark(table: Table, columns: Sequence[int], declared: str | None) -> str:
    """The decimal mark of these columns. 1.5 and 0,125 show theirs; 1,250 and 1.250 do not."""
    if declared is not None:
        if declared not in _MARK_NAMES:
            raise MizerError(f'{table.source}: decimal must be "." or ",", not {shown(declared)}.')
        return declared
    shows: dict[str, _Cell] = {}
    unclear: dict[str, _Cell] = {}
    groups_thousands = False
    for row, cell in _cells_with_marks(table, columns):
        marks = [mark for mark in ".," if as_number(cell, mark) is not None]
        if len(marks) == 1:
            shows.setdefault(marks[0], (row, cell))
            groups_thousands |= _other(marks[0]) in cell
        elif marks:
            unclear.setdefault("." if "." in cell else ",", (row, cell))

    if len(shows) == 2:
        (row, point), (other_row, comma) = shows["."], shows[","]
        raise MizerError(
            f"{table.place(other_row)}: {shown(comma)} has a decimal comma, but {shown(point)} in row "
            f"{table.rows[row]} has a decimal point. Use one decimal mark throughout."
        )
    mark = next(iter(shows), ".")
    # Spreadsheets write "40,000" in comma-separated files, and semicolons where the decimal mark is a comma.
    if shows and (groups_thousands or (mark == "." and table.separator == ",")):
        return mark
    doubt = unclear.get(_other(mark)) or (unclear.get(".") if table.separator == ";" and not shows else None)
    if doubt:
        row, cell = doubt
        small, large = sorted(as_number(cell, each) or 0 for each in ".,")[:: -1 if "-" in cell[:1] else 1]
        raise MizerError(
            f"{table.place(row)}: {shown(cell)} could mean {small:g} or {large:g}. "
            'Say which is the decimal mark, with decimal="." or decimal=",".'
        )
    return mark


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _cells_with_marks(table: Table, columns: Sequence[int]) -> list[_Cell]:
    return [
        (row, cell)
        for column in columns
        if not _holds_numbers(table.columns[column])
        for row, cell in enumerate(table.columns[column])
        if isinstance(cell, str) and ("." in cell or "," in cell)
    ]


def _holds_numbers(column: pd.Series) -> bool:
    return column.dtype.kind in "fiu"


def numbers(table: Table, column: int, decimal: str) -> NDArray[np.float64]:
    """A column as floats, with NaN for what is missing."""
    cells = table.columns[column]
    if _holds_numbers(cells):
        return cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
    values = [as_number(cell, decimal) for cell in cells]
    if None in values:
        row = values.index(None)
        name = shown(table.header[column]) if table.header[column] else column + 1
        way_out = (
            f"The decimal mark in use is the {_MARK_NAMES[decimal]}."
            if as_number(cells[row], _other(decimal)) is not None
            else "Give a time in years, such as 1990.5, and not as a date."
            if isinstance(cells[row], date)
            else "Correct it, or remove the row if it holds units or notes."
        )
        raise MizerError(
            f"{table.place(row)}: {shown(cells[row])} in column {name} is not a number. {way_out}"
        )
    return np.array(values, dtype=float)


def refuse_negative(table: Table, column: int, values: NDArray[np.float64], what: str) -> None:
    """Refuse a negative or infinite value in a column of efforts or interactions."""
    for row in np.flatnonzero((values < 0) | np.isinf(values))[:1]:
        raise MizerError(
            f"{table.place(int(row))}: the {what} in column {shown(table.header[column] or column + 1)} is "
            f"{values[row]:g}. It must be a finite number, zero or more."
        )
