"""Carrying what extensions declare through an edit. Each function returns a plain model unchanged."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.axes import Axes
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.extending.declaration import Quantity
from pymizer_io.simulation.extending.quantities import (
    SIZES,
    all_axes,
    declared,
    stored_at,
    values_of,
    with_values,
)
from pymizer_io.simulation.extending.recognising import declarations_of


def _hooks(params: MizerParams, name: str) -> list[Any]:
    return [hook for each in reversed(declarations_of(params).values()) if (hook := getattr(each, name))]


def edited(old: MizerParams, new: MizerParams) -> MizerParams:
    """`new`, with what extensions derive from the species table brought up to date."""
    for hook in _hooks(new, "edited"):
        new = hook(old, new)
    return new


def rebalanced(params: MizerParams) -> MizerParams:
    """The model with each extension's parameters set so that what `steady` held stays where it is."""
    for hook in _hooks(params, "rebalanced"):
        params = hook(params)
    return params


def held_dynamics(params: MizerParams) -> dict[str, str]:
    """The slot other_dynamics as `steady` runs it."""
    free = {
        k for each in declarations_of(params).values() for k, it in each.components.items() if not it.held
    }
    return {
        name: own if name in free else "constant_other" for name, own in params.raw.other_dynamics.items()
    }


def scaled(old: MizerParams, new: MizerParams, *, abundance: float = 1, rates: float = 1) -> MizerParams:
    """`new`, with the declared arrays of `old` in another unit of abundance or of time."""
    for extension, path, it in declared(old):
        if (factor := abundance**it.scales * rates**it.per_time) != 1 or path[0] == "initial_n_other":
            new = with_values(new, path, values_of(old, extension, path, it) * factor)
    for hook in _hooks(old, "scaled") if abundance != 1 else ():
        new = hook(new, abundance)
    return new


def reshaped(old: MizerParams, new: MizerParams, renamed: Mapping[str, str] | None = None) -> MizerParams:
    """`new`, with the declared arrays of `old` on its species, gears and sizes. `renamed` maps names."""
    before, after = all_axes(old), all_axes(new)
    for extension, path, it in declared(old):
        if path[0] == "species_params":  # the table has its rows already, which new species may leave empty
            values = values_of(new, extension, path, it)
            if isinstance(it.fill, float | int) and np.isnan(values).any():
                new = with_values(new, path, np.where(np.isnan(values), it.fill, values))
            continue
        values, form = values_of(old, extension, path, it), stored_at(old, path)
        form = form if isinstance(form, xr.DataArray) and form.shape == values.shape else None
        labels = {} if form is None else {dim: form[dim].to_numpy() for dim in form.coords}
        for axis, dim in enumerate(it.dims):
            if dim in ("species", "gear", *SIZES) and list(before.labels(dim)) != list(after.labels(dim)):
                taken = _origins(dim, before, after, renamed or {})
                values = _taken(extension, it, values, axis, taken, after.labels(dim))
                if form is not None and form.dims[axis] in labels:
                    texts = [f"{w:.3g}" for w in after.labels(dim)] if dim in SIZES else after.labels(dim)
                    labels[form.dims[axis]] = np.array(texts, dtype=object)
        value = values if form is None else xr.DataArray(values, labels, form.dims, attrs=form.attrs)
        new = with_values(new, path, value)
    for hook in _hooks(old, "reshaped"):
        new = hook(old, new)
    return new


def _origins(dim: str, before: Axes, after: Axes, renamed: Mapping[str, str]) -> Array:
    """The old position of each new entry. New sizes lie beyond the ends, and a new name has NaN."""
    old, new = before.labels(dim), after.labels(dim)
    if dim in SIZES:  # a model's grid keeps its spacing, and only gains or loses bins
        return np.round(np.log(new / old[0]) / np.log(old[1] / old[0]))
    places = {renamed.get(name, name): place for place, name in enumerate(old)}
    return np.array([places.get(name, np.nan) for name in new], dtype=float)


def _taken(extension: str, it: Quantity, values: Array, axis: int, origins: Array, labels: Any) -> Array:
    nearest = np.clip(np.nan_to_num(origins), 0, values.shape[axis] - 1).astype(int)
    result, unknown = (
        values.take(nearest, axis),
        np.isnan(origins) if it.fill == "edge" else nearest != origins,
    )
    if unknown.any() and it.fill is None:
        what = "the new sizes" if it.dims[axis] in SIZES else quoted(np.array(labels)[unknown])
        raise MizerError(f"{extension} has no {it.long_name} for {what}. Make this change before adding it.")
    np.moveaxis(result, axis, 0)[unknown] = it.fill if isinstance(it.fill, float | int) else 0.0
    return result
