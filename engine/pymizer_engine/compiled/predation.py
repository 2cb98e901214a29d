"""Who eats whom: sums over species by the interaction matrix, and over sizes by the kernels.

A species' sum spans w_full from `low` to `high`, which may pass either end. The true period of the
line starts at `origin`; what a sum needs or leaves outside it is copied from it or folded into it.
"""

from typing import Any

from pymizer_engine.compiled import layout as at
from pymizer_engine.compiled.blocks import BLOCK, evaluate, interpolate
from pymizer_engine.compiled.fourier import convolve
from pymizer_engine.compiled.layout import Integers, Scratch, Sums, Work
from pymizer_engine.compiled.simd import (
    ABREAST,
    LANES,
    entry,
    every_lane,
    fma,
    if_less,
    inlined,
    inner,
    lane_sum,
    load,
    store,
)
from pymizer_engine.compiled.sliding import gather, scatter
from pymizer_engine.model import Array


@inner
def mix(weights: Array, rows: Array, first_present: Integers, for_all: bool, out: Array) -> None:
    """out[i] = sum over k of weights[k, i] rows[k], for ABREAST sizes and a group of species at once.

    The species before `first_present` have no fish of those sizes, and get a result only `for_all`.
    """
    for block in range(len(first_present)):
        j, first = block * ABREAST, first_present[block]
        for i in range(0 if for_all else first & -at.GROUP, weights.shape[1], at.GROUP):
            a = b = c = d = a2 = b2 = c2 = d2 = every_lane(0.0)
            for k in range(first, len(weights)):
                low, high = load(rows, (k, j)), load(rows, (k, j + LANES))
                weight = entry(weights, (k, i))
                a, a2 = fma(weight, low, a), fma(weight, high, a2)
                weight = entry(weights, (k, i + 1))
                b, b2 = fma(weight, low, b), fma(weight, high, b2)
                weight = entry(weights, (k, i + 2))
                c, c2 = fma(weight, low, c), fma(weight, high, c2)
                weight = entry(weights, (k, i + 3))
                d, d2 = fma(weight, low, d), fma(weight, high, d2)
            _store_two(out, i, j, a, a2)
            _store_two(out, i + 1, j, b, b2)
            _store_two(out, i + 2, j, c, c2)
            _store_two(out, i + 3, j, d, d2)


@inlined
def _store_two(out: Array, i: int, j: int, low: Any, high: Any) -> None:
    store(out, (i, j), low)
    if ABREAST > LANES:  # or else LLVM drops all that leads to `high`
        store(out, (i, j + LANES), high)


@inner
def lay_prey(work: Work, kernel: int, n_pp: int, i: int, line: Array) -> None:
    """Put on the line the mass, or its square, of one species' PREY and resource."""
    size, full, eats = work.by_size, work.by_full_size, entry(work.by_species, (at.EATS_RESOURCE, i))
    origin, fish = len(line) // 3, work.n_full_sizes - work.n_sizes
    mass = at.BIN_MASS_SQUARED if kernel == at.FOR_DIFFUSION else at.BIN_MASS
    for q in range(0, fish, LANES):
        store(line, (origin + q,), eats * load(full, (n_pp, q)) * load(full, (mass, q)))
    for j in range(0, work.n_sizes, LANES):
        prey = fma(eats, load(full, (n_pp, fish + j)), load(size, (at.PREY, i, j)))
        store(line, (origin + fish + j,), prey * load(full, (mass, fish + j)))


