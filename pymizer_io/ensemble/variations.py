"""The parameters that ensembles and fits can vary, and the model that follows from new values of them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from pymizer_engine.model import Array
from pymizer_engine.reproduction import DENSITY_DEPENDENCE
from pymizer_io import parameters as build
from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError, quoted, suggestion
from pymizer_io.model.internals import axes_of, cache_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.setters.single_values import with_species_values
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.quantities import SIZES, all_axes, variables_of
from pymizer_io.summaries import get_reproduction_level
from pymizer_io.tables import columns

NAMED_DIMS = ("species", "predator", "prey", "gear")
_MODEL_DIMS = (*NAMED_DIMS, "w", "w_full", "time")
Mask = NDArray[np.bool_]

# Nothing is calculated from these, so they can change without the setter, which takes longer than a run.
_READ_DIRECTLY = {"erepro", *(name for _, names in DENSITY_DEPENDENCE.values() for name in names)}
_RESOURCE = ("kappa", "lambda", "r_pp", "w_pp_cutoff", "n")
_GRID = ("w", "dw", "w_full", "dw_full")
_NOT_NUMBERS = {*columns.TEXT, *columns.FLAGS, *columns.LISTS}
_SLOTS = {
    name: slot.dims
    for name, slot in PARAMS_SLOTS.items()
    if slot.kind == "array" and slot.dtype is float and not slot.loose and name not in _GRID
}


@dataclass(frozen=True)
class Parameter:
    """Something that can be varied. `home` is a key of `_HOMES`, and `path` says where in there it lies."""

    name: str
    home: str
    dims: tuple[str, ...]
    path: tuple[str, ...]

    def values(self, params: MizerParams) -> Array:
        """The model's own values over `dims`, with NaN where it has none."""
        return np.array(_HOMES[self.home].read(params, self.path), dtype=float)


class Change(NamedTuple):
    """New values for the entries `where` of a parameter. Both arrays are over its `dims`."""

    parameter: Parameter
    where: Mask
    values: Array

    def onto(self, params: MizerParams) -> Array:
        return np.where(self.where, self.values, self.parameter.values(params))


def model_dims(params: MizerParams) -> set[str]:
    """The dimensions that are the model's own, and so not along which members differ."""
    return {*_MODEL_DIMS, *(dim for each in variables_of(params).values() for dim in each.dims)}


def parameter_named(params: MizerParams, name: str, what: str = "parameters") -> Parameter:
    """The parameter of this name, or a refusal that names the argument `what`."""
    if "parameters" not in cache_of(params):
        cache_of(params)["parameters"] = {each.name: each for each in _parameters_of(params)}
    known = cache_of(params)["parameters"]
    if name not in known:
        raise MizerError(f'{what}: the model has no numeric parameter "{name}". {suggestion(name, known)}')
    if name == "initial_effort" or (name == "pred_kernel" and name not in params.comments):
        instead = (
            "Vary beta or sigma, or use set_pred_kernel()." if name == "pred_kernel" else "Pass effort=."
        )
        raise MizerError(f'{what}: "{name}" cannot be varied in this model. {instead}')
    return known[name]


def _parameters_of(params: MizerParams) -> Iterator[Parameter]:
    """Where two have the same name, the later one has it: a species table may hold old gear columns."""
    raw = params.raw
    of_species = [*raw.species_params.select_dtypes("number"), *columns.SPECIES]
    of_gears = [*(name for name in raw.gear_params.select_dtypes("number") if name not in of_species)]
    for group, values in raw.other_params.items():
        inside = values.items() if isinstance(values, Mapping) else [(None, values)]
        for key in (key for key, value in inside if isinstance(value, Real) and not isinstance(value, bool)):
            path = (group,) if key is None else (group, key)
            yield Parameter(path[-1] if group == "other" else "_".join(path), "other", (), path)
    for key in dict.fromkeys(
        [*_RESOURCE, *(k for k, v in raw.resource_params.items() if isinstance(v, Real))]
    ):
        yield Parameter(f"resource_{key}" if key in of_species else key, "resource", (), (key,))
    yield from (Parameter(x, "species", ("species",), (x,)) for x in of_species if x not in _NOT_NUMBERS)
    for name in (name for name in (*of_gears, *columns.GEAR) if name not in _NOT_NUMBERS):
        yield Parameter(name, "gear", ("gear", "species"), (name,))
    yield from (Parameter(name, "array", dims, (name,)) for name, dims in _SLOTS.items())
    yield Parameter("reproduction_level", "level", ("species",), ())
    yield from (Parameter(name, "extension", it.dims, (name,)) for name, it in variables_of(params).items())


