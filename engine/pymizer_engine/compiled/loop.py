"""Steps in time, as in the numpy engine's stepping, and the one function that Python calls.

Every method is made of backward Euler steps B(tau): the trapezoid over 2 tau is 2 B(tau) N - N.
"""

from math import sqrt
from typing import Any

from numba import njit

from pymizer_engine.compiled import layout as at
from pymizer_engine.compiled.availability import cache_name
from pymizer_engine.compiled.floats import flush_subnormals, restore_mode
from pymizer_engine.compiled.layout import Integers, Scratch, Sums, Warmth, Work
from pymizer_engine.compiled.predation import graze, lay_prey, mix, sum_over_predators, sum_over_prey
from pymizer_engine.compiled.rates import diffuse, feed, fish, recruit, warm
from pymizer_engine.compiled.resource import replenish
from pymizer_engine.compiled.simd import LANES, every_lane, fma, inner, lane_sum, load, store
from pymizer_engine.compiled.transport import bound, diffuses, grow, spread
from pymizer_engine.model import Array
from pymizer_engine.stepping import GAMMA

_HISTORY = (sqrt(2.0) - 1.0) / 2  # TR-BDF2's second stage starts this far beyond the end of its first


@inner
def _combine(work: Work, target: int, a: float, first: int, b: float, second: int) -> None:
    """The layer `target` = a first + b second."""
    size = work.by_size
    for i in range(work.n_species):
        for j in range(0, work.bins[at.REACH, i], LANES):
            store(size, (target, i, j), fma(a, load(size, (first, i, j)), b * load(size, (second, i, j))))


@inner
def _average_rates(work: Work) -> None:
    full, species = work.by_full_size, work.by_species
    for rate in range(at.GROWTH, at.DIFFUSION + 1 if work.predation_diffusion else at.DIFFUSION, 2):
        _combine(work, rate, 0.5, rate, 0.5, rate + 1)
    for q in range(0, work.resource_end, LANES):
        both = load(full, (at.RESOURCE_MORT, q)) + load(full, (at.RESOURCE_MORT + 1, q))
        store(full, (at.RESOURCE_MORT, q), 0.5 * both)
    for i in range(0, work.n_species, LANES):
        store(species, (at.RDD, i), 0.5 * (load(species, (at.RDD, i)) + load(species, (at.RDD + 1, i))))


@inner
def save(rows: Array, n_rows: int, length: int, out: Array, place: int, adding: bool) -> bool:
    """Put rows without their padding at the `place`-th such stretch of `out`. Return whether all is finite.

    A row's last vector spills zeros over the next row, or over a spare vector at the end.
    """
    check = every_lane(0.0)
    for i in range(n_rows):
        start = (place * n_rows + i) * length
        for j in range(0, length, LANES):
            value = load(rows, (i, j))
            check = check + value * 0.0
            store(out, (start + j,), value + load(out, (start + j,)) if adding else value)
    return lane_sum(check) == 0


@inner
def move(work: Work, method: int, dt: float, late: int) -> None:
    """Step N under the rates in their layers. The first half of a second-order step predicts N_TRIAL."""
    n, tau, limiting = at.N, dt, at.N
    if late:
        _combine(work, at.N_HALFWAY, 0.5, at.N, 0.5, at.N_TRIAL)
        tau, limiting = (GAMMA * dt / 2 if method == at.TR_BDF2 else dt / 2), at.N_HALFWAY
    if method != at.EULER:
        n = at.N_TRIAL
        _combine(work, n, 1.0, at.N, 0.0, at.N)
    spreads = work.spreads and (work.flux != at.UPWIND or diffuses(work, method != at.EULER))
    stages = 2 if late and method == at.TR_BDF2 else 1
    for stage in range(stages):
        if spreads:
            spread(work, n, tau, limiting, method == at.EULER or (late == 1 and stage == stages - 1))
        else:
            grow(work, n, tau)
        if late and not stage:
            beyond = _HISTORY if method == at.TR_BDF2 else 0.0
            n = at.N
            _combine(work, n, 2.0 + 2.0 * beyond, at.N_TRIAL, -1.0 - 2.0 * beyond, n)
    if spreads or method != at.EULER:
        bound(work, n)


def _advance(
    work: Work,
    sums: Sums,
    warmth: Warmth,
    plankton: Array,
    interaction: Array,
    first_present: Integers,
    catch_rate: Array,
    scratch: Scratch,
    method: int,
    dt: float,
    steps: Integers,
    effort: Array,
    rows: Integers,
    saved_n: Array,
    saved_n_pp: Array,
    summed_n: Array,
) -> int:
    """Take each leg's `steps` at its `effort`, and return how many legs ended finite.

    rows[leg, step] is the row of the forcing at the start of a step, if there is forcing. The state at
    the end of each leg goes in `saved_n` and `saved_n_pp`, and that at the end of each step is added
    to `summed_n` unless that is empty. These three are flat.
    """
    mode, size = flush_subnormals(), work.by_size
    warmed, finite = -1, 0
    for leg in range(len(steps)):
        new_effort = leg == 0
        for gear in range(effort.shape[1] if leg else 0):
            new_effort |= effort[leg, gear] != effort[leg - 1, gear]
        if new_effort:
            fish(work, catch_rate, effort[leg])
        for step in range(steps[leg]):
            row = rows[leg, step] if len(rows) else 0
            for late in range(1 if method == at.EULER else 2):
                if len(warmth.presence) and rows[leg, step + late] != warmed:
                    warmed = rows[leg, step + late]
                    warm(work, warmth, warmed)
                mix(interaction[0], size[at.N + late], first_present, True, size[at.PREY])
                for kernel in range(at.FOR_ENCOUNTER, at.FOR_DIFFUSION + work.predation_diffusion, 2):
                    for i in range(work.n_species):
                        lay_prey(work, kernel, at.N_PP + late, i, scratch.line)
                        sum_over_prey(work, sums, kernel, i, scratch)
                    if kernel == at.FOR_ENCOUNTER:
                        feed(work, sums, late)
                    else:
                        diffuse(work, sums, late)
                for i in range(work.n_species):
                    sum_over_predators(work, sums, i, scratch)
                    graze(work, sums.floor, at.RESOURCE_MORT + late, i, scratch.line)
                mix(interaction[1], size[at.PRED_RATE], first_present, False, size[at.MORT + late])
                recruit(work, late)

                if late:
                    _average_rates(work)
                move(work, method, dt, late)
                replenish(work, dt, plankton, row, at.N_PP if late or method == at.EULER else at.N_PP_TRIAL)
            if len(summed_n):
                save(size[at.N], work.n_species, work.n_sizes, summed_n, leg, True)

        fish_finite = save(size[at.N], work.n_species, work.n_sizes, saved_n, leg, False)
        if not (
            save(work.by_full_size[at.N_PP :], 1, work.n_full_sizes, saved_n_pp, leg, False) and fish_finite
        ):
            break
        finite += 1
    restore_mode(mode)
    return finite


def compiled(loop: Any) -> Any:
    # numba names its cache after the function and watches only this file. The name covers all the others.
    loop.__qualname__ = cache_name()
    options = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    try:
        return njit(cache=True, **options)(loop)  # type: ignore[call-overload]
    except RuntimeError:  # there is nowhere to write a cache
        return njit(**options)(loop)  # type: ignore[call-overload]


advance = compiled(_advance)
