"""Delimited text to rows of cells: the encoding, the separator, the quotes."""

import codecs
import csv
import io
import re
from contextlib import suppress
from itertools import islice
from typing import Any

from pymizer_io.errors import MizerError, warn
from pymizer_io.tables.cells import Row, is_number, shown, trimmed
from pymizer_io.tables.size import check_cells

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# In order of preference: where two split a file equally well, the comma is a decimal mark.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SEPARATOR_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\n])"?[^\w\n]*\n', re.IGNORECASE)
_UNDECODED = re.compile("[\udc80-\udcff]")
_OTHER_CODE_PAGES = ("cp1250", "cp1251", "cp1257", "mac_roman", "cp932", "gbk", "cp949")
_SAMPLE_ROWS = 200
_END = "\0"


def decode(data: bytes, source: str, encoding: str | None) -> str:
    """The file's text, with "\\n" for every kind of line end."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8) and encoding:
        marked = "utf-8"
    encoding = marked or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape")
    except (LookupError, ValueError) as error:
        raise MizerError(
            f'{source}: cannot be read in the encoding "{encoding}" ({error}). '
            'Name its encoding, such as encoding="cp1252", or save it as UTF-8.'
        ) from error
    text = re.sub("\r\r\n|\r\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")
    _refuse_other_files(text, source)
    return _with_windows_letters(text, source).replace("\0", "")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _refuse_other_files(text: str, source: str) -> None:
    start = text[:2000].lstrip().lower()
    if start.startswith("version https://git-lfs"):
        raise MizerError(f"{source}: this is a Git LFS pointer, not the table. Fetch it with git lfs pull.")
    if start.startswith(("<!doctype", "<html", "<?xml")):
        raise MizerError(f"{source}: this is a web page or XML, not a table. Download the raw file.")
    if len(re.findall("[\0-\x08\x0e-\x19]", start)) > len(start) / 20:
        raise MizerError(f"{source}: this is not a table. Give CSV, TSV, Excel (.xlsx) or an R data frame.")


def _with_windows_letters(text: str, source: str) -> str:
    """Read the bytes that are not UTF-8 as Windows-1252. Nothing in a file says so, hence the warning."""
    first = _UNDECODED.search(text)
    if not first:
        return text
    before, after = text[: first.start()], text[first.start() : first.start() + 60]
    word = re.split('[\n\t,;"]', before[-60:])[-1] + re.split('[\n\t,;"]', after)[0]
    row = before.count("\n") + 1
    readings = {_as_windows(word): "cp1252"}
    for name in _OTHER_CODE_PAGES:
        with suppress(UnicodeError):
            readings.setdefault(word.encode("utf-8", "surrogateescape").decode(name), name)
    ours, *others = readings
    warn(
        f"{source}, row {row}: the file is not UTF-8, so it was read as Windows-1252, which gives "
        f'{shown(ours)}. If that is wrong, name the encoding, such as encoding="cp1250". Others give: '
        + ", ".join(f"{readings[other]} {shown(other)}" for other in others)
        + "."
    )
    return _as_windows(text)


def _as_windows(text: str) -> str:
    return _UNDECODED.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def split(text: str, source: str, separator: str | None) -> tuple[list[Row], str]:
    """The rows of the text, and the separator that splits them."""
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    text = re.sub("(?m)^```.*", "", text)
    if separator is None:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text, candidate))
    separator = _SEPARATOR_WORDS.get(separator, separator)
    if len(separator) != 1 or separator in '"\r\n\0':
        raise MizerError(f'{source}: the separator must be one character, or "tab", not {shown(separator)}.')

    check_cells(text.count(separator) + text.count("\n"), source)

    # An unclosed quote takes in the rest of the file, and so the closing line too.
    reader = _reader(f"{text}\n{_END}", separator)
    rows: list[Row] = []
    number = 1
    with suppress(csv.Error):
        for cells in reader:
            if cells == [_END]:
                return rows, separator
            if cells and cells[-1].endswith(_END):
                break
            rows.append((number, [trimmed(cell) for cell in cells]))
            number = reader.line_num + 1
    raise MizerError(f'{source}, row {number}: a cell has no end. Close or remove its opening quote (").')


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How well a separator splits the text: by the numbers that come out whole, then by the rows split."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(cells for cells in islice(_reader(text, separator), _SAMPLE_ROWS) if len(cells) > 1)
    numbers = sum(is_number(cell) for cells in rows for cell in cells)
    if separator == " ":
        # Names and titles hold spaces too.
        return (numbers if numbers >= len(rows) / 2 else 0), -1
    return numbers, len(rows)
