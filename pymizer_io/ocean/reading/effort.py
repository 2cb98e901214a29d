"""Fishing effort as FishMIP serves it: a table of fleets, or maps.

The table's columns are in Fish-MIP/FishMIP2.0_TrackA_ISIMIP3a 43648e1, README.md, Tables 7 and 8. Regional
downloads spell them in snake case, and drop rows of no effort (Fish-MIP/FishMIP_Input_Explorer 40f0467,
scripts/prep_effort_catch_data_download.R).
"""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.arguments import numbers, positive
from pymizer_io.errors import MizerError, listed, notice, quoted, suggestion, warn
from pymizer_io.ocean.reading.extract import extract
from pymizer_io.ocean.reading.field import open_field
from pymizer_io.ocean.reading.horizontal.places import Place
from pymizer_io.ocean.reading.names import all_variables, existing
from pymizer_io.ocean.reading.readers import Opened, reading_options
from pymizer_io.ocean.reading.source import File, Files, attribute
from pymizer_io.ocean.reading.tables import open_large_table
from pymizer_io.paths import PathLike, require_path
from pymizer_io.tables import numbers as columns
from pymizer_io.tables.cells import as_text, is_missing
from pymizer_io.tables.table import Table

_KNOWN = ("year", "nomactive", "sector", "gear", "fgroup", "saup", "lme", "region", "phase")
_SECTORS = {"i": "industrial", "a": "artisanal"}  # as the protocol abbreviates them


def read_fishmip_effort(
    table: PathLike | pd.DataFrame,
    gears: Mapping[str, Mapping[str, Any]],
    *,
    where: Mapping[str, Any] | None = None,
    relative_to: tuple[int, int] | None = None,
    scale: float | Mapping[str, float] = 1.0,
) -> pd.DataFrame:
    """Sum FishMIP's effort table (CSV or parquet) into an effort table for a model's gears.

    gears        For each of the model's gears, the rows that count towards it: a value or a list of values
                 for any columns, as in {"Trawl": {"Sector": "Industrial", "Gear": ["Trawl_Bottom"]}}.
    where        The rows to use at all, in the same form, such as {"region": "Prydz Bay"} or {"LME": 22}.
    relative_to  A first and last year. Each gear's effort is divided by its mean over them.
    scale        What to multiply by then: one number, or one for each gear. The table is in kW days at sea.

    Each row holds for its year. A closing row repeats the last, so that a run includes that year.
    """
    if not isinstance(gears, Mapping) or not gears:
        raise MizerError(
            'gears= maps each of the model\'s gears to its rows, as in {"Trawl": {"Sector": "Industrial"}}.'
        )
    source = table if isinstance(table, pd.DataFrame) else require_path(table)
    fleets = open_large_table(source, "effort", lambda text: _plain(text) in _KNOWN)
    year, amount = (_column(fleets, name) for name in ("Year", "NomActive"))
    mark = columns.decimal_mark(fleets, [amount], None)
    years, effort = columns.numbers(fleets, year, mark), columns.numbers(fleets, amount, mark)
    columns.refuse_negative(fleets, amount, effort, "effort")
    for row in np.flatnonzero(~((years % 1 == 0) & (np.abs(years) < 1e4)))[:1]:
        raise MizerError(
            f"{fleets.place(int(row))}: this row has no whole year. Give one, or remove the row."
        )
    kept = _rows(fleets, where or {}, "where=", np.ones(len(years), bool))
    rows = {str(gear): _rows(fleets, own, f'Gear "{gear}"', kept) for gear, own in gears.items()}
    _report(fleets, effort, kept, np.sum(list(rows.values()), axis=0))
    first, span = int(years.min()), int(np.ptp(years)) + 1
    sums = pd.DataFrame(
        {
            gear: np.bincount(years[own].astype(int) - first, np.nan_to_num(effort[own]), span)
            for gear, own in rows.items()
        },
        pd.Index(first + np.arange(span, dtype=float), name="time"),
    ).rename_axis(columns="gear")
    for gear, own in rows.items():
        if absent := sorted(set(range(first, first + span)) - set(years[own])):
            notice(f'{fleets.source}: gear "{gear}" has no rows for {listed(absent)}, so no effort then.')
    if relative_to is not None:
        sums /= _mean(sums, relative_to, fleets.source)
    sums *= _scales(scale, list(rows))
    sums.loc[float(first + span)] = sums.iloc[-1]
    return sums


def read_effort_map(files: Files, variable: str | None = None, *, scale: float = 1.0) -> xr.DataArray:
    """Read one gear's effort over a grid, and over time if it changes, for `project_grid`.

    `files` are as for `read_temperature`. `variable` is a variable, or a label along a `gear` dimension; it
    may be left out if there is only one. The values are multiplied by `scale`, and read as they are indexed.
    """
    with Opened(files) as opened:
        opened = [_by_gear(file) for file in opened]
        bounds = {attribute(each, "bounds") for file in opened for each in file.variables.values()}
        maps = [name for name, (_, each) in all_variables(opened).items() if each.ndim and name not in bounds]
        if variable is None and len(maps) != 1:
            raise MizerError(
                f"{opened[0].label} holds {quoted(maps) or 'nothing'}. Name the effort with variable=."
            )
        # Like a table's rows, each record holds from its time until the next.
        options = reading_options(gaps="hold", stamps="start")
        found = open_field(opened, existing(opened, variable or maps[0]), **options)
        if found.parts[0].levels.count > 1:
            raise MizerError(f"{found.where} has levels, which effort has not. Sum them with xarray first.")
        parts = [replace(part, scale=positive(scale, "scale")) for part in found.parts]
        return extract(replace(found, parts=parts, check=_possible), Place(None, None, None, None))[1]


