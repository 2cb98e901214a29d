"""The public readers of forcing."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.arguments import one_of
from pymizer_io.errors import MizerError, MizerNotice, MizerWarning, notice, warn
from pymizer_io.ocean.reading import names, zeros
from pymizer_io.ocean.reading.extract import as_ours, extract, unread_realms
from pymizer_io.ocean.reading.field import Field, open_field, same_grid
from pymizer_io.ocean.reading.groups import find_plankton
from pymizer_io.ocean.reading.horizontal.places import Place
from pymizer_io.ocean.reading.quantities import as_carbon_flux, as_plankton, as_temperature
from pymizer_io.ocean.reading.source import File, Files, close, open_files
from pymizer_io.ocean.reading.timeline import STAMPS
from pymizer_io.ocean.reading.units import CARBON_FLUX
from pymizer_io.ocean.reading.vertical.levels import Depth, parse_depth
from pymizer_io.storage.netcdf.layout import LIBRARY_LOCK

Range = float | tuple[float, float] | None
_TEMPERATURE = {"units": "degC", "long_name": "sea water temperature"}


def read_temperature(
    files: Files,
    lat: Range = None,
    lon: Range = None,
    *,
    polygon: Any = None,
    mask: Any = None,
    depth: Depth | Mapping[str, Depth] | None = None,
    variable: str | Sequence[str] | None = None,
    units: str | None = None,
    years: tuple[int, int] | None = None,
    calendar: str | None = None,
    missing_value: float | None = None,
    gaps: str = "refuse",
    stamps: str | None = None,
) -> xr.DataArray:
    """Read sea temperature from ocean model output, in degrees Celsius along `time`.

    `files` is a path, a pattern, a folder, an xarray Dataset, or a list of them: NetCDF, zarr, or tables
    such as FishMIP's regional CSV and parquet. Grid files may be among them.

    One `lat` and `lon` give the cell that holds that point. Ranges `lat=(south, north)` and
    `lon=(west, east)`, a `polygon` of (lon, lat) vertices or from `read_region`, or a `mask` on the grid give
    the area-weighted mean of the wet cells whose centres lie inside. With none of these the result is the
    whole grid, NaN on land, and is read only as it is indexed.

    `depth` is "surface" (the default: the top level), "bottom", metres, or a range such as (0, 200) for the
    thickness-weighted mean. A mapping of names to depths gives a `realm` dimension; a cell that is too
    shallow for a realm gives its deepest water, unless it is part of a region that has deeper cells.

    `variable`, `units`, `calendar` and `missing_value` override what the files say; a list of variables
    gives a realm for each. `years` is the first
    and last year to read. `gaps="hold"` carries the last record across a gap in time. The coordinates
    `time_start` and `time_end` bound each record. For files without such bounds, `stamps` says whether a
    record is stamped at its "start", "middle" or "end".
    """
    place, options = (
        Place(lat, lon, polygon, mask),
        reading_options(years, calendar, missing_value, gaps, stamps),
    )
    with Opened(files) as opened:

        def read(level: Any, given: Any) -> tuple[Field, xr.DataArray]:
            level = None if level is None else parse_depth(level)
            name = names.existing(opened, given) if given else names.find_temperature(opened, level)
            found = as_temperature(open_field(opened, name, **options), level, units)
            found, series = extract(found, place, is_realm=isinstance(depth, Mapping))
            return found, series.assign_attrs(_TEMPERATURE | _provenance(found))

        several = variable if isinstance(variable, list | tuple) else None
        if isinstance(depth, Mapping):
            wanted: dict[str, tuple[Any, Any]] = {realm: (level, variable) for realm, level in depth.items()}
        elif columns := several or (not variable and names.realm_columns(opened)):
            wanted = {name: (depth, name) for name in columns}
        else:
            return as_ours(read(depth, variable)[1])
        if not wanted:
            raise MizerError('depth= names no realm. Give a mapping such as {"upper": (0, 200)}.')
        fields, realms = zip(*(read(*each) for each in wanted.values()), strict=True)
        _check_alike(fields)
    if realms[0].ndim > 1:
        return as_ours(unread_realms(fields, realms[0], list(wanted)))
    realms = tuple(realm.drop_vars("area", errors="ignore") for realm in realms)
    joined = xr.concat(realms, "realm", coords="minimal", compat="override", join="override")
    joined.attrs["depth"] = "; ".join(
        f"{name}: {each.depth}" for name, each in zip(wanted, fields, strict=True)
    )
    return as_ours(joined.assign_coords(realm=list(wanted)).transpose("time", "realm"))


def read_plankton(
    files: Files,
    lat: Range = None,
    lon: Range = None,
    *,
    polygon: Any = None,
    mask: Any = None,
    depth: Depth | None = None,
    variable: str | Sequence[str] | None = None,
    units: str | None = None,
    years: tuple[int, int] | None = None,
    calendar: str | None = None,
    missing_value: float | None = None,
    gaps: str = "refuse",
    stamps: str | None = None,
) -> xr.Dataset:
    """Read plankton from ocean model output: one variable a group, in grams per square metre along `time`.

    Concentrations are integrated over the water column, or over the range that `depth` gives. At a single
    level ("surface", "bottom" or metres) they stay in grams per cubic metre. Each variable's `substance`
    attribute says whether the grams are "carbon" or "wet weight". `variable` is one name or several; the
    other arguments are those of `read_temperature`.
    """
    place, options = (
        Place(lat, lon, polygon, mask),
        reading_options(years, calendar, missing_value, gaps, stamps),
    )
    level = None if depth is None else parse_depth(depth)
    with Opened(files) as opened:
        given = variable if isinstance(variable, list | tuple) else [variable] if variable else []
        chosen = [names.existing(opened, name) for name in given] or find_plankton(opened, level)
        beside = list(names.all_variables(opened))
        groups = [as_plankton(open_field(opened, name, **options), level, units, beside) for name in chosen]
        _check_alike([found for found, _ in groups])
        fields = zeros.plankton_without_zeros([found for found, _ in groups])
        arrays = [
            extract(found, place)[1].assign_attrs(attrs | _provenance(found))
            for found, (_, attrs) in zip(fields, groups, strict=True)
        ]
    return as_ours(xr.Dataset({array.name: array.variable for array in arrays}, coords=arrays[0].coords))


def read_carbon_flux(
    files: Files,
    lat: Range = None,
    lon: Range = None,
    *,
    polygon: Any = None,
    mask: Any = None,
    variable: str | None = None,
    units: str | None = None,
    years: tuple[int, int] | None = None,
    calendar: str | None = None,
    missing_value: float | None = None,
    gaps: str = "refuse",
    stamps: str | None = None,
) -> xr.DataArray:
    """Read the flux of carbon to the sea floor, FishMIP's expc-bot, in grams per m2 and year along `time`.

    A variable with levels gives each cell's deepest. The arguments are those of `read_temperature`.
    """
    place, options = (
        Place(lat, lon, polygon, mask),
        reading_options(years, calendar, missing_value, gaps, stamps),
    )
    with Opened(files) as opened:
        name = names.existing(opened, variable) if variable else names.find_carbon_flux(opened)
        [found] = zeros.plankton_without_zeros([as_carbon_flux(open_field(opened, name, **options), units)])
        series = extract(found, place)[1]
    attrs = {"units": CARBON_FLUX, "long_name": "flux of carbon to the sea floor"}
    return as_ours(series.assign_attrs(attrs | _provenance(found)))


class Opened:
    """The files, open for a while. Each thing is said once, however many blocks give cause for it."""

    def __init__(self, files: Files) -> None:
        self._files = files

    def __enter__(self) -> list[File]:
        with ExitStack() as stack:
            stack.enter_context(
                LIBRARY_LOCK
            )  # which also keeps two readers from catching each other's warnings
            self._caught = stack.enter_context(warnings.catch_warnings(record=True))
            warnings.simplefilter("always")
            opened = open_files(self._files)
            stack.callback(close, opened)
            self._stack = stack.pop_all()
        return opened

    def __exit__(self, *error: object) -> None:
        with LIBRARY_LOCK:
            self._stack.close()
            for category, message in dict.fromkeys(
                (each.category, str(each.message)) for each in self._caught
            ):
                if category in (MizerNotice, MizerWarning):
                    (warn if category is MizerWarning else notice)(message)


def reading_options(
    years: Any = None,
    calendar: Any = None,
    missing_value: Any = None,
    gaps: str = "refuse",
    stamps: Any = None,
) -> dict[str, Any]:
    stamps = None if stamps is None else one_of(stamps, "stamps=", list(STAMPS))
    if gaps not in ("refuse", "hold"):
        raise MizerError(f'gaps={gaps!r} is not known. Choose "refuse" or "hold".')
    try:
        span = None if years is None else tuple(int(year) for year in np.broadcast_to(years, 2))
        missing_value = None if missing_value is None else float(missing_value)
    except (TypeError, ValueError) as error:
        raise MizerError(
            "years= is a first and a last year, such as (1961, 2010), and missing_value= is one number."
        ) from error
    return {
        "years": span,
        "calendar": calendar,
        "missing_value": missing_value,
        "gaps": gaps,
        "stamps": stamps,
    }


def _provenance(found: Field) -> dict[str, Any]:
    attrs = {"source": found.where, "depth": str(found.level or found.depth)}
    return attrs | ({"climatology": "yes"} if found.timeline.climatology else {})


def _check_alike(fields: Sequence[Field]) -> None:
    first = fields[0].timeline
    for other in fields[1:]:
        ours, theirs = (
            np.array(t.years if t.bounds is None else t.bounds, float) for t in (first, other.timeline)
        )
        same_times = ours.shape == theirs.shape and np.allclose(ours, theirs, 0, 1e-4, equal_nan=True)
        if not same_times or not same_grid(fields[0].grid, other.grid):
            raise MizerError(
                f"{other.where} and {fields[0].where} differ in their {'grids' if same_times else 'times'}. "
                "Give files that match, or choose years= that all cover."
            )
