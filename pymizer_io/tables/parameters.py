"""Species tables and gear tables."""

import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.tables import columns, places
from pymizer_io.tables.cells import as_flag, as_text, is_missing, shown
from pymizer_io.tables.headers import Vocabulary, near_miss
from pymizer_io.tables.names import Names, first_repeat, loosely
from pymizer_io.tables.numbers import decimal_mark, numbers
from pymizer_io.tables.sources import Options, Source, open_table
from pymizer_io.tables.table import Table

_SPECIES = Vocabulary(columns.SPECIES)
_GEAR = Vocabulary(columns.GEAR)
_SUMMARY_ROWS = ("total", "totals", "sum", "grand_total", "average", "mean")
_SHORT_FLAGS = {"t": True, "f": False, "1": True, "0": False, "yes": True, "no": False}


def read_species_params(
    source: Source,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    name: str | None = None,
) -> pd.DataFrame:
    """Read a species table from a file or a frame, with mizer's column names and no defaults filled in.

    Parameters are floats, with NaN where they are missing; other columns are kept. The keywords settle what
    a file leaves open: the `encoding`, `separator` and `decimal` mark of text, the `sheet` of a workbook,
    and the `name` of a data frame in an R workspace.
    """
    table = open_table(source, "species", _SPECIES.recognises, Options(encoding, separator, sheet, name))
    if not table.rows:
        raise MizerError(f"{table.source}: it has no rows. Give one row for each species.")
    table = _with_mizer_names(table, _SPECIES, ["species"], source)
    frame = _converted(table, _SPECIES, decimal)
    _check_names(frame, table, ["species"])
    last = len(frame) - 1
    if not table.typed and last > 1 and loosely(frame["species"][last]) in _SUMMARY_ROWS:
        raise MizerError(
            f"{table.place(last)}: {shown(frame['species'][last])} looks like a summary of the rows above, "
            "not a species. Remove the row."
        )
    places.remember(frame, table.source, table.rows, ["species"])
    places.carry_over(source, frame)
    return frame


def read_gear_params(
    source: Source,
    species: Iterable[str] | None = None,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    name: str | None = None,
) -> pd.DataFrame:
    """Read a gear table, with a row for each pair of gear and species, from a file or a frame.

    Given `species`, each row must name one of them, and takes its spelling. The columns and the keywords
    are treated as by `read_species_params`.
    """
    table = open_table(source, "gear", _GEAR.recognises, Options(encoding, separator, sheet, name))
    if not table.rows and not table.header:
        return pd.DataFrame({"species": [], "gear": []}, dtype=object)  # a model without fishing
    table = _with_mizer_names(table, _GEAR, ["species", "gear"], source)
    frame = _converted(table, _GEAR, decimal)
    if species is not None and table.rows:
        known = Names(species, "species")
        frame["species"] = [
            known.require(text, table.place(row)) if isinstance(text, str) else text
            for row, text in enumerate(frame["species"])
        ]
    _check_names(frame, table, ["species", "gear"])
    unnamed = np.flatnonzero(frame["gear"].isna())
    if not table.typed and 0 < len(unnamed) < len(frame):
        warn(
            f"{table.place(int(unnamed[0]))}: no gear is named, so this species gets a gear of its own. "
            "If the gear of the row above was meant, repeat its name."
        )
    places.remember(frame, table.source, table.rows, ["species", "gear"])
    places.carry_over(source, frame)
    return frame


def _with_mizer_names(table: Table, vocabulary: Vocabulary, required: Sequence[str], source: Source) -> Table:
    table = _without_row_names(
        table, has_species=any(vocabulary.lookup(h) == "species" for h in table.header)
    )
    header = [text or f"column_{i + 1}" for i, text in enumerate(table.header)]
    for wanted in required:
        if wanted not in map(vocabulary.lookup, header):
            near = [text for text in header if wanted in text.lower() or near_miss(text, [wanted])]
            found = ", ".join(map(shown, header[:12])) if any(table.header) else "not named"
            way_out = f"Did you mean {shown(near[0])} to be it?" if near else f"The columns are {found}."
            raise MizerError(f'{table.place()}: there is no column "{wanted}". {way_out}')
    vetted = places.earlier_reading(source).get("columns", ())
    return replace(table, header=vocabulary.rename(header, table.place(), vetted))


