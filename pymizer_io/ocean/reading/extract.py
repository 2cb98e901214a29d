"""From a field to what users get: a series for a point or a region, or the whole grid, unread."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.ocean.calendars import as_xarray_would, day, to_dates
from pymizer_io.ocean.reading.field import Field
from pymizer_io.ocean.reading.horizontal.cells import EARTH_RADIUS, Grid, RegularGrid, need_grid, on_sphere
from pymizer_io.ocean.reading.horizontal.places import Place, without_repeats
from pymizer_io.ocean.reading.lazy import Window, unread
from pymizer_io.ocean.reading.timeline import Timeline

LAT = {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}
LON = {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}
_TRIPOLAR_FROM = 64
_AREA = {"long_name": "sea area that the values stand for", "units": "m2"}


def as_ours(result: Any) -> Any:
    """Mark the arrays as ours, so that plots trust their units. Arithmetic drops the mark."""
    for array in result.values() if isinstance(result, xr.Dataset) else [result]:
        array.encoding["source"] = "pymizer-io"
    return result


def extract(field: Field, place: Place, is_realm: bool = False) -> tuple[Field, xr.DataArray]:
    """The values, and the field as it was read: a realm lies on the sea floor where that is above it."""
    if place.is_everywhere and prod(field.shape) == 1:
        field = _on_shelf(field, np.zeros(1, int), is_realm)
        return field, _labelled(field, _means(field, np.zeros(1, int))[0], _position(field.grid, 0))
    grid = need_grid(field.grid, field.where)
    if place.is_everywhere:
        field = _on_shelf(field, np.arange(grid.lat.size), is_realm, averaged=False)
        return field, _whole_grid(field, grid)
    if place.lat and place.lon and len(place.lat) == 1:
        return field, _at_point(field, grid, place.lat[0], place.lon[0], is_realm)
    return field, _over_region(field, grid, place.share(grid), is_realm)


def _on_shelf(field: Field, cells: np.ndarray, is_realm: bool, averaged: bool = True) -> Field:
    """Report the sea cells that are too shallow for the depth. A mean leaves them out, if it has others."""
    span = field.parts[0].levels.span
    if isinstance(field.depth, str) or not 0 < np.min(field.depth) < (span[1] if span else np.inf):
        return field
    deep = np.isfinite(_first_record(field, cells))
    shallow = ~deep & np.isfinite(_first_record(replace(field, depth="surface"), cells))
    to_floor = is_realm and not (averaged and deep.any())
    if shallow.any() and (to_floor or deep.any()):
        outcome = "are left out of the mean" if averaged else "are NaN, like land"
        way_out = "" if averaged else " Name the depth as a realm to give them their deepest water."
        notice(
            f"{field.where}: {shallow.sum()} of {np.sum(deep | shallow)} sea cells do not reach "
            f"{np.min(field.depth):g} m, and "
            + ("give their deepest water instead." if to_floor else f"{outcome}.{way_out}")
        )
    return replace(field, to_floor=to_floor and bool(shallow.any()))


def _check_nominal(field: Field, grid: Grid, latitudes: Any) -> None:
    if grid.is_nominal:
        message = (
            f"{field.where} has only nominal positions, which are wrong on a rotated grid, and on a tripolar "
            f"one north of {_TRIPOLAR_FROM} degrees. Give the static file, with geolat and geolon, beside it."
        )
        if np.any(np.asarray(latitudes) > _TRIPOLAR_FROM):
            raise MizerError(message)
        warn(message)


def _blocks(field: Field, records: np.ndarray, cells: np.ndarray) -> Iterator[np.ndarray]:
    """[time, cell], reading only the window that spans the cells."""
    index = np.unravel_index(cells, field.shape) if field.shape else ()
    within = (slice(None), *(axis - axis.min() for axis in index))
    for block in field.blocks(records, tuple(slice(axis.min(), axis.max() + 1) for axis in index)):
        yield block[within].reshape(len(block), -1)


def _first_record(field: Field, cells: np.ndarray) -> np.ndarray:
    [block] = _blocks(field, np.zeros(1, int), cells)
    return block[0]


def _nearest_water(field: Field, grid: Grid, lat: float, lon: float) -> str:
    wet = np.isfinite(_first_record(field, np.arange(grid.lat.size)))
    angles = np.where(wet, grid.angles_from(lat, lon), np.inf)
    cell = int(np.argmin(angles))
    if np.isinf(angles[cell]):
        return "No cell has a value there; check depth= and variable=."
    return (
        f"The nearest cell with water is at lat={grid.lat.flat[cell]:.4f}, lon={grid.lon.flat[cell]:.4f}, "
        f"{np.radians(angles[cell]) * EARTH_RADIUS / 1000:.0f} km away: use that, or a box."
    )


def _at_point(field: Field, grid: Grid, lat: float, lon: float, is_realm: bool) -> xr.DataArray:
    _check_nominal(field, grid, lat)
    cell, cause = grid.cell_at(lat, lon), "outside the grid"
    if cell is not None:
        field = _on_shelf(field, np.array([cell]), is_realm)
        if not np.isnan(means := _means(field, np.array([cell]))[0]).all():
            return _labelled(field, means, _position(grid, cell))
        shallow = ", or the file's water there does not reach the depth asked for"
        cause = "on land" if isinstance(field.depth, str) else f"on land{shallow}"
    raise MizerError(
        f"{field.where}: lat={lat:g}, lon={lon:g} is {cause}. {_nearest_water(field, grid, lat, lon)}"
    )


def _position(grid: Grid | None, cell: int) -> dict[str, Any]:
    if grid is None:
        return {}
    return {"lat": ((), grid.lat.flat[cell], LAT), "lon": ((), grid.lon.flat[cell], LON)}


def _over_region(field: Field, grid: Grid, share: np.ndarray, is_realm: bool) -> xr.DataArray:
    _check_nominal(field, grid, grid.lat[share > 0])
    cells = np.flatnonzero(share)
    if not cells.size:
        raise MizerError(
            f"{field.where}: no cell centre lies in the region, which is outside the grid or smaller than a "
            f"cell. The grid spans latitudes {np.nanmin(grid.lat):g} to {np.nanmax(grid.lat):g} and "
            f"longitudes {np.nanmin(grid.lon):g} to {np.nanmax(grid.lon):g}. Widen it, or give a point."
        )
    field = _on_shelf(field, cells, is_realm)
    # Where a halo cell is masked and its twin is not, the twin must be the one that stays.
    wet = np.isfinite(_first_record(field, cells))
    cells = without_repeats(grid, np.r_[cells[wet], cells[~wet]])
    area, sea = grid.area(cells), np.isin(cells, np.flatnonzero(share)[wet])
    known = bool(np.all(area[sea] > 0))
    if not known:
        notice(f"{field.where}: cell areas are unknown, so cells count equally. Add areacello beside it.")
    weights = share.flat[cells] * (np.nan_to_num(area) if known else 1.0)
    means, covered = _means(field, cells, weights)
    if np.isnan(means).all():
        raise MizerError(
            f"{field.where}: the region is all land, or too shallow for that depth. Move or widen it."
        )
    if np.ptp(covered[covered > 0]) > 1e-9 * covered.max():
        notice(f"{field.where}: some cells lack values at some times; each mean is over those that have one.")
    x, y, z = weights[sea] @ on_sphere(grid.lat.flat[cells[sea]], grid.lon.flat[cells[sea]])
    lat, lon = np.round(np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]), 6)
    centre = {"lat": ((), lat, LAT), "lon": ((), lon, LON)}
    return _labelled(field, means, centre | ({"area": ((), covered.max(), _AREA)} if known else {}))


def _means(field: Field, cells: np.ndarray, weights: Any = (1.0,)) -> tuple[np.ndarray, np.ndarray]:
    """The weighted mean of each record, and the weight that had values."""
    totals, covered = [], []
    for values in _blocks(field, np.arange(len(field.timeline.row)), cells):
        totals.append(np.nan_to_num(values) @ weights)
        covered.append(np.isfinite(values) @ weights)
    with np.errstate(invalid="ignore"):
        return np.concatenate(totals) / np.concatenate(covered), np.concatenate(covered)


def _labelled(field: Field, means: np.ndarray, coords: dict[str, Any]) -> xr.DataArray:
    line, missing = field.timeline, np.isnan(means)
    if missing.any():
        when = "" if line.years is None else f", first on {day(line.years[missing][0], line.calendar)}"
        gap = f"{field.where}: {missing.sum()} of {len(means)} records have no value here{when}."
        if not field.hold or missing[0]:
            raise MizerError(
                f'{gap} Choose years= without this gap, a wider region, or gaps="hold" to carry the last '
                "value on."
            )
        notice(f"{gap} The last value before each holds.")
        means = means[np.maximum.accumulate(np.where(missing, 0, np.arange(len(means))))]
    return xr.DataArray(means, dims="time", coords=time_coords(line) | coords, name=field.name)


def time_coords(line: Timeline) -> dict[str, Any]:
    """`time` as the files stamp it, and the interval that each record stands for."""
    if line.years is None:
        return {}
    times = {"time": line.years}
    if line.bounds is not None:
        times |= {"time_start": line.bounds[:, 0], "time_end": line.bounds[:, 1]}
    dates = as_xarray_would(to_dates(np.concatenate(list(times.values())), line.calendar), line.calendar)
    return {name: ("time", part) for name, part in zip(times, np.split(dates, len(times)), strict=True)}


def _read(fields: Sequence[Field], window: Window) -> np.ndarray:
    records = np.arange(len(fields[0].timeline.row))[window[0]]
    return np.stack([field.read(records, window[2:]) for field in fields[window[1]]], axis=1)


def _unread(fields: Sequence[Field], dims: Sequence[Any]) -> xr.Variable:
    shape = len(fields[0].timeline.row), len(fields), *fields[0].shape
    return unread(("time", "realm", *dims), shape, partial(_read, fields))


def unread_realms(fields: Sequence[Field], like: xr.DataArray, realms: list[str]) -> xr.DataArray:
    data = _unread(fields, like.dims[1:])
    return xr.DataArray(data, coords={**like.coords, "realm": realms}, name=like.name, attrs=like.attrs)


def _whole_grid(field: Field, grid: Grid) -> xr.DataArray:
    _check_nominal(field, grid, grid.lat)
    dims, lat, lon = grid.dims, grid.lat, grid.lon
    if isinstance(grid, RegularGrid) and len(dims) == 2:
        dims = tuple("lat" if dim in grid.lat_variable.dims else "lon" for dim in dims)
        lat, lon = (lat[:, 0], lon[0]) if dims[0] == "lat" else (lat[0], lon[:, 0])
        coords = {"lat": ("lat", lat.copy(), LAT), "lon": ("lon", lon.copy(), LON)}
    else:
        dims = tuple({"lat": "y", "lon": "x"}.get(dim, dim) for dim in dims)
        coords = {"lat": (dims, lat.copy(), LAT), "lon": (dims, lon.copy(), LON)}  # type: ignore[dict-item]
    data = _unread([field], dims)[:, 0]
    return xr.DataArray(data, coords=time_coords(field.timeline) | coords, name=field.name)
