"""Rates that go by the time of year. Each maps an array of times to a row for each."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from pymizer_engine.model import Array


def von_mises(times: Array, height: Any, kappa: Any, mu: Any) -> Array:
    """height exp(kappa cos(2 pi (t - mu))) / (2 pi I_0(kappa))."""
    exponent = kappa * np.cos(2 * np.pi * (times[:, None] - mu)) - np.abs(kappa)
    return height * np.exp(exponent) / (2 * np.pi * special.i0e(kappa))


def beta(times: Array, height: Any, a: Array, b: Array) -> Array:
    """height times the density of the beta distribution, at the time of year."""
    x = times[:, None] % 1
    return height * np.exp(special.xlogy(a - 1, x) + special.xlog1py(b - 1, -x) - special.betaln(a, b))


def beta_hazard(times: Array, a: Array, b: Array) -> Array:
    """The rate at which the times of release have a beta distribution. It has no bound as the year ends."""
    return beta(times, 1.0, a, b) / (1 - special.betainc(a, b, times[:, None] % 1))


def gaussian(times: Array, height: Array, peak: Array, sigma: Array) -> Array:
    """height exp(-(x - peak)^2 / (2 sigma^2)) at the time of year x. It does not wrap round the new year."""
    return height * np.exp(-((np.fmod(times, 1)[:, None] - peak) ** 2) / (2 * sigma**2))


# Each rate of release under its name in R, with the species parameters that it takes.
RELEASES: dict[str, tuple[Callable[..., Array], tuple[str, ...]]] = {
    "seasonalVonMisesRelease": (von_mises, ("vonMises_r0", "vonMises_kappa", "vonMises_mu")),
    "seasonalBetaRelease": (beta, ("beta_r", "beta_a", "beta_b")),
    "seasonalBetaHazardRelease": (beta_hazard, ("beta_a", "beta_b")),
    "seasonalGaussianRelease": (gaussian, ("sr_r0", "sr_t0", "sr_sigma")),
}
RECRUITS = ("rdd_vonMises_r0", "rdd_vonMises_kappa", "rdd_vonMises_mu")
