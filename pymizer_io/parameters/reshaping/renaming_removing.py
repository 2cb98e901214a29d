"""Renaming and removing species and gears, and background species."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pymizer_io.errors import MizerError, suggestion
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, params_of
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion.gears import completed_gears
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.reshaping.carrying_over import warn_of_others
from pymizer_io.parameters.setters.recalculation import validate
from pymizer_io.parameters.setters.unrecorded import unrecorded_columns
from pymizer_io.simulation.extending import editing
from pymizer_io.summaries.selection import species_mask

ModelOrRun = TypeVar("ModelOrRun", MizerParams, MizerSim)
_STYLES = ("linecolour", "linetype")


def _new_names(replace: Any, known: list[str], what: str) -> dict[str, str]:
    if not isinstance(replace, Mapping | pd.Series):
        raise MizerError(f'replace must map old names to new ones, as in {{"old {what}": "new {what}"}}.')
    for old, new in replace.items():
        if str(old) not in known:
            raise MizerError(f'replace: {what} "{old}" is not in the model. {suggestion(old, known)}')
        if not isinstance(new, str | int | np.integer) or not str(new).strip():
            raise MizerError(f'replace: the new name of {what} "{old}" must be text, not {new!r:.80}.')
    names = {str(old): str(new) for old, new in replace.items()}
    renamed = [names.get(name, name) for name in known]
    for name in (name for name in renamed if renamed.count(name) > 1):
        raise MizerError(f'replace: more than one {what} would be called "{name}". Give each its own name.')
    return names


def _rename(sheet: Sheet, column: str, names: Mapping[str, str]) -> None:
    if sheet.rows:
        sheet[column] = [names.get(name, name) for name in sheet.texts(column)]


@public
def rename_species(params: MizerParams, replace: Mapping[str, str]) -> MizerParams:
    """Return a model with species renamed, as in `{"Cod": "Atlantic cod"}`. R: renameSpecies."""
    draft = validate(Draft(params))
    names = _new_names(replace, params.species, "species")
    for sheet in (draft.sp, draft.given, draft.gear):
        _rename(sheet, "species", names)
    draft.gear = completed_gears(draft.gear, draft.sp)
    for slot in _STYLES:
        styles = getattr(draft, slot).items()
        shadowed = set(names.values()) - set(names)
        setattr(draft, slot, {names.get(name, name): style for name, style in styles if name not in shadowed})
    return editing.reshaped(params, draft.model(), names)


@public
def rename_gear(params: MizerParams, replace: Mapping[str, str]) -> MizerParams:
    """Return a model with gears renamed, as in `{"Otter": "Trawl"}`. R: renameGear."""
    draft = validate(Draft(params))
    names = _new_names(replace, params.gears, "gear")
    _rename(draft.gear, "gear", names)
    draft.gear = completed_gears(draft.gear, draft.sp)
    draft.gears = [names.get(name, name) for name in draft.gears]
    return editing.reshaped(params, draft.model(), names)


@public
def remove_species(params: MizerParams, species: Any) -> MizerParams:
    """Return a model without these species, and with nothing recalculated. R: removeSpecies.

    `species` are names, numbers counted from 1, or True or False for each. As in mizer, a gear that is left
    with nothing to catch stays until the fishing is next set.
    """
    draft = validate(Draft(params))
    keep = ~species_mask(params, species)
    if not keep.any():
        raise MizerError("That would remove every species. A model needs at least one.")
    for name, slot in PARAMS_SLOTS.items():
        for axis, dim in enumerate(slot.dims):
            array = getattr(draft, name)
            if dim in ("species", "predator", "prey") and array is not None:
                fitting = np.resize(array, len(keep)) if slot.loose else array
                setattr(draft, name, fitting.compress(keep, axis))
    gone = draft.sp.names(~keep)
    for style in _STYLES:
        setattr(draft, style, {key: value for key, value in getattr(draft, style).items() if key not in gone})
    draft.sp, draft.given = draft.sp.take(keep), draft.given.take(keep)
    caught = np.array([name not in gone for name in draft.gear.texts("species")], dtype=bool)
    draft.gear = completed_gears(draft.gear.take(caught), draft.sp)
    for sheet in (draft.sp, draft.given):
        for column in (column for column in sheet if sheet.missing(column).all()):
            sheet.drop(column)
    if gone:
        warn_of_others(params, "species")
    return editing.reshaped(params, draft.model())


@public
def mark_background(object: ModelOrRun, species: Any = None) -> ModelOrRun:
    """Return the model or run with these species, by default all, marked as background. R: markBackground.

    Summaries and plots leave background species out of their default selection.
    """
    params = params_of(object)
    draft = Draft(params)
    draft.sp.default("is_background", False)
    draft.sp.put("is_background", species_mask(params, species), True)
    draft.unrecorded = unrecorded_columns(params) | {"is_background"}
    marked = draft.model(time_modified=params.raw.time_modified)
    return object.replace(params=marked) if isinstance(object, MizerSim) else marked


@public
def remove_background_species(params: MizerParams) -> MizerParams:
    """Return a model without the species marked as background. R: removeBackgroundSpecies."""
    return remove_species(params, ~species_mask(validate(Draft(params)).model()))
