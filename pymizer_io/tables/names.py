"""Matching the names in a table to the species or gears of a model."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from pymizer_io.errors import MizerError, suggestion
from pymizer_io.tables.cells import shown


def _as_r_header(name: str) -> str:
    """What R's make.names() does to a column name."""
    dotted = re.sub(r"[^\w.]", ".", name)
    return dotted if re.match(r"[^\W\d_]|\.(?!\d)", name) else f"X{dotted}"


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
        self._loose = self._index(map(loosely, self.names))

    def _index(self, keys: Iterable[str]) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        for key, name in zip(keys, self.names, strict=True):
            index.setdefault(key, []).append(name)
        return index

    def find(self, text: str) -> str | None:
        """The one name that `text` stands for."""
        found = self._exact.get(text) or self._dotted.get(text) or self._loose.get(loosely(text), [])
        return found[0] if len(found) == 1 else None

    def require(self, text: str, place: str) -> str:
        found = self.find(text)
        if found is None:
            raise MizerError(
                f"{place}: {self.what} {shown(text)} is not in the model. {suggestion(text, self.names)}"
            )
        return found


def first_repeat(keys: Sequence[object]) -> tuple[int, int] | None:
    """The positions of the first key that comes twice."""
    seen: dict[object, int] = {}
    for position, key in enumerate(keys):
        if seen.setdefault(key, position) != position:
            return seen[key], position
    return None
