"""What a fit varies: from the argument `vary` to a vector, and from vectors to parameter values."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pymizer_engine.model import Array
from pymizer_io.arguments import flag, number, numbers
from pymizer_io.ensemble.variations import NAMED_DIMS, Change, Mask, Parameter, Varied, parameter_named
from pymizer_io.errors import MizerError, listed, quoted, suggestion
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.extending.quantities import SIZES, all_axes


@dataclass(frozen=True)
class Vary:
    """The bounds of a parameter in `fit`, and which of its entries are varied.

    species, gear, predator, prey   One name or several. By default, all.
    along                           The same for an extension's own axes, as a mapping from each axis.
    shared                          One value for all those entries, in place of one for each.
    start                           Where the search starts. By default at the model's values; if shared,
                                    at their mean.
    """

    lower: float
    upper: float
    _: KW_ONLY
    species: Any = None
    gear: Any = None
    predator: Any = None
    prey: Any = None
    along: Mapping[str, Any] | None = None
    shared: bool = False
    start: float | None = None


def _named(part: Vary) -> dict[str, list[str]]:
    """The names that are given along each axis."""
    given = {dim: getattr(part, dim) for dim in NAMED_DIMS} | dict(part.along or {})
    return {dim: list(map(str, np.atleast_1d(names))) for dim, names in given.items() if names is not None}


class Unknown(NamedTuple):
    """One number to be estimated. `entries` are its places in the parameter's flattened array."""

    parameter: str
    label: str
    entries: tuple[int, ...]
    lower: float
    upper: float
    start: float

    def __str__(self) -> str:
        return f"{self.parameter}[{self.label}]" if self.label else self.parameter


