"""Power laws in body mass w, in g."""

from typing import Any

import numpy as np

from pymizer_engine.autodiff.foreign import as_array
from pymizer_engine.model import Array, BySpecies, SpeciesBySize


# float_power is the C library's pow(), as in R. The ** of numpy can differ in the last bit, which decides
# whether a size that lies on the grid falls into one bin or the next.
def weight_of(length: Any, a: Any, b: Any) -> Array:
    """w = a l^b, for a length in cm."""
    return a * np.float_power(length, b)


def length_of(weight: Any, a: Any, b: Any) -> Array:
    return np.float_power(weight / a, 1 / b)


def power_law(w: Array, dw: Array, exponent: Any, averaged: bool, cutoff: float = np.inf) -> Array:
    """w^exponent below `cutoff` and 0 from there on: at each bin's lower edge, or as the bin's mean.

    An array of exponents gives a row for each.
    """
    exponent = as_array(exponent)[..., None]
    if not averaged:
        return np.where(w < cutoff, w**exponent, 0.0)
    top, rise = np.maximum(np.minimum(w + dw, cutoff), w), exponent + 1
    integral = (np.float_power(top, rise) - np.float_power(w, rise)) / rise
    return np.where(rise == 0, np.log(top / w), integral) / dw


def allometry(w: Array, coefficient: BySpecies, exponent: BySpecies) -> SpeciesBySize:
    """The search volume gamma w^q, the maximum intake h w^n, or the external encounter E_ext w^n."""
    return coefficient[:, None] * w ** exponent[:, None]


def metabolism(w: Array, ks: BySpecies, p: BySpecies, k: BySpecies) -> SpeciesBySize:
    """ks w^p + k w, in g/year."""
    return allometry(w, ks, p) + k[:, None] * w


def external_mortality(
    w: Array, dw: Array, z0: BySpecies, z_ext: BySpecies, d: BySpecies, averaged: bool
) -> SpeciesBySize:
    """z0 + z_ext w^d, in 1/year."""
    return z0[:, None] + z_ext[:, None] * power_law(w, dw, d, averaged)


def external_diffusion(w: Array, dw: Array, d_ext: BySpecies, n: BySpecies, averaged: bool) -> SpeciesBySize:
    """D_ext w^(n + 1), in g^2/year."""
    return d_ext[:, None] * power_law(w, dw, n + 1, averaged)
