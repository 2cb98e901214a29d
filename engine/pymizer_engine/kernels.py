"""Integrals against the predation kernel phi_i(w, w_p), for both forms in which a model holds it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from pymizer_engine.convolution import Convolution, convolution

Array = NDArray[np.float64]
Spectrum = NDArray[np.complex128]

NOISE_FLOOR = 1e-18  # R takes smaller results of its FFT for rounding noise, and zeroes them


@dataclass(frozen=True, eq=False)
class RatioKernels:
    """Kernels that depend on w / w_p alone, held as their Fourier transforms over w_full."""

    ft_encounter: Spectrum
    ft_predation: Spectrum
    ft_diffusion: Spectrum
    n_fish_bins: int

    def _over_prey(self, spectrum: Spectrum) -> Convolution:
        full = spectrum.shape[1]
        return convolution(fft.ifft(spectrum).real, full - self.n_fish_bins, full, self.n_fish_bins)

    @cached_property
    def _encounter(self) -> Convolution:
        return self._over_prey(self.ft_encounter)

    @cached_property
    def _diffusion(self) -> Convolution:
        return self._over_prey(self.ft_diffusion)

    @cached_property
    def _predation(self) -> Convolution:
        full = self.ft_predation.shape[1]
        return convolution(fft.ifft(self.ft_predation).real, self.n_fish_bins - full, self.n_fish_bins, full)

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
