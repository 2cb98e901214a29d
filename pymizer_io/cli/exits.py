"""How a command ends: its exit status, and a message in place of a traceback."""

import functools
import os
import re
import shlex
import sys
import traceback
import warnings
from collections.abc import Callable
from typing import Any, NoReturn

import typer

from pymizer_io.cli.printing import print_json, say, tell
from pymizer_io.errors import MizerError, MizerNotice, MizerWarning

DIFFERENT = 1
REFUSED = 2
_OUR_FAULT = 70  # Python's own status for a crash is 1, which would read as "the models differ"
_INTERRUPTED = 130
_BROKEN_PIPE = 141
_KEYWORD = re.compile(r'(?<![\w(])(name|encoding|separator|decimal|mizer_version)="([^"\n]*)"')


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with each notice and warning printed once on stderr, and each fault given its status."""

    @functools.wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            with warnings.catch_warnings():
                _print_warnings()
                command(*args, **kwargs)
            sys.stdout.flush()
        except MizerError as error:
            _end(REFUSED, str(error))
        except MemoryError:
            _end(REFUSED, "There is not enough memory for this. Close other programs, or ask for less.")
        except KeyboardInterrupt:
            _end(_INTERRUPTED, "Interrupted. No file is left half written.")
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again on leaving
            raise typer.Exit(_BROKEN_PIPE) from None
        except OSError as error:
            _end(REFUSED, f"{error.filename}: {error.strerror}." if error.filename else f"{error}.")
        except Exception as error:
            if type(error).__module__.startswith(("typer", "click")):  # its exits and usage errors
                raise
            traceback.print_exc()
            _end(_OUR_FAULT, "This is a fault in pymizer-io. Please report it with the lines above.")

    return run


def with_verdict(result: Any, json: bool, agrees: bool) -> None:
    """Print a comparison, and end with the status of a difference if it found one."""
    if json:
        print_json(result.to_dict())
    else:
        say(str(result))
    if not agrees:
        raise typer.Exit(DIFFERENT)


def _end(status: int, message: str) -> NoReturn:
    tell(_with_options(message), label="error")
    raise typer.Exit(status) from None


def _with_options(message: str) -> str:
    """The library's way out, such as decimal=",", as it is typed on the command line."""
    message = message.replace(" (--name for a command)", "")
    return _KEYWORD.sub(lambda found: f"--{found[1].replace('_', '-')} {_for_shell(found[2])}", message)


def _for_shell(text: str) -> str:
    """In double quotes, which every shell takes, unless a shell would still act on it, as on runs$base."""
    return shlex.quote(text) if re.search(r"[$`\\!]", text) else f'"{text}"'


def _print_warnings() -> None:
    told: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *_where: Any, **_more: Any) -> None:
        if str(message) not in told:
            told.add(str(message))
            tell(_with_options(str(message)), "note" if issubclass(category, MizerNotice) else "warning")

    for category in (MizerNotice, MizerWarning):
        warnings.simplefilter("always", category)
    warnings.showwarning = show


def stop_on_signal(number: int, _frame: object) -> NoReturn:
    """Leave by an exception when told to terminate, so that a half-written temporary file is removed."""
    raise SystemExit(128 + number)
