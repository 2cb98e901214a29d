"""Backward Euler steps along the size axis, as in the numpy engine's transport. Each works in place."""

from pymizer_engine.compiled import layout as at
from pymizer_engine.compiled.layout import Work
from pymizer_engine.compiled.simd import (
    LANES,
    entry,
    every_lane,
    fma,
    inner,
    load,
    recurrence,
    shifted,
    store,
)


@inner
def grow(work: Work, n: int, tau: float) -> None:
    """Upwind growth without diffusion, where each bin depends only on the one below."""
    size = work.by_size
    for i in range(work.n_species):
        # Recruits enter as if from a bin below the eggs, at a growth rate of 1.
        below, growth_below = entry(work.by_species, (at.RDD, i)), every_lane(1.0)
        for j in range(work.bins[at.EGG, i], work.bins[at.REACH, i], LANES):
            growth, per_width = load(size, (at.GROWTH, i, j)), tau * load(work.by_full_size, (at.PER_DW, j))
            mort = load(size, (at.MORT, i, j)) + load(size, (at.OTHER_MORT, i, j))
            kept = 1.0 / fma(per_width, growth, fma(tau, mort, 1.0))
            inflow = per_width * shifted(growth_below, growth)
            below, growth_below = recurrence(inflow * kept, load(size, (n, i, j)) * kept, below), growth
            store(size, (n, i, j), below)


@inner
def spread(work: Work, n: int, tau: float, limiting: int, ends_step: bool) -> None:
    """Any flux, with diffusion, by the Thomas algorithm. The layer `limiting` sets van Leer's limiter."""
    size, full, last = work.by_size, work.by_full_size, work.n_sizes - 1
    for i in range(work.n_species):
        egg, from_below, from_above = work.bins[at.EGG, i], 0.0, 0.0  # through the bin's lower face
        for j in range(egg, last + 1):
            up, down = size[at.GROWTH, i, j], 0.0
            if j < last and work.flux != at.UPWIND:
                share = 0.0 if j < egg + 2 else 0.5
                if share and work.flux == at.VAN_LEER:
                    here = size[limiting, i, j]
                    jump = size[limiting, i, j + 1] - here
                    ratio = (here - size[limiting, i, j - 1]) / jump if jump != 0 else 0.0
                    share = 0.5 * (ratio + abs(ratio)) / (1.0 + abs(ratio))
                    if work.limiter_memory:
                        before = size[at.CHI, i, j + 1]
                        share = share if before < 0 else 0.5 * share + 0.25 * before
                        if ends_step or before < 0:
                            size[at.CHI, i, j + 1] = 2.0 * share
                up, down = size[at.GROWTH, i, j + 1] * (1.0 - share), size[at.GROWTH, i, j + 1] * share
            per_width, per_distance = tau * full[at.PER_DW, j], 0.5 / full[at.FACE_DISTANCE, j]
            up += size[at.DIFFUSION, i, j] * per_distance
            down -= size[at.DIFFUSION, i, j + 1] * per_distance
            mort = size[at.MORT, i, j] + size[at.OTHER_MORT, i, j]
            size[at.LOWER, i, j] = -per_width * from_below
            size[at.DIAGONAL, i, j] = 1.0 + tau * mort + per_width * (up - from_above)
            size[at.UPPER, i, j] = 0.0 if j == work.bins[at.TOP, i] else per_width * down
            from_below, from_above = up, down
        size[n, i, egg] += work.by_species[at.RDD, i] * tau * full[at.PER_DW, egg]
    # Species take turns, so that none waits for its own last division.
    for j in range(last + 1):
        for i in range(work.n_species):
            if j >= work.bins[at.EGG, i]:
                lower, below = size[at.LOWER, i, j], max(j - 1, 0)
                per_pivot = 1.0 / (size[at.DIAGONAL, i, j] - lower * size[at.UPPER, i, below])
                size[at.UPPER, i, j] *= per_pivot
                size[n, i, j] = (size[n, i, j] - lower * size[n, i, below]) * per_pivot
    for j in range(last - 1, -1, -1):
        for i in range(work.n_species):
            size[n, i, j] -= size[at.UPPER, i, j] * size[n, i, j + 1]


@inner
def diffuses(work: Work, either_sign: bool) -> bool:
    for i in range(work.n_species):
        for j in range(work.n_sizes):
            value = work.by_size[at.DIFFUSION, i, j]
            if value > 0 or (either_sign and value != 0):
                return True
    return False


@inner
def bound(work: Work, n: int) -> None:
    """Zero above each species' top bin, and where a second-order flux has undershot."""
    for i in range(work.n_species):
        top = work.bins[at.TOP, i]
        for j in range(top + 1 if work.flux == at.UPWIND else 0, work.bins[at.REACH, i]):
            if j > top or work.by_size[n, i, j] < 0:
                work.by_size[n, i, j] = 0.0
