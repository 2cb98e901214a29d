"""Opening and saving models and runs."""

from pymizer_io import rds
from pymizer_io.atomic import PathLike
from pymizer_io.errors import MizerError
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.saved import from_r_object, objects, to_r_object

__all__ = ["list_objects", "read", "write"]


def read(path: PathLike, name: str | None = None) -> MizerParams | MizerSim:
    """Return the model or run in a file."""
    found = objects.contents(rds.load(path))
    try:
        value = objects.choose(found, name)
    except MizerError as error:
        raise MizerError(f"{path}: {error}") from None
    return from_r_object(value, f'{path}, "{name}"' if name else str(path))


def list_objects(path: PathLike) -> dict[str, str]:
    """Return the name and class of everything in a file."""
    return {name: objects.describe(value) for name, value in objects.contents(rds.load(path)).items()}


def write(obj: MizerParams | MizerSim, path: PathLike, mizer_version: str | None = None) -> None:
    """Save a model or a run."""
    rds.dump(to_r_object(obj, mizer_version), path)
