"""Opening whatever holds a table: a frame, or a file that is told apart by its content."""

import io
import lzma
import os
import re
import zlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from pymizer_io.errors import MizerError, cause_of, notice, quoted, suggestion, warn
from pymizer_io.paths import PathLike
from pymizer_io.rds.loading import COMPRESSIONS
from pymizer_io.tables import excel, rdata, size, text
from pymizer_io.tables.cells import Row, as_text, is_blank
from pymizer_io.tables.table import HEADER_WITHIN, Recogniser, Table, from_frame, from_rows

Source: TypeAlias = PathLike | pd.DataFrame

_R_START = re.compile(rb"RD[ABX][2-9]\r?\n|[XB]\n[\x02\x03]?\0|A\r?\n[23]\r?\n[0-9]{6}")


@dataclass(frozen=True)
class Options:
    """What a file may leave ambiguous."""

    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    name: str | None = None

    def keep_to(self, used: Collection[str], source: str, form: str) -> None:
        """Warn of the options that mean nothing for a table in this form."""
        # A command's FILE::PART comes as both the sheet and the name.
        heeded = [None, *(getattr(self, key) for key in used)]
        given = {key: value for key, value in vars(self).items() if value not in heeded}
        if given:
            idle = " and ".join(f'{key}="{value}"' for key, value in given.items())
            warn(f"{source}: {idle} has no effect, as this is {form}.")


def open_table(source: Source, kind: str, recognise: Recogniser, options: Options) -> Table:
    """The table in `source`. `kind` ("species", "gear", ...) names it, and picks among sheets and objects."""
    if isinstance(source, Mapping):
        source = _frame_of(source, kind)
    if isinstance(source, pd.DataFrame):
        options.keep_to((), f"The {kind} table", "a frame")
        return from_frame(source, f"The {kind} table")
    if isinstance(source, str | os.PathLike):
        return _open_file(os.fspath(source), kind, recognise, options)
    raise MizerError(f"The {kind} table must be a path or a pandas frame, not {type(source).__name__}.")


def _frame_of(columns: Mapping[str, object], kind: str) -> pd.DataFrame:
    try:
        one_row = all(map(pd.api.types.is_scalar, columns.values()))
        return pd.DataFrame(dict(columns), index=[0] if one_row else None)
    except (TypeError, ValueError) as error:
        raise MizerError(f"The {kind} table: these columns do not make a table ({error}).") from error


def _open_file(source: str, kind: str, recognise: Recogniser, options: Options) -> Table:
    data = _content(source)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise MizerError(
            f"{source}: this is an Excel 97-2003 (.xls) or password-protected workbook. "
            "Save it as .xlsx, without a password, or as CSV."
        )
    if data.startswith(b"PK\3\4"):
        options.keep_to(["sheet"], source, "a workbook")
        sheets = {
            title: rows
            for title, rows in excel.read_sheets(data, source).items()
            if any(not is_blank(cell) for _, cells in rows for cell in cells)
        }
        headed = [title for title, rows in sheets.items() if _has_header(rows, recognise)]
        title = _choose(sheets, options.sheet, "sheet", kind, source, likely=headed)
        source = f'{source}, sheet "{title}"' if len(sheets) > 1 else source
        _refuse_unsaved_formulas(sheets[title], source)
        return from_rows(sheets[title], source, recognise)
    if _R_START.match(data):
        frames = rdata.list_tables(data, source)
        used, form = ([], "one R object") if "" in frames else (["name"], "an R file")
        options.keep_to(used, source, form)
        name = _choose(frames, options.name, "name", kind, source)
        source = f'{source}, object "{name}"' if len(frames) > 1 else source
        return from_frame(rdata.to_frame(frames[name], source), source)
    options.keep_to(["encoding", "separator"], source, "a text file")
    rows, separator = text.split(text.decode(data, source, options.encoding), source, options.separator)
    return from_rows(rows, source, recognise, separator)


def _content(source: str) -> bytes:
    """The file's bytes, decompressed."""
    try:
        with Path(source).expanduser().open("rb") as file:
            data = size.read_limited(file, source)
        for start, (_, decompressing) in COMPRESSIONS.items():
            if data.startswith(start):
                with decompressing(io.BytesIO(data)) as stream:
                    return size.read_limited(stream, source)
    except FileNotFoundError as error:
        raise MizerError(f"{source}: there is no such file. Check the name and the folder.") from error
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError) as error:
        raise MizerError(f"{source}: cannot be read ({cause_of(error)}).") from error
    return data


def _choose(
    parts: Collection[str],
    wanted: str | None,
    option: str,
    kind: str,
    source: str,
    likely: Collection[str] = (),
) -> str:
    """The sheet or object asked for; else the only one; else the only one named or `likely` for this kind."""
    what = "sheet" if option == "sheet" else "data frame"
    if not parts:
        raise MizerError(f"{source}: there is no table here, as it holds no {what} with values.")
    if wanted is not None and list(parts) != [""]:
        if as_text(wanted) not in parts:
            raise MizerError(f'{source}: there is no {what} "{wanted}". {suggestion(wanted, parts)}')
        return as_text(wanted)
    if len(parts) == 1:
        return next(iter(parts))
    named = [name for name in parts if kind[:5] in name.lower()] or list(likely)
    if len(named) != 1:
        raise MizerError(
            f"{source}: it holds several {what}s ({quoted(parts)}). "
            f'Say which is the {kind} table, as in {option}="{next(iter(named or parts))}".'
        )
    notice(f'{source}: the {kind} table was read from the {what} "{named[0]}".')
    return named[0]


def _has_header(rows: list[Row], recognise: Recogniser) -> bool:
    return any(
        sum(recognise(as_text(cell)) for cell in cells if cell) > 1 for _, cells in rows[:HEADER_WITHIN]
    )


def _refuse_unsaved_formulas(rows: list[Row], source: str) -> None:
    for number, cells in rows:
        if any(isinstance(cell, excel.UnsavedFormula) for cell in cells):
            raise MizerError(
                f"{source}, row {number}: a formula was saved without its result. "
                "Open the workbook in a spreadsheet program and save it again."
            )
