"""The interaction matrix: predators in rows, prey in columns."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from pymizer_io.errors import MizerError, notice, quoted
from pymizer_io.tables.cells import as_text, is_blank, shown
from pymizer_io.tables.names import Names, first_repeat
from pymizer_io.tables.numbers import decimal_mark, numbers, refuse_negative
from pymizer_io.tables.sources import Options, Source, open_table
from pymizer_io.tables.table import Table

# The labels that R and pandas give to a matrix that has none.
_AUTOMATIC = re.compile(r"(?:[VX]|\.\.\.)?([0-9]{1,9})")


def read_interaction(
    source: Source | ArrayLike,
    species: Iterable[str],
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    name: str | None = None,
) -> pd.DataFrame:
    """Read an interaction matrix from a file, frame or array, as predator x prey in the order of `species`.

    Rows and columns are matched by name. If only one of them is labelled, the other is in the same order;
    if neither is, both are in the order of `species`. The keywords are those of `read_species_params`.
    """
    known = Names(species, "species")
    options = Options(encoding, separator, sheet, name)

    def recognise(text: str) -> bool:
        return known.find(text) is not None

    table = open_table(_as_source(source), "interaction", recognise, options)
    table, row_labels = _split_row_labels(table, known)
    prey = _matched(table.header, [table.place()] * len(table.header), known)
    predators = _matched(row_labels, [table.place(row) for row in range(len(row_labels))], known)
    _check_shape(table, known, predators, prey)
    predators, prey = predators or prey or known.names, prey or predators or known.names

    values = _values(table, decimal)
    if predators != known.names or prey != known.names:
        notice(
            f"{table.source}: its species are in another order than the model's, and were matched by name."
        )
    matrix = pd.DataFrame(values, index=predators, columns=prey).loc[known.names, known.names]
    return matrix.rename_axis(index="predator", columns="prey")


def _as_source(source: Any) -> Any:
    if isinstance(source, str | os.PathLike | Mapping):
        return source
    if isinstance(source, xr.DataArray) and source.ndim == 2:
        source = source.to_pandas()
    if isinstance(source, pd.DataFrame):
        transposed = (source.index.name, source.columns.name) == ("prey", "predator")
        return (source.T if transposed else source).rename_axis(index=[None] * source.index.nlevels)
    try:
        return pd.DataFrame(np.atleast_2d(source))
    except (TypeError, ValueError) as error:
        raise MizerError(
            f"The interaction matrix must have a row for each predator and a column for each prey ({error})."
        ) from error


def _split_row_labels(table: Table, known: Names) -> tuple[Table, list[str]]:
    """Take off the columns that hold row numbers, names or remarks, and return the rows' names."""
    worded = [i for i, text in enumerate(table.header) if not known.find(text) and table.is_words(i)]
    named = [i for i in worded if any(known.find(as_text(cell)) for cell in table.columns[i])]
    # A leading column of words that name no species is still meant as names, and is refused as such.
    named = named or [i for i in worded if i == 0]
    names = [as_text(cell) for cell in table.columns[named[0]]] if named else []
    empty = [
        i
        for i, text in enumerate(table.header)
        if text and not known.find(text) and not table.typed and all(map(is_blank, table.columns[i]))
    ]
    table, labels = table.without(*worded, *empty), names
    while len(table.columns) > 1 and not known.find(table.header[0]):
        texts = [as_text(cell) for cell in table.columns[0]]
        is_labelled = table.is_unnamed(0) and any(table.header)
        is_spare = len(table.columns) > len(known.names)
        if not (is_labelled or (is_spare and any(map(known.find, texts)))):
            break
        table, labels = table.without(0), names or texts
    return table, labels


def _matched(labels: Sequence[str], places: Sequence[str], known: Names) -> list[str]:
    """The species that the labels name; none if the labels only count."""
    if not any(labels) or (not all(map(known.find, labels)) and _only_count(labels)):
        return []
    names = [known.require(label, place) for label, place in zip(labels, places, strict=True)]
    if repeat := first_repeat(names):
        raise MizerError(f"{places[repeat[1]]}: species {shown(names[repeat[1]])} comes twice. Keep one.")
    return names


def _only_count(labels: Sequence[str]) -> bool:
    counts = [int(match[1]) for label in labels if (match := _AUTOMATIC.fullmatch(label))]
    return counts in (list(range(len(labels))), list(range(1, len(labels) + 1)))


def _check_shape(table: Table, known: Names, predators: Sequence[str], prey: Sequence[str]) -> None:
    for found, line in ((prey, "column"), (predators, "row")):
        if found and (absent := [name for name in known.names if name not in found]):
            raise MizerError(
                f"{table.source}: there is no {line} for {quoted(absent)}. Every species needs one."
            )
    n = len(known.names)
    if (len(table.rows), len(table.columns)) != (n, n) or not n:
        raise MizerError(
            f"{table.source}: it has {len(table.rows)} rows and {len(table.columns)} columns of values, "
            f"but there are {n} species. Give a row for each predator and a column for each prey."
        )


def _values(table: Table, decimal: str | None) -> np.ndarray:
    everything = range(len(table.columns))
    mark = decimal_mark(table, everything, decimal)
    values = np.column_stack([numbers(table, column, mark) for column in everything])
    for row, column in np.argwhere(np.isnan(values))[:1]:
        raise MizerError(
            f"{table.place(row)}: column {shown(table.header[column] or column + 1)} has no value. "
            "Write 0 where a predator does not meet a prey."
        )
    for column in everything:
        refuse_negative(table, column, values[:, column], "interaction")
    return values
