"""A variable as temperature, plankton or a carbon flux: its unit, its land, and its depths."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.ocean.reading import names, zeros
from pymizer_io.ocean.reading.field import Field, Part
from pymizer_io.ocean.reading.groups import chemistry_of, plankton_group
from pymizer_io.ocean.reading.source import attribute
from pymizer_io.ocean.reading.tables import ASSUMED_UNITS
from pymizer_io.ocean.reading.units import SEA_WATER_CELSIUS, celsius_conversion, flux_factor, plankton_unit
from pymizer_io.ocean.reading.vertical import reach
from pymizer_io.ocean.reading.vertical.levels import Depth


def _reaching(found: Field, depth: Depth | None) -> tuple[Field, Depth | None]:
    """See that the levels start high enough. The depth of a file's only level asks for that level."""
    span = found.parts[0].levels.span
    reach.check_top(span, depth, found.where)
    reach.check_fractions(found.parts[0].levels.fractions, depth, found.where)
    if span and found.parts[0].levels.count == 1 and (depth is None or reach.is_within(span, depth)):
        return replace(found, level=sum(span) / 2 if span[0] else None), None
    return found, depth


def _units(part: Part, given: str | None) -> str:
    stated = str(given or attribute(part.variable, "units"))
    if not stated and (stated := attribute(part.variable, ASSUMED_UNITS)):
        notice(
            f"{part.where} states no unit, so FishMIP's was taken, {stated}; pass units= to say otherwise."
        )
    return stated


def as_temperature(found: Field, depth: Depth | None, units: str | None) -> Field:
    first = found.parts[0]
    kind = names.temperature_kind(found.name, first.variable)
    if kind not in ("surface", "bottom") or first.levels.count > 1:
        found, depth = _reaching(found, depth)
    if first.levels.count == 1:
        own = "bottom" if kind == "bottom" else "surface"
        if depth not in (None, own):
            span = first.levels.span
            which = f"at {span[0]:.4g} m" if span and span[0] else f"the {own}"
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
        stated = _units(part, units) or attribute(part.variable, "unit")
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


def _description(part: Part) -> str:
    return f"{attribute(part.variable, 'standard_name')} {attribute(part.variable, 'long_name')}"


def as_carbon_flux(found: Field, units: str | None) -> Field:
    """With levels, that at the deepest one of each cell."""
    first = found.parts[0]
    layered, words = first.levels.count > 1, f"{found.name} {_description(first)}".lower()
    if not layered and not any(word in words for word in ("bot", "btm", "floor")):
        notice(f"{found.where} does not say that it is at the sea floor, and was taken to be.")
    parts = [
        replace(part, scale=flux_factor(_units(part, units), part.where, _description(part)))
        for part in found.parts
    ]
    return replace(found, parts=parts, depth="bottom", check=sinking, needs_floor=True)


def sinking(grams: np.ndarray, where: str) -> np.ndarray:
    if (impossible := (grams < 0) | (grams > 1e6)).any():
        raise MizerError(
            f"{where} reads as {grams[impossible][0]:.6g} g of carbon per m2 and year, which is negative or "
            "over a tonne. Give the downward flux as 0 or more; when reading, pass units= if its unit is "
            "wrong, or missing_value= if that number marks land."
        )
    return grams


def as_plankton(
    found: Field, depth: Depth | None, units: str | None, beside: Sequence[str]
) -> tuple[Field, dict[str, str]]:
    def unit_of(part: Part) -> Any:
        return plankton_unit(_units(part, units), _description(part), found.where, chemistry_of(found.name))

    first, stated = found.parts[0], [unit_of(part) for part in found.parts]
    unit, thickness = stated[0], 1.0
    if len({(each.per, each.substance) for each in stated}) > 1:
        raise MizerError(
            f"{found.where}: the files give it in units of different kinds. Give files of one run."
        )
    layered = first.levels.count > 1
    if unit.per == "m3" and found.name.lower().endswith("vint"):
        raise MizerError(
            f"{found.where} is named as a depth integral, but its unit is per volume. Pass units=, such as "
            '"mol C m-2".'
        )
    if unit.per == "m3":
        found, depth = _reaching(found, depth)
    if unit.per != "m3" and (layered or depth is not None):
        why = "yet has levels. Sum them with xarray first."
        why = why if layered else "already summed over depth. Leave depth out."
        raise MizerError(f"{found.where} is an amount per {unit.per}, {why}")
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
    return np.maximum(grams, 0.0)  # advection schemes leave small negative concentrations
