"""Attaching temperature, plankton and a carbon flux to a model, in the rows that therMizer stores."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.arguments import numbers, positive
from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.extensions.sea_floor import stored_flux
from pymizer_io.extensions.thermizer import reading as thermizer
from pymizer_io.extensions.thermizer.editing import thermal_columns, with_columns
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.ocean.basis import Basis, area_caveat
from pymizer_io.ocean.forcing import storing
from pymizer_io.ocean.forcing.benthos import has_benthos, with_benthos
from pymizer_io.ocean.forcing.plankton import log10_per_bin, require_one_place
from pymizer_io.ocean.forcing.spans import Layout, Span, lay_out, records_of, span_of
from pymizer_io.ocean.forcing.spectrum import Groups
from pymizer_io.ocean.forcing.thermal import (
    realm_arrays,
    thermal_limits,
    warn_of_intolerable,
)
from pymizer_io.ocean.reading.quantities import sea_water, sinking
from pymizer_io.ocean.reading.units import CARBON_FLUX, celsius_conversion, flux_factor
from pymizer_io.simulation.rates.chosen_functions import choices_of

_RECIPE = ("groups", "wet_per_carbon", "slope_factor", "intercept_factor")
_BENTHOS = ("benthos_preference", "benthos_efficiency")
_PLANKTON = {thermizer.PLANKTON}


def set_forcing(
    params: MizerParams,
    temperature: Any = None,
    plankton: Any = None,
    *,
    carbon_flux: Any = None,
    benthos_preference: Any = None,
    benthos_efficiency: float | None = None,
    temp_min: Any = None,
    temp_max: Any = None,
    vertical_migration: Any = None,
    exposure: Any = None,
    aerobic_effect: bool | None = None,
    metabolism_effect: bool | None = None,
    area: float | None = None,
    volume: float | None = None,
    groups: Groups | None = None,
    wet_per_carbon: float = 10.0,
    slope_factor: float = 1.0,
    intercept_factor: float = 1.0,
    beyond: str | None = None,
    years: tuple[int, int] | None = None,
) -> MizerParams:
    """Return the model forced by temperature, plankton or a carbon flux. R: therMizer's upgradeTherParams.

    temperature  Degrees C over `time`, and `realm` if there are several: from `read_temperature`, a pandas
                 series or frame over years or dates, or one number.
    plankton     Groups from `read_plankton`, a line from `fit_plankton`, or a number density over `time`
                 and `w_full`. It replaces the resource, which grazing then does not change.
    carbon_flux  Grams of carbon per m2 and year that reach the sea floor: from `read_carbon_flux`, a pandas
                 series or one number. It drives a resource "benthos", and needs `area`. R cannot run that.
    benthos_preference  The weight with which species search for it, as a mapping in which the rest have 0.
    benthos_efficiency  The share of the flux that becomes benthos, at first 0.1.
    temp_min, temp_max  Thermal limits: one number, one for each species, or a mapping. By default the
                 model's own. A species that has none is refused.
    vertical_migration, exposure  Shares by realm and species (and size), as arrays or mappings from realms.
                 By default equal time in each realm, or its own for a species that one is named after.
    aerobic_effect, metabolism_effect  Whether temperature scales feeding, and metabolism. Both do by default.
    area, volume  How much sea the model's abundances refer to, in m2 or m3. If the plankton needs one and
                 it is absent, it is chosen to match the model's own resource, with a warning.
    groups, wet_per_carbon, slope_factor, intercept_factor  As in `fit_plankton` and `resource_spectrum`.
    beyond       Outside the forcing's times: "refuse" (the default), "hold" or "cycle" (a climatology's).
    years        The first and last year to store, filled as `beyond` says. R can run only those.

    What is not given stays as the model has it. `project` then starts where the forcing starts, steps and
    saves monthly, and stops at its end.
    """
    arguments = {name: value for name, value in locals().items() if name != "params"}
    return attach(require_params(params), **arguments)[0]


@dataclass(frozen=True)
class _Series:
    values: np.ndarray  # by record
    span: Span
    realms: tuple[str, ...] = ()


def attach(
    params: MizerParams,
    temperature: Any = None,
    plankton: Any = None,
    *,
    carbon_flux: Any = None,
    area: float | None = None,
    volume: float | None = None,
    beyond: str | None = None,
    years: tuple[int, int] | None = None,
    **thermal: Any,
) -> tuple[MizerParams, Layout]:
    """`set_forcing`, and which record of each series went into each row."""
    recipe = {name: thermal.pop(name) for name in _RECIPE if name in thermal}
    benthos = {name: value for name in _BENTHOS if (value := thermal.pop(name, None)) is not None}
    own = _own_series(params, {"temperature": temperature, "plankton": plankton, "carbon_flux": carbon_flux})
    series, basis = dict(own), Basis.of(params)
    if area is not None or volume is not None:
        area, volume = (v if v is None else positive(v, n) for n, v in (("area", area), ("volume", volume)))
        basis = replace(basis, area=area, volume=volume, matched=None)
    if temperature is not None:
        series["temperature"] = _temperature(temperature)
    if plankton is not None:
        spectra, basis = log10_per_bin(params, plankton, basis, **recipe)
        series["plankton"] = _Series(spectra, span_of(plankton, "plankton"))
    if carbon_flux is not None:
        series["carbon_flux"] = _carbon_flux(carbon_flux)
    if benthos and "carbon_flux" not in series:
        raise MizerError(f"{next(iter(benthos))}= does nothing without a flux. Give carbon_flux too.")
    if not series:
        raise MizerError("There is no forcing to attach. Give a temperature, plankton or a carbon_flux.")
    if beyond is None and temperature is None and plankton is None and carbon_flux is None:
        beyond = thermizer.stored(params).get("beyond")
    layout = lay_out({name: each.span for name, each in series.items()}, beyond, years)
    position = _position(temperature, plankton, carbon_flux)
    if own and temperature is None and plankton is None:
        position = {}  # a flux alone does not move the model
    basis = replace(basis, calendar=layout.calendar or basis.calendar, **position)
    if "temperature" in series:
        used = replace(
            series["temperature"], values=series["temperature"].values[layout.records["temperature"]]
        )
        params = _warmed(params, used, own.get("temperature"), layout, **thermal)
    elif given := [name for name, value in thermal.items() if value is not None]:
        raise MizerError(f"{given[0]}= acts through temperature, and there is none. Give a temperature too.")
    else:
        params = storing.without_temperature(params, layout)
    if "plankton" in series:
        spectra = series["plankton"].values[layout.records["plankton"]]
        params = storing.with_plankton(params, spectra, layout, restart=plankton is not None)
    params = storing.with_times(params, layout, basis)
    if "carbon_flux" in series:
        flux = series["carbon_flux"].values[layout.records["carbon_flux"]]
        benthos["wet_per_carbon"] = recipe.get("wet_per_carbon", 10.0)
        params = with_benthos(params, flux, layout, restart=carbon_flux is not None, **benthos)
    if plankton is not None and (caveat := area_caveat(params)):
        warn(f"{caveat} Give the real one with {basis.matched}=.")
    return params, layout


def _own_series(params: MizerParams, replaced: Mapping[str, Any]) -> dict[str, _Series]:
    """The forcing that the model has. What no longer fits it is passed over if it is being replaced."""
    in_use, series = choices_of(params).native_names(thermizer.NAME), {}
    for name, functions in (("temperature", in_use - _PLANKTON), ("plankton", in_use & _PLANKTON)):
        try:
            forcing = thermizer.forcing_of(params, functions)
        except MizerError:
            if replaced[name] is None:
                raise
            notice(f"The model's earlier {name} forcing no longer fits it, and none of it is kept.")
            continue
        if forcing and forcing.thermal:
            rows, span = records_of(forcing.clock)
            series[name] = _Series(forcing.thermal.temperature[rows], span, storing.realms_of(params))
        elif forcing and forcing.plankton:
            rows, span = records_of(forcing.clock)
            series[name] = _Series(forcing.plankton.log10_per_bin[rows], span)
    if replaced["carbon_flux"] is None and has_benthos(params):
        flux, clock = stored_flux(params)
        rows, span = records_of(clock)
        series["carbon_flux"] = _Series(flux[rows], span)
    return series


def _with_times(given: Any, name: str) -> xr.DataArray:
    if isinstance(given, pd.Series | pd.DataFrame):
        frame = given.to_frame("sea") if isinstance(given, pd.Series) else given
        index = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
        given = xr.DataArray(frame.to_numpy(), [("time", index.to_numpy()), ("realm", list(frame))])
    elif isinstance(given, int | float | np.number):
        given = xr.DataArray(float(given))
    elif not isinstance(given, xr.DataArray):
        raise MizerError(
            f"{name} must carry its times, which a {type(given).__name__} does not. Give what "
            f"read_{name} returns, a pandas series over years, or one number."
        )
    return given


def _carbon_flux(given: Any) -> _Series:
    given, what = _with_times(given, "carbon_flux"), "The carbon flux"
    require_one_place(given, "carbon flux")
    span, values = span_of(given, "carbon flux"), np.ravel(numbers(given, what))
    if np.isnan(values).any():
        raise MizerError(f"{what} has missing values. Fill or drop those.")
    return _Series(sinking(values * flux_factor(given.attrs.get("units") or CARBON_FLUX, what), what), span)


def _temperature(given: Any) -> _Series:
    given = _with_times(given, "temperature")
    require_one_place(given, "temperature", "realm")
    realms = (
        tuple(map(str, np.ravel(given["realm"]))) if "realm" in (*given.dims, *given.coords) else ("sea",)
    )
    span = span_of(given, "temperature")
    by_time = given.transpose("time", ..., missing_dims="ignore")
    values = numbers(by_time, "temperature").reshape(-1, len(realms))
    if np.isnan(values).any() or len(set(realms)) < len(realms):
        raise MizerError("The temperature has missing values or repeats a realm. Fill or drop those.")
    scale, offset = celsius_conversion(given.attrs.get("units") or "degC", values, "The temperature")
    return _Series(sea_water(values * scale + offset, "The temperature"), span, realms)


def _position(*series: Any) -> dict[str, Any]:
    for each in series:
        coords = getattr(each, "coords", {})
        if all(name in coords and coords[name].size == 1 for name in ("lat", "lon")):
            return {name: float(coords[name].item()) for name in ("lat", "lon")}
    return {"lat": None, "lon": None} if any(each is not None for each in series) else {}


def _warmed(
    params: MizerParams,
    series: _Series,
    own: _Series | None,
    layout: Layout,
    *,
    temp_min: Any = None,
    temp_max: Any = None,
    vertical_migration: Any = None,
    exposure: Any = None,
    aerobic_effect: bool | None = None,
    metabolism_effect: bool | None = None,
    extremes: np.ndarray | None = None,  # by realm, of a whole grid, of which `series` is the mean
) -> MizerParams:
    values, realms = series.values, series.realms
    met = values if extremes is None else extremes
    if own and vertical_migration is None:
        if len(realms) == 1 or sorted(realms) == sorted(own.realms):
            if len(realms) < len(own.realms):
                notice(f"The one temperature was given to all {len(own.realms)} of the model's realms.")
            order = [realms.index(name) if name in realms else 0 for name in own.realms]
            values, met, realms, kept = values[:, order], met[:, order], own.realms, thermizer.stored(params)
            vertical_migration = np.asarray(kept["vertical_migration"])
            exposure = np.asarray(kept["exposure"]) if exposure is None else exposure
        else:
            notice("The temperature has other realms than the model, whose migration and exposure are reset.")
    elif len(realms) > 1 and vertical_migration is None and sorted(realms) != sorted(params.species):
        notice("No vertical_migration was given, so every fish spends equal time in each realm.")
    migration, exposure = realm_arrays(params, realms, vertical_migration, exposure)
    limits = thermal_limits(params, temp_min, temp_max, (met.min(), met.max()))
    params = with_columns(params, thermal_columns(params, *limits))
    warn_of_intolerable(params, met, exposure * migration.max(axis=2), limits)
    params = storing.with_temperature(params, values, layout, realms, migration, exposure)
    return storing.with_effects(params, aerobic_effect, metabolism_effect, keep=own is not None)
