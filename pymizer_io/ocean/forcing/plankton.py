"""Plankton, in any of the forms that users hold it, as the array that therMizer stores."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.encounter import feeding_level, prey_encounter
from pymizer_io.arguments import positive
from pymizer_io.errors import MizerError, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.ocean.basis import Basis
from pymizer_io.ocean.forcing.spectrum import below_cutoff, fit_plankton
from pymizer_io.simulation.engine_model import engine_model

_MEASURES = {"g m-2": "area", "g m-3": "volume"}


def is_line(plankton: Any) -> bool:
    return isinstance(plankton, xr.Dataset) and {"intercept", "slope"} <= set(plankton)


def measure_of(plankton: xr.Dataset) -> str | None:
    """What the groups must be multiplied by to give totals: "area", "volume" or nothing."""
    found = (_MEASURES.get(str(each.attrs.get("units"))) for each in plankton.values())
    return next(filter(None, found), None)


def per_unit(measure: str | None) -> dict[str, Any]:
    return {measure: 1.0} if measure else {}


def on_line(params: MizerParams, intercept: Any, slope: Any) -> np.ndarray:
    """log10 of the number in each bin."""
    return np.asarray(intercept)[..., None] + np.asarray(slope)[..., None] * np.log10(params.raw.w_full)


def log10_per_bin(
    params: MizerParams,
    plankton: Any,
    basis: Basis,
    slope_factor: float = 1.0,
    intercept_factor: float = 1.0,
    **recipe: Any,
) -> tuple[np.ndarray, Basis]:
    """[record, w_full], and the basis with any area or volume that had to be chosen."""
    slope_factor = positive(slope_factor, "slope_factor")
    intercept_factor = positive(intercept_factor, "intercept_factor")
    if isinstance(plankton, xr.DataArray) and "w_full" in plankton.dims:
        return _from_density(params, plankton), basis
    if not isinstance(plankton, xr.Dataset):
        raise MizerError(
            "plankton must be the groups from read_plankton, a line from fit_plankton, or a number density "
            f"over time and w_full, not {type(plankton).__name__}."
        )
    require_one_place(plankton, "plankton")
    # A grid's mean line says what it is per; any other line is of totals.
    measure = plankton.attrs.get("per") if is_line(plankton) else measure_of(plankton)
    line = plankton if is_line(plankton) else fit_plankton(plankton, **per_unit(measure), **recipe)
    intercept, slope = (np.ravel(each) for each in xr.broadcast(line["intercept"], line["slope"]))
    if not np.isfinite(intercept + slope).all():
        raise MizerError("The plankton's intercept or slope is missing at some times. Fill or drop those.")
    spectra = on_line(params, intercept_factor * intercept, slope_factor * slope)
    if measure is None:
        return spectra, basis
    shortfall = _shortfall(params, spectra.mean(axis=0))
    if getattr(basis, measure) is None:
        if not np.isfinite(shortfall):
            raise MizerError(
                f"The plankton is per unit of {measure}. Pass {measure}=, how much sea the model's "
                "abundances refer to."
            )
        size: dict[str, Any] = {measure: float(f"{10 ** (shortfall / intercept_factor):.4g}")}
        basis = replace(basis, matched=measure, **size)
    raised = intercept_factor * np.log10(getattr(basis, measure))
    if 2 < abs(raised - shortfall) < np.inf:
        warn(
            f"With {measure}={getattr(basis, measure):g} the plankton is {10 ** (raised - shortfall):.2g} "
            f"times the model's own resource. Check that this is the {measure} that its abundances refer to."
        )
    return spectra + raised, basis


def _shortfall(params: MizerParams, spectrum: np.ndarray) -> float:
    """log10 of the food that the fish find in the model's resource, over what they would in this one."""
    model, raw = engine_model(params), params.raw
    forced = np.where(below_cutoff(params), 10**spectrum / raw.dw_full, 0.0)
    with np.errstate(all="ignore"):
        met = prey_encounter(model, raw.initial_n, raw.initial_n_pp) + raw.ext_encounter
        hungry = np.nan_to_num(1 - feeding_level(met, raw.intake_max)) * raw.initial_n * raw.dw
        own, new = (
            np.sum(hungry * prey_encounter(model, 0 * raw.initial_n, n_pp))
            for n_pp in (raw.initial_n_pp, forced)
        )
        return float(np.log10(own / new))


def _from_density(params: MizerParams, density: xr.DataArray) -> np.ndarray:
    require_one_place(density, "plankton", "w_full")
    w_full = params.raw.w_full
    if density.sizes["w_full"] != len(w_full) or (
        "w_full" in density.coords and not np.allclose(density["w_full"].astype(float), w_full, 1e-6, 0)
    ):
        raise MizerError("The plankton's sizes are not the model's w_full. Make it with resource_spectrum.")
    values = density.transpose(..., "w_full").values.reshape(-1, len(w_full))
    if not np.all((values >= 0) & (values < np.inf)):
        raise MizerError("The plankton must be a number density: finite, 0 or more, and not its logarithm.")
    with np.errstate(divide="ignore"):
        return np.log10(values * params.raw.dw_full)


def require_one_place(series: xr.DataArray | xr.Dataset, what: str, *allowed: str) -> None:
    if more := [str(dim) for dim, size in series.sizes.items() if dim not in ("time", *allowed) and size > 1]:
        raise MizerError(
            f'The {what} also runs along "{more[0]}". Read it at a point or over a region, or run every cell '
            "with project_grid."
        )
