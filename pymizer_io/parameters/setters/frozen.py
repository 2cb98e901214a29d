"""mizer's rule for arrays: one that is set by hand gets a comment, and is not recalculated until reset."""

from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.arguments import flag
from pymizer_io.errors import notice, quoted, warn
from pymizer_io.model.params import Comment
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.arguments import require_within
from pymizer_io.parameters.draft import Draft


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


def warn_of_no_effect(draft: Draft, slot: str, changed: set[str], setter: str) -> None:
    """Say so if parameters were changed that would have acted through a frozen slot."""
    if changed and draft.is_frozen(slot):
        warn(
            f"The change to {quoted(sorted(changed))} does not reach the {PARAMS_SLOTS[slot].long_name} "
            f"({slot}), which was set by hand. Call {setter}(params, reset=True) to recalculate it."
        )
