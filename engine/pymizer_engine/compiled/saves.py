"""What a run hands over as it goes, on either back end."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pymizer_engine.model import Array


class Saves(NamedTuple):
    """The states at some consecutive saved times. There are none partway through a long interval.

    `mean_n`, if asked for, is the mean since the save before of the fish that mortality acts on:
    those at the end of an Euler step, and halfway through a step of second order.
    """

    n: Array
    n_pp: Array
    n_other: Sequence[Mapping[str, Any]]
    mean_n: Array | None
    done: float  # saved intervals so far
    chi: Array | None = None  # that of the last of these states
