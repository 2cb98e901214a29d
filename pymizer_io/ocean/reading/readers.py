"""The two public readers."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.ocean.reading import names, reach, zeros
from pymizer_io.ocean.reading.extract import Place, extract, unread_realms
from pymizer_io.ocean.reading.field import Field, Part, open_field, same_grid
from pymizer_io.ocean.reading.groups import find_plankton, plankton_group, usual_substance
from pymizer_io.ocean.reading.levels import Depth, parse_depth
from pymizer_io.ocean.reading.source import File, Files, attribute, close, open_files
from pymizer_io.ocean.reading.units import SEA_WATER_CELSIUS, celsius_conversion, plankton_unit

Range = float | tuple[float, float] | None


def read_temperature(
    files: Files,
    lat: Range = None,
    lon: Range = None,
    *,
    polygon: Any = None,
    mask: Any = None,
    depth: Depth | Mapping[str, Depth] | None = None,
    variable: str | None = None,
    units: str | None = None,
    years: tuple[int, int] | None = None,
    calendar: str | None = None,
    missing_value: float | None = None,
    gaps: str = "refuse",
) -> xr.DataArray:
    """Read sea temperature from ocean model output, in degrees Celsius along `time`.

    `files` is a path, a pattern, a folder, an xarray Dataset, or a list of them; grid files may be among
    them. One `lat` and `lon` give the cell that holds that point. Ranges `lat=(south, north)` and
    `lon=(west, east)`, a `polygon` of (lon, lat) vertices or GeoJSON, or a `mask` on the grid give the
    area-weighted mean of the wet cells whose centres lie inside. With none of these the result is the whole
    grid, NaN on land, and is read only as it is indexed.

    `depth` is "surface" (the default: the top level), "bottom", metres, or a range such as (0, 200) for the
    thickness-weighted mean. A mapping of names to depths gives a `realm` dimension.

    `variable`, `units`, `calendar` and `missing_value` override what the files say. `years` is the first
    and last year to read. `gaps="hold"` carries the last record across a gap in time. The coordinates
    `time_start` and `time_end` bound each record.
    """
    place, options = Place.parse(lat, lon, polygon, mask), _options(years, calendar, missing_value, gaps)
    with _opened(files) as opened:

        def read(level: Any) -> tuple[Field, xr.DataArray]:
            level = None if level is None else parse_depth(level)
            name = names.existing(opened, variable) if variable else names.find_temperature(opened, level)
            found = _temperature(open_field(opened, name, **options), level, units)
            series = extract(found, place).assign_attrs(
                units="degC", long_name="sea water temperature", **_provenance(found)
            )
            return found, series

        if not isinstance(depth, Mapping):
            return read(depth)[1]
        if not depth:
            raise MizerError('depth= names no realm. Give a mapping such as {"upper": (0, 200)}.')
        fields, realms = zip(*(read(level) for level in depth.values()), strict=True)
        _check_alike(fields)
    if realms[0].ndim > 1:
        return unread_realms(fields, realms[0], list(depth))
    realms = tuple(realm.drop_vars("area", errors="ignore") for realm in realms)
    joined = xr.concat(realms, "realm", coords="minimal", compat="override", join="override")
    joined.attrs["depth"] = "; ".join(
        f"{name}: {each.depth}" for name, each in zip(depth, fields, strict=True)
    )
    return joined.assign_coords(realm=list(depth)).transpose("time", "realm")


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
) -> xr.Dataset:
    """Read plankton from ocean model output: one variable a group, in grams per square metre along `time`.

    Concentrations are integrated over the water column, or over the range that `depth` gives. At a single
    level ("surface", "bottom" or metres) they stay in grams per cubic metre. Each variable's `substance`
    attribute says whether the grams are "carbon" or "wet weight". `variable` is one name or several; the
    other arguments are those of `read_temperature`.
    """
    place, options = Place.parse(lat, lon, polygon, mask), _options(years, calendar, missing_value, gaps)
    level = None if depth is None else parse_depth(depth)
    with _opened(files) as opened:
        given = variable if isinstance(variable, list | tuple) else [variable] if variable else []
        chosen = [names.existing(opened, name) for name in given] or find_plankton(opened, level)
        beside = list(names.all_variables(opened))
        groups = [_plankton(open_field(opened, name, **options), level, units, beside) for name in chosen]
        _check_alike([found for found, _ in groups])
        fields = zeros.plankton_without_zeros([found for found, _ in groups])
        arrays = [
            extract(found, place).assign_attrs(attrs | _provenance(found))
            for found, (_, attrs) in zip(fields, groups, strict=True)
        ]
    return xr.Dataset({array.name: array.variable for array in arrays}, coords=arrays[0].coords)


@contextmanager
def _opened(files: Files) -> Iterator[list[File]]:
    """Open the files, and say each thing once however many blocks give cause for it."""
    opened = open_files(files)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield opened
    finally:
        close(opened)
        for category, message in dict.fromkeys((each.category, str(each.message)) for each in caught):
            {"MizerNotice": notice, "MizerWarning": warn}.get(category.__name__, lambda _: None)(message)


def _options(years: Any, calendar: str | None, missing_value: Any, gaps: str) -> dict[str, Any]:
    if gaps not in ("refuse", "hold"):
        raise MizerError(f'gaps={gaps!r} is not known. Choose "refuse" or "hold".')
    try:
        span = None if years is None else tuple(int(year) for year in np.broadcast_to(years, 2))
        missing_value = None if missing_value is None else float(missing_value)
    except (TypeError, ValueError) as error:
        raise MizerError(
            "years= is a first and a last year, such as (1961, 2010), and missing_value= is one number."
        ) from error
    return {"years": span, "calendar": calendar, "missing_value": missing_value, "gaps": gaps}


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


def _reaching(found: Field, depth: Depth | None) -> tuple[Field, Depth | None]:
    """See that the levels start high enough. The depth of a file's only level asks for that level."""
    span = found.parts[0].span
    reach.check_top(span, depth, found.where)
    reach.check_fractions(found.parts[0].fractions, depth, found.where)
    if span and found.parts[0].n_levels == 1 and (depth is None or reach.is_within(span, depth)):
        return replace(found, level=sum(span) / 2 if span[0] else None), None
    return found, depth


