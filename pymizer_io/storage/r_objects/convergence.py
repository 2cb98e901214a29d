"""R's `convergence` attribute of a model, which says how a search for a steady state ended."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from pymizer_io import rds
from pymizer_io.model import MizerParams
from pymizer_io.model.internals import axes_of, cache_of
from pymizer_io.r_values.to_python import to_python
from pymizer_io.r_values.to_r import named_list, same, to_r
from pymizer_io.storage.r_objects.carried import Carried, carried_by

_NAME = "convergence"


def recall_convergence(params: MizerParams) -> MizerParams:
    """Give a model that has just been read the `convergence` that its file holds."""
    carried = carried_by(params)
    if not carried.changed(axes_of(params)):  # a NetCDF file may have been cut down since
        cache_of(params)[_NAME] = _parsed((carried.slots | carried.attributes).get(_NAME))
    return params


def with_current_convergence(carried: Carried, params: MizerParams) -> Carried:
    """What to write for a model: the file's record if it still holds, a new one, or none after an edit."""
    place = "attributes" if carried.is_list else "slots"
    held, now = getattr(carried, place), params.convergence
    before = _parsed(held.get(_NAME))
    if same(before and _entries(before), now and _entries(now)):
        return carried
    held = {name: value for name, value in held.items() if name != _NAME}
    if now is not None:
        held[_NAME] = named_list(_entries(now), None, lambda key, entry, _: _r_entry(entry))
    changed: Any = {place: held}
    return replace(carried, **changed)


def _entries(convergence: Any) -> dict[str, Any]:
    return {key: entry for key, entry in convergence.items() if key != "extinct"}  # R has no such entry


def _r_entry(entry: Any) -> Any:
    if entry is None:
        return rds.Character([None])
    return to_r(rds.NA_REAL if isinstance(entry, float) and np.isnan(entry) else entry)


def _parsed(form: Any) -> Any:
    entries = to_python(form)
    if not isinstance(entries, dict) or not {"termination", "converged", "attractor"} <= entries.keys():
        return None
    # The steady states need much that reading a model does not, so they are imported only now.
    from pymizer_io.steady_states.convergence import Convergence

    known = {field.name: entries[field.name] for field in fields(Convergence) if field.name in entries}
    if not isinstance(known["attractor"], str):
        known["attractor"] = None
    return Convergence(**known)
