"""What building says about the defaults it chose: gathered, and told once."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pymizer_io.errors import notice
from pymizer_io.model.axes import number

_Collector = tuple[float, dict[str, str]]
_collectors: ContextVar[tuple[_Collector, ...]] = ContextVar("collectors", default=())
_quiet: ContextVar[bool] = ContextVar("quiet", default=False)


def tell(message: str) -> None:
    """A notice, unless inside `quietly`."""
    if not _quiet.get():
        notice(message)


def note_default(parameter: str, message: str, level: int = 3) -> None:
    """Leave a note for the nearest `gathering` that wants this level. With none, it goes unsaid, as in R."""
    for wanted, notes in reversed(_collectors.get()):
        if level <= wanted:
            notes[parameter] = message
            return


@contextmanager
def gathering(info_level: float) -> Iterator[None]:
    """Tell, in one notice at the end, the last note on each parameter up to `info_level`."""
    notes: dict[str, str] = {}
    token = _collectors.set((*_collectors.get(), (number(info_level, "info_level"), notes)))
    try:
        yield
    finally:
        _collectors.reset(token)
    if notes:
        tell("\n".join(notes.values()))


@contextmanager
def quietly() -> Iterator[None]:
    """Drop the notices of building, but not its warnings. R: suppressMessages."""
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)
