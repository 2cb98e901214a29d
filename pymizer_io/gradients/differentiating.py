"""`differentiable`: a run as a pure function of chosen parameters."""

from collections.abc import Callable, Iterable, Mapping
from types import ModuleType
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_io.ensemble.outputs import Output, outputs_named
from pymizer_io.ensemble.preparing import after_spin_up
from pymizer_io.ensemble.variations import Change, parameter_named
from pymizer_io.errors import MizerError, import_extra, quoted, suggestion
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.simulation.projecting import planned
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.schedule import method_name

Run = Callable[[Mapping[str, Any]], dict[str, Any]]


def import_jax() -> ModuleType:
    return import_extra("jax", "jax", "An exact derivative")


def differentiable(
    params: MizerParams,
    vary: str | Iterable[str],
    outputs: str | Iterable[str] = ("biomass",),
    effort: Any = None,
    *,
    t_max: float | None = None,
    dt: float | None = None,
    t_save: float | None = None,
    t_start: float | None = None,
    method: str = "euler",
    spin_up: float = 0,
) -> tuple[Run, dict[str, Any]]:
    """Return `run, values`: a pure JAX function from parameters to outputs, and the model's own values.

    vary     Names of parameters as in `fit`, or "effort", which is over saved time and gear.
    outputs  Names as in `project_ensemble`. Each comes over the saved times, the initial one first.
    spin_up  Years for which the model first runs at the first effort.

    `run` takes and gives dicts of arrays, and works under `jit`, `grad`, `jacfwd` and `vmap`. The other
    arguments are those of `project`. This turns on JAX's double precision, for the whole process.
    """
    jax = import_jax()
    jax.config.update("jax_enable_x64", True)
    plan = Plan(params, vary, outputs, effort, t_max, dt, t_save, t_start, method, spin_up)
    traced, own = plan.run(), {name: jax.numpy.asarray(each) for name, each in plan.values.items()}

    def run(values: Mapping[str, Any]) -> dict[str, Any]:
        if not jax.config.jax_enable_x64:
            raise MizerError('A run needs double precision: jax.config.update("jax_enable_x64", True).')
        if not isinstance(values, Mapping):
            raise MizerError(f"run takes a dict with any of {quoted(own)}, not a {type(values).__name__}.")
        for name, value in values.items():
            if name not in own:
                raise MizerError(f'run: "{name}" is not among `vary`. {suggestion(name, own)}')
            if (shape := jax.numpy.asarray(value).shape) != own[name].shape:
                raise MizerError(
                    f'run: "{name}" has shape {shape}, not {own[name].shape}. For several sets, use jax.vmap.'
                )
        return traced(own | {name: jax.numpy.asarray(value, float) for name, value in values.items()})

    return run, dict(own)


class Plan:
    """The arguments of `differentiable`, checked."""

    def __init__(
        self,
        params: MizerParams,
        vary: Any,
        outputs: Any,
        effort: Any,
        t_max: Any,
        dt: Any,
        t_save: Any,
        t_start: Any,
        method: Any,
        spin_up: Any,
    ) -> None:
        self.params, self.method = require_params(params), method_name(method)
        names = list(vary) if isinstance(vary, Iterable) and not isinstance(vary, str) else [vary]
        if isinstance(vary, Mapping) or not names or not all(isinstance(name, str) for name in names):
            raise MizerError(f'vary must name parameters, as in ("R_max", "effort"), not be {vary!r:.80}.')
        self.changes = [_whole(params, name) for name in dict.fromkeys(names) if name != "effort"]
        self.outputs: list[Output] = outputs_named(outputs, [params])
        dispatch, size = Dispatch(params), params.raw.initial_n.nbytes + params.raw.initial_n_pp.nbytes
        self.schedule: Schedule = planned(
            params, dispatch, effort, t_max, dt, t_save, t_start, self.method, size
        )
        self._whole = after_spin_up(dispatch, self.schedule, spin_up, 1, self.method)
        values = {each.parameter.name: each.values for each in self.changes} | {
            "effort": self.schedule.effort
        }
        self.values: dict[str, Array] = {name: values[name] for name in names}

    def run(self) -> Run:
        from pymizer_io.gradients.running import run_of

        return run_of(
            self.params, self.changes, self._whole, self.method, self.outputs, len(self.schedule.times)
        )


def _whole(params: MizerParams, name: str) -> Change:
    """Every entry for which the model has a value. The others are 0, and have no effect."""
    parameter = parameter_named(params, name, "vary")
    values = parameter.values(params)
    if np.isnan(values).all():
        raise MizerError(f'vary: the model has no value for "{name}". Give it one first.')
    return Change(parameter, np.asarray(~np.isnan(values)), np.where(np.isnan(values), 0.0, values))
