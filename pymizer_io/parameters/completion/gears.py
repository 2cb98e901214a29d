"""Completing a gear table, and the arrays that it implies."""

from functools import partial

import numpy as np
import pandas as pd

from pymizer_engine.formulas.selection import by_bin
from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, notice, quoted, suggestion, warn
from pymizer_io.model.edition import defaults_edition
from pymizer_io.model.values import sealed
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.selectivities import selectivity_formulas
from pymizer_io.simulation import registry
from pymizer_io.summaries.lengths import LENGTH_WEIGHT_DEFAULTS


def no_gears() -> Sheet:
    return Sheet(pd.DataFrame(), "gear_params")


def _default_catchability() -> float:
    return 1.0 if defaults_edition() < 2 else 0.3


def completed_gears(gear: Sheet | None, sp: Sheet) -> Sheet:
    """The gear table with its defaults, for a completed species table. R: validGearParams.

    With no rows, the gears are those that the species table describes, if any. With no table at all,
    there is otherwise one knife edge at each species' maturity size.
    """
    if (gear is None or not gear.rows) and ("gear" in sp or "sel_func" in sp):
        gear = _from_species_table(sp)
    elif gear is None:
        gear = Sheet(pd.DataFrame({"species": sp.texts("species"), "gear": "knife_edge_gear"}), "gear_params")
    gear = gear.copy()
    if not gear.rows:
        return gear
    rows = species_rows(gear, sp)
    gear.default("gear", gear.texts("species"))
    for name in ("species", "gear"):
        gear[name] = gear.texts(name)
    pairs = pd.Index(list(zip(gear["species"], gear["gear"], strict=True)))
    gear.refuse(pairs.duplicated(), "this pair of species and gear comes twice. Keep one.")
    gear.default("sel_func", "knife_edge")
    knives = np.array(gear.texts("sel_func")) == "knife_edge"
    gear.put("knife_edge_size", knives & gear.missing("knife_edge_size"), sp.numbers("w_mat")[rows])
    formulas = selectivity_formulas()
    for row, name in enumerate(gear.texts("sel_func")):
        # A function that is absent here is refused when it is needed, so that its model can still be edited.
        if registry.find(name):
            formulas.of(name, gear, row).arguments(gear, row)
    gear.default("catchability", _default_catchability())
    return gear


def with_argument_columns(gear: Sheet) -> Sheet:
    """The table with a column, empty if need be, for every argument of its selectivity functions."""
    formulas = selectivity_formulas()
    for row, name in enumerate(gear.texts("sel_func")):
        for column in formulas.of(name, gear, row).columns if registry.find(name) else ():
            if column not in gear:
                gear[column] = np.nan
    warn_of_odd_gears(gear)
    return gear


def warn_of_odd_gears(gear: Sheet) -> None:
    domes = np.array(gear.texts("sel_func")) == "double_sigmoid_length"
    for row in np.flatnonzero(domes & (gear.numbers("l50") >= gear.numbers("l50_right"))).tolist():
        warn(f"{gear.place(row)}: l50 is not below l50_right, so the selectivity never reaches 1/2.")


def tell_of_default_lengths(draft: Draft) -> None:
    """A gear that selects by length is only as good as the species' a and b."""
    by_length = np.array([name.endswith("_length") for name in draft.gear.texts("sel_func")], dtype=bool)
    guessed = np.isin(draft.sp.texts("species"), draft.gear.names(by_length))
    guessed &= np.logical_or.reduce(
        [
            draft.given.missing(x) & (draft.sp.numbers(x) == value)
            for x, value in LENGTH_WEIGHT_DEFAULTS.items()
        ]
    )
    if guessed.any():
        notice(
            f"{quoted(draft.sp.names(guessed), most=3)} is selected by length, but has the default a or b in "
            "w = a l^b. Give both, or the gear may catch other weights than you mean."
        )


def _from_species_table(sp: Sheet) -> Sheet:
    source, formulas = sp.copy(), selectivity_formulas()
    source.default("gear", sp.texts("species"))
    source.default("sel_func", "knife_edge")
    source.default("catchability", _default_catchability())
    source.default("knife_edge_size", sp.numbers("w_mat"))
    gear = source.selected(("species", "gear", "sel_func", "catchability"), "gear_params")
    for row, name in enumerate(source.texts("sel_func")):
        for column in formulas.of(name, source, row).arguments(source, row):
            gear.put(column, np.arange(sp.rows) == row, source.cells(column))
    return gear


def species_rows(gear: Sheet, sp: Sheet) -> list[int]:
    """For each row of the gear table, the row of its species."""
    known, names = sp.texts("species"), gear.texts("species")
    for row, name in enumerate(names):
        if name not in known:
            raise MizerError(
                f"{gear.place(row)}: this species is not in the model. {suggestion(name, known)}"
            )
    return [known.index(name) for name in names]


def gear_names(gear: Sheet) -> list[str]:
    return list(dict.fromkeys(gear.texts("gear")))


def catchability_from_table(draft: Draft) -> Array:
    gear, gears = draft.gear, gear_names(draft.gear)
    catchability = np.zeros((len(gears), draft.sp.rows))
    if gear.rows:
        index = list(map(gears.index, gear.texts("gear"))), species_rows(gear, draft.sp)
        catchability[index] = gear.needed("catchability")
    return catchability


def selectivity_from_table(draft: Draft) -> Array:
    """Each function at the bins' lower edges or, if second order in size, as its mean over each bin."""
    return draft.reused(_selectivity, draft.gear.texts("sel_func"), ("a", "b"), gear=True)


def _selectivity(draft: Draft) -> Array:
    gear, gears, formulas = draft.gear, gear_names(draft.gear), selectivity_formulas()
    selectivity = np.zeros((len(gears), draft.sp.rows, len(draft.w)))
    rows = zip(gear.texts("gear"), species_rows(gear, draft.sp), gear.texts("sel_func"), strict=True)
    for row, (name, species, function) in enumerate(rows):
        of_size = partial(
            formulas.of(function, gear, row), sheet=gear, row=row, species=partial(draft.sp.row, species)
        )
        selectivity[gears.index(name), species] = by_bin(of_size, draft.w, draft.dw, draft.bin_average)
    return sealed(selectivity)
