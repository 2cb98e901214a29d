"""Body mass in g and length in cm: w = a l^b."""

from typing import Any

import numpy as np

from pymizer_engine.model import Array, BySpecies
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.engine_model import species_column

LENGTH_WEIGHT_DEFAULTS = {"a": 0.01, "b": 3.0}


def length_weight(params: MizerParams) -> tuple[BySpecies, BySpecies]:
    """Each species' a and b, with mizer's defaults where it has none."""
    a, b = (species_column(params, *default) for default in LENGTH_WEIGHT_DEFAULTS.items())
    return a, b


# float_power is the C library's pow(), as in R. The ** of numpy can differ in the last bit, which decides
# whether a size that lies on the grid falls into one bin or the next.
def weight_of(length: Any, a: Any, b: Any) -> Array:
    return a * np.float_power(length, b)


def length_of(weight: Any, a: Any, b: Any) -> Array:
    return np.float_power(weight / a, 1 / b)
