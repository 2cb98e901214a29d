"""A model's record of its extensions, for the functions with which users set them up and query them."""

from collections.abc import Mapping

from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import Subject, params_of
from pymizer_io.simulation.extending.declaration import Declaration
from pymizer_io.simulation.extending.recognising import declarations_of, recognised


def recording(
    params: MizerParams, name: str, version: str | None = None, *, last: bool = False
) -> MizerParams:
    """The model with the record by which R finds the package.

    R opens a model only if its record ends with the packages that are loaded and give it a class. So a new
    record is outermost, but for those that need no class; or `last`, if its class can wrap no other.
    """
    requirement, record = f"sizespectrum/{name}", params.raw.extensions
    entry = {"requirement": requirement, "version": version} if version else requirement
    record = record | {name: entry} if name in record or last else {name: entry} | record
    others = {key: it for key, it in declarations_of(params).items() if key != name and key in record}
    record = {
        key: record[key]
        for key, it in others.items()
        if not (it.rates or it.replaces or it.components or it.forcing)
    } | record
    if version:  # R keeps versions only in the form in which every entry has a place for one
        record = {
            key: it if isinstance(it, Mapping) else {"requirement": it, "version": None}
            for key, it in record.items()
        }
    return params.replace(extensions=record)


def declared_by(name: str, subject: Subject, start: str = "its constructor") -> Declaration:
    """The extension's declaration for this model or run, or a refusal that says why it has none."""
    declarations, doubts = recognised(params_of(subject))
    if name not in declarations:
        raise MizerError(f"{name}: {doubts.get(name, f'This is not one of its models. Start from {start}.')}")
    return declarations[name]
