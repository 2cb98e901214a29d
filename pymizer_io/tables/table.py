"""A header over columns of raw cells, which remembers where each cell came from."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pymizer_io.errors import MizerError, warn
from pymizer_io.tables.cells import Row, as_text, is_blank, is_missing, is_number, shown, trimmed
from pymizer_io.tables.size import check_cells

Recogniser = Callable[[str], bool]
"""Says whether a cell's text is a name that the header is expected to hold."""

# What R, readr, pandas and people call the column of row names.
_UNNAMED = re.compile(r"|X(\.\d+)?|\.\.\.\d+|Unnamed: ?\d+|row[._ ]?names?|index|#", re.IGNORECASE)
HEADER_WITHIN = 100


@dataclass(frozen=True)
class Table:
    source: str
    header: list[str]
    columns: list[pd.Series]
    rows: list[int]
    header_row: int | None = None
    separator: str | None = None
    typed: bool = False
    """The columns come from a frame, and so have their types already."""

    def place(self, row: int | None = None) -> str:
        """Where a row is, given its position; without one, where the header is."""
        number = self.header_row if row is None else self.rows[row]
        return self.source if number is None else f"{self.source}, row {number}"

    def is_unnamed(self, column: int) -> bool:
        return bool(_UNNAMED.fullmatch(self.header[column]))

    def counts_rows(self, column: int) -> bool:
        """Whether the column could be row numbers: whole numbers, none repeated."""
        texts = [as_text(cell) for cell in self.columns[column]]
        return all(text.isdecimal() for text in texts) and len(set(texts)) == len(texts)

    def is_words(self, column: int) -> bool:
        """Whether the column has text and no number, as names and remarks do."""
        cells = self.columns[column]
        return not any(map(is_number, cells)) and not all(map(is_missing, cells))

    def without(self, *dropped: int) -> "Table":
        kept = [i for i in range(len(self.header)) if i not in dropped]
        return replace(self, header=[self.header[i] for i in kept], columns=[self.columns[i] for i in kept])


def from_frame(frame: pd.DataFrame, source: str) -> Table:
    """A frame as a table. An index that says more than 0, 1, 2, ... becomes the leading columns."""
    index = frame.index
    levels = [] if index.name is None and index.equals(pd.RangeIndex(len(frame))) else range(index.nlevels)
    levels = [level for level in levels if index.names[level] not in list(frame.columns)]
    header = [index.names[level] for level in levels] + list(frame.columns)
    columns = [pd.Series(index.get_level_values(level)) for level in levels]
    columns += [_quiet(frame.iloc[:, i].reset_index(drop=True)) for i in range(frame.shape[1])]
    names = [trimmed(as_text(name)) for name in header]
    return Table(source, names, columns, list(range(1, len(frame) + 1)), typed=True)


def _quiet(column: pd.Series) -> pd.Series:
    """R's NA, as other readers hand it on, is a signalling NaN, at which numpy warns."""
    return (
        column.mask(column.isna(), float("nan")) if column.dtype == "float64" and column.hasnans else column
    )


def from_rows(rows: Sequence[Row], source: str, recognise: Recogniser, separator: str | None = None) -> Table:
    """The table among a file's rows, without titles, comments, empty rows and empty margins."""
    rows = [row for row in rows if not all(map(is_blank, row[1]))]
    if not rows:
        raise MizerError(f"{source}: there is no table here, as it is empty.")
    at = _find_header(rows, recognise)
    header: list[Any]
    if at is None:
        header_row, header = None, []
        body = rows[next((i for i, row in enumerate(rows) if any(map(is_number, row[1]))), 0) :]
    else:
        (header_row, header), body = rows[at], rows[at + 1 :]
    body = [row for row in body if not _is_comment(row[1])]
    if not body:
        raise MizerError(f"{source}, row {header_row}: there are no rows of values below this header.")
    if separator and header:
        # R's write.table() leaves out the header's cell above the row names.
        if all(len(cells) == len(header) + 1 for _, cells in body) and _has_row_names(body):
            header = ["", *header]
        _check_lengths(body, header, source, separator)

    used = sorted({i for cells in (header, *(row[1] for row in body)) for i in _filled(cells)})
    check_cells(len(used) * len(body), source)
    names = [as_text(_cell(header, i)) for i in used]
    columns = [pd.Series([_cell(cells, i) for _, cells in body], dtype=object) for i in used]
    return Table(source, names, columns, [number for number, _ in body], header_row, separator)


def _cell(cells: list[Any], i: int) -> Any:
    return cells[i] if i < len(cells) else None


def _filled(cells: list[Any]) -> list[int]:
    return [i for i, cell in enumerate(cells) if not is_blank(cell)]


def _is_comment(cells: list[Any]) -> bool:
    return as_text(cells[0]).startswith("#") and not is_missing(cells[0]) and not any(map(is_number, cells))


def _has_row_names(body: Sequence[Row]) -> bool:
    return len({cells[0] for _, cells in body}) == len(body) and any(cells[-1] for _, cells in body)


def _find_header(rows: Sequence[Row], recognise: Recogniser) -> int | None:
    """The row with the most expected names, or failing those the fullest row of words."""
    fits: dict[int, tuple[int, int, bool]] = {}
    for at, (_, cells) in enumerate(rows[:HEADER_WITHIN]):
        texts = [as_text(cells[i]) for i in _filled(cells)]
        known = {text for text in texts if recognise(text)}
        n_values = sum(is_number(text) for text in texts) - sum(is_number(text) for text in known)
        below = rows[at + 1][1] if at + 1 < len(rows) else []
        is_title = not known and len(texts) == 1 and len(_filled(below)) > 2
        if n_values < max(len(known), 1) and not is_title:
            fits[at] = (len(known), len(texts), any(map(is_number, below)))
    return max(fits, key=fits.__getitem__, default=None)


def _check_lengths(body: Sequence[Row], header: list[Any], source: str, separator: str) -> None:
    """A separator too many or too few moves every later value under the wrong name."""
    named = _filled(header)[-1] + 1
    usual = min(len(cells) for _, cells in body)
    for number, cells in body:
        last = _filled(cells)[-1]
        if last >= len(header) or (last >= named and len(cells) > max(usual, len(header))):
            raise MizerError(
                f"{source}, row {number}: this row has {last + 1} cells but the header has {named}. "
                f"Put quotes around any cell that contains {shown(separator)}, or name the extra column."
            )
    if short := [(number, len(cells)) for number, cells in body if len(cells) < named]:
        others = f" (as do {len(short) - 1} more)" if len(short) > 1 else ""
        warn(
            f"{source}, row {short[0][0]}: this row ends early{others}, with {short[0][1]} of the header's "
            f"{named} cells. The last columns are taken as missing; check that no value has moved left."
        )
