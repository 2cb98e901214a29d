"""A model as the engine's arrays."""

import numpy as np
import pandas as pd

from pymizer_engine.kernels import FullKernel, Kernels, RatioKernels
from pymizer_engine.model import Array, Model
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams


def engine_model(params: MizerParams) -> Model:
    """The model's arrays, made once for each model."""
    if "engine" not in params._cache:
        params._cache["engine"] = _model(params)
    return params._cache["engine"]


def species_column(params: MizerParams, name: str, default: float | Array | None = None) -> Array:
    """A numeric species parameter. `default` fills its gaps, or stands in if it is absent."""
    table = params.raw.species_params
    if name not in table.columns:
        if default is None:
            raise MizerError(f'species_params has no column "{name}", which this calculation needs. Add it.')
        return np.broadcast_to(default, len(table)).astype(float)
    column = table[name]
    try:
        if column.dtype != float:
            column = pd.to_numeric(column.astype(object))
        values = column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise MizerError(f'species_params column "{name}" must hold numbers ({error}).') from error
    return values if default is None else np.where(np.isnan(values), default, values)


def _model(params: MizerParams) -> Model:
    raw = params.raw
    # R derives the egg bins and the size mask from the species table before every calculation,
    # whatever the slots w_min_idx and ft_mask hold.
    w_min, w_mat = species_column(params, "w_min", 0.001), species_column(params, "w_mat", np.inf)
    w_min = np.where(w_min >= w_mat, np.minimum(0.001, w_mat / 10), w_min)
    w_max = species_column(params, "w_max", np.nan)
    if np.isnan(w_max).any():
        w_max = np.where(np.isnan(w_max), 1.5 * species_column(params, "w_inf"), w_max)
    return Model(
        w=raw.w,
        dw=raw.dw,
        w_full=raw.w_full,
        dw_full=raw.dw_full,
        egg_bin=np.maximum(np.searchsorted(raw.w, w_min, side="right") - 1, 0),
        w_max=w_max,
        kernels=_kernels(params),
        interaction=raw.interaction,
        interaction_resource=species_column(params, "interaction_resource"),
        search_vol=raw.search_vol,
        intake_max=raw.intake_max,
        alpha=species_column(params, "alpha", 0.6),
        metab=raw.metab,
        psi=raw.psi,
        maturity=raw.maturity,
        # A model under construction has no erepro yet, and can give every rate but reproduction.
        erepro=species_column(params, "erepro", np.nan),
        ext_encounter=raw.ext_encounter,
        ext_mort=raw.mu_b,
        ext_diffusion=raw.ext_diffusion,
        selectivity=raw.selectivity,
        catchability=raw.catchability,
        resource_rate=raw.rr_pp,
        resource_capacity=raw.cc_pp,
        predation_diffusion=raw.use_predation_diffusion,
        flux=raw.second_order_w["flux"],
        bin_average=bool(raw.second_order_w["bin_average"]),
    )


def _kernels(params: MizerParams) -> Kernels:
    raw = params.raw
    # The comment, not the presence of the array, is what makes R use the full kernel.
    if "pred_kernel" in params.comments:
        return FullKernel(raw.pred_kernel)
    return RatioKernels(raw.ft_pred_kernel_e, raw.ft_pred_kernel_p, raw.ft_pred_kernel_d, len(raw.w))
