"""Attaching temperature and plankton to a model, in the form that therMizer stores them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.arguments import numbers, positive
from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.extensions.thermizer import reading as thermizer
from pymizer_io.extensions.thermizer.editing import thermal_columns, with_columns
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.ocean.basis import Basis, area_caveat
from pymizer_io.ocean.forcing import storing
from pymizer_io.ocean.forcing.plankton import log10_per_bin, require_one_place
from pymizer_io.ocean.forcing.spans import Layout, Span, lay_out, records_of, span_of
from pymizer_io.ocean.forcing.spectrum import Groups
from pymizer_io.ocean.forcing.thermal import (
    realm_arrays,
    thermal_limits,
    warn_of_intolerable,
)
from pymizer_io.ocean.reading.quantities import sea_water
from pymizer_io.ocean.reading.units import celsius_conversion
from pymizer_io.simulation.rates.chosen_functions import choices_of

_RECIPE = ("groups", "wet_per_carbon", "slope_factor", "intercept_factor")
_PLANKTON = {thermizer.PLANKTON}


def set_forcing(
    params: MizerParams,
    temperature: Any = None,
    plankton: Any = None,
    *,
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
    """Return the model forced by temperature, plankton or both. R: therMizer's upgradeTherParams.

    temperature  Degrees C over `time`, and `realm` if there are several: from `read_temperature`, a pandas
                 series or frame over years or dates, or one number.
    plankton     Groups from `read_plankton`, a line from `fit_plankton`, or a number density over `time`
                 and `w_full`. It replaces the resource, which grazing then does not change.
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
    area: float | None = None,
    volume: float | None = None,
    beyond: str | None = None,
    years: tuple[int, int] | None = None,
    **thermal: Any,
) -> tuple[MizerParams, Layout]:
    """`set_forcing`, and which record of each series went into each row."""
    recipe = {name: thermal.pop(name) for name in _RECIPE if name in thermal}
    own = _own_series(params, {"temperature": temperature, "plankton": plankton})
    series, basis = dict(own), Basis.of(params)
    if area is not None or volume is not None:
        area, volume = (v if v is None else positive(v, n) for n, v in (("area", area), ("volume", volume)))
        basis = replace(basis, area=area, volume=volume, matched=None)
    if temperature is not None:
        series["temperature"] = _temperature(temperature)
    if plankton is not None:
        spectra, basis = log10_per_bin(params, plankton, basis, **recipe)
        series["plankton"] = _Series(spectra, span_of(plankton, "plankton"))
    if not series:
        raise MizerError("There is no forcing to attach. Give a temperature, plankton or both.")
    if beyond is None and temperature is None and plankton is None:
        beyond = thermizer.stored(params).get("beyond")
    layout = lay_out({name: each.span for name, each in series.items()}, beyond, years)
    basis = replace(basis, calendar=layout.calendar or basis.calendar, **_position(temperature, plankton))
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
    return series


def _temperature(given: Any) -> _Series:
    if isinstance(given, pd.Series | pd.DataFrame):
        frame = given.to_frame("sea") if isinstance(given, pd.Series) else given
        index = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
        given = xr.DataArray(frame.to_numpy(), [("time", index.to_numpy()), ("realm", list(frame))])
    elif isinstance(given, int | float | np.number):
        given = xr.DataArray(float(given))
    elif not isinstance(given, xr.DataArray):
        raise MizerError(
            f"temperature must carry its times, which a {type(given).__name__} does not. Give what "
            "read_temperature returns, a pandas series over years, or one number."
        )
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
