"""Changing a model's species tables, keeping what was given apart from what was calculated."""

from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.arguments import flag
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.model.internals import classes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion import species
from pymizer_io.parameters.completion.given_tables import species_sheet
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters import no_effect, unrecorded
from pymizer_io.parameters.setters.recalculation import DEFAULTED_BY_SETTERS
from pymizer_io.simulation import registry
from pymizer_io.simulation.extending import editing
from pymizer_io.tables import columns


def replacement(value: Any, before: Sheet) -> Sheet:
    sheet = species_sheet(value, before)
    if sheet.texts("species") != before.texts("species"):
        raise MizerError(
            f"{sheet.source}: its species are {quoted(sheet.texts('species'))}, but the model's are "
            f"{quoted(before.texts('species'))}, in that order. To change them, use add_species(), "
            "remove_species() or rename_species()."
        )
    return sheet


def _shapes_arrays(draft: Draft, name: str) -> bool:
    """Whether an array may be calculated from this column. Users' functions and extensions can read any."""
    kernels = [f"{kind}_pred_kernel" for kind in draft.sp.texts("pred_kernel_type") if kind]
    all_stock = all(map(registry.is_stock, [*kernels, *draft.gear.texts("sel_func")]))
    if name in species.UNCALCULATED:
        return name in DEFAULTED_BY_SETTERS and bool(draft.sp.missing(name).any())
    return name in columns.SPECIES or bool(classes_of(draft.base)) or not all_stock


def _fill_absent(sheet: Sheet, draft: Draft, source: Any) -> None:
    """A table that lacks some columns leaves them alone. mizer 3.4 would withdraw them."""
    absent = [name for name in draft.sp if name not in sheet]
    for name in absent:
        sheet[name] = draft.sp[name]
    for weight, length in species.WEIGHT_AND_LENGTH:
        if weight in absent:
            sheet.put(weight, sheet.changed_from(draft.sp, length) & ~sheet.missing(length), np.nan)
    species.fill_weights(sheet)
    if isinstance(source, pd.DataFrame):  # a reader takes a column of row numbers for no column
        absent = [name for name in absent if name not in source]
    if staying := [x for x in absent if not draft.given.missing(x).all() or x not in columns.SPECIES]:
        warn(
            f"The table lacks {quoted(staying, most=12)}, which keep their values. To withdraw a column, "
            "set it to None with edit_species()."
        )


def _apply_table(draft: Draft, sheet: Sheet) -> None:
    before, supplied = draft.sp, list(sheet)
    # A w_mat25 that was only calculated follows w_mat, so there is nothing to report if w_mat passes it.
    follows = draft.given.missing("w_mat25") & ~sheet.changed_from(before, "w_mat25")
    sheet.put("w_mat25", follows & (sheet.numbers("w_mat25") >= sheet.numbers("w_mat")), np.nan)
    draft.sp = species.validate(sheet)
    species.record_changes(draft.given, sheet.selected(supplied, sheet.title), before)
    changed = sheet.changes_from(before)
    # As in R, a table with no change asks for everything to be calculated again.
    if rebuilt := not changed or any(_shapes_arrays(draft, name) for name in changed):
        unrecorded.recalculate(draft, changed)
    no_effect.of_species(draft, before, {x: changed[x] & ~draft.given.missing(x) for x in changed}, rebuilt)


@public
def set_species_params(params: MizerParams, value: Any, recalculate: bool = True) -> MizerParams:
    """Return a model with this species table, a frame or a path. R: `species_params<-`.

    params       The model, which stays as it is.
    value        The table, usually an edited copy of `params.species_params`. Each changed value is recorded
                 as given.
    recalculate  Whether the arrays follow, and the parameters that were never given, such as h, gamma and ks.

    For one value, see `edit_species`.

    >>> params = mz.example()
    >>> table = params.species_params
    >>> table.loc["Cod", "z0"] = 0.3
    >>> mz.set_species_params(params, table).mu_b.sel(species="Cod")[0].item()
    0.3
    """
    draft = Draft(params)
    sheet = replacement(value, draft.sp)
    _fill_absent(sheet, draft, value)
    species.follow_changes(sheet, draft.sp)
    if flag(recalculate, "recalculate"):
        _apply_table(draft, sheet)
    else:
        species.match_lengths(sheet)
        species.record_changes(draft.given, sheet, draft.sp)
        draft.sp = sheet
        return draft.model()
    return editing.edited(params, draft.model())


def apply_given_table(
    draft: Draft, given: Sheet, named: unrecorded.Cells | None = None, trials: bool = True
) -> None:
    """Take a table of given values. The `named` cells count as edited, even where they are as before."""
    before, old = draft.given, draft.sp
    with_model = given.copy()
    for name in ("a", "b"):  # a length needs these, but they do not become given by that
        with_model.default(name, old.values(name))
    species.follow_changes(with_model, before)
    species.validate_given(with_model)
    for name in ("a", "b"):
        if name in given:
            with_model[name] = given[name]
        else:
            with_model.drop(name)
    draft.given, draft.sp = with_model, old.copy()
    touched = draft.given.changes_from(before)
    for name, where in (named or {}).items():
        touched[name] = where | touched.get(name, False)
    for name, where in touched.items():
        draft.sp.put(name, where, draft.given.values(name))
    for name in (name for name in (*before, *(named or ())) if name not in draft.given):
        if draft.sp.missing(name).all():
            draft.sp.drop(name)
    changed = draft.sp.changes_from(old)
    withdrawn = any((where & draft.given.missing(name)).any() for name, where in touched.items())
    if rebuilt := withdrawn or any(_shapes_arrays(draft, name) for name in changed):
        unrecorded.recalculate(draft, touched)
    explicit = {name: where & ~draft.given.missing(name) for name, where in changed.items()}
    no_effect.of_species(draft, old, explicit, rebuilt, trials)


@public
def set_given_species_params(params: MizerParams, value: Any) -> MizerParams:
    """Return a model with these given species parameters, and all else recalculated from them.

    A value or a column that the table lacks is calculated, or else leaves the model.
    R: `given_species_params<-`.
    """
    draft = Draft(params)
    apply_given_table(draft, replacement(value, draft.given))
    return editing.edited(params, draft.model())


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
