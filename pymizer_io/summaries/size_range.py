"""Which sizes a summary counts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from pymizer_engine.model import Array, BySpecies
from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.summaries.lengths import length_weight, weight_of


def counted_sizes(
    params: MizerParams, min_w: Any = None, max_w: Any = None, min_l: Any = None, max_l: Any = None
) -> NDArray[np.bool_]:
    """True at each species' sizes within the limits. A length takes precedence over a weight."""
    w = params.raw.w
    low, high = size_limit(params, "min", min_w, min_l, w[0]), size_limit(params, "max", max_w, max_l, w[-1])
    return (w >= low[:, None]) & (w <= high[:, None])


def summed_sizes(params: MizerParams, *limits: Any) -> Array:
    """`counted_sizes` as a weight for a total, which is warned of if it can only be 0."""
    counted = counted_sizes(params, *limits)
    if not counted.any():
        w = params.raw.w
        warn(f"The range holds none of the model's sizes ({w[0]:g} to {w[-1]:g} g), so every total is 0.")
    return counted.astype(float)


def size_limit(params: MizerParams, end: str, weight: Any, length: Any, default: float) -> BySpecies:
    """Each species' limit in g, from the arguments `<end>_w` and `<end>_l`."""
    if length is not None:
        if weight is not None:
            warn(f"{end}_l and {end}_w are both given, and {end}_w is ignored. Give one of them.")
        if any(np.isnan(species_column(params, name, np.nan)).any() for name in "ab"):
            notice(f"{end}_l: where a species has no a or b, w = a l^b is taken with a = 0.01 and b = 3.")
        return weight_of(_limits(params, length, f"{end}_l"), *length_weight(params))
    return _limits(params, default if weight is None else weight, f"{end}_w")


def _limits(params: MizerParams, value: Any, what: str) -> BySpecies:
    named = isinstance(value, Mapping | pd.Series) or (isinstance(value, xr.DataArray) and value.ndim > 0)
    if not named and numbers(value, what).shape in ((), (1,)):
        values = np.broadcast_to(numbers(value, what), len(params.species))
    else:
        values = axes_of(params).plain(value, ("species",), what)
    if not (values >= 0).all():
        raise MizerError(f"{what} must be 0 or more, as one number or one for each species; got {value!r}.")
    return values


def get_size_range_array(
    params: MizerParams, min_w: Any = None, max_w: Any = None, min_l: Any = None, max_l: Any = None
) -> xr.DataArray:
    """Return whether each size of each species is within the limits, in g or cm. R: get_size_range_array."""
    counted = counted_sizes(require_params(params), min_w, max_w, min_l, max_l)
    return axes_of(params).label(counted, ("species", "w"), "size_range", "size is within the range", "1")
