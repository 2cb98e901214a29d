"""An extension's equations, bound to a model."""

from collections.abc import Callable, Sequence
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from pymizer_engine.equations.instant import Now
from pymizer_engine.equations.tracing import UntraceableError
from pymizer_engine.model import Model
from pymizer_engine.projection import NonFiniteError
from pymizer_engine.rates import Known, Rule
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.extending.declaration import Equation
from pymizer_io.simulation.extending.quantities import all_axes, values_of
from pymizer_io.simulation.extending.recognising import declarations_of


class Native:
    """One extension of a model. `compute(known, rates)` adds rates to what is known."""

    def __init__(
        self, params: MizerParams, name: str, compute: Callable[..., Known], forcing: Any, numbers: Any
    ) -> None:
        self._numbers = numbers
        self._params, self._name, self._compute, self._forcing = params, name, compute, forcing

    @cached_property
    def p(self) -> SimpleNamespace:
        params, declaration = self._params, declarations_of(self._params)[self._name]
        for name, component in declaration.components.items():
            values_of(params, self._name, ("initial_n_other", name), component)  # refuses one that is unfit
        values = {
            key: values_of(params, self._name, it.where, it)[()] for key, it in declaration.parameters.items()
        }
        values |= {key: self._numbers[key] for key in values.keys() & self._numbers.keys()}
        return SimpleNamespace(**values, **(declaration.constants(params) if declaration.constants else {}))

    def bound(
        self,
        equation: Equation,
        role: str,
        dims: Sequence[str] | None,
        stock: Rule | None = None,
        **more: Any,
    ) -> Callable[..., Any]:
        """The equation as a function of the model, what is known, and `dt` if it has one. It fills `dims`."""
        p, shape = self.p, None if dims is None else all_axes(self._params).shape(dims)
        title = f"{self._name}: the equation for {role}"

        def value(model: Model, known: Known, **step: float) -> Any:
            now = Now(model, known, self._compute, stock, forcing=self._forcing, **more, **step)
            try:
                result = equation(model, p, now)
            except (MizerError, NonFiniteError):
                raise
            except UntraceableError as error:
                raise MizerError(f"{title} {error}.") from error
            except Exception as error:
                raise MizerError(f"{title} failed. {type(error).__name__}: {error}") from error
            got = getattr(result, "shape", () if isinstance(result, int | float) else type(result).__name__)
            if shape is None or got == shape:
                return result
            if got not in ((), (*shape[:-1], 1)):
                raise MizerError(f"{title} gave {got}, but this model needs an array of shape {shape}.")
            return np.broadcast_to(result, shape)

        return value
