"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pymizer_io.errors import MizerError, cause_of
from pymizer_io.paths import PathLike, real_path


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it to `path` if the block succeeds."""
    target = real_path(path)
    # Unlike those of Path, these tests do not raise on a name that is too long.
    if os.path.exists(target) and not os.path.isfile(target):  # noqa: PTH110, PTH113
        raise MizerError(f"{path}: this is not a regular file. Give the name of a file to write.")
    if not os.path.isdir(target.parent):  # noqa: PTH112
        raise MizerError(f"{path}: the folder {target.parent} does not exist. Create it, or write elsewhere.")
    temporary = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        temporary.touch(exist_ok=False)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise MizerError(
            f"{path}: could not be written ({cause_of(error)}), so any earlier file is unchanged. "
            "Check the folder's free space and permissions."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink(missing_ok=True)
