"""Choosing how a run is computed."""

import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pymizer_engine import resource
from pymizer_engine.compiled import availability
from pymizer_engine.compiled.saves import Saves
from pymizer_engine.kernels import FullKernel
from pymizer_engine.model import Model, State
from pymizer_engine.projection import Schedule, integrate
from pymizer_engine.reproduction import DENSITY_DEPENDENCE
from pymizer_io.errors import MizerError, import_extra, suggestion
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.simulation import thermizer
from pymizer_io.simulation.engine_model import note_old_limiter, species_column
from pymizer_io.simulation.rates.dispatch import Dispatch

if TYPE_CHECKING:
    from pymizer_engine.compiled.packing import Recipe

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
) -> tuple[str, Iterator[Saves]]:
    """The path taken, "numpy" or "numba", and the states at the saved times after the first, some at a time.

    `lazily` is for a reader that may stop early. `means` asks the compiled path for `mean_n`.
    """
    note_old_limiter(dispatch.params)
    step_seconds = numpy_seconds(dispatch.model, method) if can_compile(dispatch) else 0.0
    expected = step_seconds * float(schedule.steps.sum()) / (_PATIENCE if lazily else 1)
    if chosen(backend, expected) == "numpy" or not step_seconds:
        return "numpy", _on_numpy(dispatch, state, schedule, method, step_seconds)
    from pymizer_engine.compiled.runs import Run

    rows = dispatch.forcing.rows if dispatch.forcing else None
    run = Run(_recipe(dispatch), state, schedule, method, rows, lambda: dispatch.system, means)
    return "numba", run.saves(lazily)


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


def chosen(backend: Any, seconds: float) -> str:
    """The back end for work that takes numpy `seconds`. "auto" counts the cost of starting numba."""
    if not isinstance(backend, str) or backend not in BACKENDS:
        raise MizerError(f'There is no backend "{backend}". {suggestion(backend, BACKENDS)}')
    if backend == "numba":
        import_extra("numba", "fast", 'backend="numba"')
    if backend != "auto":
        return backend
    if availability.is_loaded():
        return "numba"
    worth = seconds + _spent_on_numpy / _PATIENCE
    if (
        worth < _TO_LOAD
        or not availability.is_installed()
        or (worth < _TO_COMPILE and not availability.is_cached())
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


def can_compile(dispatch: Dispatch) -> bool:
    """Whether every function of the model is one that the compiled loop has."""
    choices, raw = dispatch.choices, dispatch.params.raw
    also = {"RDI": ["constantEggRDI"], "RDD": list(DENSITY_DEPENDENCE)}
    return (
        all(
            name == STOCK_RATES_FUNCS[rate]
            or name in also.get(rate, ())
            or (name in choices.native_thermizer and name == thermizer.RATE_FUNCTIONS.get(rate))
            for rate, name in choices.rates.items()
        )
        and choices.resource in {*resource.DYNAMICS, *({thermizer.PLANKTON} & choices.native_thermizer)}
        and not (raw.other_encounter or raw.other_mort)
        and all(
            name == "constant_other" and component in raw.initial_n_other
            for component, name in raw.other_dynamics.items()
        )
        and len(raw.w_full) >= _FEWEST_SIZES
    )


def _on_numpy(
    dispatch: Dispatch, state: State, schedule: Schedule, method: str, step_seconds: float
) -> Iterator[Saves]:
    global _spent_on_numpy
    for index, new in enumerate(integrate(dispatch.system, state, schedule, method)):
        _spent_on_numpy += step_seconds * float(schedule.steps[index])
        yield Saves(new.n[None], new.n_pp[None], [new.n_other], None, index + 1, new.chi)


def _recipe(dispatch: Dispatch) -> "Recipe":
    from pymizer_engine.compiled.packing import Recipe

    rates, forcing = dispatch.choices.rates, dispatch.forcing
    warmed = {rate for rate, name in thermizer.RATE_FUNCTIONS.items() if rates[rate] == name}
    acts_on = {
        "search": "Encounter" in warmed,
        "other_food": "Encounter" in warmed and forcing is not None and forcing.scales_all_food,
        "predation": "PredRate" in warmed,
        "metabolism": "EReproAndGrowth" in warmed,
    }
    _, columns = DENSITY_DEPENDENCE[rates["RDD"]]
    return Recipe(
        dispatch.model,
        _sums(dispatch.model),
        rates["RDD"],
        tuple(species_column(dispatch.params, column) for column in columns),
        dispatch.choices.resource,
        constant_eggs=rates["RDI"] == "constantEggRDI",
        plankton=forcing.plankton if forcing else None,
        thermal=forcing.thermal if forcing else None,
        warmed=frozenset(rate for rate, acts in acts_on.items() if acts),
    )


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
