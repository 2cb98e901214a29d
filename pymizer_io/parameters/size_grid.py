"""The logarithmic size grid."""

import math
from typing import NamedTuple

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError
from pymizer_io.limits import check_run_memory


class Grid(NamedTuple):
    w: Array
    dw: Array
    w_full: Array
    dw_full: Array


def log_steps(start: float, step: float, count: int) -> Array:
    """10 to the power of evenly spaced numbers, equal to R's in every bit."""
    return np.float_power(10.0, start + np.arange(count) * step)


def check_grid_memory(bins: float, species: float = 1) -> None:
    check_run_memory(200.0 * bins * species, f"A model with {bins:,.0f} size bins and {species:,.0f} species")


def decades(start: float, end: float) -> float:
    """How many factors of 10 lead from one size to another."""
    if not 0 < end / start < math.inf:
        raise MizerError(
            f"No size grid can run from {start:g} to {end:g} g. Check the sizes and their units."
        )
    return math.log10(end / start)


def size_grid(min_w: float, max_w: float, no_w: float, min_w_pp: float) -> Grid:
    """`no_w` bins with lower edges from min_w to max_w, continued down to the one that holds min_w_pp."""
    if no_w <= 10:
        raise MizerError(f"no_w is {no_w:g}, but a model needs more than 10 size bins.")
    if max_w <= min_w:
        raise MizerError(f"The largest size, {max_w:g} g, must be above the smallest egg size, {min_w:g} g.")
    step = decades(min_w, max_w) / (no_w - 1)
    check_grid_memory(no_w + max(math.log10(min_w) - math.log10(min_w_pp), 0) / step)
    w = log_steps(math.log10(min_w), step, math.ceil(no_w))
    if min_w_pp >= w[0]:
        raise MizerError(f"min_w_pp is {min_w_pp:g}, but must be below the smallest egg size, {min_w:g} g.")
    top, bottom = math.log10(w[0]), math.log10(min_w_pp)
    downwards = np.maximum(top - np.arange(int((top - bottom) / step + 1e-10) + 1) * step, bottom)
    w_full = np.concatenate([np.float_power(10.0, downwards[::-1] - step), w])
    if w_full[1] == min_w_pp:
        w_full = w_full[1:]
    widening = math.pow(10.0, step) - 1
    return Grid(w, widening * w, w_full, widening * w_full)
