"""Telling the user of a change to a species or gear table that the model's results cannot feel."""

import numpy as np

from pymizer_engine.reproduction import DENSITY_DEPENDENCE
from pymizer_io.errors import is_heard, notice, quoted, warn
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.completion import species
from pymizer_io.parameters.completion.sheet import Mask, Sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.selectivities import selectivity_formulas
from pymizer_io.parameters.setters import frozen
from pymizer_io.parameters.setters.unrecorded import Cells, tried
from pymizer_io.simulation import registry
from pymizer_io.tables import columns

_OVERRULED_BY = {"f0": ["gamma"], "fc": ["ks"], "age_mat": ["h"], "k_vb": ["h", "age_mat"]}
_OVERRULED_BY["t0"] = _OVERRULED_BY["k_vb"]
_OF_RECRUITMENT = {name for _, names in DENSITY_DEPENDENCE.values() for name in names}
_OF_SUMMARIES = {"a", "b", "w_inf"}
_READ_AS_THEY_ARE = {"alpha", "interaction_resource", "linecolour", "linetype", *species.UNCALCULATED}
_READ_AS_THEY_ARE |= {length for _, length in species.WEIGHT_AND_LENGTH}  # each is judged by its weight
_SPECIES_ARRAYS = [
    slot for slot in PARAMS_SLOTS.values() if "species" in slot.dims and not (slot.loose or slot.optional)
]


def of_species(draft: Draft, old: Sheet, changed: Cells, rebuilt: bool, trials: bool = True) -> None:
    """Name each column, now different from `old` in these cells, that cannot act on the finished draft."""
    if not is_heard():
        return
    changed = {
        name: rows for name, where in changed.items() if (rows := where & ~draft.sp.missing(name)).any()
    }
    told = _told_why(draft, changed)
    if not trials:
        return
    twins = {weight: length for weight, length in species.WEIGHT_AND_LENGTH if {weight, length} <= {*changed}}
    for name in (name for name in changed if name in {*columns.SPECIES} - _READ_AS_THEY_ARE - told):
        if (idle := changed[name] & (~_acts(draft, old, name) if rebuilt else True)).any():
            names = quoted([name, twins[name]] if name in twins else [name])
            start = f"The change to {names} for {quoted(draft.sp.names(idle), most=3)} changes no rate"
            if name in _OF_SUMMARIES:
                notice(f"{start}; only summaries and plots use it there.")
            else:
                warn(f"{start}: the other parameters leave it unused, or it stays within one size bin.")


def _told_why(draft: Draft, changed: Cells) -> set[str]:
    """Warn where the reason is known, and return those columns."""
    told = set()
    for name, slot in PARAMS_SLOTS.items():
        if "species" in slot.dims:
            told |= frozen.warn_of_no_effect(draft, name, {*changed} & {*slot.sources.split()})
    for name in (name for name in _OVERRULED_BY if name in changed):
        for rival in _OVERRULED_BY[name]:
            if name not in told and (lost := changed[name] & ~draft.given.missing(rival)).any():
                told.add(name)
                warn(
                    f'The change to "{name}" does not reach {rival} for {quoted(draft.sp.names(lost), 3)}, '
                    f"where that is given. To let it follow, also set {rival}=None with edit_species()."
                )
    of_gears = {*changed} & {*columns.GEAR}
    if "yield_observed" in changed:  # the species' total counts wherever its gears have none
        overruled = draft.gear.names(~draft.gear.missing("yield_observed")) if draft.gear.rows else []
        if not {*overruled} & {*draft.sp.names(changed["yield_observed"])}:
            of_gears.remove("yield_observed")
    if of_gears:
        warn(f"{quoted(sorted(of_gears))} in the species table does not change the gears. Use edit_gear().")
    if (rdd := draft.rates_funcs["RDD"]) in DENSITY_DEPENDENCE:
        idle = _OF_RECRUITMENT - {*DENSITY_DEPENDENCE[rdd][1]} | (
            {"erepro"} if rdd == "constantRDD" else set()
        )
        if idle := idle & {*changed}:
            warn(
                f'{quoted(sorted(idle))} has no effect while recruitment is "{rdd}". See set_reproduction().'
            )
    return told | of_gears


def _acts(draft: Draft, old: Sheet, name: str) -> Mask:
    """For which species the arrays would be different had this column kept its values."""
    without = draft.copy()
    for sheet in (without.sp, without.given):
        sheet[name] = old.values(name)
    acts = np.full(old.rows, not tried(without))
    for slot in _SPECIES_ARRAYS:
        ours, theirs = getattr(draft, slot.name), getattr(without, slot.name)
        if not acts.all():
            acts |= (
                np.moveaxis(ours != theirs, slot.dims.index("species"), 0).reshape(old.rows, -1).any(axis=1)
            )
    return acts


def of_gears(draft: Draft) -> None:
    """Name each changed column of the gear table that leaves its row of the fishing arrays as it was."""
    old, gear = Draft(draft.base), draft.gear
    pairs = list(zip(gear.texts("gear"), gear.texts("species"), strict=True))
    before = list(zip(old.gear.texts("gear"), old.gear.texts("species"), strict=True))
    formulas, idle = selectivity_formulas(), dict[str, list[str]]()
    for row, pair in enumerate(pairs):
        if not is_heard() or pair not in before or pair[0] not in {*old.gears} & {*draft.gears}:
            continue
        values, earlier = gear.row(row), old.gear.row(before.index(pair))
        known = registry.find(values["sel_func"])
        used = {"sel_func", *(formulas.of(values["sel_func"], gear, row).columns if known else ())}
        places = [(each.gears.index(pair[0]), draft.base.species.index(pair[1])) for each in (draft, old)]
        for name in ({*columns.GEAR} | used) & {*values} - {"yield_observed"}:
            if gear.missing(name)[row] or np.array_equal(values[name], earlier.get(name, ())):
                continue
            slot = "catchability" if name == "catchability" else "selectivity"
            same = np.array_equal(getattr(draft, slot)[places[0]], getattr(old, slot)[places[1]])
            if same or name not in {*used, "catchability"}:
                idle.setdefault(name, []).append(", ".join(pair))
    for name, rows in sorted(idle.items()):
        if not frozen.warn_of_no_effect(
            draft, "catchability" if name == "catchability" else "selectivity", {name}
        ):
            warn(
                f'The change to "{name}" for {quoted(rows, most=3)} leaves the selectivity as it was: that '
                "row's sel_func does not use it, or it stays within one size bin."
            )
