"""Direct sums in half the multiplications, by Toom and Cook's rule.

Four neighbouring sizes are the coefficients of a cubic, and the convolution of two such blocks is the
product of their cubics. So each block is held as its values at eight points, one to a lane, where a
product takes one instruction in place of two; the sum of all products is interpolated back once.
Rounding stays local, at about ten last bits of the neighbouring terms.

The points come in pairs, a and -a, so that even and odd coefficients can travel side by side.
"""

from typing import Any

import numpy as np

from pymizer_engine.compiled.simd import (
    LANES,
    constant,
    every_lane,
    fma,
    inlined,
    load,
    pair,
    store,
    swapped,
    window,
)
from pymizer_engine.model import Array

BLOCK = LANES // 2
_POINTS = np.outer([0.25, 0.75, 2.0, 4.0], [1, -1]).ravel()  # of simple fractions, about the best conditioned
_ODD = np.arange(LANES) % 2 == 1

# From the even and odd parts E and O, `evaluate` gives E + a O and O - E / a.
_SQUARES = constant(_POINTS**2)
_MIXING = constant(np.where(_ODD, 1 / _POINTS, _POINTS))
_TO_VALUE = np.where(_ODD, _POINTS, 1.0)

# `interpolate` starts from P(a) + P(-a) and P(-a) - P(a).
_SIGNS = constant(np.where(_ODD, -1.0, 1.0))
# Lagrange's cubics have exact coefficients but for one division; an inverted matrix would lose two digits.
_OTHERS = [np.delete(_POINTS[::2] ** 2, k) for k in range(BLOCK)]
_FROM_SQUARES = np.column_stack(
    [np.poly(rest)[::-1] / np.prod(a**2 - rest) for a, rest in zip(_POINTS[::2], _OTHERS, strict=True)]
)
_WEIGHTS = np.repeat(_FROM_SQUARES, 2, axis=0) / np.where(_ODD[:, None], -2 * _POINTS[::2], 2.0)
_WEIGHTS[-1] = 0.0  # a product of cubics has seven coefficients
# The matrix by its diagonals, each of which meets the pairs turned by one more place.
_FIRST, _SECOND, _THIRD, _FOURTH = (
    constant(_WEIGHTS[np.arange(LANES), (np.arange(LANES) // 2 + turn) % BLOCK]) for turn in range(BLOCK)
)
_BY_TWO, _BY_FOUR, _BY_SIX = map(window, (2, 4, 6))


def kernel_values(taps: Array) -> Array:
    """The blocks that are the last axis at the eight points, scaled to suit `evaluate`."""
    powers = _TO_VALUE * _POINTS ** np.arange(BLOCK)[:, None]
    return np.einsum("...c,cp->...p", taps, powers)


@inlined
def evaluate(row: Array, values: Array, first: int, end: int) -> None:
    """The values of the row's blocks from `first` up to `end`, each at its own place among `values`."""
    for block in range(first, end):
        parts = fma(_SQUARES(), pair(row, (block * BLOCK + 2,)), pair(row, (block * BLOCK,)))
        store(values, (block * LANES,), fma(_MIXING(), swapped(parts), parts))


@inlined
def _coefficients(products: Array, block: int) -> Any:
    value = load(products, (block * LANES,))
    store(products, (block * LANES,), every_lane(0.0))
    value = fma(_SIGNS(), swapped(value), value)
    near = fma(_SECOND(), _BY_TWO(value, value), _FIRST() * value)
    return fma(_FOURTH(), _BY_SIX(value, value), fma(_THIRD(), _BY_FOUR(value, value), near))


@inlined
def interpolate(products: Array, first: int, end: int, row: Array, start: int) -> None:
    """Sum the overlapping products from `first`, which is even, up to `end`, and leave them zero.

    Block 0 lands at row[start]. Whole vectors are written, as far as there is anything, from row[0] on.
    """
    before = every_lane(0.0)
    for block in range(first, end + 1, 2):
        between = _coefficients(products, block + 1)
        total, before = _coefficients(products, block) + _BY_FOUR(before, between), between
        if start + block * BLOCK >= 0:
            store(row, (start + block * BLOCK,), total)
