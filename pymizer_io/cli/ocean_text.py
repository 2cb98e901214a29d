"""Between what is typed for an ocean option and what the library takes, both ways."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from glob import glob
from pathlib import Path
from typing import Any

from pymizer_io.errors import MizerError
from pymizer_io.paths import require_path

_KEYWORDS = "variable|units|calendar|missing_value|years|gaps|depth|area|volume|temp_min|temp_max|beyond"
_KEYWORDS += "|pelagic|first_year|region|sens|bias_adjustment|contact|polygon|t_save|dt"
_KEYWORDS += "|stamps|industrial|position|baseline|control|initial|restart"
_PHRASES = {
    r"\b(aerobic|metabolism)_effect=False": r"--no-\1-effect",
    r"\(one number, or a mapping by species\)": "(one number for all) or --thermal-limits TABLE",
    "overwrite=True": "--force",
    r'groups=\{"(.*?)": \(2, 20\), \.\.\.\}': r"--group \1=2,20",
    r"lat=(-?[\d.]+), lon=(-?[\d.]+)": r"\1,\2",
    "with read_region": "with --polygon-name",
    r"position=\(lat, lon\)": "--position LAT,LON",
    "No vertical_migration": "No --realm",
}


@contextmanager
def in_options(prefix: str = "", keywords: bool = True) -> Iterator[None]:
    """Word the library's ways out as options. `prefix` goes before those that two inputs have.

    Without `keywords` only --force is one, since the rest are settings in a file.
    """

    def option(found: re.Match[str]) -> str:
        name = (prefix if found[1] in ("variable", "units") else "") + found[1].replace("_", "-")
        return f"--{name}{' ' * bool(found[2])}"

    def worded(message: object) -> str:
        text = str(message)
        if not keywords:
            return text.replace("overwrite=True", "--force")
        for pattern, typed in _PHRASES.items():
            text = re.sub(pattern, typed, text)
        return re.sub(rf"(?<![\w(/-])({_KEYWORDS})=(?=([\"'(\w])?)", option, text)

    show = warnings.showwarning
    warnings.showwarning = lambda message, *more, **named: show(worded(message), *more, **named)
    try:
        yield
    except MizerError as error:
        raise MizerError(worded(error)) from error
    finally:
        warnings.showwarning = show


def numbers_in(text: str, flag: str, form: str) -> tuple[float, ...]:
    """Numbers separated by commas, as many as in `form`."""
    try:
        values = tuple(float(part) for part in text.split(","))
    except ValueError:
        values = ()
    if len(values) != form.count(",") + 1:
        raise MizerError(f'{flag}: "{text}" is not of the form {form}, in numbers.')
    return values


def years_in(text: str | None, flag: str = "--years") -> Any:
    return text and numbers_in(re.sub(r"(?<=\d)[-:]", ",", text), flag, "FIRST,LAST")


def depth_in(text: str | None) -> Any:
    if text is None or text in ("surface", "bottom"):
        return text
    ends = re.sub(r"(?<=\d)[-:]", ",", text)
    values = numbers_in(
        ends, "--depth (surface, bottom or metres)", "TOP,BOTTOM" if "," in ends else "METRES"
    )
    return values if len(values) > 1 else values[0]


def names_in(texts: Sequence[str] | None) -> list[str] | None:
    return None if not texts else [name.strip() for text in texts for name in text.split(",") if name.strip()]


def files_in(patterns: Sequence[str | Path | None]) -> list[Path]:
    """The files that patterns stand for, so that none is written over."""
    paths = [require_path(pattern) for pattern in patterns if pattern]
    return [*paths, *(Path(name) for path in paths for name in glob(str(path)))]  # noqa: PTH207
