"""Who eats whom: the interaction matrix and the predation kernel."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.formulas.prey_preference import at_edges, transforms
from pymizer_engine.model import Array
from pymizer_io.errors import MissingFunctionError, warn
from pymizer_io.limits import check_run_memory
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.model.values import sealed
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.kernels import KERNEL_COLUMNS, add_kernel_defaults, kernel_values
from pymizer_io.parameters.setters import frozen
from pymizer_io.tables import read_interaction

_SPECTRA = ("ft_pred_kernel_e", "ft_pred_kernel_p", "ft_pred_kernel_d")


def interaction_from(source: Any, species: list[str]) -> Array | None:
    """A user's matrix, frame or file, in the order of `species`."""
    return None if source is None else read_interaction(source, species).to_numpy(dtype=float)


def apply_interaction(draft: Draft, interaction: Any = None) -> None:
    value = draft.interaction if interaction is None else interaction
    draft.interaction = frozen.checked_array(draft, "interaction", "interaction", value)
    draft.sp.default("interaction_resource", 1.0)
    draft.sp.refuse(draft.sp.numbers("interaction_resource") < 0, "interaction_resource must be 0 or more.")


def apply_pred_kernel(draft: Draft, pred_kernel: Any = None, reset: bool = False) -> None:
    pred_kernel = frozen.after_reset(draft, "pred_kernel", "pred_kernel", pred_kernel, reset)
    if pred_kernel is not None:
        frozen.freeze(draft, "pred_kernel", "pred_kernel", pred_kernel)
        return
    if draft.pred_kernel is None:
        add_kernel_defaults(draft.sp)
    if not draft.is_frozen("pred_kernel"):
        vars(draft).update(zip(_SPECTRA, _spectra(draft), strict=True))
        return
    try:
        unused = any(map(frozen.differs, _spectra(draft), (getattr(draft, slot) for slot in _SPECTRA)))
    except MissingFunctionError:
        unused = True
    if unused:
        frozen.tell_kept("pred_kernel")


def _spectra(draft: Draft) -> list[Any]:
    functions = (f"{kind or 'lognormal'}_pred_kernel" for kind in draft.sp.texts("pred_kernel_type"))
    return draft.reused(_transformed_kernels, functions, KERNEL_COLUMNS)


def _transformed_kernels(draft: Draft) -> list[Any]:
    return list(map(sealed, transforms(partial(kernel_values, draft.sp), draft.w_full, draft.bin_average)))


def full_kernel(draft: Draft) -> Array:
    """The kernel in use, by species, predator size and prey size."""
    if draft.is_frozen("pred_kernel"):
        return draft.pred_kernel
    fish, full = len(draft.w), len(draft.w_full)
    check_run_memory(8.0 * (draft.sp.rows + 2) * fish * full, "The full predation kernel")
    bins_smaller = np.arange(full - fish, full)[:, None] - np.arange(full)
    return at_edges(partial(kernel_values, draft.sp), draft.w_full)[:, np.maximum(bins_smaller, 0)]


@public
def set_interaction(params: MizerParams, interaction: Any = None) -> MizerParams:
    """Return a model with this interaction matrix: predators in rows, prey in columns. R: setInteraction.

    It may be an array, a frame or a file. Labels are matched by name.
    """
    draft = Draft(params)
    apply_interaction(draft, interaction_from(interaction, params.species))
    return draft.model()


@public
def set_pred_kernel(params: MizerParams, pred_kernel: Any = None, reset: bool = False) -> MizerParams:
    """Return a model with the predation kernel given or, without one, calculated. R: setPredKernel.

    An array over species, w and w_full is frozen until `reset`. Otherwise each species'
    `pred_kernel_type` names the function, and that function's arguments are species parameters.
    """
    draft = Draft(params)
    apply_pred_kernel(draft, pred_kernel, reset)
    return draft.model()


@public
def get_pred_kernel(params: MizerParams) -> xr.DataArray:
    """Return the predation kernel by species, predator size w and prey size w_full. R: getPredKernel."""
    draft, slot = Draft(params), PARAMS_SLOTS["pred_kernel"]
    kernel = full_kernel(draft)
    if draft.pred_kernel is not None and frozen.differs(kernel, draft.pred_kernel):
        kernel = draft.pred_kernel
        warn(
            "As in mizer, this is the kernel that was once set by hand, though the model no longer uses it. "
            "For the one in use, ask params.replace(pred_kernel=None)."
        )
    return axes_of(params).label(kernel, slot.dims, slot.name, slot.long_name, slot.units)
