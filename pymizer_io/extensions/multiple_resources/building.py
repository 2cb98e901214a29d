"""Giving a model several resources, and changing them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.model import Array
from pymizer_io.arguments import flag, numbers
from pymizer_io.errors import MizerError, notice, quoted, warn
from pymizer_io.extensions.multiple_resources import spectra
from pymizer_io.extensions.multiple_resources.declaring import RATE_FUNCTIONS, STEP, is_old
from pymizer_io.extensions.multiple_resources.spectra import BY_HAND, BY_SIZE, NAME
from pymizer_io.extensions.records import declared_by, recording
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.parameters import new_multispecies_params
from pymizer_io.parameters.arguments import public
from pymizer_io.simulation import registry
from pymizer_io.simulation.extending.quantities import all_axes, stored_at

_VERSION = "0.3.1.1"
_BY_SPECIES = ("species", "resource")


@public
def set_multiple_resources(
    params: MizerParams,
    resource_params: Any = None,
    resource_interaction: Any = None,
    resource_capacity: Any = None,
    resource_rate: Any = None,
    initial_resource: Any = None,
    *,
    reset: bool = False,
) -> MizerParams:
    """Return a model with several resources in place of its one, or with those changed.

    resource_params       A frame or path with a row for each "resource". Its other columns, and their
                          defaults: kappa 0.1, lambda 2.05, r_pp 4, n 2/3, w_min (where the grid starts),
                          w_max 10, dynamics "resource_semichemostat", colour and linetype.
    resource_interaction  Species by resource; 1 at first.
    resource_capacity     Resource by w_full, like `resource_rate`. Each follows from the table unless it is
                          given, and once given stays until `reset`.
    initial_resource      Resource by w_full; at first the capacity.

    Labelled arrays and frames are matched by name. A later table may add, drop or rename resources. The
    result has the layout of mizerMR 0.3. R: setMultipleResources.
    """
    raw, reset = require_params(params).raw, flag(reset, "reset")
    if is_new := "MR" not in raw.other_dynamics:
        if resource_params is None:
            raise MizerError(f'{NAME}: give resource_params, as in {{"resource": ["plankton", "benthos"]}}.')
    else:
        declared_by(NAME, params, "a model with no component MR")
    is_kept = resource_params is None and not reset
    if resource_params is None:
        table = spectra.table_of(params)
    else:
        table = spectra.completed(resource_params, raw.w_full[0])
        if unknown := [name for name in table["dynamics"] if not registry.is_available(name)]:
            raise registry.missing_error(dict.fromkeys(unknown))
    # With its table in place, the model has the axes against which the arrays are checked.
    old, model = (None, _emptied(params)) if is_new else (params, _upgraded(params))
    model, own = _with_component(model, {"resource_params": table}, 0.0), {}
    laws = spectra.power_laws(params, table)
    for array, given in (("rate", resource_rate), ("capacity", resource_capacity)):
        values, comment = laws[array], ""
        if given is not None:
            values, comment = _checked(model, given, BY_SIZE, f"resource_{array}"), BY_HAND
        elif old is not None and not reset:
            comment = spectra.comment_on(old, array)
            values = _carried(old, array, table, values) if is_kept else _followed(old, array, table, values)
        own[array] = spectra.labelled(model, values, table, comment)
    theta = (
        _carried(old, "interaction", table, np.ones((len(table), len(params.species)))).T
        if resource_interaction is None
        else _checked(model, resource_interaction, _BY_SPECIES, "resource_interaction")
    )
    labels = {"sp": np.array(params.species, dtype=object), "resource": own["rate"]["resource"].to_numpy()}
    own |= {"interaction": xr.DataArray(theta, labels, tuple(labels)), "resource_params": table}
    state = (
        _carried(old, "initial", table, own["capacity"].to_numpy())
        if initial_resource is None
        else _checked(model, initial_resource, BY_SIZE, "initial_resource")
    )
    model = _with_component(model, own, spectra.labelled(model, state, table))
    if resource_params is None:
        return model
    return model.replace(
        linecolour=raw.linecolour | {"MR": "grey"} | table["colour"].to_dict(),
        linetype=raw.linetype | {"MR": "solid"} | table["linetype"].to_dict(),
    )


def _with_component(params: MizerParams, own: Mapping[str, Any], state: Any) -> MizerParams:
    raw = params.raw
    return params.replace(
        other_dynamics=raw.other_dynamics | {"MR": raw.other_dynamics.get("MR", STEP)},
        other_params=raw.other_params | {"MR": {**raw.other_params.get("MR", {}), **own}},
        initial_n_other=raw.initial_n_other | {"MR": state},
    )


def _emptied(params: MizerParams) -> MizerParams:
    """The model with its ordinary resource gone, ready for the others."""
    raw = params.raw
    model = params.replace(
        initial_n_pp=np.zeros_like(raw.w_full),
        resource_dynamics="resource_constant",
        other_params=raw.other_params | {"MR": dict.fromkeys(["rate", "capacity", "interaction"])},
    )
    if own := [
        it
        for it in map(raw.rates_funcs.get, RATE_FUNCTIONS)
        if registry.find(it) and not registry.is_stock(it)
    ]:
        warn(
            f"{NAME}: the model's own {quoted(own)} will have to take account of the resources itself. "
            "mizer_mr_encounter() gives the encounter rate with them."
        )
    return recording(model, NAME, _VERSION)


def _upgraded(params: MizerParams) -> MizerParams:
    """The model in today's layout, which is the only one that today's R package runs."""
    raw = params.raw
    names = [
        rate
        for rate, name in RATE_FUNCTIONS.items()
        if raw.rates_funcs[rate] == name and not registry.find(name)
    ]
    if spectra.table_path(params) == spectra.TABLE and "ResourceMort" not in names:
        return params
    differs = raw.initial_n_pp.any() or raw.ext_encounter.any() or "pred_kernel" in params.comments
    if differs and "Encounter" in names and is_old(params):
        warn(
            f"{NAME}: the model now has the formulas of version 0.3, and its encounter rate changes. Its old "
            "one left out the ordinary resource, ext_encounter and a predation kernel given as an array."
        )
    stored = dict(raw.other_params)
    if stored_at(params, spectra.OLD_TABLE) is not None:
        stored["other"] = {key: it for key, it in stored["other"].items() if key != "MR"}
    rates = raw.rates_funcs | {rate: STOCK_RATES_FUNCS[rate] for rate in names}
    return recording(params.replace(other_params=stored, rates_funcs=rates), NAME, _VERSION)


def _checked(model: MizerParams, value: Any, dims: tuple[str, ...], what: str) -> Array:
    axes, what = all_axes(model), f"{NAME}: {what}"
    if isinstance(value, Mapping):  # by resource
        value = pd.DataFrame(dict(value)) if dims == _BY_SPECIES else pd.DataFrame(dict(value)).T
    if isinstance(value, xr.DataArray) and value.ndim == 2 and "resource" in value.dims:
        value = value.transpose(*(("resource", ...) if dims == BY_SIZE else (..., "resource"))).to_pandas()
    if isinstance(value, pd.DataFrame):
        names, wanted = value.axes[axis := dims.index("resource")], list(axes.labels("resource"))
        if not pd.api.types.is_numeric_dtype(names):
            if sorted(names) != sorted(wanted):
                raise MizerError(f"{what} is for {quoted(names)}, but the resources are {quoted(wanted)}.")
            value = value.reindex(wanted, axis=axis)
    elif numbers(value, what).ndim == 0:
        value = np.full(axes.shape(dims), value)
    values = axes.plain(value, dims, what)
    if (wrong := ~np.isfinite(values) | (values < 0)).any():
        place = axes.place(dims, np.argwhere(wrong)[0])
        raise MizerError(f"{what} is {values[wrong][0]:g} for {place}. It must be finite, and 0 or more.")
    return values


def _origins(old: MizerParams, table: pd.DataFrame) -> list[int | None]:
    """Each resource's row in the old model: by name, or else the place of one that is gone."""
    before, after = list(spectra.table_of(old)["resource"]), list(table["resource"])
    return [
        before.index(name)
        if name in before
        else r
        if len(before) == len(after) and before[r] not in after
        else None
        for r, name in enumerate(after)
    ]


