"""Observed yield, biomass, spawning stock or numbers: by species along the top or down the side."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.errors import MizerError, notice, quoted, suggestion
from pymizer_io.fitting.units import header_and_unit
from pymizer_io.tables.cells import as_number, as_text, is_missing, is_number, shown
from pymizer_io.tables.names import Names, first_repeat, loosely
from pymizer_io.tables.numbers import decimal_mark, numbers, refuse_negative
from pymizer_io.tables.sources import Options, open_table
from pymizer_io.tables.table import Table

# The names of each quantity, in the `observed` of a fit and at the top of a column.
QUANTITIES = {
    "yield": ("yield", "yield_gear", "catch", "catches", "landings"),
    "biomass": ("biomass", "total_biomass", "tsb"),
    "ssb": ("ssb", "spawning_stock_biomass"),
    "abundance": ("abundance", "number", "numbers", "n"),
}
_ROLES = {
    "time": ("time", "year", "years", "yr", "period"),
    "start": ("start", "from", "first_year"),
    "end": ("end", "to", "last_year"),
    "species": ("species", "sp", "stock"),
    "gear": ("gear", "fleet"),
    "unit": ("unit", "units"),
    "weight": ("weight", "weights"),
    "cutoff": ("cutoff", "cut_off", "min_w"),
    "value": ("value", "observed", "freq"),  # R's melt() and as.data.frame.table() make two of these
}
_PERIOD = re.compile(r"X?([0-9]+)\s*(?:[-–:]|to)\s*([0-9]+)")
_YEAR = re.compile(r"X?([12][0-9]{3})")  # R puts the X before a header that starts with a digit
_MELTED = re.compile(
    r"Var[0-9]|dim_[0-9]|level_[0-9]|variable"
)  # what R and pandas call an axis with no name


def quantity_named(name: Any, what: str = "observed") -> str:
    for quantity, names in QUANTITIES.items():
        if loosely(str(name)) in names:
            return quantity
    raise MizerError(f'{what}: there is no quantity "{name}". {suggestion(name, QUANTITIES)}')


def read_observations(
    source: Any,
    quantity: str,
    params: Any,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    name: str | None = None,
) -> pd.DataFrame:
    """Read the observed "yield", "biomass", "ssb" or "abundance" of a model's species, one to a row.

    `source` is a path, a frame, a DataArray, or a mapping from species to averages. A table has a column
    for each species, or a column `species` and then one of values or one for each year. The result has
    `species`, `gear`, `start` and `end` (in years), `value`, `unit`, `weight` and `cutoff` (in g), and no
    row for a gap. The keywords are those of `read_species_params`.
    """
    quantity, species = quantity_named(quantity), Names(params.species, "species")
    own = QUANTITIES[quantity]
    roles = _ROLES | {
        "value": (*own, *(f"{word}_observed" for word in own), *_ROLES["value"]),
        "cutoff": (*_ROLES["cutoff"], *(f"{word}_cutoff" for word in own)),
    }

    def recognise(text: str) -> bool:
        word = header_and_unit(text)[0]
        return bool(species.find(word)) or any(loosely(word) in words for words in roles.values())

    def recognise_years(text: str) -> bool:
        return bool(_YEAR.fullmatch(text) or _PERIOD.fullmatch(text))

    source, options = _as_table(source), Options(encoding, separator, sheet, name)
    table = open_table(source, quantity, recognise, options)
    if not table.typed and (not any(table.header) or species.find(table.header[0])):
        # A row of years looks like values, so it is taken for the header only with species down the side.
        across = open_table(source, quantity, recognise_years, options)
        table = across if _has_species(across, 0, species) and not species.find(across.header[0]) else table
    found, rest = _roles(table, roles, species)
    columns = _value_columns(table, found, rest, species, quantity)
    numeric = [*columns, *(found[role] for role in found if role not in ("species", "gear", "unit"))]
    mark = decimal_mark(table, numeric, decimal)
    shared = _shared(table, found, mark, species, Names(params.gears, "gear"))
    pieces = []
    for column, said_above in columns.items():
        values = numbers(table, column, mark)
        refuse_negative(table, column, values, f"{quantity} (for a gap, write NA or nothing)")
        pieces.append(pd.DataFrame(shared | said_above | {"value": values})[~np.isnan(values)])
    frame = pd.concat(pieces)
    keys = frame[["species", "gear", "start", "end", "cutoff"]].fillna(-1).to_numpy().tolist()
    if repeat := first_repeat(list(map(tuple, keys))):
        first, second = frame.index[list(repeat)]
        raise MizerError(
            f"{table.place(second)}: the {quantity} of {shown(keys[repeat[0]][0])} is given twice for the "
            f"same time, also in row {table.rows[first]}. Keep one, or tell them apart by time or gear."
        )
    order = ["species", "gear", "start", "end", "value", "unit", "weight", "cutoff"]
    return frame[order].reset_index(drop=True)


def _as_table(source: Any) -> Any:
    if isinstance(source, xr.DataArray):
        source = source.expand_dims([dim for dim in ("time", "species", "gear") if _is_chosen(source, dim)])
        if unlabelled := [dim for dim in source.dims if dim not in source.indexes]:
            raise MizerError(f"The observations have no labels along {quoted(unlabelled)}. Give coordinates.")
        if "species" not in source.dims and source.ndim in (1, 2):
            return _as_table(source.to_pandas())
        return source.reset_coords(drop=True).to_dataframe("value").reset_index()
    if isinstance(source, Mapping) and not any(map(np.ndim, source.values())) and "species" not in source:
        source = pd.Series(source)
    if isinstance(source, pd.Series):  # over species, or over time and named for its species
        over_time = source.index.dtype.kind in "fiu" and source.index.name != "species"
        if over_time or source.index.nlevels > 1:
            return source.to_frame(source.name if over_time else "value")
        return pd.DataFrame({"species": source.index, "value": source.to_numpy()})
    return source


def _is_chosen(array: xr.DataArray, dim: str) -> bool:
    return dim in array.coords and not array[dim].ndim


def _has_species(table: Table, column: int, species: Names) -> bool:
    return any(species.find(as_text(cell)) for cell in table.columns[column])


def _roles(table: Table, roles: Mapping[str, Any], species: Names) -> tuple[dict[str, int], list[int]]:
    """The column that has each role, and the named columns that have none."""
    found: dict[str, int] = {}
    rest, unnamed = [], []
    for column, text in enumerate(table.header):
        word = loosely(header_and_unit(text)[0])
        role = next((role for role, words in roles.items() if word in words), None)
        if text in species.names or not (role or table.is_unnamed(column) or _MELTED.fullmatch(text)):
            rest.append(column)
        elif role is None:
            unnamed.append(column)
        elif found.setdefault(role, column) != column:
            raise MizerError(
                f"{table.place()}: both {shown(table.header[found[role]])} and {shown(text)} could be the "
                f"column of {role}s. Keep one."
            )
    if ("start" in found) != ("end" in found) or {"start", "time"} <= set(found):
        raise MizerError(f'{table.place()}: give either a column of times, or both "start" and "end".')
    timed = "time" in found or "start" in found
    across = any(species.find(header_and_unit(table.header[column])[0]) for column in rest)
    if "species" not in found and not across:
        for column in [each for each in unnamed[::-1] + rest if _has_species(table, each, species)][:1]:
            found["species"], rest = column, [each for each in rest if each != column]
    # R and pandas leave the times unnamed, but row numbers too.
    for column in (column for column in unnamed if not timed and column != found.get("species")):
        texts = [as_text(cell) for cell in table.columns[column]]
        if all(map(_YEAR.fullmatch, texts)) if "species" in found else texts not in (["0"], ["1"]):
            found["time"] = column
    return found, rest


def _value_columns(
    table: Table, found: dict[str, int], rest: list[int], species: Names, quantity: str
) -> dict[int, dict[str, Any]]:
    """The columns of values, each with what its header says of them."""
    titles = {column: header_and_unit(text) for column, text in enumerate(table.header)}
    with_numbers = [column for column in rest if not table.is_words(column)]
    columns: dict[int, dict[str, Any]]
    if "species" not in found:
        if not any(species.find(titles[column][0]) for column in rest):
            raise MizerError(
                f"{table.place()}: no species of the model ({quoted(species.names, most=4)}) heads a column, "
                'and there is no column "species". Give one or the other.'
            )
        columns = {
            column: {"species": species.find(table.header[column]) or species.require(text, table.place())}
            for column, (text, _) in titles.items()
            if column in with_numbers or (column in rest and species.find(text))
        }
    elif "value" in found:
        columns = {found["value"]: {}}
    elif years := {i: span for i in rest if (span := _span(table.header[i], "."))}:
        columns = {column: {"start": start, "end": end} for column, (start, end) in years.items()}
    elif len(with_numbers) == 1 and not _names_a_quantity(titles[with_numbers[0]][0]):
        columns = {with_numbers[0]: {}}
        notice(f"{table.source}: column {shown(table.header[with_numbers[0]])} is read as the {quantity}.")
    else:
        raise MizerError(f'{table.place()}: no column holds the {quantity}. Name it "{quantity}" or "value".')
    if unread := [table.header[column] for column in rest if column not in columns]:
        notice(f"{table.source}: for the {quantity}, {quoted(unread, most=6)} is not read.")
    for column, said in columns.items():
        if titles[column][1] and table.header[column] not in species.names and "unit" not in found:
            said["unit"] = titles[column][1]
    return columns


def _names_a_quantity(text: str) -> bool:
    return any(loosely(text).removesuffix("_observed") in names for names in QUANTITIES.values())


def _span(cell: Any, mark: str) -> tuple[float, float] | None:
    """One time or a period, such as 1985-1995, as its first and last time. NaN for a gap."""
    if period := _PERIOD.fullmatch(as_text(cell)):
        return float(period[1]), float(period[2])
    time = as_number(year[1] if (year := _YEAR.fullmatch(as_text(cell))) else cell, mark)
    return None if time is None or np.isinf(time) else (time, time)


def _times(table: Table, found: dict[str, int], mark: str) -> tuple[Any, Any]:
    if "start" in found:
        spans = np.column_stack([numbers(table, found[role], mark) for role in ("start", "end")])
        wrong = np.isnan(spans[:, 0]) != np.isnan(spans[:, 1])
    elif "time" in found:
        spans = np.array([_span(cell, mark) or (np.nan, np.nan) for cell in table.columns[found["time"]]])
        wrong = np.isnan(spans[:, 0])
    else:
        return np.nan, np.nan
    for row in np.flatnonzero(wrong | (spans[:, 1] < spans[:, 0]))[:1].tolist():
        cell = table.columns[found.get("time", found.get("end", 0))][row]
        raise MizerError(
            f"{table.place(row)}: {shown(cell)} is no time in years, such as 1990 or 1990.5, nor a period, "
            "such as 1985-1995. Correct it, or remove the row."
        )
    return spans[:, 0], spans[:, 1]


def _shared(table: Table, found: dict[str, int], mark: str, species: Names, gears: Names) -> dict[str, Any]:
    """What each row says of all its values."""
    shared: dict[str, Any] = {"gear": "", "unit": "", "weight": 1.0, "cutoff": np.nan}
    shared["start"], shared["end"] = _times(table, found, mark)
    if "species" not in found and not {"time", "start", "gear"} & set(found) and len(table.rows) > 1:
        if not table.typed or not all(map(is_number, table.columns[0].dropna())):
            raise MizerError(f'{table.place()}: there is no column of times. Add one named "time" or "year".')
        shared["start"] = shared["end"] = np.arange(len(table.rows), dtype=float)  # a frame's own index
    for role, known in (("species", species), ("gear", gears), ("unit", None)):
        if role in found:
            shared[role] = [
                ("" if is_missing(cell) else as_text(cell))
                if known is None or (role == "gear" and is_missing(cell))
                else known.require(as_text(cell), table.place(row))
                for row, cell in enumerate(table.columns[found[role]])
            ]
    for role in ("weight", "cutoff"):
        if role in found:
            values = numbers(table, found[role], mark)
            refuse_negative(table, found[role], values, role)
            shared[role] = np.where(np.isnan(values), shared[role], values)
    if "weight" in found and not table.typed:
        notice(f"{table.source}: column {shown(table.header[found['weight']])} weights the rows in a fit.")
    return shared
