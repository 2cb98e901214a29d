"""Changing a model's species tables, keeping what was given apart from what was calculated."""

from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.arguments import flag
from pymizer_io.errors import MizerError, MizerNotice, quoted, unheard, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion import species
from pymizer_io.parameters.completion.given_tables import species_sheet
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters import frozen
from pymizer_io.parameters.setters.recalculation import apply_all
from pymizer_io.tables import columns

# For each array that can be frozen: its setter, and the species parameters that act only through it.
_ACT_THROUGH = {
    "search_vol": ("set_search_volume", {"gamma", "q", "f0"}),
    "intake_max": ("set_max_intake_rate", {"h"}),
    "metab": ("set_metabolic_rate", {"ks", "k", "p", "fc"}),
    "mu_b": ("set_ext_mort", {"z0", "z_ext", "d"}),
    "ext_encounter": ("set_ext_encounter", {"E_ext"}),
    "ext_diffusion": ("set_ext_diffusion", {"D_ext"}),
    "maturity": ("set_reproduction", {"w_mat", "w_mat25"}),
    "psi": ("set_reproduction", {"m", "w_repro_max"}),
    "pred_kernel": ("set_pred_kernel", {"pred_kernel_type", "beta", "sigma", "ppmr_min", "ppmr_max"}),
}
_OVERRULED_BY = {"f0": "gamma", "fc": "ks", "age_mat": "h"}


def _replacement(value: Any, before: Sheet) -> Sheet:
    sheet = species_sheet(value, before)
    if sheet.texts("species") != before.texts("species"):
        raise MizerError(
            f"{sheet.source}: its species are {quoted(sheet.texts('species'))}, but the model's are "
            f"{quoted(before.texts('species'))}, in that order. To change them, use add_species(), "
            "remove_species() or rename_species()."
        )
    return sheet


def _from_given(draft: Draft, given: Sheet) -> Sheet:
    """The species table that `given` implies. An egg size that came from `min_w` stays."""
    from_min_w = draft.given.missing("w_min") & ~draft.sp.missing("w_min")
    sheet = given.selected(given, "species_params")
    return species.validate(sheet, np.where(from_min_w, draft.sp.numbers("w_min"), species.EGG_SIZE))


def _warn_of_no_effect(draft: Draft, new: Sheet, old: Sheet) -> None:
    changed = {name for name in new if (new.changed_from(old, name) & ~new.missing(name)).any()}
    for slot, (setter, names) in _ACT_THROUGH.items():
        frozen.warn_of_no_effect(draft, slot, changed & names, setter)
    if of_gears := sorted(changed & set(columns.GEAR) - {"species", "yield_observed"}):
        warn(
            f"Changing {quoted(of_gears)} in the species table does not change the gears. "
            "Use set_gear_params()."
        )


def _recalculate(draft: Draft, given: Sheet, kept: Sheet | None = None) -> MizerParams:
    """The model that follows from `given`, and from those columns of `kept` that `given` does not imply."""
    old, old_given = draft.sp, draft.given
    draft.sp, draft.given = _from_given(draft, given), given
    if kept is not None:
        for name in (name for name in kept if name not in draft.sp):
            draft.sp[name] = kept[name]
    with unheard(MizerNotice):
        apply_all(draft)
    _warn_of_undoing(draft, old, old_given)
    return draft.model()


def _warn_of_undoing(draft: Draft, old: Sheet, old_given: Sheet) -> None:
    """mizer starts again from the given values, and so forgets what was changed in the full table alone."""
    undone = []
    for name in dict.fromkeys([*old_given, *species.FIXED_DEFAULTS]):
        if name in old and (lost := draft.sp.changed_from(old, name)).any():
            lost &= ~old.missing(name) & ~draft.given.changed_from(old_given, name)
            if name not in species.FIXED_DEFAULTS:
                lost &= ~old_given.missing(name)
            if lost.any() and draft.sp[name].dtype.kind == old[name].dtype.kind == "f":
                lost &= ~np.isclose(draft.sp[name], old[name], rtol=1e-12, atol=0)
            if lost.any():
                undone.append(f"{name} for {quoted(old.names(lost), most=3)}")
    if undone:
        warn(
            f"As in mizer, these went back to their given values or defaults: {'; '.join(undone)}. "
            "They had been changed in the full table alone, as scale_model, the calibrate functions and "
            "mark_background do. To keep every present value, start from "
            "params.replace(given_species_params=params.species_params)."
        )


@public
def set_species_params(params: MizerParams, value: Any, recalculate: bool = True) -> MizerParams:
    """Return a model with this species table, a frame or a path. R: `species_params<-`.

    Each changed value is recorded as given, and the arrays are recalculated unless `recalculate` is False.
    Parameters that were calculated earlier, such as h, gamma and ks, keep their values; to have those
    follow, use `set_given_species_params`.
    """
    draft = Draft(params)
    before, given = draft.sp, draft.given.copy()
    sheet = _replacement(value, before)
    species.follow_changes(sheet, before)
    if not flag(recalculate, "recalculate"):
        species.match_lengths(sheet)
        species.record_changes(draft.given, sheet, before)
        draft.sp = sheet
        return draft.model()
    species.record_changes(given, species.validate(sheet), before)
    _warn_of_no_effect(draft, sheet, before)
    return _recalculate(draft, given, sheet)


@public
def set_given_species_params(params: MizerParams, value: Any) -> MizerParams:
    """Return a model with these given species parameters, and all else recalculated from them.

    R: `given_species_params<-`.
    """
    draft = Draft(params)
    before = draft.given
    given = species.validate_given(_replacement(value, before))
    for name, rival in _OVERRULED_BY.items():
        if (given.changed_from(before, name) & ~given.missing(name) & ~given.missing(rival)).any():
            warn(f"The values given for {name} are ignored wherever {rival} is given too.")
    if (given.changed_from(before, "yield_observed") & ~given.missing("yield_observed")).any():
        warn("mizer keeps the observed yield by gear. To change that, use set_gear_params().")
    _warn_of_no_effect(draft, given, before)
    return _recalculate(draft, given)


@public
def calculated_species_params(params: MizerParams) -> pd.DataFrame:
    """Return the species parameters that were not given, with NaN for those that were.

    R: calculated_species_params.
    """
    draft = Draft(params)
    calculated = draft.sp.selected(["species"], "species_params")
    for name in (name for name in draft.sp if name != "species"):
        calculated.put(name, draft.given.missing(name) & ~draft.sp.missing(name), draft.sp.cells(name))
    return calculated.frame()
