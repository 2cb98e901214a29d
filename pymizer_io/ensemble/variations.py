"""What differs between members: arrays with dimensions of the user's own, and how each changes a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.model import Array
from pymizer_engine.reproduction import DENSITY_DEPENDENCE
from pymizer_io import parameters as build
from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError, quoted, suggestion
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.simulation.engine_model import species_column

NAMED_DIMS = ("species", "predator", "prey", "gear")
MODEL_DIMS = (*NAMED_DIMS, "w", "w_full", "time")

# Nothing is calculated from these, so they can change without the setter, which takes longer than a run.
_READ_DIRECTLY = {"erepro", *(name for _, columns in DENSITY_DEPENDENCE.values() for name in columns)}
_RESOURCE = ("kappa", "lambda", "r_pp", "w_pp_cutoff")
_GRID = ("w", "dw", "w_full", "dw_full")
_SLOTS = {
    name: slot.dims
    for name, slot in PARAMS_SLOTS.items()
    if slot.kind == "array" and slot.dtype is float and not slot.loose and name not in _GRID
}


@dataclass(frozen=True, eq=False)
class Varied:
    """An array as a table: `rows[member]` picks one of `values`, which are over `dims`."""

    name: str
    dims: tuple[str, ...]
    labels: dict[str, list[Any]]
    values: Array
    rows: Any

    @classmethod
    def of(cls, name: str, array: xr.DataArray, sizes: Mapping[str, int]) -> "Varied":
        own = tuple(str(dim) for dim in array.dims if dim in MODEL_DIMS)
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

    def places(self, params: MizerParams, dim: str) -> Any:
        """Where along one of the model's axes the values go."""
        known, given = axes_of(params).labels(dim), self.labels.get(dim, [])
        if dim in NAMED_DIMS and any(isinstance(label, str) for label in given):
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
    name, columns = varied.name, params.raw.species_params.select_dtypes("number").columns
    if name not in (*_SLOTS, *_RESOURCE, *columns):
        choices = [*columns, *_RESOURCE, *_SLOTS]
        raise MizerError(
            f'parameters: the model has no numeric parameter "{name}". {suggestion(name, choices)}'
        )
    if name in ("pred_kernel", "initial_effort") and name not in params.comments:
        instead = (
            "Pass effort=." if name == "initial_effort" else "Vary beta or sigma, or use set_pred_kernel()."
        )
        raise MizerError(f'parameters: "{name}" cannot be varied in this model. {instead}')
    dims = _SLOTS.get(name, () if name in _RESOURCE else ("species",))
    if wrong := [dim for dim in varied.dims if dim not in dims]:
        raise MizerError(
            f'parameters: "{name}" is over {quoted(dims) or "nothing"}, and not over {quoted(wrong)}.'
        )
    varied.over(0, params, dims, np.zeros(axes_of(params).shape(dims)))


def changed(params: MizerParams, parameters: Sequence[Varied], index: int) -> MizerParams:
    """One member's model: species parameters first, then the resource's, then whole arrays."""
    slots: dict[str, Any] = {}
    if columns := [each for each in parameters if each.name not in (*_SLOTS, *_RESOURCE)]:
        table = params.raw.species_params.copy()
        for each in columns:
            table[each.name] = each.over(index, params, ("species",), species_column(params, each.name))
        if all(each.name in _READ_DIRECTLY for each in columns):
            slots["species_params"] = table
        else:
            params = build.set_species_params(params, table)
    of_resource = [each for each in parameters if each.name in _RESOURCE]
    if resource := {each.name: float(each.values[each.rows[index]]) for each in of_resource}:
        params = build.set_resource_params(params, params.raw.resource_params | resource)
    for each in parameters:
        if each.name in _SLOTS:
            slots[each.name] = each.over(index, params, _SLOTS[each.name], getattr(params.raw, each.name))
    return params.replace(**slots) if slots else params