@inner
def sum_over_prey(work: Work, sums: Sums, kernel: int, i: int, scratch: Scratch) -> None:
    """FOUND of one species, from its prey on the line."""
    size, period, line, ring = work.by_size, work.n_full_sizes, scratch.line, scratch.ring
    origin, reach = len(line) // 3, work.bins[at.REACH, i]
    if sums.method == at.FULL:
        for j in range(work.bins[at.FISH_END, i]):
            total, first = every_lane(0.0), sums.spans[j, i, 0]
            for q in range(first, first + sums.spans[j, i, 1], LANES):
                total = fma(load(sums.values, (i, j, q)), load(line, (origin + q,)), total)
            size[at.FOUND, i, j] = lane_sum(total)
        return
    low, count = period - work.n_sizes + sums.spans[kernel, i, 0] - 1, sums.spans[kernel, i, 1]
    for q in range(origin - LANES, origin + low - LANES, -LANES):
        store(line, (q,), load(line, (q + period,)))
    for q in range(origin + period, origin + low + count + reach + BLOCK, LANES):
        store(line, (q,), load(line, (q - period,)))
    if sums.method == at.DIRECT:
        taps, blocks = -(-count // BLOCK), -(-work.bins[at.FISH_END, i] // BLOCK)
        values, products, first = scratch.values, scratch.products, (origin + low) // BLOCK
        evaluate(line, values, first, first + blocks + taps)
        # The first product only overlaps the smallest fish, from a block below them.
        gather(sums.values[kernel, i], taps, values[first * LANES :], products[LANES:], blocks + 1)
        interpolate(products, 0, blocks + 1, size[at.FOUND, i], -LANES)
        return
    for q in range(0, len(ring), LANES):
        store(ring, (q,), load(line, (origin + low + 1 + q,)) if q < count + reach else every_lane(0.0))
    for q in range(count + reach, (count + reach + LANES - 1) & -LANES):
        ring[q] = 0.0
    convolve(ring, sums.values[kernel, i], sums.roots)
    for j in range(0, reach, LANES):
        store(size, (at.FOUND, i, j), load(ring, (max(count - 1, 0) + j,)))


@inner
def graze(work: Work, floor: float, resource_mort: int, i: int, line: Array) -> None:
    """Take one species' predation rate off the line, into PRED_RATE and resource mortality."""
    size, full, eats = work.by_size, work.by_full_size, entry(work.by_species, (at.EATS_RESOURCE, i))
    origin, fish, end = len(line) // 3, work.n_full_sizes - work.n_sizes, work.bins[at.PREY_END, i]
    for q in range(0, 0 if i else work.resource_end, LANES):
        store(full, (resource_mort, q), every_lane(0.0))
    for q in range(0, min(end, work.resource_end), LANES):
        rate, total = load(line, (origin + q,)), load(full, (resource_mort, q))
        store(full, (resource_mort, q), fma(eats, if_less(rate, floor, 0.0, rate), total))
    for j in range(0, end - fish, LANES):
        rate = load(line, (origin + fish + j,))
        store(size, (at.PRED_RATE, i, j), if_less(rate, floor, 0.0, rate))


@inner
def sum_over_predators(work: Work, sums: Sums, i: int, scratch: Scratch) -> None:
    """One species' predation rate, from its HUNTING, on the line up to its PREY_END."""
    size, period, line, ring = work.by_size, work.n_full_sizes, scratch.line, scratch.ring
    origin, zero = len(line) // 3, every_lane(0.0)
    fish_end, end = work.bins[at.FISH_END, i], work.bins[at.PREY_END, i]
    low = high = count = 0
    if sums.method != at.FULL:
        low = period - work.n_sizes + sums.spans[at.FOR_PREDATION, i, 0]
        count = sums.spans[at.FOR_PREDATION, i, 1]
        high = low + count + fish_end - 1
    for q in range(min(low, 0) & -LANES, low, LANES):
        store(line, (origin + q,), zero)
    for q in range(high & -LANES, max(high, end) + LANES, LANES):
        store(line, (origin + q,), zero)

    if sums.method == at.DIRECT:
        taps, blocks, first = -(-count // BLOCK), -(-fish_end // BLOCK), (origin + low) // BLOCK
        evaluate(size[at.HUNTING, i], ring, 0, blocks)
        scatter(sums.values[at.FOR_PREDATION, i], taps, scratch.products[first * LANES :], ring, blocks)
        interpolate(scratch.products, first & -2, first + blocks + taps - 1, line, 0)
    elif sums.method == at.FOURIER:
        for j in range(0, len(ring), LANES):
            store(ring, (j,), load(size, (at.HUNTING, i, j)) if j < fish_end else zero)
        convolve(ring, sums.values[at.FOR_PREDATION, i], sums.roots)
        for q in range(0, high - low, LANES):
            store(line, (origin + low + q,), load(ring, (q,)))
    else:
        for j in range(fish_end):
            hunting, first = entry(size, (at.HUNTING, i, j)), sums.spans[j, i, 0]
            for q in range(first, first + sums.spans[j, i, 1], LANES):
                total = fma(hunting, load(sums.values, (i, j, q)), load(line, (origin + q,)))
                store(line, (origin + q,), total)

    for q in range(origin - LANES, origin + low - LANES, -LANES):
        store(line, (q + period,), load(line, (q + period,)) + load(line, (q,)))
    for q in range(origin + period, origin + high, LANES):
        store(line, (q - period,), load(line, (q - period,)) + load(line, (q,)))
    store(line, (origin + end,), zero)
