"""What is kept of each member: functions of a few saved states at a time."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from operator import getitem
from typing import Any, NamedTuple

import numpy as np

from pymizer_engine import summaries
from pymizer_engine.compiled.saves import Saves
from pymizer_engine.equations.instant import STATE
from pymizer_engine.model import Array, Model, State
from pymizer_engine.rates import Known
from pymizer_io.errors import MizerError, suggestion
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.model.values import unlabelled
from pymizer_io.simulation.extending.quantities import all_axes, parts_of
from pymizer_io.simulation.extending.recognising import declarations_of
from pymizer_io.simulation.rates.dispatch import Dispatch


def fishes_its_own_way(dispatch: Dispatch) -> bool:
    return dispatch.choices.rates["FMort"] != STOCK_RATES_FUNCS["FMort"]


@dataclass(frozen=True, eq=False)
class Saved:
    """One member at some saved times, the first axis of every array here.

    For an output over intervals, `times` and `effort` are those at the start of each interval.
    """

    dispatch: Dispatch
    times: Array
    effort: Array
    saves: Saves
    weights: dict[str, Array]  # kept for as long as the member runs
    own_mean_catch: Array | None = None  # where the model has its own FMort function

    @property
    def params(self) -> MizerParams:
        return self.dispatch.params

    @property
    def model(self) -> Model:
        return self.dispatch.model

    @property
    def n(self) -> Array:
        return self.saves.n

    @property
    def n_pp(self) -> Array:
        return self.saves.n_pp

    @property
    def mean_n(self) -> Array:
        assert self.saves.mean_n is not None
        return self.saves.mean_n

    @cached_property
    def catch(self) -> Array:
        """F N w dw by species and size, in g/year."""
        if not fishes_its_own_way(self.dispatch):
            return self.n * self.caught()
        f_mort = [self.dispatch.compute(known, ["f_mort"])["f_mort"] for known in self.instants]
        return self.n * summaries.mass_weight(self.model, np.array(f_mort))

    @cached_property
    def instants(self) -> list[Known]:
        columns = zip(*self.saves[:3], self.times.tolist(), self.effort, strict=True)
        return [dict(zip(STATE, each, strict=True)) for each in columns]

    @cached_property
    def mean_catch(self) -> Array:
        """The mean over each interval of what fishing removed, by species and size, in g/year."""
        return self.mean_n * self.caught() if self.own_mean_catch is None else self.own_mean_catch

    def caught(self) -> Array:
        """F w dw of the stock fishing mortality; over one time only, if the effort is constant."""
        effort = self.effort[:1] if (self.effort == self.effort[0]).all() else self.effort
        return np.einsum("tg,giw->tiw", effort, self.mass_weight("catch_rate"))

    def mass_weight(self, share: str = "") -> Array:
        """The weight that turns N into grams, of all fish or of one of the model's shares of them."""
        if share not in self.weights:
            array = getattr(self.model, share) if share else np.ones_like(self.model.psi)
            self.weights[share] = summaries.mass_weight(self.model, array)
        return self.weights[share]


class Output(NamedTuple):
    """`value` gives an array over time and `dims`. Over intervals, time is one shorter."""

    name: str
    dims: tuple[str, ...]
    value: Callable[[Saved], Array]
    long_name: str
    units: str
    over_intervals: bool = False
    last_only: bool = False  # time then has length 1
    scales: float = 0  # the power of the model's area that it goes with, if that is declared


def _biomass(saved: Saved) -> Array:
    return summaries.total(saved.n, saved.mass_weight())


def _abundance(saved: Saved) -> Array:
    return summaries.abundance(saved.model, saved.n, np.ones_like(saved.model.psi))


def _ssb(saved: Saved) -> Array:
    return summaries.total(saved.n, saved.mass_weight("maturity"))


def _yield_gear(saved: Saved) -> Array:
    return summaries.catch_by_gear(saved.model, saved.n, saved.effort)


def _yield(saved: Saved) -> Array:
    if fishes_its_own_way(saved.dispatch):
        return saved.catch.sum(axis=2)
    return summaries.total(saved.n, saved.caught())


def _n(saved: Saved) -> Array:
    return saved.n


def _n_pp(saved: Saved) -> Array:
    return saved.n_pp


def _effort(saved: Saved) -> Array:
    return saved.effort


