"""Predation kernels phi, by the ratio of predator to prey mass (ppmr), and their Fourier transforms."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pymizer_engine.autodiff.foreign import fft_for
from pymizer_engine.model import Array

POINTS_IN_BIN = (np.arange(100) + 0.5) / 100
"""Where mizer's midpoint rule samples a bin, as shares of its width in log size."""

Kernel = Callable[[Array], Array]
"""From ratios to a row of preferences for each species."""


def lognormal(ppmr: Array, beta: Any, sigma: Any) -> Array:
    """exp(-ln(ppmr / beta)^2 / (2 sigma^2)), and 0 below ppmr = 1."""
    return np.where(ppmr < 1, 0.0, np.exp(-((np.log(ppmr) - np.log(beta)) ** 2) / (2 * sigma**2)))


def truncated_lognormal(ppmr: Array, beta: Any, sigma: Any) -> Array:
    return np.where(ppmr > np.exp(np.log(beta) + 3 * sigma), 0.0, lognormal(ppmr, beta, sigma))


def box(ppmr: Array, ppmr_min: Any, ppmr_max: Any) -> Array:
    return np.where((ppmr >= ppmr_min) & (ppmr <= ppmr_max), 1.0, 0.0)


def power_law(ppmr: Array, exponent: Any, l_left: Any, u_left: Any, l_right: Any, u_right: Any) -> Array:
    """ppmr^exponent between sigmoid shoulders at ln(ppmr) = l, of steepness u."""
    return (
        ppmr**exponent / (1 + (np.exp(l_left) / ppmr) ** u_left) / (1 + (ppmr / np.exp(l_right)) ** u_right)
    )


def gaussian_mixture(ppmr: Array, share: Array, mean: Array, sd: Array) -> Array:
    """Normal curves in ln(ppmr), whose heights sum to 1."""
    curves = np.exp(-((np.log(ppmr)[..., None] - mean) ** 2) / (2 * sd**2))
    return np.where(ppmr < 1, 0.0, curves @ (share / sd / (share / sd).sum()))


def at_edges(kernel: Kernel, w_full: Array) -> Array:
    """Entry k is the preference for prey k bins smaller. Nothing eats its own size."""
    return kernel(w_full / w_full[0]) * (np.arange(len(w_full)) > 0)


def transforms(kernel: Kernel, w_full: Array, averaged: bool) -> list[Any]:
    """The Fourier transforms for encounter, predation and diffusion."""
    encounter, predation, diffusion = (
        _bin_means(kernel, w_full) if averaged else [at_edges(kernel, w_full)] * 3
    )
    # Predation sums over predators rather than prey, so its kernel runs backwards.
    backwards = np.concatenate([0 * predation[:, :1], predation[:, :0:-1]], axis=1)
    return [fft_for(phi).fft(phi) for phi in (encounter, backwards, diffusion)]


def _bin_means(kernel: Kernel, w_full: Array) -> list[Array]:
    """The kernel integrated over a bin, against the power of w that each rate has."""
    ratio = w_full[1] / w_full[0]
    width = np.log(ratio)
    edges, within = np.arange(len(w_full))[:, None] * width, POINTS_IN_BIN * width
    over_prey, over_predators = (
        kernel(np.exp(edges + offset).ravel()).reshape(-1, len(w_full), len(within))
        for offset in (-within, within)
    )
    weight = width / len(within) / (ratio - 1)
    predation = over_predators @ (np.exp(within) * weight)
    diffusion = over_prey @ (np.exp(3 * within) * weight)
    # These two rates are themselves means over a bin, taken from its two edges.
    return [
        over_prey @ (np.exp(2 * within) * weight),
        0.5 * (predation + np.concatenate([predation[:, :1], predation[:, :-1]], axis=1)),
        0.5 * (diffusion + np.concatenate([diffusion[:, 1:], diffusion[:, -1:]], axis=1)),
    ]
