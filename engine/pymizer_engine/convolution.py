"""Circular convolution of each species' row with that species' kernel.

    out[i, p] = sum over j of kernel[i, (shift + p - j) mod L] x[i, j]

R convolves circularly, so the wrapped tail is part of the reference result.
"""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import fft

Array = NDArray[np.float64]

_BLOCK = 8
_MOST_DIRECT_TERMS = 90_000  # per species; beyond this the FFT is faster


class Convolution(Protocol):
    def __call__(self, x: Array) -> Array: ...


def convolution(kernel: Array, shift: int, n_in: int, n_out: int) -> Convolution:
    """The faster of the two methods for rows of length `n_in` and results of length `n_out`."""
    method = DirectSum if n_in * n_out <= _MOST_DIRECT_TERMS else FourierProduct
    return method(kernel, shift, n_in, n_out)


class DirectSum:
    """The sum as a small matrix product, which stays in cache where a full circulant would not.

    Outputs are taken in blocks: one factor holds the kernel once per block, the other holds x once
    per position within a block.
    """

    def __init__(self, kernel: Array, shift: int, n_in: int, n_out: int) -> None:
        self._n_in, self._n_out = n_in, n_out
        starts, terms = np.arange(0, n_out, _BLOCK), np.arange(n_in + _BLOCK - 1)
        offsets = shift + starts[:, None] - terms + _BLOCK - 1
        self._by_block = np.ascontiguousarray(kernel[:, offsets % kernel.shape[1]])

    def __call__(self, x: Array) -> Array:
        rows, _, terms = self._by_block.shape
        padded = np.zeros((rows, terms + _BLOCK - 1))
        padded[:, _BLOCK - 1 : terms] = x
        row, item = padded.strides
        windows = np.ndarray((rows, _BLOCK, terms), float, padded, 0, (row, item, item)).copy()
        return (self._by_block @ windows.transpose(0, 2, 1)).reshape(rows, -1)[:, : self._n_out]


class FourierProduct:
    """The sum by FFT, over a length with small prime factors whatever the length of the grid."""

    def __init__(self, kernel: Array, shift: int, n_in: int, n_out: int) -> None:
        self._n_out = n_out
        self._length = fft.next_fast_len(n_in + n_out - 1, real=True)
        lags = np.arange(1 - n_in, n_out)
        unrolled = np.zeros((len(kernel), self._length))
        unrolled[:, lags] = kernel[:, (shift + lags) % kernel.shape[1]]
        self._spectrum = fft.rfft(unrolled)

    def __call__(self, x: Array) -> Array:
        return fft.irfft(self._spectrum * fft.rfft(x, self._length), self._length)[:, : self._n_out]
