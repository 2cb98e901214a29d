"""Integers, strings and arrays from a decompressed stream, in R's binary and ASCII encodings."""

import codecs
import re
import struct
from collections.abc import Iterator
from typing import IO, Any, Literal

import numpy as np
from numpy.typing import NDArray

from pymizer_io import limits
from pymizer_io.errors import MizerError
from pymizer_io.rds.codes import ASCII, STRING
from pymizer_io.rds.values import NA_INTEGER, NA_REAL

CHUNK = 1 << 18
_PLAIN_STRING = STRING | ASCII
ByteOrder = Literal["<", ">"]
BYTE_ORDERS: dict[str, ByteOrder] = {"xdr": ">", "binary": "<"}


class DamageError(MizerError):
    """The stream breaks the format. The message is the cause alone; the file's name is added later."""


class Stream:
    """Bytes, counted against the limit on decompressed size. Memory is taken only as they arrive."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._most = limits.limit("decompressed_size")
        self._fetched = 0
        self.buffer = b""
        self.position = 0

    def peek(self, size: int) -> bytes:
        """Up to `size` bytes, which stay unread."""
        while len(self.buffer) - self.position < size and (more := self._fetch()):
            self.buffer, self.position = self.buffer[self.position :] + more, 0
        return self.buffer[self.position : self.position + size]

    def take(self, size: int) -> bytes:
        start = self.position
        if start + size > len(self.buffer):
            return bytes(self.take_writable(size))
        self.position = start + size
        return self.buffer[start : start + size]

    def take_writable(self, size: int) -> bytearray:
        self._check(self._fetched - len(self.buffer) + self.position + size)
        taken = bytearray()
        while True:
            part = memoryview(self.buffer)[self.position : self.position + size - len(taken)]
            taken += part
            self.position += len(part)
            if len(taken) == size:
                return taken
            self.buffer, self.position = self._fetch(), 0
            if not self.buffer:
                raise EOFError

    def _fetch(self) -> bytes:
        chunk = self._file.read(CHUNK)
        self._fetched += len(chunk)
        self._check(self._fetched)
        return chunk

    def _check(self, size: int) -> None:
        if size > self._most:
            raise limits.exceeded("decompressed_size", size, "its contents come to at least")


class BinarySource:
    """The XDR format, which is big-endian, or its little-endian twin."""

    def __init__(self, stream: Stream, byte_order: ByteOrder) -> None:
        self._stream = stream
        self._order = byte_order
        self._unpack = struct.Struct(f"{byte_order}i").unpack
        self._unpack_two = struct.Struct(f"{byte_order}ii").unpack_from
        self.string = self._take = stream.take

    def integer(self) -> int:
        return self._unpack(self._take(4))[0]

    def plain_strings(self, most: int) -> list[str]:
        """A shortcut through labels: the next strings, for as long as they are ASCII and at hand."""
        buffer, position, unpack = self._stream.buffer, self._stream.position, self._unpack_two
        texts = []
        for _ in range(most):
            start = position + 8
            if start > len(buffer):
                break
            header, size = unpack(buffer, position)
            if header != _PLAIN_STRING or not 0 <= size < 256:
                break
            raw = buffer[start : start + size]
            if len(raw) != size or 0 in raw or not raw.isascii():
                break
            texts.append(raw.decode())
            position = start + size
        self._stream.position = position
        return texts

    def array(self, dtype: np.dtype[Any], length: int) -> NDArray[Any]:
        stored = dtype.newbyteorder(self._order)
        array = np.frombuffer(self._stream.take_writable(length * dtype.itemsize), dtype)
        return array if stored.isnative else array.byteswap(inplace=True)

    def has_more(self) -> bool:
        return bool(self._stream.peek(1))


class AsciiSource:
    """The format of ascii = TRUE: a word for each number or string, with blanks in strings escaped."""

    _ESCAPES = re.compile(rb"\\([0-3][0-7]{2}|[ntvbrfa\\?'\"])")

    def __init__(self, stream: Stream) -> None:
        self._words = self._split(stream)

    @staticmethod
    def _split(stream: Stream) -> Iterator[bytes]:
        unfinished = bytearray()
        while chunk := stream.take(len(stream.peek(CHUNK))):
            whole, newline, rest = chunk.rpartition(b"\n")
            if newline:
                yield from (bytes(unfinished) + whole).split()
                unfinished.clear()
            unfinished += rest
        yield from bytes(unfinished).split()

    def _word(self) -> bytes:
        for word in self._words:
            return word
        raise EOFError

    def _number(self, kind: str) -> float:
        word = self._word()
        try:
            if kind == "f":
                if word == b"NA":
                    return NA_REAL
                return float.fromhex(word.decode()) if b"x" in word else float(word)
            number = int(word, 16) if kind == "u" else NA_INTEGER if word == b"NA" else int(word)
            if number in (range(256) if kind == "u" else range(NA_INTEGER, -NA_INTEGER)):
                return number
        except (ValueError, OverflowError):
            pass
        raise DamageError(f"{repr(word[:20])[1:]} stands where a number should")

    def integer(self) -> int:
        return int(self._number("i"))

    def string(self, size: int) -> bytes:
        raw = self._ESCAPES.sub(_unescaped, self._word()) if size else b""
        if len(raw) != size:
            raise DamageError("a string is not of the length that it declares")
        return raw

    def plain_strings(self, most: int) -> list[str]:
        """This format has no shortcut."""
        return []

    def array(self, dtype: np.dtype[Any], length: int) -> NDArray[Any]:
        if dtype.kind == "c":
            return self.array(np.dtype(np.float64), 2 * length).view(dtype)
        return np.fromiter((self._number(dtype.kind) for _ in range(length)), dtype)

    def has_more(self) -> bool:
        return next(self._words, None) is not None


def _unescaped(escape: re.Match[bytes]) -> bytes:
    return b"?" if escape[1] == b"?" else codecs.decode(escape[0], "unicode_escape").encode("latin-1")
