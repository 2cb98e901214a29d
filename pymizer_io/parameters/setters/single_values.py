"""Changing a few values of a species, a gear or the resource in one line."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.errors import MizerError, notice, quoted, suggestion, warn
from pymizer_io.model.internals import cache_of
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.completion import species as completion
from pymizer_io.parameters.completion.given_tables import refuse_impossible
from pymizer_io.parameters.completion.sheet import Mask, Sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters.resource import RESOURCE_PARAMETERS, set_resource_params
from pymizer_io.parameters.setters.species_tables import apply_given_table, replacement
from pymizer_io.parameters.setters.whole_model import set_gear_params
from pymizer_io.simulation.extending import editing
from pymizer_io.tables import columns

_NUMBERS = {*columns.SPECIES} - {*columns.TEXT, *columns.FLAGS, *columns.LISTS}


def _rows(sheet: Sheet, key: str, names: Any, among: Mask) -> list[int]:
    """The rows `among` whose `key` is one of these names, in their order; None means all."""
    labels, rows = sheet.texts(key), np.flatnonzero(among).tolist()
    if names is None:
        return rows
    wanted, known = list(map(str, np.atleast_1d(np.array(names, dtype=object)))), [labels[i] for i in rows]
    for name in (name for name in wanted if name not in known):
        raise MizerError(
            f'{sheet.title} has no row with the {key} "{name}" to edit. {suggestion(name, known)}'
        )
    return [row for name in dict.fromkeys(wanted) for row in rows if labels[row] == name]


def _marked(sheet: Sheet, rows: list[int]) -> Mask:
    where = np.zeros(sheet.rows, dtype=bool)
    where[rows] = True
    return where


def _write(sheet: Sheet, rows: list[int], name: str, value: Any) -> Mask:
    """Set a column in these rows from one value, one for each row, or some by species. Return where."""
    labels = sheet.texts("species")
    if isinstance(value, xr.DataArray):
        value = value.to_series() if value.ndim == 1 and value.indexes else value.to_numpy()
    if isinstance(value, pd.Series) and not pd.api.types.is_numeric_dtype(value.index):
        value = value.to_dict()
    if isinstance(value, Mapping):
        by_name = {str(key): item for key, item in value.items()}
        pairs = [f"{one}, {gear}" for one, gear in zip(labels, sheet.texts("gear"), strict=True)]
        if sheet.title == "gear_params" and by_name.keys() <= {*pairs}:  # a column of the table itself
            labels, rows = pairs, [row for row in rows if pairs[row] in by_name]
        else:
            rows = _rows(sheet, "species", list(by_name), _marked(sheet, rows))
        values = [by_name[labels[row]] for row in rows]
    elif name in columns.LISTS or (not isinstance(value, list | tuple) and np.ndim(value) == 0):
        values = [value.item() if isinstance(value, np.ndarray) and not value.ndim else value] * len(rows)
    elif len(values := list(value)) != len(rows):
        raise MizerError(f"{name} must be one value, {len(rows)} of them, or a mapping from species.")
    cells, where = np.empty(sheet.rows, dtype=object), _marked(sheet, rows)
    for row, item in zip(rows, values, strict=True):
        cells[row] = np.nan if item is None else item
    if not rows:
        warn(f"{name} is left as it was, since no row of the table is selected.")
    sheet.put(name, where, cells)
    return where


def _tell_of_new(values: Iterable[str], known: Collection[str]) -> None:
    """A misspelt keyword would otherwise become a column in silence."""
    for name in (name for name in values if name not in known):
        hint = "".join(f' Did you mean "{near}"?' for near in get_close_matches(name, known, 1))
        notice(f'"{name}" is kept as a new column, but only extensions and your own functions use it.{hint}')


def _require_values(values: Mapping[str, Any], example: str) -> None:
    if not values:
        raise MizerError(f"There is nothing to change. Name a parameter, as in {example}.")


def edit_species(params: MizerParams, species: Any = None, **values: Any) -> MizerParams:
    """Return a model with these parameters changed for these species, by default all.

    params   The model, which stays as it is.
    species  A name, or a list of them.
    values   By parameter: one value for all, one for each, or a mapping from species. It is recorded as
             given; None hands it back to be calculated. Whatever was calculated from it follows.

    This is R's `species_params(params)["Cod", "alpha"] <- 0.3`:

    >>> params = mz.edit_species(mz.example(), "Cod", alpha=0.3)
    >>> float(params.species_params.loc["Cod", "alpha"])
    0.3
    """
    _require_values(values, 'edit_species(params, "Cod", alpha=0.3)')
    return with_species_values(params, species, values)


def with_species_values(
    params: MizerParams, species: Any, values: Mapping[str, Any], trials: bool = True
) -> MizerParams:
    """`edit_species`. Without `trials`, the model is not rebuilt for each column to see whether that acts."""
    draft = Draft(params)
    given, rows = draft.given.copy(), _rows(draft.sp, "species", species, np.ones(draft.sp.rows, dtype=bool))
    written = {name: _write(given, rows, name, value) for name, value in values.items()}
    for pair in completion.WEIGHT_AND_LENGTH:
        for name, twin in (pair, pair[::-1]):
            if name in written and twin not in written and twin in given:
                given.put(twin, written[name] & given.missing(name), np.nan)
        if pair[1] in written and pair[0] not in written:
            given.put(pair[0], written[pair[1]] & given.changed_from(draft.given, pair[1]), np.nan)
    for name in (name for name in written if given.missing(name).all()):
        if name not in draft.sp and name not in columns.SPECIES:
            raise MizerError(f'species_params has no "{name}" to withdraw. {suggestion(name, draft.sp)}')
        given.drop(name)
    _tell_of_new(values, {*draft.sp, *columns.SPECIES, *columns.RENAMED})
    with np.errstate(all="ignore"):
        apply_given_table(draft, _read_again(draft, given), written, trials)
    return editing.edited(params, draft.model())


def _read_again(draft: Draft, given: Sheet) -> Sheet:
    """The edited table as the reader gives it. That is slow, and floats in known columns can do without."""
    edited = [name for name in given if name not in draft.given or given[name] is not draft.given[name]]
    if {*draft.given} <= {*given} and all(x in _NUMBERS and given[x].dtype == float for x in edited):
        cache = cache_of(draft.base)
        if "given as read" not in cache:
            with suppress(MizerError):  # the edit may be what mends it
                cache["given as read"] = replacement(draft.given.frame(), draft.sp)
        if list(cache.get("given as read", ())) == list(draft.given):
            sheet = cache["given as read"].copy()
            for name in edited:
                sheet[name] = np.where(given.missing(name), np.nan, given[name])  # R's NA is a signalling NaN
            refuse_impossible(sheet, draft.sp)
            return sheet
    return replacement(given.frame(), draft.sp)


def edit_gear(params: MizerParams, gear: Any = None, species: Any = None, **values: Any) -> MizerParams:
    """Return a model with these parameters changed for these gears and species, by default all.

    params         The model, which stays as it is.
    gear, species  A name, or a list of them. To add or remove a row, use `set_gear_params`.
    values         As for `edit_species`, or a column of the gear table.

    This is R's `gear_params(params)["Cod, Otter", "l50"] <- 50`:

    >>> params = mz.edit_gear(mz.example(), "Otter", "Cod", l50=50)
    >>> float(params.gear_params.loc["Cod, Otter", "l50"])
    50.0
    """
    _require_values(values, 'edit_gear(params, "Otter", catchability=0.5)')
    sheet = Draft(params).gear
    if not sheet.rows:
        raise MizerError("The model has no gear table to edit. Give it one with set_gear_params().")
    of_gears = _rows(sheet, "gear", gear, np.ones(sheet.rows, dtype=bool))
    rows = _rows(sheet, "species", species, _marked(sheet, of_gears))
    _tell_of_new(values, {*sheet, *columns.GEAR, *columns.RENAMED})
    for name, value in values.items():
        _write(sheet, of_gears if species is None else rows, name, value)
    return set_gear_params(params, sheet.frame())


def edit_resource(params: MizerParams, **values: Any) -> MizerParams:
    """Return a model with these resource parameters changed: kappa, lambda_, n, r_pp, w_pp_cutoff, a or b.

    `edit_resource(params, kappa=1e11)` is R's `resource_params(params)$kappa <- 1e11`. To keep the resource
    in balance with what is eaten, use `set_resource`.
    """
    _require_values(values, "edit_resource(params, kappa=1e11)")
    now = Draft(params).resource_params
    known = [*RESOURCE_PARAMETERS, "lambda_", *now]
    if unknown := [name for name in values if name not in known]:
        raise MizerError(f"The resource has no parameter {quoted(unknown)}. {suggestion(unknown[0], known)}")
    return set_resource_params(params, now | {"lambda" if x == "lambda_" else x: values[x] for x in values})
