"""A model's record of its extensions, for the functions with which users set them up and query them."""

from collections.abc import Mapping

from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import Subject, params_of
from pymizer_io.simulation.extending.declaration import Declaration
from pymizer_io.simulation.extending.recognising import recognised


def recording(params: MizerParams, name: str, version: str | None = None) -> MizerParams:
    """The model with the record by which R finds the package. A new record is outermost, as in R."""
    requirement, record = f"sizespectrum/{name}", params.raw.extensions
    entry = {"requirement": requirement, "version": version} if version else requirement
    record = record | {name: entry} if name in record else {name: entry} | record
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
