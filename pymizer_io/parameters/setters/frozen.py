"""mizer's rule for arrays: one that is set by hand gets a comment, and is not recalculated until reset."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.arguments import flag
from pymizer_io.errors import notice, quoted, warn
from pymizer_io.model.params import Comment, MizerParams
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.arguments import require_within
from pymizer_io.parameters.draft import Draft

ROUNDING = 1e-8
"""Values that agree this closely were calculated from the same parameters, here or in R."""


def after_reset(draft: Draft, slot: str, argument: str, value: Any, reset: bool) -> Any:
    """The user's `value`; with `reset`, the slot is released instead and there is none."""
    if not flag(reset, "reset"):
        return value
    if value is not None:
        warn(f"Because reset is True, the {argument} given is ignored and a calculated one is used.")
    draft.comments[slot] = None
    return None


def own_comment(value: Any) -> Comment | None:
    """The comment that a labelled array carries in `attrs["comment"]`."""
    comment = getattr(value, "attrs", {}).get("comment")
    return comment if comment is None or isinstance(comment, list) else str(comment)


def comment_for(draft: Draft, slot: str, value: Any) -> Comment:
    return own_comment(value) or draft.comments.get(slot) or "set manually"


def checked_array(
    draft: Draft, slot: str, argument: str, value: Any, low: float = 0.0, high: float = np.inf
) -> Array:
    """A user's array in the shape of `slot`, within the limits."""
    axes, dims = draft.axes, PARAMS_SLOTS[slot].dims
    array = axes.plain(value, dims, argument)
    require_within(array, axes, dims, argument, low, high)
    return array


def freeze(draft: Draft, slot: str, argument: str, value: Any, low: float = 0.0) -> None:
    """Store a user's array, and protect it from recalculation."""
    setattr(draft, slot, checked_array(draft, slot, argument, value, low))
    draft.comments[slot] = comment_for(draft, slot, value)


def update(draft: Draft, slot: str, calculated: Array) -> None:
    """Store a calculated array, unless the slot is frozen."""
    if not draft.is_frozen(slot):
        setattr(draft, slot, calculated)
    elif differs(calculated, getattr(draft, slot)):
        tell_kept(slot)


def tell_kept(slot: str) -> None:
    notice(
        f"The {PARAMS_SLOTS[slot].long_name} ({slot}) was set by hand, so it is not recalculated from the "
        "parameters. Pass reset=True to its setter to recalculate it."
    )


def differs(one: Array, other: Array) -> bool:
    """R's test, by the mean difference, made deaf to the last bits in which R and numpy disagree."""
    if one.shape != other.shape:
        return True
    if np.allclose(one, other, rtol=1e-12, atol=0.0):
        return False
    unequal = one != other
    return not np.abs(one[unequal] - other[unequal]).mean() <= 10 * np.finfo(float).eps


def warn_of_no_effect(draft: Draft, slot: str, changed: set[str]) -> set[str]:
    """Say so if these changed parameters would have acted through a frozen slot, and return them if so."""
    if not (changed and draft.is_frozen(slot)):
        return set()
    row = PARAMS_SLOTS[slot]
    warn(
        f"The change to {quoted(sorted(changed))} does not reach the {row.long_name} ({slot}), which was "
        f"set by hand. Call {row.setter}(params, reset=True) to recalculate it."
    )
    return changed


def warn_of_side_effects(params: MizerParams, draft: Draft, slots: Iterable[str]) -> None:
    """Name those of `slots` that the draft has calculated anew, and that came out different."""
    warn_of_moved(moved_slots(params, draft, slots))


def moved_slots(params: MizerParams, draft: Draft, slots: Iterable[str]) -> list[str]:
    moved = []
    for row in (PARAMS_SLOTS[slot] for slot in slots):
        old, new = getattr(params.raw, row.name), getattr(draft, row.name)
        if row.kind != "array" or not row.setter or row.optional or draft.is_frozen(row.name):
            continue
        if (row.dtype is complex and draft.is_frozen("pred_kernel")) or np.shape(old) != np.shape(new):
            continue
        if not np.allclose(
            new, old, ROUNDING, 1e-12 * np.abs(old).max() if row.dtype is complex else 0, True
        ):
            moved.append(row.name)
    return moved


def warn_of_moved(slots: Iterable[str]) -> None:
    rows = (PARAMS_SLOTS[slot] for slot in slots)
    if moved := {"pred_kernel" if row.dtype is complex else row.name: row.setter for row in rows}:
        warn(
            f"{quoted(moved)} did not follow from the model's parameters, and as in mizer has now been "
            f"calculated from them. To keep an array as it is, first give it to its setter "
            f"({', '.join(dict.fromkeys(moved.values()))})."
        )
