"""Land and sea floor that are marked only by a stored 0, as in raw NEMO and MITgcm output."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pymizer_io.errors import notice
from pymizer_io.ocean.reading.field import Field, Part
from pymizer_io.ocean.reading.horizontal import land
from pymizer_io.ocean.reading.source import declared_fills
from pymizer_io.ocean.reading.tables import FROM_TABLE


def temperature_without_zeros(found: Field) -> Field:
    first = found.parts[0]
    if not _may_hold_zeros(first):
        return found
    top, zero = _zeros(first, slice(1))
    filled = zero.any() and not zero.all() and (_marks_no_land(first, top) or _is_unrounded(top))
    if not filled and first.levels.count > 1 and found.depth != "surface":
        deepest, zero = _zeros(first, slice(-1, None))
        filled = zero.any() and (np.array_equal(np.isnan(deepest), np.isnan(top)) or _is_unrounded(top))
    if not filled:
        return found
    _report(found)
    return replace(found, parts=[replace(part, missing=0.0) for part in found.parts])


def plankton_without_zeros(groups: Sequence[Field]) -> Sequence[Field]:
    """One group may well be absent from a sea, so land is where all of them are."""
    firsts = [found.parts[0] for found in groups]
    if not all(map(_may_hold_zeros, firsts)):
        return groups
    zero = np.array(True)
    for first in firsts:
        top, own = _zeros(first, slice(1))
        if not (zero := zero & own).any():
            return groups
    if zero.all() or not (_marks_no_land(first, top) or (len(groups) > 1 and _is_unrounded(top))):
        return groups
    _report(groups[0])

    def with_witnesses(part: Part) -> Part:
        return replace(part, witnesses=[each for each in firsts if each.levels.count == part.levels.count])

    return [replace(found, parts=list(map(with_witnesses, found.parts))) for found in groups]


def _may_hold_zeros(part: Part) -> bool:
    """Among packed numbers 0 is a value like any other, unless the declared fill cannot be stored."""
    variable = part.variable
    if part.missing is not None or {"scale_factor", FROM_TABLE} & set(variable.encoding):
        return False  # and a table has no rows for land
    declares = {"_FillValue", "missing_value"} & set(variable.attrs)
    return variable.dtype.kind == "f" or bool(declares and not declared_fills(variable))


def _zeros(part: Part, level: slice) -> tuple[np.ndarray, np.ndarray]:
    """One level, counted from the top, of the first record; and where it and the last hold a stored 0."""
    index = range(part.levels.count)[part.levels.order][level][0]
    first, last = (
        {part.dims[0]: rows, part.dims[1]: slice(index, index + 1)} for rows in (slice(1), slice(-1, None))
    )
    values, strict = part.stored(first), replace(part, missing=0.0)
    zero = np.isfinite(values) & (values == part.variable.attrs.get("add_offset", 0.0))
    return values, zero & np.isnan(strict.stored(last)) if zero.any() else zero


def _marks_no_land(part: Part, top: np.ndarray) -> bool:
    where = part.selection(slice(1), (), True)
    return not np.isnan(top).any() and land.dry(part.around, where, part.dims, slice(None)) is None


def _is_unrounded(values: np.ndarray) -> bool:
    """Values that were computed, and not rounded to a thousandth, are never exactly 0 by chance."""
    thousandths = 1000 * values[np.isfinite(values) & (values != 0)]
    return 2 * np.sum(np.abs(thousandths - np.round(thousandths)) > 0.01) > thousandths.size


def _report(found: Field) -> None:
    notice(
        f"{found.where} does not mark all its land, so cells that are exactly 0 were taken as land. "
        "Pass missing_value=nan to keep them."
    )
