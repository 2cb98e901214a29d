"""The loop for models with an extension's equations: it carries out the instructions that `taping` wrote.

It is compiled once for all such models, and only when the first is run. Whatever lies in a row's
padding is of no account, so it is cleared on the way into the hand-written parts.
"""

import math

from pymizer_engine.compiled import layout as at
from pymizer_engine.compiled.floats import exp, flush_subnormals, restore_mode
from pymizer_engine.compiled.layout import Integers, Scratch, Sums, Work
from pymizer_engine.compiled.loop import compiled, move, save
from pymizer_engine.compiled.predation import sum_over_predators, sum_over_prey
from pymizer_engine.compiled.simd import (
    ABREAST,
    LANES,
    entry,
    every_lane,
    fma,
    if_equal,
    if_less,
    inlined,
    inner,
    lane_sum,
    load,
    recurrence,
    store,
)
from pymizer_engine.equations.tracing import EACH_EFFORT, EACH_STEP, ONCE
from pymizer_engine.model import Array

# In the order of at.OPERATIONS.
MULTIPLY, ADD, SUBTRACT, DIVIDE, MAXIMUM, MINIMUM, LESS, EQUAL, WHERE, EXP = range(10)
MULTIPLY_MULTIPLY, MULTIPLY_ADD, COPY = range(10, 13)
POWER, REMAINDER, LOG, LOG1P, EXPM1, SQRT, SIN, COS, TANH, FLOOR, GATHER, TIMED, EFFORT = range(13, 26)
DOT, RECURRENCE, MATMUL, OVER_PREY, OVER_PREY_FOR_DIFFUSION, OVER_PREDATORS = range(26, 32)
GET, PUT, RECRUIT, MOVE = range(32, 36)
OP, DETAIL, PLANES, ROWS, LENGTH, OUT, A, B, C = 0, 1, 2, 3, 4, 5, 9, 13, 17


@inlined
def _start(code: Integers, array: int, plane: int, row: int) -> int:
    return code[array] + plane * code[array + 1] + row * code[array + 2]


@inlined
def _along(memory: Array, code: Integers, array: int, plane: int, row: int) -> int:
    """Where a row starts. One that is constant is first spread over a spare vector."""
    start, spare = _start(code, array, plane, row), (array - A) // 4 * LANES
    if code[array + 3]:
        return start
    store(memory, (spare,), entry(memory, (start,)))
    return spare


@inner
def _by_vector(m: Array, code: Integers) -> None:
    op, length, da, db, dc = code[OP], code[LENGTH], code[A + 3], code[B + 3], code[C + 3]
    for plane in range(code[PLANES]):
        for row in range(code[ROWS]):
            out, a = _start(code, OUT, plane, row), _along(m, code, A, plane, row)
            b, c = _along(m, code, B, plane, row), _along(m, code, C, plane, row)
            for j in range(0, length, LANES):
                x, y = load(m, (a + j * da,)), load(m, (b + j * db,))
                if op == MULTIPLY:
                    x = x * y
                elif op == ADD:
                    x = x + y
                elif op == SUBTRACT:
                    x = x - y
                elif op == MULTIPLY_MULTIPLY:
                    x = x * y * load(m, (c + j * dc,))
                elif op == MULTIPLY_ADD:
                    x = fma(x, y, load(m, (c + j * dc,)))
                elif op == DIVIDE:
                    x = x / y
                elif op == MAXIMUM:
                    x = if_less(x, y, y, if_equal(y, y, x, y))
                elif op == MINIMUM:
                    x = if_less(y, x, y, if_equal(y, y, x, y))
                elif op == LESS:
                    x = if_less(x, y, 1.0, 0.0)
                elif op == EQUAL:
                    x = if_equal(x, y, 1.0, 0.0)
                elif op == WHERE:
                    x = if_equal(x, 0.0, load(m, (c + j * dc,)), y)
                elif op == EXP:
                    x = exp(x)
                store(m, (out + j,), x)


@inlined
def _function(op: int, x: float, y: float) -> float:
    if op <= REMAINDER:
        return x**y if op == POWER else x % y
    if op <= EXPM1:
        return math.log(x) if op == LOG else math.log1p(x) if op == LOG1P else math.expm1(x)
    if op <= COS:
        return math.sqrt(x) if op == SQRT else math.sin(x) if op == SIN else math.cos(x)
    return math.tanh(x) if op == TANH else x // 1.0


@inner
def _by_row(m: Array, code: Integers, gathers: Integers, timed: Array, effort: Array) -> None:
    op, length, taken = code[OP], code[LENGTH], code[DETAIL]
    for plane in range(code[PLANES]):
        for row in range(code[ROWS]):
            out, a, b = (
                _start(code, OUT, plane, row),
                _start(code, A, plane, row),
                _start(code, B, plane, row),
            )
            total = every_lane(0.0)
            if op == RECURRENCE:
                for j in range(0, length, LANES):
                    total = recurrence(load(m, (a + j,)), load(m, (b + j,)), total)
                    store(m, (out + j,), total)
            elif op == DOT:
                for j in range(0, length & -LANES, LANES):
                    total = fma(load(m, (a + j,)), load(m, (b + j,)), total)
                m[out] = lane_sum(total)
                for j in range(length & -LANES, length):
                    m[out] += m[a + j] * m[b + j]
            elif op == TIMED:
                for j in range(0, length, LANES):
                    store(m, (out + j,), load(timed, (code[DETAIL], a + j)))
            else:
                for j in range(length):
                    if op == GATHER:
                        m[out + j] = m[a + gathers[taken + j]]
                    elif op == EFFORT:
                        m[out + j] = effort[j]
                    else:
                        m[out + j] = _function(op, m[a + j * code[A + 3]], m[b + j * code[B + 3]])
                taken += length


