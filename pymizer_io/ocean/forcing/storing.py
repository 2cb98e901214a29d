"""Putting forcing into a model's slots, with the labels and function names that R's therMizer looks for."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.forcing import Plankton
from pymizer_io.errors import MizerError, warn
from pymizer_io.extensions.thermizer import reading as thermizer
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.ocean.basis import Basis
from pymizer_io.ocean.forcing.spans import Layout
from pymizer_io.ocean.forcing.spectrum import below_cutoff
from pymizer_io.simulation import registry
from pymizer_io.simulation.extending.recognising import declarations_of
from pymizer_io.simulation.rates.chosen_functions import choices_of

_EFFECTS = {"aerobic_effect": ("Encounter", "PredRate"), "metabolism_effect": ("EReproAndGrowth",)}


def _labels_as_in_r(numbers: np.ndarray) -> list[str]:
    return [f"{value:.15g}" for value in numbers]


def _labelled(values: np.ndarray, **axes: Sequence[str]) -> xr.DataArray:
    return xr.DataArray(values, [(dim, np.array(labels, object)) for dim, labels in axes.items()])


def with_other(params: MizerParams, items: Mapping[str, Any], **slots: Any) -> MizerParams:
    other = {**thermizer.stored(params), **items}
    return params.replace(other_params=params.raw.other_params | {"other": other}, **slots)


def realms_of(params: MizerParams) -> tuple[str, ...]:
    migration = xr.DataArray(thermizer.stored(params)["vertical_migration"])
    return tuple(map(str, migration[migration.dims[0]].values))


def with_temperature(
    params: MizerParams,
    temperature: np.ndarray,
    layout: Layout,
    realms: Sequence[str],
    migration: np.ndarray,
    exposure: np.ndarray,
) -> MizerParams:
    sizes = _labels_as_in_r(params.raw.w)
    arrays = {
        "ocean_temp": _labelled(temperature, time=_labels_as_in_r(layout.labels), realm=realms),
        "vertical_migration": _labelled(migration, realm=realms, sp=params.species, w=sizes),
        "exposure": _labelled(exposure, realm=realms, sp=params.species),
    }
    return with_other(params, arrays)


def without_temperature(params: MizerParams, layout: Layout) -> MizerParams:
    """therMizer finds the plankton's times among the temperature's labels, so those are still needed."""
    unknown = np.full((len(layout.labels), 1), np.nan)
    return with_other(
        params, {"ocean_temp": _labelled(unknown, time=_labels_as_in_r(layout.labels), realm=["sea"])}
    )


def _gives_way(params: MizerParams, rate: str) -> bool:
    """Whether the rate's function is that of an extension which can do its work around another's."""
    owner = choices_of(params).native.get((rate, params.raw.rates_funcs[rate]))
    return owner is not None and rate in declarations_of(params)[owner[0]].over_named


def with_effects(
    params: MizerParams, aerobic: bool | None, metabolism: bool | None, keep: bool
) -> MizerParams:
    """Switch temperature's effects on or off. None means on, or as it is if we are to `keep` them."""
    in_use, functions, switches = choices_of(params).rates, dict(params.raw.rates_funcs), {}
    by_class = thermizer.dispatches_by_class(params)
    for (effect, rates), wanted in zip(_EFFECTS.items(), (aerobic, metabolism), strict=True):
        is_on = in_use[rates[0]] == thermizer.RATE_FUNCTIONS[rates[0]]
        switches[effect] = (is_on or not keep) if wanted is None else bool(wanted)
        for rate in rates:
            ours, stock = thermizer.RATE_FUNCTIONS[rate], STOCK_RATES_FUNCS[rate]
            if in_use[rate] in (ours, stock) or (switches[effect] and _gives_way(params, rate)):
                functions[rate] = ours if switches[effect] and not by_class else stock
            elif switches[effect]:
                raise MizerError(
                    f'The model computes {rate} with its own "{in_use[rate]}", which temperature would '
                    f"replace. Pass {effect}=False, or first set that rate back to {stock}."
                )
    return with_other(params, {thermizer.NAME: switches} if by_class else {}, rates_funcs=functions)


def with_plankton(params: MizerParams, spectra: np.ndarray, layout: Layout, restart: bool) -> MizerParams:
    """With `restart`, the resource starts from the first record: each step reads the one before it."""
    raw = params.raw
    if raw.resource_dynamics != thermizer.PLANKTON and not registry.is_stock(raw.resource_dynamics):
        warn(f'The plankton replaces the model\'s own resource dynamics, "{raw.resource_dynamics}".')
    array = _labelled(spectra, time=_labels_as_in_r(layout.labels), w=_labels_as_in_r(raw.w_full))
    first = Plankton(spectra, raw.dw_full, below_cutoff(params)).density(0)
    return with_other(
        params,
        {"n_pp_array": array},
        resource_dynamics=thermizer.PLANKTON,
        initial_n_pp=first if restart else raw.initial_n_pp,
    )


def with_times(params: MizerParams, layout: Layout, basis: Basis) -> MizerParams:
    clock = layout.clock
    times = {"t_idx": -float(layout.labels[0]), "time_edges": clock.edges, "beyond": clock.beyond}
    return with_other(params, times | {thermizer.BASIS: basis.as_stored()})