def _temperature(found: Field, depth: Depth | None, units: str | None) -> Field:
    first = found.parts[0]
    kind = names.temperature_kind(found.name, first.variable)
    if kind not in ("surface", "bottom") or first.n_levels > 1:
        found, depth = _reaching(found, depth)
    if first.n_levels == 1:
        own = "bottom" if kind == "bottom" else "surface"
        if depth not in (None, own):
            which = f"at {first.span[0]:.4g} m" if first.span and first.span[0] else f"the {own}"
            raise MizerError(
                f"{found.where} has one level, {which}, so it cannot give depth={depth!r}. "
                "Give a file with levels, such as thetao, or leave depth out."
            )
        depth = own
    found = replace(found, parts=[replace(part, meaningful=(-90.0, 900.0)) for part in found.parts])
    found = zeros.temperature_without_zeros(replace(found, depth="surface" if depth is None else depth))
    conversions: dict[str, tuple[float, float]] = {}
    parts = []
    for part in found.parts:
        stated = str(units or attribute(part.variable, "units") or attribute(part.variable, "unit"))
        if stated not in conversions:
            sample = part.stored(part.selection(slice(1), (), True))
            conversions[stated] = celsius_conversion(stated, sample, part.where)
            if not np.isnan(sample).any() and _is_global(found):
                warn(
                    f"{part.where} has a value in every cell of the globe, so land cannot be told from sea. "
                    "Give its land mask beside it."
                )
        scale, offset = conversions[stated]
        # Zero kelvin is a fill, whatever the file declares.
        meaningful = (1.0, 900.0) if offset < -200 else part.meaningful
        parts.append(replace(part, scale=scale, offset=offset, meaningful=meaningful))
    return replace(found, parts=parts, check=sea_water, needs_floor=True)


