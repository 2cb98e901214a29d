"""Predation kernels cut down to the prey sizes at which they are not zero, and the choice of how to sum."""

import numpy as np
from scipy import fft

from pymizer_engine.compiled import blocks, fourier
from pymizer_engine.compiled.layout import DIRECT, FOR_PREDATION, FOURIER, FULL, Integers, Sums, aligned_copy
from pymizer_engine.compiled.simd import LANES, padded
from pymizer_engine.kernels import FullKernel, Kernels, RatioKernels
from pymizer_engine.model import Array

# A kernel is stored as its transform, which leaves this much rounding noise, beside its peak, everywhere.
_NOISE = 16 * np.finfo(float).eps
_FOURIER_COST = 7.0  # times length log2(length), in the multiply-adds of a direct sum; measured
_NO_ROOTS = np.zeros((2, 0))


def sums_of(kernels: Kernels, with_diffusion: bool) -> Sums:
    if isinstance(kernels, FullKernel):
        return _full(kernels.phi)
    taps, spans = _bands(kernels, with_diffusion)
    n_sizes, counts = padded(kernels.n_fish_bins), spans[:, :, 1]
    length = max(1 << int(counts.max() + n_sizes - 1).bit_length(), 4 * LANES)
    if counts.mean() * n_sizes <= _FOURIER_COST * length * np.log2(length):
        # Gathering is convolution with the kernel reversed. The order of the blocks is the loop's affair.
        in_blocks = taps.reshape(*counts.shape, -1, blocks.BLOCK)
        in_blocks[::2] = in_blocks[::2, :, :, ::-1].copy()
        values = blocks.kernel_values(in_blocks).reshape(*counts.shape, -1)
        return Sums(DIRECT, aligned_copy(values), spans, _NO_ROOTS)
    rows = np.zeros((*counts.shape, length))
    for (kernel, i), count in np.ndenumerate(counts):
        rows[kernel, i, :count] = taps[kernel, i, :count][:: 1 if kernel == FOR_PREDATION else -1]
    roots = fourier.roots_for(length)
    values = fourier.transformed(rows.reshape(-1, length), roots)
    return Sums(FOURIER, aligned_copy(values.reshape(*counts.shape, -1)), spans, roots)


def _bands(kernels: RatioKernels, with_diffusion: bool) -> tuple[Array, Integers]:
    """Each kernel over the bins from predator to prey, less its longest stretch of noise round the circle."""
    spectra = [kernels.ft_encounter, kernels.ft_predation, kernels.ft_diffusion][: 2 + with_diffusion]
    circles = fft.ifft(np.array(spectra)).real
    full = circles.shape[2]
    circles[::2] = circles[::2, :, -np.arange(full)]  # these are stored from prey to predator
    circles = circles.reshape(-1, full)
    size = np.abs(circles)
    signal = ~(size <= _NOISE * size.max(axis=1, keepdims=True))
    places = np.arange(2 * full)
    quiet_for = places - np.maximum.accumulate(np.tile(signal, 2) * places, axis=1)
    ends = quiet_for[:, full:]
    first, counts = ends.argmax(axis=1) + 1, np.maximum(full - ends.max(axis=1), 0)
    # Zeros in front make each sum start on a block of w_full. One that gathers starts a bin early.
    gathers = np.repeat([1, 0, 1][: len(spectra)], len(circles) // len(spectra))
    zeros = (first - kernels.n_fish_bins - gathers) % blocks.BLOCK
    first, counts = first - zeros, counts + zeros
    lags = np.arange(padded(max(counts.max(), 1)))
    taps = np.take_along_axis(circles, (first[:, None] + lags) % full, axis=1)
    taps *= (lags >= zeros[:, None]) & (lags < counts[:, None])
    spans = np.stack([first - full, counts], axis=1).astype(np.intp)
    shape = len(spectra), len(circles) // len(spectra)
    return np.ascontiguousarray(taps.reshape(*shape, -1)), spans.reshape(*shape, 2)


def _full(phi: Array) -> Sums:
    species, sizes, full = phi.shape
    values = aligned_copy(phi, padded(full))
    used = (values != 0).reshape(species, sizes, -1, LANES).any(axis=3).transpose(1, 0, 2)
    first, end = used.argmax(axis=2), used.shape[2] - used[:, :, ::-1].argmax(axis=2)
    spans = np.stack([first, (end - first) * used.any(axis=2)], axis=2) * LANES
    return Sums(FULL, values, np.ascontiguousarray(spans, dtype=np.intp), _NO_ROOTS, -np.inf)
