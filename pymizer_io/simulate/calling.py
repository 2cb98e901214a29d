"""Calling a user's function: what it is given, and checking what it gives back."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_engine.projection import NonFiniteError, require_finite
from pymizer_engine.rates import CHAIN, Known
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.model.values import unlabelled
from pymizer_io.simulate import registry


class UserFunction:
    """A function, by default the one registered as `name`, bound to a model."""

    def __init__(
        self,
        params: MizerParams,
        name: str,
        role: str,
        extra: Mapping[str, Any],
        function: registry.Function | None = None,
    ) -> None:
        self._params, self._extra = params, extra
        self._function = function or registry.require(name)
        self._declared = _declared(self._function)
        self.title = f'The function "{name}" ({role})'

    def __call__(self, known: Known, needs: Sequence[str] = (), **more: Any) -> Any:
        """Call it with the state, the time, `needs` from what is known, and `more`."""
        given = {key: known[key] for key in ("n", "n_pp", "n_other", "t", *needs) if key in known}
        given = {**self._extra, "params": self._params, **given, **more}
        if self._declared is not None:
            given = {key: value for key, value in given.items() if key in self._declared}
        # Copies, since R functions change their arguments freely and a port will do the same.
        copies = {key: value if key in self._extra else unlabelled(value) for key, value in given.items()}
        try:
            return self._function(**copies)
        except NonFiniteError:
            raise
        except Exception as error:
            cause = str(error) if isinstance(error, MizerError) else f"{type(error).__name__}: {error}"
            raise MizerError(f"{self.title} failed at t = {known['t']:g}. {cause}") from error

    def array(self, result: Any, dims: Sequence[str], known: Known, *, broadcast: bool = False) -> Array:
        """`result` as a finite array over `dims`. With `broadcast`, one number or one a species will do."""
        axes = self._params._axes
        shape = axes.shape(dims)
        if broadcast and np.shape(result) in ((), shape[:1], (shape[0], 1)):
            result = np.broadcast_to(np.reshape(result, (-1, 1)), shape)
        array = np.array(axes.plain(result, dims, f"{self.title} returned a value that"), order="C")
        if not np.isfinite(array).all():
            require_finite(known)  # the fault may lie in what it was given
            index = np.argwhere(~np.isfinite(array))[0]
            raise MizerError(
                f"{self.title} returned {array[tuple(index)]} at t = {known['t']:g} for "
                f"{axes.place(dims, index)}. Every value must be finite."
            )
        return array


def _declared(function: registry.Function) -> frozenset[str] | None:
    """The names of the function's arguments, or None if it takes any."""
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return None
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    return None if takes_any else frozenset(parameters)


def non_finite_message(params: MizerParams, error: NonFiniteError) -> str:
    """Where and when a run stopped being finite, in the model's own terms."""
    if error.quantity in CHAIN:
        dims, long_name = CHAIN[error.quantity].dims, CHAIN[error.quantity].long_name
    else:
        dims = ("species", "w") if error.quantity == "n" else ("w_full",)
        long_name = "number density"
    return (
        f"The run turned non-finite at t = {error.t:.10g}: {error.quantity} ({long_name}) is {error.value} "
        "for "
        f"{params._axes.place(dims, error.index)}. Check the parameters behind it; if the run grew "
        "without bound, try a smaller dt."
    )
