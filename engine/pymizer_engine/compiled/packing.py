"""A model and its state as the arguments of the compiled loop."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pymizer_engine.compiled import layout as at
from pymizer_engine.compiled.layout import Integers, Scratch, Sums, Warmth, Work, aligned, aligned_copy
from pymizer_engine.compiled.simd import ABREAST, LANES, padded
from pymizer_engine.compiled.taping import Program
from pymizer_engine.forcing import Plankton, Thermal
from pymizer_engine.model import Array, BySpecies, Model, State


@dataclass(frozen=True, eq=False)
class Recipe:
    """A model with functions that the loop has, named as in mizer; or with a `program` in their place."""

    model: Model
    sums: Sums
    recruitment: str = "noRDD"
    recruitment_values: tuple[BySpecies, ...] = ()
    resource: str = "resource_constant"
    constant_eggs: bool = False
    plankton: Plankton | None = None
    thermal: Thermal | None = None
    warmed: frozenset[str] = frozenset()  # of "search", "other_food", "predation" and "metabolism"
    program: Program | None = None


def packed(recipe: Recipe, state: State) -> tuple[Any, ...]:
    """The loop's arguments that last for a whole run."""
    model = recipe.model
    (n_species, n_sizes), n_full = state.n.shape, len(state.n_pp)
    # A vector may start at any bin, and some look one bin further.
    width, full_width, group = padded(n_sizes) + LANES, padded(n_full) + LANES, at.GROUP
    rows = -(-n_species // group) * group
    diffuses = (
        recipe.program.diffuses if recipe.program else model.predation_diffusion or model.ext_diffusion.any()
    )
    spreads = bool(model.flux != "upwind" or diffuses)
    bins = _bins(recipe, state.n, spreads or recipe.program is not None)
    plankton = np.zeros((0, 0))
    if recipe.plankton is None:
        possible = (state.n_pp != 0) | (model.resource_capacity != 0)
    else:
        plankton = aligned_copy(recipe.plankton.density(slice(None)), full_width)
        possible = (state.n_pp != 0) | plankton[:, :n_full].any(axis=0)
    work = Work(
        _by_size(model, state, rows, width),
        _by_full_size(model, state.n_pp, full_width),
        _by_species(recipe),
        bins,
        n_species,
        n_sizes,
        n_full,
        n_full - int(possible[::-1].argmax()),
        at.FLUXES.index(model.flux),
        at.RECRUITMENTS.index(recipe.recruitment),
        at.RESOURCES.index(recipe.resource),
        spreads,
        bool(model.predation_diffusion),
        bool(model.bin_average),
        bool(model.limiter_memory),
        recipe.constant_eggs,
        bool(model.ext_encounter.any()),
        at.SEARCH_TO_EAT
        if ("search" in recipe.warmed) == ("predation" in recipe.warmed)
        else at.SEARCH_TO_KILL,
    )
    interaction = np.zeros((2, n_species, rows))
    interaction[:, :, :n_species] = model.interaction.T, model.interaction
    extent = np.maximum(bins[at.REACH], bins[at.PREY_END] - (n_full - n_sizes))
    first_present = (extent > np.arange(0, n_sizes, ABREAST)[:, None]).argmax(axis=1)
    line = aligned(3 * (full_width + 3 * LANES))
    ring = aligned(recipe.sums.values.shape[2] // 2 if recipe.sums.method == at.FOURIER else 2 * width)
    scratch = Scratch(line, aligned(2 * len(line)), aligned(2 * len(line)), ring)
    if program := recipe.program:
        return work, recipe.sums, scratch, program.code, program.sections, program.memory, program.gathers
    catch_rate = aligned_copy(model.catch_rate, width)
    warmth = _warmth(recipe, width)
    return work, recipe.sums, warmth, plankton, interaction, first_present, catch_rate, scratch


def _bins(recipe: Recipe, n: Array, anywhere: bool) -> Integers:
    model, n_sizes = recipe.model, n.shape[1]
    reach = np.full(len(n), n_sizes)
    # Where intake_max is 0 the feeding level can be 0 / 0, which spoils a run even at sizes without fish.
    if not anywhere and (model.intake_max > 0).all():
        sizes = np.arange(n_sizes)
        largest = np.maximum(((n != 0) * sizes).max(axis=1), model.egg_bin)
        stops = (model.psi >= 1) & (sizes >= largest[:, None])  # no fish grows out of such a bin
        stops[:, -1] = True
        reach = np.minimum(stops.argmax(axis=1) + 1 + model.bin_average, n_sizes)
    prey_end = np.searchsorted(model.w_full, model.w_max)
    if recipe.sums.method == at.FULL:
        prey_end[:] = len(model.w_full)
    return np.array(
        [model.egg_bin, model.top_bin, reach, -(-reach // LANES) * LANES, prey_end], dtype=np.intp
    )


def _by_size(model: Model, state: State, rows: int, width: int) -> Array:
    layers = aligned(at.SIZE_LAYERS, rows, width)
    layers[at.INTAKE_MAX] = 1.0
    for values, *places in (
        (model.search_vol, at.SEARCH_VOL, at.SEARCH_TO_EAT, at.SEARCH_TO_KILL),
        (model.intake_max, at.INTAKE_MAX),
        (model.metab, at.METAB, at.METAB_NOW),
        (model.psi, at.PSI),
        (model.ext_encounter, at.EXT_ENCOUNTER, at.EXT_ENCOUNTER_NOW),
        (model.ext_mort, at.EXT_MORT),
        (model.ext_diffusion, at.EXT_DIFFUSION, at.DIFFUSION, at.DIFFUSION + 1),
        (state.n, at.N),
        (-1.0 if state.chi is None else state.chi, at.CHI),
    ):
        for layer in places:
            layers[layer, : len(state.n), : len(model.w)] = values
    return layers


def _by_full_size(model: Model, n_pp: Array, width: int) -> Array:
    layers = aligned(at.FULL_SIZE_LAYERS, width)
    for layer, values in (
        (at.DW, model.dw),
        (at.PER_DW, 1 / model.dw),
        (at.FACE_DISTANCE, model.face_distance),
        (at.BIN_MASS, model.bin_mass),
        (at.BIN_MASS_SQUARED, model.w_full**2 * model.dw_full),
        (at.RESOURCE_RATE, model.resource_rate),
        (at.RESOURCE_CAPACITY, model.resource_capacity),
        (at.N_PP, n_pp),
    ):
        layers[layer, : len(values)] = values
    return layers


def _by_species(recipe: Recipe) -> Array:
    model = recipe.model
    layers = aligned(at.SPECIES_LAYERS, padded(len(model.alpha)))
    given = model.alpha, model.interaction_resource, model.eggs_per_gram, *recipe.recruitment_values
    layers[: len(given), : len(model.alpha)] = given
    return layers


def _warmth(recipe: Recipe, width: int) -> Warmth:
    thermal, nothing = recipe.thermal, np.zeros((0, 0, 0))
    acts_on = (rate in recipe.warmed for rate in ("search", "other_food", "predation", "metabolism"))
    if thermal is None:
        return Warmth(nothing, nothing, nothing, *acts_on)
    aerobic, metabolic = (
        np.require(factors, float, ["C", "W"])
        for factors in (thermal.aerobic_by_realm, thermal.metabolic_by_realm)
    )
    return Warmth(aerobic, metabolic, aligned_copy(thermal.presence, width), *acts_on)