def with_changes(params: MizerParams, changes: Sequence[Change]) -> MizerParams:
    """The changed model, to be run. The changes are made in the order of `_HOMES`."""
    by_home = defaultdict(list)
    for change in changes:
        by_home[change.parameter.home].append(change)
    for name, home in _HOMES.items():
        params = home.write(params, by_home[name]) if name in by_home else params
    return params


def with_lasting_changes(params: MizerParams, changes: Sequence[Change]) -> MizerParams:
    """The same model, to be kept: its tables record the changes, which so outlast a recalculation."""
    params = with_changes(params, changes)
    for change in changes:
        name, home = change.parameter.name, change.parameter.home
        if name in _READ_DIRECTLY:
            params = _as_given(params, change._replace(values=change.parameter.values(params)))
        elif name == "catchability" and name not in params.comments:
            params = params.replace(gear_params=_gear_table(params, [change]))
        elif home == "array" and name != "interaction" and not name.startswith("initial_"):
            params = params.replace(comments={name: params.comments.get(name, "fitted")})
    return params


def _as_given(params: MizerParams, change: Change) -> MizerParams:
    given, name = params.raw.given_species_params, change.parameter.name
    before = given[name].to_numpy(dtype=float, na_value=np.nan) if name in given else np.nan
    values = np.where(change.where, change.values, before)
    return params.replace(given_species_params=given.assign(**{name: values}))


def _write_species(params: MizerParams, changes: list[Change]) -> MizerParams:
    if all(each.parameter.name in _READ_DIRECTLY for each in changes):
        table = params.raw.species_params.copy(deep=False)  # the model takes a copy of its own
        for each in changes:
            table[each.parameter.name] = each.onto(params)
        return params.replace(species_params=table)
    species = np.array(params.species)
    values = {x.parameter.name: dict(zip(species[x.where], x.values[x.where], strict=True)) for x in changes}
    return with_species_values(params, None, values, trials=False)  # `inert` tries the runs themselves


def _gear_rows(params: MizerParams) -> tuple[list[int], list[int]]:
    """The gear and the species of each row of the gear table."""
    table, axes = params.raw.gear_params, axes_of(params)
    gears, species = ([str(name) for name in table.get(dim, ())] for dim in ("gear", "species"))
    if not (set(gears) <= set(axes.gears) and set(species) <= set(axes.species)):
        raise MizerError(
            "The model's gear table is for other gears or species than its fishing arrays. Vary the arrays "
            '"selectivity" and "catchability", or use set_gear_params() first.'
        )
    return list(map(axes.gears.index, gears)), list(map(axes.species.index, species))


def _read_gears(params: MizerParams, path: tuple[str, ...]) -> Array:
    values, table = np.full(params.raw.catchability.shape, np.nan), params.raw.gear_params
    if path[0] in table:
        values[_gear_rows(params)] = numbers(table[path[0]], path[0])
    return values


def _gear_table(params: MizerParams, changes: list[Change]) -> pd.DataFrame:
    rows = _gear_rows(params)
    return params.raw.gear_params.assign(**{each.parameter.name: each.onto(params)[rows] for each in changes})


def _write_resource(params: MizerParams, changes: list[Change]) -> MizerParams:
    new = {each.parameter.path[0]: float(each.values) for each in changes}
    return build.set_resource_params(params, params.raw.resource_params | new)


def _read_other(params: MizerParams, path: tuple[str, ...]) -> float:
    group = params.raw.other_params[path[0]]
    return group[path[1]] if path[1:] else group


def _write_other(params: MizerParams, changes: list[Change]) -> MizerParams:
    other = dict(params.raw.other_params)
    for each in changes:
        (group, *key), value = each.parameter.path, float(each.values)
        other[group] = {**other[group], key[0]: value} if key else value
    return params.replace(other_params=other)


def _write_declared(params: MizerParams, changes: list[Change]) -> MizerParams:
    for each in changes:
        params = variables_of(params)[each.parameter.name].with_values(params, each.onto(params))
    return params


def _write_arrays(params: MizerParams, changes: list[Change]) -> MizerParams:
    slots: dict[str, Any] = {each.parameter.name: each.onto(params) for each in changes}
    return params.replace(**slots)


def _write_level(params: MizerParams, changes: list[Change]) -> MizerParams:
    [(_, where, values)] = changes
    return build.set_beverton_holt(params, reproduction_level=np.where(where, values, np.nan))


class _Home(NamedTuple):
    read: Callable[[MizerParams, tuple[str, ...]], Any]
    write: Callable[[MizerParams, list[Change]], MizerParams]


