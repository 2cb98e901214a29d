"""What building says about the defaults it chose: gathered, and told once."""

from contextlib import ExitStack
from contextvars import ContextVar

from pymizer_io.arguments import number
from pymizer_io.errors import MizerNotice, notice, unheard

_Collector = tuple[float, dict[str, str]]
_collectors: ContextVar[tuple[_Collector, ...]] = ContextVar("collectors", default=())


def note_default(parameter: str, message: str, level: int = 3) -> None:
    """Leave a note for the nearest `Gathering` that wants this level. With none, it goes unsaid, as in R."""
    for wanted, notes in reversed(_collectors.get()):
        if level <= wanted:
            notes[parameter] = message
            return


class Gathering:
    """A context that tells, in one notice at its end, the last note on each parameter up to `info_level`."""

    # A class, since the frames of contextlib would be taken for the line that the notice is about.
    def __init__(self, info_level: float) -> None:
        self._level = number(info_level, "info_level")
        self._notes: dict[str, str] = {}

    def __enter__(self) -> None:
        self._token = _collectors.set((*_collectors.get(), (self._level, self._notes)))
        self._quiet = ExitStack()
        if self._level <= 0:
            self._quiet.enter_context(unheard(MizerNotice))

    def __exit__(self, fault: type[BaseException] | None, *details: object) -> None:
        self._quiet.close()
        _collectors.reset(self._token)
        if self._notes and fault is None:
            notice("\n".join(self._notes.values()))
