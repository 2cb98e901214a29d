"""The resource spectrum N_R(w), advanced by the exact solution for a mortality that holds over the step."""

from collections.abc import Callable

import numpy as np

from pymizer_engine.model import ByFullSize


def semichemostat(
    n_pp: ByFullSize, mort: ByFullSize, dt: float, rate: ByFullSize, capacity: ByFullSize
) -> ByFullSize:
    """dN/dt = r (c - N) - mu N. R: resource_semichemostat."""
    turnover = rate + mort
    level = rate * capacity / turnover
    new = level + (n_pp - level) * np.exp(turnover * -dt)
    # With neither growth nor death the formula is 0 / 0, and nothing changes.
    return np.where(np.isfinite(new), new, n_pp)


def logistic(
    n_pp: ByFullSize, mort: ByFullSize, dt: float, rate: ByFullSize, capacity: ByFullSize
) -> ByFullSize:
    """dN/dt = r N (1 - N / c) - mu N. R: resource_logistic."""
    net = rate - mort
    level = net * capacity / rate
    new = level / ((level - n_pp) / n_pp * np.exp(net * -dt) + 1.0)
    return np.where(np.isnan(new), n_pp, new)


def constant(
    n_pp: ByFullSize, mort: ByFullSize, dt: float, rate: ByFullSize, capacity: ByFullSize
) -> ByFullSize:
    """dN/dt = 0. R: resource_constant."""
    return n_pp


DYNAMICS: dict[str, Callable[..., ByFullSize]] = {
    "resource_semichemostat": semichemostat,
    "resource_logistic": logistic,
    "resource_constant": constant,
}
