"""What an equation sees of one instant, and the two things that plain array code cannot say."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pymizer_engine.autodiff.foreign import Foreign, as_array
from pymizer_engine.equations.tracing import Traced, UntraceableError
from pymizer_engine.model import Array, Model
from pymizer_engine.rates import CHAIN, Known, Rule
from pymizer_engine.transport import Implicit

STATE = ("n", "n_pp", "n_other", "t", "effort")


class Now:
    """The state `n`, `n_pp`, `n_other`, `t` and `effort`, and any rate by its name in `get_rates`.

    Dynamics also find `dt`; a component's functions find its name as `component`.
    """

    def __init__(
        self, model: Model, known: Known, compute: Callable[..., Known], stock: Rule | None, **more: Any
    ) -> None:
        self._model, self._known, self._compute, self._stock, self._more = model, known, compute, stock, more
        vars(self).update(more, t=known["t"])

    def __getattr__(self, name: str) -> Any:
        if name in CHAIN and name not in self._known:
            self._compute(self._known, [name])
        if name not in self._known:
            raise AttributeError(f'There is no "{name}" here. The rates are {", ".join(CHAIN)}.')
        value = self._known[name]
        return {key: _plain(state) for key, state in value.items()} if name == "n_other" else value

    def stock(self, **changes: Any) -> Any:
        """This rate without this equation, with any part of the state, earlier rate or array changed."""
        if self._stock is None:
            raise TypeError("Only an equation for a rate has a stock value.")
        return self._stock(*self._changed(changes))

    def resource_step(self, name: str, **changes: Any) -> Any:
        """In a component's dynamics, a step of the resource dynamics `name`, with changes as for `stock`."""
        return self._more["resource_steps"](name)(*self._changed(changes), dt=self.dt)

    def _changed(self, changes: dict[str, Any]) -> tuple[Model, Known]:
        known = {name: changes.pop(name) for name in list(changes) if name in STATE or name in CHAIN}
        return self._model.but(**changes), self._known | known if known else self._known

    def at(self, **changes: Any) -> "Now":
        """The instant with part of the state changed, and so with every rate worked out afresh."""
        if unknown := changes.keys() - STATE:
            raise TypeError(f"at() changes {', '.join(STATE)}, and not {', '.join(unknown)}.")
        state = {name: self._known[name] for name in STATE if name in self._known}
        return Now(self._model, state | changes, self._compute, None, **self._more)


def _plain(state: Any) -> Any:
    is_numbers = isinstance(state, float | int) or (hasattr(state, "dims") and state.dtype.kind in "fi")
    return np.asarray(state, dtype=float)[()] if is_numbers else state


def at_time(function: Callable[[Array], Array], t: Any) -> Any:
    """Return the value at `t`, which is `now.t`, of a function that maps an array of times to a row for each.

    The function may be any Python: a compiled run calls it beforehand, with many times at once.
    """
    if isinstance(t, Foreign):
        return t.looked_up(function)
    if not isinstance(t, Traced):
        rows = function(np.array([t], dtype=float))
        return rows[0] if isinstance(rows, Foreign) else np.asarray(rows)[0]
    if t.node.op != "timed" or t.node.detail[0] is not None:
        raise UntraceableError("gives at_time a time other than now.t; shift it inside the function")
    return t.tape.timed(function, t.node.detail[1])


def recurrence(factor: Any, term: Any) -> Any:
    """Return x over species and size, where x[:, j] = factor[:, j] x[:, j - 1] + term[:, j], from 0."""
    first = np.arange(np.shape(term)[1]) == 0
    factor = np.where(first, 0.0, factor + np.zeros(np.shape(term)))
    for each in (factor, term):
        if isinstance(each, Traced):
            return each.tape.record("recurrence", [factor, term], np.shape(term))
    term = term + np.zeros_like(factor) if isinstance(factor, Foreign) else as_array(term)
    return Implicit(-factor, np.ones_like(factor), None).solve(term)
