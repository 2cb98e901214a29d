"""Matching the names in a table to the species or gears of a model."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from pymizer_io.errors import MizerError, quoted, suggestion
from pymizer_io.tables.cells import shown

_MANGLED_START = re.compile(r"^(?:X\.U\.FEFF\.|<U\+FEFF>|ï»¿|ï\.\.|X\.)\.*(?=[^\W\d_]|\d+[^\d])")


def _as_r_header(name: str) -> str:
    """What R's make.names() does to a column name."""
    dotted = re.sub(r"[^\w.]", ".", name)
    return dotted if re.match(r"[^\W\d_]|\.(?!\d)", name) else f"X{dotted}"


def unmangled(header: str) -> str:
    """A header without what R has made of a byte-order mark, a leading space or an accent."""
    bare = _MANGLED_START.sub("", header)
    return re.sub(r"[.<]U[.+]([0-9A-F]{4})[.>]", lambda code: chr(int(code[1], 16)), bare)


def repeated(header: str) -> str | None:
    """The name behind the mark that make.unique(), readr or merge() puts on a column that comes twice."""
    marked = re.fullmatch(r"(.*[^.])(?:\.[0-9]+|\.\.\.[0-9]+|\.[xy])", header)
    return marked[1] if marked else None


def loosely(name: str) -> str:
    """A name without its letter case, and with any spaces and punctuation between its words alike."""
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())) or name


class Names:
    """A model's species or gears, found as written, as R writes them in a header, or loosely."""

    def __init__(self, names: Iterable[object], what: str) -> None:
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise MizerError(f"The {what} names must be a list of names, not {names!r}.")
        self.names = [str(name) for name in names]
        self.what = what
        self._exact = self._index(self.names)
        self._dotted = self._index(map(_as_r_header, self.names))
        # In an ASCII locale R makes a dot of each byte of an accented letter.
        self._ascii = self._index(loosely(re.sub(r"[^ -~]", ".", name)) for name in self.names)
        self._loose = self._index(map(loosely, self.names))

    def _index(self, keys: Iterable[str]) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        for key, name in zip(keys, self.names, strict=True):
            index.setdefault(key, []).append(name)
        return index

    def find(self, text: str) -> str | None:
        """The one name that `text` stands for."""
        found = self._exact.get(text) or self._dotted.get(text) or self._loose.get(loosely(text))
        bare = loosely(unmangled(text))
        found = found or self._loose.get(bare) or self._ascii.get(bare if "." in text else "", [])
        return found[0] if len(found) == 1 else None

    def require(self, text: str, place: str) -> str:
        found = self.find(text)
        if found is None:
            raise MizerError(f"{place}: {self.what} {shown(text)} is not in the model. {self.way_out(text)}")
        return found

    def way_out(self, text: str, choices: Sequence[str] = ()) -> str:
        if len(alike := self._dotted.get(text) or self._dotted.get(repeated(text) or "", [])) > 1:
            return f"R writes {quoted(alike)} alike in a header. Use their own names (check.names = FALSE)."
        if first := self.find(repeated(text) or ""):
            return f'It is R\'s name for a second column "{first}". Keep one.'
        return suggestion(text, choices or self.names)


def first_repeat(keys: Sequence[object]) -> tuple[int, int] | None:
    """The positions of the first key that comes twice."""
    seen: dict[object, int] = {}
    for position, key in enumerate(keys):
        if seen.setdefault(key, position) != position:
            return seen[key], position
    return None
