"""Keeping a damaged file away from HDF5, which can crash on one, loop for ever, or return fill values.

A file of ours ends in a seal: a checksum of all its other bytes. It lies past the end that HDF5 records, so
readers ignore it, and the library drops it when it edits the file. A file without a matching seal is first
read in a process of its own.
"""

import functools
import os
import subprocess
import sys
import zlib
from pathlib import Path
from typing import IO

from pymizer_io import limits
from pymizer_io.errors import warn
from pymizer_io.storage.netcdf import layout

_MARK = b"pymizer-io crc32"
SEAL_SIZE = len(_MARK) + 4
_BLOCK = 1 << 20


def seal(path: Path) -> None:
    with path.open("r+b") as file:
        file.write(_seal_of(file, path.stat().st_size))


def _seal_of(file: IO[bytes], size: int) -> bytes:
    file.seek(0)
    checksum = 0
    for start in range(0, size, _BLOCK):
        checksum = zlib.crc32(file.read(min(_BLOCK, size - start)), checksum)
    return _MARK + checksum.to_bytes(4, "big")


def require_sound(path: str) -> None:
    """Raise OSError for a file that the library should not be given."""
    with Path(path).open("rb") as file:
        status = os.fstat(file.fileno())
        size = file.seek(max(0, status.st_size - SEAL_SIZE))
        found = file.read()
        if found.startswith(_MARK) and found == _seal_of(file, size):
            return
    most = min(limits.limit("decompressed_size") / 8, limits.limit("vector_length"))
    _try_apart(path, most, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    if found.startswith(_MARK):
        warn(
            f"{path}: its bytes no longer match the checksum that was written with them. Unless a program "
            "has edited it, the file is damaged and its values may be wrong: copy or convert it again."
        )


@functools.lru_cache(maxsize=64)
def _try_apart(path: str, most_values: float, _version: object) -> None:
    # -P, so that nothing is imported from the script's folder.
    script = [sys.executable, "-P", str(Path(__file__).with_name("trial.py"))]
    arguments = [path, str(most_values), layout.KIND_ATTRIBUTE, *layout.KINDS]
    try:
        done = subprocess.run([*script, *arguments], stdin=subprocess.DEVNULL, capture_output=True)
    except (OSError, TypeError):
        return  # an embedded Python has no interpreter to start
    started, _, cause = done.stdout.decode(errors="replace").partition("\n")
    if started.strip() == "started" and done.returncode:
        raise OSError(0, cause.strip() or "the NetCDF library crashes or hangs on it")
