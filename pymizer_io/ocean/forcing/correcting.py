"""Moving a model's temperatures to an observed climatology: T - mean(T over a baseline) + observed."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.arguments import number, numbers
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.ocean.calendars import to_years
from pymizer_io.ocean.reading.extract import as_ours
from pymizer_io.ocean.reading.horizontal.matching import on_grid
from pymizer_io.ocean.reading.lazy import Window, unread
from pymizer_io.ocean.reading.quantities import sea_water


def correct_temperature(
    temperature: xr.DataArray,
    observed: Any,
    *,
    baseline: tuple[int, int] | None = None,
    control: xr.DataArray | None = None,
) -> xr.DataArray:
    """Shift temperatures so that their mean over a baseline is the observed one. Their changes are kept.

    temperature  From `read_temperature`: a series or a whole grid, with or without realms.
    observed     Degrees C: from `read_temperature` for the same place and realms, one number, or a mapping
                 from realms. If it has all twelve months, each month is corrected by itself.
    baseline     The first and last year that the observations stand for. By default, all years.
    control      Another run to take the baseline from, so that several scenarios get the same shift.
    """
    reference = temperature if control is None else control
    if not all(
        isinstance(each, xr.DataArray) and "time" in each.dims and "time" in each.coords
        for each in (temperature, reference)
    ):
        raise MizerError(
            "The temperature to correct, and any control, need times. Read them with read_temperature."
        )
    if isinstance(observed, Mapping):
        observed = xr.DataArray(
            [number(each, "observed") for each in observed.values()], {"realm": list(observed)}
        )
    elif not isinstance(observed, xr.DataArray):
        observed = xr.DataArray(number(observed, "observed"))
    temperature = temperature.transpose("time", ...)
    observed, reference = _like(temperature, observed, "observed"), _like(temperature, reference, "control")
    count = 12 if "time" in observed.dims and np.unique(_months(observed) % 12).size > 1 else 1
    means = [
        _mean(each, count, what)
        for each, what in ((observed, "observed"), (_during(reference, baseline), "baseline"))
    ]
    sea_water(means[0], "The observed temperature")
    shift = means[0] - means[1]
    if (unseen := np.isnan(shift).any(axis=0) & np.isfinite(means[1]).all(axis=0)).any():
        if unseen.all():
            raise MizerError(
                "The observed temperature is missing wherever the model has one. Check its place."
            )
        warn(f"{unseen.sum()} of the model's places and realms were not observed, and stay uncorrected.")
    read = partial(_shifted, temperature.variable, np.nan_to_num(shift), _months(temperature) % count)
    attrs = temperature.attrs | {"correction": "shifted to an observed climatology"}
    corrected = xr.DataArray(
        unread(temperature.dims, temperature.shape, read),
        temperature.coords,
        name=temperature.name,
        attrs=attrs,
    )
    return as_ours(corrected if set(temperature.dims) - {"time", "realm"} else corrected.load())


def _shifted(values: xr.Variable, shift: np.ndarray, rows: np.ndarray, window: Window) -> np.ndarray:
    return values[window].values + shift[(slice(None), *window[1:])][rows[window[0]]]


def _like(model: xr.DataArray, other: xr.DataArray, what: str) -> xr.DataArray:
    """In the model's order of realms and cells, which it must share. One number serves for all."""
    dims = [str(dim) for dim in model.dims if dim != "time"]
    if not other.ndim:
        return xr.DataArray(np.full(model.shape[1:], other.item()), dims=dims)
    ours, theirs = (list(each["realm"].values) if "realm" in each.dims else [] for each in (model, other))
    if not set(ours) <= set(theirs) or (theirs and not ours):
        raise MizerError(
            f"The {what} temperature has the realms {quoted(theirs) or 'none'}, but the model's has "
            f"{quoted(ours) or 'none'}. Read both with the same depth=."
        )
    other = other.sel(realm=ours) if ours else other
    fitted = on_grid(other, model, dims) if set(other.dims) - {"time"} == set(dims) else None
    if fitted is None:
        raise MizerError(
            f"The {what} temperature is not on the model's grid. Regrid it, or read both over one region."
        )
    return fitted.transpose("time", *dims, missing_dims="ignore")


def _months(series: xr.DataArray) -> np.ndarray:
    """The month in which the middle of each record lies, counted from year 0."""
    names = ["time_start", "time_end"] if "time_end" in series.coords else ["time"]
    years = [
        each if each.dtype.kind in "iuf" else to_years(each)
        for each in (series[name].values for name in names)
    ]
    return np.floor(12 * np.mean(years, axis=0) + 1e-6).astype(int)


def _during(series: xr.DataArray, baseline: Any) -> xr.DataArray:
    if baseline is None:
        return series
    pair, years = numbers(baseline, "baseline").ravel(), _months(series) // 12
    if pair.size not in (1, 2) or not years.min() <= pair[0] <= pair[-1] <= years.max():
        raise MizerError(
            f"baseline={baseline!r} must be a first and a last year of the temperature, which runs from "
            f"{years.min()} to {years.max()}. For other years, give a run that has them as control=."
        )
    return series.isel(time=np.flatnonzero((years >= pair[0]) & (years <= pair[-1])))


def _mean(series: xr.DataArray, count: int, what: str) -> np.ndarray:
    """[month, ...], or one row for the whole year. A grid is read a year at a time."""
    if series.sizes.get("time", 1) == 1 and count == 1:
        return series.isel(time=0, missing_dims="ignore").values[None]
    months = _months(series) % count
    if len(set(months)) < count:
        raise MizerError(
            f"The {what} temperature has only {len(set(months))} months. Give all twelve, or a yearly mean."
        )
    totals = np.zeros((count, *series.shape[1:]))
    for first in range(0, len(months), 12):
        for month, values in zip(months[first : first + 12], series[first : first + 12].values, strict=True):
            totals[month] += values
    return (totals.T / np.bincount(months)).T
