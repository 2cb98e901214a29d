"""R's values as plain Python objects. R's NULL is None.

    Double([1.0, 2.0], {"names": Character(["Cod", "Sprat"])})
    S4({"w": Double([0.1]), "class": Character(["Fish"], {"package": Character(["sea"])})})

Contents and attributes are all that a value needs. The keyword-only fields remember details of the
file it came from, so that it is written back byte for byte; none of them can override an edit.
Attributes are as R stores them: automatic row names, for one, are Integer([NA_INTEGER, -rows]).
`==` compares identity; `identical` compares contents.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymizer_io.errors import MizerError
from pymizer_io.rds.graph import Node

NA_INTEGER = -(2**31)
"""NA in integer and logical vectors."""
NA_REAL: float = np.array(0x7FF00000000007A2, np.uint64).view(np.float64).item()
"""NA in double vectors: a NaN whose low word is 1954. Test for it with `is_na_real`."""

RValue: TypeAlias = "Value | None"
Attributes: TypeAlias = "dict[str, Any]"


def is_na_real(numbers: ArrayLike) -> NDArray[np.bool_]:
    """True where a double is R's NA, and False where it is any other NaN."""
    doubles = np.asarray(numbers, np.float64)
    return np.isnan(doubles) & (doubles.view(np.uint64) & np.uint64(0xFFFFFFFF) == 1954)


@dataclass(eq=False, repr=False)
class Value(Node):
    """Any R value but NULL. `flags` holds the header bits that differ from what the attributes imply."""

    flags: int = field(default=0, kw_only=True)

    def __post_init__(self) -> None:
        self.attributes: Attributes

    @property
    def classes(self) -> list[str]:
        """The class attribute, or an empty list."""
        classes = self.attributes.get("class")
        return [name for name in classes.values if name] if isinstance(classes, Character) else []

    @property
    def names(self) -> list[str | None] | None:
        """The names attribute, if there is one."""
        names = self.attributes.get("names")
        return names.values if isinstance(names, Character) else None

    def __repr__(self) -> str:
        values = getattr(self, "values", None)
        parts = [repr(self.name)] if hasattr(self, "name") else []
        if values is not None:
            short = isinstance(self, Numbers | Character) and len(values) <= 6
            parts.append(repr(np.asarray(values, object).tolist()) if short else f"length {len(values)}")
        if self.attributes:
            parts.append(f"attributes {list(self.attributes)}")
        return f"{type(self).__name__}({', '.join(parts)})"


@dataclass(eq=False, repr=False)
class Vector(Value):
    """A vector. `compact` is the ALTREP form it was read from, used again only while it equals `values`."""

    values: Any
    attributes: Attributes = field(default_factory=dict)
    compact: Altrep | None = field(default=None, kw_only=True)


class Numbers(Vector):
    """A vector whose `values` is a flat numpy array in R's order, the first axis varying fastest."""

    dtype: ClassVar[np.dtype[Any]]
    values: NDArray[Any]

    def __post_init__(self) -> None:
        self.values = self.flat()

    def flat(self) -> NDArray[Any]:
        """`values` as a flat array of this vector's type. A conversion that would change one is refused."""
        given = self.values
        if type(given) is np.ndarray and given.dtype == self.dtype and given.ndim == 1:
            return given
        try:
            given = np.asarray(given)
            if given.dtype.kind not in ("biufc" if self.dtype.kind == "c" else "biuf"):
                raise ValueError(f"they are of type {given.dtype}")
            with np.errstate(invalid="ignore"):
                converted = given.astype(self.dtype, order="F", copy=False)
            if self.dtype.kind in "iu" and not np.array_equal(converted, given):
                raise ValueError("some are fractional or out of range")
        except ValueError as error:
            raise MizerError(
                f"These values do not fit an R {type(self).__name__.lower()} vector: {error}. "
                "Convert them, or use another type of vector."
            ) from error
        return converted.ravel(order="F")

    def is_na(self) -> NDArray[np.bool_]:
        """True where an element is NA. Unlike R's is.na(), False for NaN."""
        values = self.flat()
        if self.dtype.kind in "iu":
            return values.astype(np.int32, copy=False) == NA_INTEGER
        return is_na_real(values.real) | is_na_real(values.imag)


class Logical(Numbers):
    """A logical vector, as int32: 0, 1 or NA_INTEGER."""

    dtype = np.dtype(np.int32)


class Integer(Numbers):
    """An integer vector or a factor, as int32 with NA_INTEGER for NA."""

    dtype = np.dtype(np.int32)


