"""Changing a model's unit of abundance or of time."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymizer_io.arguments import positive
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.completion.species import record_changes
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.setters.recalculation import validate
from pymizer_io.parameters.setters.unrecorded import unrecorded_columns
from pymizer_io.simulation.extending import editing

_RATE_COLUMNS = ("gamma", "h", "ks", "k", "z0", "z_ext", "z0pre", "E_ext", "D_ext", "R_max")


def _multiply(sheet: Sheet, name: str, factor: float) -> None:
    if name in sheet:
        sheet[name] = sheet.numbers(name) * factor


def _scaled_state(state: Any, factor: float, component: str) -> Any:
    if isinstance(state, Mapping):
        return {key: _scaled_state(part, factor, component) for key, part in state.items()}
    if isinstance(state, list | tuple):
        return [_scaled_state(part, factor, component) for part in state]
    try:
        return state * factor
    except TypeError as error:
        raise MizerError(
            f'The state of the component "{component}" is not made of numbers, so it cannot be scaled.'
        ) from error


@public
def scale_model(params: MizerParams, factor: float) -> MizerParams:
    """Return the model with all abundances multiplied by `factor`, and the same dynamics. R: scaleModel.

    Search volumes are divided by it. The new gamma and R_max count as given, as in mizer 3.4.
    """
    draft, factor = validate(Draft(params)), positive(factor, "factor")
    for name, slot in PARAMS_SLOTS.items():
        if slot.abundance:
            setattr(draft, name, getattr(draft, name) * factor**slot.abundance)
    before = draft.sp.copy()
    _multiply(draft.sp, "R_max", factor)
    _multiply(draft.sp, "gamma", 1 / factor)
    record_changes(draft.given, draft.sp, before)
    draft.initial_n_other = {
        name: _scaled_state(state, factor, name) for name, state in draft.initial_n_other.items()
    }
    if "kappa" in draft.resource_params:
        kappa = np.multiply(draft.resource_params["kappa"], factor)
        draft.resource_params = draft.resource_params | {"kappa": kappa if kappa.ndim else float(kappa)}
    return editing.scaled(params, draft.model(), abundance=factor)


@public
def scale_rates(params: MizerParams, factor: float) -> MizerParams:
    """Return the model with every rate multiplied by `factor`, so that time runs faster. R: scaleRates."""
    draft, factor = validate(Draft(params)), positive(factor, "factor")
    for slot in (name for name, row in PARAMS_SLOTS.items() if row.rate):
        setattr(draft, slot, getattr(draft, slot) * factor)
    for name in _RATE_COLUMNS:
        _multiply(draft.sp, name, factor)
        _multiply(draft.given, name, factor)
    _multiply(draft.gear, "catchability", factor)
    draft.unrecorded = unrecorded_columns(params) | {*_RATE_COLUMNS}
    return editing.scaled(params, draft.model(), rates=factor)
