"""Fishing effort over time: a column for each gear, or tidy rows of time, gear and effort."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.errors import MizerError, listed, notice, quoted
from pymizer_io.tables.cells import as_text, is_missing, is_number, shown
from pymizer_io.tables.names import Names, first_repeat, loosely, unmangled
from pymizer_io.tables.numbers import decimal_mark, numbers, refuse_negative
from pymizer_io.tables.sources import Options, Source, open_table
from pymizer_io.tables.table import Table

_TIME = ("time", "year", "years", "yr", "t", "time_years", "time_year", "time_yr")
_GEAR = ("gear", "fleet")
_EFFORT = ("effort", "value", "freq")  # R's melt() and as.data.frame.table() make the last two


def read_effort(
    source: Source | xr.DataArray,
    gears: Iterable[str] | None = None,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    name: str | None = None,
) -> pd.DataFrame:
    """Read fishing effort from a file or a frame, as a frame indexed by time with a column for each gear.

    The table has times (in years) down its first column or one named `time` or `year`, and then either a
    column for each gear or the two columns `gear` and `effort`. Given `gears`, it must have exactly these,
    and comes back in their order. Missing effort is NaN, for which `project` uses the default, as R does.
    The keywords are those of `read_species_params`.
    """
    known = Names([] if gears is None else gears, "gear")

    def recognise(text: str) -> bool:
        return _word(text) in _TIME + _GEAR + _EFFORT or known.find(text) is not None

    if isinstance(source, xr.DataArray):
        source = _as_frame(source)
    if isinstance(source, pd.DataFrame) and source.index.dtype.kind in "fiu":
        source = source.rename_axis(index=None)  # numbers down the side are times, whatever they are called
    table = open_table(source, "effort", recognise, Options(encoding, separator, sheet, name))
    if not table.rows or not any(table.header):
        raise MizerError(f"{table.source}: it needs the gears' names along the top, and times down the side.")
    table = _with_time_first(table, known, indexed=isinstance(source, pd.DataFrame))
    gear, effort = _find(table, _GEAR, known), _find(table, _EFFORT, known)
    if gear is not None and effort is not None:
        frame, places = _from_tidy(table, gear, effort, known, decimal)
    else:
        table = _without_remarks(table, known)
        frame, places = _from_wide(table, decimal), [table.place()] * (len(table.header) - 1)
    if gears is not None:
        frame = _matched(frame, places, known, table.source)
    _note_skipped_times(frame.index.to_numpy(float), table.source)
    return frame.rename_axis(index="time", columns="gear")


def _note_skipped_times(times: np.ndarray, source: str) -> None:
    """Tell of rows that seem to be missing from a yearly or finer series."""
    steps = np.diff(times)
    if len(steps) < 2 or steps.min() > 1 + 1e-9:
        return
    rows = steps / steps.min()
    gaps = np.flatnonzero(rows > 1.5)
    if 0 < len(gaps) <= len(steps) / 2 and np.allclose(rows, np.rint(rows), atol=0.01):
        skipped = listed(f"{times[i] + steps.min():.6g}" + (" on" if rows[i] > 2.5 else "") for i in gaps)
        notice(f"{source}: there is no row for time {skipped}. The effort of the row before holds there.")


def _as_frame(array: xr.DataArray) -> pd.DataFrame:
    if array.ndim != 2:
        raise MizerError(f"The effort table must be over time and gear, not over {quoted(array.dims)}.")
    gears_first = array.dims[0] == "gear" or array.dims[1] == "time"
    return pd.DataFrame((array.T if gears_first else array).to_pandas()).rename_axis(index=None)


def _word(header: str) -> str:
    return loosely(unmangled(header))


def _find(table: Table, words: Sequence[str], known: Names) -> int | None:
    found = [i for i, text in enumerate(table.header) if _word(text) in words and text not in known.names]
    return found[0] if found else None


def _with_time_first(table: Table, known: Names, indexed: bool) -> Table:
    """The table with its times in the first column, and without row numbers."""
    time = _find(table, _TIME, known)
    if time is None and table.typed and not table.is_unnamed(0) and not _holds_times(table, known):
        if indexed and _find(table, _GEAR, known) is None:  # its index is 0, 1, 2, ...
            times = pd.Series(range(len(table.rows)))
            return replace(table, header=["time", *table.header], columns=[times, *table.columns])
    elif time is None and table.is_unnamed(0):
        time = 1 if len(table.header) > 2 and table.is_unnamed(1) and not known.find(table.header[1]) else 0
    elif time is None and _holds_times(table, known):
        notice(f"{table.source}: column {shown(table.header[0])} is read as the time, in years.")
        time = 0
    if time is None:
        across = all(map(is_number, table.header[1:])) and len(table.header) > 2
        raise MizerError(
            f"{table.place()}: there is no column of times. "
            + (
                "Transpose the table, so that times run down."
                if across
                else 'Add one named "time" or "year".'
            )
        )
    numbering = [i for i in range(time) if table.is_unnamed(i) and not known.find(table.header[i])]
    rest = table.without(time, *numbering)
    return replace(
        table,
        header=[table.header[time] or "time", *rest.header],
        columns=[table.columns[time], *rest.columns],
    )


def _holds_times(table: Table, known: Names) -> bool:
    """Whether the first column, whatever its name, can only be years."""
    texts = [as_text(cell) for cell in table.columns[0]]
    is_years = all(len(text) == 4 and text.isdecimal() for text in texts) and texts == sorted(texts)
    is_gear = known.find(table.header[0]) is not None or (table.typed and not known.names)
    return is_years and len(table.header) > 1 and not is_gear


def _without_remarks(table: Table, known: Names) -> Table:
    remarks = [i for i, text in enumerate(table.header) if i and not known.find(text) and table.is_words(i)]
    if remarks:
        notice(
            f"{table.source}: {quoted(table.header[i] for i in remarks)} holds no numbers, and is left out."
        )
    return table.without(*remarks)


def _times(table: Table, mark: str) -> np.ndarray:
    times = numbers(table, 0, mark)
    for row in np.flatnonzero(~np.isfinite(times))[:1]:
        raise MizerError(
            f"{table.place(int(row))}: this row has no time. Give one, in years, or remove the row."
        )
    return times


def _efforts(table: Table, column: int, mark: str) -> np.ndarray:
    values = numbers(table, column, mark)
    refuse_negative(table, column, values, "effort")
    return values


def _from_wide(table: Table, decimal: str | None) -> pd.DataFrame:
    gears = table.header[1:]
    if not gears or not all(gears):
        raise MizerError(f"{table.place()}: beside the times, each column needs the name of a gear.")
    if repeat := first_repeat(gears):
        raise MizerError(f"{table.place()}: gear {shown(gears[repeat[0]])} has two columns. Keep one.")
    mark = decimal_mark(table, range(len(table.header)), decimal)
    times = _times(table, mark)
    frame = pd.DataFrame({gear: _efforts(table, i, mark) for i, gear in enumerate(gears, 1)}, index=times)
    if (times[1:] < times[:-1]).all():
        return frame[::-1]
    # A time out of order is more often mistyped than misplaced, so sorting would hide the mistake.
    for row in np.flatnonzero(times[1:] <= times[:-1])[:1] + 1:
        raise MizerError(
            f"{table.place(int(row))}: time {times[row]:.10g} follows {times[row - 1]:.10g}. "
            "Give each time once, in increasing order."
        )
    return frame


def _from_tidy(
    table: Table, gear: int, effort: int, known: Names, decimal: str | None
) -> tuple[pd.DataFrame, list[str]]:
    """The wide frame, and the place where each of its gears is first named."""
    if unused := [text for text in table.without(0, gear, effort).header if text]:
        notice(f"{table.source}: beside the time, gear and effort, {quoted(unused)} is left out.")
    mark = decimal_mark(table, [0, effort], decimal)
    times = _times(table, mark)
    gears = [known.find(text) or text for text in map(as_text, table.columns[gear])]
    for row, cell in enumerate(table.columns[gear]):
        if is_missing(cell) and gears[row] not in known.names:
            raise MizerError(f"{table.place(row)}: this row names no gear. Name one, or remove the row.")
    if repeat := first_repeat(list(zip(times, gears, strict=True))):
        first, second = repeat
        raise MizerError(
            f"{table.place(second)}: gear {shown(gears[second])} at time {times[second]:.10g} is in row "
            f"{table.rows[first]} too. Keep one."
        )
    order = list(dict.fromkeys(gears))
    index = pd.MultiIndex.from_arrays([times, gears])
    frame = pd.Series(_efforts(table, effort, mark), index=index).unstack().sort_index()[order]
    if frame.size > len(times):
        notice(
            f"{table.source}: some gears have no row at some times. Their effort is taken as missing there."
        )
    return frame, [table.place(gears.index(name)) for name in order]


def _matched(frame: pd.DataFrame, places: Sequence[str], known: Names, source: str) -> pd.DataFrame:
    labels = [str(label) for label in frame.columns]
    gears = [known.find(label) for label in labels]
    absent = [gear for gear in known.names if gear not in gears]
    strangers = [i for i, gear in enumerate(gears) if gear is None]
    if len(strangers) > 1:
        raise MizerError(
            f"{places[strangers[0]]}: {quoted(labels[i] for i in strangers)} are not gears of the model, "
            f"which has {quoted(known.names) or 'none'}. Give effort by gear; for effort by species, "
            "build the model with a gear for each species, named after it."
        )
    for i in strangers:
        way_out = known.way_out(labels[i], absent)
        raise MizerError(f"{places[i]}: gear {shown(labels[i])} is not in the model. {way_out}")
    if repeat := first_repeat(gears):
        raise MizerError(
            f"{places[repeat[1]]}: {quoted(labels[i] for i in repeat)} are the same gear. Keep one."
        )
    if absent:
        raise MizerError(f"{source}: it has no effort for {quoted(absent)}. Add it, with 0 for no fishing.")
    return frame.set_axis(pd.Index(gears), axis="columns")[known.names]
