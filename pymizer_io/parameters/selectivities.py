"""Selectivity functions: the share of fish of each weight that a gear catches. Lengths are in cm.

As in mizer, each accepts the species' row as `species_params`, whether or not it needs it.
"""

from typing import Any

import numpy as np

from pymizer_engine.formulas.power_laws import length_of, weight_of
from pymizer_engine.formulas.selection import log_logistic, logistic
from pymizer_engine.model import Array
from pymizer_io.arguments import number, numbers
from pymizer_io.errors import MizerError
from pymizer_io.parameters.arguments import public
from pymizer_io.parameters.named_functions import Formulas
from pymizer_io.simulation.registry import stock

_STOCK = ("knife_edge", "knife_edge_length", "sigmoid_length", "double_sigmoid_length", "sigmoid_weight")


def selectivity_formulas() -> Formulas:
    return Formulas("w", _STOCK)


def _length_weight(species_params: Any) -> tuple[float, float]:
    try:
        a, b = species_params["a"], species_params["b"]
    except (KeyError, IndexError, TypeError) as error:
        raise MizerError('Selecting by length needs "a" and "b" in species_params.') from error
    if np.size(a) != 1:
        raise MizerError(f"species_params must be the row of one species, not {np.size(a)} rows.")
    return number(a, "a", positive=True), number(b, "b", positive=True)


def _edge(value: Any, what: str) -> float:
    edge = numbers(value, what)
    if edge.size != 1 or np.isnan(edge).any():
        raise MizerError(f"{what} must be one number, not {value!r}.")
    return float(edge.item())


def _increasing(**lengths: Any) -> list[float]:
    (first, low), (second, high) = ((key, number(x, key, positive=True)) for key, x in lengths.items())
    if low >= high:
        raise MizerError(f"{first} ({low:g}) must be smaller than {second} ({high:g}).")
    return [low, high]


@stock("knife_edge")
@public
def knife_edge(w: Any, knife_edge_size: float, species_params: Any = None) -> Array:
    """Return 1 from the weight knife_edge_size upwards, and 0 below it. R: knife_edge."""
    return (numbers(w, "w") >= _edge(knife_edge_size, "knife_edge_size")).astype(float)


@stock("knife_edge_length")
@public
def knife_edge_length(w: Any, knife_edge_length: float, species_params: Any) -> Array:
    """Return 1 from this length upwards, and 0 below it. R: knife_edge_length."""
    length = _edge(knife_edge_length, "knife_edge_length")
    return knife_edge(w, float(weight_of(length, *_length_weight(species_params))))


@stock("sigmoid_length")
@public
def sigmoid_length(w: Any, l25: float, l50: float, species_params: Any) -> Array:
    """Return a logistic curve in length that is 1/4 at l25 and 1/2 at l50. R: sigmoid_length."""
    length = length_of(numbers(w, "w"), *_length_weight(species_params))
    return logistic(length, *_increasing(l25=l25, l50=l50))


@stock("double_sigmoid_length")
@public
def double_sigmoid_length(
    w: Any, l25: float, l50: float, l50_right: float, l25_right: float, species_params: Any
) -> Array:
    """Return `sigmoid_length` times a falling curve: 1/2 at l50_right, 1/4 at l25_right.

    R: double_sigmoid_length.
    """
    half, quarter = _increasing(l50_right=l50_right, l25_right=l25_right)
    length = length_of(numbers(w, "w"), *_length_weight(species_params))
    return sigmoid_length(w, l25, l50, species_params) * logistic(length, quarter, half)


@stock("sigmoid_weight")
@public
def sigmoid_weight(
    w: Any, sigmoidal_weight: float, sigmoidal_sigma: float, species_params: Any = None
) -> Array:
    """Return 1 / (1 + (w / sigmoidal_weight)^-sigmoidal_sigma). R: sigmoid_weight."""
    half = number(sigmoidal_weight, "sigmoidal_weight", positive=True)
    return log_logistic(numbers(w, "w"), half, number(sigmoidal_sigma, "sigmoidal_sigma"))
