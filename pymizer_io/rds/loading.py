"""Reading a whole file: its compression, its header, and a refusal that names it."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from typing import Any

from pymizer_io.errors import MizerError, cause_of, warn
from pymizer_io.paths import PathLike, require_path
from pymizer_io.rds import codes, foreign
from pymizer_io.rds.document import Document
from pymizer_io.rds.graph import run_nested
from pymizer_io.rds.reader import Reader, by_name
from pymizer_io.rds.sources import BYTE_ORDERS, AsciiSource, BinarySource, DamageError, Stream

COMPRESSIONS: dict[bytes, tuple[str, Any]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}
_START = re.compile(
    rb"(?P<workspace>RD[ABX][2-9]\r?\n)?(?P<format>[XB]\n(?=.?\0)|A\r?\n(?=\d\r?\n))", re.DOTALL
)
_FORMATS = {b"X": "xdr", b"B": "binary", b"A": "ascii"}
_AGAIN = "Save, copy or download it again."


def load(path: PathLike) -> Document:
    """Read an .rds file or a workspace, told apart by content. R: readRDS(), load()."""
    location = require_path(path, "Give a path, or give bytes to mz.rds.loads.")
    try:
        if location.is_dir():
            raise MizerError(f"{path}: this is a folder. Give the name of a file in it.")
        file = location.open("rb")
    except FileNotFoundError as error:
        raise MizerError(f"{path}: there is no such file. Check its name and folder.") from error
    except (OSError, ValueError) as error:
        raise MizerError(
            f"{path}: could not be opened ({cause_of(error)}). Check its name and permissions."
        ) from error
    with file:
        return _named_read(file, str(path))


def loads(data: bytes, name: str = "R data") -> Document:
    """Read the bytes of an .rds file or a workspace; `name` stands for them in messages. R: unserialize()."""
    if not isinstance(data, bytes | bytearray | memoryview):
        raise MizerError(
            f"{name}: bytes were expected, not {type(data).__name__}. For a file, use mz.rds.load."
        )
    return _named_read(io.BufferedReader(io.BytesIO(data)), name)


def _named_read(file: io.BufferedReader, name: str) -> Document:
    try:
        return _read(file, name)
    except EOFError as error:
        raise MizerError(
            f"{name}: the file is truncated: it ends before its contents do. {_AGAIN}"
        ) from error
    except (DamageError, OSError, zlib.error, lzma.LZMAError) as error:
        raise MizerError(f"{name}: the file is damaged ({error}). {_AGAIN}") from error
    except MizerError as error:
        raise MizerError(f"{name}: {error}") from None
    except MemoryError:
        pass  # Leaving the handler frees what was read, and with it the memory to refuse in.
    raise MizerError(f"{name}: there is not enough memory to read it. Free some, or use a larger machine.")


def _read(file: io.BufferedReader, name: str) -> Document:
    magic = file.peek(8)
    for signature, (compression, opener) in COMPRESSIONS.items():
        if magic.startswith(signature):
            with opener(file) as decompressed:
                return _document(Stream(decompressed), compression, name)
    return _document(Stream(file), None, name)


def _document(stream: Stream, compression: str | None, name: str) -> Document:
    head = stream.peek(foreign.HEAD_SIZE)
    start = _START.match(head)
    if not start:
        if re.fullmatch(rb"(RD[ABX][23]\n)?[XB]\n.?|RD[ABX][23]\n.?", head):
            raise EOFError
        if re.match(rb"(RDX[23]\r\n)?X\r\n\0", head):
            raise DamageError("its line ends were changed, as happens in a transfer as text")
        raise MizerError(foreign.describe(head))
    stream.take(start.end())
    form = _FORMATS[start["format"][:1]]
    source = AsciiSource(stream) if form == "ascii" else BinarySource(stream, BYTE_ORDERS[form])
    version, writer, _ = source.integer(), source.integer(), source.integer()
    if version not in codes.OLDEST_READER:
        raise MizerError(
            f"it declares serialization version {version}, and only 2 and 3 are known. "
            "If it is not damaged, save it again in R with version = 3."
        )
    native = _encoding_name(source) if version == 3 else None
    value = run_nested(Reader(source, native).item())
    # Reaching the end also verifies the checksum of a compressed file.
    if source.has_more():
        _verify_checksum(stream)
        warn(f"{name}: more data follows the first R value. As in R, it is ignored.")
    contents: dict[str, Any] = {"objects": by_name(value)} if start["workspace"] else {"value": value}
    return Document(
        **contents,
        version=version,
        compression=compression,
        format=form,
        writer_version=(writer >> 16, writer >> 8 & 0xFF, writer & 0xFF),
        native_encoding=native,
    )


def _encoding_name(source: AsciiSource | BinarySource) -> str:
    size = source.integer()
    if not 0 <= size < 64 or not (raw := source.string(size)).isascii():
        raise DamageError("its header does not name an encoding")
    return raw.decode()


def _verify_checksum(stream: Stream) -> None:
    while rest := stream.peek(1 << 18):
        stream.take(len(rest))
