"""Eggs and recruits. Every rate here is in individuals per year."""

from collections.abc import Callable

import numpy as np

from pymizer_engine.model import BySpecies, Model, SpeciesBySize


def rdi(model: Model, n: SpeciesBySize, e_repro: SpeciesBySize) -> BySpecies:
    """Egg production: R_di = erepro / (2 w_egg) integral of e_r N dw. R: mizerRDI."""
    return (model.averaged(e_repro) * n) @ model.dw * model.eggs_per_gram


def constant_egg_rdi(
    model: Model, n: SpeciesBySize, e_growth: SpeciesBySize, mort: SpeciesBySize, diffusion: SpeciesBySize
) -> BySpecies:
    """The inflow that replaces what leaves the egg bin by growth, death and diffusion. R: constantEggRDI."""
    rows, egg = model.eggs
    width = model.dw[egg]
    spread = np.concatenate([diffusion * n, np.zeros((len(n), 1))], axis=1)
    leaving = n[rows, egg] * (e_growth[rows, egg] + mort[rows, egg] * width)
    return leaving + 0.5 * (spread[rows, egg] - spread[rows, egg + 1]) / width


def beverton_holt(rdi: BySpecies, r_max: BySpecies) -> BySpecies:
    """R_dd = R_di / (1 + R_di / R_max). R: BevertonHoltRDD."""
    return rdi / (1.0 + rdi / r_max)


def ricker(rdi: BySpecies, b: BySpecies) -> BySpecies:
    """R_dd = R_di exp(-b R_di). R: RickerRDD."""
    return rdi * np.exp(-b * rdi)


def sheperd(rdi: BySpecies, b: BySpecies, c: BySpecies) -> BySpecies:
    """R_dd = R_di / (1 + (b R_di)^c). R: SheperdRDD."""
    return rdi / (1.0 + (b * rdi) ** c)


def no_density_dependence(rdi: BySpecies) -> BySpecies:
    """R_dd = R_di. R: noRDD."""
    return rdi


def constant(rdi: BySpecies, recruits: BySpecies) -> BySpecies:
    """R_dd is given, whatever the eggs. R: constantRDD."""
    return recruits


# Each form of density dependence under mizer's name, with the species parameters that it takes.
DENSITY_DEPENDENCE: dict[str, tuple[Callable[..., BySpecies], tuple[str, ...]]] = {
    "BevertonHoltRDD": (beverton_holt, ("R_max",)),
    "RickerRDD": (ricker, ("ricker_b",)),
    "SheperdRDD": (sheperd, ("sheperd_b", "sheperd_c")),
    "noRDD": (no_density_dependence, ()),
    "constantRDD": (constant, ("constant_reproduction",)),
}
