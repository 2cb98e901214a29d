"""Recognising mizer's objects among R values, and finding them in a file."""

from collections.abc import Iterator
from typing import Any

from pymizer_io import rds
from pymizer_io.errors import MizerError, quoted, suggestion
from pymizer_io.r_values.to_python import keyed

PARAMS, SIM = "MizerParams", "MizerSim"
ATTRIBUTES = ("comment", "convergence")  # what mizer puts on an object beside its slots
# An S4 object names its own class only, so an extension's is known by its slots.
_TELLING_SLOTS = {PARAMS: {"w", "w_full", "psi", "species_params"}, SIM: {"params", "n", "n_pp", "effort"}}
_TYPE_NAMES = {"Double": "numeric", "Closure": "function", "Builtin": "function", "NoneType": "NULL"}


def kind_of(value: Any) -> str | None:
    """The class, "MizerParams" or "MizerSim", of a model or a run in any layout; None for anything else."""
    if isinstance(value, rds.S4 | rds.List):
        for kind, slots in _TELLING_SLOTS.items():
            if kind in value.classes or (isinstance(value, rds.S4) and slots <= value.attributes.keys()):
                return kind
    return None


def slots_of(value: Any) -> dict[str, Any]:
    """The slots of an S4 object, or the elements of mizer 3.4's list."""
    if isinstance(value, rds.S4):
        return {name: item for name, item in value.attributes.items() if name != "class"}
    return {name: value.values[position] for name, position in keyed(value).items()}


def describe(value: Any) -> str:
    """The class of a value, as R would name it."""
    classes = value.classes if value is not None else []
    type_name = "matrix" if value is not None and "dim" in value.attributes else type(value).__name__
    return kind_of(value) or (classes[0] if classes else _TYPE_NAMES.get(type_name, type_name.lower()))


def contents(document: rds.Document) -> dict[str, Any]:
    """Each object of a file, and each model or run inside one, by the name that `read` takes."""
    top = document.objects
    if top is None:
        is_container = not kind_of(document.value) and describe(document.value) in ("list", "environment")
        top = dict(_members("", document.value)) if is_container else {}
        top = top or {"": document.value}
    found, seen = {}, set()
    pending = [(name, value, True) for name, value in reversed(top.items())]
    while pending:
        name, value, listed = pending.pop()
        if listed or kind_of(value):
            found[name] = value
        if not kind_of(value) and id(value) not in seen:
            seen.add(id(value))
            members = [(inner, item, False) for inner, item in _members(name, value, containers_only=True)]
            pending += reversed(members)
    return found


def _members(name: str, value: Any, containers_only: bool = False) -> Iterator[tuple[str, Any]]:
    members: Any = ()
    if isinstance(value, rds.List):
        keys = {position: key for key, position in keyed(value).items()}
        members = (
            (f"${keys[i]}" if i in keys else f"[[{i + 1}]]", item) for i, item in enumerate(value.values)
        )
    elif isinstance(value, rds.Environment):
        members = ((f"${key}", item) for key, item in value.values.items())
    elif isinstance(value, rds.S4):
        members = ((f"@{key}", item) for key, item in slots_of(value).items())
    for step, item in members:
        if not containers_only or isinstance(item, rds.List | rds.Environment | rds.S4):
            yield (name + step if name else step.removeprefix("$").removeprefix("@")), item


def choose(objects: dict[str, Any], name: str | None) -> Any:
    """The model or run of this name among a file's `contents`; with no name, the only one."""
    models = [key for key, value in objects.items() if kind_of(value)]
    if not models:
        held = ", ".join(f"{key} ({describe(value)})".strip() for key, value in list(objects.items())[:12])
        raise MizerError(
            f"it holds no MizerParams or MizerSim, only: {held or 'nothing'}. In R, save a model with "
            "saveParams(). In Python, mz.read_data opens a data frame or a vector, and "
            "mz.new_multispecies_params builds a model from a species table."
        )
    if name is None:
        if len(models) > 1:
            raise MizerError(
                f"it holds {len(models)} models and runs: {quoted(models)}. "
                f'Choose one by name, as in name="{models[0]}" (--name for a command).'
            )
        name = models[0]
    if name in models:
        return objects[name]
    if models == [""]:
        raise MizerError(
            f'it holds one {kind_of(objects[""])}, which has no name. Leave out the name "{name}".'
        )
    what = f"is a {describe(objects[name])}, not a model or a run" if name in objects else "is not in it"
    raise MizerError(f'"{name}" {what}. {suggestion(name, models)}')
