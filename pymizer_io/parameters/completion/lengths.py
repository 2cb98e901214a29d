"""Converting between each species' length and weight."""

from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.formulas.power_laws import length_of, weight_of
from pymizer_engine.model import Array
from pymizer_io.arguments import by_species, numbers
from pymizer_io.errors import MizerError
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion.given_tables import sheet_as_it_stands
from pymizer_io.parameters.completion.sheet import Sheet


def _conversion(size: Any, what: str, species_params: Any) -> tuple[Sheet, Array, Array, Array]:
    sheet = sheet_as_it_stands(species_params)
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
    return sheet.labelled(weight_of(*terms), "weight", "body mass", "g")


@public
def w2l(w: Any, species_params: Any) -> xr.DataArray:
    """Return each species' length in cm, (w / a)^(1 / b), for one weight in g or one for each. R: w2l."""
    sheet, *terms = _conversion(w, "w", species_params)
    return sheet.labelled(length_of(*terms), "length", "body length", "cm")
