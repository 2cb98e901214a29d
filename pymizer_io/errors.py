"""What pymizer-io raises when it refuses, and what it issues when it carries on."""

import importlib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from types import FrameType, ModuleType

__all__ = ["MissingFunctionError", "MizerError", "MizerNotice", "MizerWarning"]


class MizerError(Exception):
    """A refusal. The message says where, what, and the way out."""


class MissingFunctionError(MizerError):
    """The model names functions or extensions that are not available here; `names` lists them all."""

    def __init__(self, message: str, names: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.names = tuple(names)


class MizerWarning(UserWarning):
    """The work went on, but its result may not be what was meant. R: warning()."""


class MizerNotice(UserWarning):
    """Something was assumed, inferred or changed on the user's behalf. R: message()."""


_unheard: ContextVar[tuple[type[Warning], ...]] = ContextVar("unheard", default=())


@contextmanager
def unheard(*kinds: type[Warning]) -> Iterator[None]:
    """Drop our warnings and notices, or only these kinds. Unlike a filter, it leaves other threads alone."""
    token = _unheard.set((*_unheard.get(), *(kinds or (MizerWarning, MizerNotice))))
    try:
        yield
    finally:
        _unheard.reset(token)


def is_heard(kind: type[Warning] = MizerWarning) -> bool:
    return kind not in _unheard.get()


def warn(message: str) -> None:
    """Issue a MizerWarning, attributed to the caller's own line."""
    if is_heard():
        warnings.warn(message, MizerWarning, stacklevel=first_outside_frame()[1])


def notice(message: str) -> None:
    """Issue a MizerNotice, attributed to the caller's own line."""
    if is_heard(MizerNotice):
        warnings.warn(message, MizerNotice, stacklevel=first_outside_frame()[1])


def first_outside_frame() -> tuple[FrameType | None, int]:
    """The user's code that called us, and its stack level as seen from our caller."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("pymizer_"):
        frame, level = frame.f_back, level + 1
    return frame, level


def listed(items: Iterable[object], most: int = 8) -> str:
    """Items for a message: Cod, Haddock and 3 more."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def quoted(names: Iterable[object], most: int = 30) -> str:
    """Names for a message: "Cod", "Haddock"."""
    return listed((f'"{name}"' for name in names), most)


def printable(text: str) -> str:
    """The text with control characters spelled out, so that nothing obeys them."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def cause_of(error: BaseException) -> str:
    """Why a file could not be used: the system's own words, without its number and the path."""
    return str(getattr(error, "strerror", None) or error)


def suggestion(name: object, choices: Iterable[object]) -> str:
    """The way out of a wrong name: the nearest choice, or else all of them."""
    by_lower = {str(choice).lower(): str(choice) for choice in choices}
    near = get_close_matches(str(name).lower(), by_lower, n=1)
    if near:
        return f'Did you mean "{by_lower[near[0]]}"?'
    return f"Choose from {quoted(by_lower.values())}." if by_lower else "There are none to choose from."


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or refuse with the name of the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MizerError(
            f'{purpose} needs {module.partition(".")[0]}, which comes with the "{extra}" extra ({error}). '
            f'In the pymizer-io folder, run: pip install ".[{extra}]"'
        ) from error
