"""Choosing how a run is computed."""

import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from pymizer_engine import resource
from pymizer_engine.compiled import availability
from pymizer_engine.compiled.saves import Saves
from pymizer_engine.equations.tracing import TracedKernels, UntraceableError
from pymizer_engine.kernels import FullKernel
from pymizer_engine.model import Model, State
from pymizer_engine.projection import Schedule, integrate
from pymizer_engine.reproduction import DENSITY_DEPENDENCE
from pymizer_io.errors import MizerError, import_extra, notice, quoted, suggestion
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.simulation.engine_model import note_old_limiter, species_column
from pymizer_io.simulation.extending.recognising import declarations_of, jobs_of
from pymizer_io.simulation.forcing_rows import TWINS
from pymizer_io.simulation.rates.dispatch import Dispatch

BACKENDS = ("auto", "numpy", "numba")

# Seconds on the machine where `numpy_seconds` was measured; only their ratios to it matter.
_TO_LOAD, _TO_COMPILE = 0.8, 10.0
_PATIENCE = 5  # short runs start the compiled loop once they have taken this many times its cost in all
_FEWEST_SIZES = 8  # the loop wraps w_full around a vector at a time

_spent_on_numpy = 0.0
_last_sums = threading.local()


def saves(
    dispatch: Dispatch,
    state: State,
    schedule: Schedule,
    method: str,
    backend: str,
    *,
    lazily: bool = False,
    means: bool = False,
    quietly: bool = False,
) -> tuple[str, Iterator[Saves]]:
    """The path taken, "numpy" or "numba", and the states at the saved times after the first, some at a time.

    `lazily` is for a reader that may stop early. `means` asks the compiled path for `mean_n`. `quietly` is
    for a "numba" that the user did not ask for, so that falling back needs no notice.
    """
    note_old_limiter(dispatch.params)
    why_not, loop = obstacle(dispatch), loop_for(dispatch)
    step_seconds = 0.0 if why_not else numpy_seconds(dispatch.model, method)
    expected = step_seconds * float(schedule.steps.sum()) / (_PATIENCE if lazily else 1)
    if chosen(backend, expected, loop) == "numba" and not why_not:
        from pymizer_engine.compiled.runs import Run

        try:
            recipe = _recipe(dispatch) if loop == "loop" else _taped_recipe(dispatch, state, schedule, method)
        except (MizerError, UntraceableError) as error:
            if loop == "loop":
                raise
            why_not = str(error) if isinstance(error, MizerError) else f"Its code {error}."
        else:
            rows = dispatch.forcing.rows if dispatch.forcing else None
            return "numba", Run(recipe, state, schedule, method, rows, lambda: dispatch.system, means).saves(
                lazily
            )
    if backend == "numba" and not quietly:
        notice(f'This model runs on numpy in spite of backend="numba". {why_not}')
    return "numpy", _on_numpy(dispatch, state, schedule, method, step_seconds)


def states(
    dispatch: Dispatch, state: State, schedule: Schedule, method: str, backend: str
) -> tuple[str, Iterator[State]]:
    """The path taken, and the state at each saved time after the first, computed as they are read."""
    path, later = saves(dispatch, state, schedule, method, backend, lazily=True)
    return path, (
        State(*one).after(some.chi)
        for some in later
        for one in zip(some.n, some.n_pp, some.n_other, strict=True)
    )


def chosen(backend: Any, seconds: float, loop: str = "loop") -> str:
    """The back end for work that takes numpy `seconds`. "auto" counts the cost of starting numba."""
    if not isinstance(backend, str) or backend not in BACKENDS:
        raise MizerError(f'There is no backend "{backend}". {suggestion(backend, BACKENDS)}')
    if backend == "numba":
        import_extra("numba", "fast", 'backend="numba"')
    if backend != "auto":
        return backend
    if availability.is_loaded(loop):
        return "numba"
    worth = seconds + _spent_on_numpy / _PATIENCE
    if (
        worth < _TO_LOAD
        or not availability.is_installed()
        or (worth < _TO_COMPILE and not availability.is_cached(loop))
    ):
        return "numpy"
    try:
        return chosen("numba", seconds)
    except MizerError:  # numba is there but does not load, as with too new a numpy
        return "numpy"


def numpy_seconds(model: Model, method: str) -> float:
    """About how long the numpy engine takes over one step, erring low."""
    per_bin = 0.3e-9 * len(model.w_full) if isinstance(model.kernels, FullKernel) else 40e-9
    return (60e-6 + per_bin * model.psi.size) * (1.0 if method == "euler" else 2.2)


