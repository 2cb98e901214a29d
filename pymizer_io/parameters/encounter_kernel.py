"""The predation kernel in the form that the encounter rate sums over."""

import numpy as np
import xarray as xr
from scipy import fft

from pymizer_io.limits import check_run_memory
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.setters.predation import get_pred_kernel


def encounter_kernel(params: MizerParams) -> xr.DataArray:
    """Return the kernel whose sum against prey density times w_full dw_full gives the encounter rate.

    It is `pred_kernel`, except in a model with bin averages: there it has been integrated over each prey
    bin, and must not be averaged again. The axes are species, w and w_full. R: encounter_kernel.
    """
    raw, slot = require_params(params).raw, PARAMS_SLOTS["pred_kernel"]
    if raw.pred_kernel is not None or not raw.second_order_w["bin_average"]:
        return get_pred_kernel(params)
    fish, full = len(raw.w), len(raw.w_full)
    check_run_memory(8.0 * (len(params.species) + 2) * fish * full, "The full predation kernel")
    bins_smaller = np.arange(full - fish, full)[:, None] - np.arange(full)
    by_ratio = np.pad(fft.ifft(raw.ft_pred_kernel_e).real, ((0, 0), (0, 1)))  # the last is for larger prey
    kernel = by_ratio[:, np.maximum(bins_smaller, -1)]
    return axes_of(params).label(kernel, slot.dims, "encounter_kernel", slot.long_name, slot.units)
