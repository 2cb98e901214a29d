"""Taking out of carried forms whatever describes species, gears or sizes that a model no longer has."""

from collections.abc import Mapping
from typing import Any

from pymizer_io import rds
from pymizer_io.errors import quoted, warn
from pymizer_io.model.axes import Axes
from pymizer_io.model.slots import Slot
from pymizer_io.r_values import vectors
from pymizer_io.r_values.to_python import DEEPEST, keyed
from pymizer_io.rds.graph import walk
from pymizer_io.storage.r_objects.carried import Carried


def current_forms(carried: Carried, slots: Mapping[str, Slot], axes: Axes) -> dict[str, Any]:
    """The carried slots, fit to be used with a model or run over `axes`."""
    changed = carried.changed(axes)
    if not changed:
        return dict(carried.slots)
    forms, dropped = {}, []
    for name, form in carried.slots.items():
        if name in slots:
            forms[name] = _type_only(slots[name], form)
        elif any(_spans(value, changed, carried.labels) for value in walk(form)):
            dropped.append(name)
        else:
            forms[name] = form
    if dropped:
        warn(
            f"The slots {quoted(dropped)}, which are not part of mizer, are left out: they describe "
            "species, gears, sizes or times that have since changed."
        )
    return forms


def _type_only(slot: Slot, form: Any) -> Any:
    if form is None or slot.name == "n_other":
        return None
    if slot.kind == "array":
        comment = form.attributes.get("comment")
        # No shape fits a dim of -1, so mizer's usual labels are made afresh.
        return comment and rds.Double([], {"comment": comment, "dim": rds.Integer([-1])})
    if slot.kind == "table" and isinstance(form, rds.List):
        kept = {key: form.values[i] for key, i in keyed(form).items() if key not in ("species", "gear")}
        rowless = {"names": rds.Character(list(kept)), "row.names": rds.Character([])}
        return rds.List(list(kept.values()), form.attributes | rowless)
    return _without_labels(form) if slot.kind == "list" and slot.name != "extensions" else form


def _without_labels(form: Any, depth: int = 0) -> Any:
    """A labelled value brings its own labels; one without must not be lent the old ones."""
    if isinstance(form, vectors.Atomic):
        return type(form)(
            [], {key: item for key, item in form.attributes.items() if key not in vectors.SHAPING}
        )
    if isinstance(form, rds.List) and not form.classes and depth <= DEEPEST:
        seen = set(keyed(form).values()) if form.names else range(len(form.values))
        items = [
            _without_labels(item, depth + 1) if i in seen else item for i, item in enumerate(form.values)
        ]
        return rds.List(items, form.attributes)
    return form


def _spans(value: Any, changed: set[str], old: Mapping[str, list[str]]) -> bool:
    if not isinstance(value, rds.Vector):
        return False
    lengths = set(map(str, vectors.shape_of(value) or ()))
    for axis in changed:
        labels = old.get(axis, [])
        if axis in ("size", "time"):
            if lengths & set(labels) - {"1"}:
                return True
        elif isinstance(value, rds.Character):
            if set(value.values) & set(labels):
                return True
        elif isinstance(value, rds.Numbers) and len(value.values) > 1 and str(len(labels)) in lengths:
            return True
    return False
