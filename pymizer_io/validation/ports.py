"""`validate_port`: a Python function against the R function that it is to replace."""

import inspect
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pymizer_engine.model import State
from pymizer_engine.rates import CHAIN
from pymizer_engine.stepping import euler
from pymizer_io import parameters as build
from pymizer_io.errors import MizerError, suggestion
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.internals import axes_of
from pymizer_io.model.sim import params_of
from pymizer_io.model.values import unlabelled
from pymizer_io.r import scripts
from pymizer_io.r.functions import RFunction
from pymizer_io.simulation import registry
from pymizer_io.simulation.rates.calling import declared_arguments
from pymizer_io.simulation.rates.chosen_functions import choices_of
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import saved_state, state_of
from pymizer_io.validation.distance import TOLERANCE, check, flattened, merged, tolerance_of
from pymizer_io.validation.inputs import SubjectOrFile, opened
from pymizer_io.validation.verdict import Check, Validation

_DT = 0.1
_STEPS = 10
_MOST_SAVED = 20
_SPREADS = (0.1, 0.3, 1.0, 3.0) * 10  # of the logarithm of abundance: near the model's own state, and far
_FFT_NOISE = 1e-14  # of a row's largest rate, where the R function calls mizer's own


def validate_port(
    object: SubjectOrFile,
    function: str,
    port: registry.Function | None = None,
    *,
    tolerance: float = TOLERANCE,
    name: str | None = None,
) -> Validation:
    """Return how closely a Python `port` gives the results of the R `function` from `r.source`.

    Both get the arguments that the model gives that function: along a short run, at a run's saved states,
    and at states with abundances, efforts and times changed at random, to reach other branches. Without
    `port`, it is the Python function registered under that name. `name` chooses an object within a file.
    """
    subject, tolerance = opened(object, name, "object"), tolerance_of(tolerance)
    params = params_of(subject)
    builders = builders_of(params)
    if function not in (named := [*choices_of(params).users, *builders]):
        raise MizerError(f'The model has no function "{function}" of its own. {suggestion(function, named)}')
    if (original := scripts.original(function)) is None:
        raise MizerError(
            f'No R script has defined "{function}". Give it with r.source("rates.R") '
            "(command line: --r-source)."
        )
    port = registry.find(function) if port is None else port
    if not callable(port) or isinstance(port, RFunction):
        raise MizerError(
            f'There is no Python port of "{function}" to compare. Pass it as port=, or register it after '
            "r.source() (command line: --functions)."
        )
    both, before = _Both(original, port, params, tolerance), registry.snapshot()
    registry.register_function(function, both)
    try:
        if function in builders:
            builders[function](params)
        else:
            _exercise(subject, both)
    finally:
        registry.adopt(before, only=True)
    if not both.calls:
        raise MizerError(f'The model never calls "{function}", so there is nothing to compare.')
    note = f"Both were given the same arguments in {both.calls} calls. Branches not reached are unchecked."
    return Validation(f'the R function "{function}"', tolerance, tuple(merged(both.checks)), (note,))


def builders_of(params: MizerParams) -> dict[str, Any]:
    """The model's own kernels and selectivities, each with a call that evaluates it."""
    species, gears = params.raw.species_params, params.raw.gear_params
    kernels = [f"{kind}_pred_kernel" for kind in species.get("pred_kernel_type", ())]
    found = dict.fromkeys(kernels, lambda p: build.set_pred_kernel(p, reset=True))
    found |= dict.fromkeys(map(str, gears.get("sel_func", ())), lambda p: build.set_fishing(p, reset=True))
    return {name: call for name, call in found.items() if not registry.is_stock(name)}


class _Both:
    """Stands in for a function: calls the original and the port, compares, and returns R's result."""

    def __init__(
        self, original: RFunction, port: registry.Function, params: MizerParams, tolerance: float
    ) -> None:
        self._original, self._port, self._params, self._tolerance = original, port, params, tolerance
        self.__signature__: inspect.Signature = original.__signature__
        choices = choices_of(params)
        self._dims = {choices.rates[rate.name]: rate.dims for rate in CHAIN.values()}
        self._dims[choices.resource] = ("w_full",)
        self._is_resource = original.name == choices.resource
        if original.name in choices.users:
            # The port may declare arguments that the original leaves to its dots.
            self.__signature__ = inspect.signature(lambda **given: None)
        self.checks: list[Check] = []
        self.calls, self.in_port = 0, False

    def __call__(self, **given: Any) -> Any:
        theirs, declared = self._original(**given), declared_arguments(self._port)
        self.in_port = True
        ours = self._port(**{k: unlabelled(v) for k, v in given.items() if declared is None or k in declared})
        self.in_port, self.calls = False, self.calls + 1
        self.checks += self._compared(ours, theirs, given)
        return theirs

    def _compared(self, ours: Any, theirs: Any, given: Mapping[str, Any]) -> Iterator[Check]:
        name, axes = self._original.name, axes_of(self._params)
        if "rates_fns" in given and isinstance(ours, Mapping):
            parts = [
                (f"{name} {key}", ours.get(key), theirs.get(key), rate.dims) for key, rate in CHAIN.items()
            ]
        else:
            is_share = "component" in given and "rates" not in given
            parts = [(name, ours, theirs, ("species", "w") if is_share else self._dims.get(name, ()))]
        for quantity, a, b, dims in parts:
            a, b = (_as_numbers(value, axes.shape(dims)) for value in (a, b))
            placed = dims if b.shape == axes.shape(dims) else ()
            is_rate = placed not in ((), ("species",)) and not self._is_resource
            noise = _FFT_NOISE * np.abs(b).max(axis=-1, keepdims=True) if is_rate else 0.0
            yield check(quantity, a, b, placed, axes, self._tolerance, noise=noise, time=given.get("t"))


def _as_numbers(value: Any, shape: tuple[int, ...]) -> Any:
    """One number, or one for each species, stands for all sizes, as it does in a run."""
    numbers = flattened(value)
    if len(shape) == 2 and numbers.size in (1, shape[0]):
        return np.broadcast_to(numbers[:, None], shape)
    return numbers.reshape(shape) if shape and np.shape(value) == shape else numbers


def _exercise(subject: MizerParams | MizerSim, both: _Both) -> None:
    params = params_of(subject)
    dispatch, effort, first = Dispatch(params), np.nan_to_num(params.raw.initial_effort), state_of(params)
    start = dispatch.forcing.start if dispatch.forcing else 0.0

    def step(state: State, effort: Any, t: float) -> State:
        return dispatch.guarded(lambda: euler(dispatch.system, state, effort, t, _DT))

    if isinstance(subject, MizerSim):
        raw, start = subject.raw, float(subject.raw.time[0])
        for index in np.unique(np.linspace(0, len(raw.time) - 1, _MOST_SAVED).astype(int)):
            step(saved_state(subject, index), raw.effort[index], float(raw.time[index]))
    state = first
    for count in range(_STEPS):
        state = step(state, effort, start + count * _DT)
    random = np.random.default_rng(0)
    for spread in _SPREADS:
        fish = np.exp(spread * random.standard_normal((len(first.n), 1)))
        resource = np.exp(spread * random.normal())
        drawn = State(first.n * fish, first.n_pp * resource, state.n_other)
        try:
            step(drawn, (effort + 0.1) * random.uniform(0, 2, effort.shape), start + random.uniform(0, 1))
        except MizerError:
            if both.in_port:  # otherwise the original itself does not work in so strange a state
                raise