def _is_global(found: Field) -> bool:
    """Whether the grid is too wide, and too fine, to hold no land."""
    grid = found.grid
    if grid is None or len(grid.shape) < 2 or grid.lat.size < 1000:
        return False
    return bool(np.nanmax(grid.lat) - np.nanmin(grid.lat) > 120 and np.ptp(np.nan_to_num(grid.lon)) > 300)


def sea_water(celsius: np.ndarray, where: str) -> np.ndarray:
    impossible = (celsius < SEA_WATER_CELSIUS[0]) | (celsius > SEA_WATER_CELSIUS[1])
    if impossible.any():
        raise MizerError(
            f"{where} reads as {celsius[impossible][0]:.6g} degrees C, which is not sea water. "
            "Pass units= if its unit is wrong, or missing_value= if that number marks land."
        )
    return celsius


def _plankton(
    found: Field, depth: Depth | None, units: str | None, beside: Sequence[str]
) -> tuple[Field, dict[str, str]]:
    def unit_of(part: Part) -> Any:
        described = f"{attribute(part.variable, 'standard_name')} {attribute(part.variable, 'long_name')}"
        described += f" {usual_substance(found.name)}"
        return plankton_unit(str(units or attribute(part.variable, "units")), described, found.where)

    first, stated = found.parts[0], [unit_of(part) for part in found.parts]
    unit, thickness = stated[0], 1.0
    if len({(each.per, each.substance) for each in stated}) > 1:
        raise MizerError(
            f"{found.where}: the files give it in units of different kinds. Give files of one run."
        )
    layered = first.n_levels > 1
    if unit.per == "m3" and found.name.lower().endswith("vint"):
        raise MizerError(
            f"{found.where} is named as a depth integral, but its unit is per volume. Pass units=, such as "
            '"mol C m-2".'
        )
    if unit.per == "m3":
        found, depth = _reaching(found, depth)
    if unit.per != "m3" and (layered or depth is not None):
        raise MizerError(
            f"{found.where} is an amount per {unit.per}, "
            + (
                "yet has levels. Sum them with xarray first."
                if layered
                else "already summed over depth. Leave depth out."
            )
        )
    integrate = unit.per == "m3" and layered and (depth is None or isinstance(depth, tuple))
    per_area = integrate or unit.per != "m3"
    if not layered and isinstance(depth, tuple) and np.isfinite(depth[1]):
        thickness, per_area = depth[1] - depth[0], True
        notice(f"{found.where} has one level, whose concentration was taken to hold over {thickness:g} m.")
    elif not layered and depth not in (None, "surface"):
        raise MizerError(f"{found.where} has one level, so it cannot give depth={depth!r}. Leave depth out.")
    parts = [
        replace(part, scale=each.grams * thickness, meaningful=(-90.0, np.inf))
        for part, each in zip(found.parts, stated, strict=True)
    ]
    found = replace(
        found,
        parts=parts,
        depth="surface" if not layered else (0.0, np.inf) if depth is None else depth,
        integrate=integrate,
        per_cell=unit.per == "cell",
        check=_not_negative,
    )
    attrs = {"units": "g m-2" if per_area else "g m-3", "substance": unit.substance}
    attrs["long_name"] = f"{found.name}, {unit.substance}"
    group = plankton_group(found.name, attribute(first.variable, "standard_name"), beside)
    return found, attrs | ({"group": group} if group else {})


def _not_negative(grams: np.ndarray, where: str) -> np.ndarray:
    """Advection schemes leave small negative concentrations, which stand for none."""
    return np.maximum(grams, 0.0)
