"""One slot of a model as mizer holds it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io import rds
from pymizer_io.errors import MizerError
from pymizer_io.model.axes import Axes
from pymizer_io.model.slots import Slot
from pymizer_io.r_values import vectors
from pymizer_io.r_values.to_python import row_names
from pymizer_io.r_values.to_r import named_list, named_strings, same, to_data_frame, to_r
from pymizer_io.rds.number_text import double_text
from pymizer_io.storage.r_objects.slot_reading import EMBEDDED, PALETTES, comment_of, functions_in, read_slot

TABLE_CLASSES = {
    "species_params": ["species_params", "data.frame"],
    "given_species_params": ["given_species_params", "species_params", "data.frame"],
    "gear_params": ["gear_params", "data.frame"],
}
_R_AXES = {"species": "sp", "w_full": "w"}


class AxisLabels(dict[str, Any]):
    """R's labels along each axis, made when first needed."""

    def __init__(self, axes: Axes) -> None:
        self.axes = axes

    def __missing__(self, dim: str) -> list[str]:
        values = self.axes.labels(dim)
        if dim in ("w", "w_full"):
            scale = 10.0 ** np.clip(2 - np.floor(np.log10(values)), -300, 300)
            values = [float(f"{size:.2e}") for size in np.rint(values * scale) / scale]
        elif dim == "k":
            values = values + 1
        self[dim] = [double_text(float(x)) if isinstance(x, float) else str(x) for x in values]
        return self[dim]


def write_slot(slot: Slot, value: Any, like: Any, labels: AxisLabels) -> Any:
    """A slot as an R value: in the form `like`, whose labels must be current, or else as mizer has it."""
    if slot.kind == "table":
        return _table(slot.name, value, like)
    if slot.kind == "list" and slot.name != "extensions":
        return named_list(value, like, lambda key, item, old: to_r(item, old, f'{slot.name}["{key}"]', 1))
    if _reads_as(slot, like, value, labels.axes):
        return like
    if slot.kind == "array":
        return _array(slot, value, like, labels)
    if slot.kind == "time":
        usual = {"class": rds.Character(["POSIXct", "POSIXt"]), "tzone": rds.Character("")}
        return rds.Double([value], like.attributes if like is not None and like.classes else usual)
    if slot.name == "mizer_version":
        return version_value(value)
    if slot.name == "extensions":
        return _extensions(value)
    if slot.kind == "texts":
        return named_strings(value, like) if slot.name in PALETTES else _functions(slot.name, value, like)
    return to_r(value, like, slot.name)


def _reads_as(slot: Slot, like: Any, value: Any, axes: Axes) -> bool:
    if like is not None:
        with suppress(MizerError):
            return same(read_slot(slot, like, axes), value)
    return False


def commented(value: Any, comment: Any) -> Any:
    """`value` with this comment, or with none."""
    if value is None or comment_of(value) == comment:
        return value
    value = copy(value)
    value.attributes.pop("comment", None)
    if comment is not None:
        value.attributes["comment"] = rds.Character(comment)
    return value


def version_value(text: str) -> rds.List:
    if not re.fullmatch(r"[0-9]{1,9}([.-][0-9]{1,9})+", text):
        raise MizerError(f'mizer_version is "{text}", which is not a version number such as "3.2.1".')
    parts = rds.Integer([int(part) for part in re.split("[.-]", text)])
    return rds.List([parts], {"class": rds.Character(["package_version", "numeric_version"])})


def _array(slot: Slot, value: Any, like: Any, labels: AxisLabels) -> Any:
    if value is None:
        return rds.Logical([rds.NA_INTEGER], {"dim": rds.Integer([1])})
    like = like if isinstance(like, rds.Numbers) else None
    # R leaves the transforms as logical NA beside a full kernel.
    made = vectors.vector(value, like or (rds.Logical([]) if slot.dtype is complex else None))
    if like is not None and _fits(slot, like, value.shape, labels.axes):
        made.attributes = dict(like.attributes)
        return made
    made.attributes = usual_shape(slot, value.shape, labels)
    return made if like is None else commented(made, comment_of(like))


def _fits(slot: Slot, like: Any, shape: tuple[int, ...], axes: Axes) -> bool:
    if slot.name == "initial_effort":
        return like.names == list(axes.gears)
    declared = vectors.declared_shape(like)
    if declared is None and len(shape) == 1:
        return like.names is None or len(like.names) == shape[0]
    return declared == shape


def usual_shape(slot: Slot, shape: tuple[int, ...], labels: AxisLabels) -> dict[str, Any]:
    """The dim, dimnames or names that mizer gives an array slot."""
    if slot.r_labels == "none":
        return {}
    if slot.name == "ft_mask":
        return vectors.shaping(shape, [labels["species"], None], ["", ""])
    names = [_R_AXES.get(dim, dim) for dim in slot.dims] if len(shape) > 1 else [""]
    if slot.name == "pred_kernel":
        names = ["sp", "w_pred", "w_prey"]
    return vectors.shaping(shape, [labels[dim] for dim in slot.dims], names)


def _table(name: str, table: pd.DataFrame, like: Any) -> rds.List:
    is_frame = isinstance(like, rds.List) and "data.frame" in like.classes
    rows = row_names(like) if is_frame else None
    if name == "gear_params":
        if (rows is None or not rows.equals(table.index)) and {"species", "gear"} <= set(table):
            pairs = zip(table["species"], table["gear"], strict=True)
            table = table.set_axis([f"{species}, {gear}" for species, gear in pairs])
    elif rows is not None and len(rows) == len(table):
        table = table.set_axis(rows)
    elif "species" in table:
        table = table.set_axis([str(species) for species in table["species"]])
    made = to_data_frame(table, like, name)
    if not is_frame:
        made.attributes["class"] = rds.Character(TABLE_CLASSES[name])
    return made


def _extensions(extensions: Mapping[str, Any]) -> Any:
    if all(isinstance(entry, str | None) for entry in extensions.values()):
        return named_strings(extensions)
    return named_list(extensions, None, lambda key, entry, _: to_r(entry, rds.Character([]), "extensions"))


def _functions(name: str, functions: Mapping[str, str], like: Any) -> rds.List:
    old = functions_in(like, name) if isinstance(like, rds.List) else {}
    for key, function in functions.items():
        if function.startswith(EMBEDDED) and key not in old:
            raise MizerError(f'{name}["{key}"] stands for an R function that is lost. Name a function there.')
    items = [
        old[key] if text.startswith(EMBEDDED) else rds.Character(text) for key, text in functions.items()
    ]
    keys: Any = ["" if re.fullmatch(r"\[\[\d+\]\]", key) else key for key in functions]
    return rds.List(items, {"names": rds.Character(keys)} if any(keys) else {})
