"""What an R object holds beyond the values that Python shows."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.axes import Axes
from pymizer_io.model.internals import carried_of


@dataclass(frozen=True, eq=False)
class Carried:
    """The form of the R object that a model or run was read from.

    slots       Every slot in the file's order. One that mizer does not define is whole. One that it does
                is a `like` for to_r: whole, or emptied of its values, or None for mizer's usual form.
    attributes  The class, and any attribute that is not a slot.
    is_list     Whether the object was one of mizer 3.4's lists, not S4.
    labels      What the labels in `slots` stood for, from `fingerprint`. They are void once it changes.
    stale       Whether w_min_idx or ft_mask already disagreed with the species table in the file.
    saved_by    For a model that was upgraded, the version of mizer that saved it; see `saved_by`.
    """

    slots: dict[str, Any] = field(default_factory=dict)
    attributes: dict[str, Any] = field(default_factory=dict)
    is_list: bool = False
    labels: dict[str, list[str]] = field(default_factory=dict)
    stale: bool = False
    saved_by: str | None = None

    def changed(self, axes: Axes) -> set[str]:
        """Those of "species", "gear", "size" and "time" that are not as they were in the file."""
        return {name for name, now in fingerprint(axes).items() if self.labels.get(name) != now}


def carried_by(model_or_run: MizerParams | MizerSim) -> Carried:
    """What an object carries, which is nothing if it was made here."""
    return carried_of(model_or_run) or Carried()


def saved_by(params: MizerParams) -> str | None:
    """The version of mizer that saved a model, or None if it was made here.

    Versions before 2.3 recorded none. Their layout gives "0.4" or "1.0", or else "".
    """
    carried = carried_by(params)
    if carried.saved_by is not None:
        return carried.saved_by
    return params.raw.mizer_version if carried.attributes else None


def fingerprint(axes: Axes) -> dict[str, list[str]]:
    return {
        "species": list(axes.species),
        "gear": list(axes.gears),
        "size": [str(len(axes.w)), str(len(axes.w_full)), _digest(axes.w_full)],
        "time": [str(len(axes.time)), _digest(axes.time)],
    }


def _digest(numbers: Any) -> str:
    return hashlib.sha256(numbers.astype("<f8").tobytes()).hexdigest()[:16]
