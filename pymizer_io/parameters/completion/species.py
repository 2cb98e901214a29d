"""Completing a species table: lengths to weights, sizes in a possible order, and the first defaults."""

from typing import Any

import numpy as np

from pymizer_engine.formulas.power_laws import length_of, weight_of
from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.parameters.completion.sheet import Mask, Sheet
from pymizer_io.parameters.notes import note_default
from pymizer_io.summaries.lengths import LENGTH_WEIGHT_DEFAULTS

EGG_SIZE = 0.001
FIXED_DEFAULTS = {"alpha": 0.6, "n": 3 / 4, "is_background": False} | LENGTH_WEIGHT_DEFAULTS
WEIGHT_AND_LENGTH = [(f"w_{x}", f"l_{x}") for x in ("mat", "mat25", "repro_max", "inf", "max", "min")]
UNCALCULATED = frozenset(
    {
        *("biomass_observed", "biomass_cutoff", "number_observed", "number_cutoff", "yield_observed"),
        *("legend_name", "is_background", "erepro", "R_max"),
        *("constant_reproduction", "ricker_b", "sheperd_b", "sheperd_c"),
    }
)
"""The columns that runs and summaries read as they stand: no array is calculated from them."""


def validate_given(sheet: Sheet, strict: bool = True) -> Sheet:
    """Make the given parameters consistent, in place, adding no defaults. R: validGivenSpeciesParams."""
    if "r_max" in sheet and "R_max" not in sheet:
        sheet.rename("r_max", "R_max")
    for weight, length, implied in _implied_weights(sheet):
        sheet.refuse(
            sheet.missing(weight) & np.isfinite(sheet.numbers(length)) & (np.isinf(implied) | (implied == 0)),
            f"a * {length}^b is not a positive, finite weight. Check a and b.",
        )
        sheet.default(weight, implied)
        given = sheet.numbers(weight)
        if (far := np.abs(given - implied) > 0.1 * np.maximum(given, implied)).any():
            note_default(
                length, f"{length} is ignored for {quoted(sheet.names(far))}, as it contradicts {weight}."
            )
    _complete_w_inf(sheet, strict)
    _order_sizes(sheet)
    match_lengths(sheet)
    return sheet


def validate(sheet: Sheet, strict: bool = True) -> Sheet:
    """Make the table consistent and add the defaults that need no model, in place. R: validSpeciesParams."""
    w_inf = validate_given(sheet, strict).numbers("w_inf")
    sizes = {"w_max": 1.5 * w_inf, "w_repro_max": w_inf, "w_mat": w_inf / 4} if "w_inf" in sheet else {}
    for name, default in LENGTH_WEIGHT_DEFAULTS.items():
        if name not in sheet:
            note_default(name, f"{name} is taken as {default:g} in w = a l^b, with w in g and l in cm.")
    for name, value in (sizes | {"w_min": EGG_SIZE} | FIXED_DEFAULTS).items():
        sheet.default(name, value)
    match_lengths(sheet)
    return sheet


def _implied_weights(sheet: Sheet) -> list[tuple[str, str, Array]]:
    if "a" not in sheet or "b" not in sheet:
        return []
    a, b = sheet.numbers("a"), sheet.numbers("b")
    return [
        (weight, length, weight_of(sheet.numbers(length), a, b))
        for weight, length in WEIGHT_AND_LENGTH
        if length in sheet
    ]


def _complete_w_inf(sheet: Sheet, strict: bool) -> None:
    stand_in = next((name for name in ("w_repro_max", "w_max") if name in sheet), None)
    if stand_in and "w_inf" not in sheet:
        sheet["w_inf"] = sheet.numbers(stand_in)
        note_default("w_inf", f"The species table has no w_inf, so {stand_in} is used in its place.", 1)
    if not strict:
        return
    if "w_inf" not in sheet:
        raise MizerError(
            f'{sheet.source}: there is no column "w_inf". Give each species\' asymptotic size in g as '
            '"w_inf", or in cm as "l_inf" together with the columns "a" and "b".'
        )
    sheet.refuse(sheet.missing("w_inf"), "the asymptotic size w_inf is missing. Every species needs one.")


def _order_sizes(sheet: Sheet) -> None:
    def correct(name: str, wrong: Mask, fault: str, values: Any, remedy: str) -> None:
        if wrong.any():
            whose = f' (from "l{name[1:]}")' if f"l{name[1:]}" in sheet else ""
            warn(f"For {quoted(sheet.names(wrong))}, {name}{whose} is {fault}. It has been set to {remedy}.")
            sheet.put(name, wrong, values)

    size = sheet.numbers
    correct("w_mat", size("w_mat") >= size("w_inf"), "not below w_inf", size("w_inf") / 4, "w_inf / 4")
    w_mat = size("w_mat")
    if "l_mat25" in sheet:  # or the length would bring the weight back
        sheet.put("l_mat25", size("w_mat25") >= w_mat, np.nan)
    correct("w_mat25", size("w_mat25") >= w_mat, "not below w_mat", np.nan, "its default")
    smaller = np.minimum(EGG_SIZE, w_mat / 10)
    correct("w_min", size("w_min") >= w_mat, "not below w_mat", smaller, "w_mat / 10, or 0.001 if less")
    correct("w_repro_max", size("w_repro_max") <= w_mat, "not above w_mat", 4 * w_mat, "4 w_mat")


def fill_weights(sheet: Sheet) -> None:
    for weight, _, implied in _implied_weights(sheet):
        sheet.default(weight, implied)


def match_lengths(sheet: Sheet) -> None:
    """Fill weights from lengths. Where both are given and disagree, the weight wins."""
    fill_weights(sheet)
    for weight, length, implied in _implied_weights(sheet):
        given = sheet.numbers(weight)
        gap = np.abs(given - implied)
        sheet.put(length, gap > 1e-10, length_of(given, sheet.numbers("a"), sheet.numbers("b")))
        # R's absolute limit alone would report the rounding of a large weight.
        if (wrong := (gap > 1e-10) & (gap > 1e-13 * given)).any():
            warn(
                f"For {quoted(sheet.names(wrong))}, {length} is not consistent with {weight}. "
                f"{weight} is used, and {length} has been set to match it."
            )


def follow_changes(sheet: Sheet, before: Sheet) -> None:
    """Where an edit changed a weight, recalculate its length; where only a length, its weight."""
    for weight, length, implied in _implied_weights(sheet):
        if weight in sheet and weight in before and length in before:
            new_weight = sheet.changed_from(before, weight)
            new_length = sheet.changed_from(before, length) & ~new_weight
            lengths = length_of(sheet.numbers(weight), sheet.numbers("a"), sheet.numbers("b"))
            sheet.put(length, new_weight & ~np.isnan(lengths), lengths)
            sheet.put(weight, new_length & ~np.isnan(implied), implied)


def record_changes(given: Sheet, sheet: Sheet, before: Sheet) -> None:
    """Enter in `given` whatever is new or changed in `sheet`."""
    for name in (name for name in sheet if name in before):
        given.put(name, sheet.changed_from(before, name), sheet.values(name))
    for name in (name for name in sheet if name not in before):
        given[name] = sheet[name]
