"""Any integral over size, by the model's own quadrature."""

from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import MizerSim, Subject, params_of
from pymizer_io.simulation.engine_model import engine_model
from pymizer_io.summaries.size_range import summed_sizes

_R_DIMS = {"sp": "species", "size": "w", "t": "time"}


def bin_average_weight(K: Any, params: MizerParams) -> Any:
    """Return the weight `K` of an integral over size as the model's sums use it. R: bin_average_weight.

    In a model with bin averages each value becomes the mean of itself and the next along the size axis,
    and the last stays as it is; in any other model nothing changes. The size axis is w or w_full, or else
    the last one. Average the whole product once, and not its factors.
    """
    model = engine_model(require_params(params))
    if isinstance(K, xr.DataArray) and K.ndim:
        sizes_last = K.transpose(..., next((dim for dim in ("w_full", "w") if dim in K.dims), K.dims[-1]))
        return sizes_last.copy(data=model.averaged(numbers(sizes_last, "K"))).transpose(*K.dims)
    weight = numbers(K, "K")
    return model.averaged(weight) if weight.ndim else weight.item()


def size_integral(
    object: Subject,
    weighting: Any = 1,
    n: Any = None,
    *,
    min_w: Any = None,
    max_w: Any = None,
    min_l: Any = None,
    max_l: Any = None,
    value_name: str | None = None,
    units: str | None = None,
) -> xr.DataArray:
    """Return the integral of N K dw for each species, within a size range. R: sizeIntegral.

    N is `n`, or else a model's initial density or a run's at each saved time. K is `weighting`: a number,
    or an array over size, over species and size, or over further axes too, which the result keeps. Give K
    at the grid's sizes, without dw. A DataArray is matched by its labels; in a plain array size is the last
    axis and species the one before.
    """
    params = params_of(object)
    if n is None:
        n = object.n if isinstance(object, MizerSim) else params.initial_n
    density, weight = _over_sizes(params, n, "n"), _over_sizes(params, weighting, "weighting")
    if "species" not in density.dims:
        raise MizerError("n must be over species and size, as params.initial_n is.")
    counted = params.initial_n.copy(data=summed_sizes(params, min_w, max_w, min_l, max_l))
    weight = bin_average_weight(weight * counted, params) * params.dw
    try:
        total = xr.dot(*xr.align(density, weight, join="exact"), dim="w")
    except ValueError as error:
        raise MizerError(f"weighting and n differ along an axis that both have ({error}).") from error
    attrs = {"long_name": value_name or "integral over size"} | ({"units": units} if units else {})
    return total.transpose(..., "species").rename("size_integral").drop_attrs(deep=False).assign_attrs(attrs)


def _over_sizes(params: MizerParams, value: Any, what: str) -> xr.DataArray:
    """A user's array with the model's species and sizes as its labels."""
    axes, array = axes_of(params), numbers(value, what)
    if isinstance(value, xr.DataArray) and value.ndim:
        value = value.rename({old: new for old, new in _R_DIMS.items() if old in value.dims})
    elif array.shape in ((), (1,)):
        return xr.DataArray(array.item())
    else:
        own = ("species", "w")[-array.ndim :]
        value = array if array.ndim > 2 else axes.plain(value, own, what)
        value = xr.DataArray(value, dims=[*(f"{what}_{axis}" for axis in range(array.ndim - 2)), *own])
    if value.sizes.get("w") != len(axes.w):
        raise MizerError(
            f"{what} must be over w, the model's {len(axes.w)} sizes; it has {dict(value.sizes)}."
        )
    if "species" in value.dims:
        positions = value["species"].copy(data=np.arange(value.sizes["species"]))
        value = value.isel(species=axes.plain(positions, ("species",), what, int))
    shared = [dim for dim in ("species", "w") if dim in value.dims]
    return value.assign_coords({dim: params.initial_n[dim].variable for dim in shared})
