"""The declared arrays of a model: reading, describing and changing them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.model import Array
from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError
from pymizer_io.model.axes import Axes
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.declaration import Component, Parameter, Quantity
from pymizer_io.simulation.extending.recognising import declarations_of

Path = tuple[str, ...]
SIZES = ("w", "w_full")


@dataclass(frozen=True, eq=False)
class WithOwnAxes(Axes):
    own: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    def labels(self, dim: str) -> Any:
        return np.array(self.own[dim], dtype=object) if dim in self.own else super().labels(dim)

    def place(self, dims: Sequence[str], index: Sequence[int]) -> str:
        return ", ".join(
            f'{dim} "{self.own[dim][i]}"' if dim in self.own else Axes.place(self, [dim], [i])
            for dim, i in zip(dims, index, strict=True)
        )


def all_axes(params: MizerParams) -> Axes:
    """The model's axes, with those of its extensions."""
    own = {dim: labels for each in declarations_of(params).values() for dim, labels in each.axes.items()}
    return WithOwnAxes(**vars(axes_of(params)), own=own) if own else axes_of(params)


def declared(params: MizerParams) -> Iterator[tuple[str, Path, Quantity]]:
    """Each declared array with its extension, and the slot and keys under which the model keeps it."""
    for extension, each in declarations_of(params).items():
        yield from ((extension, ("initial_n_other", name), it) for name, it in each.components.items())
        yield from ((extension, it.where, it) for it in each.parameters.values())


def stored_at(params: MizerParams, path: Path) -> Any:
    """What the model holds there, or None."""
    value = getattr(params.raw, path[0])
    for key in path[1:]:
        value = value.get(key) if isinstance(value, Mapping | pd.DataFrame) else None
    return value


def values_of(params: MizerParams, extension: str, path: Path, quantity: Quantity) -> Array:
    """A declared array as plain numbers. As in R, entries go by position."""
    what = (
        f"{extension}: {path[0]}" + "".join(f'["{key}"]' for key in path[1:]) + f", the {quantity.long_name},"
    )
    if (value := stored_at(params, path)) is None:
        raise MizerError(f"{what} is absent. Add it to the model.")
    array = species_column(params, path[1]) if path[0] == "species_params" else numbers(value, what)
    shape = all_axes(params).shape(quantity.dims)
    if array.squeeze().shape != tuple(length for length in shape if length != 1):
        raise MizerError(
            f"{what} has shape {array.shape}, but this model needs {shape}"
            f"{', over ' * bool(shape)}{' by '.join(quantity.dims)}. Set it again."
        )
    return array.reshape(shape)


def with_values(params: MizerParams, path: Path, values: Any) -> MizerParams:
    """The model with these numbers at `path`, under the labels that were there if they still fit."""

    def put(holder: Any, keys: Path) -> Any:
        if keys:
            inner = put(holder.get(keys[0]), keys[1:])
            is_table = isinstance(holder, pd.DataFrame)
            return holder.assign(**{keys[0]: inner}) if is_table else {**holder, keys[0]: inner}
        if isinstance(holder, xr.DataArray) and not isinstance(values, xr.DataArray):
            return holder.copy(data=np.reshape(values, holder.shape))
        return values if np.ndim(values) else float(values)

    slots = [path[0]]
    if path[0] == "species_params" and path[1] in params.raw.given_species_params:
        slots.append("given_species_params")  # mizer rebuilds the one table from the other
    return params.replace(**{slot: put(getattr(params.raw, slot), path[1:]) for slot in slots})


class Variable(NamedTuple):
    """A parameter that ensembles and fits can vary. `all_axes` has the labels of `dims`."""

    dims: tuple[str, ...]
    values: Callable[[MizerParams], Array]
    with_values: Callable[[MizerParams, Array], MizerParams]


def variables_of(params: MizerParams) -> dict[str, Variable]:
    return {
        name: Variable(
            it.dims, partial(values_of, extension=extension, path=it.where, quantity=it), partial(_set, it)
        )
        for extension, each in declarations_of(params).items()
        for name, it in each.parameters.items()
    }


