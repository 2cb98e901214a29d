"""The slots of a current R object as a model."""

from typing import Any

import numpy as np

from pymizer_io import rds
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model import MizerParams
from pymizer_io.model.axes import Axes
from pymizer_io.model.checks import axes_from
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.r_values.vectors import emptied, labels_of, shape_of
from pymizer_io.storage.r_objects.carried import Carried, fingerprint
from pymizer_io.storage.r_objects.derived import is_stale
from pymizer_io.storage.r_objects.objects import PARAMS
from pymizer_io.storage.r_objects.slot_reading import array_of, comment_of, read_slot, wrong


def model_from(value: Any, slots: dict[str, Any]) -> MizerParams:
    """The model in `slots`, which have the current layout and came from the R object `value`."""
    if absent := [name for name in PARAMS_SLOTS if name not in slots]:
        raise MizerError(f"the model lacks the slots {quoted(absent)}. It is damaged, or not from mizer.")
    grid = {name: read_slot(PARAMS_SLOTS[name], slots[name]) for name in ("species_params", "w", "w_full")}
    if np.iscomplexobj(grid["w"]) or np.iscomplexobj(grid["w_full"]):
        raise wrong("w", "real numbers", slots["w"])
    axes = axes_from(grid, gears_of(slots))
    values = {
        name: grid[name] if name in grid else read_slot(slot, slots[name], axes)
        for name, slot in PARAMS_SLOTS.items()
    }
    _check_labels(slots, axes)
    comments = {name: comment_of(slots[name]) for name in PARAMS_SLOTS}
    forms = slots | {
        name: emptied(slots[name])
        for name, slot in PARAMS_SLOTS.items()
        if len(slot.dims) > 1 and shape_of(slots[name]) == axes.shape(slot.dims)
    }
    carried = carried_from(value, forms, axes, is_stale(values))
    classes = extension_classes(value)
    return MizerParams(values, gears=axes.gears, comments=comments, classes=classes, carried=carried)


def extension_classes(value: Any) -> list[str]:
    return [name for name in value.classes if name not in (PARAMS, "list")]


def gears_of(slots: dict[str, Any]) -> tuple[str, ...]:
    shape = array_of(slots["catchability"], "catchability").shape
    gears = labels_of(slots["catchability"], shape)[0][0]
    if len(shape) != 2 or (shape[0] and (gears is None or None in gears)):
        raise wrong("catchability", "a matrix with a named row for each gear", slots["catchability"])
    return tuple(map(str, gears or ()))


def _check_labels(slots: dict[str, Any], axes: Axes) -> None:
    checked = {name: slot.dims for name, slot in PARAMS_SLOTS.items() if slot.r_labels == "checked"}
    for name, dims in checked.items():
        for dim, labels in zip(dims, labels_of(slots[name], axes.shape(dims))[0], strict=True):
            if dim != "w" and labels is not None and tuple(labels) != axes.labels(dim):
                raise MizerError(
                    f"{name} is labelled with the {dim} {quoted(labels)}, but the model has "
                    f"{quoted(axes.labels(dim))}. mizer refuses this too: mend it in R, where "
                    "validObject() shows the fault."
                )


def carried_from(value: Any, forms: dict[str, Any], axes: Axes, stale: bool = False) -> Carried:
    is_list = isinstance(value, rds.List)
    attributes = {
        name: item
        for name, item in value.attributes.items()
        if (name != "names" if is_list else name == "class")
    }
    return Carried(forms, attributes, is_list, fingerprint(axes), stale)
