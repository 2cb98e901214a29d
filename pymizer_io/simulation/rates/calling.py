"""Calling a user's function: what it is given, and checking what it gives back."""

import inspect
import traceback
from collections.abc import Iterable, Mapping, Sequence
from contextvars import ContextVar
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_engine.projection import NonFiniteError, require_finite
from pymizer_engine.rates import CHAIN, Known
from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.values import unlabelled
from pymizer_io.simulation import registry
from pymizer_io.simulation.engine_model import refreshed
from pymizer_io.simulation.extending.quantities import all_axes

STATE = ("n", "n_pp", "n_other", "t")
_running: ContextVar[tuple[registry.Function, ...]] = ContextVar("running", default=())


class UserFunctionError(MizerError):
    """It names the function that failed, so the functions that led there add nothing to it."""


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
        self.params, self._extra = refreshed(params), extra
        self._function = function or registry.require(name)
        self._declared = declared_arguments(self._function)
        self.title = f'The function "{name}" ({role})'

    def has_default(self, argument: str) -> bool | None:
        """Whether the function has a default for `argument`, or None if it does not name it."""
        parameter = _parameters(self._function).get(argument)
        return None if parameter is None else parameter.default is not parameter.empty

    def __call__(self, known: Known, needs: Sequence[str] = (), /, **more: Any) -> Any:
        """Call it with the state, the time, `needs` from what is known, and `more`."""
        return self.call(known["t"], {key: known[key] for key in (*STATE, *needs) if key in known} | more)

    def call(self, t: float, given: Mapping[str, Any]) -> Any:
        """Call it with the model, the further keywords and `given` alone. `t` is for messages."""
        # Copies, since R functions change their arguments freely and a port will do the same.
        arguments = {**self._extra, "params": self.params} | {
            key: value if key in self._extra else unlabelled(value)
            for key, value in given.items()
            if self._declared is None or key in self._declared
        }
        if self._declared is not None:
            arguments = {key: value for key, value in arguments.items() if key in self._declared}
        callers = _running.get()
        token = _running.set((*callers, self._function))
        try:
            return self._function(**arguments)
        except (NonFiniteError, UserFunctionError):
            raise
        except RecursionError:
            if self._function in callers:  # its outermost call reports, without the thousand frames
                raise
            raise UserFunctionError(
                f"{self.title} calls itself without end at t = {t:g}. If it uses a getter such as "
                "get_encounter, which calls the model's own functions, use the stock rate: mizer_encounter."
            ) from None
        except Exception as error:
            raise UserFunctionError(f"{self.title} failed at t = {t:g}. {_cause(error)}") from error
        finally:
            _running.reset(token)

    def array(self, result: Any, dims: Sequence[str], known: Known, *, broadcast: bool = False) -> Array:
        """`result` as a finite array over `dims`. With `broadcast`, one number or one a species will do."""
        axes, what = all_axes(self.params), f"{self.title} returned a value that"
        shape, values = axes.shape(dims), numbers(result, what)
        if values.shape != shape:
            if broadcast and values.shape == shape[:1]:
                values = axes.plain(result, dims[:1], what)
            if broadcast and values.shape in ((), shape[:1], (shape[0], 1)):
                result = np.broadcast_to(values.reshape(-1, 1), shape)
            elif values.squeeze().shape == tuple(length for length in shape if length > 1):
                # As in R, an axis of length one may come or go.
                keeps_labels = len(shape) == 1 and values.size > 1 and hasattr(result, "squeeze")
                result = result.squeeze() if keeps_labels else values.reshape(shape)
        array = np.array(axes.plain(result, dims, what), order="C")
        if not np.isfinite(array).all():
            require_finite(known)  # the fault may lie in what it was given
            index = np.argwhere(~np.isfinite(array))[0]
            raise MizerError(
                f"{self.title} returned {array[tuple(index)]} at t = {known['t']:g} for "
                f"{axes.place(dims, index)}. Every value must be finite."
            )
        return array


def _cause(error: Exception) -> str:
    if isinstance(error, MizerError):
        return str(error)
    frames = traceback.walk_tb(error.__traceback__)
    packages = {str(frame.f_globals.get("__name__")).partition(".")[0] for frame, _ in frames}
    hint = (
        " (params.<slot> has labels and does not broadcast as numpy does: use params.raw.<slot>, "
        "and .to_numpy() on a table's column.)"
    )
    return f"{type(error).__name__}: {error}{hint if packages & {'xarray', 'pandas'} else ''}"


def _parameters(function: registry.Function) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):
        return {"any": inspect.Parameter("any", inspect.Parameter.VAR_KEYWORD)}


def declared_arguments(function: registry.Function) -> frozenset[str] | None:
    """The names of the function's arguments, or None if it takes any."""
    parameters = _parameters(function)
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    return None if takes_any else frozenset(parameters)


def taken_by(function: registry.Function, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `keywords` that the function accepts."""
    declared = declared_arguments(function)
    return {key: value for key, value in keywords.items() if declared is None or key in declared}


def in_order(
    function: str, names: Sequence[str], arguments: Sequence[Any], keywords: Mapping[str, Any]
) -> dict[str, Any]:
    """Arguments given by position under their `names`, with those given by keyword."""
    named = dict(zip(names, arguments, strict=False))
    if len(arguments) > len(names) or named.keys() & keywords.keys():
        raise MizerError(f"{function} takes {', '.join(names)} by position, each once. Name its arguments.")
    return named | dict(keywords)


def check_keywords(keywords: Mapping[str, Any], functions: Iterable[registry.Function | None]) -> None:
    """Refuse further keywords that would be dropped in silence. None is a function that is absent."""
    if state := [key for key in keywords if key in (*STATE, "params", "initial_n_other")]:
        raise MizerError(
            f"There is no argument {quoted(state)}. To start from another state, pass initial_n=, "
            "initial_n_pp= or t_start=, or use set_initial_n_other()."
        )
    taken = {key for each in functions for key in (keywords if each is None else taken_by(each, keywords))}
    if unknown := [key for key in keywords if key not in taken]:
        raise MizerError(
            f"There is no argument {quoted(unknown)}. Check the spelling: further arguments are "
            "passed to a model's own functions, and this model has none that takes it."
        )


def non_finite_message(params: MizerParams, error: NonFiniteError) -> str:
    """Where and when a run stopped being finite, in the model's own terms."""
    if error.quantity in CHAIN:
        dims, long_name = CHAIN[error.quantity].dims, CHAIN[error.quantity].long_name
    else:
        dims = ("species", "w") if error.quantity == "n" else ("w_full",)
        long_name = "number density"
    place = axes_of(params).place(dims, error.index[-len(dims) :])
    return (
        f"The run turned non-finite at t = {error.t:.10g}: {error.quantity} ({long_name}) is {error.value} "
        f"for {place}. Check the parameters behind it; if the run grew "
        "without bound, try a smaller dt."
    )
