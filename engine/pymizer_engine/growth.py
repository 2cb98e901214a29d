"""What becomes of the food: metabolism, reproduction, growth and the spread of growth."""

import numpy as np

from pymizer_engine.encounter import prey_density
from pymizer_engine.model import ByFullSize, BySpecies, Model, SpeciesBySize


def e_repro_and_growth(
    encounter: SpeciesBySize, feeding_level: SpeciesBySize, alpha: BySpecies, metab: SpeciesBySize
) -> SpeciesBySize:
    """Energy left after metabolism: e = alpha (1 - f) E - metab, in g/year. R: mizerEReproAndGrowth."""
    return (1.0 - feeding_level) * encounter * alpha[:, None] - metab


def e_repro(e: SpeciesBySize, psi: SpeciesBySize) -> SpeciesBySize:
    """Energy spent on reproduction: e_r = psi max(e, 0), in g/year. R: mizerERepro."""
    return psi * np.maximum(e, 0.0)


def e_growth(e: SpeciesBySize, e_repro: SpeciesBySize) -> SpeciesBySize:
    """Growth rate: g = max(e - e_r, 0), in g/year. R: mizerEGrowth."""
    return np.maximum(e - e_repro, 0.0)


def diffusion(
    model: Model, n: SpeciesBySize, n_pp: ByFullSize, feeding_level: SpeciesBySize
) -> SpeciesBySize:
    """Spread of growth, in g^2/year. R: mizerDiffusion.

    d = d_ext + (1 - f) gamma alpha^2 integral of phi P w_p^2 dw_p, the second term only if switched on.
    """
    if not model.predation_diffusion:
        return model.ext_diffusion
    meals = prey_density(model, n, n_pp) * (model.w_full**2 * model.dw_full)
    spread = model.kernels.over_prey_for_diffusion(meals)
    return (1.0 - feeding_level) * model.search_vol * model.alpha[:, None] ** 2 * spread + model.ext_diffusion
