"""Serialized values to a tree. Nothing that is read is evaluated.

A method that needs an inner value yields `self.item()` and is sent the value: see graph.run_nested.
"""

from typing import Any, TypeVar

from pymizer_io import limits
from pymizer_io.rds import altrep, codes, strings
from pymizer_io.rds import values as r
from pymizer_io.rds.codes import FLAGS, HAS_ATTRIBUTES, HAS_TAG
from pymizer_io.rds.graph import Steps
from pymizer_io.rds.sources import AsciiSource, BinarySource, DamageError

V = TypeVar("V", bound=r.Value)


class Reader:
    """Reads the values of one stream, whose unmarked strings are in the encoding `native`."""

    def __init__(self, source: BinarySource | AsciiSource, native: str | None) -> None:
        self._source = source
        self._integer = source.integer
        self._native = native
        self._seen: list[r.Value] = []
        self._longest = limits.limit("vector_length")
        self._most_values = limits.limit("value_count")
        self._value_count = 0
        self._expanded = 0

    def item(self, header: int | None = None) -> Any:
        """The next value, or a generator that reads it."""
        if header is None:
            header = self._integer()
        code = header & 0xFF
        if code == codes.SEEN_BEFORE:
            index = header >> 8 or self._integer()
            if not 0 < index <= len(self._seen):
                raise DamageError("a value refers to one that is not there")
            return self._seen[index - 1]
        if code == codes.NULL:
            return None
        if code in codes.NUMBERS:
            kind = codes.NUMBERS[code]
            return self._leaf(kind(self._source.array(kind.dtype, self._length())), header)
        if code == codes.CHARACTER:
            return self._leaf(r.Character(self._strings(self._length())), header)
        if code == codes.SYMBOL:
            if not (name := self._name(self._integer())):
                raise DamageError("a symbol has no name")
            return self._remember(r.Symbol(name))
        if code in codes.LISTS:
            return self._list(header)
        if code in codes.PAIRLISTS:
            return self._pairlist(header)
        return self._rare_item(code, header)

    def _rare_item(self, code: int, header: int) -> Any:
        if code in codes.SINGLETONS:
            return r.Singleton(codes.SINGLETONS[code])
        if code in codes.REFERENCES:
            self._integer()
            return self._remember(r.Reference(codes.REFERENCES[code], self._strings(self._length())))
        if code in codes.PRIMITIVES:
            name = self._bytes(self._integer()).decode("latin-1")
            return self._leaf(codes.PRIMITIVES[code](name), header)
        match code:
            case codes.S4:
                return self._leaf(r.S4(), header)
            case codes.ALTREP:
                return self._altrep(header)
            case codes.ENVIRONMENT:
                return self._environment()
            case codes.CLOSURE | codes.PROMISE:
                return self._closure_or_promise(header)
            case codes.BYTECODE:
                return self._outer_bytecode(header)
            case codes.EXTERNAL_POINTER:
                return self._external_pointer(header)
            case codes.WEAK_REFERENCE:
                return self._leaf(self._remember(r.WeakReference()), header)
            case codes.STRING:
                return r.String(self._name(header))
        raise DamageError(f"a value has the type code {code}, which R does not write")

    def _remember(self, value: V) -> V:
        self._seen.append(value)
        return value

    def _length(self) -> int:
        length = self._integer()
        if length == -1:
            length = (self._integer() << 32) + (self._integer() & 0xFFFFFFFF)
        if length < 0:
            raise DamageError("a vector declares a negative length")
        if length > self._longest:
            raise limits.exceeded("vector_length", length, "a vector declares")
        return length

    def _count(self, more: int) -> int:
        self._value_count += more
        if self._value_count > self._most_values:
            raise limits.exceeded("value_count", self._value_count, "it declares at least")
        return more

    def _charge_expansion(self, length: int, objects: bool) -> None:
        limits.check("vector_length", length, "a compact vector declares")
        self._expanded += length
        limits.check("expanded_length", self._expanded, "its compact vectors stand for at least")
        self._count(length if objects else 0)

    def _strings(self, length: int) -> list[str | None]:
        self._count(length)
        texts: list[str | None] = []
        while len(texts) < length:
            texts += self._source.plain_strings(length - len(texts))
            if len(texts) < length:
                texts.append(self._string(self._integer()))
        return texts

    def _string(self, header: int) -> str | None:
        if header & 0xFF != codes.STRING:
            raise DamageError("something else stands where a string should")
        size = self._integer()
        return None if size == -1 else strings.decode(self._bytes(size), header & FLAGS, self._native)

    def _bytes(self, size: int) -> bytes:
        if size < 0:
            raise DamageError("a string declares a negative length")
        if size > self._longest:
            raise limits.exceeded("vector_length", size, "a string declares")
        raw = self._source.string(size)
        if 0 in raw:
            raise DamageError("a string holds a NUL byte")
        return raw

    def _name(self, header: int) -> str:
        name = self._string(header)
        return "NA" if name is None else name

    def _leaf(self, value: r.Value, header: int) -> Any:
        return self._with_attributes(value, header) if header & HAS_ATTRIBUTES else _flagged(value, header)

    def _with_attributes(self, value: r.Value, header: int) -> Steps:
        if header & HAS_ATTRIBUTES:
            value.attributes = by_name((yield self.item()))
        if isinstance(value, r.S4):
            for name, slot in value.attributes.items():
                if isinstance(slot, r.Symbol) and slot.name == codes.NULL_SLOT:
                    value.attributes[name] = None
        return _flagged(value, header)

    def _list(self, header: int) -> Steps:
        elements = []
        for _ in range(self._count(self._length())):
            elements.append((yield self.item()))
        return (yield from self._with_attributes(codes.LISTS[header & 0xFF](elements), header))

    def _pairlist(self, header: int) -> Steps:
        pairlist = codes.PAIRLISTS[header & 0xFF]([], [])
        if header & HAS_ATTRIBUTES:
            pairlist.attributes = by_name((yield self.item()))
        _flagged(pairlist, header)
        while True:
            self._count(1)
            tag = (yield self.item()) if header & HAS_TAG else None
            pairlist.tags.append(tag.name if type(tag) is r.Symbol else tag)
            pairlist.values.append((yield self.item()))
            header = self._integer()
            if header & (0xFF | HAS_ATTRIBUTES) != codes.PAIRLIST:
                pairlist.tail = yield self.item(header)
                return pairlist
            if header & FLAGS:
                pairlist.cell_flags[len(pairlist.values)] = header & FLAGS

    def _altrep(self, header: int) -> Steps:
        self._count(3)
        compact = r.Altrep((yield self.item()), (yield self.item()))
        vector = altrep.expand(compact, self._charge_expansion)
        if vector is not None:
            vector.compact = compact
        return (yield from self._with_attributes(vector or compact, header | HAS_ATTRIBUTES))

    def _closure_or_promise(self, header: int) -> Steps:
        self._count(3)
        attributes = by_name((yield self.item())) if header & HAS_ATTRIBUTES else {}
        environment = (yield self.item()) if header & HAS_TAG else None
        kind = r.Closure if header & 0xFF == codes.CLOSURE else r.Promise
        return _flagged(kind((yield self.item()), (yield self.item()), environment, attributes), header)

    def _external_pointer(self, header: int) -> Steps:
        self._count(2)
        pointer = self._remember(r.ExternalPointer())
        pointer.protected = yield self.item()
        pointer.tag = yield self.item()
        return (yield from self._with_attributes(pointer, header))

    def _environment(self) -> Steps:
        self._count(3)
        environment = self._remember(r.Environment(locked=bool(self._integer())))
        environment.enclosure = yield self.item()
        frame, table = (yield self.item()), (yield self.item())
        if not isinstance(table, r.List | None):
            raise DamageError("an environment has lost its table of variables")
        environment.hash_size = len(table.values) if table else 0
        for bucket, chain in enumerate(table.values if table else [frame]):
            if chain is not None:
                environment.values |= by_name(chain)
                for index, name in enumerate(chain.tags):
                    environment.buckets[name] = bucket
                    if flags := chain.cell_flags.get(index) if index else chain.flags:
                        environment.binding_flags[name] = flags
        environment.attributes = by_name((yield self.item()))
        return environment

    def _outer_bytecode(self, header: int) -> Steps:
        label_count = self._integer()
        bytecode = yield from self._bytecode({})
        bytecode.label_count = label_count
        return (yield from self._with_attributes(bytecode, header))

    def _bytecode(self, labelled: dict[int, r.Cell]) -> Steps:
        bytecode = r.Bytecode((yield self.item()), [], [])
        for _ in range(self._count(self._length())):
            code = self._integer()
            nested = code == codes.BYTECODE
            bytecode.types.append(code)
            bytecode.constants.append(
                (yield self._bytecode(labelled) if nested else self._cells(code, labelled))
            )
        return bytecode

    def _cells(self, code: int, labelled: dict[int, r.Cell]) -> Steps:
        before_first = last = r.Cell(False)
        while code in codes.CELLS or code == codes.CELL_LABEL:
            self._count(1)
            last.tail = cell = r.Cell(False)
            last = cell
            if code == codes.CELL_LABEL:
                last.label, code = self._integer(), self._integer()
                if code not in codes.CELLS or labelled.setdefault(last.label, last) is not last:
                    raise DamageError("compiled code labels its parts wrongly")
            last.is_call, has_attributes = codes.CELLS[code]
            if has_attributes:
                last.attributes = by_name((yield self.item()))
            last.tag = yield self.item()
            last.head = yield self._cells(self._integer(), labelled)
            code = self._integer()
        if code != codes.CELL_AGAIN:
            last.tail = yield self.item()
        elif (label := self._integer()) in labelled:
            last.tail = labelled[label]
        else:
            raise DamageError("compiled code refers to a part that is not there")
        return before_first.tail


def by_name(pairlist: r.RValue) -> dict[str, Any]:
    """Attributes, variables or the objects of a workspace, from the pairlist that stores them."""
    if pairlist is None:
        return {}
    if not (isinstance(pairlist, r.Pairlist) and all(isinstance(tag, str) for tag in pairlist.tags)):
        raise DamageError("values that should have names have none")
    return dict(zip(pairlist.tags, pairlist.values, strict=True))


def _flagged(value: V, header: int) -> V:
    value.flags = (header & FLAGS) ^ codes.implied_flags(value)
    return value
