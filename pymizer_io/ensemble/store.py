"""Where finished chunks go: into arrays, or into a folder from which an interrupted job resumes."""

import json
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from pymizer_io.atomic import replacing
from pymizer_io.ensemble.members import Chunk
from pymizer_io.errors import MizerError, notice
from pymizer_io.paths import PathLike

_MANIFEST = "job.json"
_PART = re.compile(r"members_([0-9]+)_([0-9]+)\.npz")
_OURS = re.compile(rf"\.?({_PART.pattern}|{re.escape(_MANIFEST)})(\.[0-9a-f]+\.tmp)?")


class InMemory:
    def __init__(self, size: int, shapes: Mapping[str, tuple[int, ...]], backend: str) -> None:
        self.backend = backend
        values = {name: np.empty((size, *shape)) for name, shape in shapes.items()}
        self._whole = Chunk(0, size, values, {}, [""] * size)

    def missing(self) -> list[tuple[int, int]]:
        return [(0, self._whole.stop)]

    def add(self, chunk: Chunk) -> None:
        for name, values in chunk.values.items():
            self._whole.values[name][chunk.start : chunk.stop] = values
        self._whole.failures.update(chunk.failures)
        self._whole.paths[chunk.start : chunk.stop] = chunk.paths

    def chunks(self) -> Iterator[Chunk]:
        yield self._whole

    def discard(self) -> None:
        """There is nothing to remove."""


class OnDisk:
    """A file for each chunk, named by its members, so that a job can resume with chunks of another size."""

    def __init__(
        self,
        folder: PathLike,
        size: int,
        inputs: dict[str, str],
        backend: str,
        any_backend: bool,
        overwrite: bool,
    ) -> None:
        self._folder, self._size, self.backend = Path(folder).expanduser(), size, backend
        self._parts: dict[int, int] = {}
        try:
            self._folder.mkdir(exist_ok=True)
            names = [path.name for path in self._folder.iterdir()]
        except OSError as error:
            raise MizerError(
                f"{folder}: this folder, for finished members, cannot be made or read ({error.strerror}). "
                "Write elsewhere."
            ) from error
        if not any(name == _MANIFEST or _PART.fullmatch(name) for name in names):
            if strangers := [name for name in names if not _OURS.fullmatch(name)]:
                raise MizerError(
                    f"{folder}: this folder holds other files, such as {strangers[0]}. Write elsewhere."
                )
        elif not (changed := self._changed(inputs, any_backend)):
            self._resume(names)
            return
        elif overwrite:
            self._empty()
        else:
            raise MizerError(
                f"{folder} holds members of a job that differs from this one in: {', '.join(changed)}. To "
                "resume, give the same inputs. To start afresh, remove that folder or write to another name."
            )
        with replacing(self._folder / _MANIFEST) as temporary:
            temporary.write_text(
                json.dumps({"backend": backend, "inputs": inputs}, indent=1), encoding="utf-8"
            )

    def _changed(self, inputs: dict[str, str], any_backend: bool) -> list[str]:
        try:
            manifest = json.loads((self._folder / _MANIFEST).read_text(encoding="utf-8"))
            backend, earlier = str(manifest["backend"]), dict(manifest["inputs"])
        except (OSError, ValueError, KeyError, TypeError):
            return [f"its record, {_MANIFEST}, which is absent or damaged"]
        changed = differing(inputs, earlier)
        if any_backend and not changed:
            self.backend = backend
        return changed + ([] if any_backend or backend == self.backend else ["backend"])

    def _resume(self, names: list[str]) -> None:
        end = 0
        for start, stop in sorted((int(at[1]), int(at[2])) for at in map(_PART.fullmatch, names) if at):
            if end <= start < stop <= self._size and _is_whole(self._path(start, stop)):
                self._parts[start] = end = stop
        if done := sum(stop - start for start, stop in self._parts.items()):
            notice(f"Resuming: {done:,} of {self._size:,} members are already finished in {self._folder}.")

    def _path(self, start: int, stop: int) -> Path:
        return self._folder / f"members_{start}_{stop}.npz"

    def missing(self) -> list[tuple[int, int]]:
        starts = sorted(self._parts)
        gaps = zip([0, *(self._parts[start] for start in starts)], [*starts, self._size], strict=True)
        return [(start, stop) for start, stop in gaps if start < stop]

    def add(self, chunk: Chunk) -> None:
        notes = json.dumps([list(chunk.values), list(chunk.failures.items()), chunk.paths])
        with replacing(self._path(chunk.start, chunk.stop)) as temporary, temporary.open("wb") as file:
            np.savez(file, *chunk.values.values(), notes=np.frombuffer(notes.encode(), dtype=np.uint8))
        self._parts[chunk.start] = chunk.stop

    def chunks(self) -> Iterator[Chunk]:
        """Every chunk in order, read one at a time."""
        for start, stop in sorted(self._parts.items()):
            with np.load(self._path(start, stop), allow_pickle=False) as file:
                names, failures, paths = json.loads(file["notes"].tobytes())
                values = {name: file[f"arr_{index}"] for index, name in enumerate(names)}
            yield Chunk(start, stop, values, dict(failures), paths)

    def discard(self) -> None:
        with suppress(OSError):
            self._empty()
            self._folder.rmdir()

    def _empty(self) -> None:
        # The record goes last: without it, what is left could not be resumed.
        for path in sorted(self._folder.iterdir(), key=lambda path: path.name == _MANIFEST):
            if _OURS.fullmatch(path.name):
                path.unlink()


def differing(inputs: Mapping[str, str], earlier: Mapping[str, str]) -> list[str]:
    return [name for name in {**inputs, **earlier} if inputs.get(name) != earlier.get(name)]


def _is_whole(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None and "notes.npy" in archive.namelist()
    except (OSError, EOFError, ValueError, NotImplementedError, RuntimeError, zipfile.BadZipFile):
        return False


Results = InMemory | OnDisk
