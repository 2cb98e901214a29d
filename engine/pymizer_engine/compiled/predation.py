"""Who eats whom: sums over species by the interaction matrix, and over sizes by the kernels.

`line` is scratch space over w_full three times over, since R's convolution is circular. The true
period starts at `origin`; what a sum needs or leaves outside it is copied from it or folded into it.
"""

from pymizer_engine.compiled.fourier import convolve
from pymizer_engine.compiled.layout import (
    BIN_MASS,
    BIN_MASS_SQUARED,
    DIRECT,
    EATS_RESOURCE,
    FOR_DIFFUSION,
    FOR_PREDATION,
    FOUND,
    FOURIER,
    FULL,
    GROUP,
    HUNTING,
    PRED_RATE,
    PREY,
    PREY_END,
    REACH,
    Integers,
    Sums,
    Work,
)
from pymizer_engine.compiled.simd import LANES, entry, every_lane, fma, if_less, inner, lane_sum, load, store
from pymizer_engine.compiled.sliding import gather, scatter
from pymizer_engine.kernels import NOISE_FLOOR
from pymizer_engine.model import Array


@inner
def mix(weights: Array, rows: Array, first_present: Integers, out: Array) -> None:
    """out[i] = sum over k of weights[k, i] rows[k]. Each vector of sizes starts at `first_present`."""
    for block in range(len(first_present)):
        j = block * LANES
        for i in range(0, weights.shape[1], GROUP):
            a = b = c = d = every_lane(0.0)
            for k in range(first_present[block], len(weights)):
                row = load(rows, (k, j))
                a, b = fma(entry(weights, (k, i)), row, a), fma(entry(weights, (k, i + 1)), row, b)
                c, d = fma(entry(weights, (k, i + 2)), row, c), fma(entry(weights, (k, i + 3)), row, d)
            store(out, (i, j), a)
            store(out, (i + 1, j), b)
            store(out, (i + 2, j), c)
            store(out, (i + 3, j), d)


@inner
def over_prey(work: Work, sums: Sums, kernel: int, n_pp: int, line: Array, ring: Array) -> None:
    """FOUND = the sum over prey sizes of a kernel times the mass, or its square, of PREY and resource."""
    size, full, period = work.by_size, work.by_full_size, work.n_full_sizes
    origin, fish = len(line) // 3, period - work.n_sizes
    mass = BIN_MASS_SQUARED if kernel == FOR_DIFFUSION else BIN_MASS
    for i in range(work.n_species):
        reach, eats = work.bins[REACH, i], entry(work.by_species, (EATS_RESOURCE, i))
        low, count = 0, period - reach
        if sums.method != FULL:
            low, count = fish + sums.spans[kernel, i, 0], sums.spans[kernel, i, 1]
        high = low + count + reach
        for q in range(0 if high > period else max(low, 0) & -LANES, fish, LANES):
            store(line, (origin + q,), eats * load(full, (n_pp, q)) * load(full, (mass, q)))
        for j in range(0, work.n_sizes if low < 0 else min(high - fish, work.n_sizes), LANES):
            prey = fma(eats, load(full, (n_pp, fish + j)), load(size, (PREY, i, j)))
            store(line, (origin + fish + j,), prey * load(full, (mass, fish + j)))
        for q in range(origin - LANES, origin + low - LANES, -LANES):
            store(line, (q,), load(line, (q + period,)))
        for q in range(origin + period, origin + high, LANES):
            store(line, (q,), load(line, (q - period,)))

        if sums.method == DIRECT:
            gather(sums.values[kernel, i, :count], line[origin + low :], size[FOUND, i, :reach])
        elif sums.method == FOURIER:
            for q in range(0, len(ring), LANES):
                store(ring, (q,), load(line, (origin + low + q,)) if q < count + reach else every_lane(0.0))
            for q in range(count + reach, (count + reach + LANES - 1) & -LANES):
                ring[q] = 0.0
            convolve(ring, sums.values[kernel, i], sums.roots)
            for j in range(0, reach, LANES):
                store(size, (FOUND, i, j), load(ring, (max(count - 1, 0) + j,)))
        else:
            for j in range(min(reach, work.n_sizes)):
                total, first = every_lane(0.0), sums.spans[j, i, 0]
                for q in range(first, first + sums.spans[j, i, 1], LANES):
                    total = fma(load(sums.values, (i, j, q)), load(line, (origin + q,)), total)
                size[FOUND, i, j] = lane_sum(total)


@inner
def over_predators(work: Work, sums: Sums, resource_mort: int, line: Array, ring: Array) -> None:
    """The predation rate from HUNTING: into PRED_RATE at fish sizes, and summed as resource mortality."""
    size, full, period = work.by_size, work.by_full_size, work.n_full_sizes
    origin, fish, zero = len(line) // 3, period - work.n_sizes, every_lane(0.0)
    floor = every_lane(-float("inf") if sums.method == FULL else NOISE_FLOOR)
    for q in range(0, work.resource_end, LANES):
        store(full, (resource_mort, q), zero)
    for i in range(work.n_species):
        reach, end = work.bins[REACH, i], work.bins[PREY_END, i]
        low, count = 0, period - reach
        if sums.method != FULL:
            low, count = fish + sums.spans[FOR_PREDATION, i, 0], sums.spans[FOR_PREDATION, i, 1]
        high = low + count + reach
        for q in range((origin + min(low, 0)) & -LANES, origin + max(high, period) + LANES, LANES):
            store(line, (q,), zero)

        if sums.method == DIRECT:
            scatter(sums.values[FOR_PREDATION, i, :count], line[origin + low :], size[HUNTING, i, :reach])
        elif sums.method == FOURIER:
            for j in range(0, len(ring), LANES):
                store(ring, (j,), load(size, (HUNTING, i, j)) if j < reach else zero)
            convolve(ring, sums.values[FOR_PREDATION, i], sums.roots)
            for q in range(0, count + reach, LANES):
                store(line, (origin + low + q,), load(ring, (q,)))
        else:
            for j in range(min(reach, work.n_sizes)):
                hunting, first = entry(size, (HUNTING, i, j)), sums.spans[j, i, 0]
                for q in range(first, first + sums.spans[j, i, 1], LANES):
                    total = fma(hunting, load(sums.values, (i, j, q)), load(line, (origin + q,)))
                    store(line, (origin + q,), total)

        for q in range(origin - LANES, origin + low - LANES, -LANES):
            store(line, (q + period,), load(line, (q + period,)) + load(line, (q,)))
        for q in range(origin + period, origin + high, LANES):
            store(line, (q - period,), load(line, (q - period,)) + load(line, (q,)))
        store(line, (origin + end,), zero)
        eats = entry(work.by_species, (EATS_RESOURCE, i))
        for q in range(0, min(end, work.resource_end), LANES):
            rate = load(line, (origin + q,))
            rate = if_less(rate, floor, zero, rate)
            store(full, (resource_mort, q), fma(eats, rate, load(full, (resource_mort, q))))
        for j in range(0, end - fish, LANES):
            rate = load(line, (origin + fish + j,))
            store(size, (PRED_RATE, i, j), if_less(rate, floor, zero, rate))
