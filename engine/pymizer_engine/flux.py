"""The flow of fish up the size spectrum, in the scheme by which the model is stepped."""

import numpy as np

from pymizer_engine.model import Array, BySpecies, Model, SpeciesBySize
from pymizer_engine.transport import faces


def through_faces(
    model: Model, n: SpeciesBySize, growth: SpeciesBySize, diffusion: SpeciesBySize, rdd: BySpecies
) -> Array:
    """J = g N - (1/2) d(d N)/dw at each bin's lower edge and at the top of the grid, in 1/year. R: getFlux.

    Into the egg bin it is the recruitment, and below that zero.
    """
    from_below, from_above = faces(model, n, growth, diffusion)
    flux = np.zeros_like(from_below)
    flux[:, 1:] = from_below[:, 1:] * n
    flux[:, :-1] += from_above[:, :-1] * n
    flux[model.eggs] = rdd
    return flux


def gradient(model: Model, flux: Array) -> SpeciesBySize:
    """dJ/dw over each bin, in 1/(g year). At a steady state it equals -mu N. R: getFluxGradient."""
    return np.diff(flux) / model.dw


def required_rdd(
    model: Model, n: SpeciesBySize, growth: SpeciesBySize, diffusion: SpeciesBySize, mort: SpeciesBySize
) -> BySpecies:
    """The recruitment that replaces what leaves the egg bin or dies in it, in 1/year. R: getRequiredRDD."""
    rows, egg = model.eggs
    from_below, from_above = faces(model, n, growth, diffusion)
    # A step takes nothing back from above a species' top bin.
    next_bin = np.where(
        (egg == model.top_bin) | (egg + 1 == len(model.w)), 0.0, n[rows, (egg + 1) % len(model.w)]
    )
    leaving = from_below[rows, egg + 1] + mort[rows, egg] * model.dw[egg]
    return leaving * n[rows, egg] + from_above[rows, egg + 1] * next_bin
