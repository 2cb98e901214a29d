"""The two direct sums against a kernel, which are most of a step's arithmetic. Each entry is a vector.

    gather:   out[p] = sum over t of taps[t] line[p + t]
    scatter:  line[p + t] += taps[t] x[p]

A window of the line slides through the registers, so that two loads feed a whole tile of
multiply-adds. Registers cannot be indexed, so the loop is generated once for each size of tile.
Lanes never meet here, so narrow registers take each part of the vectors in turn, and hold a longer tile.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from pymizer_engine.compiled.simd import LANES, REGISTERS, multiply_add, primitive, read, write

_PARTS = max(16 // REGISTERS, 1)
_PART = ir.VectorType(ir.DoubleType(), LANES // _PARTS)
LARGEST_TILE = (REGISTERS * _PARTS - 2) // 2  # each entry needs a register for itself and one for the window

_number = cgutils.intp_t


def _at(builder: Any, pointer: Any, index: Any) -> Any:
    return builder.gep(
        pointer, [builder.mul(_number(index) if isinstance(index, int) else index, _number(LANES))]
    )


def _read(builder: Any, pointer: Any) -> Any:
    return read(builder, pointer, _PART)


def _window(builder: Any, line: Any, size: int) -> list[Any]:
    return [
        cgutils.alloca_once_value(builder, _read(builder, _at(builder, line, p))) for p in range(size - 1)
    ]


def _gather(builder: Any, size: int, taps: Any, count: Any, line: Any, out: Any) -> None:
    sums = [cgutils.alloca_once_value(builder, _PART([0.0] * _PART.count)) for _ in range(size)]
    window = _window(builder, line, size)
    with cgutils.for_range(builder, count) as loop:
        tap, here = _read(builder, _at(builder, taps, loop.index)), _at(builder, line, loop.index)
        seen = [*map(builder.load, window), _read(builder, _at(builder, here, size - 1))]
        for total, value in zip(sums, seen, strict=True):
            builder.store(multiply_add(builder, tap, value, builder.load(total)), total)
        for slot, value in zip(window, seen[1:], strict=True):
            builder.store(value, slot)
    for p, total in enumerate(sums):
        write(builder, _at(builder, out, p), builder.load(total))


def _scatter(builder: Any, size: int, taps: Any, count: Any, line: Any, x: Any) -> None:
    sources = [_read(builder, _at(builder, x, p)) for p in range(size)]
    window = _window(builder, line, size)
    with cgutils.for_range(builder, count) as loop:
        tap, here = _read(builder, _at(builder, taps, loop.index)), _at(builder, line, loop.index)
        seen = [*map(builder.load, window), _read(builder, _at(builder, here, size - 1))]
        done, *rest = (multiply_add(builder, tap, *pair) for pair in zip(sources, seen, strict=True))
        write(builder, here, done)
        for slot, value in zip(window, rest, strict=True):
            builder.store(value, slot)
    for p, slot in enumerate(window):
        write(builder, _at(builder, _at(builder, line, count), p), builder.load(slot))


def _tile(builder: Any, generate: Callable[..., None], size: Any, *arguments: Any) -> None:
    """Jump to the loop for a tile of `size` entries."""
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
    """The sum as a function of (taps, how many, line, out or x, how many)."""

    @primitive
    def whole(_: Any, taps: Any, n_taps: Any, line: Any, entries: Any, n_entries: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
            taps, line, entries = (
                context.make_array(signature.args[which])(context, builder, values[which]).data
                for which in (0, 2, 3)
            )
            count, whole = values[1], values[4]
            tiles = builder.udiv(builder.add(whole, _number(LARGEST_TILE - 1)), _number(LARGEST_TILE))
            done = cgutils.alloca_once_value(builder, _number(0))
            with cgutils.for_range(builder, tiles) as loop:
                # Tiles of even size: a small last one would wait on its own few sums.
                first = builder.load(done)
                size = builder.udiv(builder.sub(whole, first), builder.sub(tiles, loop.index))
                builder.store(builder.add(first, size), done)
                places = _at(builder, line, first), _at(builder, entries, first)
                with cgutils.for_range(builder, _number(_PARTS)) as part:
                    lane = builder.mul(part.index, _number(_PART.count))
                    its_taps, *its_places = (builder.gep(each, [lane]) for each in (taps, *places))
                    _tile(builder, generate, size, its_taps, count, *its_places)

        if all(array.layout == "C" for array in (taps, line, entries)):
            return types.void(taps, types.intp, line, entries, types.intp), lower
        return None

    return whole


gather = _in_tiles(_gather)
scatter = _in_tiles(_scatter)
