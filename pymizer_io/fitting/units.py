"""The units in which people state catches, stocks and numbers."""

import re

from pymizer_io.errors import MizerError

_GRAMS = {
    name: grams
    for grams, names in {
        1.0: "g gram grams",
        1e3: "kg kilogram kilograms",
        1e6: "t tonne tonnes",
        1e9: "kt kilotonne kilotonnes",
        1e12: "megatonne megatonnes",
    }.items()
    for name in names.split()
}
_COUNTS = ("", "individuals", "fish")
_MULTIPLES = {"": 1.0, "1": 1.0, "thousand": 1e3, "1000": 1e3, "million": 1e6, "billion": 1e9}
_UNIT = re.compile(
    r"(?:(thousand|million|billion|1000|1)s?\b)? ?([a-z]*)(?: ?/ ?(?:year|yr|y)| year-1| per year)?"
)
_BRACKETED = re.compile(r"(.+?)\s*[(\[](.+)[)\]]")
_SUFFIXED = re.compile(rf"(.+?)[_. ]+({'|'.join(_GRAMS)}|thousands|millions)\.?", re.IGNORECASE)


def header_and_unit(text: str) -> tuple[str, str]:
    """A header such as "Cod (t)" or "catch_kg", as its name and its unit, which may be empty."""
    found = _BRACKETED.fullmatch(text) or _SUFFIXED.fullmatch(text)
    return (found[1], found[2]) if found else (text, "")


def factor_of(unit: object, what: str) -> tuple[float, bool]:
    """The grams or individuals in one `unit`, and whether it is a mass."""
    # "mt" is a metric ton to some and a megatonne to others, and "tons" are of three sizes.
    found = _UNIT.fullmatch(re.sub(r"\bMt\b", "megatonne", str(unit).strip()).lower())
    if not found or not (found[1] or found[2]) or found[2] not in (*_GRAMS, *_COUNTS):
        raise MizerError(
            f'{what}: "{unit}" is not a known unit. Use g, kg, t (tonnes), kt or Mt; for numbers, '
            "individuals, thousands, millions or billions. Values are for the model's whole area."
        )
    return _MULTIPLES[found[1] or ""] * _GRAMS.get(found[2], 1.0), found[2] in _GRAMS
