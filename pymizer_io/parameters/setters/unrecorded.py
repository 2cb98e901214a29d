"""Keeping a recalculation from changing what the user did not touch, or else saying that it does.

An edit works the model out again from its given parameters. A value that was written into the full table
alone would be lost by that, so it is first recorded as given, as mizer 3.4 does when it reads a file.
"""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from pymizer_io.errors import MizerError, is_heard, notice, quoted, unheard, warn
from pymizer_io.model.internals import cache_of, unrecorded_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion.sheet import Mask, Sheet
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters import frozen
from pymizer_io.parameters.setters.recalculation import rebuild

Cells = Mapping[str, Mask]


class _Baseline(NamedTuple):
    kept: Cells  # the values that a recalculation would change, unless they are recorded as given
    stale: Cells  # the values that it changes even then
    overwritten: list[str]  # and the arrays


def unrecorded_columns(params: MizerParams) -> frozenset[str]:
    known = unrecorded_of(params)
    if isinstance(known, frozenset):
        return known
    return frozenset(_baseline(known or params).kept)


def _moved(new: Sheet, old: Sheet, name: str) -> Mask:
    moved = new.changed_from(old, name) & ~old.missing(name)
    if name in new and new[name].dtype.kind in "fiu" and old[name].dtype.kind in "fiu":
        return moved & ~np.isclose(new.numbers(name), old.numbers(name), rtol=frozen.ROUNDING, atol=0)
    return moved


def _baseline(params: MizerParams) -> _Baseline:
    if "baseline" not in cache_of(params):
        draft, kept = Draft(params), dict[str, Mask]()
        suspects = set(draft.sp) if unrecorded_of(params) is None else unrecorded_columns(params)
        while True:  # a value that was derived from one just recorded may move in its turn
            trial = draft.copy()
            works = tried(trial)
            found = {
                name: where
                for name in draft.sp
                if name in suspects and (works or name in trial.sp)
                if (where := _moved(trial.sp, draft.sp, name) & ~kept.get(name, np.False_)).any()
            }
            if not (works or found):  # where h is infinite, say, the saved gamma and ks are all there is
                calculated = {x: draft.given.missing(x) & ~draft.sp.missing(x) for x in ("gamma", "ks")}
                found = {x: where for x, where in calculated.items() if x in suspects and where.any()}
                _record(trial.given, draft.sp, found)
                found = found if found and tried(trial) else {}
            if not found:
                break
            _record(draft.given, draft.sp, found)
            kept |= {name: where | kept.get(name, False) for name, where in found.items()}
        stale = _untouched({name: _moved(trial.sp, draft.sp, name) for name in draft.sp if works}, {})
        overwritten = frozen.moved_slots(params, trial, PARAMS_SLOTS) if works else []
        cache_of(params)["baseline"] = _Baseline(kept, stale, overwritten)
    return cache_of(params)["baseline"]


def tried(draft: Draft) -> bool:
    """Rebuild the draft without a word, and say whether that was possible."""
    try:
        with unheard():
            rebuild(draft)
    except MizerError:
        return False
    return True


def _record(given: Sheet, values: Sheet, cells: Cells) -> None:
    for name, where in cells.items():
        given.put(name, where, values.values(name))


def _listed(sheet: Sheet, cells: Cells) -> str:
    return "; ".join(f"{name} for {quoted(sheet.names(where), most=3)}" for name, where in cells.items())


def _untouched(cells: Cells, touched: Cells) -> Cells:
    rest = {name: where & ~touched.get(name, np.False_) for name, where in cells.items()}
    return {name: where for name, where in rest.items() if where.any()}


def protect(draft: Draft, touched: Cells) -> None:
    """Record as given what a recalculation would lose, apart from the cells that the user has `touched`."""
    if unrecorded_of(draft.base) != frozenset() and (kept := _untouched(_baseline(draft.base).kept, touched)):
        old = Draft(draft.base).sp
        _record(draft.given, old, kept)
        notice(
            f"These values do not follow from the given parameters, so they now count as given and stay as "
            f"they are: {_listed(old, kept)}. To have one calculated, set it to None with edit_species()."
        )
    draft.unrecorded = frozenset()


def recalculate(draft: Draft, touched: Cells | None = None) -> None:
    """Work the model out again after an edit of these cells of the species table."""
    protect(draft, touched or {})
    if is_heard():
        old = Draft(draft.base).sp
        if stale := _untouched(_baseline(draft.base).stale, touched or {}):
            warn(
                f"An earlier change had left these behind, and as in mizer they are now calculated again: "
                f"{_listed(old, stale)}. To hold one at its value, give it to edit_species() first."
            )
        else:
            warn_of_overwriting(draft.base, PARAMS_SLOTS)
    table = draft.sp
    try:
        rebuild(draft)
    except MizerError:
        draft.sp = table
        if not _hold_incalculable(draft, touched or {}):
            raise
        rebuild(draft)


def _hold_incalculable(draft: Draft, touched: Cells) -> bool:
    """With no resource or an infinite h, gamma or ks has no default. Hold those, if that mends the draft."""
    old, edited = Draft(draft.base).sp, np.any([np.zeros(draft.sp.rows), *touched.values()], axis=0)
    for rows, names in product((edited, True), (["gamma"], ["ks"], ["gamma", "ks"])):
        held = _untouched({x: rows & draft.given.missing(x) & ~old.missing(x) for x in names}, touched)
        _record((trial := draft.copy()).given, old, held)
        if held and tried(trial):
            draft.given = trial.given
            warn(f"These can no longer be calculated, so they stay and count as given: {_listed(old, held)}.")
            return True
    return False


def warn_of_overwriting(params: MizerParams, slots: Iterable[str]) -> None:
    """Name those of `slots` that a recalculation changes although none of their parameters has changed."""
    if is_heard():
        frozen.warn_of_moved(slot for slot in slots if slot in _baseline(params).overwritten)


@public
def reconcile_species_params(params: MizerParams) -> MizerParams:
    """Return the model with whatever a recalculation would change recorded as given, and no value changed.

    An edit does this by itself to a model from a file. R: reconcileSpeciesParams, from mizer 3.4.
    """
    draft = Draft(params.replace(species_params=Draft(params).species_params))
    protect(draft, {})
    return draft.model(time_modified=params.raw.time_modified)
