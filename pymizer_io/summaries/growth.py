"""Size at age, and age at maturity."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine import ageing
from pymizer_engine.model import BySpecies
from pymizer_io.arguments import flag, number, numbers
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import Subject
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.summaries.selection import species_mask
from pymizer_io.summaries.subjects import labelled, latest_params, rates_at_start

_AGES = 50


def get_growth_curves(
    object: Subject, species: Any = None, max_age: float = 20, percentage: bool = False
) -> xr.DataArray:
    """Return body mass at 50 ages from 0 to `max_age` years, in g or as a percentage of w_max.

    Growth is that of a model's initial state, or of a run's last. The axes are species, in the model's
    order, and age. R: getGrowthCurves.
    """
    params = latest_params(object)
    chosen, percentage = np.flatnonzero(species_mask(params, species)), flag(percentage, "percentage")
    ages = np.linspace(0.0, number(max_age, "max_age", positive=True), _AGES)
    dispatch = Dispatch.for_rates(params)
    growth = rates_at_start(dispatch, ["e_growth"])["e_growth"]
    names = np.array(params.species, dtype=np.object_)
    sizes = np.empty((len(chosen), _AGES))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the solver's own complaint names no species
        for row, index in enumerate(chosen.tolist()):
            sizes[row] = ageing.growth_curve(dispatch.model, index, growth, ages)
    if (failed := ~np.isfinite(sizes).all(axis=1)).any():
        raise MizerError(
            f"The growth curve of {quoted(names[chosen][failed])} cannot be computed up to age {ages[-1]:g}. "
            "Check the growth rate with get_e_growth(), or choose another max_age."
        )
    if percentage:
        sizes = sizes / dispatch.model.w_max[chosen, None] * 100
    long_name, units = ("body mass as a share of w_max", "percent") if percentage else ("body mass", "g")
    coords = {"species": names[chosen], "age": ("age", ages, {"units": "year"})}
    return xr.DataArray(sizes, coords, ("species", "age"), "size", {"long_name": long_name, "units": units})


def age_mat(params: MizerParams) -> xr.DataArray:
    """Return the age in years at which the model's growth rate brings each species to w_mat. R: age_mat.

    It is infinite where growth stops before that size.
    """
    dispatch = Dispatch.for_rates(require_params(params))
    growth = rates_at_start(dispatch, ["e_growth"])["e_growth"]
    ages = ageing.age_at(dispatch.model, growth, species_column(params, "w_mat"))
    return labelled(params, ages, ("species",), "age_mat", "age at maturity", "year")


def age_mat_vb(object: MizerParams | pd.DataFrame) -> xr.DataArray:
    """Return the age at maturity in years by the von Bertalanffy curve of a model or a species table.

    It uses w_mat, k_vb, w_inf (or else w_max), b (or else 3) and t0 (or else 0), and is NaN for a species
    without k_vb. R: age_mat_vB.
    """
    table = object.raw.species_params if isinstance(object, MizerParams) else object
    if not isinstance(table, pd.DataFrame):
        raise MizerError(f"age_mat_vb needs a MizerParams or a species table, not {type(object).__name__}.")
    if "w_mat" not in table or not ("w_inf" in table or "w_max" in table):
        raise MizerError("age_mat_vb needs the species parameters w_mat and w_inf (or w_max). Add them.")

    def column(name: str, default: Any = np.nan) -> BySpecies:
        given = table[name].astype(np.object_).where(table[name].notna(), np.nan) if name in table else np.nan
        values = np.broadcast_to(numbers(given, f'The species parameter "{name}"'), len(table))
        return np.where(np.isnan(values), default, values)

    names = np.array(list(map(str, table.get("species", table.index))), dtype=np.object_)
    w_mat, w_inf, k_vb = column("w_mat"), column("w_inf", column("w_max")), column("k_vb")
    if (never := (w_mat >= w_inf) & ~np.isnan(k_vb)).any():
        warn(f"w_mat is not below w_inf for {quoted(names[never])}, so the growth curve never reaches it.")
    ages = ageing.von_bertalanffy_age(w_mat, w_inf, column("b", 3.0), k_vb, column("t0", 0.0))
    attrs = {"long_name": "von Bertalanffy age at maturity", "units": "year"}
    return xr.DataArray(ages, {"species": names}, ("species",), "age_mat_vb", attrs)
