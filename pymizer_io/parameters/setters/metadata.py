"""What a model says about itself."""

from collections.abc import Mapping
from typing import Any

from pymizer_io.errors import MizerError, notice, quoted
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, params_of
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters.recalculation import validate

_AUTOMATIC = ("mizer_version", "extensions", "time_created", "time_modified")


def _merged(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """As R's modifyList: mappings are merged at every depth, and None removes an entry."""
    merged = dict(old)
    for key, value in new.items():
        if value is None:
            merged.pop(key, None)
        elif isinstance(value, Mapping) and isinstance(merged.get(key), Mapping):
            merged[key] = _merged(merged[key], value)
        else:
            merged[key] = value
    return merged


def set_metadata(
    params: MizerParams,
    title: str | None = None,
    description: str | None = None,
    authors: Any = None,
    url: Any = None,
    doi: Any = None,
    **others: Any,
) -> MizerParams:
    """Return a model with these notes added to its metadata. R: setMetadata.

    Further keywords are stored under their names; None removes one.
    """
    draft = validate(Draft(params))
    named = {"title": title, "description": description, "authors": authors, "url": url, "doi": doi}
    named = {key: value for key, value in named.items() if value is not None}
    for key, value in named.items():
        several = key in ("url", "doi") and isinstance(value, list | tuple)
        if key != "authors" and not all(isinstance(text, str) for text in (value if several else [value])):
            raise MizerError(f"The {key} must be text, not {value!r:.80}.")
    if ignored := [key for key in others if key in _AUTOMATIC]:
        notice(f"The values for {quoted(ignored)} are ignored, since these are set automatically.")
    others = {key: value for key, value in others.items() if key not in _AUTOMATIC}
    metadata = _merged(draft.metadata | named, others)
    return draft.model(metadata=metadata, time_modified=params.raw.time_modified)


def get_metadata(params: MizerParams | MizerSim) -> dict[str, Any]:
    """Return the metadata, with the mizer version, extensions and times of the model. R: getMetadata."""
    params = params_of(params)
    return params.metadata | {key: getattr(params, key) for key in _AUTOMATIC}
