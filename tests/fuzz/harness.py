"""Feeds a parser damaged files. Each must give a value or a MizerError, soon and in little memory.

The parser runs in a process of its own, so that a crash or a hang inside a C library is a finding too.
"""

import faulthandler
import multiprocessing
import re
import signal
import sys
import traceback
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from pymizer_io.errors import MizerError

_GRACE = 10  # a busy machine may stretch processor time by this much, before waiting counts as a hang


@dataclass(frozen=True)
class Target:
    """`make(random, folder)` writes one damaged file and returns its path. `read(path)` parses it."""

    make: Callable[[Random, Path], Path]
    read: Callable[[Path], object]
    most_seconds: float = 20
    most_bytes: float = 1e9


@dataclass
class Tally:
    """How the cases ended, and for each kind of failure the first case that showed it."""

    outcomes: Counter = field(default_factory=Counter)
    failures: dict = field(default_factory=dict)


def fuzz(target, cases, folder, seed=0):
    """Run the numbered `cases`. A seed and a number always give the same file."""
    tally, worker = Tally(), None
    try:
        for case in cases:
            worker = worker or _Worker(target, folder)
            outcome, kind, detail = worker.run(f"{seed}/{case}")
            tally.outcomes[outcome] += 1
            if outcome == "failed":
                tally.failures.setdefault(kind, f"--seed {seed} --case {case}\n{detail}")
            if not worker.process.is_alive():
                worker = None
    finally:
        if worker:
            worker.stop()
    return tally


class _Worker:
    def __init__(self, target, folder):
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.last_words = folder / "last_words.txt"
        self.patience = 60 + _GRACE * target.most_seconds
        self.process = context.Process(target=_serve, args=(target, folder, theirs, self.last_words))
        self.process.start()
        theirs.close()

    def run(self, case):
        self.pipe.send(case)
        answered = self.pipe.poll(self.patience)
        with suppress(EOFError, ConnectionError):
            if answered:
                return self.pipe.recv()
        self.process.join(5 if answered else 0)
        status = self.process.exitcode
        self.stop()
        hung = not answered or (sys.platform != "win32" and status == -signal.SIGPROF)
        stack = self.last_words.read_text().splitlines()[:12] if self.last_words.exists() else []
        place = next((line.strip() for line in stack if line.strip().startswith("File")), "an unknown place")
        return "failed", f"{'Hang' if hung else f'Crash ({status})'} at {place}", "\n".join(stack)

    def stop(self):
        self.process.kill()
        self.process.join()


def _serve(target, folder, pipe, last_words):
    warnings.simplefilter("ignore")
    with last_words.open("w") as log, suppress(EOFError):
        faulthandler.enable(log, all_threads=False)
        if sys.platform != "win32":
            faulthandler.register(signal.SIGPROF, log, all_threads=False, chain=True)  # then it kills
        while True:
            path = target.make(Random(pipe.recv()), folder)
            pipe.send(_outcome(target, path))


def _outcome(target, path):
    try:
        with _watched(target):
            target.read(path)
    except MizerError:
        return "refused", "", ""
    except Exception as error:
        stack = traceback.extract_tb(error.__traceback__)
        ours = [at for at in stack if {"pymizer_io", "pymizer_engine"} & set(Path(at.filename).parts)]
        place = (ours or stack)[-1]
        kind = f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}"
        return (
            "failed",
            kind,
            "".join([*traceback.format_list(ours[-3:]), traceback.format_exc(-1, chain=False)]),
        )
    return "read", "", ""


@contextmanager
def _watched(target):
    """End the process if a block runs too long, and fail one that raises the peak of memory too far."""
    if sys.platform == "win32":
        yield
        return
    before = _peak_bytes()
    signal.setitimer(signal.ITIMER_PROF, target.most_seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        if _peak_bytes() - before > target.most_bytes:
            raise MemoryError(f"took {_peak_bytes() - before:,} bytes")


def _peak_bytes():
    import resource

    own, children = (
        resource.getrusage(whose).ru_maxrss for whose in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    if sys.platform == "linux":  # where ru_maxrss starts from the size of the process that started this one
        own = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    return max(own, children) * (1 if sys.platform == "darwin" else 1024)
