"""What is compared: a model or a run, given as itself or as a file."""

import os
from typing import Any

from pymizer_io.errors import MizerError
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.internals import carried_of
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.paths import PathLike
from pymizer_io.storage import files
from pymizer_io.storage import r_objects as saved

SubjectOrFile = MizerParams | MizerSim | PathLike


def opened(subject: SubjectOrFile, name: str | None, what: str) -> MizerParams | MizerSim:
    if isinstance(subject, str | os.PathLike):
        return files.read(subject, name)
    if not isinstance(subject, MizerParams | MizerSim):
        raise MizerError(
            f"{what} must be a model, a run or the name of a file, not {type(subject).__name__}."
        )
    if name is not None:
        raise MizerError(f'The name "{name}" chooses an object within a file, but {what} is not a file.')
    return subject


def further_slots(params: MizerParams) -> dict[str, Any]:
    """The slots that a model carries and mizer does not define."""
    slots = carried_of(params).slots if carried_of(params) else {}
    return {name: saved.to_python(value) for name, value in slots.items() if name not in PARAMS_SLOTS}
