"""Totals over the size spectrum. Each takes N with any leading axes, such as time."""

import numpy as np

from pymizer_engine.model import Array, Model


def mass_weight(model: Model, share: Array) -> Array:
    """The weight that turns N into grams: share w dw."""
    return model.averaged(share * model.w) * model.dw


def total(n: Array, weight: Array) -> Array:
    """Sum over size of N times a weight, with no temporary as large as N."""
    return np.einsum("...iw,...iw->...i", n, weight)


def abundance(model: Model, n: Array, counted: Array) -> Array:
    """Integral of N dw over the counted sizes. R: getN."""
    return total(n, model.averaged(counted) * model.dw)


def biomass(model: Model, n: Array, counted: Array) -> Array:
    """Integral of N w dw over the counted sizes, in g. R: getBiomass."""
    return total(n, mass_weight(model, counted))


def ssb(model: Model, n: Array) -> Array:
    """Spawning stock biomass: integral of maturity N w dw, in g. R: getSSB."""
    return total(n, mass_weight(model, model.maturity))


def catch(model: Model, n: Array, f_mort: Array) -> Array:
    """Yield: integral of F N w dw, in g/year. R: getYield."""
    return total(n, mass_weight(model, f_mort))


def catch_by_gear(model: Model, n: Array, effort: Array) -> Array:
    """Yield of each gear, in g/year. R: getYieldGear."""
    return effort[..., None] * np.einsum("...iw,giw->...gi", n, mass_weight(model, model.catch_rate))


def power_law_fit(w: Array, spectrum: Array) -> tuple[Array, Array, Array]:
    """Slope, intercept and r^2 of log(spectrum) on log(w), by least squares over the positive entries."""
    used = spectrum > 0
    count = used.sum(axis=-1, keepdims=True)
    x, y = np.log(w) * used, np.log(np.where(used, spectrum, 1.0))
    x_mean, y_mean = x.sum(axis=-1, keepdims=True) / count, y.sum(axis=-1, keepdims=True) / count
    dx, dy = (x - x_mean) * used, (y - y_mean) * used
    slope = (dx * dy).sum(axis=-1) / (dx * dx).sum(axis=-1)
    with np.errstate(invalid="ignore"):  # a flat spectrum has no variance to explain
        r2 = slope * (dx * dy).sum(axis=-1) / (dy * dy).sum(axis=-1)
    return slope, y_mean[..., 0] - slope * x_mean[..., 0], r2
