"""A model as the engine's arrays."""

from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.kernels import FullKernel, Kernels, RatioKernels
from pymizer_engine.model import Array, Model
from pymizer_io.errors import MizerError, notice
from pymizer_io.model.axes import egg_bins
from pymizer_io.model.internals import axes_of, cache_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.versions import limiter_remembers


def engine_model(params: MizerParams) -> Model:
    """The model's arrays, made once for each model."""
    if "engine" not in cache_of(params):
        cache_of(params)["engine"] = _model(params)
    return cache_of(params)["engine"]


def species_column(params: MizerParams, name: str, default: float | Array | None = None) -> Array:
    """A numeric species parameter. `default` fills its gaps, or stands in if it is absent."""
    values = _column(params, name)
    if values is None:
        if default is None:
            raise MizerError(f'species_params has no column "{name}", which this calculation needs. Add it.')
        return np.broadcast_to(default, len(axes_of(params).species)).astype(float)
    return values.copy() if default is None else np.where(np.isnan(values), default, values)


def _column(params: MizerParams, name: str) -> Array | None:
    """A column as the table holds it. Reading one from pandas costs more than a step of a run."""
    columns = cache_of(params).setdefault("columns", {})
    if name not in columns:
        table = params.raw.species_params
        header = "r_max" if name == "R_max" and name not in table.columns else name  # R takes either
        columns[name] = _as_numbers(table[header], header) if header in table.columns else None
    return columns[name]


def _as_numbers(column: pd.Series, name: str) -> Array:
    try:
        if column.dtype != float:
            # R's arithmetic often leaves a column as a matrix, with one number in each row.
            cells = [cell.item() if isinstance(cell, np.ndarray) else cell for cell in column]
            column = pd.to_numeric(pd.Series(cells, dtype=object))
        return column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise MizerError(f'species_params column "{name}" must hold numbers ({error}).') from error


def _weight(params: MizerParams, size: str) -> Array | None:
    """The column w_<size>, its gaps filled from l_<size>, or None if the table gives neither."""
    if any(_column(params, name) is None for name in (f"l_{size}", "a", "b")):
        return _column(params, f"w_{size}")
    length, a, b = (species_column(params, name) for name in (f"l_{size}", "a", "b"))
    with np.errstate(all="ignore"):
        return species_column(params, f"w_{size}", a * length**b)


def _size_limits(params: MizerParams) -> tuple[Array, Array]:
    """Egg size and maximum size, as R's validParams() settles them before every calculation."""
    given = {size: _weight(params, size) for size in ("min", "mat", "max", "inf", "repro_max")}
    unknown = np.full(len(axes_of(params).species), np.nan)
    w_min, w_mat, w_max = (unknown if (w := given[size]) is None else w for size in ("min", "mat", "max"))
    w_inf = next((w for size in ("inf", "repro_max") if (w := given[size]) is not None), w_max)
    w_mat = np.where(w_mat >= w_inf, w_inf / 4, w_mat)
    w_min = np.where(w_min >= w_mat, np.minimum(0.001, w_mat / 10), w_min)
    w_max = np.where(np.isnan(w_max), 1.5 * w_inf, w_max)
    if np.isnan(w_max).any():
        place = axes_of(params).place(("species",), np.argwhere(np.isnan(w_max))[0])
        raise MizerError(f"species_params has neither w_max nor w_inf for {place}. Give one.")
    return np.where(np.isnan(w_min), 0.001, w_min), w_max


def refreshed(params: MizerParams) -> MizerParams:
    """The model as R hands it to a user's function: what the rates take from the table is up to date."""
    if "refreshed" not in cache_of(params):
        raw, model = params.raw, engine_model(params)
        slots = {"w_min_idx": model.egg_bin + 1, "ft_mask": model.below_w_max.astype(bool)}
        stale: dict[str, Any] = {
            name: value for name, value in slots.items() if not np.array_equal(value, getattr(raw, name))
        }
        columns = {"w_min": _size_limits(params)[0], "w_max": model.w_max, "alpha": model.alpha}
        table = raw.species_params
        for name, values in columns.items():
            if not np.array_equal(values, species_column(params, name, np.nan)):
                table = table.assign(**{name: values})
        if "r_max" in table and "R_max" not in table:
            table = table.rename(columns={"r_max": "R_max"})
        if table is not raw.species_params:
            stale["species_params"] = table
        cache_of(params)["refreshed"] = params.replace(**stale) if stale else None
    return cache_of(params)["refreshed"] or params


def _model(params: MizerParams) -> Model:
    raw = params.raw
    # R derives the egg bins and the size mask from these, whatever the slots w_min_idx and ft_mask hold.
    w_min, w_max = _size_limits(params)
    return Model(
        w=raw.w,
        dw=raw.dw,
        w_full=raw.w_full,
        dw_full=raw.dw_full,
        egg_bin=egg_bins(raw.w, w_min) - 1,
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
        limiter_memory=raw.second_order_w["flux"] == "van_leer" and not keeps_old_limiter(params),
    )


def keeps_old_limiter(params: MizerParams) -> bool:
    """Whether this is a van Leer model of mizer 3.2.1 or earlier, whose limiter forgets the step before."""
    return params.raw.second_order_w["flux"] == "van_leer" and not limiter_remembers(params.raw.mizer_version)


def note_old_limiter(params: MizerParams) -> None:
    if keeps_old_limiter(params):
        notice(
            "This model keeps the van Leer limiter of mizer 3.2.1, as it was saved by that version or an "
            "earlier one. It can amplify noise and keep steady() from settling. For today's limiter, use "
            'set_second_order_w(params, "van_leer").'
        )


def _kernels(params: MizerParams) -> Kernels:
    raw = params.raw
    # The comment, not the presence of the array, is what makes R use the full kernel.
    if "pred_kernel" in params.comments:
        return FullKernel(raw.pred_kernel)
    return RatioKernels(raw.ft_pred_kernel_e, raw.ft_pred_kernel_p, raw.ft_pred_kernel_d, len(raw.w))
