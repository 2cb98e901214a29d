"""mizer's functions for species and gear tables, and for the defaults that it would fill in."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.model import Array
from pymizer_io.build import defaults, species
from pymizer_io.build.arguments import by_species, public
from pymizer_io.build.draft import Draft
from pymizer_io.build.gears import completed_gears, warn_of_odd_gears
from pymizer_io.build.kernels import add_kernel_defaults, kernel_values
from pymizer_io.build.reading import gear_sheet, refuse_impossible, species_sheet
from pymizer_io.build.sheet import Sheet
from pymizer_io.errors import MizerError, notice
from pymizer_io.model.axes import numbers
from pymizer_io.model.params import MizerParams


def _sheet(object: Any) -> Sheet:
    """A model's species table or a frame as it stands, or else a file."""
    if isinstance(object, MizerParams):
        return Draft(object).sp
    return Sheet(object, "species_params") if isinstance(object, pd.DataFrame) else species_sheet(object)


def _like(object: Any, sheet: Sheet) -> Any:
    """The changed table, inside its model if it came from one."""
    if isinstance(object, MizerParams):
        return object.replace(species_params=sheet.frame())
    frame = sheet.frame().copy()
    return frame.set_axis(object.index) if isinstance(object, pd.DataFrame) else frame


def _by_species(sheet: Sheet, values: Array, name: str, long_name: str, units: str) -> xr.DataArray:
    coords = {"species": np.array(sheet.texts("species"), dtype=object)} if "species" in sheet else {}
    return xr.DataArray(
        np.array(values), coords, ("species",), name, {"long_name": long_name, "units": units}
    )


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
    sp = _sheet(species_params)
    sp = species.validate(sp if "species" in sp else species_sheet(species_params))
    gear = completed_gears(None if gear_params is None else gear_sheet(gear_params, sp), sp)
    warn_of_odd_gears(gear)
    return gear.frame()


@public
def record_given_species_params(
    given: pd.DataFrame, value: pd.DataFrame, old_sp: pd.DataFrame
) -> pd.DataFrame:
    """Return `given` with all that `value` changes or adds to `old_sp`. R: record_given_species_params."""
    recorded, new, old = map(_sheet, (given, value, old_sp))
    if not recorded.rows == new.rows == old.rows:
        raise MizerError("given, value and old_sp must each have one row for every species.")
    species.record_changes(recorded, new, old)
    return _like(given, recorded)


@public
def set_species_param_default(object: Any, parname: str, default: Any, message: str | None = None) -> Any:
    """Return the model or table with the gaps in one column filled, and nothing recalculated.

    `message` is told if the whole column was missing. R: set_species_param_default.
    """
    before = _sheet(object)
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
    return _like(object, add_kernel_defaults(_sheet(object)))


@public
def get_phi(species_params: Any, ppmr: Any) -> xr.DataArray:
    """Return each species' predation kernel at these ratios of predator to prey mass. R: get_phi."""
    sheet, ratios = _sheet(species_params), numbers(ppmr, "ppmr").ravel()
    coords = {"species": np.array(sheet.texts("species"), dtype=object), "ppmr": ratios}
    attrs = {"long_name": "predation kernel", "units": "1"}
    return xr.DataArray(kernel_values(sheet, ratios), coords, ("species", "ppmr"), "phi", attrs)


@public
def get_h_default(params: Any) -> xr.DataArray:
    """Return h for a model or a table, calculated from growth where it is missing. R: get_h_default."""
    sheet = _sheet(params) if isinstance(params, MizerParams) else species.validate(species_sheet(params))
    return _by_species(sheet, defaults.default_h(sheet), "h", "maximum intake of a 1 g fish", "g year-1")


@public
def get_ks_default(params: MizerParams) -> xr.DataArray:
    """Return ks, calculated from the critical feeding level where it is missing. R: get_ks_default."""
    sheet = Draft(params).sp
    return _by_species(sheet, defaults.default_ks(sheet), "ks", "metabolism of a 1 g fish", "g year-1")


@public
def get_gamma_default(params: MizerParams) -> xr.DataArray:
    """Return gamma, calculated from the feeding level f0 where it is missing. R: get_gamma_default."""
    draft = Draft(params)
    gamma = defaults.default_gamma(draft)
    return _by_species(draft.sp, gamma, "gamma", "search volume of a 1 g fish", "year-1")


@public
def get_f0_default(params: MizerParams) -> xr.DataArray:
    """Return the feeding level that gamma gives on the resource's power law. R: get_f0_default."""
    draft = Draft(params)
    return _by_species(draft.sp, defaults.default_f0(draft), "f0", "feeding level on the resource", "1")


def _conversion(size: Any, what: str, species_params: Any) -> tuple[Sheet, Array, Array, Array]:
    sheet = _sheet(species_params)
    if "a" not in sheet or "b" not in sheet:
        raise MizerError(f'{sheet.source}: converting {what} needs the columns "a" and "b".')
    if "species" in sheet and not np.isscalar(size):
        values = by_species(sheet.texts("species"), size, what)
    elif (values := numbers(size, what)).shape not in ((), (1,), (sheet.rows,)):
        raise MizerError(f"{what} must be one number, or one for each of the {sheet.rows} species.")
    return sheet, values, sheet.numbers("a"), sheet.numbers("b")


@public
def l2w(l: Any, species_params: Any) -> xr.DataArray:  # noqa: E741
    """Return each species' weight in g, a l^b, for one length in cm or one for each. R: l2w."""
    sheet, *terms = _conversion(l, "l", species_params)
    return _by_species(sheet, species.weight_of(*terms), "weight", "body mass", "g")


@public
def w2l(w: Any, species_params: Any) -> xr.DataArray:
    """Return each species' length in cm, (w / a)^(1 / b), for one weight in g or one for each. R: w2l."""
    sheet, *terms = _conversion(w, "w", species_params)
    return _by_species(sheet, species.length_of(*terms), "length", "body length", "cm")