def _set(parameter: Parameter, params: MizerParams, values: Array) -> MizerParams:
    return (
        parameter.setter(params, values) if parameter.setter else with_values(params, parameter.where, values)
    )


class Part(NamedTuple):
    """A component, or one array within a component whose state is a list."""

    keys: tuple[Any, ...]  # from n_other down
    about: Component
    labels: dict[str, Any]  # of each axis that the model itself lacks
    shape: tuple[int, ...]

    def of(self, n_other: Any) -> Array:
        for key in self.keys:
            n_other = n_other[key]
        return np.asarray(n_other, dtype=float)


def parts_of(params: MizerParams) -> dict[str, Part]:
    """Every component that is numbers, by name: as declared, or else as far as its initial state tells."""
    described = {
        name: it for each in declarations_of(params).values() for name, it in each.components.items()
    }
    parts, axes = {}, all_axes(params)
    own = getattr(axes, "own", {})
    for name in params.raw.other_dynamics:
        if about := described.get(name):
            parts[name] = Part(
                (name,), about, {dim: own[dim] for dim in about.dims if dim in own}, axes.shape(about.dims)
            )
        else:
            parts |= _inferred(axes_of(params), (name,), params.raw.initial_n_other.get(name))
    return parts


def _inferred(axes: Axes, keys: tuple[Any, ...], state: Any) -> dict[str, Part]:
    if isinstance(state, Mapping | list):
        items = state.items() if isinstance(state, Mapping) else enumerate(state)
        return {name: part for key, it in items for name, part in _inferred(axes, (*keys, key), it).items()}
    if isinstance(state, pd.DataFrame) or np.asarray(state).dtype.kind not in "fiub":
        return {}
    name, dims, labels = "_".join(map(str, keys)), [], {}
    for axis, length in enumerate(np.shape(state)):
        own = str(state.dims[axis]) if isinstance(state, xr.DataArray) else f"dim_{axis}"
        given = state[own].to_numpy() if own in getattr(state, "coords", ()) else None
        fitting = [dim for dim in ("species", *SIZES) if axes.shape([dim]) == (length,) and dim not in dims]
        # A few unnamed numbers are not taken for the species just because there are as many.
        by_species = tuple(given) == axes.species if given is not None else axis < np.ndim(state) - 1
        dims.append(next((dim for dim in fitting if dim != "species" or by_species), f"{name}_{own}"))
        if dims[-1] not in fitting:
            labels[dims[-1]] = np.arange(length) if given is None else given
    return {name: Part(keys, Component(f"component {name}", tuple(dims), ""), labels, np.shape(state))}


def spectra_of(params: MizerParams, n_other: Mapping[str, Any]) -> dict[str, tuple[str, Array]]:
    """The size axis and number density of each component that is a spectrum, or of each of its rows."""
    spectra: dict[str, tuple[str, Array]] = {}
    for name, part in parts_of(params).items():
        if part.about.kind == "density":
            *rows, size = part.about.dims
            names = all_axes(params).labels(rows[0]) if rows else [name]
            names = [f"{name} {each}" for each in names] if rows == ["species"] else names
            values = part.of(n_other).reshape(len(names), -1)
            spectra |= {str(label): (size, row) for label, row in zip(names, values, strict=True)}
    return spectra


def biomasses_of(params: MizerParams, n_other: Mapping[str, Any]) -> dict[str, float]:
    """The grams in each component that is declared as biomass or as a spectrum."""
    raw, parts = params.raw, parts_of(params)
    mass = {"w": raw.w * raw.dw, "w_full": raw.w_full * raw.dw_full}
    whole = {name: float(it.of(n_other).sum()) for name, it in parts.items() if it.about.kind == "biomass"}
    return whole | {
        name: float(row @ mass[size]) for name, (size, row) in spectra_of(params, n_other).items()
    }
