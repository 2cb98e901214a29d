"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pymizer_io.errors import MizerError, cause_of

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it to `path` if the block succeeds."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    if target.exists() and not target.is_file():
        raise MizerError(f"{path}: this is not a regular file. Give the name of a file to write.")
    if not target.parent.is_dir():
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
