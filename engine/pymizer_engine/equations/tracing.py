"""Recording plain numpy code as a list of operations, by running it on stand-ins for the arrays that change.

What depends on no stand-in is worked out by numpy there and then, and enters the tape as a constant.
An operation that is asked for twice is recorded once.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial, reduce
from math import prod
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from pymizer_engine.model import Array, Model

WIDTH = 8  # rows are padded to a multiple of this
ONCE, EACH_EFFORT, EACH_STEP = range(3)  # how often a value must be worked out
BY_VECTOR = ("multiply", "add", "subtract", "divide", "maximum", "minimum", "less", "equal", "where", "exp")
ONE_BY_ONE = ("power", "remainder", "log", "log1p", "expm1", "sqrt", "sin", "cos", "tanh", "floor")
Shape = tuple[int, ...]


class UntraceableError(Exception):
    """The code does something that a tape cannot hold. The message completes "it ..."."""


@lru_cache(256)
def places_of(shape: Shape, spare: int = 0) -> NDArray[np.intp]:
    """Where each entry of an array lies in its block of memory. Indexing this indexes the array."""
    if len(shape) > 3 or 0 in shape:
        raise UntraceableError(f"makes an array of shape {shape}")
    rows, length = shape[:-1], shape[-1] if shape else 1
    width = -(-length // WIDTH) * WIDTH + spare
    return np.arange(prod(rows) * width).reshape(*rows, width)[..., slice(length) if shape else 0]


@dataclass(eq=False)
class Node:
    """One operation, and the block that holds its result."""

    op: str
    args: tuple["Traced", ...]
    places: NDArray[np.intp]
    detail: Any
    when: int


class Tape:
    """The operations of one step, in order. `start` is a time at which the model can be evaluated."""

    def __init__(self, start: float) -> None:
        self.start = start
        self.nodes: dict[Any, Node] = {}

    def record(
        self, op: str, args: Sequence[Any], shape: Shape, detail: Any = None, when: int = ONCE
    ) -> "Traced":
        given = tuple(self.operand(each, op in (*BY_VECTOR, *ONE_BY_ONE)) for each in args)
        known = (detail.shape, detail.tobytes()) if isinstance(detail, np.ndarray) else detail
        key = op, known, *((id(a.node), a.offset, a.shape, a.places.strides) for a in given)
        if key not in self.nodes:
            when = max([when, *(each.node.when for each in given)])
            self.nodes[key] = Node(op, given, places_of(shape, WIDTH * (op == "join")), detail, when)
        return Traced(self, self.nodes[key], self.nodes[key].places)

    def operand(self, value: Any, may_repeat: bool = False) -> "Traced":
        """`value` with its rows running along memory, or if it `may_repeat`, constant along them."""
        if not isinstance(value, Traced):
            value = np.asarray(value, dtype=float)
            return self.record("constant", (), value.shape, value)
        step = value.places.strides[-1] // value.places.itemsize if value.shape[-1:] > (1,) else 1
        return value if step == 1 or (may_repeat and not step) else value.gathered(value.places)

    def timed(self, function: Callable[[Array], Array] | None, late: int) -> "Traced":
        """A function of time, or time itself, at the start of the step or, if `late`, at its end."""
        shape = () if function is None else np.shape(function(np.array([self.start])))[1:]
        return self.record("timed", (), shape, (function, late), EACH_STEP)


class Traced(NDArrayOperatorsMixin):
    """A stand-in for an array. Truth values are held as 0 and 1."""

    def __init__(self, tape: Tape, node: Node, places: NDArray[np.intp], is_truth: bool = False) -> None:
        self.tape, self.node, self.places, self.is_truth = tape, node, places, is_truth
        self.shape, self.ndim, self.size, self.offset = places.shape, places.ndim, places.size, places.item(0)

    def gathered(self, places: NDArray[np.intp]) -> "Traced":
        whole = Traced(self.tape, self.node, self.node.places)
        return self.tape.record("gather", [whole], places.shape, np.array(places))

    def moved(self, how: Callable[[Any], Any]) -> "Traced":
        """The same entries, arranged as `how` arranges an array."""
        places = how(self.places)
        if not places.size:
            raise UntraceableError("makes an empty array")
        if np.may_share_memory(places, self.places):
            return Traced(self.tape, self.node, places, self.is_truth)
        return _truth(self.gathered(np.asarray(places)), self.is_truth)

    def __getitem__(self, index: Any) -> "Traced":
        index = index if isinstance(index, tuple) else (index,)
        return self.moved(lambda a: a[index if any(each is ... for each in index) else (*index, ...)])

    def __len__(self) -> int:
        return len(self.places)

    @property
    def T(self) -> "Traced":
        return self.moved(np.transpose)

    def reshape(self, *shape: Any) -> "Traced":
        return self.moved(lambda places: places.reshape(*shape))

    def sum(self, axis: Any = None) -> "Traced":
        axes = range(self.ndim) if axis is None else np.atleast_1d(axis) % self.ndim
        total: Any = _truth(self, False)
        for one in sorted(axes, reverse=True):
            ones = np.ones(total.shape[one])
            if one == total.ndim - 1:
                total = total @ ones
            else:
                total = ones @ total if total.ndim == 2 else reduce(np.add, np.moveaxis(total, one, 0))
        return total

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        name = ufunc.__name__
        if method != "__call__" or options or name not in (*_DERIVED, *BY_VECTOR, *ONE_BY_ONE):
            raise UntraceableError(f"uses numpy.{name}{' in that form' if options else ''}")
        truths = all(a.is_truth if isinstance(a, Traced) else np.asarray(a).dtype == bool for a in args)
        if name in _DERIVED:
            return _DERIVED[name](*args)
        result = _each("maximum" if truths and name == "add" else name, *args)
        return _truth(result, name in ("less", "equal") or (truths and name in ("add", "multiply")))

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function.__name__ in ("transpose", "moveaxis", "broadcast_to", "reshape", "take", "expand_dims"):
            return self.moved(lambda places: function(places, *args[1:], **options))
        if function.__name__ not in _FUNCTIONS:
            raise UntraceableError(f"uses numpy.{function.__name__}")
        return _FUNCTIONS[function.__name__](*args, **options)

    def _looked_at(self, *args: Any, **options: Any) -> NoReturn:
        raise UntraceableError("branches on a value that changes, or converts one; use numpy.where")

    def __setitem__(self, index: Any, value: Any) -> NoReturn:
        raise UntraceableError("assigns into an array; use numpy.where or numpy.concatenate")

    __bool__ = __float__ = __int__ = __index__ = __array__ = _looked_at
    __iadd__, __isub__ = NDArrayOperatorsMixin.__add__, NDArrayOperatorsMixin.__sub__  # type: ignore[assignment]
    __imul__, __itruediv__ = NDArrayOperatorsMixin.__mul__, NDArrayOperatorsMixin.__truediv__  # type: ignore[assignment]


def _truth(value: Traced, is_truth: bool = True) -> Traced:
    return Traced(value.tape, value.node, value.places, is_truth)


def _tape_of(args: Sequence[Any]) -> Tape:
    return next(each.tape for each in args if isinstance(each, Traced))


def _each(op: str, *args: Any) -> Traced:
    """An operation on each entry. Adding zeros, multiplying by ones and squaring are made cheap."""
    shape = np.broadcast_shapes(
        *(each.shape if isinstance(each, Traced) else np.shape(each) for each in args)
    )
    if op in ("add", "multiply"):
        for one, other in (args, args[::-1]):
            if not isinstance(other, Traced) and one.shape == shape and np.all(other == (op == "multiply")):
                return _truth(one, False)
    if op == "power" and np.isscalar(args[1]) and args[1] == 2:
        op, args = "multiply", (args[0], args[0])
    return _tape_of(args).record(op, args, shape)


def _matmul(a: Any, b: Any) -> Traced:
    tape, (left, right) = _tape_of([a, b]), (np.shape(each) for each in (a, b))
    if left[-1] != right[0] or len(right) > 2 or len(left) + len(right) > 4:
        raise UntraceableError(f"multiplies matrices of shapes {left} and {right}")
    return tape.record("dot" if len(right) == 1 else "matmul", [a, b], (*left[:-1], *right[1:]))


def _holds(value: Any) -> Any:
    return value if getattr(value, "is_truth", False) else value != 0


def _concatenate(arrays: Sequence[Any], axis: int = 0) -> Traced:
    shape = np.concatenate([np.empty(np.shape(each), bool) for each in arrays], axis).shape
    return _tape_of(arrays).record("join", arrays, shape, axis % len(shape))


def _einsum(subscripts: str, *arrays: Any) -> Traced:
    inputs, kept = subscripts.replace(" ", "").split("->")
    letters = list(dict.fromkeys(kept + inputs.replace(",", "")))
    letters = letters[len(kept) :] + letters[: len(kept)]
    spread = (
        np.transpose(array, [own.index(letter) for letter in letters if letter in own])[
            tuple(slice(None) if letter in own else None for letter in letters)
        ]
        for own, array in zip(inputs.split(","), arrays, strict=True)
    )
    return reduce(operator.mul, spread).sum(tuple(range(len(letters) - len(kept))))


_DERIVED: dict[str, Callable[..., Any]] = {
    "matmul": _matmul,
    "negative": lambda a: a * -1.0,
    "square": lambda a: a * a,
    "absolute": lambda a: np.maximum(a, -a),
    "log10": lambda a: np.log(a) / np.log(10.0),
    "greater": lambda a, b: np.less(b, a),
    "less_equal": lambda a, b: np.less(a, b) | np.equal(a, b),
    "greater_equal": lambda a, b: np.less_equal(b, a),
    "not_equal": lambda a, b: ~np.equal(a, b),
    "isnan": lambda a: a != a,
    "isfinite": lambda a: a - a == 0,
    **dict.fromkeys(["invert", "logical_not"], lambda a: a == 0),
    **dict.fromkeys(["bitwise_and", "logical_and"], lambda a, b: _truth(_each("where", a, _holds(b), 0.0))),
    **dict.fromkeys(["bitwise_or", "logical_or"], lambda a, b: _truth(_each("where", a, 1.0, _holds(b)))),
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "where": partial(_each, "where"),
    "concatenate": _concatenate,
    "stack": lambda arrays, axis=0: _concatenate([np.expand_dims(each, axis) for each in arrays], axis),
    "einsum": _einsum,
    "sum": Traced.sum,
    "clip": lambda a, low, high: np.minimum(np.maximum(a, low), high),
    "outer": lambda a, b: a[:, None] * b,
    "shape": lambda a: a.shape,
    "zeros_like": lambda a: np.zeros(a.shape),
    "ones_like": lambda a: np.ones(a.shape),
}


@dataclass(frozen=True, eq=False)
class TracedKernels:
    """The predation kernels of `model`, whose sums go on the tape whole."""

    model: Model

    def _sum(self, name: str, values: Any, *more: Any) -> Any:
        if not isinstance(values, Traced):
            return getattr(self.model.kernels, name)(values, *more)
        full, fish = self.model.below_w_max.shape, self.model.psi.shape
        given, result = (fish, full) if more else (full, fish)
        if values.shape != given or (name.endswith("diffusion") and not self.model.predation_diffusion):
            raise UntraceableError(f"uses kernels.{name} in a way that mizer's own rates do not")
        return values.tape.record(name, [values], result)

    def over_prey(self, prey: Any) -> Any:
        return self._sum("over_prey", prey)

    def over_prey_for_diffusion(self, prey: Any) -> Any:
        return self._sum("over_prey_for_diffusion", prey)

    def over_predators(self, predators: Any, below_w_max: Array) -> Any:
        if not np.array_equal(below_w_max, self.model.below_w_max):
            raise UntraceableError("gives kernels.over_predators a mask other than below_w_max")
        return self._sum("over_predators", predators, below_w_max)