class Double(Numbers):
    """A double vector, as float64 with NA_REAL for NA."""

    dtype = np.dtype(np.float64)


class Complex(Numbers):
    """A complex vector, as complex128."""

    dtype = np.dtype(np.complex128)


class Raw(Numbers):
    """A raw vector, as uint8."""

    dtype = np.dtype(np.uint8)


class Character(Vector):
    """A character vector: a list of str, with None for NA. See also strings.StoredString."""

    values: list[str | None]

    def __post_init__(self) -> None:
        self.values = [self.values] if isinstance(self.values, str) else _as_list(self.values)


class List(Vector):
    """A list, which includes data frames: a Python list of values."""

    values: list[Any]

    def __post_init__(self) -> None:
        self.values = _as_list(self.values)


class Expression(Vector):
    """An expression vector: a Python list of unevaluated values."""

    values: list[Any]


def _as_list(values: Any) -> list[Any]:
    return values if type(values) is list else list(values)


@dataclass(eq=False, repr=False)
class S4(Value):
    """An S4 object. Its slots and its class are its attributes; a slot that holds NULL is None."""

    attributes: Attributes = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class Named(Value):
    """A value that is known by its name alone."""

    name: str
    attributes: Attributes = field(default_factory=dict)


class Symbol(Named):
    """A name in R code."""


class Builtin(Named):
    """A primitive function that evaluates its arguments, such as `sum`."""


class Special(Named):
    """A primitive function that does not evaluate its arguments, such as `if`."""


class Singleton(Named):
    """What each R session has one of: "globalenv", "baseenv", "emptyenv", "basenamespace", "missing"
    (an absent argument) or "unbound" (a promise not yet kept)."""


class String(Named):
    """A string outside any character vector, which only C code can make."""


@dataclass(eq=False, repr=False)
class Pairlist(Value):
    """A pairlist. `tags` is empty or has a name or None per value; `tail` is what the last cell points to."""

    values: list[Any]
    tags: list[Any] = field(default_factory=list)
    attributes: Attributes = field(default_factory=dict)
    tail: RValue = field(default=None, kw_only=True)
    cell_flags: dict[int, int] = field(default_factory=dict, kw_only=True)


class Call(Pairlist):
    """An unevaluated call or a formula: the function, then its arguments."""


class Dots(Pairlist):
    """The arguments that `...` holds."""


@dataclass(eq=False, repr=False)
class Closure(Value):
    """A function written in R. It is carried and never run."""

    formals: RValue
    body: RValue
    environment: RValue = field(default_factory=lambda: Singleton("globalenv"))
    attributes: Attributes = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class Promise(Value):
    """An argument that is evaluated on first use."""

    value: RValue
    expression: RValue
    environment: RValue = None
    attributes: Attributes = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class Environment(Value):
    """Variables by name. As in R, an environment is shared by reference and may contain itself."""

    values: dict[str, Any] = field(default_factory=dict)
    enclosure: RValue = field(default_factory=lambda: Singleton("globalenv"))
    attributes: Attributes = field(default_factory=dict)
    locked: bool = False
    binding_flags: dict[str, int] = field(default_factory=dict, kw_only=True)
    hash_size: int = field(default=0, kw_only=True)
    buckets: dict[str, int] = field(default_factory=dict, kw_only=True)


@dataclass(eq=False, repr=False)
class Reference(Value):
    """What R finds again by name on loading: `kind` is "namespace", "package" or "persistent"."""

    kind: str
    values: list[str | None]
    attributes: Attributes = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class ExternalPointer(Value):
    """A pointer into C memory. R saves what is attached to it, and never the address."""

    protected: RValue = None
    tag: RValue = None
    attributes: Attributes = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class WeakReference(Value):
    """A weak reference, which R saves empty."""

    attributes: Attributes = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class Altrep(Value):
    """A vector in a compact form. In a tree that was read, one that only some R package can expand."""

    info: RValue
    state: RValue
    attributes: Attributes = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class Bytecode(Value):
    """Compiled R code. The first constant is its source; `types` has R's type code for each constant."""

    code: RValue
    constants: list[Any]
    types: list[int]
    attributes: Attributes = field(default_factory=dict)
    label_count: int = field(default=1, kw_only=True)


@dataclass(eq=False, repr=False)
class Cell(Value):
    """One link of a call or pairlist inside bytecode, where links that have a `label` are shared."""

    is_call: bool
    tag: RValue = None
    head: RValue = None
    tail: RValue = None
    attributes: Attributes = field(default_factory=dict)
    label: int | None = field(default=None, kw_only=True)
