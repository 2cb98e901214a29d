"""A run and its outputs as a function that JAX can transform. Importing this imports JAX."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import Any

import jax
import numpy as np

from pymizer_engine import summaries
from pymizer_engine.autodiff import loop
from pymizer_engine.autodiff.arrays import lifted, lowered
from pymizer_engine.compiled.saves import Saves
from pymizer_engine.equations.tracing import UntraceableError
from pymizer_engine.model import Array, State
from pymizer_engine.projection import Schedule
from pymizer_engine.rates import Known
from pymizer_io.ensemble.outputs import Output, Saved, own_outputs
from pymizer_io.ensemble.variations import Change
from pymizer_io.errors import MizerError, quoted
from pymizer_io.gradients.probing import follower_for, moving_components
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation import backends
from pymizer_io.simulation.engine_model import note_old_limiter
from pymizer_io.simulation.extending.quantities import parts_of
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.schedule import step_times

_MOST_DIRECTIONS = 32  # each holds a copy of the saved states


def run_of(
    params: MizerParams,
    changes: Sequence[Change],
    schedule: Schedule,
    method: str,
    outputs: Sequence[Output],
    kept: int,
) -> Callable[[Mapping[str, Any]], dict[str, Any]]:
    """From values for the entries of `changes`, and for "effort" if it varies, to each output over time.

    Both effort and outputs are over the last `kept` saved times. Those before are a spin-up.
    """
    if why_not := backends.users_code(Dispatch(params)):
        raise MizerError(f"This model cannot be differentiated. {why_not}")
    note_old_limiter(params)
    clock, moving = step_times(schedule, "euler"), moving_components(params)
    follower = follower_for(params, changes, clock)

    def run(values: Mapping[str, Any]) -> dict[str, Any]:
        values = lifted(dict(values))
        effort = values.get("effort", schedule.effort[-kept:])
        timed = replace(schedule, effort=effort[np.maximum(np.arange(kept - len(schedule.times), kept), 0)])
        with np.errstate(all="ignore"):
            dispatch, state = follower(values)
            _fill_caches(dispatch)
            states: Any = loop.integrate(dispatch.system, state, moving, timed, clock, method, kept)
            saved = _Saved(
                dispatch,
                timed.times[-kept:],
                effort,
                Saves(states.n, states.n_pp, states.n_other, None, 0),
                {},
            )
            # Where a run on numpy would be stopped, every output and its derivative is NaN.
            sound = np.where(np.isfinite(states.n).all() & np.isfinite(states.n_pp).all(), 1.0, np.nan)
            return {each.name: lowered(sound) * lowered(saved.output(each)) for each in outputs}

    jitted = jax.jit(run)
    with jax.enable_x64(True):
        try:
            jax.eval_shape(jitted, {each.parameter.name: each.values for each in changes})
        except (MizerError, UntraceableError) as error:
            names = quoted(each.parameter.name for each in changes) or '"effort"'
            raise MizerError(f"JAX cannot follow this model as it varies {names}. {error}") from error
    return jitted


def jacobian_of(
    function: Callable[[Any], Any], columns: int, rows: int
) -> Callable[[Array], tuple[Array, Array]]:
    """A function's value and Jacobian, by columns or rows, whichever are fewer, and some at a time."""
    is_forward, count = columns <= rows, min(columns, rows)
    turns = ceil(count / _MOST_DIRECTIONS)
    batches = np.eye(turns * ceil(count / turns), count).reshape(turns, -1, count)

    @jax.jit
    def along(point: Any, directions: Any) -> Any:
        if is_forward:
            return jax.vmap(lambda x: jax.jvp(function, (point,), (x,)), out_axes=(None, 0))(directions)
        value, back = jax.vjp(function, point)
        return value, jax.vmap(back)(directions)[0]

    def at(point: Array) -> tuple[Array, Array]:
        with jax.enable_x64(True):
            values, parts = zip(*(along(point, each) for each in batches), strict=True)
        slopes = np.concatenate(parts)[:count]
        return np.asarray(values[0]), slopes.T if is_forward else slopes

    return at


def _fill_caches(dispatch: Dispatch) -> None:
    """What is cached during one pass through a loop of JAX must not be met outside it."""
    model, forcing = dispatch.model, dispatch.forcing
    for owner in (model, model.kernels, forcing and forcing.thermal):
        for name, member in vars(type(owner)).items():
            if isinstance(member, cached_property):
                getattr(owner, name)


@dataclass(frozen=True, eq=False)
class _Saved(Saved):
    """What is worked out for each saved time in turn on numpy is here mapped over them."""

    def at_each(self, value: Callable[[Known], Any]) -> Any:
        states, rest = State(*self.saves[:3]), self.params.raw.initial_n_other  # type: ignore[arg-type]
        return loop.at_each(value, states, rest, self.times, self.effort)

    def caught(self) -> Array:
        f_mort = self.at_each(lambda known: self.dispatch.compute(known, ["f_mort"])["f_mort"])
        return summaries.mass_weight(self.model, f_mort)

    @cached_property
    def catch(self) -> Array:
        return self.n * self.caught()

    def output(self, output: Output) -> Any:
        if output.name not in own_outputs(self.params):
            return output.value(self)
        [name] = output.value.args  # type: ignore[attr-defined]
        if (part := parts_of(self.params).get(name)) is None:
            return self.at_each(self.dispatch.output(name)[1])
        if name in moving_components(self.params):
            return self.at_each(lambda known: known["n_other"][name])
        return self.at_each(lambda known: part.of(known["n_other"]))
