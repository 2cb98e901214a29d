"""Which fish are mature, and how much of their surplus energy goes to eggs."""

import numpy as np

from pymizer_engine.model import Array, BySpecies, SpeciesBySize


def ogive(w: Array, w_mat: BySpecies, w_mat25: BySpecies) -> SpeciesBySize:
    """The mature share, a logistic curve in log w: a quarter at w_mat25, and a half at w_mat."""
    steepness = np.log(3) / np.log(w_mat / w_mat25)
    maturity = 1 / (1 + (w / w_mat[:, None]) ** -steepness[:, None])
    return np.where(maturity < 1e-8, 0.0, maturity)


def mature_share(w: Array, w_repro_max: BySpecies, m: BySpecies, n: BySpecies) -> SpeciesBySize:
    """What a mature fish spends on eggs: (w / w_repro_max)^(m - n), and at most all."""
    return np.minimum((w / w_repro_max[:, None]) ** (m - n)[:, None], 1.0)


def psi(w: Array, maturity: SpeciesBySize, share: SpeciesBySize, last_growth: BySpecies) -> SpeciesBySize:
    """What all fish of a size spend on eggs. Beyond `last_growth` that is everything."""
    return np.where(w > last_growth[:, None], 1.0, np.minimum(maturity * share, 1.0))
