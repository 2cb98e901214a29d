"""Writing a whole file: its header and its compression."""

import bz2
import gzip
import io
import lzma
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import IO, Any

from pymizer_io.atomic import replacing
from pymizer_io.errors import MizerError
from pymizer_io.paths import PathLike
from pymizer_io.rds import codes
from pymizer_io.rds.document import Document
from pymizer_io.rds.graph import run_nested
from pymizer_io.rds.sources import BYTE_ORDERS
from pymizer_io.rds.values import RValue
from pymizer_io.rds.writer import Writer, as_pairlist

_COMPRESSORS: dict[str | None, Callable[[IO[bytes]], Any]] = {
    # With no name or time in the header, equal values give equal files.
    "gzip": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    "bzip2": partial(bz2.BZ2File, mode="wb"),
    "xz": partial(lzma.LZMAFile, mode="wb", check=lzma.CHECK_CRC32),
    None: nullcontext,
}


def dump(
    contents: "Document | RValue",
    path: PathLike,
    *,
    compression: str | None = "same",
    version: int | None = None,
) -> None:
    """Write a Document, or a single value, as a file that R reads. R: saveRDS(), save().

    `compression` is "gzip", "bzip2", "xz" or None, and `version` is 2 or 3. By default they are the
    Document's own; a single value gets gzip and version 3. A failure leaves an earlier file whole.
    """
    with replacing(path) as temporary, temporary.open("wb") as file:
        _named_write(contents, file, str(path), compression, version)


def dumps(
    contents: "Document | RValue", *, compression: str | None = None, version: int | None = None
) -> bytes:
    """The bytes that `dump` would write, uncompressed by default. R: serialize()."""
    file = io.BytesIO()
    _named_write(contents, file, "R data", compression, version)
    return file.getvalue()


def _named_write(
    contents: "Document | RValue", file: IO[bytes], name: str, compression: str | None, version: int | None
) -> None:
    document = contents if isinstance(contents, Document) else Document(contents)
    document = replace(
        document,
        compression=document.compression if compression == "same" else compression,
        version=document.version if version is None else version,
    )
    try:
        if document.compression not in _COMPRESSORS:
            raise MizerError(
                f'there is no compression "{document.compression}". Choose "gzip", "bzip2", "xz" or None.'
            )
        if document.version not in codes.OLDEST_READER:
            raise MizerError(f"there is no serialization version {document.version!r}. Choose 2 or 3.")
        with _COMPRESSORS[document.compression](file) as compressed:
            _write(document, compressed)
    except MizerError as error:
        raise MizerError(f"{name}: could not be written: {error}") from None


def _write(document: Document, file: IO[bytes]) -> None:
    form, letter = ("binary", "B") if document.format == "binary" else ("xdr", "X")
    workspace = f"RD{letter}{document.version}\n" if document.is_workspace else ""
    file.write(f"{workspace}{letter}\n".encode())
    native = None
    if document.version > 2:
        native = "UTF-8" if document.native_encoding is None else document.native_encoding
    writer = Writer(file.write, BYTE_ORDERS[form], document.version, native)
    writer.integers(document.version)
    for major, minor, patch in (document.writer_version, codes.OLDEST_READER[document.version]):
        writer.integers(major << 16 | minor << 8 | patch)
    if native is not None:
        writer.sized(native.encode())
    run_nested(writer.item(document.value if document.objects is None else as_pairlist(document.objects)))
    writer.flush()
