"""The names of files, as users give them."""

import os
from contextlib import suppress
from pathlib import Path

from pymizer_io.errors import MizerError

PathLike = str | os.PathLike[str]


def require_path(path: object, way_out: str = "Give a path.") -> Path:
    """`path` with a leading ~ expanded, if it can be the name of a file."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise MizerError(f"{path!r:.60} is not the name of a file. {way_out}")
    # Path's own method raises on an unknown user. A shell leaves such a name as it is.
    return Path(os.path.expanduser(path))  # noqa: PTH111


def real_path(path: object) -> Path:
    """The absolute path, through any links."""
    return Path(os.path.realpath(require_path(path)))


def same_file(one: PathLike, other: PathLike) -> bool:
    """Whether two names stand for one file, which need not exist yet."""
    one, other = real_path(one), real_path(other)
    with suppress(OSError):
        return one == other or one.samefile(other)
    return False
