"""Size and age of a fish that grows at the model's rate."""

import numpy as np
from scipy.integrate import odeint

from pymizer_engine.model import Array, BySpecies, Model, SpeciesBySize

# R's curves come from LSODA with these settings. They are about 2e-4 from the exact solution, and move by
# 1e-5 under last-bit noise in the growth rate. The same solver and settings come within that noise.
_TOLERANCE = 1e-6
_MOST_STEPS = 5000


def growth_curve(model: Model, species: int, growth: SpeciesBySize, ages: Array) -> Array:
    """Solve dw/dt = g(w) from the egg, with g linear between bins and zero at w_max. R: getGrowthCurves.

    All NaN if the solver fails.
    """
    below = model.w < model.w_max[species]
    sizes, rates = np.append(model.w[below], model.w_max[species]), np.append(growth[species, below], 0.0)
    curve, report = odeint(
        lambda w, age: np.interp(w, sizes, rates),
        model.w[model.egg_bin[species]],
        ages,
        rtol=_TOLERANCE,
        atol=_TOLERANCE,
        hmax=np.diff(ages).max(),
        mxstep=_MOST_STEPS,
        full_output=True,
    )
    return curve[:, 0] if report["message"] == "Integration successful." else np.full(len(ages), np.nan)


def age_at(model: Model, growth: SpeciesBySize, size: BySpecies) -> BySpecies:
    """Years to reach `size`: integral of dw / g, infinite if growth stops first. R: age_mat.

    As in R, the integral starts at the smallest size of the grid, whatever the species' egg size.
    """
    with np.errstate(divide="ignore"):
        return np.where(model.w < size[:, None], model.dw / growth, 0.0).sum(axis=1)


def von_bertalanffy_age(
    size: BySpecies, w_inf: BySpecies, b: BySpecies, k: BySpecies, t0: BySpecies
) -> BySpecies:
    """The age at which w_inf (1 - exp(-k (t - t0)))^b reaches `size`. R: age_mat_vB."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return t0 - np.log(1.0 - (size / w_inf) ** (1.0 / b)) / k