def _without_row_names(table: Table, has_species: bool) -> Table:
    """Drop leading row numbers and row names; the names are the species if no column says so."""
    while table.header and table.is_unnamed(0) and (table.header_row or table.typed):
        counts = table.counts_rows(0)
        if not has_species and not counts:
            return replace(table, header=["species", *table.header[1:]])
        if table.header[0] and not counts:
            break
        table = table.without(0)
    return table


def _converted(table: Table, vocabulary: Vocabulary, decimal: str | None) -> pd.DataFrame:
    numeric = [
        i
        for i, name in enumerate(table.header)
        if name in vocabulary.known and name not in columns.TEXT + columns.FLAGS + columns.LISTS
    ]
    mark = decimal_mark(table, numeric, decimal)
    converted: dict[str, Any] = {}
    for i, name in enumerate(table.header):
        if i in numeric:
            converted[name] = numbers(table, i, mark)
        elif name in columns.FLAGS:
            converted[name] = _flags(table, i)
        elif name in columns.TEXT:
            converted[name] = _texts(table.columns[i], literal=table.typed and name in ("species", "gear"))
        else:
            converted[name] = table.columns[i] if table.typed else _inferred(table, i, numeric, decimal)
    return pd.DataFrame(converted)


def _texts(cells: pd.Series, literal: bool = False) -> pd.Series:
    """With `literal`, "NA" is a name: a frame has its own mark for a missing value."""

    def is_absent(cell: Any) -> bool:
        return not cell.strip() if literal and isinstance(cell, str) else is_missing(cell)

    texts = [np.nan if is_absent(cell) else as_text(cell) for cell in cells]
    return pd.Series(texts, dtype=None if any(isinstance(text, str) for text in texts) else object)


def _flags(table: Table, column: int) -> pd.Series:
    flags: list[object] = []
    for row, cell in enumerate(table.columns[column]):
        flag = np.nan if is_missing(cell) else _SHORT_FLAGS.get(as_text(cell).lower(), as_flag(cell))
        if flag is None:
            raise MizerError(
                f'{table.place(row)}: {shown(cell)} in column "{table.header[column]}" is not TRUE or FALSE.'
            )
        flags.append(flag)
    return pd.Series(flags)


def _inferred(table: Table, column: int, numeric: Sequence[int], decimal: str | None) -> Any:
    """A column of the user's own: numbers or flags if every cell is one, and otherwise text."""
    with suppress(MizerError):
        return numbers(table, column, decimal_mark(table, [*numeric, column], decimal))
    if all(is_missing(cell) or as_flag(cell) is not None for cell in table.columns[column]):
        return _flags(table, column)
    return _texts(table.columns[column])


def _check_names(frame: pd.DataFrame, table: Table, keys: Sequence[str]) -> None:
    for row in np.flatnonzero(frame["species"].isna())[:1]:
        raise MizerError(f"{table.place(int(row))}: the species has no name. Name it, or remove the row.")
    labels = list(frame[list(keys)].fillna("").itertuples(index=False, name=None))
    if repeat := first_repeat(labels):
        what = " with ".join(
            f"{key} {shown(text)}" for key, text in zip(keys, labels[repeat[1]], strict=True)
        )
        raise MizerError(f"{table.place(repeat[1])}: {what} is in row {table.rows[repeat[0]]} too. Keep one.")
    for key in ("species", "gear"):
        if key in frame:
            _check_spelling(frame[key].dropna().drop_duplicates(), key, table)


def _check_spelling(names: pd.Series, what: str, table: Table) -> None:
    rows, texts = list(names.index), list(names)
    for row, text in zip(rows, texts, strict=True):
        if not table.typed and any(unicodedata.category(letter) == "Cc" for letter in text):
            raise MizerError(
                f"{table.place(row)}: the {what} name {shown(text)} holds a line break or another control "
                "character. Retype it, and check the row for a stray quote."
            )
    if repeat := first_repeat([unicodedata.normalize("NFKC", text).casefold().strip(" .") for text in texts]):
        warn(
            f"{table.place(rows[repeat[1]])}: the {what} names {quoted(texts[i] for i in repeat)} are taken "
            "as different. If they are the same, spell them alike."
        )
