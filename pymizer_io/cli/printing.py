"""What commands print: data on stdout, everything else on stderr, and names always as plain text."""

import json
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, redirect_stdout
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

# Control characters, and those that reverse the direction of writing.
_ACTS_ON_TERMINAL = re.compile("[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_LABEL_STYLES = {"error": "bold red", "warning": "bold yellow", "note": "bold cyan"}
_WIDER_THAN_ANY_TABLE = 100_000


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with 1, which reads as "the models differ"


def plain(value: object) -> str:
    """Text on one line, with escape codes spelled out so that a terminal shows them and does not obey."""
    return _ACTS_ON_TERMINAL.sub(lambda found: repr(found[0])[1:-1], str(value))


def _lines(message: str) -> Text:
    return Text("\n".join(map(plain, message.split("\n"))))


def say(message: str = "", style: str = "") -> None:
    """Print a line of the command's result on stdout."""
    _Console().print(_lines(message), style=style, soft_wrap=True)


def tell(message: str, label: str = "") -> None:
    """Print on stderr. `label` is "error", "warning", "note" or nothing."""
    start = Text.assemble((f"{label}: ", _LABEL_STYLES[label])) if label else Text()
    _Console(stderr=True).print(start + _lines(message), soft_wrap=True)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "", right: Sequence[str] = ()
) -> None:
    """Print a table on stdout, with numbers to four digits. No cell is cut short or wrapped.

    Columns of numbers, and those headed by a name in `right`, are aligned on the right.
    """
    cells = [[_native(cell) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for i, name in enumerate(header):
        is_numeric = any(type(row[i]) in (int, float) for row in cells)
        table.add_column(Text(plain(name)), justify="right" if is_numeric or name in right else "left")
    for row in cells:
        table.add_row(*(Text(_formatted(cell)) for cell in row))
    if title:
        say(title, style="bold")
    _Console(width=_WIDER_THAN_ANY_TABLE).print(table)


def _formatted(cell: object) -> str:
    if isinstance(cell, float):
        if math.isnan(cell):
            return "NA"
        return f"{cell:.0f}" if 1e3 <= abs(cell) < 1e6 else f"{cell:.4g}"
    return "" if cell is None else plain(cell)


def print_json(data: object) -> None:
    """Print strict JSON on stdout, with numbers in full: NaN is null, and infinity is "Inf" or "-Inf"."""
    print(json.dumps(_strict(data), indent=2, allow_nan=False, default=str))


def _native(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def _strict(value: Any) -> Any:
    value = _native(value)
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Inf" if value > 0 else "-Inf"
    return value


def prints_on_stderr() -> AbstractContextManager[object]:
    """For while a user's own code runs: what it prints is not the command's result."""
    return redirect_stdout(sys.stderr)
