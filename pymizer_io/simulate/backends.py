"""Choosing how a run is computed."""

from collections.abc import Iterator

from pymizer_engine.model import State
from pymizer_engine.projection import Schedule, integrate
from pymizer_io.errors import MizerError, suggestion
from pymizer_io.simulate.dispatch import Dispatch

BACKENDS = ("auto", "numpy", "numba")


def states(
    dispatch: Dispatch, state: State, schedule: Schedule, method: str, backend: str
) -> tuple[str, Iterator[State]]:
    """The path taken, and the state at each saved time after the first."""
    if backend not in BACKENDS:
        raise MizerError(f'There is no backend "{backend}". {suggestion(backend, BACKENDS)}')
    return "numpy", integrate(dispatch.system, state, schedule, method)
