"""Selectivity: the share of fish of each size that a gear catches."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pymizer_engine.formulas.prey_preference import POINTS_IN_BIN
from pymizer_engine.model import Array


def logistic(length: Array, quarter: Any, half: Any) -> Array:
    """A logistic curve in length that is 1/4 at `quarter` and 1/2 at `half`."""
    return 1 / (1 + np.exp(np.log(3) * (half - length) / (half - quarter)))


def log_logistic(w: Array, half: Any, steepness: Any) -> Array:
    return 1 / (1 + (w / half) ** -steepness)


def by_bin(selectivity: Callable[[Array], Array], w: Array, dw: Array, averaged: bool) -> Array:
    """A function of weight at each bin's lower edge, or as its mean over the bin."""
    if not averaged:
        return selectivity(w)
    sizes = w[:, None] * (1 + dw / w)[:, None] ** POINTS_IN_BIN
    values = selectivity(sizes.ravel())
    return (values.reshape(*values.shape[:-1], *sizes.shape) * sizes).sum(axis=-1) / sizes.sum(axis=1)
