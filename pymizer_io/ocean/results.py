"""The one form that results take here, from a run or a grid: what writers and maps start from."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.budget import GAINS, LOSSES
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.ocean.basis import Basis, area_caveat, area_of
from pymizer_io.ocean.reading.source import open_zarr
from pymizer_io.paths import PathLike, require_path
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.storage.netcdf.layout import KIND_ATTRIBUTE
from pymizer_io.storage.netcdf.opening import open_results
from pymizer_io.summaries.lengths import length_of

INFERRED = "area_inferred"
# netcdf-c can crash on variable-length strings when a file is open twice.
CHARACTERS = {"dtype": "S1"}
WEIGHT_EDGES = np.array([1, 10, 100, 1e3, 1e4, 1e5, np.inf])
STATES = {"biomass": "biomass", "biomass_by_weight": "biomass in each weight class"}
SUMS = (
    GAINS | LOSSES | {"catch_by_weight": "catch in each weight class", "catch_by_gear": "catch of each gear"}
)
SUMS |= {"residual": "change in biomass that the gains and losses leave unexplained"}


def class_shares(params: MizerParams) -> np.ndarray:
    """[weight class, w]: the share of each size bin, on a log scale, in each of FishMIP's classes."""
    low, high = np.log(params.raw.w), np.log(params.raw.w + params.raw.dw)
    edges = np.log(WEIGHT_EDGES)[:, None]
    return np.clip(np.minimum(high, edges[1:]) - np.maximum(low, edges[:-1]), 0, None) / (high - low)


def part_of(name: str) -> str:
    """The dimension that a variable has beside time and place."""
    return {"weight": "weight_class", "gear": "gear"}.get(name.partition("_by_")[2], "species")


def attributes_of(name: str, area: float | None) -> dict[str, str]:
    long_name = STATES.get(name) or f"{SUMS[name]}, since the time before"
    return {"long_name": long_name, "units": "g m-2" if area else "g"}


def frame_of(params: MizerParams, times: np.ndarray, given_area: Any, kind: str) -> xr.Dataset:
    """The coordinates and attributes, with all that the writers need to know of the model."""
    basis, raw = Basis.of(params), params.raw
    along_species = {
        "species": params.species,
        "linecolour": [raw.linecolour.get(name) or "" for name in params.species],
        "linetype": [raw.linetype.get(name) or "" for name in params.species],
    }
    coords: dict[str, Any] = {
        name: ("species", np.array(texts, object), {}, dict(CHARACTERS))
        for name, texts in along_species.items()
    }
    coords |= {
        "gear": ("gear", np.array(params.gears, object), {}, dict(CHARACTERS)),
        "time": ("time", times, {"long_name": "time", "units": "year"}),
        "saved": ("time", np.arange(len(times), dtype="i4"), {"long_name": "number of the saved time"}),
        "asymptotic_length": ("species", _lengths(params), {"long_name": "asymptotic length", "units": "cm"}),
        "weight_class": (
            "weight_class",
            WEIGHT_EDGES[:-1],
            {"long_name": "least body mass of the class; the last has no upper limit", "units": "g"},
        ),
    }
    attrs = {
        KIND_ATTRIBUTE: kind,
        "title": raw.metadata.get("title") if isinstance(raw.metadata.get("title"), str) else None,
        "comment": area_caveat(params),
        "area": area_of(params, given_area),
        INFERRED: "yes" if given_area is None and basis.matched == "area" else None,
        "forcing_calendar": basis.calendar,
    }
    return xr.Dataset(coords=coords, attrs={name: value for name, value in attrs.items() if value})


def as_characters(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """Attributes for netCDF4, which would store text that is not ASCII as a variable-length string."""
    return {
        str(name): value.encode(errors="backslashreplace") if isinstance(value, str) else value
        for name, value in attrs.items()
    }


def _lengths(params: MizerParams) -> np.ndarray:
    """NaN where the model has neither a length nor a length-weight relation."""
    a, b, w_max = (species_column(params, name, np.nan) for name in ("a", "b", "w_max"))
    with np.errstate(all="ignore"):
        # Rounded, so that a length which was turned into a weight does not slip below a class's edge.
        from_weight = np.round(length_of(species_column(params, "w_inf", w_max), a, b), 9)
    return species_column(params, "l_inf", from_weight)


def is_zarr(path: PathLike) -> bool:
    return require_path(path).suffix.lower() == ".zarr"


def open_maps(path: PathLike) -> xr.Dataset:
    """Results in NetCDF or zarr, read only as they are used."""
    options: dict[str, Any] = {"decode_times": False, "cache": False}
    return (
        open_zarr(require_path(path), decode_timedelta=False, **options)
        if is_zarr(path)
        else open_results(path, **options)
    )


def is_results_file(path: Any) -> bool:
    try:
        with open_maps(path) as data:
            return data.attrs.get(KIND_ATTRIBUTE) in ("grid", "fluxes")
    except (OSError, ValueError, RuntimeError):
        return False


def checked_results(results: xr.Dataset) -> xr.Dataset:
    if (
        results.attrs.get(KIND_ATTRIBUTE) not in ("grid", "fluxes")
        or results.sizes.get("time", 0) < 2
        or not set(results) & {*STATES, *SUMS}
    ):
        raise MizerError(
            "This dataset is not from get_fluxes or project_grid, has lost its attributes or variables, or "
            "has under two times. Give a run, or what those return."
        )
    return results
