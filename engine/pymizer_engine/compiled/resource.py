"""The stock resource dynamics, as in the numpy engine's resource."""

import math

from pymizer_engine.compiled import layout as at
from pymizer_engine.compiled.floats import exp
from pymizer_engine.compiled.layout import Work
from pymizer_engine.compiled.simd import LANES, if_less, inner, load, store
from pymizer_engine.model import Array


@inner
def replenish(work: Work, dt: float, plankton: Array, row: int, target: int) -> None:
    """Write N_PP after a time dt into the layer `target`."""
    full = work.by_full_size
    for q in range(0, work.resource_end, LANES):
        new = n_pp = load(full, (at.N_PP, q))
        rate, capacity = load(full, (at.RESOURCE_RATE, q)), load(full, (at.RESOURCE_CAPACITY, q))
        if work.resource == at.SEMICHEMOSTAT:
            turnover = rate + load(full, (at.RESOURCE_MORT, q))
            level = rate * capacity / turnover
            new = level + (n_pp - level) * exp(turnover * -dt)
            new = if_less(new * 0.0, 1.0, new, n_pp)  # unchanged where that is not finite
        elif work.resource == at.LOGISTIC:
            net = rate - load(full, (at.RESOURCE_MORT, q))
            level = net * capacity / rate
            new = level / ((level - n_pp) / n_pp * exp(net * -dt) + 1.0)
            new = if_less(new, math.inf, new, if_less(0.0, new, new, n_pp))  # unchanged where it is NaN
        elif work.resource == at.PLANKTON:
            new = load(plankton, (row, q))
        store(full, (target, q), new)
