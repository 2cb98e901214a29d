"""Limits that turn a damaged file or a mistyped run length into a quick refusal."""

import functools
import os
import sys
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from pymizer_io.errors import MizerError, suggestion

__all__ = ["set_limits"]


class _Limit(NamedTuple):
    default: float | None
    unit: str


_LIMITS = {
    "decompressed_size": _Limit(4e9, "bytes"),
    "vector_length": _Limit(250e6, "elements"),
    "expanded_length": _Limit(50e6, "elements"),
    "value_count": _Limit(10e6, "values"),
    "nesting_depth": _Limit(1000, "levels"),
    "run_memory": _Limit(None, "bytes"),
}
_chosen: dict[str, float] = {}


def set_limits(**limits: float) -> AbstractContextManager[object]:
    """Change the limits on what is read and run: for good, or for the length of a `with` block.

    decompressed_size  bytes in one file once it is decompressed (4e9)
    vector_length      elements that one vector declares (250e6)
    expanded_length    elements that all the compact vectors of a file, such as 1:n, stand for (50e6)
    value_count        strings and list elements in one file (10e6)
    nesting_depth      levels of values inside values (1000)
    run_memory         bytes that a run would need (three quarters of the memory open to the process)

    `math.inf` lifts a limit. A limit not set here is read from the environment, as in
    PYMIZER_IO_MAX_VECTOR_LENGTH=1e9, which also reaches commands and worker processes.
    """
    for name in limits:
        if name not in _LIMITS:
            raise MizerError(f'set_limits: there is no limit "{name}". {suggestion(name, _LIMITS)}')
    checked = {name: _positive(value, f"set_limits: {name}") for name, value in limits.items()}
    undo = ExitStack()
    undo.callback(_chosen.update, dict(_chosen))
    undo.callback(_chosen.clear)
    _chosen.update(checked)
    return undo


def limit(name: str) -> float:
    """The limit in force: from set_limits, else from the environment, else the default."""
    if name in _chosen:
        return _chosen[name]
    if text := os.environ.get(_variable(name)):
        return _positive(text, f"The environment variable {_variable(name)}")
    return _LIMITS[name].default or 0.75 * _memory()


def exceeded(name: str, amount: float, what: str) -> MizerError:
    """The refusal for `amount`, which is past a limit. `what` leads up to the amount: "a vector declares"."""
    unit = _LIMITS[name].unit
    enough = f"{min(2 * amount, 1e300):.1e}".replace("e+0", "e").replace("e+", "e")
    return MizerError(
        f"{what} {_amount(amount, unit)}, past the {name} limit of {_amount(limit(name), unit)}. "
        f"If that is meant, raise the limit with mz.set_limits({name}={enough}) "
        f"or the environment variable {_variable(name)}={enough}."
    )


def check(name: str, amount: float, what: str) -> None:
    """Refuse an `amount` that is past the limit called `name`."""
    if amount > limit(name):
        raise exceeded(name, amount, what)


def check_run_memory(n_bytes: float, what: str) -> None:
    """Refuse work that would need too much memory. `what` names it: "A run with 1e9 saved times"."""
    check("run_memory", n_bytes, f"{what} would need")


def _variable(name: str) -> str:
    return f"PYMIZER_IO_MAX_{name.upper()}"


def _positive(value: float | str, where: str) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        if float(value) > 0:
            return float(value)
    raise MizerError(f"{where} is {value!r}. Give a positive number, such as 8e9, or inf for no limit.")


def _amount(amount: float, unit: str) -> str:
    amount = min(amount, 1e300)
    if unit == "bytes":
        for size, name in ((1e12, "TB"), (1e9, "GB"), (1e6, "MB")):
            if amount >= size:
                return f"{amount / size:.4g} {name}"
    return f"{amount:,.0f} {unit}"


@functools.cache
def _memory() -> float:
    """Bytes open to this process: the least of the machine's, its container's and its own cap."""
    if sys.platform == "win32":
        return 16e9
    import resource

    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    sizes.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for cap in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            sizes.append(int(Path("/sys/fs/cgroup", cap).read_text()))
    return min((size for size in sizes if size > 0), default=16e9)
