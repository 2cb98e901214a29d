"""How far rounding alone can move a result, measured by repeating the work with noise like R's added.

R convolves by FFT, whose error is a few last bits of the largest term in a row. A rate that is tiny beside
its neighbours therefore has few true digits, or none, and a scheme or a model may amplify that further.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d

from pymizer_engine.encounter import prey_density
from pymizer_engine.kernels import RatioKernels
from pymizer_engine.model import Array, Model
from pymizer_engine.rates import Known, Rule
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.rates.dispatch import Dispatch

_LAST_BITS = 4 * np.finfo(float).eps
_SUMS = ("encounter", "diffusion", "pred_rate", "mort", "rdi")  # the other rates inherit their noise
_REPEATS = 4
_MARGIN = 10  # over the largest spread seen in so few repeats


class Jittered(Dispatch):
    """A model whose rates carry seeded rounding noise."""

    def __init__(self, params: MizerParams, extra: Mapping[str, Any], seed: int) -> None:
        super().__init__(params, extra)
        self._random = np.random.default_rng(seed)

    def rule(self, key: str) -> Rule:
        exact = super().rule(key)
        if key not in _SUMS:
            return exact

        def jittered(model: Model, known: Known) -> Array:
            rate = exact(model, known)
            signs = self._random.choice((-1.0, 1.0), rate.shape)
            noisy = rate + _LAST_BITS * signs * _scale(key, model, known, rate)
            return np.where(rate >= 0, np.abs(noisy), noisy)

        return jittered


def _scale(key: str, model: Model, known: Known, rate: Array) -> Array:
    """The size of the numbers whose last bits end up in a rate."""
    kernels = model.kernels
    if not isinstance(kernels, RatioKernels):
        return np.abs(rate)
    if key == "pred_rate":
        eating = (1 - known["feeding_level"]) * model.search_vol * known["n"] * model.dw
        return np.abs(rate) + _largest_term(kernels.ft_predation, eating) * model.below_w_max
    if key == "encounter" or (key == "diffusion" and model.predation_diffusion):
        prey = prey_density(model, known["n"], known["n_pp"]) * model.bin_mass
        if key == "encounter":
            return np.abs(rate) + model.search_vol * _largest_term(kernels.ft_encounter, prey)
        return np.abs(rate) + model.search_vol * _largest_term(kernels.ft_diffusion, prey * model.w_full)
    return np.abs(rate)


def _largest_term(spectrum: Any, rows: Array) -> Array:
    """The root mean square of each row, times the kernel's greatest gain and the roughness of R's FFT."""
    size = np.abs(spectrum).max(axis=1) * np.sqrt(np.mean(rows**2, axis=1))
    return _roughness(spectrum.shape[1]) * size[:, None]


@cache
def _roughness(length: int) -> float:
    """R's FFT errs by up to about 20 + 0.3 p last bits, where p is the largest prime factor of its length."""
    factor = 2
    while length > factor:
        length, factor = (length // factor, factor) if length % factor == 0 else (length, factor + 1)
    return 1.5 + factor / 30


def noise_in(
    exact: Mapping[str, Array], work: Callable[[Dispatch], Mapping[str, Array]], dispatch: Dispatch
) -> dict[str, Array]:
    """For each of the results `exact` that `work` gives with `dispatch`, how far rounding may move it."""
    spread = {key: np.zeros_like(value) for key, value in exact.items()}
    for seed in range(_REPEATS):
        try:
            repeated = work(Jittered(dispatch.params, dispatch.extra, seed))
        except MizerError:  # a repeat that breaks down excuses nothing
            continue
        for key, value in exact.items():
            if repeated[key].shape == value.shape:
                spread[key] = np.fmax(spread[key], np.abs(repeated[key] - value))
    return {key: _MARGIN * _shared(spread[key], exact[key]) for key in exact}


def _shared(spread: Array, exact: Array) -> Array:
    """Neighbouring sizes pool their spreads, which makes a few repeats enough. The lesser pooling counts."""
    if not spread.size:
        return spread
    with np.errstate(all="ignore"):
        share = np.nan_to_num(spread / np.abs(exact), posinf=0.0)
        pooled = np.minimum(maximum_filter1d(share, 3) * np.abs(exact), maximum_filter1d(spread, 3))
    return np.fmax(spread, pooled)
