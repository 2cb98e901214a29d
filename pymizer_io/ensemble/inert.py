"""Naming the parameters of an ensemble that have no effect, by trying them.

No list could say which those are: it depends on what was given, on frozen arrays, on the effort and on the
model's own functions. So a member is run again with one parameter at other members' values, for one step
and, only if that shows no difference, to the end.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_io.ensemble.design import Design
from pymizer_io.ensemble.members import task_for
from pymizer_io.ensemble.outputs import Output, outputs_named
from pymizer_io.ensemble.variations import Change, Mask, Varied, with_changes
from pymizer_io.errors import MizerError, quoted, unheard, warn
from pymizer_io.model.params import MizerParams

_ROUNDING, _SETTLING = 1e-12, 1e-8  # relative differences that are no effect
_MOST_MODELS = 8


def warn_of_inert(design: Design, outputs: Sequence[Output]) -> None:
    """Warn of each parameter that changes nothing, or nothing for some species."""
    if not design.parameters:
        return
    with unheard():  # the members themselves give any warnings
        trials = [_Trial(design, index, outputs) for index in _telling_members(design)]
        verdicts = [_acts_by_species(trials, at) for at in range(len(design.parameters))]
    for varied, acts in zip(design.parameters, verdicts, strict=True):
        if idle := [name for name, it_acts in acts.items() if not it_acts]:
            which = "" if len(idle) == len(acts) else f" for {quoted(idle, most=8)}"
            warn(
                f'parameters: "{varied.name}" has no effect{which}: the runs are the same whichever of its '
                "values is used. What it would determine is given, frozen or set again afterwards, or the "
                "runs do not use it. Vary that instead, or leave it out."
            )


def _telling_members(design: Design) -> list[int]:
    """Members among which a parameter has its chance: the ends, other models, and each gear's hardest use."""
    size, efforts = len(design.models), design.efforts.varied
    by_model = {id(model): index for index, model in enumerate(design.models)}
    chosen = [0, size - 1, size // 2, *list(by_model.values())[:_MOST_MODELS]]
    if efforts is not None:
        values = np.nan_to_num(efforts.values)
        values = values.max(axis=1 + efforts.dims.index("time")) if "time" in efforts.dims else values
        chosen += [int(np.argmax(efforts.rows == row)) for row in np.ravel(values.argmax(axis=0))]
    return list(dict.fromkeys(chosen))


def _acts_by_species(trials: list["_Trial"], at: int) -> dict[str, bool]:
    acts: dict[str, bool] = {}
    for trial in trials:
        for name, others in trial.alternatives(at):
            if not acts.get(name):
                acts[name] = any(trial.differs(at, other) for other in others)
        if acts and all(acts.values()):
            break
    return acts


class _Trial:
    """One member, and what becomes of it when one parameter is changed."""

    def __init__(self, design: Design, index: int, outputs: Sequence[Output]) -> None:
        self._design, self._index, self._model = design, index, design.models[index]
        self._outputs = list(
            {x.name: x for x in [*outputs_named(["biomass", "abundance"]), *outputs]}.values()
        )
        self._own = cache(lambda whole: self._run(self._changes(), whole))

    def _changes(self) -> list[Change]:
        return [each.change(self._index, self._model) for each in self._design.parameters]

    def alternatives(self, at: int) -> Iterator[tuple[str, list[Change]]]:
        """For each species, or "" for all together, the parameter with its entries at other values."""
        try:
            own = self._changes()[at]
            extremes = _extremes(self._design.parameters[at], self._model)
        except MizerError:
            return  # this member will fail, and say why
        parts: dict[str, Mask] = {"": own.where}
        if own.parameter.dims[-1:] == ("species",) and not self._design.preparation.settle:
            species = np.array(self._model.species)
            parts = {name: own.where & (species == name) for name in self._model.species}
        for name, part in parts.items():
            others = [np.where(part & ~np.isnan(each), each, own.values) for each in extremes]
            if others := [each for each in others if not np.array_equal(each, own.values, equal_nan=True)]:
                yield name, [own._replace(values=each) for each in others]
            elif part.any() and not np.array_equal(own.values[part], own.parameter.values(self._model)[part]):
                yield name, [own._replace(where=own.where & ~part)]  # alike in all members, but new

    def differs(self, at: int, other: Change) -> bool:
        changes = self._changes()
        changes[at : at + 1] = [other] if other.where.any() else []
        tolerance = _SETTLING if self._design.preparation.settle else _ROUNDING
        try:
            return any(
                not np.allclose(
                    self._run(changes, whole), self._own(whole), tolerance, atol=0, equal_nan=True
                )
                for whole in (False, True)
            )
        except MizerError:
            return True

    def _run(self, changes: list[Change], whole: bool) -> Array:
        preparation, params = self._design.preparation, with_changes(self._model, changes)
        member = preparation.member(params, self._design.efforts.schedule(params, self._index))
        if not whole:
            start, effort, dt = member.schedule.times[0], member.schedule.effort[:2], member.schedule.dt
            member = member._replace(schedule=Schedule.of(np.array([start, start + dt]), effort, dt))
        task = task_for(member, self._outputs, preparation.method, preparation.backend, slice(None))
        chunk = task.run(0, 1, [member])
        if chunk.failures:
            raise MizerError(chunk.failures[0])
        return np.concatenate([values.ravel() for values in chunk.values.values()])


def _extremes(varied: Varied, params: MizerParams) -> list[Array]:
    """The greatest and the least value of each entry among the members."""
    ends = np.array([np.fmax.reduce(varied.values), np.fmin.reduce(varied.values)])
    two = Varied(varied.name, varied.dims, varied.labels, ends, np.arange(2))
    return [two.change(index, params).values for index in range(2)]
