"""The words on a plot."""

import re
from typing import TYPE_CHECKING

import xarray as xr

from pymizer_io.errors import printable

if TYPE_CHECKING:
    from matplotlib.text import Text

_LONGEST_NAME = 40
_OUR_UNITS = re.compile(r"((g|year|cm|m)-?\d? ?)+")


def literal(text: "Text") -> "Text":
    """Show the text as it is written: matplotlib would read what lies between two `$` as a formula."""
    text.set(text=printable(text.get_text()), parse_math=False, usetex=False)
    return text


def shortened(name: str) -> str:
    """A name that leaves room for the plot. Its end stays, since that often tells it from the next."""
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 11]}…{name[-10:]}"


def vouched(array: xr.DataArray, units: str | None = None) -> xr.DataArray:
    """The array in these units, or else without any that a calculation may have made wrong.

    xarray keeps attributes through arithmetic, so `biomass / biomass[0]` still claims grams. It does drop
    the encoding, where a getter or a file leaves its "source". Units unlike ours are the user's own word.
    """
    if (
        units is None
        and "source" not in array.encoding
        and _OUR_UNITS.fullmatch(str(array.attrs.get("units")))
    ):
        units = "1"
    return array if units is None else array.assign_attrs(units=str(units))


def quantity_of(array: xr.DataArray) -> str:
    """What the array holds, with a capital."""
    name = str(array.attrs.get("long_name") or array.name or "value")
    return name[0].upper() + name[1:]


def label_of(array: xr.DataArray) -> str:
    """The quantity with its units as mizer writes them: "Yield [g/year]" for "g year-1"."""
    parts = str(array.attrs.get("units", "1")).split()
    powers = {part: re.fullmatch(r"([A-Za-z]+)-(\d)", part) for part in parts}
    above = " ".join(part for part in parts if not powers[part]) or "1"
    below = [power[1] + ("" if power[2] == "1" else power[2]) for power in powers.values() if power]
    units = "/".join([above, *below])
    return quantity_of(array) + ("" if units == "1" else f" [{units}]")
