"""Checking the files that a command is to write, before it starts its work."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from pymizer_io.errors import MizerError
from pymizer_io.paths import real_path, same_file

MODEL_SUFFIXES = (".rds", ".rda", ".RData", ".nc")


def check_outputs(
    *outputs: Path | None, force: bool, inputs: Iterable[Path | None] = (), suffixes: Sequence[str] = ()
) -> None:
    """Refuse to replace a file without --force, to replace an input at all, or to write where one cannot."""
    paths = [path for path in outputs if path is not None]
    sources = [path for path in inputs if path is not None]
    for i, path in enumerate(paths):
        if any(same_file(path, source) for source in sources):
            raise MizerError(
                f"{path}: this file is also an input, and is left as it is. Write to another name."
            )
        if any(same_file(path, earlier) for earlier in paths[:i]):
            raise MizerError(f"{path}: two outputs would be written to this file. Give each its own name.")
        target = real_path(path)
        if target.is_dir():
            raise MizerError(f"{path}: this is a folder. Give the name of a file to write.")
        if suffixes and path.suffix.lower() not in map(str.lower, suffixes):
            raise MizerError(
                f"{path}: the name must end in one of {', '.join(suffixes)}, to give the format."
            )
        if target.exists() and not force:
            raise MizerError(
                f"{path}: this file exists. Add --force to replace it, or write to another name."
            )
        if not target.parent.is_dir():
            raise MizerError(
                f"{path}: the folder {path.parent} does not exist. Create it, or write elsewhere."
            )
        if not os.access(target.parent, os.W_OK):
            raise MizerError(f"{path}: the folder {target.parent} is read-only. Write elsewhere.")