OUTPUTS = {
    output.name: output
    for output in (
        Output("biomass", ("species",), _biomass, "biomass", "g"),
        Output("yield", ("species",), _yield, "yield", "g year-1"),
        Output("ssb", ("species",), _ssb, "spawning stock biomass", "g"),
        Output("abundance", ("species",), _abundance, "number of individuals", "1"),
        Output("yield_gear", ("gear", "species"), _yield_gear, "yield by gear", "g year-1"),
        Output("n", ("species", "w"), _n, "number density", "g-1"),
        Output("n_pp", ("w_full",), _n_pp, "resource number density", "g-1"),
        Output("effort", ("gear",), _effort, "fishing effort", "1"),
    )
}


_TAKEN = {*OUTPUTS, "catch", "both", "failed", "reason", "backend", "time", "species", "gear", "w", "w_full"}


def _component(name: str, saved: Saved) -> Array:
    if (part := parts_of(saved.params).get(name)) is None:
        raise MizerError(f'The model has no component "{name}".')
    try:
        return np.reshape([part.of(n_other) for n_other in saved.saves.n_other], (len(saved.n), *part.shape))
    except (LookupError, TypeError, ValueError) as error:
        raise MizerError(f'The component "{name}" does not keep the shape {part.shape}.') from error


def _declared(name: str, saved: Saved) -> Array:
    value = saved.dispatch.output(name)[1]
    return saved.dispatch.guarded(lambda: np.array([value(known) for known in saved.instants]))


def own_outputs(params: MizerParams) -> dict[str, Output]:
    """The model's components, and what its extensions declare. "n_other_" sets apart a name that is taken."""
    found: list[Any] = [(name, _component, part.about) for name, part in parts_of(params).items()]
    found += [
        (name, _declared, it)
        for each in declarations_of(params).values()
        for name, it in each.outputs.items()
    ]
    outputs = (
        Output(
            f"n_other_{name}" if name in _TAKEN else name,
            it.dims,
            partial(value, name),
            it.long_name,
            it.units,
        )._replace(scales=it.scales if it.units else 0)
        for name, value, it in found
    )
    return {output.name: output for output in outputs}


def own_labels(params: MizerParams) -> dict[str, Any]:
    """The labels of each axis that only its components or extensions have."""
    by_part = {dim: labels for part in parts_of(params).values() for dim, labels in part.labels.items()}
    return {dim: np.asarray(it) for dim, it in (getattr(all_axes(params), "own", {}) | by_part).items()}


def outputs_named(names: Any, models: Iterable[MizerParams] = ()) -> list[Output]:
    """These outputs, of the usual ones and those that any of `models` has."""
    known = OUTPUTS | {name: each for model in models for name, each in own_outputs(model).items()}
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in listed or [""]:
        if not isinstance(name, str) or name not in known:
            raise MizerError(f'outputs: there is no output "{name}". {suggestion(name, known)}')
    return [known[name] for name in dict.fromkeys(listed)]


def state_outputs(params: MizerParams) -> list[Output]:
    """What it takes to go on from a member's last state, named for `state_from`."""
    parts = [
        Output(name, it.about.dims, partial(_component, name), "", "")
        for name, it in parts_of(params).items()
    ]
    named = [each._replace(name=f"n_other_{each.name}") for each in parts]
    return [
        each._replace(name=f"last_{each.name}", last_only=True)
        for each in (OUTPUTS["n"], OUTPUTS["n_pp"], *named)
    ]


def state_from(params: MizerParams, last: Mapping[str, Array]) -> State:
    """The state with these values of `state_outputs`, each without its time axis."""
    n_other = unlabelled(params.raw.initial_n_other)
    for name, part in parts_of(params).items():
        values = np.array(last[f"last_n_other_{name}"], dtype=float)
        reduce(getitem, part.keys[:-1], n_other)[part.keys[-1]] = values if values.ndim else float(values)
    return State(np.array(last["last_n"]), np.array(last["last_n_pp"]), n_other)


@dataclass(frozen=True, eq=False)
class Aligned:
    """An output's `value`, laid out over all the ensemble's species and gears. What a member lacks is NaN."""

    output: Output
    labels: dict[str, list[str]]

    def __call__(self, saved: Saved) -> Array:
        values = self.output.value(saved)
        for axis, dim in enumerate(self.output.dims, start=1):
            if dim in self.labels:
                wanted = self.labels[dim]
                spread = np.full((*values.shape[:axis], len(wanted), *values.shape[axis + 1 :]), np.nan)
                places = [wanted.index(name) for name in axes_of(saved.params).labels(dim)]
                np.moveaxis(spread, axis, 0)[places] = np.moveaxis(values, axis, 0)
                values = spread
        return values
