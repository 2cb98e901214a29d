"""From a header as typed to mizer's column names, with a warning for what nearly matches."""

import re
from collections.abc import Collection, Sequence

from pymizer_io.errors import MizerError, notice, quoted, warn
from pymizer_io.tables import columns
from pymizer_io.tables.cells import shown
from pymizer_io.tables.names import first_repeat, loosely, repeated, unmangled

_WITH_UNIT = re.compile(r"([^(\[]+)[(\[]([^)\]]*)[)\]]")
_UNITS = {
    **dict.fromkeys(columns.WEIGHTS, ("g", "gram", "grams")),
    **dict.fromkeys(columns.LENGTHS, ("cm",)),
    **dict.fromkeys(("age_mat", "t0"), ("years", "year", "yr", "y")),
    **dict.fromkeys(("k_vb", "z0"), ("1/year", "1/yr", "1/y", "per year")),
}
# A unit at the end of a header, or the X that R puts before an underscore.
_NOT_OF_A_NAME = {"g", "kg", "mg", "grams", "cm", "mm", "yr", "years", "x"}
_ORDINARY_WORDS = ("year", "data", "area", "mean")


class Vocabulary:
    """The columns that one kind of table may have."""

    def __init__(self, known: Sequence[str]) -> None:
        self.known = known
        self._by_key = {loosely(name): name for name in known}
        self._by_key |= {old: new for old, new in columns.RENAMED.items() if new in known}

    def lookup(self, text: str) -> str | None:
        """The parameter that a header cell names, whatever its case, spaces, dots and unit."""
        text = self._as_typed(text)
        with_unit = _WITH_UNIT.fullmatch(text)
        if with_unit and (name := self._by_key.get(loosely(with_unit[1]))) in _UNITS:
            return name
        # Other punctuation carries meaning: "beta*" and "P/B" are not parameters.
        return self._by_key.get(loosely(text)) if re.fullmatch(r"[\w\s.-]+", text) else None

    def _as_typed(self, text: str) -> str:
        """The header before R's make.names(), which writes " a" as "X.a" and "w_max (g)" as "w_max..g."."""
        text = unmangled(text)
        if text.endswith(".") and len(text) <= 60 and loosely(text) not in self._by_key:
            for dot in reversed([at for at, letter in enumerate(text) if letter == "."]):
                if loosely(text[:dot]) in self._by_key:
                    return f"{text[:dot].rstrip('.')} ({text[dot:].strip('.')})"
        return text

    def recognises(self, text: str) -> bool:
        return self.lookup(text) is not None

    def rename(self, header: Sequence[str], place: str, vetted: Collection[str] = ()) -> list[str]:
        """The header in mizer's names. Columns in `vetted` were reported by an earlier reading."""
        names = [self._name(text, header, place, text in vetted) for text in header]
        if repeat := first_repeat(names):
            first, second = repeat
            raise MizerError(
                f"{place}: {shown(header[first])} and {shown(header[second])} are both the column "
                f'"{names[first]}". Remove or rename one.'
            )
        absent = [name for name in self.known if name not in names]
        unknown = [name for name in names if not self.recognises(name) and name not in vetted]
        near = {text: near_miss(self._as_typed(text), absent) for text in unknown}
        copies = {text: name for text in unknown if (name := self.lookup(repeated(text) or ""))}
        if copies := {text: name for text, name in copies.items() if not _joins_to(text, near[text])}:
            warn(
                f"{place}: {', '.join(map(shown, copies))}: R gives such names to columns that come twice. "
                f"They are not used as {quoted(dict.fromkeys(copies.values()))}. Keep one, under that name."
            )
        misses = [
            f'{shown(text)} (for "{name}"?)' for text, name in near.items() if name and text not in copies
        ]
        if misses:
            warn(
                f"{place}: these columns nearly match a parameter but are not used as one, so a default may "
                f"take their place: {', '.join(misses)}. Rename any that is meant as the parameter."
            )
        return names

    def _name(self, text: str, header: Sequence[str], place: str, vetted: bool) -> str:
        name = self.lookup(text)
        if name is None or name == text or vetted:
            return text
        if name in header:
            if len(name) > 1:
                warn(f'{place}: there are columns "{name}" and {shown(text)}. Only "{name}" is used.')
            return text
        typed = self._as_typed(text)
        if typed in columns.OTHER_MEANINGS and not (typed == "B" and "A" in header):
            meaning = f'"{text}" often stands for {columns.OTHER_MEANINGS[typed]}'
            if not self._is_capitalised(header):
                warn(
                    f'{place}: {meaning}, so it is not used as mizer\'s "{name}". Rename it if it should be.'
                )
                return text
            if typed in "KM":
                warn(f'{place}: column "{text}" is read as mizer\'s "{name}". Rename it if not: {meaning}.')
        if with_unit := _WITH_UNIT.fullmatch(typed):
            _check_unit(name, with_unit[2].strip(), place)
        if text.startswith("X.") and name != "species":  # the X may stand for any sign, as in "%N"
            notice(
                f'{place}: column {shown(text)} is read as "{name}". R makes "X." of a leading space or sign.'
            )
        elif loosely(typed) in columns.RENAMED:
            notice(f'{place}: column {shown(text)} is read as "{name}", its name in today\'s mizer.')
        return name

    def _is_capitalised(self, header: Sequence[str]) -> bool:
        return all(unmangled(text)[0].isupper() for text in header if self.recognises(text))


def _joins_to(text: str, name: str | None) -> bool:
    return name is not None and loosely(text).replace("_", "") == name.lower().replace("_", "")


def _check_unit(name: str, unit: str, place: str) -> None:
    if loosely(unit) not in map(loosely, _UNITS[name]):
        raise MizerError(
            f'{place}: "{name}" is given in {shown(unit)}, but mizer takes it in {_UNITS[name][0]}. '
            f'Convert the values if need be, and name the column "{name}".'
        )


def near_miss(text: str, choices: Sequence[str]) -> str | None:
    """The choice that `text` may have been meant as: its words joined or swapped, or a slip in typing."""
    key = loosely(text)
    if key in _ORDINARY_WORDS or len(key) > 60:
        return None
    if columns.LOOKALIKES.get(key) in choices:
        return columns.LOOKALIKES[key]
    bare = loosely(re.split(r"[(\[]", text)[0])
    for choice in choices:
        wanted = choice.lower()
        if _joins_to(bare, choice) or set(bare.split("_")) - _NOT_OF_A_NAME == set(wanted.split("_")):
            return choice
    slips = {choice: _slips(key, choice.lower()) for choice in choices if min(len(key), len(choice)) >= 3}
    near = [choice for choice, count in slips.items() if count <= (2 if len(choice) >= 7 else 1)]
    return min(near, key=slips.__getitem__, default=None)


def _slips(typed: str, meant: str, most: int = 2) -> int:
    """How many letters were dropped, added, changed or swapped; the count is exact up to `most`."""
    while typed and meant and typed[0] == meant[0]:
        typed, meant = typed[1:], meant[1:]
    if not typed or not meant or most == 0:
        return max(len(typed), len(meant))
    mended = [(typed[1:], meant), (typed, meant[1:]), (typed[1:], meant[1:])]
    if typed[:2] == meant[1::-1]:
        mended.append((typed[2:], meant[2:]))
    return 1 + min(_slips(*pair, most - 1) for pair in mended)
