"""A tree of values to R's serialization format, a piece at a time.

A method that holds an inner value yields `self.item(inner)`: see graph.run_nested.
"""

import struct
from collections.abc import Callable, Iterable
from typing import Any

from pymizer_io.errors import MizerError
from pymizer_io.rds import altrep, codes, strings
from pymizer_io.rds import values as r
from pymizer_io.rds.graph import Steps
from pymizer_io.rds.sources import CHUNK, ByteOrder

_TYPE_CODES: dict[type, int] = {
    r.Character: codes.CHARACTER,
    r.Closure: codes.CLOSURE,
    r.Promise: codes.PROMISE,
    r.S4: codes.S4,
    r.Bytecode: codes.BYTECODE,
    r.ExternalPointer: codes.EXTERNAL_POINTER,
    r.WeakReference: codes.WEAK_REFERENCE,
} | {kind: code for code, kind in (codes.NUMBERS | codes.LISTS | codes.PAIRLISTS | codes.PRIMITIVES).items()}
_NAME_CODES = {name: code for code, name in (codes.SINGLETONS | codes.REFERENCES).items()}
_CELL_CODES = {kind: code for code, kind in codes.CELLS.items()}


class Writer:
    """Writes the values of one stream to `write`. Call `flush` after the last."""

    def __init__(
        self, write: Callable[[Any], object], byte_order: ByteOrder, version: int, native: str | None
    ) -> None:
        self._write = write
        self._order = byte_order
        self._pack = struct.Struct(f"{byte_order}i").pack
        self._version = version
        self._native = native
        self._pending = bytearray()
        self._seen: dict[object, int] = {}

    def flush(self) -> None:
        self._write(self._pending)
        self._pending = bytearray()

    def integers(self, *numbers: int) -> None:
        for number in numbers:
            self._pending += self._pack(number)
        if len(self._pending) > CHUNK:
            self.flush()

    def sized(self, raw: bytes) -> None:
        self.integers(len(raw))
        self._pending += raw

    def item(self, value: Any) -> Steps | None:
        """Write `value`, or return a generator that does."""
        match value:
            case None:
                self.integers(codes.NULL)
            case r.Symbol():
                self._symbol(value.name)
            case r.Vector(compact=r.Altrep() as form) if self._version > 2 and altrep.is_current(form, value):
                return self._altrep(form, value)
            case r.Pairlist():
                return self._pairlist(value)
            case r.Closure():
                return self._closure_or_promise(value, value.formals, value.body)
            case r.Promise():
                return self._closure_or_promise(value, value.value, value.expression)
            case r.Environment():
                return None if self._refer_back(value) else self._environment(value)
            case r.ExternalPointer() | r.WeakReference() if self._refer_back(value):
                pass
            case r.Altrep():
                return self._altrep(value, value)
            case r.Singleton() if value.name in _NAME_CODES:
                self.integers(_NAME_CODES[value.name])
            case r.Reference() if value.kind in _NAME_CODES:
                self._reference(value)
            case r.String():
                self._strings([value.name])
            case _ if type(value) in _TYPE_CODES:
                return self._contents_then_attributes(value)
            case _:
                raise MizerError(
                    f"{value!r:.60} is not an R value. Wrap it in one from mz.rds, such as Double, "
                    "Character or List; to write a model or a run, use mz.write."
                )
        return None

    def _refer_back(self, key: object) -> bool:
        """Write a reference to what was written before, or else note that it is about to be."""
        index = self._seen.get(key)
        if index is None:
            self._seen[key] = len(self._seen) + 1
        elif index < 1 << 23:
            self.integers(index << 8 | codes.SEEN_BEFORE)
        else:
            self.integers(codes.SEEN_BEFORE, index)
        return index is not None

    def _symbol(self, name: str) -> None:
        if not self._refer_back(strings.encode(_checked_name(name), self._native)):
            self.integers(codes.SYMBOL)
            self._strings([name])

    def _reference(self, reference: r.Reference) -> None:
        if not self._refer_back(reference):
            self.integers(_NAME_CODES[reference.kind], 0, len(reference.values))
            self._strings(reference.values)

    def _strings(self, texts: Iterable[str | None]) -> None:
        for text in texts:
            if text is None:
                self.integers(codes.STRING, -1)
            else:
                raw, mark = strings.encode(text, self._native)
                self.integers(codes.STRING | mark, len(raw))
                self._pending += raw

    def _length(self, length: int) -> None:
        if length < 2**31:
            self.integers(length)
        else:
            self.integers(-1, *struct.unpack(">ii", struct.pack(">q", length)))

    def _numbers(self, vector: r.Numbers) -> None:
        values = vector.flat()
        stored = values.dtype.newbyteorder(self._order)
        self._length(len(values))
        for start in range(0, len(values), CHUNK):
            self._pending += values[start : start + CHUNK].astype(stored).tobytes()
            if len(self._pending) > CHUNK:
                self.flush()

    def _header(self, value: r.Value, has_tag: bool = False) -> r.Pairlist | None:
        """Write the header word, and return the attributes that are to follow."""
        attributes = _attributes(value)
        present = (codes.HAS_ATTRIBUTES if attributes else 0) | (codes.HAS_TAG if has_tag else 0)
        self.integers(_TYPE_CODES[type(value)] | present | value.flags ^ codes.implied_flags(value))
        return attributes

    def _contents_then_attributes(self, value: r.Value) -> Steps:
        attributes = self._header(value)
        match value:
            case r.Numbers():
                self._numbers(value)
            case r.Character():
                self._length(len(value.values))
                self._strings(value.values)
            case r.Vector():
                self._length(len(value.values))
                for element in value.values:
                    yield self.item(element)
            case r.Named():
                self.sized(value.name.encode("latin-1", "replace"))
            case r.ExternalPointer():
                yield self.item(value.protected)
                yield self.item(value.tag)
            case r.Bytecode():
                self.integers(value.label_count)
                yield from self._bytecode(value, set())
        if attributes:
            yield self.item(attributes)

    def _pairlist(self, pairlist: r.Pairlist) -> Steps:
        tags = pairlist.tags or [None] * len(pairlist.values)
        if len(tags) != len(pairlist.values):
            raise MizerError("a pairlist has more or fewer tags than values. Give one for each, or none.")
        for index, (tag, value) in enumerate(zip(tags, pairlist.values, strict=True)):
            if index:
                self.integers(
                    codes.PAIRLIST | pairlist.cell_flags.get(index, 0) | (codes.HAS_TAG if tag else 0)
                )
            elif attributes := self._header(pairlist, bool(tag)):
                yield self.item(attributes)
            if tag:
                yield self.item(r.Symbol(tag) if isinstance(tag, str) else tag)
            yield self.item(value)
        yield self.item(pairlist.tail)

    def _closure_or_promise(self, value: r.Closure | r.Promise, first: r.RValue, second: r.RValue) -> Steps:
        if attributes := self._header(value, value.environment is not None):
            yield self.item(attributes)
        if value.environment is not None:
            yield self.item(value.environment)
        yield self.item(first)
        yield self.item(second)

    def _altrep(self, compact: r.Altrep, value: r.Value) -> Steps:
        if self._version < 3:
            raise MizerError(
                "it holds a compact (ALTREP) vector that only its R package can expand, and "
                "serialization version 2 has no compact vectors. Write version 3."
            )
        self.integers(codes.ALTREP | value.flags ^ codes.implied_flags(value))
        for part in (compact.info, compact.state, _attributes(value)):
            yield self.item(part)

    def _environment(self, environment: r.Environment) -> Steps:
        self.integers(codes.ENVIRONMENT, environment.locked)
        # R looks for a variable in its bucket alone. With a new one, it gets a plain frame to search.
        hashed = environment.hash_size > 0 and environment.values.keys() <= environment.buckets.keys()
        chains: list[Any] = [None] * (environment.hash_size if hashed else 1)
        for name, value in environment.values.items():
            bucket = environment.buckets[name] if hashed else 0
            flags = environment.binding_flags.get(name, 0)
            chain = chains[bucket] = chains[bucket] or r.Pairlist([], [], flags=flags)
            chain.cell_flags[len(chain.values)] = flags
            chain.tags.append(_checked_name(name))
            chain.values.append(value)
        frame, table = (None, r.List(chains)) if hashed else (chains[0], None)
        for part in (environment.enclosure, frame, table, _attributes(environment)):
            yield self.item(part)

    def _bytecode(self, bytecode: r.Bytecode, labelled: set[int]) -> Steps:
        yield self.item(bytecode.code)
        self.integers(len(bytecode.constants))
        for code, constant in zip(bytecode.types, bytecode.constants, strict=True):
            if code == codes.BYTECODE:
                self.integers(code)
                yield self._bytecode(constant, labelled)
            else:
                yield self._cells(constant, labelled, code)

    def _cells(self, cell: Any, labelled: set[int], other_code: int = 0) -> Steps:
        while isinstance(cell, r.Cell):
            if cell.label is not None:
                if cell.label in labelled:
                    self.integers(codes.CELL_AGAIN, cell.label)
                    return
                labelled.add(cell.label)
                self.integers(codes.CELL_LABEL, cell.label)
            attributes = _attributes(cell)
            self.integers(_CELL_CODES[cell.is_call, attributes is not None])
            if attributes:
                yield self.item(attributes)
            yield self.item(cell.tag)
            yield self._cells(cell.head, labelled)
            cell, other_code = cell.tail, 0
        self.integers(other_code)
        yield self.item(cell)


def as_pairlist(named: dict[str, Any]) -> r.Pairlist | None:
    """Attributes or the objects of a workspace, as the pairlist that stores them."""
    return r.Pairlist(list(named.values()), [_checked_name(name) for name in named]) if named else None


def _checked_name(name: object) -> str:
    if not (name and isinstance(name, str)):
        raise MizerError(
            f"{name!r:.60} cannot name a symbol, attribute or variable. Give a str that is not empty."
        )
    return name


def _attributes(value: r.Value) -> r.Pairlist | None:
    if isinstance(value, r.S4):
        null = r.Symbol(codes.NULL_SLOT)
        return as_pairlist({name: null if slot is None else slot for name, slot in value.attributes.items()})
    return as_pairlist({name: held for name, held in value.attributes.items() if held is not None})
