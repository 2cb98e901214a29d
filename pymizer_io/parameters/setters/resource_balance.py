"""The resource rate or capacity with which the resource regrows just as fast as it is eaten.

`set_resource` balances the dynamics "x" with the function registered as "balance_x".
"""

from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.arguments import number, numbers
from pymizer_io.errors import MizerError, warn
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.completion.sheet import Mask
from pymizer_io.parameters.draft import initial_rates
from pymizer_io.simulation.registry import stock


def _refuse(params: MizerParams, where: Mask, cause: str) -> None:
    if where.any():
        raise MizerError(
            f"The resource cannot be balanced: at w = {params.raw.w_full[where][0]:.3g} g, {cause}. "
            "Change that, or pass balance=False."
        )


def _by_size(params: MizerParams, value: Any, what: str) -> Array:
    """One number holds at every size."""
    if numbers(value, what).size == 1:
        value = np.full(len(params.raw.w_full), number(value, what))
    return axes_of(params).plain(value, ("w_full",), what)


def _balanced(params: MizerParams, rate: Any, capacity: Any, logistic: bool) -> dict[str, Array]:
    raw = require_params(params).raw
    n, mort = raw.initial_n_pp, initial_rates(params, "resource_mort")["resource_mort"]
    if rate is not None:
        rate = _by_size(params, rate, "resource_rate")
        _refuse(params, rate < 0, "its rate is negative")
        if logistic:
            _refuse(params, rate < mort, "its rate is less than its mortality")
        else:
            _refuse(params, (rate == 0) & (mort != 0), "its rate is zero while its mortality is not")
        eaten = n * rate / (rate - mort) if logistic else n * (rate + mort) / rate
        capacity = np.where(mort != 0, eaten, np.where(rate == 0, raw.cc_pp, n))
    elif capacity is not None:
        capacity = _by_size(params, capacity, "resource_capacity")
        _refuse(params, capacity < n, "its capacity is less than its current abundance")
        if (full := (capacity == n) & (mort * n != 0)).any():
            warn("The resource capacity was raised slightly where it equalled the current abundance.")
            capacity = np.where(full, n * (1 + np.sqrt(np.finfo(float).eps)), capacity)
        rate = np.where(capacity == n, raw.rr_pp, mort * (capacity if logistic else n) / (capacity - n))
    else:
        raise MizerError("Balancing needs either resource_rate or resource_capacity, to find the other.")
    _refuse(params, ~(np.isfinite(rate) & np.isfinite(capacity)), "no finite rate and capacity would do")
    return {"resource_rate": rate, "resource_capacity": capacity}


@stock("balance_resource_semichemostat")
@public
def balance_resource_semichemostat(
    params: MizerParams, resource_rate: Any = None, resource_capacity: Any = None
) -> dict[str, Array]:
    """Return "resource_rate" and "resource_capacity", one found from the other by r (c - N) = mu N.

    R: balance_resource_semichemostat.
    """
    return _balanced(params, resource_rate, resource_capacity, logistic=False)


@stock("balance_resource_logistic")
@public
def balance_resource_logistic(
    params: MizerParams, resource_rate: Any = None, resource_capacity: Any = None
) -> dict[str, Array]:
    """Return "resource_rate" and "resource_capacity", one found from the other by r (1 - N / c) = mu.

    R: balance_resource_logistic.
    """
    return _balanced(params, resource_rate, resource_capacity, logistic=True)
