"""The spectrum that is steady under given rates: dJ/dw + mu N = 0, with N fixed in the egg bin."""

import numpy as np
from numpy.typing import NDArray

from pymizer_engine import transport
from pymizer_engine.model import BySpecies, Model, SpeciesBySize

_MOST_ITERATIONS = 500
_RELAXATION = 0.3
_TOLERANCE = 1e-10
_LEAST_OUTFLOW = 1e-10  # R's stand-in for the outflow of a bin that nothing leaves


def steady_state_n(
    model: Model, growth: SpeciesBySize, mort: SpeciesBySize, diffusion: SpeciesBySize, egg_density: BySpecies
) -> SpeciesBySize:
    """Number density, in 1/g, that these rates would leave unchanged. R: get_steady_state_n.

    A second-order flux depends on N through its limiter, so it is found by damped iteration.
    """
    n = np.zeros(np.shape(growth))
    if model.flux == "upwind":
        n = _solved(model, n, growth, mort, diffusion if diffusion.any() else None, egg_density)
        return np.where(model.above_top, 0.0, n)
    for _ in range(_MOST_ITERATIONS):
        target = _solved(model, n, growth, mort, diffusion, egg_density)
        n, earlier = np.maximum((1.0 - _RELAXATION) * n + _RELAXATION * target, 0.0), n
        if np.abs(n - earlier).max() < _TOLERANCE * n.max():
            break
    return np.where(model.above_top, 0.0, n)


def _solved(
    model: Model,
    n: SpeciesBySize,
    growth: SpeciesBySize,
    mort: SpeciesBySize,
    diffusion: SpeciesBySize | None,
    egg_density: BySpecies,
) -> SpeciesBySize:
    lower, step, upper = transport.implicit(model, n, growth, diffusion, mort, 1.0)
    diagonal = np.where(model.below_eggs, 1.0, step - 1.0)
    diagonal[diagonal == 0.0] = _LEAST_OUTFLOW
    # The egg row says N = egg_density. Its scale is that of its neighbours, so LAPACK has no cause to pivot.
    diagonal[model.eggs] = np.maximum(step[model.eggs], 1.0)
    if upper is not None:
        upper[model.eggs] = 0.0
    right = np.zeros_like(n)
    right[model.eggs] = diagonal[model.eggs] * egg_density
    solution = transport.Implicit(lower, diagonal, upper).solve(right)
    solution[model.eggs] = egg_density
    return solution


def stops_before(model: Model, growth: SpeciesBySize, size: BySpecies) -> NDArray[np.bool_]:
    """Whether growth is zero anywhere from the egg up to, but not in, the bin that holds `size`."""
    last = np.searchsorted(model.w, size, side="right") - 1
    return ((growth == 0) & ~model.below_eggs & (np.arange(len(model.w)) < last[:, None])).any(axis=1)