@dataclass(frozen=True, eq=False)
class Unknowns:
    """A point holds the logarithm of each unknown that must be positive, and the others over their scale."""

    params: MizerParams
    each: Sequence[Unknown]

    @cached_property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.each, columns=list(Unknown._fields)).set_index(["parameter", "label"])

    @cached_property
    def is_log(self) -> Mask:
        return np.array([x.lower > 0 or (x.lower == 0 < x.start and x.upper == np.inf) for x in self.each])

    @cached_property
    def scale(self) -> Array:
        widths = np.array([x.upper - x.lower for x in self.each])
        starts = np.abs([x.start for x in self.each])
        return np.where(starts > 0, starts, np.where(np.isfinite(widths), widths, 1.0))

    @cached_property
    def limits(self) -> Array:
        """The lower bounds and the upper, as values."""
        return self.table[["lower", "upper"]].to_numpy().T

    @cached_property
    def bounds(self) -> Array:
        """The same, as points."""
        return self.point(self.limits)

    @cached_property
    def start(self) -> Array:
        return self.point(self.table["start"].to_numpy())

    def point(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.where(self.is_log, np.log(values), values / self.scale)

    def values(self, points: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.clip(np.where(self.is_log, np.exp(points), points * self.scale), *self.limits)

    @cached_property
    def layout(self) -> dict[Parameter, Any]:
        """For each parameter, which unknown each of its entries takes, or -1 for none."""
        layout: dict[Parameter, Any] = {}
        for index, unknown in enumerate(self.each):
            parameter = parameter_named(self.params, unknown.parameter)
            taken = layout.setdefault(parameter, np.full(all_axes(self.params).shape(parameter.dims), -1))
            if (taken.flat[list(unknown.entries)] >= 0).any():
                raise MizerError(f"vary: {unknown} is varied twice. Keep one.")
            taken.flat[list(unknown.entries)] = index
        return layout

    def varied(self, points: Array) -> list[Varied]:
        """The parameters of an ensemble with a member for each point."""
        values, rows = self.values(points), np.arange(len(points))
        return [
            Varied(parameter.name, parameter.dims, {}, values[:, taken], rows, np.asarray(taken >= 0))
            for parameter, taken in self.layout.items()
        ]

    def changes(self, point: Array) -> list[Change]:
        return [each.change(0, self.params) for each in self.varied(point[None])]


def unknowns_of(params: MizerParams, vary: Any) -> Unknowns:
    """The unknowns that `vary` asks for, or a refusal that names what is wrong with it."""
    if not isinstance(vary, Mapping) or not vary:
        raise MizerError('vary must map parameters to bounds, as in {"R_max": (1e6, 1e17)}.')
    each = []
    for name, value in vary.items():
        parameter = parameter_named(params, str(name), "vary")
        each += [x for part in _parts(params, parameter, value) for x in _unknowns(params, parameter, part)]
    if outside := [x for x in each if not (x.lower <= x.start <= x.upper and np.isfinite(x.start))]:
        described = (f"{x} is {x.start:.4g}, not within {x.lower:g} to {x.upper:g}" for x in outside)
        raise MizerError(
            f"vary: the bounds exclude the start: {listed(described, most=12)}. Widen the bounds, or "
            "give a start with Vary(lower, upper, start=...) (command line: NAME=LOWER:UPPER:START)."
        )
    unknowns = Unknowns(params, each)
    unknowns.layout  # noqa: B018, refuses an entry that is varied twice
    return unknowns


def narrowed(params: MizerParams, parameter: Parameter, labels: Sequence[Any], part: Vary) -> Vary:
    """`part`, for the entries with these labels along the first axes. A lone one may be a species."""
    dims = [dim for dim in parameter.dims if dim not in SIZES]
    if len(labels) > len(dims):
        raise MizerError(
            f'vary: "{parameter.name}" is over {quoted(parameter.dims) or "nothing"}, so '
            f"{quoted(labels)} names no entry of it."
        )
    if len(labels) == 1 and "species" in dims and labels[0] in params.species:
        dims = ["species"]
    return replace(part, along={**(part.along or {}), **dict(zip(dims, labels, strict=False))})


def _parts(params: MizerParams, parameter: Parameter, value: Any) -> list[Vary]:
    if isinstance(value, Vary):
        return [value]
    if isinstance(value, Mapping) and value:
        return [
            narrowed(params, parameter, key if isinstance(key, tuple) else [key], part)
            for key, bounds in value.items()
            for part in _parts(params, parameter, bounds)
        ]
    if isinstance(value, list | tuple) and value and all(isinstance(part, Vary) for part in value):
        return list(value)
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise MizerError(
            f'vary["{parameter.name}"] must be (lower, upper), a mapping from species to those, or a Vary; '
            f"not {value!r:.80}."
        )
    return [Vary(*value)]


def _unknowns(params: MizerParams, parameter: Parameter, part: Vary) -> Iterator[Unknown]:
    what = f'vary["{parameter.name}"]'
    bounds = numbers([part.lower, part.upper], what)
    if bounds.shape != (2,) or not bounds[0] < bounds[1]:
        raise MizerError(
            f"{what}: the bounds must be two numbers, the lower first, not {part.lower!r} and {part.upper!r}."
        )
    lower, upper = bounds.tolist()
    own, axes = parameter.values(params), all_axes(params)
    entries = np.flatnonzero(_chosen(params, parameter, part, own, what)).tolist()
    starts = own.ravel()[entries]
    if part.start is not None:
        starts = np.full(len(entries), number(part.start, f"{what}: start"))
    if flag(part.shared, f"{what}: shared"):
        label = ", ".join(map("+".join, _named(part).values())) or ("all" if own.ndim else "")
        with np.errstate(all="ignore"):
            mean = np.exp(np.log(starts).mean()) if lower > 0 else starts.mean()
        start = float(np.clip(mean, starts.min(), starts.max()))
        yield Unknown(parameter.name, label, tuple(entries), lower, upper, start)
        return
    for entry, start in zip(entries, starts.tolist(), strict=True):
        place = zip(parameter.dims, np.unravel_index(entry, own.shape) if own.ndim else (), strict=True)
        labels = (axes.labels(dim)[i] for dim, i in place)
        label = ", ".join(f"{x:.4g} g" if isinstance(x, float) else str(x) for x in labels)
        yield Unknown(parameter.name, label, (entry,), lower, upper, start)


def _chosen(params: MizerParams, parameter: Parameter, part: Vary, own: Array, what: str) -> Mask:
    """The entries that `part` names. Of a gear's parameter, only those of species that the gear takes."""
    chosen = np.ones(own.shape, dtype=bool)
    if parameter.home == "gear":
        chosen = ~np.isnan(own)
    elif parameter.name == "catchability":
        chosen = np.asarray(params.raw.selectivity.any(axis=2))
    for dim, names in _named(part).items():
        if dim not in parameter.dims:
            raise MizerError(f"{what} is over {quoted(parameter.dims) or 'nothing'}, and not over {dim}.")
        known, axis = list(map(str, all_axes(params).labels(dim))), parameter.dims.index(dim)
        for name in names:
            if name not in known:
                others = [*known, *params.species]
                raise MizerError(f'{what}: {dim} "{name}" is not in the model. {suggestion(name, others)}')
            if not chosen.take(known.index(name), axis).any():
                raise MizerError(f'{what}: the gear table has no such value for "{name}". See gear_params.')
        np.moveaxis(chosen, axis, 0)[~np.isin(known, names)] = False
    if not chosen.any():
        raise MizerError(f"{what}: this leaves nothing to vary. Name a species or gear that has a value.")
    return chosen
