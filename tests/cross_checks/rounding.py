"""Comparing numbers entry by entry, allowing for rounding only as far as it is seen to move them."""

from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

import numpy as np
from scipy import fft

from pymizer_engine import flux, kernels, resource, summaries
from pymizer_engine.flux import required_rdd
from pymizer_engine.kernels import convolution
from pymizer_engine.summaries import total
from pymizer_io.errors import MizerError
from pymizer_io.validation import distance as measure
from pymizer_io.validation import noise
from pymizer_io.validation.verdict import Check

TOLERANCE = 1e-10


def _repeat(work, subject, seed):
    """The work again, with the last bits changed in its inputs, and wherever R rounds unlike us."""
    random = np.random.default_rng(seed)

    def last_bits(size):
        # Floors and limits hide noise of one sign, so the first two repeats take one each.
        signs = (1.0, -1.0)[seed] if seed < 2 else random.choice((-1.0, 1.0), np.shape(size))
        return noise._LAST_BITS * signs * size

    def shaken(values):
        return values * (1 + noise._LAST_BITS * random.uniform(-1, 1, np.shape(values)))

    def as_rough_as_an_fft(kernel, *sizes):
        exact, spectrum = convolution(kernel, *sizes), fft.fft(kernel)

        def convolved(x):
            result = exact(x)
            return result + last_bits(np.broadcast_to(noise._largest_term(spectrum, x), result.shape))

        return convolved

    def rough_recruitment(model, n, *rates):
        # R adds the egg bin's loss rate to 1, and takes the 1 off again.
        return required_rdd(model, n, *rates) + last_bits(n[model.eggs] * model.dw[model.egg_bin])

    # numpy's exp and the C library's differ in the last bit, which a resource far below its level magnifies.
    numpy = SimpleNamespace(**vars(np) | {"exp": lambda x: shaken(np.exp(x))})
    with (
        mock.patch.object(kernels, "convolution", as_rough_as_an_fft),
        mock.patch.object(flux, "required_rdd", rough_recruitment),
        mock.patch.object(resource, "np", numpy),
        mock.patch.object(summaries, "total", lambda *terms: shaken(total(*terms))),
    ):
        return work(subject(shaken))


def shaken_model(params):
    """A constructor has no model to start from, and gives None."""
    slots = ("initial_n", "initial_n_pp", "ft_pred_kernel_e", "ft_pred_kernel_p", "ft_pred_kernel_d")

    def subject(shake):
        return params and params.replace(**{name: shake(getattr(params.raw, name)) for name in slots})

    return subject


def shaken_run(run):
    def subject(shake):
        return run.replace(
            params=shaken_model(run.params)(shake), n=shake(run.raw.n), n_pp=shake(run.raw.n_pp)
        )

    return subject


def in_logarithms(subject):
    """For work that starts by taking logarithms, the last bits that count are theirs."""

    def shaken(shake):
        def by_logarithm(values):
            size = np.log(np.where(values == 0, 1.0, np.abs(values)))
            return values * np.exp(shake(size) - size)

        return subject(by_logarithm)

    return shaken


def noise_in(ours, work, subject, repeats=4):
    """How far rounding may move each array of `ours`, which `work` gave for the unshaken `subject`."""
    spread = {key: np.zeros(np.shape(value)) for key, value in ours.items()}
    for seed in range(repeats):
        try:
            repeated = _repeat(work, subject, seed)
        except MizerError:  # a repeat that breaks down excuses nothing
            continue
        for key, value in ours.items():
            if np.shape(repeated.get(key)) == np.shape(value):
                with np.errstate(invalid="ignore"):
                    spread[key] = np.fmax(spread[key], np.abs(repeated[key] - value))
    pooled = {key: noise._shared(np.atleast_1d(spread[key]), np.atleast_1d(ours[key])) for key in ours}
    return {key: noise._MARGIN * value for key, value in pooled.items()}


def compared(ours, theirs, spread, tolerances=None):
    """A Check for each array of `theirs`."""
    return [
        _check(key, ours[key], theirs[key], spread.get(key, 0.0), (tolerances or {}).get(key, TOLERANCE))
        for key in theirs
    ]


def compared_lazily(ours, theirs, work, subject, tolerances=None):
    """The same, measuring the noise only if something is not well within the tolerance."""
    checks = compared(ours, theirs, {}, tolerances)
    if all(one.error <= one.tolerance / 100 for one in checks):
        return checks
    # A few repeats can miss the range of a ratio whose terms are all noise.
    for repeats in (4, 40):
        checks = compared(ours, theirs, noise_in(ours, work, subject, repeats), tolerances)
        if all(one.agrees for one in checks):
            break
    return checks


def _check(key, ours, theirs, spread, tolerance):
    ours, theirs = np.atleast_1d(ours), np.atleast_1d(theirs)
    if np.array_equal(ours, theirs):
        return Check(key, 0.0, tolerance, True, values=ours.size)
    if ours.squeeze().shape == theirs.squeeze().shape:
        theirs = theirs.reshape(ours.shape)
        absent = np.isnan(ours) & np.isnan(theirs)
        ours, theirs = np.where(absent, 0.0, ours), np.where(absent, 0.0, theirs)
    found = measure.check(key, ours, theirs, (), None, tolerance, noise=spread)
    if found.ours is None:
        return found
    at = np.argwhere(
        ((ours == found.ours) | np.isnan(ours)) & ((theirs == found.reference) | np.isnan(theirs))
    )
    return replace(found, quantity=f"{key}{at[0].tolist()}")