def _carried(old: MizerParams | None, array: str, table: pd.DataFrame, fresh: Array) -> Array:
    """A row for each resource: the old model's if it had one, and else that of `fresh`."""
    if old is None:
        return fresh
    rows = spectra.array_of(old, array).T if array == "interaction" else spectra.array_of(old, array)
    return np.array([fresh[r] if was is None else rows[was] for r, was in enumerate(_origins(old, table))])


def _followed(old: MizerParams, array: str, table: pd.DataFrame, law: Array) -> Array:
    """The rate or capacity under a new table, which gives `law`."""
    comment, present = spectra.comment_on(old, array), _carried(old, array, table, law)
    earlier = spectra.power_laws(old, spectra.table_of(old))[array]
    before = np.array([law[r] if was is None else earlier[was] for r, was in enumerate(_origins(old, table))])
    if comment == spectra.BY_STEADY:
        return spectra.in_proportion(present, before, law)
    if comment and (before != law).any():
        warn(
            f"{NAME}: the resource_{array} was set by hand, so it has not followed the table. "
            "Pass reset=True to calculate it afresh."
        )
    if not comment and not np.allclose(before, present, rtol=1e-9, atol=0):
        notice(f"{NAME}: the resource_{array} was not what the old table gave, and now follows the new one.")
    return present if comment else law


@public
def new_mr_params(
    species_params: Any,
    interaction: Any = None,
    resource_params: Any = None,
    resource_interaction: Any = None,
    gear_params: Any = None,
    no_w: int = 100,
    min_w: float | None = None,
    max_w: float | None = None,
    second_order_w: Any = False,
    info_level: int = 3,
) -> MizerParams:
    """Return `new_multispecies_params` with `set_multiple_resources`. R: newMRParams.

    As in R, the default gamma and the first abundances suit mizer's default resource, with kappa 1e11, and
    without `gear_params` the model has no gears.
    """
    grid: dict[str, Any] = {"no_w": no_w, "max_w": max_w} | ({} if min_w is None else {"min_w": min_w})
    params = new_multispecies_params(
        species_params,
        interaction,
        gear_params=pd.DataFrame() if gear_params is None else gear_params,
        second_order_w=second_order_w,
        info_level=info_level,
        **grid,
    )
    return set_multiple_resources(params, resource_params, resource_interaction)
