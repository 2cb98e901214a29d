"""The two direct sums against a kernel, which are most of a step's arithmetic.

    gather:   out[p] = sum over t of taps[t] line[p + t]
    scatter:  line[p + t] += taps[t] x[p]

Taps that are LANES apart see the same vectors of the line, one place along. So each pass takes every
LANES-th tap and slides a window of the line through the registers: one load feeds a whole tile of
multiply-adds. Registers cannot be indexed, so the loop is generated once for each size of tile.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from pymizer_engine.compiled.simd import LANES, REGISTERS, VECTOR, broadcast, multiply_add, read, write

LARGEST_TILE = (REGISTERS - 4) // 2  # in vectors; each needs a register for itself and one for the window


def _at(builder: Any, pointer: Any, vectors: int) -> Any:
    return builder.gep(pointer, [cgutils.intp_t(vectors * LANES)])


def _each_tap(builder: Any, first: Any, count: Any) -> Any:
    return cgutils.for_range_slice(builder, first, count, cgutils.intp_t(LANES))


def _gather(builder: Any, size: int, taps: Any, count: Any, line: Any, out: Any) -> None:
    sums = [cgutils.alloca_once_value(builder, VECTOR([0.0] * LANES)) for _ in range(size)]
    window = [cgutils.alloca_once(builder, VECTOR) for _ in range(size - 1)]
    with cgutils.for_range(builder, cgutils.intp_t(LANES)) as passes:
        for place, slot in enumerate(window):
            builder.store(read(builder, _at(builder, builder.gep(line, [passes.index]), place)), slot)
        with _each_tap(builder, passes.index, count) as (t, _):
            tap = broadcast(builder, builder.load(builder.gep(taps, [t])))
            seen = [*map(builder.load, window), read(builder, _at(builder, builder.gep(line, [t]), size - 1))]
            for total, value in zip(sums, seen, strict=True):
                builder.store(multiply_add(builder, tap, value, builder.load(total)), total)
            for slot, value in zip(window, seen[1:], strict=True):
                builder.store(value, slot)
    for place, total in enumerate(sums):
        write(builder, _at(builder, out, place), builder.load(total))


def _scatter(builder: Any, size: int, taps: Any, count: Any, line: Any, x: Any) -> None:
    sources = [read(builder, _at(builder, x, place)) for place in range(size)]
    window = [cgutils.alloca_once(builder, VECTOR) for _ in range(size - 1)]
    with cgutils.for_range(builder, cgutils.intp_t(LANES)) as passes:
        start = cgutils.alloca_once_value(builder, builder.gep(line, [passes.index]))
        for place, slot in enumerate(window):
            builder.store(read(builder, _at(builder, builder.load(start), place)), slot)
        with _each_tap(builder, passes.index, count) as (t, _):
            tap, here = broadcast(builder, builder.load(builder.gep(taps, [t]))), builder.load(start)
            seen = [*map(builder.load, window), read(builder, _at(builder, here, size - 1))]
            done, *rest = (multiply_add(builder, tap, *pair) for pair in zip(sources, seen, strict=True))
            write(builder, here, done)
            for slot, value in zip(window, rest, strict=True):
                builder.store(value, slot)
            builder.store(_at(builder, here, 1), start)
        for place, slot in enumerate(window):
            write(builder, _at(builder, builder.load(start), place), builder.load(slot))


def _tile(builder: Any, generate: Callable[..., None], size: Any, *arguments: Any) -> None:
    """Jump to the loop for a tile of `size` vectors."""
    end = builder.append_basic_block("end")
    switch = builder.switch(size, end)
    for case in range(1, LARGEST_TILE + 1):
        block = builder.append_basic_block(f"tile{case}")
        switch.add_case(case, block)
        builder.position_at_end(block)
        generate(builder, case, *arguments)
        builder.branch(end)
    builder.position_at_end(end)


def _in_tiles(generate: Callable[..., None]) -> Any:
    """The sum as a function of (taps, line, out or x), the last a whole number of vectors long."""

    @intrinsic
    def whole(_: Any, taps: Any, line: Any, sizes: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
            taps, line, sizes = (
                context.make_array(kind)(context, builder, value)
                for kind, value in zip(signature.args, values, strict=True)
            )
            number = cgutils.intp_t
            vectors = builder.udiv(sizes.nitems, number(LANES))
            tiles = builder.udiv(builder.add(vectors, number(LARGEST_TILE - 1)), number(LARGEST_TILE))
            done = cgutils.alloca_once_value(builder, number(0))
            with cgutils.for_range(builder, tiles) as loop:
                # Tiles of even size: a small last one would wait on its own few sums.
                first = builder.load(done)
                size = builder.udiv(builder.sub(vectors, first), builder.sub(tiles, loop.index))
                builder.store(builder.add(first, size), done)
                p = [builder.mul(first, number(LANES))]
                places = builder.gep(line.data, p), builder.gep(sizes.data, p)
                _tile(builder, generate, size, taps.data, taps.nitems, *places)

        contiguous = all(array.ndim == 1 and array.layout == "C" for array in (taps, line, sizes))
        return (types.void(taps, line, sizes), lower) if contiguous else None

    return whole


gather = _in_tiles(_gather)
scatter = _in_tiles(_scatter)
