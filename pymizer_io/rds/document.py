"""What one R file holds."""

from dataclasses import dataclass
from typing import Any


@dataclass(eq=False)
class Document:
    """A single `value`, as saveRDS() writes, or a workspace of named `objects`, as save() writes.

    version          of the serialization format: 2, or 3 since R 3.5
    compression      "gzip", "bzip2", "xz" or None
    format           "xdr", "binary" (little-endian) or "ascii", which is written back as "xdr"
    writer_version   of the R that wrote the file
    native_encoding  of the strings that declare none; version 2 does not record it
    """

    value: Any = None
    objects: dict[str, Any] | None = None
    version: int = 3
    compression: str | None = "gzip"
    format: str = "xdr"
    writer_version: tuple[int, int, int] = (4, 2, 2)
    native_encoding: str | None = "UTF-8"

    @property
    def is_workspace(self) -> bool:
        """Whether the contents are in `objects` and not in `value`."""
        return self.objects is not None
