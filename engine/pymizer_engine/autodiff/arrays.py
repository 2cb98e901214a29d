"""An array of JAX behind numpy's dispatch protocols, so that plain numpy code runs on it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NoReturn

import jax
import jax.numpy as jnp
import numpy as np
from jax.custom_derivatives import SymbolicZero
from numpy.lib.mixins import NDArrayOperatorsMixin

from pymizer_engine.autodiff.foreign import Foreign
from pymizer_engine.equations.tracing import UntraceableError
from pymizer_engine.model import Array


def _with_slopes(function: Callable[..., Any], slopes: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, whose slopes count as 0 where they are not finite.

    Equations let 0 / 0 happen and then discard it with `where`. Its slope would come back as 0 times NaN.
    """

    def derivative(args: Any, changes: Any) -> Any:
        result = function(*args)
        terms = [
            jnp.where(jnp.isfinite(slope), slope, 0.0) * change
            for slope, change in zip(slopes(result, *args), changes, strict=True)
            if not isinstance(change, SymbolicZero)
        ]
        return result, jnp.broadcast_to(sum(terms[1:], terms[0]), result.shape)

    guarded = jax.custom_jvp(lambda *args: function(*args))
    guarded.defjvp(derivative, symbolic_zeros=True)
    return guarded


_GUARDED = {
    "multiply": _with_slopes(jnp.multiply, lambda y, a, b: (b, a)),
    "divide": _with_slopes(jnp.divide, lambda y, a, b: (1 / b, -y / b)),
    "power": _with_slopes(jnp.power, lambda y, a, b: (b * a ** (b - 1), y * jnp.log(a))),
    "exp": _with_slopes(jnp.exp, lambda y, a: (y,)),
    "expm1": _with_slopes(jnp.expm1, lambda y, a: (y + 1,)),
    "log": _with_slopes(jnp.log, lambda y, a: (1 / a,)),
    "log10": _with_slopes(jnp.log10, lambda y, a: (1 / (a * np.log(10)),)),
    "sqrt": _with_slopes(jnp.sqrt, lambda y, a: (0.5 / y,)),
    # At a tie the first argument counts, so that max(N, 0) follows an N that rises from 0.
    "maximum": _with_slopes(jnp.maximum, lambda y, a, b: (a >= b, a < b)),
    "minimum": _with_slopes(jnp.minimum, lambda y, a, b: (a <= b, a > b)),
}
_GUARDED["float_power"] = _GUARDED["power"]


def lifted(tree: Any) -> Any:
    """The same nest of values, with each array of JAX as a `Lifted`."""
    return jax.tree.map(lambda x: Lifted(x) if isinstance(x, jax.Array) else x, tree)


def lowered(tree: Any) -> Any:
    return jax.tree.map(lambda x: x.value if isinstance(x, Lifted) else x, tree)


def _called(function: Callable[..., Any], *args: Any, **options: Any) -> Any:
    return lifted(function(*lowered(args), **lowered(options)))


def _needs_guard(name: str, args: Any) -> bool:
    """A mask or a finite constant as a factor is a slope that is finite already."""
    if name == "multiply":
        return all(x.dtype == float if isinstance(x, Lifted) else not np.isfinite(x).all() for x in args)
    return name in _GUARDED


class Lifted(Foreign, NDArrayOperatorsMixin):
    """Assigning into it changes it alone: it shares memory with no other. Only `out=` reaches its source."""

    def __init__(self, value: Any, source: Any = None) -> None:
        self.value, self._source = value, source

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        found = getattr(self.value, name)
        return partial(_called, found) if callable(found) else lifted(found)

    def __len__(self) -> int:
        return len(self.value)

    def __iter__(self) -> Iterator["Lifted"]:
        return map(Lifted, self.value)

    def __getitem__(self, index: Any) -> "Lifted":
        index = np.asarray(index) if isinstance(index, list) else index
        return Lifted(self.value[lowered(index)], (self, index))

    def __setitem__(self, index: Any, new: Any) -> None:
        if np.isscalar(new):
            chosen = np.zeros(self.shape, dtype=bool)
            chosen[index] = True
            self.value = jnp.where(chosen, lowered(new), self.value)
        else:
            self.value = self.value.at[index].set(lowered(new))

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *args: Any, out: Any = None, where: Any = True, **options: Any
    ) -> Any:
        name, [target] = ufunc.__name__, out or [None]
        if method != "__call__" or options or not hasattr(jnp, name) or isinstance(target, np.ndarray):
            raise UntraceableError(f"uses {name} in a form that JAX does not have")
        if _needs_guard(name, args):
            result = Lifted(_GUARDED[name](*(jnp.asarray(each, float) for each in lowered(args))))
        else:
            result = _called(getattr(jnp, name), *args)
        if target is None:
            return result
        target.value = lowered(result if where is True else np.where(where, result, target))
        if target._source:
            target._source[0][target._source[1]] = target
        return target

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        twin = getattr(jnp.fft if "fft" in function.__module__ else jnp, function.__name__, None)
        if twin is None:
            raise UntraceableError(f"uses numpy.{function.__name__}")
        return _called(twin, *args, **options)

    def _looked_at(self, *args: Any, **options: Any) -> NoReturn:
        raise UntraceableError("branches on a value that changes, or converts one; use numpy.where")

    __bool__ = __float__ = __int__ = __index__ = __array__ = _looked_at

    def solved(self, lower: Any, diagonal: Any, upper: Any) -> "Lifted":
        """As for numpy, all rows are one system, which the zeros at their ends keep apart."""
        upper = np.zeros(self.shape) if upper is None else upper
        bands = [*map(jnp.ravel, lowered((lower, diagonal, upper))), self.value.reshape(-1, 1)]
        return Lifted(jax.lax.linalg.tridiagonal_solve(*bands).reshape(self.shape))

    def looked_up(self, function: Any) -> Any:
        raise UntraceableError("gives at_time a time other than now.t; shift it inside the function")


class Time(Lifted):
    """The entry `index` of `times`. These are known beforehand, so that any Python can be applied to them."""

    def __init__(self, times: Array, index: Any) -> None:
        super().__init__(jnp.asarray(times)[index])
        self._times, self._index = times, index

    def __add__(self, other: Any) -> Any:
        return Time(self._times + other, self._index) if isinstance(other, float) else super().__add__(other)

    def looked_up(self, function: Any) -> Lifted:
        return Lifted(jnp.asarray(lowered(function(self._times)), float)[self._index])
