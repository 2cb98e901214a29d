"""R's ways of writing a colour or a line type, in terms that matplotlib and browsers share."""

import functools
import re
from importlib import resources

Dashes = tuple[float, ...]  # lengths on and off, in line widths; empty for a solid line

BLANK: Dashes = (0, 1)
DISTINCT: tuple[Dashes, ...] = ((), (4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (9, 2), (3, 1, 1, 1, 1, 1))
_LINE_TYPES: dict[str, Dashes] = {
    "blank": BLANK,
    "solid": (),
    "dashed": (4, 4),
    "dotted": (1, 3),
    "dotdash": (1, 3, 4, 3),
    "longdash": (7, 3),
    "twodash": (2, 2, 6, 2),
}
LINE_TYPE_NAMES = tuple(_LINE_TYPES)  # R numbers them in this order, from 0
_NUMBERED_COLOURS = ("#000000", "#df536b", "#61d04f", "#2297e6", "#28e2e5", "#cd0bbc", "#f5c710", "#9e9e9e")
_CLEAR = "#ffffff00"


@functools.cache
def _named_colours() -> dict[str, str]:
    """matplotlib's own names will not do: it lacks most of R's, and its green, grey and purple differ."""
    names = {"transparent": _CLEAR, "0": _CLEAR}
    table = resources.files("pymizer_io.plots.drawing").joinpath("colour_names.txt").read_text("ascii")
    for line in table.splitlines()[1:]:
        name, *values = line.split()
        names |= {f"{name}{shade or ''}": f"#{value}" for shade, value in enumerate(values)}
    for percent in range(101):
        names[f"gray{percent}"] = names[f"grey{percent}"] = "#" + f"{int(percent * 2.55 + 0.5):02x}" * 3
    return names


def hex_colour(colour: object) -> str | None:
    """An R colour as "#rrggbb" or "#rrggbbaa"; None if R would not know it."""
    text = str(colour).lower().replace(" ", "")
    if re.fullmatch("#([0-9a-f]{6}|[0-9a-f]{8})", text):
        return text
    if re.fullmatch("#[0-9a-f]{3,4}", text):
        return "#" + "".join(2 * digit for digit in text[1:])
    if re.fullmatch("[1-9][0-9]{0,8}", text):
        return _NUMBERED_COLOURS[(int(text) - 1) % len(_NUMBERED_COLOURS)]
    return _named_colours().get(text)


def dashes_of(linetype: object) -> Dashes | None:
    """An R line type, given by name, by number or as hexadecimal lengths; None if R would not know it."""
    text = str(linetype)
    if re.fullmatch("[0-6]", text):
        text = LINE_TYPE_NAMES[int(text)]
    if re.fullmatch("([1-9a-fA-F]{2}){1,4}", text):
        return tuple(int(digit, 16) for digit in text)
    return _LINE_TYPES.get(text)
