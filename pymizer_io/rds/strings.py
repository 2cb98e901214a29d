"""R's strings, which are bytes with an optional mark of their encoding, as str and back."""

import re
from contextlib import suppress

from pymizer_io.errors import MizerError
from pymizer_io.rds.codes import ASCII, BYTES, LATIN1, UTF8

# A file chooses the name, and Python's codecs include some that are not character sets.
_CHARACTER_SETS = re.compile(
    r"(utf-?8|cp-?\d+|windows-\d+|iso-?8859-?\d+|latin-?\d|koi8-.|euc-?..|gb\w+|big5\S*|s(hift.)?jis|tis-620)",
    re.IGNORECASE,
)


class StoredString(str):
    """Text that R stored otherwise than as ASCII or marked UTF-8, with the bytes and mark that it had.

    Bytes that mean nothing in their encoding show as \\xe9. `native` is the encoding that the file
    declared, and `understood` is False where the text is a guess.
    """

    raw: bytes
    mark: int
    native: str | None
    understood: bool


def decode(raw: bytes, mark: int, native: str | None) -> str:
    """The text of a string whose header had the bits `mark`, in a file that declares `native`."""
    if raw.isascii():
        text, understood = raw.decode("ascii"), True
        if mark == ASCII:
            return text
    else:
        text, understood = _text(raw, mark, native)
        if mark == UTF8 and understood:
            return text
    stored = StoredString(text)
    stored.raw, stored.mark, stored.native, stored.understood = raw, mark, native, understood
    return stored


def _text(raw: bytes, mark: int, native: str | None) -> tuple[str, bool]:
    if mark & BYTES:
        return raw.decode("ascii", "backslashreplace"), False
    # R reads latin1 as its Windows superset.
    declared = "utf-8" if mark & UTF8 else "cp1252" if mark & LATIN1 else _codec(native)
    with suppress(UnicodeError):
        return raw.decode(declared or "utf-8"), True
    return raw.decode(declared or "cp1252", "backslashreplace"), False


def _codec(native: str | None) -> str | None:
    if native and _CHARACTER_SETS.fullmatch(native):
        with suppress(LookupError):
            "a".encode(native)
            return native
    return None


def encode(text: str, native: str | None) -> tuple[bytes, int]:
    """The bytes and mark of `text` in a file that declares `native`."""
    if type(text) is StoredString:
        depends_on_file = not (text.mark & (BYTES | LATIN1 | UTF8) or text.raw.isascii())
        if text.native == native or not (depends_on_file and text.understood):
            return text.raw, text.mark
    elif not isinstance(text, str):
        raise MizerError(f"a string was expected, and {text!r:.60} is not one. Give a str, or None for NA.")
    if "\0" in text:
        raise MizerError(f"the string {text!r:.60} holds a NUL character, which R's cannot. Remove it.")
    with suppress(UnicodeError):
        return text.encode(), ASCII if text.isascii() else UTF8
    with suppress(UnicodeError):
        return text.encode(errors="surrogateescape"), 0
    raise MizerError(f"the string {text!r:.60} is not valid Unicode. Remove its unpaired surrogate.")