def _by_gear(file: File) -> File:
    """With a variable for each gear, and bare numbers for times taken as years."""
    data = file.data.copy()
    if (
        "time" in data.coords
        and data["time"].dtype.kind in "iuf"
        and not attribute(data["time"].variable, "units")
    ):
        data["time"].attrs["units"] = "year"
    if "gear" in data.dims and "gear" in data.variables:
        labels = [b"".join(each).decode() if np.ndim(each) else str(each) for each in data["gear"].values]
        for each in [each for each in data.data_vars.values() if "gear" in each.dims and each.name != "gear"][
            :1
        ]:
            data = data.drop_dims("gear").assign(
                {gear: each.variable.isel(gear=i) for i, gear in enumerate(labels)}
            )
    return replace(file, data=data)


def _possible(effort: np.ndarray, where: str) -> np.ndarray:
    if np.any(effort < 0):
        raise MizerError(
            f"{where} holds an effort of {np.nanmin(effort):g}. It must be 0 or more, or missing."
        )
    return effort


def _scales(scale: Any, gears: list[str]) -> list[float]:
    if isinstance(scale, Mapping) and set(scale) != set(gears):
        raise MizerError(f"scale= needs one number, or one for each of {quoted(gears)}, not {quoted(scale)}.")
    return [positive(scale[gear] if isinstance(scale, Mapping) else scale, "scale") for gear in gears]


def _plain(text: object) -> str:
    """Without case, spaces and the punctuation between words. "<30cm" and ">=30cm" stay apart."""
    text = unicodedata.normalize("NFKC", as_text(text)).casefold()
    return re.sub(r"[\s_'-]|(?<!\d)\.|(?<=\d)\.0*$", "", text)


def _column(table: Table, name: str) -> int:
    found = [i for i, text in enumerate(table.header) if _plain(text) == _plain(name)]
    if len(found) != 1:
        way_out = "Keep one." if found else suggestion(name, table.header)
        raise MizerError(f'{table.place()}: there are {len(found) or "no"} columns named "{name}". {way_out}')
    return found[0]


def _rows(table: Table, wanted: Any, what: str, among: np.ndarray) -> np.ndarray:
    if not isinstance(wanted, Mapping):
        raise MizerError(
            f'{what} needs columns and their values, as in {{"Sector": "Industrial"}}, not {wanted!r:.60}.'
        )
    rows = among.copy()
    for name, values in wanted.items():
        codes, cells = pd.factorize(table.columns[_column(table, name)], use_na_sentinel=False)
        spelled = _SECTORS if _plain(name) == "sector" else {}
        keys = [spelled.get(_plain(cell), _plain(cell)) for cell in cells]
        chosen = {
            spelled.get(_plain(each), _plain(each)): each for each in np.ravel(np.array(values, object))
        }
        for key in (key for key in chosen if key not in keys):
            raise MizerError(
                f'{what}: {table.source} has no {name} "{chosen[key]}". '
                + suggestion(chosen[key], map(as_text, cells))
            )
        rows &= np.isin(keys, list(chosen))[codes]
    if not rows.any():
        raise MizerError(f"{what}: no row of {table.source} has all of {dict(wanted)}. Ask for less.")
    return rows


def _report(table: Table, effort: np.ndarray, kept: np.ndarray, uses: np.ndarray) -> None:
    for i, name in enumerate(table.header):
        if _plain(name) in ("region", "lme"):
            places = [as_text(cell) for cell in table.columns[i][uses > 0].unique() if not is_missing(cell)]
            if len(places) > 1:
                (warn if _plain(name) == "region" else notice)(
                    f"{table.source}: effort is summed over {name} {quoted(places, 4)}. Choose with where=."
                )
    for row in np.flatnonzero(np.isnan(effort) & (uses > 0))[:1]:
        warn(
            f"{table.place(int(row))}: {np.isnan(effort[uses > 0]).sum()} rows from here on have no "
            "effort, and count as 0."
        )
    for rows, what in (
        (kept & (uses == 0), "belongs to no gear, and is left out"),
        (uses > 1, "counts towards several gears"),
    ):
        if (part := np.nansum(effort[rows])) > 0:
            notice(f"{table.source}: {100 * part / np.nansum(effort[kept]):.3g}% of the effort {what}.")


def _mean(sums: pd.DataFrame, years: Any, source: str) -> pd.Series:
    pair = numbers(years, "relative_to").ravel()
    if pair.size not in (1, 2) or not sums.index[0] <= pair[0] <= pair[-1] <= sums.index[-1]:
        raise MizerError(
            f"relative_to={years!r} must be a first and a last year of {source}, which runs from "
            f"{sums.index[0]:g} to {sums.index[-1]:g}."
        )
    mean = sums.loc[pair[0] : pair[-1]].mean()
    if (mean == 0).any():
        raise MizerError(
            f"{quoted(mean.index[mean == 0])} has no effort in relative_to={years!r}. Choose other years."
        )
    return mean
