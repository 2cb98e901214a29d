"""The time loop on JAX."""

from collections.abc import Callable, Collection
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from pymizer_engine.autodiff.arrays import Lifted, Time, lifted, lowered
from pymizer_engine.equations.instant import STATE
from pymizer_engine.model import Array, State
from pymizer_engine.projection import Schedule
from pymizer_engine.rates import Known
from pymizer_engine.stepping import METHODS, System
from pymizer_engine.transport import remembered_limiter

_MOST_IN_BLOCK = 50


def _floats(tree: Any) -> Any:
    return jax.tree.map(lambda each: jnp.asarray(each, float), lowered(tree))


def integrate(
    system: System,
    state: State,
    moving: Collection[str],
    schedule: Schedule,
    clock: Array,
    method: str,
    kept: int,
) -> State:
    """The states at the last `kept` saved times, stacked, with the `moving` components.

    Step i starts at clock[i]. Steps are taken in blocks. A gradient keeps only the first state of each,
    and repeats the block.
    """
    step, effort = METHODS[method], _floats(schedule.effort)
    rows = jnp.asarray(np.repeat(np.arange(len(schedule.steps)), schedule.steps))

    def one_step(carried: Any, index: Any) -> Any:
        (n, n_pp, others), chi = lifted(carried)
        old = State(n, n_pp, {**state.n_other, **others}).after(chi)
        now: Any = Lifted(effort[rows[index]]), Time(clock, index)
        new = step(system, old, now[0], now[1], schedule.dt)
        return _floats(((new.n, new.n_pp, {name: new.n_other[name] for name in moving}), new.chi)), None

    @jax.checkpoint
    def one_block(carried: Any, indices: Any) -> Any:
        carried, _ = jax.lax.scan(one_step, carried, indices)
        return carried, carried[0]

    first = _floats((state.n, state.n_pp, {name: np.asarray(state.n_other[name], float) for name in moving}))
    # A loop needs a limiter from before the first step. That of the first state changes nothing.
    chi = lowered(remembered_limiter(system.model, lifted(first[0]), None))
    size = max(size for size in range(1, _MOST_IN_BLOCK + 1) if not (schedule.steps % size).any())
    _, later = jax.lax.scan(one_block, (first, chi), np.arange(len(clock)).reshape(-1, size))
    saved = np.cumsum([0, *schedule.steps])[-kept:] // size
    return State(*lifted(jax.tree.map(lambda a, b: jnp.concatenate([a[None], b])[saved], first, later)))


def at_each(value: Callable[[Known], Any], states: State, rest: Any, times: Array, effort: Any) -> Any:
    """`value` at each of some stacked states. `rest` holds the components that do not move."""

    def at(index: Any, *arrays: Any) -> Any:
        n, n_pp, others, effort = lifted(arrays)
        instant = n, n_pp, {**rest, **others}, Time(times, index), effort
        return _floats(value(dict(zip(STATE, instant, strict=True))))

    return Lifted(jax.vmap(at)(np.arange(len(times)), *_floats((*states, effort))))
