"""A numba type for a vector of eight doubles.

Rows of a hundred sizes are too short for LLVM's own vectoriser, whose checks and remainders cost as
much as the loop. With this type a loop is vectorised by construction, and compiles faster.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_jitable, register_model


def _doubles_in_registers() -> int:
    """Of the processor that numba compiles for."""
    if not IS_X86:
        return 32 * 2
    features = getattr(config, "CPU_FEATURES", None)
    if features is None:
        try:
            features = binding.get_host_cpu_features().flatten() if getattr(config, "ENABLE_AVX", 1) else ""
        except RuntimeError:
            features = ""
    present = features.split(",")
    return 32 * 8 if "+avx512f" in present else 16 * 4 if "+avx" in present else 16 * 2


IS_X86 = binding.get_process_triple().startswith("x86_64")
LANES = 8  # on every processor, so that all add in the same order; LLVM uses two or four narrower registers
REGISTERS = _doubles_in_registers() // LANES
ABREAST = 2 * LANES if REGISTERS >= 16 else LANES  # sizes that a product of matrices has room for at once
VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INT32 = ir.IntType(32)

primitive: Callable[..., Any] = intrinsic  # a function written in LLVM's instructions
# For functions that only compiled code calls. Nothing is allocated there, so nothing is reference counted.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
inner: Callable[..., Any] = register_jitable(**_OPTIONS)
inlined: Callable[..., Any] = register_jitable(forceinline=True, **_OPTIONS)


def padded(length: int) -> int:
    """The least whole number of vectors that holds `length`, in doubles."""
    return -(-length // LANES) * LANES


class Vector(types.Type):
    def __init__(self) -> None:
        super().__init__(name="pymizer_vector")


vector = Vector()


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, VECTOR)


def _shuffled(builder: Any, first: Any, second: Any, lanes: Any) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INT32, LANES), list(lanes)))


def broadcast(builder: Any, number: Any) -> Any:
    first = builder.insert_element(ir.Constant(VECTOR, None), number, _INT32(0))
    return _shuffled(builder, first, first, [0] * LANES)


def multiply_add(builder: Any, a: Any, b: Any, c: Any) -> Any:
    kind = ir.FunctionType(a.type, [a.type] * 3)
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{a.type.count}f64")
    return builder.call(function, [a, b, c])


def address(context: Any, builder: Any, kind: Any, array: Any, *index: Any) -> Any:
    """A pointer to the entry of an array at `index`."""
    # This marks every function that uses vectors. Their loops are short, and LLVM would unroll them
    # until they no longer fit the instruction cache.
    builder.function.attributes.add("optsize")
    made = context.make_array(kind)(context, builder, array)
    return cgutils.get_item_pointer(context, builder, kind, made, list(index))


def read(builder: Any, pointer: Any, kind: Any = VECTOR) -> Any:
    return builder.load(builder.bitcast(pointer, kind.as_pointer()), align=8)


def write(builder: Any, pointer: Any, value: Any) -> None:
    builder.store(value, builder.bitcast(pointer, value.type.as_pointer()), align=8)


def _vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as vectors, a number standing for itself in every lane."""
    return [
        value if kind == vector else broadcast(builder, context.cast(builder, value, kind, types.float64))
        for kind, value in zip(signature.args, values, strict=True)
    ]


class _Arithmetic(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return vector(*args) if vector in args else None


def _define(operation: Any, instruction: str) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*_vectors(context, builder, signature, values))

    infer_global(operation)(type("Arithmetic", (_Arithmetic,), {}))
    for kinds in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
        lower_builtin(operation, *kinds)(lower)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _plain(*kinds: Any) -> list[Any]:
    """Without literal values, so that one implementation serves every constant."""
    return [types.unliteral(kind) for kind in kinds]


