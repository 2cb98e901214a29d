"""mizer's accessors, under their own names. R's `x(params) <- value` is `set_x(params, value)`."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.arguments import flag
from pymizer_io.errors import MizerError
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import Subject, params_of
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion import species
from pymizer_io.parameters.completion.gears import with_argument_columns
from pymizer_io.parameters.completion.given_tables import gear_sheet, species_sheet
from pymizer_io.parameters.setters.fishing import set_fishing
from pymizer_io.parameters.setters.physiology import (
    set_max_intake_rate,
    set_metabolic_rate,
    set_search_volume,
)
from pymizer_io.parameters.setters.predation import get_pred_kernel, set_interaction
from pymizer_io.parameters.setters.reproduction import set_reproduction
from pymizer_io.parameters.setters.resource import set_resource


def _reader(name: str, slot: str | None = None, r_name: str | None = None) -> Callable[[Subject], Any]:
    declared = PARAMS_SLOTS[slot or name]

    def read(params: Subject) -> Any:
        return getattr(params_of(params), declared.name)

    units = "" if declared.units == "1" else f", in {declared.units}"
    read.__name__ = read.__qualname__ = name
    read.__doc__ = f"Return from a model or a run: {declared.long_name}{units}. R: {r_name or name}."
    return read


def _given(value: Any, name: str) -> Any:
    if value is None:
        raise MizerError(f"set_{name} needs a value, not None.")
    return value


def _writer(
    name: str, setter: Callable[..., MizerParams], argument: str | None = None
) -> Callable[[MizerParams, Any], MizerParams]:
    def write(params: MizerParams, value: Any) -> MizerParams:
        return setter(params, **{argument or name: _given(value, name)})

    write.__name__ = write.__qualname__ = f"set_{name}"
    write.__doc__ = f"Return `{setter.__name__}(params, {argument or name}=value)`. R: `{name}<-`."
    return write


def _resource_writer(name: str) -> Callable[..., MizerParams]:
    def write(params: MizerParams, value: Any, balance: bool | None = None) -> MizerParams:
        return set_resource(params, balance=balance, **{name: _given(value, name)})

    write.__name__ = write.__qualname__ = f"set_{name}"
    write.__doc__ = f"Return `set_resource(params, {name}=value, balance=balance)`. R: `{name}<-`."
    return write


w = _reader("w")
dw = _reader("dw")
w_full = _reader("w_full")
dw_full = _reader("dw_full")
interaction_matrix = _reader("interaction_matrix", "interaction")
search_vol = _reader("search_vol")
intake_max = _reader("intake_max")
metab = _reader("metab")
ext_mort = _reader("ext_mort", "mu_b")
ext_encounter = _reader("ext_encounter")
ext_diffusion = _reader("ext_diffusion")
maturity = _reader("maturity")
psi = _reader("psi")
selectivity = _reader("selectivity")
catchability = _reader("catchability")
initial_effort = _reader("initial_effort")
initial_n = _reader("initial_n", r_name="initialN")
initial_n_resource = _reader("initial_n_resource", "initial_n_pp", "initialNResource")
initial_n_other = _reader("initial_n_other", r_name="initialNOther")
resource_rate = _reader("resource_rate", "rr_pp")
resource_capacity = _reader("resource_capacity", "cc_pp")
resource_dynamics = _reader("resource_dynamics")
resource_params = _reader("resource_params")
second_order_w = _reader("second_order_w")
use_predation_diffusion = _reader("use_predation_diffusion")

get_search_volume = _reader("get_search_volume", "search_vol", "getSearchVolume")
get_max_intake_rate = _reader("get_max_intake_rate", "intake_max", "getMaxIntakeRate")
get_metabolic_rate = _reader("get_metabolic_rate", "metab", "getMetabolicRate")
get_ext_mort = _reader("get_ext_mort", "mu_b", "getExtMort")
get_ext_encounter = _reader("get_ext_encounter", "ext_encounter", "getExtEncounter")
get_maturity_proportion = _reader("get_maturity_proportion", "maturity", "getMaturityProportion")
get_selectivity = _reader("get_selectivity", "selectivity", "getSelectivity")
get_catchability = _reader("get_catchability", "catchability", "getCatchability")
get_initial_effort = _reader("get_initial_effort", "initial_effort", "getInitialEffort")

set_interaction_matrix = _writer("interaction_matrix", set_interaction, "interaction")
set_search_vol = _writer("search_vol", set_search_volume)
set_intake_max = _writer("intake_max", set_max_intake_rate)
set_metab = _writer("metab", set_metabolic_rate)
set_maturity = _writer("maturity", set_reproduction)
set_repro_prop = _writer("repro_prop", set_reproduction)
set_selectivity = _writer("selectivity", set_fishing)
set_catchability = _writer("catchability", set_fishing)
set_initial_effort = _writer("initial_effort", set_fishing)
set_resource_rate = _resource_writer("resource_rate")
set_resource_capacity = _resource_writer("resource_capacity")
set_resource_level = _resource_writer("resource_level")
set_resource_dynamics = _resource_writer("resource_dynamics")


@public
def species_params(object: Any, strict: bool = False) -> pd.DataFrame:
    """Return the species table of a model or a run, with all its values. R: species_params.

    A table or a path is made consistent and given its first defaults; `strict` insists on w_inf.
    """
    if isinstance(object, Subject):
        return params_of(object).species_params
    return species.validate(species_sheet(object), strict=flag(strict, "strict")).frame()


@public
def given_species_params(object: Any, strict: bool = False) -> pd.DataFrame:
    """Return the species parameters that a model or a run was given. R: given_species_params.

    A table or a path is made consistent, with no defaults; `strict` insists on w_inf.
    """
    if isinstance(object, Subject):
        return params_of(object).given_species_params
    return species.validate_given(species_sheet(object), flag(strict, "strict")).frame()


@public
def gear_params(object: Any) -> pd.DataFrame:
    """Return the gear table of a model or a run. R: gear_params.

    A table or a path is checked, and gets an empty column for each argument that its selectivities lack.
    """
    if isinstance(object, Subject):
        return params_of(object).gear_params
    return with_argument_columns(gear_sheet(object, None)).frame()


def pred_kernel(params: Subject) -> xr.DataArray:
    """Return the predation kernel by species, predator size w and prey size w_full. R: pred_kernel."""
    return get_pred_kernel(params_of(params))


def repro_prop(params: Subject) -> xr.DataArray:
    """Return the share of a mature fish's surplus energy that goes to reproduction. R: repro_prop."""
    params = params_of(params)
    with np.errstate(all="ignore"):
        share = np.minimum(params.raw.psi / params.raw.maturity, 1.0)
    long_name = "proportion of a mature individual's surplus energy spent on reproduction"
    return axes_of(params).label(np.nan_to_num(share), ("species", "w"), "repro_prop", long_name, "1")


def get_reproduction_proportion(params: Subject) -> xr.DataArray:
    """Return the same as `repro_prop`. R: getReproductionProportion."""
    return repro_prop(params)


def resource_level(params: Subject) -> xr.DataArray:
    """Return the initial resource density over its capacity; NaN where both are 0. R: resource_level."""
    params = params_of(params)
    with np.errstate(all="ignore"):
        level = params.raw.initial_n_pp / params.raw.cc_pp
    return axes_of(params).label(level, ("w_full",), "resource_level", "resource level", "1")


def set_use_predation_diffusion(params: MizerParams, value: bool) -> MizerParams:
    """Return a model in which predation spreads growth, or does not. R: `use_predation_diffusion<-`."""
    return require_params(params).replace(use_predation_diffusion=flag(value, "use_predation_diffusion"))
