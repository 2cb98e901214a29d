"""Recognising a limit cycle in a series of biomasses."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from pymizer_engine.model import Array

_FEWEST_SAMPLES = 20
_LEAST_CORRELATION = 0.5


class Cycle(NamedTuple):
    samples: int  # in one period
    amplitude: float  # the widest range of a species' biomass, as a share of its mean


def cycle_in(biomass: Array, least_amplitude: float, amplitude_change: float) -> Cycle | None:
    """The oscillation at the end of `biomass` [sample, species], if it kept its size for three periods."""
    if len(biomass) < _FEWEST_SAMPLES:
        return None
    recent = biomass[-max(_FEWEST_SAMPLES, (len(biomass) + 1) // 2) :]
    if not (period := _period(np.log(recent.sum(axis=1)))) or 3 * period > len(biomass):
        return None
    turns = biomass[-3 * period :].reshape(3, period, -1)
    mean = turns.mean(axis=1)
    first, second, last = (np.ptp(turns, axis=1) / np.where(mean > 0, mean, np.inf)).max(axis=1)
    lasting = (
        abs(last - second) <= amplitude_change * last
        and abs(second - first) <= amplitude_change * second
        and last >= (1 - amplitude_change) * first  # or it is a slow spiral into a fixed point
    )
    return Cycle(period, float(last)) if lasting and last > least_amplitude else None


def _period(signal: Array) -> int:
    """The first lag at which the autocorrelation has a high peak, or 0."""
    length = fft.next_fast_len(2 * len(signal), real=True)
    power = np.abs(fft.rfft(signal - signal.mean(), length)) ** 2
    covariance = fft.irfft(power, length)[: len(signal) // 2 + 1]
    inner = covariance[1:-1]
    peaks = (
        (inner > covariance[:-2]) & (inner >= covariance[2:]) & (inner > _LEAST_CORRELATION * covariance[0])
    )
    return int(peaks.argmax()) + 1 if peaks.any() else 0
