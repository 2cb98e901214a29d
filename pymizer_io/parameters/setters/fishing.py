"""Selectivity, catchability and the initial effort."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.model import Array
from pymizer_io.arguments import numbers
from pymizer_io.errors import MissingFunctionError, MizerError, notice, quoted
from pymizer_io.model.edition import default_effort
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.arguments import public, require_within
from pymizer_io.parameters.completion import gears
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters import frozen
from pymizer_io.simulation.effort import effort_by_gear


class _ByGear(NamedTuple):
    gears: list[str]
    values: Array


def apply_fishing(
    draft: Draft,
    selectivity: Any = None,
    catchability: Any = None,
    reset: bool = False,
    initial_effort: Any = None,
) -> None:
    selectivity = frozen.after_reset(draft, "selectivity", "selectivity", selectivity, reset)
    catchability = frozen.after_reset(draft, "catchability", "catchability", catchability, reset)
    labels = _gear_labels(catchability) or _gear_labels(selectivity)
    selected = _settled(draft, "selectivity", selectivity, labels, gears.selectivity_from_table)
    caught = _settled(draft, "catchability", catchability, labels, gears.catchability_from_table)
    if selected.gears != caught.gears:
        raise MizerError(
            f"The selectivity is for the gears {quoted(selected.gears)}, but the catchability for "
            f"{quoted(caught.gears)}. To change the gears, give both arrays; or pass reset=True to "
            "set_fishing() to take both from the gear table."
        )
    effort = dict(zip(draft.gears, draft.initial_effort, strict=True))
    from_table = selectivity is None and catchability is None
    if initial_effort is not None and from_table and set(caught.gears) < set(draft.base.gears):
        initial_effort = _without_idle_gears(draft.base, initial_effort, caught.gears)
    draft.gears, draft.selectivity, draft.catchability = caught.gears, selected.values, caught.values
    draft.initial_effort = _carried_effort(effort, draft.gears, quiet=initial_effort is not None)
    if initial_effort is not None:
        draft.initial_effort = effort_by_gear(draft.model(), initial_effort)
        draft.comments["initial_effort"] = frozen.own_comment(initial_effort)


def _without_idle_gears(params: MizerParams, effort: Any, remaining: list[str]) -> Any:
    """An effort may still cover a gear that `remove_species` left idle, and that is now being dropped."""
    if isinstance(effort, Mapping):
        return {
            gear: value for gear, value in effort.items() if gear in remaining or gear not in params.gears
        }
    if numbers(effort, "effort").shape != (len(params.gears),):
        return effort
    return effort_by_gear(params, effort)[[params.gears.index(gear) for gear in remaining]]


def _gear_labels(value: Any) -> list[str]:
    index = value.index if isinstance(value, pd.DataFrame) else None
    if isinstance(value, xr.DataArray) and value.ndim:
        index = value.indexes.get("gear" if "gear" in value.dims else value.dims[0])
    return [] if index is None or pd.api.types.is_numeric_dtype(index) else list(map(str, index))


def _settled(
    draft: Draft, slot: str, value: Any, labels: list[str], calculate: Callable[[Draft], Array]
) -> _ByGear:
    """One of the two arrays: as given, as frozen, or from the gear table."""
    listed = gears.gear_names(draft.gear)
    if value is not None:
        by_hand = draft.is_frozen("selectivity") and draft.is_frozen("catchability")
        usual = draft.gears if by_hand else listed
        names = labels if labels and sorted(labels) != sorted(usual) else usual
        axes, dims = draft.axes_with(names), PARAMS_SLOTS[slot].dims
        array = axes.plain(value, dims, slot)
        require_within(array, axes, dims, slot)
        draft.comments[slot] = frozen.comment_for(draft, slot, value)
        return _ByGear(names, array)
    try:
        calculated = calculate(draft)
    except MissingFunctionError:
        if not draft.is_frozen(slot):
            raise
        calculated = np.empty(0)
    if draft.is_frozen(slot) and frozen.differs(calculated, getattr(draft, slot)):
        frozen.tell_kept(slot)
        return _ByGear(draft.gears, getattr(draft, slot))
    # As in R, an array that equals what the table gives is no longer frozen.
    draft.comments[slot] = None
    return _ByGear(listed, calculated)


def _carried_effort(before: dict[str, float], names: list[str], quiet: bool) -> Array:
    kept = [before[name] for name in names if name in before]
    # R takes the effort of a lone remaining gear for a single number, which it gives to every gear.
    for_new = kept[0] if len(kept) == 1 else default_effort()
    if len(names) > 1 and for_new != default_effort() and not quiet:
        new = [name for name in names if name not in before]
        notice(f"As in mizer, {quoted(new)} takes the effort of the only other gear, {for_new:g}.")
    effort = np.array([before.get(name, for_new) for name in names], dtype=float)
    return np.where(np.isnan(effort), default_effort(), effort)


@public
def set_fishing(
    params: MizerParams,
    selectivity: Any = None,
    catchability: Any = None,
    reset: bool = False,
    initial_effort: Any = None,
) -> MizerParams:
    """Return a model with these fishing arrays and effort, the rest from the gear table. R: setFishing.

    `selectivity` is over gear, species and size, and `catchability` over gear and species, in 1/year.
    Each is frozen until `reset`. Given together and labelled, they may name other gears than the table.
    """
    draft = Draft(params)
    apply_fishing(draft, selectivity, catchability, reset, initial_effort)
    if not reset and any(value is not None for value in (selectivity, catchability, initial_effort)):
        frozen.warn_of_side_effects(params, draft, ["selectivity", "catchability"])
    return draft.model()


@public
def calc_selectivity(params: MizerParams) -> xr.DataArray:
    """Return the selectivity that the gear table implies, by gear, species and size. R: calc_selectivity."""
    draft, slot = Draft(params), PARAMS_SLOTS["selectivity"]
    axes = draft.axes_with(gears.gear_names(draft.gear))
    return axes.label(gears.selectivity_from_table(draft), slot.dims, slot.name, slot.long_name, slot.units)


@public
def valid_effort_vector(effort: Any, params: MizerParams) -> xr.DataArray:
    """Return one effort for each gear, from a number, a list or a mapping. R: validEffortVector."""
    values = effort_by_gear(require_params(params), effort)
    return axes_of(params).label(values, ("gear",), "effort", "fishing effort", "1")
