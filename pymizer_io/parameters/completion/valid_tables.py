"""Completing a species or gear table on its own, as a constructor would."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.arguments import by_species
from pymizer_io.errors import MizerError, notice
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion import species
from pymizer_io.parameters.completion.gears import completed_gears, warn_of_odd_gears
from pymizer_io.parameters.completion.given_tables import (
    gear_sheet,
    refuse_impossible,
    sheet_as_it_stands,
    species_sheet,
)
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.kernels import add_kernel_defaults


def _like(object: Any, sheet: Sheet) -> Any:
    """The changed table, inside its model if it came from one."""
    if isinstance(object, MizerParams):
        return object.replace(species_params=sheet.frame())
    frame = sheet.frame().copy()
    return frame.set_axis(object.index) if isinstance(object, pd.DataFrame) else frame


@public
def valid_species_params(species_params: Any) -> pd.DataFrame:
    """Return a species table made consistent, with the defaults that need no model. R: validSpeciesParams."""
    return species.validate(species_sheet(species_params)).frame()


@public
def valid_given_species_params(species_params: Any) -> pd.DataFrame:
    """Return a species table made consistent, with no defaults added. R: validGivenSpeciesParams."""
    return species.validate_given(species_sheet(species_params)).frame()


@public
def valid_gear_params(gear_params: Any, species_params: Any) -> pd.DataFrame:
    """Return a gear table with its defaults; for None, the one that mizer would make. R: validGearParams."""
    sp = sheet_as_it_stands(species_params)
    sp = species.validate(sp if "species" in sp else species_sheet(species_params))
    gear = completed_gears(None if gear_params is None else gear_sheet(gear_params, sp), sp)
    warn_of_odd_gears(gear)
    return gear.frame()


@public
def record_given_species_params(
    given: pd.DataFrame, value: pd.DataFrame, old_sp: pd.DataFrame
) -> pd.DataFrame:
    """Return `given` with all that `value` changes or adds to `old_sp`. R: record_given_species_params."""
    recorded, new, old = map(sheet_as_it_stands, (given, value, old_sp))
    if not recorded.rows == new.rows == old.rows:
        raise MizerError("given, value and old_sp must each have one row for every species.")
    species.record_changes(recorded, new, old)
    return _like(given, recorded)


@public
def set_species_param_default(object: Any, parname: str, default: Any, message: str | None = None) -> Any:
    """Return the model or table with the gaps in one column filled, and nothing recalculated.

    `message` is told if the whole column was missing. R: set_species_param_default.
    """
    before = sheet_as_it_stands(object)
    default = np.nan if default is None else default
    if isinstance(default, Mapping):
        default = by_species(before.texts("species"), default, "default")
    cells = np.array(default, dtype="O")
    if not (
        isinstance(parname, str)
        and cells.shape in ((), (1,), (before.rows,))
        and all(map(np.isscalar, cells.flat))
    ):
        raise MizerError(f"Give a column's name, and as its default one value or {before.rows} of them.")
    sheet = before.copy()
    sheet.default(parname, default)
    refuse_impossible(sheet, before)
    if message is not None and parname not in before:
        notice(str(message))
    return _like(object, sheet)


@public
def default_pred_kernel_params(object: Any) -> Any:
    """Return the model or table with the default kernel in its gaps. R: default_pred_kernel_params."""
    if isinstance(object, MizerParams) and object.raw.pred_kernel is not None:
        return object
    return _like(object, add_kernel_defaults(sheet_as_it_stands(object)))