@primitive
def load(_: Any, array: Any, index: Any) -> Any:
    """The LANES entries that start at array[index]."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = cgutils.unpack_tuple(builder, values[1])
        return read(builder, address(context, builder, signature.args[0], values[0], *place))

    return vector(array, types.UniTuple(types.intp, array.ndim)), lower


@primitive
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        place = cgutils.unpack_tuple(builder, values[1])
        write(builder, address(context, builder, signature.args[0], values[0], *place), values[2])

    return types.void(array, types.UniTuple(types.intp, array.ndim), vector), lower


@primitive
def entry(_: Any, array: Any, index: Any) -> Any:
    """array[index] in every lane."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = cgutils.unpack_tuple(builder, values[1])
        return broadcast(
            builder, builder.load(address(context, builder, signature.args[0], values[0], *place))
        )

    return vector(array, types.UniTuple(types.intp, array.ndim)), lower


@primitive
def every_lane(_: Any, number: Any) -> Any:
    return vector(types.float64), lambda context, builder, signature, values: broadcast(builder, values[0])


@primitive
def pair(_: Any, array: Any, index: Any) -> Any:
    """The two entries that start at array[index], repeated along the lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = address(
            context, builder, signature.args[0], values[0], *cgutils.unpack_tuple(builder, values[1])
        )
        two = builder.load(builder.bitcast(place, ir.VectorType(ir.DoubleType(), 2).as_pointer()), align=8)
        return _shuffled(builder, two, two, [0, 1] * (LANES // 2))

    return vector(array, types.UniTuple(types.intp, array.ndim)), lower


def constant(lanes: Any) -> Any:
    """A function that gives these numbers as a vector."""
    value = ir.Constant(VECTOR, [float(lane) for lane in lanes])
    return primitive(lambda _: (vector(), lambda context, builder, signature, values: value))


@primitive
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, in one instruction where there is one."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return multiply_add(builder, *_vectors(context, builder, signature, values))

    return vector(*_plain(a, b, c)), lower


def _choosing(comparison: str) -> Any:
    """A function that gives `then` in the lanes where a and b compare so, and `otherwise` in the rest."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right, *choices = _vectors(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered(comparison, left, right), *choices)

    return primitive(lambda _, a, b, then, otherwise: (vector(*_plain(a, b, then, otherwise)), lower))


if_less, if_equal = _choosing("<"), _choosing("==")  # false where either is NaN


def window(first: int) -> Any:
    """A function that gives the lanes from `first` on of two vectors laid end to end."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _shuffled(builder, values[0], values[1], range(first, first + LANES))

    return primitive(lambda _, before, value: (vector(vector, vector), lower))


shifted = window(LANES - 1)  # `value` moved up one lane, with the last lane of `before` in its first


@primitive
def swapped(_: Any, value: Any) -> Any:
    """`value` with each even lane and the next exchanged."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _shuffled(builder, values[0], values[0], (lane ^ 1 for lane in range(LANES)))

    return vector(vector), lower


@primitive
def recurrence(_: Any, factor: Any, term: Any, before: Any) -> Any:
    """x_j = factor_j x_(j-1) + term_j along the lanes, from the last lane of `before`.

    Doubling the span of each lane takes log2(LANES) rounds, none of which waits for `before`.
    """

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b, last = values
        zeros, ones = (ir.Constant(VECTOR, [number] * LANES) for number in (0.0, 1.0))
        for span in (1 << power for power in range(LANES.bit_length() - 1)):
            up = range(LANES - span, 2 * LANES - span)
            b = multiply_add(builder, a, _shuffled(builder, zeros, b, up), b)
            a = builder.fmul(a, _shuffled(builder, ones, a, up))
        return multiply_add(builder, a, _shuffled(builder, last, last, [LANES - 1] * LANES), b)

    return vector(vector, vector, vector), lower


@primitive
def lane_sum(_: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total = values[0]
        for span in (1 << power for power in range(LANES.bit_length() - 1)):
            total = builder.fadd(total, _shuffled(builder, total, total, (i ^ span for i in range(LANES))))
        return builder.extract_element(total, _INT32(0))

    return types.float64(vector), lower
