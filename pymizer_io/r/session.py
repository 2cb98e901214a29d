"""The R inside this process: starting it, and the few calls through rpy2 on which all else rests.

Values cross as the bytes of R's serialize(), so the same codec serves files and live objects, and only
those parts of rpy2 are used that 3.5 and 3.6 share.
"""

import os
import re
import shlex
import shutil
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from pymizer_io import rds
from pymizer_io.errors import MizerError, import_extra, notice, warn

Live = Any  # an object that lives in R, as rpy2 holds it

_GET_R = "Install it from https://www.r-project.org and put it on the PATH, or set R_HOME."
_GET_MIZER = 'In R, run: install.packages("mizer")'
_lock = threading.RLock()  # R has one thread


def _finds_r() -> bool:
    if shutil.which("R") or os.environ.get("R_HOME"):
        return True
    if sys.platform != "win32":
        return False
    # R's installer for Windows leaves the PATH alone, and rpy2 looks in the registry.
    return not find_spec("rpy2") or bool(import_extra("rpy2.situation", "r", "Calling R").get_r_home())


@contextmanager
def _library_path_kept() -> Iterator[None]:
    """rpy2 puts the system's folders first. That is too late for R, and breaks Pythons started afterwards."""
    before = os.environ.get("LD_LIBRARY_PATH")
    try:
        yield
    finally:
        os.environ.pop("LD_LIBRARY_PATH", None)
        if before is not None:
            os.environ["LD_LIBRARY_PATH"] = before


@cache
def _rinterface() -> ModuleType:
    if not _finds_r():
        after = "" if find_spec("rpy2") else ' Then, in the pymizer-io folder, run: pip install ".[r]"'
        raise MizerError(f"This needs R, which was not found. {_GET_R} {_GET_MIZER}.{after}")
    if (home := os.environ.get("R_HOME")) and not Path(home, "library", "base").is_dir():
        raise MizerError(f'R_HOME is "{home}", where there is no R. Correct that variable, or remove it.')
    import_extra("rpy2", "r", "Calling R")
    try:
        rinterface = import_module("rpy2.rinterface")
        if not rinterface.embedded.isinitialized():
            # An interactive R would wait at a script's prompts, and open windows for its plots.
            with warnings.catch_warnings(), _library_path_kept():
                warnings.filterwarnings("ignore", "(?s).*(redefined by R|by the main thread)")
                rinterface.initr(interactive=False)
    except Exception as error:
        raise MizerError(
            f"R and rpy2 were found, but rpy2 could not start R ({type(error).__name__}: {error}). "
            + _way_to_start(str(error))
        ) from error
    return rinterface


def _way_to_start(failure: str) -> str:
    # The loader keeps the first C++ library that it meets, so only a new process can be given R's.
    if found := re.search(r"version `(?:CXXABI|GLIBCXX)[^']*' not found \(required by ([^)]+)\)", failure):
        folder = os.path.normpath(Path(found[1]).parent)
        return (
            "This R needs a newer C++ library than the one that Python has loaded. Start Python again after: "
            f"export LD_LIBRARY_PATH={shlex.quote(folder)}"
        )
    return (
        'rpy2 3.6 needs R 4.5 or later. For an earlier R, run: pip install "rpy2==3.5.17". '
        'Otherwise, "python -m rpy2.situation" shows what it sees.'
    )


@cache
def _helpers() -> Live:
    """The R half of the bridge."""
    return _rinterface().evalr(files(__package__).joinpath("bridge.R").read_text("utf-8"))


@cache
def lack_of_mizer() -> str | None:
    """Attach mizer, or say why it cannot be and how to get it."""
    with _lock:
        attach = _helpers()["attach_mizer"]
        with _console():
            problem = _tree(attach())
    return None if problem is None else f"the R package mizer, which {problem.values[0]}. {_GET_MIZER}"


def _raw(tree: rds.RValue) -> Live:
    return _rinterface().ByteSexpVector.from_memoryview(memoryview(rds.dumps(tree)))


def _tree(raw: Live) -> Any:
    return rds.loads(np.asarray(raw).tobytes(), "a value from R").value


@contextmanager
def _console() -> Iterator[None]:
    """Let R's stderr be stderr: rpy2 would log each fragment as a warning."""
    callbacks: Any = import_module("rpy2.rinterface_lib.callbacks")
    before = callbacks.consolewrite_warnerror
    callbacks.consolewrite_warnerror = sys.stderr.write
    try:
        yield
    finally:
        callbacks.consolewrite_warnerror = before


def is_live(value: object) -> bool:
    module = sys.modules.get("rpy2.rinterface")
    return module is not None and isinstance(value, module.Sexp)


def run(helper: str, *arguments: Any, live: bool = False, doing: str = "R") -> Any:
    """Call a function of bridge.R with trees of R values or live objects, and return a tree, or a `live` one.

    R's warnings and messages are issued as ours, and its error is raised as a MizerError.
    """
    with _lock:
        helpers, rinterface = _helpers(), _rinterface()
        lack_of_mizer()
        given = [value if is_live(value) else _raw(value) for value in arguments]
        are_bytes = rds.Logical([not is_live(value) for value in arguments])
        plan = rds.List([rds.Character(helper), are_bytes, rds.Logical([live])])
        try:
            with _console():
                # Inside a list, a symbol or a call among the arguments is data, and R does not evaluate it.
                answer = helpers["serve"](_raw(plan), rinterface.ListSexpVector(given))
        except rinterface.embedded.RRuntimeError as error:
            raise MizerError(f"{doing}: {str(error).strip()}") from error
        value, error_text, warned, messages = _tree(answer[0]).values
        kept = answer[1] if live else None
    for text in warned.values:
        warn(f"R: {text}")
    for text in messages.values:
        notice(f"R: {text}")
    if error_text is not None:
        raise MizerError(f"{doing}: {error_text.values[0]}")
    return kept if live else value


def callback(function: Callable[[Any], rds.RValue]) -> Live:
    """A Python function from tree to tree, as an R function from bytes to bytes. It must not raise."""
    return _rinterface().rternalize(lambda raw: _raw(function(_tree(raw))))


@cache
def versions() -> dict[str, str]:
    """The versions of "R" and "mizer"."""
    if lack := lack_of_mizer():
        raise MizerError(f"This needs {lack}")
    found = run("versions")
    return dict(zip(found.names, found.values, strict=True))