@inner
def _matmul(m: Array, code: Integers) -> None:
    """Four rows by ABREAST sizes, as in `mix`. The last row or vector stands in for any beyond it."""
    last, step, down = code[ROWS] - 1, code[A + 3], code[B + 2]
    for first in range(0, last + 1, 4):
        rows = first, min(first + 1, last), min(first + 2, last), min(first + 3, last)
        p, q = _start(code, A, 0, rows[0]), _start(code, A, 0, rows[1])
        r, s = _start(code, A, 0, rows[2]), _start(code, A, 0, rows[3])
        for j in range(0, code[LENGTH], ABREAST):
            apart = LANES if ABREAST > LANES and j + LANES < code[LENGTH] else 0
            a = b = c = d = a2 = b2 = c2 = d2 = every_lane(0.0)
            for k in range(code[DETAIL]):
                low, high = load(m, (code[B] + k * down + j,)), load(m, (code[B] + k * down + j + apart,))
                w, x = entry(m, (p + k * step,)), entry(m, (q + k * step,))
                y, z = entry(m, (r + k * step,)), entry(m, (s + k * step,))
                a, b, c, d = fma(w, low, a), fma(x, low, b), fma(y, low, c), fma(z, low, d)
                a2, b2, c2, d2 = fma(w, high, a2), fma(x, high, b2), fma(y, high, c2), fma(z, high, d2)
            for place, one, two in ((rows[0], a, a2), (rows[1], b, b2), (rows[2], c, c2), (rows[3], d, d2)):
                store(m, (_start(code, OUT, 0, place) + j,), one)
                store(m, (_start(code, OUT, 0, place) + j + apart,), two)


@inlined
def _copy(source: Array, length: int, target: Array, floor: float, clear: bool) -> None:
    for j in range(0, length, LANES):
        value = load(source, (j,))
        store(target, (j,), if_less(value, floor, 0.0, value))
    if clear:
        store(target, (length,), every_lane(0.0))


@inner
def _by_species(m: Array, code: Integers, work: Work, sums: Sums, scratch: Scratch) -> None:
    op, size, line = code[OP], work.by_size, scratch.line[len(scratch.line) // 3 :]
    kernel = at.FOR_DIFFUSION if op == OVER_PREY_FOR_DIFFUSION else at.FOR_ENCOUNTER
    floor = min(sums.floor, 0.0) if op == OVER_PREY_FOR_DIFFUSION else sums.floor
    for i in range(work.n_species):
        out, given = m[_start(code, OUT, 0, i) :], m[_start(code, A, 0, i) :]
        if op == RECRUIT:
            work.by_species[at.RDD, i] = m[code[A] + i * code[A + 3]]
        elif op == GET:
            _copy(size[code[DETAIL], i], work.n_sizes, out, -math.inf, False)
        elif op >= OVER_PREDATORS:
            _copy(given, work.n_sizes, size[code[DETAIL] if op == PUT else at.HUNTING, i], -math.inf, True)
        else:
            _copy(given, work.n_full_sizes, line, -math.inf, True)
            sum_over_prey(work, sums, kernel, i, scratch)
            _copy(size[at.FOUND, i], work.n_sizes, out, floor, False)
        if op == OVER_PREDATORS:
            sum_over_predators(work, sums, i, scratch)
            end = work.bins[at.PREY_END, i]
            _copy(line, end, out, floor, False)
            for q in range((end + LANES - 1) & -LANES, work.n_full_sizes, LANES):
                store(out, (q,), every_lane(0.0))


def _advance(
    work: Work,
    sums: Sums,
    scratch: Scratch,
    code: Integers,
    sections: Integers,
    memory: Array,
    gathers: Integers,
    method: int,
    dt: float,
    steps: Integers,
    effort: Array,
    timed: Array,
    saved_n: Array,
    saved_memory: Array,
    summed_n: Array,
) -> int:
    """As in `loop`. timed[leg, step] is a row of the program's table; a leg saves the start of `memory`."""
    mode, n, finite = flush_subnormals(), work.by_size[at.N], 0
    for leg in range(len(steps)):
        for step in range(steps[leg]):
            first = EACH_STEP if step else EACH_EFFORT if leg and steps[leg - 1] else ONCE
            for index in range(sections[first], sections[EACH_STEP + 1]):
                instruction = code[index]
                if instruction[OP] <= COPY:
                    _by_vector(memory, instruction)
                elif instruction[OP] < MATMUL:
                    _by_row(memory, instruction, gathers, timed[leg, step:], effort[leg])
                elif instruction[OP] == MATMUL:
                    _matmul(memory, instruction)
                elif instruction[OP] == MOVE:
                    move(work, method, dt, instruction[DETAIL])
                else:
                    _by_species(memory, instruction, work, sums, scratch)
            if len(summed_n):
                save(n, work.n_species, work.n_sizes, summed_n, leg, True)
        _copy(memory, saved_memory.shape[1], saved_memory[leg], -math.inf, False)
        if not save(n, work.n_species, work.n_sizes, saved_n, leg, False):
            break
        finite += 1
    restore_mode(mode)
    return finite


advance = compiled(_advance)
