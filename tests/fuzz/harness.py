"""Feeds a parser damaged files. Each must give a value or a MizerError, soon and in little memory."""

import signal
import sys
import traceback
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from pymizer_io.errors import MizerError

MOST_SECONDS = 20
MOST_BYTES = 1e9


@dataclass(frozen=True)
class Target:
    """`make(random, folder)` writes one damaged file and returns its path. `read(path)` parses it."""

    make: Callable[[Random, Path], Path]
    read: Callable[[Path], object]


@dataclass
class Tally:
    """How the cases ended, and for each kind of failure the first case that showed it."""

    outcomes: Counter = field(default_factory=Counter)
    failures: dict = field(default_factory=dict)


class Hang(BaseException):
    """Not an Exception, so that no handler in a parser turns it into a refusal."""


@contextmanager
def _watched():
    """Interrupt a block that runs too long, and fail one that raises the process's peak memory too far."""
    if sys.platform == "win32":
        yield
        return
    import resource

    def peak():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)

    def interrupt(*_):
        raise Hang(f"still running after {MOST_SECONDS} s of processor time")

    before, handler = peak(), signal.signal(signal.SIGPROF, interrupt)
    signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)
        if peak() - before > MOST_BYTES:
            raise MemoryError(f"took {peak() - before:,} bytes")


def fuzz(target, cases, folder, seed=0):
    """Run the numbered `cases`. A seed and a number always give the same file."""
    tally = Tally()
    for case in cases:
        path = target.make(Random(f"{seed}/{case}"), folder)
        try:
            with warnings.catch_warnings(), _watched():
                warnings.simplefilter("ignore")
                target.read(path)
            tally.outcomes["read"] += 1
        except MizerError:
            tally.outcomes["refused"] += 1
        except (Exception, Hang) as error:
            tally.outcomes["failed"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            kind = f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}"
            tally.failures.setdefault(kind, f"--seed {seed} --case {case}\n{traceback.format_exc(-4)}")
    return tally
