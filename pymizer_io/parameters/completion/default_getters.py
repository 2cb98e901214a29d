"""The feeding parameters and kernels that a species table implies, where it leaves them out."""

from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.arguments import numbers
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion import feeding_defaults as defaults
from pymizer_io.parameters.completion import species
from pymizer_io.parameters.completion.given_tables import sheet_as_it_stands, species_sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.kernels import kernel_values


@public
def get_h_default(params: Any) -> xr.DataArray:
    """Return h for a model or a table, calculated from growth where it is missing. R: get_h_default."""
    sheet = (
        sheet_as_it_stands(params)
        if isinstance(params, MizerParams)
        else species.validate(species_sheet(params))
    )
    return sheet.labelled(defaults.default_h(sheet), "h", "maximum intake of a 1 g fish", "g year-1")


@public
def get_ks_default(params: MizerParams) -> xr.DataArray:
    """Return ks, calculated from the critical feeding level where it is missing. R: get_ks_default."""
    sheet = Draft(params).sp
    return sheet.labelled(defaults.default_ks(sheet), "ks", "metabolism of a 1 g fish", "g year-1")


@public
def get_gamma_default(params: MizerParams) -> xr.DataArray:
    """Return gamma, calculated from the feeding level f0 where it is missing. R: get_gamma_default."""
    draft = Draft(params)
    gamma = defaults.default_gamma(draft)
    return draft.sp.labelled(gamma, "gamma", "search volume of a 1 g fish", "year-1")


@public
def get_f0_default(params: MizerParams) -> xr.DataArray:
    """Return the feeding level that gamma gives on the resource's power law. R: get_f0_default."""
    draft = Draft(params)
    return draft.sp.labelled(defaults.default_f0(draft), "f0", "feeding level on the resource", "1")


@public
def get_phi(species_params: Any, ppmr: Any) -> xr.DataArray:
    """Return each species' predation kernel at these ratios of predator to prey mass. R: get_phi."""
    sheet, ratios = sheet_as_it_stands(species_params), numbers(ppmr, "ppmr").ravel()
    coords = {"species": np.array(sheet.texts("species"), dtype=object), "ppmr": ratios}
    attrs = {"long_name": "predation kernel", "units": "1"}
    return xr.DataArray(kernel_values(sheet, ratios), coords, ("species", "ppmr"), "phi", attrs)
