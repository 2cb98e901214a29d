"""Convolution by a fast Fourier transform, for grids too fine for direct sums. numba can call no library's.

A real row of length 2M is a polynomial modulo x^2M + 1, and so a complex one modulo x^M - i whose
real and imaginary parts are the row's two halves. Each round splits a remainder modulo x^2h - r^2 into
those modulo x^h - r and x^h + r. The rounds stop at one vector, where the product is taken directly.
"""

import numpy as np

from pymizer_engine.compiled.simd import LANES, entry, every_lane, fma, inner, load, store
from pymizer_engine.model import Array


def roots_for(length: int) -> Array:
    """The r of each split of a row of `length`, a power of 2. Split k gives rise to 2k and 2k + 1."""
    turns = [np.zeros(1), np.array([0.125])]
    while 2 * len(turns[-1]) * LANES <= length // 2:
        turns.append(np.stack([turns[-1], turns[-1] + 0.5], axis=1).ravel() / 2)
    angle = 2 * np.pi * np.concatenate(turns)
    return np.stack([np.cos(angle), np.sin(angle)])


def transformed(rows: Array, roots: Array) -> Array:
    """What `convolve` needs of each row: for each remainder, its product's Toeplitz matrix as two vectors."""
    half, root = rows.shape[1] // 2, roots[0] + 1j * roots[1]
    parts = (rows[:, :half] + 1j * rows[:, half:])[:, None, :]
    while parts.shape[2] > LANES:
        count, half = parts.shape[1], parts.shape[2] // 2
        low, high = parts[:, :, :half], parts[:, :, half:] * root[count : 2 * count, None]
        parts = np.stack([low + high, low - high], axis=2).reshape(len(rows), 2 * count, half)
    count = parts.shape[1]
    diagonals = np.concatenate([parts * root[count:, None] ** 2, parts], axis=2) / count
    return np.stack([diagonals.real, diagonals.imag], axis=2).reshape(len(rows), -1)


@inner
def convolve(row: Array, kernel: Array, roots: Array) -> None:
    """Convolve `row` in place with a transformed kernel. What passes the end comes round negated."""
    half = len(row) // 2
    count, span = 1, half // 2
    while span >= LANES:
        for part in range(count):
            cos, sin = entry(roots, (0, count + part)), entry(roots, (1, count + part))
            for j in range(2 * part * span, (2 * part + 1) * span, LANES):
                re, im = load(row, (j + span,)), load(row, (half + j + span,))
                re, im = re * cos - im * sin, fma(re, sin, im * cos)
                low_re, low_im = load(row, (j,)), load(row, (half + j,))
                store(row, (j,), low_re + re)
                store(row, (half + j,), low_im + im)
                store(row, (j + span,), low_re - re)
                store(row, (half + j + span,), low_im - im)
        count, span = 2 * count, span // 2

    for j in range(0, half, LANES):
        re_re = im_im = re_im = im_re = every_lane(0.0)
        for lane in range(LANES):
            re, im = entry(row, (j + lane,)), entry(row, (half + j + lane,))
            cos, sin = load(kernel, (4 * j + LANES - lane,)), load(kernel, (4 * j + 3 * LANES - lane,))
            re_re, im_im = fma(re, cos, re_re), fma(im, sin, im_im)
            re_im, im_re = fma(re, sin, re_im), fma(im, cos, im_re)
        store(row, (j,), re_re - im_im)
        store(row, (half + j,), re_im + im_re)

    count, span = count // 2, LANES
    while count:
        for part in range(count):
            cos, sin = entry(roots, (0, count + part)), entry(roots, (1, count + part))
            for j in range(2 * part * span, (2 * part + 1) * span, LANES):
                low_re, low_im = load(row, (j,)), load(row, (half + j,))
                high_re, high_im = load(row, (j + span,)), load(row, (half + j + span,))
                re, im = low_re - high_re, low_im - high_im
                store(row, (j,), low_re + high_re)
                store(row, (half + j,), low_im + high_im)
                store(row, (j + span,), fma(re, cos, im * sin))
                store(row, (half + j + span,), im * cos - re * sin)
        count, span = count // 2, 2 * span
