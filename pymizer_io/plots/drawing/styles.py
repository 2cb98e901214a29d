"""The colour and line type of each thing that a model draws."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import params_of
from pymizer_io.parameters.constructors.empty import OTHER_LINES, PALETTE
from pymizer_io.plots.drawing.notation import DISTINCT, LINE_TYPE_NAMES, Dashes, dashes_of, hex_colour
from pymizer_io.simulation.extending.quantities import biomasses_of
from pymizer_io.simulation.extending.recognising import declarations_of

_FEW = 12  # so many lines can be told apart by colour alone
_ALIKE = 30.0  # thin lines look alike when their colours are closer than this, in CIELAB
# From linear sRGB to CIE XYZ, as shares of white.
_XYZ = np.array([[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0178, 0.1095, 0.8727]])


def _lab(colour: str) -> tuple[float, float, float]:
    rgb = np.array(list(bytes.fromhex(colour[1:7]))) / 255
    xyz = _XYZ @ np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return 116 * y - 16, 500 * (x - y), 200 * (y - z)


@dataclass(frozen=True)
class Styles:
    """Colours and line types by name, as R writes them. mizer hides a line that has none; we lend it one."""

    colours: Mapping[str, str]
    linetypes: Mapping[str, str]

    def colour(self, name: str) -> str:
        spare = PALETTE[sum(map(ord, name)) % len(PALETTE)]
        return hex_colour(self.colours.get(name)) or hex_colour(OTHER_LINES.get(name)) or spare

    def dashes(self, name: str) -> Dashes:
        return dashes_of(self.linetypes.get(name)) or DISTINCT[self.ranks.get(name, 0) % len(DISTINCT)]

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Among many lines, a number for each that differs from those of the earlier ones of like colour."""
        names = [name for name in self.colours if name not in OTHER_LINES]
        ranks = dict.fromkeys(OTHER_LINES, 0)
        places = {name: _lab(self.colour(name)) for name in (*ranks, *names)}
        for name in names if len(names) > _FEW else ():
            taken = {rank for other, rank in ranks.items() if math.dist(places[name], places[other]) < _ALIKE}
            ranks[name] = min(set(range(len(taken) + 1)) - taken)
        return ranks

    def including(self, names: Iterable[str]) -> "Styles":
        """These styles, with a different spare colour for each of `names` that has none."""
        bare = [
            n for n in dict.fromkeys(names) if not hex_colour(self.colours.get(n)) and n not in OTHER_LINES
        ]
        taken = set(map(hex_colour, self.colours.values()))
        free = [colour for colour in PALETTE if colour not in taken] or list(PALETTE)
        lent = {name: free[i % len(free)] for i, name in enumerate(bare)}
        return Styles({**self.colours, **lent}, self.linetypes)


def styles_of(model_or_run: Any) -> Styles:
    """The model's own styles, with a spare colour for each species and component that has none of its own."""
    params = params_of(model_or_run)
    colours, taken = dict(params.raw.linecolour), set()
    components = list(dict.fromkeys([*weighed(params), *params.raw.other_dynamics]))
    for name in components:
        if (colour := hex_colour(colours.get(name))) in taken:  # set_component makes them all grey
            colours.pop(name, None)
        taken.add(colour)
    return Styles(colours, params.raw.linetype).including([*params.species, *components])


def weighed(params: MizerParams) -> dict[str, str | None]:
    """All but species that has a biomass: each component, and each output in grams with its declared name."""
    outputs = {
        name.removesuffix("_biomass"): name
        for declaration in declarations_of(params).values()
        for name, output in declaration.outputs.items()
        if (output.dims, output.units) == ((), "g")
    }
    return {**outputs, **dict.fromkeys(biomasses_of(params, params.raw.initial_n_other))}


def styles_of_array(array: xr.DataArray, params: Any) -> Styles:
    """The styles of `params` if given, or else those that the array carries along `species`."""
    names = list(map(str, array["species"].values.flat)) if "species" in array.coords else []
    if params is not None:
        return styles_of(params).including(names)
    colours, linetypes = (
        dict(zip(names, map(str, array[key].values.flat), strict=False)) if key in array.coords else {}
        for key in ("linecolour", "linetype")
    )
    return Styles(colours, linetypes).including(names)


def get_colours(params: MizerParams) -> dict[str, str]:
    """Return the colour of each species and other line, as R writes it. R: getColours."""
    return require_params(params).linecolour


def get_linetypes(params: MizerParams) -> dict[str, str]:
    """Return the line type of each species and other line, as R writes it. R: getLinetypes."""
    return require_params(params).linetype


def set_colours(params: MizerParams, colours: Mapping[str, Any]) -> MizerParams:
    """Return the model with these lines' colours changed: R's names, or "#rrggbb". R: setColours."""
    return _restyled(params, "linecolour", colours, _as_colour, 'a name that R knows, or "#rrggbb"')


def set_linetypes(params: MizerParams, linetypes: Mapping[str, Any]) -> MizerParams:
    """Return the model with these lines' types changed: R's names, or their numbers. R: setLinetypes."""
    return _restyled(params, "linetype", linetypes, _as_linetype, f"one of {quoted(LINE_TYPE_NAMES)}")


def _as_colour(value: object) -> str | None:
    known = hex_colour(value)
    if known is None:
        return None
    return known if str(value).startswith("#") and len(str(value)) < 7 else str(value)  # R before 4.4


def _as_linetype(value: object) -> str | None:
    """Numbers become names, since R cannot draw a number that is stored as text."""
    by_number = {str(number): name for number, name in enumerate(LINE_TYPE_NAMES)}
    return str(value) if str(value) in LINE_TYPE_NAMES else by_number.get(str(value))


def _restyled(
    params: MizerParams, slot: str, given: Any, stored: Callable[[object], str | None], way_out: str
) -> MizerParams:
    raw = require_params(params).raw
    if not isinstance(given, Mapping | pd.Series):
        raise MizerError(f"Give each {slot} by the name of its line, in a dict, not as {given!r}.")
    wanted = {str(name): value for name, value in given.items() if pd.isna(value) is not True}
    valid = {name: text for name, value in wanted.items() if (text := stored(value))}
    if wrong := [value for name, value in wanted.items() if name not in valid]:
        warn(f"Ignored as a {slot}: {quoted(wrong)}. Use {way_out}.")
    slots: dict[str, Any] = {slot: getattr(raw, slot) | valid}
    if valid.keys() & set(params.species):
        # The tables keep the choice too, or the next recalculation would undo it.
        for name in ("species_params", "given_species_params"):
            table = getattr(params, name)
            before = table[slot] if slot in table else [None] * len(table)
            after = [valid.get(species, old) for species, old in zip(params.species, before, strict=True)]
            slots[name] = table.assign(**{slot: pd.Series(after, table.index, dtype=object)})
    return params.replace(**slots)
