"""The arrays that define a model, and the state that changes as it runs.

Throughout the engine: i is a species, w a body mass in g, time is in years, and N_i(w) is a number
density, so that N dw counts the individuals in a size bin.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymizer_engine.kernels import Kernels

Array = NDArray[np.float64]
BySpecies = Array
ByGear = Array
ByFullSize = Array
SpeciesBySize = Array
SpeciesByFullSize = Array


class _Abundances(NamedTuple):
    n: SpeciesBySize
    n_pp: ByFullSize
    n_other: Mapping[str, Any]


class State(_Abundances):
    """What a run saves. Beside it travels `chi`, the last step's van Leer limiter, which is never saved."""

    chi: SpeciesBySize | None = None

    def after(self, chi: SpeciesBySize | None) -> "State":
        """This state, as reached by a step with that limiter."""
        if chi is self.chi:
            return self
        state = State(*self)
        state.chi = chi
        return state


@dataclass(frozen=True, eq=False)
class Model:
    w: Array
    dw: Array
    w_full: ByFullSize  # the resource's sizes, ending with w
    dw_full: ByFullSize
    egg_bin: NDArray[np.intp]  # counted from 0
    w_max: BySpecies
    kernels: Kernels
    interaction: Array  # predator by prey
    interaction_resource: BySpecies
    search_vol: SpeciesBySize
    intake_max: SpeciesBySize
    alpha: BySpecies
    metab: SpeciesBySize
    psi: SpeciesBySize
    maturity: SpeciesBySize
    erepro: BySpecies
    ext_encounter: SpeciesBySize
    ext_mort: SpeciesBySize
    ext_diffusion: SpeciesBySize
    selectivity: Array  # gear by species by size
    catchability: Array  # gear by species
    resource_rate: ByFullSize
    resource_capacity: ByFullSize
    predation_diffusion: bool
    flux: str  # "upwind", "van_leer" or "centred"
    bin_average: bool
    limiter_memory: bool = False  # whether van Leer's limiter is averaged with that of the step before
    other_prey: tuple[SpeciesByFullSize, ...] = ()  # further grams in each bin that a predator searches for

    @cached_property
    def fish_sizes(self) -> slice:
        """The part of w_full that is w."""
        return slice(len(self.w_full) - len(self.w), None)

    @cached_property
    def eggs(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Index of each species' egg bin in an array over species and size."""
        return np.arange(len(self.egg_bin)), self.egg_bin

    @cached_property
    def has_late_eggs(self) -> bool:
        """Whether any species starts above the first bin."""
        return bool(self.egg_bin.any())

    @cached_property
    def below_eggs(self) -> NDArray[np.bool_]:
        return np.arange(len(self.w)) < self.egg_bin[:, None]

    @cached_property
    def top_bin(self) -> NDArray[np.intp]:
        """The last bin that a species can reach. Upwind growth carries fish one bin past w_max."""
        reached = np.searchsorted(self.w, self.w_max, side="right") + (self.flux == "upwind")
        return np.minimum(reached, len(self.w)) - 1

    @cached_property
    def above_top(self) -> NDArray[np.bool_]:
        return np.arange(len(self.w)) > self.top_bin[:, None]

    @cached_property
    def face_distance(self) -> Array:
        """The span in w over which diffusion acts across each bin's upper face."""
        if self.flux == "upwind":
            return self.dw
        ratio = self.w[1] / self.w[0]
        return np.log(ratio) * np.append(self.w[1:], self.w[-1] * ratio)

    @cached_property
    def below_w_max(self) -> SpeciesByFullSize:
        """1 at prey sizes below the predator's maximum size, else 0. R: ft_mask."""
        return (self.w_full < self.w_max[:, None]).astype(float)

    @cached_property
    def bin_mass(self) -> ByFullSize:
        return self.w_full * self.dw_full

    @cached_property
    def catch_rate(self) -> Array:
        """Fishing mortality per unit of effort, by gear, species and size."""
        return self.catchability[:, :, None] * self.selectivity

    @cached_property
    def eggs_per_gram(self) -> BySpecies:
        """Viable eggs from each gram spent on reproduction, half of it by females."""
        return 0.5 * self.erepro / self.w[self.egg_bin]

    def but(self, **arrays: Any) -> "Model":
        """The model with these arrays changed, and the same grid. Cheap enough for every step."""
        if not arrays:
            return self
        if fixed := set(arrays) - _CHANGEABLE:
            raise TypeError(
                f"{', '.join(fixed)} cannot be changed. These can: {', '.join(sorted(_CHANGEABLE))}."
            )
        changed = object.__new__(Model)
        vars(changed).update(vars(self), **arrays)
        if arrays.keys() & {"erepro", "selectivity", "catchability"}:
            for name in ("catch_rate", "eggs_per_gram"):
                vars(changed).pop(name, None)
        return changed

    def on_full_grid(self, by_size: SpeciesBySize) -> SpeciesByFullSize:
        """An array over w as one over w_full, with zeros below the smallest fish."""
        return np.concatenate([np.zeros((len(by_size), self.fish_sizes.start)), by_size], axis=1)

    def averaged(self, weight: Array) -> Array:
        """A weight under a size integral, averaged over each bin if the model is second order in size."""
        if not self.bin_average:
            return weight
        return np.concatenate([0.5 * (weight[..., :-1] + weight[..., 1:]), weight[..., -1:]], axis=-1)


_NAMES = [field.name for field in fields(Model)]
_CHANGEABLE = {*_NAMES[_NAMES.index("kernels") : _NAMES.index("predation_diffusion")], "other_prey"}