def obstacle(dispatch: Dispatch) -> str:
    """What keeps a model out of the compiled loop, as far as its functions' names tell, or else ""."""
    is_small = len(dispatch.model.w_full) < _FEWEST_SIZES
    return users_code(dispatch) or f"It has fewer than {_FEWEST_SIZES} size bins." * is_small


def users_code(dispatch: Dispatch) -> str:
    """Why only numpy can call a model's functions, or else ""."""
    choices, raw = dispatch.choices, dispatch.params.raw
    own = {"RDI": ["constantEggRDI"], "RDD": DENSITY_DEPENDENCE, "resource_dynamics": resource.DYNAMICS}
    own["other_dynamics"] = ["constant_other"]
    jobs = [(job, choices.rates.get(job, name)) for job, name in jobs_of(dispatch.params)]
    jobs += [it for each in declarations_of(dispatch.params).values() for it in each.calls if it[0] in own]
    named = [
        name
        for job, name in jobs
        if job not in choices.further_rates
        and name not in (STOCK_RATES_FUNCS.get(job), *own.get(job, ()))
        and (job, name) not in choices.native
    ]
    if named:
        return f"It names {quoted(dict.fromkeys(named))}, and only the equations of an Extension compile."
    return (
        "A component has no initial value." if raw.other_dynamics.keys() - raw.initial_n_other.keys() else ""
    )


def loop_for(dispatch: Dispatch) -> str:
    """The hand-written "loop" if that has every equation of the model, and else the "taped_loop"."""
    choices = dispatch.choices
    has_all = not choices.changes and all(equation in TWINS for _, equation in choices.native.values())
    return "loop" if has_all else "taped_loop"


def _on_numpy(
    dispatch: Dispatch, state: State, schedule: Schedule, method: str, step_seconds: float
) -> Iterator[Saves]:
    global _spent_on_numpy
    for index, new in enumerate(integrate(dispatch.system, state, schedule, method)):
        _spent_on_numpy += step_seconds * float(schedule.steps[index])
        yield Saves(new.n[None], new.n_pp[None], [new.n_other], None, index + 1, new.chi)


def _recipe(dispatch: Dispatch) -> Any:
    from pymizer_engine.compiled.packing import Recipe

    rates, forcing = dispatch.choices.rates, dispatch.forcing
    forced = frozenset(name for _, equation in dispatch.choices.native.values() for name in TWINS[equation])
    return Recipe(
        dispatch.model,
        _sums(dispatch.model),
        rates["RDD"],
        tuple(species_column(dispatch.params, column) for column in DENSITY_DEPENDENCE[rates["RDD"]][1]),
        "prescribed" if "prescribed" in forced else dispatch.choices.resource,
        constant_eggs=rates["RDI"] == "constantEggRDI",
        plankton=forcing.plankton if forcing else None,
        thermal=forcing.thermal if forcing else None,
        warmed=forced,
    )


def _taped_recipe(dispatch: Dispatch, state: State, schedule: Schedule, method: str) -> Any:
    from pymizer_engine.compiled.packing import Recipe
    from pymizer_engine.compiled.taping import taped

    model, raw = dispatch.model, dispatch.params.raw
    traced: Any = TracedKernels(model)
    moving = [component for component, name in raw.other_dynamics.items() if name != "constant_other"]
    with np.errstate(all="ignore"):
        system = dispatch.but(model=model.but(kernels=traced)).system
        program = taped(system, state, moving, method, float(schedule.starts[0]), schedule.dt)
    return Recipe(model, _sums(model), program=program)


def _sums(model: Model) -> Any:
    """The kernels as the loop takes them. Models in a row mostly share theirs, which never change."""
    from pymizer_engine.compiled.bands import sums_of

    kernels = model.kernels
    sources = (
        [kernels.phi]
        if isinstance(kernels, FullKernel)
        else [kernels.ft_encounter, kernels.ft_predation, kernels.ft_diffusion]
    )
    key = [*map(id, sources), len(model.w), model.predation_diffusion]
    if getattr(_last_sums, "key", None) != key:
        sums = sums_of(kernels, model.predation_diffusion)
        vars(_last_sums).update(key=key, sums=sums, sources=sources)  # held, so that their ids stay theirs
    return _last_sums.sums