# The reproduction level comes last, since it depends on all the rest.
_HOMES = {
    "species": _Home(lambda params, path: species_column(params, path[0], np.nan), _write_species),
    "gear": _Home(_read_gears, lambda params, new: build.set_gear_params(params, _gear_table(params, new))),
    "resource": _Home(lambda params, path: params.raw.resource_params.get(path[0]), _write_resource),
    "other": _Home(_read_other, _write_other),
    "extension": _Home(lambda params, path: variables_of(params)[path[0]].values(params), _write_declared),
    "array": _Home(lambda params, path: getattr(params.raw, path[0]), _write_arrays),
    "level": _Home(lambda params, path: get_reproduction_level(params), _write_level),
}


@dataclass(frozen=True, eq=False)
class Varied:
    """An array as a table: `rows[member]` picks one of `values`, which are over `dims`."""

    name: str
    dims: tuple[str, ...]
    labels: dict[str, list[Any]]
    values: Array
    rows: Any
    where: Mask | None = None  # the entries that count, if not all; `values` are then over the model's axes

    @classmethod
    def of(cls, name: str, array: xr.DataArray, sizes: Mapping[str, int]) -> "Varied":
        own = tuple(str(dim) for dim in array.dims if dim not in sizes)
        values = numbers(array.transpose(*(dim for dim in sizes if dim in array.dims), *own).to_numpy(), name)
        spanned = [size if dim in array.dims else 1 for dim, size in sizes.items()]
        rows = np.broadcast_to(np.arange(np.prod(spanned)).reshape(spanned), tuple(sizes.values())).ravel()
        labels = {dim: array.indexes[dim].tolist() for dim in own if dim in array.indexes}
        shape = (int(np.prod(spanned)), *(array.sizes[dim] for dim in own))
        return cls(name, own, labels, values.reshape(shape), rows)

    def part(self, start: int, stop: int) -> "Varied":
        used, rows = np.unique(self.rows[start:stop], return_inverse=True)
        return replace(self, values=self.values[used], rows=rows)

    def over(self, index: int, params: MizerParams, dims: Sequence[str], base: Array) -> Array:
        """One member's values over `dims`. Species and gears that they do not name keep those of `base`."""
        places = [self.places(params, dim) for dim in dims]
        values = self.values[self.rows[index]].transpose([self.dims.index(d) for d in dims if d in self.dims])
        result = np.array(base, dtype=float)
        result[np.ix_(*places)] = values[tuple(slice(None) if dim in self.dims else None for dim in dims)]
        return result

    def change(self, index: int, params: MizerParams) -> Change:
        """What one member changes in the model."""
        parameter, where = parameter_named(params, self.name), self.where
        if where is not None:
            return Change(parameter, where, self.values[self.rows[index]])
        where = np.zeros(all_axes(params).shape(parameter.dims), dtype=bool)
        where[np.ix_(*(self.places(params, dim) for dim in parameter.dims))] = True
        return Change(parameter, where, self.over(index, params, parameter.dims, np.zeros(where.shape)))

    def places(self, params: MizerParams, dim: str) -> Any:
        """Where along one of the model's axes the values go."""
        known, given = list(all_axes(params).labels(dim)), self.labels.get(dim, [])
        if dim not in SIZES and any(isinstance(label, str) for label in given):
            for label in given:
                if label not in known:
                    raise MizerError(
                        f'{self.name}: {dim} "{label}" is not in the model. {suggestion(label, known)}'
                    )
            if len(set(given)) < len(given):
                raise MizerError(f"{self.name}: a {dim} is named twice. Give each one once.")
            return [known.index(label) for label in given]
        if dim in self.dims and (length := self.values.shape[1 + self.dims.index(dim)]) != len(known):
            raise MizerError(f"{self.name} has {length} values along {dim}, but the model has {len(known)}.")
        return np.arange(len(known))


def parameter_arrays(parameters: Any) -> dict[str, xr.DataArray]:
    """The `parameters` argument as labelled arrays."""
    if parameters is None:
        return {}
    if not isinstance(parameters, Mapping):
        raise MizerError(f"parameters must map names to arrays, not be a {type(parameters).__name__}.")
    arrays = {}
    for name, value in parameters.items():
        if isinstance(value, pd.DataFrame):
            value = xr.DataArray(value.rename_axis(index=value.index.name or "member", columns="species"))
        if not isinstance(value, xr.DataArray):
            raise MizerError(
                f'parameters["{name}"] must be a DataArray, which names the dimension along which members '
                'differ, as in xr.DataArray([0.5, 1.0], dims="member"); or a frame of members by species.'
            )
        arrays[str(name)] = value
    return arrays


def check_parameter(varied: Varied, params: MizerParams) -> None:
    """Refuse a parameter that the model lacks, or one over axes that it does not have."""
    dims = parameter_named(params, varied.name).dims
    if wrong := [dim for dim in varied.dims if dim not in dims]:
        raise MizerError(
            f'parameters: "{varied.name}" is over {quoted(dims) or "nothing"}, and not over {quoted(wrong)}.'
        )
    varied.change(0, params)
