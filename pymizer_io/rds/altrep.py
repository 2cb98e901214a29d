"""Base R's compact (ALTREP) vectors: sequences, numbers still to be made text, and wrappers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pymizer_io.rds import values as r
from pymizer_io.rds.number_text import as_character
from pymizer_io.rds.sources import DamageError

_SEQUENCES: dict[str, type[r.Numbers]] = {"compact_intseq": r.Integer, "compact_realseq": r.Double}
_WRAPPERS = {f"wrap_{name}" for name in ("logical", "integer", "real", "complex", "raw", "string", "list")}

# Told the number of elements, and whether each is a Python object, before they are made.
Charge = Callable[[int, bool], None]


def expand(compact: r.Altrep, charge: Charge = lambda length, objects: None) -> r.Vector | None:
    """The ordinary vector, without attributes, or None where that takes a package's own code."""
    match compact.info:
        case r.Pairlist(values=[r.Symbol(name=name), r.Symbol(name=package), *_]):
            if package != "base":
                return None
        case _:
            raise DamageError("a compact vector does not name its class")
    if name in _SEQUENCES:
        return _sequence(_SEQUENCES[name], compact.state, charge)
    if name != "deferred_string" and name not in _WRAPPERS:
        return None
    inner, extra = _pair(compact.state)
    if isinstance(inner, r.Altrep):
        return None
    if name == "deferred_string" and isinstance(inner, r.Integer | r.Double) and len(extra.values) == 1:
        charge(len(inner.values), True)
        return r.Character(as_character(inner, int(extra.values[0]), _decimal_point(extra)))
    if name in _WRAPPERS and isinstance(inner, r.Vector):
        # A wrapper may promise that its vector is sorted or free of NA. Then an edit must show.
        if isinstance(inner, r.Numbers) and extra.values[:3].tolist() == [r.NA_INTEGER, 0]:
            return type(inner)(inner.values)
        charge(len(inner.values), False)
        return type(inner)(inner.values.copy())
    raise DamageError(f"a compact vector ({name}) holds the wrong type of value")


def is_current(compact: r.Altrep, vector: r.Vector) -> bool:
    """Whether `compact` still stands for the values of `vector`."""
    stored = expand(compact)
    if stored is None or type(stored) is not type(vector) or len(stored.values) != len(vector.values):
        return False
    if stored.values is vector.values:
        return True
    if isinstance(vector, r.Numbers):
        return np.array_equal(
            stored.values.view(np.uint8), np.ascontiguousarray(vector.flat()).view(np.uint8)
        )
    return bool(stored.values == list(vector.values))


def _pair(state: r.RValue) -> tuple[Any, r.Integer]:
    match state:
        case (
            r.Pairlist(values=[inner], tail=r.Integer() as extra)
            | r.Pairlist(values=[inner, r.Integer() as extra])
            | r.List(values=[inner, r.Integer() as extra])
        ):
            return inner, extra
    raise DamageError("a compact vector has lost its contents")


def _decimal_point(options: r.Integer) -> str:
    match options.attributes.get("OutDec"):
        case r.Character(values=[str() as point]):
            return point[:9]
    return "."


def _sequence(kind: type[r.Numbers], state: r.RValue, charge: Charge) -> r.Numbers:
    if isinstance(state, r.Double | r.Integer) and len(state.values) == 3:
        length, first, step = map(float, state.values.tolist())
        largest = 2**31 - 1 if kind is r.Integer else 2**62
        whole = length.is_integer() and first.is_integer()
        if whole and length >= 0 and abs(step) == 1:
            charge(int(length), False)
            if max(abs(first), abs(first + step * (length - 1))) <= largest:
                values = np.arange(int(length), dtype=kind.dtype)
                values *= int(step)
                values += kind.dtype.type(first)
                return kind(values)
    raise DamageError("a compact sequence has an impossible start, step or length")
