"""What one cell holds: nothing, text, or a number with a decimal point or a decimal comma."""

import re
import unicodedata
from numbers import Real
from typing import Any

import numpy as np

from pymizer_io.arguments import is_na
from pymizer_io.errors import printable

Row = tuple[int, list[Any]]
"""A row's number, as an editor or a spreadsheet shows it, and its cells."""

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MISSING = frozenset({"", "NA", "<NA>", "NaN", "nan", "NAN", "N/A", "n/a", "#N/A", "NULL", "null"})
_INVISIBLE = dict.fromkeys(map(ord, "\0\ufeff\u200b\u200e\u200f"))


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} '’][0-9]{{3}})+)"
    return re.compile(rf"[+-]?(?:(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?)")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_INFINITY = re.compile(r"[+-]?(?:[Ii]nf|INF|[Ii]nfinity)")
_WITHOUT_GROUPING = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
# Not NFKC, which would turn 10³ into 103.
_PLAIN_DIGITS = {0xFF00 + code - 0x20: code for code in b"0123456789+-.,eE"} | str.maketrans(
    "\u2212\u00a0\u202f\u2009", "-   "
)


def trimmed(text: str) -> str:
    """Text without what cannot be seen: outer spaces, invisible marks, accents stored apart."""
    text = unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()
    # The apostrophe that keeps a spreadsheet from running the text is not part of it.
    return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell)


def is_missing(cell: Any) -> bool:
    return cell.strip() in _MISSING if isinstance(cell, str) else is_na(cell)


def as_text(cell: Any) -> str:
    """A cell as a name. A spreadsheet holds the name 1 as the number 1.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)


def as_number(cell: Any, decimal: str) -> float | None:
    """The cell's number under this decimal mark: NaN if it is missing, None if it is not a number."""
    if is_missing(cell):
        return np.nan
    if isinstance(cell, Real) and not isinstance(cell, bool):
        # By way of text, since float() raises on an integer beyond the range of floats.
        return float(str(cell)) if isinstance(cell, int) else float(cell)
    if not isinstance(cell, str):
        return None
    text = cell.strip().translate(_PLAIN_DIGITS)
    if _NUMBER[decimal].fullmatch(text):
        return float(text.translate(_WITHOUT_GROUPING[decimal]))
    return float(text) if _INFINITY.fullmatch(text) else None


def is_number(cell: Any) -> bool:
    return not is_missing(cell) and any(as_number(cell, decimal) is not None for decimal in ".,")


def as_flag(cell: Any) -> bool | None:
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    return {"true": True, "false": False}.get(as_text(cell).strip().lower())


def shown(cell: Any) -> str:
    """A cell in quotes for a message, on one line and of modest length."""
    text = as_text(cell)
    text = text if len(text) <= 60 else text[:57] + "..."
    return f'"{printable(text)}"'
