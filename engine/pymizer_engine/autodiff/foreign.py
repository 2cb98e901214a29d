"""How the process files tell an array of JAX from one of numpy, in the few places where that matters."""

from typing import Any

import numpy as np
from scipy import fft


class Foreign:
    """An array that takes numpy's functions but is not numpy's, and brings its own form of two operators."""

    def solved(self, lower: Any, diagonal: Any, upper: Any) -> Any:
        """The solution of a tridiagonal system for each row, with this array on the right."""
        raise NotImplementedError

    def looked_up(self, function: Any) -> Any:
        """The value of a function of time at this time."""
        raise NotImplementedError


def as_array(values: Any) -> Any:
    return values if isinstance(values, Foreign) else np.asarray(values, dtype=float)


def fft_for(values: Any) -> Any:
    """scipy's transforms are the faster, but only numpy's pass on to a foreign array."""
    return np.fft if isinstance(values, Foreign) else fft
