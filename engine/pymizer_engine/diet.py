"""Who eats whom: food by its source, and the trophic level that follows from it."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from pymizer_engine.encounter import prey_density
from pymizer_engine.kernels import FullKernel, Kernels
from pymizer_engine.model import Array, ByFullSize, BySpecies, Model, SpeciesByFullSize, SpeciesBySize


def encounter_by_prey(model: Model, n: SpeciesBySize, n_pp: ByFullSize) -> Array:
    """Food met by predator, size and prey, in g/year. The prey are each species, then the resource.

    E_ij(w) = gamma_i(w) theta_ij integral of phi_i(w, w_p) N_j w_p dw_p
    """
    density = np.zeros((len(n) + 1, len(model.w_full)))
    density[:-1, model.fish_sizes], density[-1] = n, n_pp
    for_each_predator = (len(n), len(model.w_full))
    available = np.stack(
        [
            model.kernels.over_prey(np.broadcast_to(mass, for_each_predator))
            for mass in density * model.bin_mass
        ],
        axis=-1,
    )
    theta = np.column_stack([model.interaction, model.interaction_resource])
    return available * theta[:, None, :] * model.search_vol[:, :, None]


def eaten(met: Array, n: SpeciesBySize, feeding_level: SpeciesBySize) -> Array:
    """The part of the food met that is eaten, (1 - f) E_ij, and zero at sizes with no fish. R: getDiet."""
    return met * ((1.0 - feeding_level) * (n > 0))[:, :, None]


def proportions(diet: Array) -> Array:
    """Each prey's share of a diet whose last axis is prey; zero where nothing is eaten."""
    whole = diet.sum(axis=-1, keepdims=True)
    return np.divide(diet, whole, out=np.zeros_like(diet), where=whole != 0)


def resource_trophic_level(w_full: ByFullSize, w_producer: float, mass_ratio: float) -> ByFullSize:
    """T_R = max(1, 1 + log(w / w_R) / log(beta_R)): one level for each factor beta_R above the producers."""
    return np.maximum(1.0, 1.0 + np.log(w_full / w_producer) / np.log(mass_ratio))


def _kernel_by_size(kernels: Kernels) -> Iterator[SpeciesByFullSize]:
    """phi_i(w, w_p) for each predator size in turn, with no wrap-around."""
    if isinstance(kernels, FullKernel):
        yield from kernels.phi.transpose(1, 0, 2)
        return
    by_ratio = fft.ifft(kernels.ft_encounter).real
    full = by_ratio.shape[1]
    for own in range(full - kernels.n_fish_bins, full):
        phi = np.zeros_like(by_ratio)
        phi[:, : own + 1] = by_ratio[:, own::-1]
        yield phi


def trophic_level(
    model: Model,
    kernels: Kernels,
    n: SpeciesBySize,
    n_pp: ByFullSize,
    encounter: SpeciesBySize,
    feeding_level: SpeciesBySize,
    growth: SpeciesBySize,
    resource_level: ByFullSize,
) -> SpeciesBySize:
    """One more than the mean level of all that a fish has eaten since the egg. R: getTrophicLevel.

        T_i(w) = 1 + integral of (1 - f) E^T dw / g  over  integral of (1 - f) E dw / g

    where E^T is the encounter rate with each prey weighted by its own level. Sizes are taken from the
    smallest up, and a prey that has not been reached yet counts as level 1. NaN below the egg size.
    """
    weighted_prey = prey_density(model, n, n_pp * resource_level) * model.bin_mass
    weighted_fish, fish_mass = weighted_prey[:, model.fish_sizes], n * model.bin_mass[model.fish_sizes]
    growing = ~model.below_eggs & np.isfinite(growth) & (growth > 0)
    feeding_time = np.divide((1.0 - feeding_level) * model.dw, growth, out=np.zeros_like(n), where=growing)
    lifetime_food = np.cumsum(feeding_time * encounter, axis=1)
    weighted_food, above_one = np.zeros(len(n)), np.zeros_like(n)
    for k, phi in enumerate(_kernel_by_size(kernels)):
        weighted_food += feeding_time[:, k] * model.search_vol[:, k] * (phi * weighted_prey).sum(axis=1)
        np.divide(weighted_food, lifetime_food[:, k], out=above_one[:, k], where=lifetime_food[:, k] > 0)
        weighted_fish[:, k] += model.interaction @ (fish_mass[:, k] * above_one[:, k])
    return np.where(model.below_eggs, np.nan, 1.0 + above_one)


def mean_trophic_level(
    model: Model,
    level: SpeciesBySize,
    n: SpeciesBySize,
    encounter: SpeciesBySize,
    feeding_level: SpeciesBySize,
) -> BySpecies:
    """T averaged over a species' consumption (1 - f) E N dw; NaN if it eats nothing."""
    consumption = (1.0 - feeding_level) * encounter * n * model.dw
    whole = consumption.sum(axis=1)
    weighted = (consumption * np.nan_to_num(level)).sum(axis=1)
    return np.divide(weighted, whole, out=np.full(len(n), np.nan), where=whole != 0)
