"""The bits of a double: an exponential for whole vectors, and the treatment of subnormal numbers."""

from math import factorial, inf
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from pymizer_engine.compiled.simd import IS_X86, LANES, VECTOR, multiply_add, primitive, vector

_LOG2_E = 1.4426950408889634
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # multiples of the first are exact
_ROUNDER = 1.5 * 2.0**52  # adding this leaves the nearest integer in the lowest bits
_FLUSH_TO_ZERO = 0x8040  # in x86's MXCSR register, for results and for operands


@primitive
def exp(_: Any, x: Any) -> Any:
    """e^x = 2^k e^r with |r| <= ln(2) / 2, by Taylor's series to the last bit. Results under 1e-307 are 0."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def constant(number: float) -> Any:
            return ir.Constant(VECTOR, [number] * LANES)

        [x], integers = values, ir.VectorType(ir.IntType(64), LANES)
        rounded = multiply_add(builder, x, constant(_LOG2_E), constant(_ROUNDER))
        k = builder.fsub(rounded, constant(_ROUNDER))
        r = multiply_add(builder, k, constant(-_LN2_LOW), multiply_add(builder, k, constant(-_LN2_HIGH), x))
        # Twice the series times 2^(k-1), since 2^k alone overflows before e^x does.
        series = constant(2 / factorial(13))
        for order in reversed(range(13)):
            series = multiply_add(builder, series, r, constant(2 / factorial(order)))
        biased = builder.add(builder.bitcast(rounded, integers), ir.Constant(integers, [1022] * LANES))
        power = builder.bitcast(builder.shl(biased, ir.Constant(integers, [52] * LANES)), VECTOR)
        result = builder.fmul(series, power)
        result = builder.select(builder.fcmp_ordered("<", x, constant(-707.0)), constant(0.0), result)
        return builder.select(builder.fcmp_ordered(">", x, constant(710.0)), constant(inf), result)

    return vector(vector), lower


def _control_register(builder: Any, instruction: str, slot: Any) -> None:
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{instruction}")
    builder.call(function, [builder.bitcast(slot, cgutils.voidptr_t)])


@primitive
def flush_subnormals(_: Any) -> Any:
    """Take numbers under 2e-308 as 0 in this thread, and return the mode to give to `restore_mode`.

    A species that dies out passes through them, and on many x86 processors each then costs a hundred cycles.
    """

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        slot = cgutils.alloca_once_value(builder, ir.IntType(32)(0))
        if not IS_X86:
            return builder.load(slot)
        _control_register(builder, "stmxcsr", slot)
        mode = builder.load(slot)
        builder.store(builder.or_(mode, mode.type(_FLUSH_TO_ZERO)), slot)
        _control_register(builder, "ldmxcsr", slot)
        return mode

    return types.int32(), lower


@primitive
def restore_mode(_: Any, mode: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        if IS_X86:
            _control_register(builder, "ldmxcsr", cgutils.alloca_once_value(builder, values[0]))

    return types.void(types.int32), lower
