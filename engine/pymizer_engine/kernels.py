"""Integrals against the predation kernel phi_i(w, w_p), for both forms in which a model holds it.

A kernel of w / w_p alone makes them convolutions of each species' row:

    out[i, p] = sum over j of kernel[i, (shift + p - j) mod L] x[i, j]

R convolves circularly, so the wrapped tail is part of the reference result.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from pymizer_engine.autodiff.foreign import Foreign, fft_for

Array = NDArray[np.float64]
Spectrum = NDArray[np.complex128]

NOISE_FLOOR = 1e-18  # R takes smaller results of its FFT for rounding noise, and zeroes them
_BLOCK = 8
_MOST_DIRECT_TERMS = 90_000  # per species; beyond this the FFT is faster

Convolution = Callable[[Array], Array]


def convolution(kernel: Array, shift: int, n_in: int, n_out: int) -> Convolution:
    """The faster of the two methods for rows of length `n_in` and results of length `n_out`."""
    is_direct = n_in * n_out <= _MOST_DIRECT_TERMS and not isinstance(kernel, Foreign)
    return (DirectSum if is_direct else FourierProduct)(kernel, shift, n_in, n_out)


class DirectSum:
    """The sum as a small matrix product, which stays in cache where a full circulant would not.

    Outputs are taken in blocks: one factor holds the kernel once per block, the other holds x once
    per position within a block.
    """

    def __init__(self, kernel: Array, shift: int, n_in: int, n_out: int) -> None:
        self._n_out, self._arguments = n_out, (kernel, shift, n_in, n_out)
        starts, terms = np.arange(0, n_out, _BLOCK), np.arange(n_in + _BLOCK - 1)
        offsets = shift + starts[:, None] - terms + _BLOCK - 1
        self._by_block = np.ascontiguousarray(kernel[:, offsets % kernel.shape[1]])

    def __call__(self, x: Array) -> Array:
        if isinstance(x, Foreign):
            return FourierProduct(*self._arguments)(x)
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
        unrolled = np.zeros((len(kernel), self._length), like=kernel)
        unrolled[:, lags] = kernel[:, (shift + lags) % kernel.shape[1]]
        self._spectrum = fft_for(kernel).rfft(unrolled)

    def __call__(self, x: Array) -> Array:
        product = self._spectrum * fft_for(x).rfft(x, self._length)
        return fft_for(product).irfft(product, self._length)[:, : self._n_out]


def _real(spectrum: Spectrum) -> Array:
    return fft_for(spectrum).ifft(spectrum).real


@dataclass(frozen=True, eq=False)
class RatioKernels:
    """Kernels that depend on w / w_p alone, held as their Fourier transforms over w_full."""

    ft_encounter: Spectrum
    ft_predation: Spectrum
    ft_diffusion: Spectrum
    n_fish_bins: int

    def _over_prey(self, spectrum: Spectrum) -> Convolution:
        full = spectrum.shape[1]
        return convolution(_real(spectrum), full - self.n_fish_bins, full, self.n_fish_bins)

    @cached_property
    def _encounter(self) -> Convolution:
        return self._over_prey(self.ft_encounter)

    @cached_property
    def _diffusion(self) -> Convolution:
        return self._over_prey(self.ft_diffusion)

    @cached_property
    def _predation(self) -> Convolution:
        full = self.ft_predation.shape[1]
        return convolution(_real(self.ft_predation), self.n_fish_bins - full, self.n_fish_bins, full)

    def over_prey(self, prey: Array) -> Array:
        """Sum over w_p of phi_i(w, w_p) prey_i(w_p)."""
        total = self._encounter(prey)
        return total * (total >= NOISE_FLOOR)

    def over_prey_for_diffusion(self, prey: Array) -> Array:
        return np.maximum(self._diffusion(prey), 0.0)

    def over_predators(self, predators: Array, below_w_max: Array) -> Array:
        """Sum over w of phi_i(w, w_p) predators_i(w). The mask cuts what wrapped around."""
        total = self._predation(predators)
        return total * (total >= NOISE_FLOOR) * below_w_max


@dataclass(frozen=True, eq=False)
class FullKernel:
    """A kernel given for every species, predator size and prey size. R applies no floor or mask."""

    phi: Array

    def over_prey(self, prey: Array) -> Array:
        return (self.phi @ prey[:, :, None])[:, :, 0]

    def over_prey_for_diffusion(self, prey: Array) -> Array:
        return self.over_prey(prey)

    def over_predators(self, predators: Array, below_w_max: Array) -> Array:
        return (predators[:, None, :] @ self.phi)[:, 0, :]


Kernels = RatioKernels | FullKernel
