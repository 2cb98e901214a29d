"""One slot of an R object as the value that a model stores."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pymizer_io import rds
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.axes import Axes
from pymizer_io.model.edition import default_effort
from pymizer_io.model.slots import Slot
from pymizer_io.r_values.to_python import is_frame, keyed, text_of, to_frame, to_python
from pymizer_io.r_values.vectors import QUIET_NA, elements, is_factor, shape_of, strings
from pymizer_io.storage.r_objects.objects import describe

EMBEDDED = "an R function embedded in "
PALETTES = ("linecolour", "linetype")


def read_slot(slot: Slot, value: Any, axes: Axes | None = None) -> Any:
    """A slot's value in Python. With `axes`, an array is also brought to the shape that they call for."""
    if slot.kind == "array":
        return array_of(value, slot.name) if axes is None else _fitted(slot, value, axes)
    readers = {"table": _table, "text": _text, "texts": _texts, "list": _list, "flag": _flag, "time": _time}
    return readers[slot.kind](value, slot.name)


def comment_of(value: Any) -> str | list[str] | None:
    lines = strings(value.attributes.get("comment")) if value is not None else None
    if not lines:
        return None
    return (lines[0] or "") if len(lines) == 1 else [line or "" for line in lines]


def wrong(name: str, wanted: str, value: Any) -> MizerError:
    return MizerError(
        f"the slot {name} should hold {wanted}, but holds a damaged or unsuitable {describe(value)}. "
        "Check the object in R with validParams() or validSim(), and save it again."
    )


def array_of(value: Any, name: str) -> NDArray[Any]:
    """A numeric slot with the shape that it has in R."""
    shape = shape_of(value) if isinstance(value, rds.Numbers) and not is_factor(value) else None
    if shape is None:
        raise wrong(name, "numbers", value)
    return elements(value).reshape(shape, order="F")


def _fitted(slot: Slot, value: Any, axes: Axes) -> Any:
    array, shape = array_of(value, slot.name), axes.shape(slot.dims)
    if array.dtype.kind == "c" and slot.dtype is not complex:
        raise wrong(slot.name, "real numbers", value)
    if slot.name == "initial_effort":
        return _effort(array.ravel(), value.names, axes.gears)
    if array.shape != shape:
        if slot.optional and (array.size == 1 or comment_of(value) is None):
            return None
        if slot.dtype is complex and array.size == 1:
            return np.full(shape, QUIET_NA, complex)  # R's array(), beside a full kernel
        if len(shape) == 1:
            return array.ravel(order="F")
    if slot.dtype in (int, bool) and array.dtype.kind == "f":
        # R works these out afresh from the species table before it uses them.
        return np.where(abs(array) < 2**31, array, 0)
    return array


def _effort(efforts: NDArray[Any], names: Any, gears: tuple[str, ...]) -> NDArray[Any]:
    """One effort for each gear. R: validEffortVector."""
    if len(efforts) == 1:
        return np.repeat(efforts, len(gears))
    if names is None or not gears:
        return efforts[: len(efforts) if gears else 0]
    if unknown := [name for name in names if name not in gears]:
        raise MizerError(
            f"initial_effort names the gears {quoted(unknown)}, but the model has {quoted(gears)}. "
            "Set it again in R with initial_effort()."
        )
    given = dict(zip(reversed(names), efforts[::-1], strict=False))
    return np.array([given.get(gear, default_effort()) for gear in gears], dtype=float)


def _table(value: Any, name: str) -> pd.DataFrame:
    if not is_frame(value):
        raise wrong(name, "a data frame", value)
    table = to_frame(value, floats=True)
    if name != "gear_params" and "species" in table:
        table.index = pd.Index([str(species) for species in table["species"].tolist()])
    return table


def _text(value: Any, name: str) -> str:
    if name == "mizer_version" and isinstance(value, rds.List) and value.values:
        parts = value.values[0]
        if isinstance(parts, rds.Integer) and len(parts.values) and parts.values.min() >= 0:
            return ".".join(map(str, parts.values.tolist()))
    text = text_of(value)
    if text is None:
        raise wrong(name, "one string", value)
    return text


def _texts(value: Any, name: str) -> dict[str, str]:
    if isinstance(value, rds.Character):
        return {key: text for key, i in keyed(value).items() if (text := value.values[i]) is not None}
    if not isinstance(value, rds.List):
        raise wrong(name, "a list of names", value)
    return {
        key: text_of(item) or f"{EMBEDDED}{name}${key}" for key, item in functions_in(value, name).items()
    }


def functions_in(value: Any, name: str) -> dict[str, Any]:
    """The elements of a slot that lists functions, by name."""
    positions = keyed(value)
    if name in ("other_encounter", "other_mort"):
        # R adds up every element of these, named or not.
        keys = {position: key for key, position in positions.items()}
        positions = {keys.get(i, f"[[{i + 1}]]"): i for i in range(len(value.values))}
    return {key: value.values[i] for key, i in positions.items() if value.values[i] is not None}


def _list(value: Any, name: str) -> dict[str, Any]:
    if name == "extensions":
        if value is None or isinstance(value, rds.Symbol):  # how S4 stores a NULL slot
            return {}
        if isinstance(value, rds.Character):
            names = value.names or [None] * len(value.values)
            return {str(key or text): text for key, text in zip(names, value.values, strict=False)}
    if not isinstance(value, rds.List):
        raise wrong(name, "a list", value)
    return {key: to_python(value.values[position], 1) for key, position in keyed(value).items()}


def _flag(value: Any, name: str) -> bool:
    if not isinstance(value, rds.Logical) or value.values.tolist() not in ([0], [1]):
        raise wrong(name, "TRUE or FALSE", value)
    return bool(value.values[0])


def _time(value: Any, name: str) -> float:
    seconds = array_of(value, name).ravel().real
    return float(seconds[0]) if len(seconds) and -6e10 < seconds[0] < 2.5e11 else 0.0
