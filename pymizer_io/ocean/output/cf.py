"""Results as CF-1.8 NetCDF, on a real calendar."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import netCDF4
import numpy as np

from pymizer_io.atomic import replacing
from pymizer_io.errors import notice
from pymizer_io.ocean.calendars import calendar_name
from pymizer_io.ocean.output.periods import Periods, periods_of
from pymizer_io.ocean.reading.extract import LAT, LON
from pymizer_io.ocean.results import STATES, SUMS, as_characters, part_of
from pymizer_io.paths import PathLike
from pymizer_io.storage.netcdf.layout import LIBRARY_LOCK

FILL = 1e20


def add_variable(file: netCDF4.Dataset, name: str, dims: tuple[str, ...], values: Any, **attrs: Any) -> None:
    """A small variable, with any dimensions that the file still lacks."""
    values = np.asarray(values)
    if values.dtype.kind in "OUT":  # as characters, for the reason given at results.CHARACTERS
        encoded = np.array([str(text).encode(errors="backslashreplace") for text in values])
        values, attrs = encoded.view("S1").reshape(len(values), -1), attrs | {"_Encoding": "utf-8"}
        dims = (*dims, f"{name}_length")
    for dim, size in zip(dims, values.shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    variable = file.createVariable(name, values.dtype, dims)
    variable.set_auto_chartostring(False)
    variable.setncatts(attrs)
    variable[...] = values


def write_cf(
    results: Any,
    path: PathLike,
    *,
    area: float | None = None,
    calendar: str | None = None,
    first_year: int | None = None,
    attrs: Mapping[str, str] | None = None,
) -> None:
    """Write biomass and fluxes as CF-1.8 NetCDF, with a record and its time bounds for each saved interval.

    `results` is a run, what `get_fluxes` or `project_grid` returns, or a file of one. Fluxes are sums over
    the interval, and biomass is the mean of its two ends. Values are in g m-2 if the `area` that the
    model's abundances refer to is given or recorded, else in g. `calendar` is by default the forcing's.
    `first_year` dates a run whose times are not years. `attrs` are further global attributes.
    """
    with periods_of(results, area, first_year) as periods:
        about = periods.results.attrs
        calendar = calendar_name(calendar or about.get("forcing_calendar") or "standard")
        if calendar == "standard" and periods.edges[0] < 1583:
            calendar = "proleptic_gregorian"  # the standard calendar lacks ten days of 1582
        header = {
            "Conventions": "CF-1.8",
            "title": about.get("title", "Biomass and fluxes of a mizer size-spectrum model"),
            "source": "a mizer size-spectrum model, run by pymizer-io",
            "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by pymizer-io",
            "comment": f"All masses are wet weight. {about.get('comment', '')}".strip(),
        }
        with LIBRARY_LOCK, replacing(path) as temporary, netCDF4.Dataset(temporary, "w") as file:
            file.setncatts(
                as_characters(header | {name: str(value) for name, value in (attrs or {}).items()})
            )
            positions = _write_axes(file, periods, calendar)
            for name in periods.results.data_vars:
                if name in STATES or name in SUMS:
                    _write_quantity(file, periods, str(name), positions)
                elif name != "failed":
                    notice(f'"{name}" is neither biomass nor a flux, and is not in the CF file.')


def _write_axes(file: netCDF4.Dataset, periods: Periods, calendar: str) -> list[str]:
    """Returns the positions that are not dimensions."""
    results, origin = periods.results, int(periods.edges[0])
    days = periods.days(origin, calendar)
    time = {"units": f"days since {origin:04d}-01-01", "calendar": calendar, "bounds": "time_bnds"}
    add_variable(
        file, "time", ("time",), days.mean(axis=1), standard_name="time", long_name="time", axis="T", **time
    )
    add_variable(file, "time_bnds", ("time", "bnds"), days)
    for dim in ("species", "gear"):
        if results.sizes.get(dim):
            add_variable(file, f"{dim}_name", (dim,), results[dim].values, long_name=dim)
    if "weight_class" in results.dims:
        classes = results["weight_class"]
        add_variable(file, "weight_class", ("weight_class",), classes.values, **classes.attrs)
    positions = []
    for name, attrs, axis in (("lat", LAT, "Y"), ("lon", LON, "X")):
        if name in results.coords:
            dims, values = tuple(map(str, results[name].dims)), results[name].values.astype(float)
            if dims == (name,) and name == "lon":
                values = np.unwrap(values, period=360)  # an axis must be monotonic
            positions += [] if dims == (name,) else [name]
            add_variable(file, name, dims, values, **attrs, **({"axis": axis} if dims == (name,) else {}))
    return positions


def _write_quantity(file: netCDF4.Dataset, periods: Periods, name: str, positions: list[str]) -> None:
    first = part_of(name)
    for dim in periods.places:
        if dim not in file.dimensions:
            file.createDimension(dim, periods.results.sizes[dim])
    map_shape = [periods.results.sizes[dim] for dim in periods.places]
    dims, chunks = (first, "time", *periods.places), [1, 1, *map_shape] if map_shape else None
    variable = file.createVariable(
        name, "f8", dims, fill_value=FILL, zlib=True, complevel=1, chunksizes=chunks
    )
    variable.long_name, variable.units = STATES.get(name) or SUMS[name], "g m-2" if periods.area else "g"
    variable.cell_methods = "time: mean (of the states at both bounds)" if name in STATES else "time: sum"
    if labels := [*([] if first == "weight_class" else [f"{first}_name"]), *positions]:
        variable.coordinates = " ".join(labels)
    for rows, values in periods.blocks(name):
        variable[:, rows] = np.nan_to_num(values.swapaxes(0, 1), nan=FILL)
