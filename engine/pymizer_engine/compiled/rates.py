"""The rates of one instant, as in the numpy engine's encounter, growth, mortality and reproduction.

`late` is 0 for the start of a step and 1 for its predicted end, and picks the layer of each result.
"""

import math

from pymizer_engine.compiled import layout as at
from pymizer_engine.compiled.layout import Sums, Warmth, Work
from pymizer_engine.compiled.simd import LANES, entry, every_lane, fma, if_less, inner, lane_sum, load, store
from pymizer_engine.model import Array


@inner
def fish(work: Work, catch_rate: Array, effort: Array) -> None:
    """OTHER_MORT = external mortality + the fishing mortality of this effort."""
    size = work.by_size
    for i in range(work.n_species):
        for j in range(0, work.bins[at.REACH, i], LANES):
            total = load(size, (at.EXT_MORT, i, j))
            for gear in range(len(effort)):
                total = fma(entry(effort, (gear,)), load(catch_rate, (gear, i, j)), total)
            store(size, (at.OTHER_MORT, i, j), total)


@inner
def warm(work: Work, warmth: Warmth, row: int) -> None:
    """Scale the arrays that temperature acts on by one row of the forcing."""
    size = work.by_size
    for i in range(work.n_species):
        for j in range(0, work.bins[at.REACH, i], LANES):
            aerobic = metabolic = every_lane(0.0)
            for realm in range(len(warmth.presence)):
                presence = load(warmth.presence, (realm, i, j))
                aerobic = fma(entry(warmth.aerobic, (row, realm, i)), presence, aerobic)
                metabolic = fma(entry(warmth.metabolic, (row, realm, i)), presence, metabolic)
            search = aerobic * load(size, (at.SEARCH_VOL, i, j))
            if warmth.on_search:
                store(size, (at.SEARCH_TO_EAT, i, j), search)
            if warmth.on_other_food:
                store(size, (at.EXT_ENCOUNTER_NOW, i, j), aerobic * load(size, (at.EXT_ENCOUNTER, i, j)))
            if warmth.on_predation:
                store(size, (at.SEARCH_TO_KILL, i, j), search)
            if warmth.on_metabolism:
                store(size, (at.METAB_NOW, i, j), metabolic * load(size, (at.METAB, i, j)))


@inner
def feed(work: Work, sums: Sums, late: int) -> None:
    """From the food FOUND: GROWTH, the HUNTING of the unfed, and eggs, which are left in RDD."""
    size, zero, n = work.by_size, every_lane(0.0), at.N + late
    floor = sums.floor
    for i in range(work.n_species):
        alpha, spawned = entry(work.by_species, (at.ALPHA, i)), zero
        for j in range(0, work.bins[at.REACH, i], LANES):
            found = load(size, (at.FOUND, i, j))
            found = if_less(found, floor, zero, found)
            encounter = load(size, (at.SEARCH_TO_EAT, i, j)) * found
            if work.has_ext_encounter:
                encounter = encounter + load(size, (at.EXT_ENCOUNTER_NOW, i, j))
            hunger = 1.0 - encounter / (encounter + load(size, (at.INTAKE_MAX, i, j)))
            e = hunger * encounter * alpha - load(size, (at.METAB_NOW, i, j))
            e_repro = load(size, (at.PSI, i, j)) * if_less(e, zero, zero, e)
            growth = e - e_repro
            numbers = load(size, (n, i, j)) * load(work.by_full_size, (at.DW, j))
            spawned = fma(e_repro, numbers, spawned)
            store(size, (at.GROWTH + late, i, j), if_less(growth, zero, zero, growth))
            store(size, (at.HUNTING, i, j), hunger * load(size, (work.search_to_kill, i, j)) * numbers)
            if work.predation_diffusion or work.bin_average:
                store(size, (at.HUNGER, i, j), hunger)
                store(size, (at.E_REPRO, i, j), e_repro)
        if work.bin_average:
            spawned = zero
            size[at.E_REPRO, i, work.n_sizes] = size[at.E_REPRO, i, work.n_sizes - 1]
            for j in range(0, work.bins[at.REACH, i], LANES):
                mean = 0.5 * (load(size, (at.E_REPRO, i, j)) + load(size, (at.E_REPRO, i, j + 1)))
                spawned = fma(mean, load(size, (n, i, j)) * load(work.by_full_size, (at.DW, j)), spawned)
        work.by_species[at.RDD + late, i] = lane_sum(spawned) * work.by_species[at.EGGS_PER_GRAM, i]


@inner
def diffuse(work: Work, sums: Sums, late: int) -> None:
    """DIFFUSION, from the squared meals FOUND."""
    size, zero = work.by_size, every_lane(0.0)
    floor = sums.floor if sums.floor < 0 else 0.0
    for i in range(work.n_species):
        alpha = entry(work.by_species, (at.ALPHA, i))
        for j in range(0, work.bins[at.REACH, i], LANES):
            found = load(size, (at.FOUND, i, j))
            eating = load(size, (at.HUNGER, i, j)) * load(size, (at.SEARCH_VOL, i, j)) * (alpha * alpha)
            spread = fma(eating, if_less(found, floor, zero, found), load(size, (at.EXT_DIFFUSION, i, j)))
            store(size, (at.DIFFUSION + late, i, j), spread)


@inner
def recruit(work: Work, late: int) -> None:
    """Turn the eggs in RDD into recruits. MORT holds predation alone; OTHER_MORT is added where used."""
    size, species, n = work.by_size, work.by_species, at.N + late
    for i in range(work.n_species):
        eggs, first, second = species[at.RDD + late, i], species[at.RDD_FIRST, i], species[at.RDD_SECOND, i]
        if work.constant_eggs:
            j, d = work.bins[at.EGG, i], at.DIFFUSION + late
            width, mort = work.by_full_size[at.DW, j], size[at.MORT + late, i, j] + size[at.OTHER_MORT, i, j]
            spread = size[d, i, j] * size[n, i, j] - size[d, i, j + 1] * size[n, i, j + 1]
            eggs = size[n, i, j] * (size[at.GROWTH + late, i, j] + mort * width) + 0.5 * spread / width
        if work.recruitment == at.BEVERTON_HOLT:
            eggs = eggs / (1.0 + eggs / first)
        elif work.recruitment == at.RICKER:
            eggs = eggs * math.exp(-first * eggs)
        elif work.recruitment == at.SHEPERD:
            eggs = eggs / (1.0 + (first * eggs) ** second)
        elif work.recruitment == at.CONSTANT_RDD:
            eggs = first
        species[at.RDD + late, i] = eggs
