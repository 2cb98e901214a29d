"""Whether two R values are the same."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymizer_io.rds import values as r
from pymizer_io.rds.sources import CHUNK

Pairs = list[tuple[Any, Any]]

# Beside values and attributes: the fields that hold data, and those that hold further values.
_PLAIN_FIELDS = ("name", "kind", "locked")
_INNER_FIELDS = (
    *("formals", "body", "environment", "enclosure", "value", "expression"),
    *("protected", "tag", "tail", "info", "state"),
)


def identical(a: r.RValue, b: r.RValue) -> bool:
    """Whether two values have the same type, contents and attributes. R: identical().

    As in R, NA differs from NaN, 0 equals -0, and it does not matter in which order attributes stand,
    how strings and row names are stored, or whether a function is compiled. Unlike in R, environments
    are compared by what they hold, and a function's source reference counts.
    """
    pending: Pairs = [(a, b)]
    met = set()
    while pending:
        left, right = pair = pending.pop()
        if left is right or pair in met:
            continue
        met.add(pair)
        inner = _inner_pairs(_as_source(left), _as_source(right))
        if inner is None:
            return False
        pending += inner
    return True


def _inner_pairs(a: Any, b: Any) -> Pairs | None:
    """The pairs that are left to compare, or None where `a` and `b` already differ."""
    if type(a) is not type(b) or not isinstance(a, r.Value):
        return [] if isinstance(a, str | None) and a == b else None
    if any(getattr(a, name, None) != getattr(b, name, None) for name in _PLAIN_FIELDS):
        return None
    attributes, contents = _by_key(_attributes(a), _attributes(b)), _contents(a, b)
    if attributes is None or contents is None:
        return None
    return (
        attributes
        + contents
        + [(getattr(a, name), getattr(b, name)) for name in _INNER_FIELDS if hasattr(a, name)]
    )


def _contents(a: r.Value, b: Any) -> Pairs | None:
    match a:
        case r.Numbers():
            return [] if _same_numbers(a.flat(), b.flat()) else None
        case r.Character() | r.Reference():
            return [] if list(a.values) == list(b.values) else None
        case r.Vector():
            return _in_order(a.values, b.values)
        case r.Pairlist():
            return _in_order([*a.values, *_tags(a)], [*b.values, *_tags(b)])
        case r.Environment():
            return _by_key(a.values, b.values)
        case r.Bytecode():
            return _in_order([a.code, *a.constants], [b.code, *b.constants])
    return []


def _tags(pairlist: r.Pairlist) -> Iterable[Any]:
    return [tag or None for tag in pairlist.tags] or [None] * len(pairlist.values)


def _in_order(a: list[Any], b: list[Any]) -> Pairs | None:
    return list(zip(a, b, strict=True)) if len(a) == len(b) else None


def _by_key(a: dict[str, Any], b: dict[str, Any]) -> Pairs | None:
    return [(a[key], b[key]) for key in a] if a.keys() == b.keys() else None


def _same_numbers(a: NDArray[Any], b: NDArray[Any]) -> bool:
    if a.dtype.kind == "c":
        return _same_numbers(a.real, b.real) and _same_numbers(a.imag, b.imag)
    if a.dtype.kind != "f" or len(a) != len(b):
        return np.array_equal(a, b)
    parts = ((a[start : start + CHUNK], b[start : start + CHUNK]) for start in range(0, len(a), CHUNK))
    return all(
        np.array_equal(x, y, equal_nan=True) and np.array_equal(r.is_na_real(x), r.is_na_real(y))
        for x, y in parts
    )


def _attributes(value: r.Value) -> dict[str, Any]:
    held = {
        name: item for name, item in value.attributes.items() if item is not None or isinstance(value, r.S4)
    }
    rows = held.get("row.names")
    if isinstance(rows, r.Integer):
        numbers = rows.flat()
        if len(numbers) == 2 and numbers[0] == r.NA_INTEGER:
            held["row.names"] = f"1:{abs(int(numbers[1]))}"
        elif np.array_equal(numbers, np.arange(1, len(numbers) + 1)):
            held["row.names"] = f"1:{len(numbers)}"
    return held


def _as_source(value: Any) -> Any:
    """Compiled code as the call that it was compiled from, and anything else as it is."""
    if isinstance(value, r.Bytecode) and value.constants:
        value = value.constants[0]
    if not isinstance(value, r.Cell):
        return value
    source = (r.Call if value.is_call else r.Pairlist)([], [], value.attributes)
    cell, met = value, set()
    while True:
        met.add(cell)
        source.tags.append(cell.tag.name if isinstance(cell.tag, r.Symbol) else cell.tag)
        source.values.append(cell.head)
        tail = cell.tail
        if not isinstance(tail, r.Cell) or tail.is_call or tail.attributes or tail in met:
            source.tail = tail
            return source
        cell = tail
