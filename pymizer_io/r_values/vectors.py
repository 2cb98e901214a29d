"""R's atomic vectors as numpy arrays and back, with their shapes and labels."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymizer_io import rds
from pymizer_io.arguments import is_na
from pymizer_io.errors import MizerError

Atomic = rds.Numbers | rds.Character
Labels = list[str | None] | None

# R's own NA is a signalling NaN, at which numpy warns. R takes this quiet one for NA too.
QUIET_NA: float = np.array(0x7FF80000000007A2, np.uint64).view(np.float64).item()
SHAPING = ("dim", "dimnames", "names")
_LARGEST_INTEGER = 2**31 - 1


def strings(value: Any) -> Labels:
    """The strings of a character vector, and None for any other value."""
    return value.values if isinstance(value, rds.Character) else None


def declared_shape(value: Any) -> tuple[int, ...] | None:
    dim = value.attributes.get("dim")
    return tuple(dim.values.tolist()) if isinstance(dim, rds.Integer) and len(dim.values) else None


def shape_of(value: Any) -> tuple[int, ...] | None:
    """The shape of a vector or array, or None if its dim attribute does not fit its length."""
    shape = declared_shape(value) or (len(value.values),)
    fits = min(shape) >= 0 and len(shape) <= 32 and math.prod(shape) == len(value.values)
    return shape if fits and math.prod(filter(None, shape)) < 2**40 else None


def labels_of(value: Any, shape: tuple[int, ...]) -> tuple[list[Labels], list[str]]:
    """The labels along each axis, None where there are none, and each axis's name or ""."""
    dimnames = value.attributes.get("dimnames")
    if isinstance(dimnames, rds.List) and len(dimnames.values) == len(shape):
        found, names = [strings(item) for item in dimnames.values], dimnames.names
    else:
        found, names = [value.names if len(shape) == 1 else None] * len(shape), None
    labels = [item if item and len(item) == size else None for item, size in zip(found, shape, strict=True)]
    return labels, [name or "" for name in names] if names and len(names) == len(shape) else [""] * len(shape)


def shaping(shape: tuple[int, ...], labels: list[Labels], names: list[str]) -> dict[str, Any]:
    """The attributes that give a vector this shape and these labels."""
    if len(shape) == 1 and not names[0]:
        return {"names": rds.Character(labels[0])} if labels[0] else {}
    attributes: dict[str, Any] = {"dim": rds.Integer(list(shape))}
    if any(labels) or any(names):
        axes = [rds.Character(item) if item else None for item in labels]
        attributes["dimnames"] = rds.List(axes, {"names": rds.Character(names)} if any(names) else {})
    return attributes


def is_factor(value: Any) -> bool:
    return isinstance(value, rds.Integer) and "factor" in value.classes


def elements(value: Any) -> NDArray[Any]:
    """A flat array. Text and factors hold None for NA; integers and logicals with an NA become floats."""
    if isinstance(value, rds.Character):
        return objects(value.values)
    if is_factor(value):
        levels = dict(enumerate(strings(value.attributes.get("levels")) or (), 1))
        return objects([levels.get(code) for code in value.values.tolist()])
    numbers = value.values
    if isinstance(value, rds.Logical | rds.Integer):
        if (absent := value.is_na()).any():
            return np.where(absent, QUIET_NA, numbers)
        return numbers.astype(bool if isinstance(value, rds.Logical) else np.int64)
    if numbers.dtype.kind in "fc" and np.isnan(numbers).any():
        numbers = numbers.copy()
        parts = numbers.view(np.float64)
        parts.view(np.uint64)[np.isnan(parts)] |= np.uint64(1 << 51)
    return numbers


def objects(items: Any) -> NDArray[Any]:
    """A flat array of these objects, whatever they are."""
    return np.fromiter(items, dtype=object, count=len(items))


def vector(array: NDArray[Any], like: Any = None) -> Any:
    """`array` as an R vector without a shape, of the type of `like` where its values allow."""
    flat = array.ravel(order="F")
    if flat.dtype.kind in "OUT":
        items = flat.tolist()
        present = [item for item in items if not is_na(item)]
        if all(isinstance(item, str) for item in present) and (present or not isinstance(like, rds.Logical)):
            return _text([None if is_na(item) else item for item in items], like)
        if not all(isinstance(item, int | float | np.number | np.bool_) for item in present):
            return None
        like = rds.Logical([]) if all(isinstance(item, bool | np.bool_) for item in present) else like
        flat = np.array([QUIET_NA if is_na(item) else item for item in items], dtype=float)
    if flat.dtype.kind == "b":
        return rds.Logical(flat)
    if flat.dtype.kind == "M":
        return _dates(flat, like)
    if flat.dtype.kind not in "iufc":
        return None
    if flat.dtype == np.uint8 and isinstance(like, rds.Raw):
        return rds.Raw(flat)
    if isinstance(like, rds.Logical | rds.Integer) and not is_factor(like):
        absent = np.isnan(flat)
        known = flat[~absent]
        if flat.dtype.kind != "c" or not known.size:
            low, high = (0, 1) if isinstance(like, rds.Logical) else (-_LARGEST_INTEGER, _LARGEST_INTEGER)
            if ((known.real >= low) & (known.real <= high) & (known.real == np.floor(known.real))).all():
                return type(like)(np.where(absent, rds.NA_INTEGER, flat.real.astype(float)))
    return rds.Complex(flat) if flat.dtype.kind == "c" else rds.Double(flat)


def _text(items: list[str | None], like: Any) -> Any:
    if not is_factor(like):
        return rds.Character(
            [item if item is None or type(item) is not np.str_ else str(item) for item in items]
        )
    levels = list(dict.fromkeys([*(strings(like.attributes.get("levels")) or ()), *filter(None, items)]))
    levels += [""] if "" in items and "" not in levels else []
    codes = {level: code for code, level in enumerate(levels, 1)}
    attributes = {"levels": rds.Character(levels), "class": like.attributes["class"]}
    return rds.Integer(np.array([codes.get(item, rds.NA_INTEGER) for item in items], int), attributes)


def _dates(flat: NDArray[Any], like: Any) -> Any:
    seconds = (flat - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    seconds = np.where(np.isnan(seconds), QUIET_NA, seconds)
    if like is not None and "Date" in like.classes:
        return rds.Double(seconds / 86400, {"class": rds.Character(["Date"])})
    zone = (like and like.attributes.get("tzone")) or rds.Character("UTC")
    return rds.Double(seconds, {"class": rds.Character(["POSIXct", "POSIXt"]), "tzone": zone})


def emptied(value: Any) -> Any:
    """The type and attributes of a vector, without its values."""
    return type(value)([], value.attributes)


def inherit(made: Any, like: Any) -> Any:
    """`made` with the attributes of `like` that say nothing of shape, if both hold one kind of thing."""
    numeric = isinstance(made, rds.Numbers) and isinstance(like, rds.Numbers)
    if (numeric or type(made) is type(like)) and is_factor(made) == is_factor(like):
        kept = {name: item for name, item in like.attributes.items() if name not in SHAPING}
        made.attributes = made.attributes | kept | made.attributes
    return made


def no_counterpart(value: Any, where: str) -> MizerError:
    return MizerError(
        f"{where} holds a {type(value).__name__}, which cannot be saved. Use numbers, strings, arrays, "
        "pandas tables, and lists or dicts of these; name a function with register_function()."
    )
