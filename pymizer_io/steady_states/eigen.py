"""The eigenvalues of a matrix that lie furthest to the right, without the cost of finding them all.

1 / (s - lambda) takes the left half-plane to a disc, and the eigenvalues near or past the imaginary axis to
its rim or outside it. Those are the ones that Arnoldi's method finds first.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from pymizer_engine.model import Array

Complex = NDArray[np.complex128]

LEAST_FREQUENCY = 1e-8  # a smaller imaginary part is rounding
_SMALL = 400  # rows, up to which all eigenvalues cost little
_SHIFT = 2.0  # s, in 1/year: about the frequencies at which fish stocks ring
_DIRECTIONS = (80, 120, 180)
_CONVERGED = 1e-9


class Modes(NamedTuple):
    values: Complex  # by falling real part, the positive frequency of a pair first
    vectors: Complex  # in columns


def falling(values: Complex, size: Array) -> NDArray[np.intp]:
    return np.lexsort((-values.imag, -size))


def all_modes(matrix: Array) -> Modes:
    values, vectors = linalg.eig(matrix, check_finite=False)
    order = falling(values, values.real)
    return Modes(values[order], vectors[:, order].astype(complex))


def leading_modes(matrix: Array) -> Modes:
    """At least the first two modes and the first that oscillates; all of them if these are in doubt."""
    if (rows := len(matrix)) <= _SMALL:
        return all_modes(matrix)
    shifted = -matrix
    shifted.flat[:: rows + 1] += _SHIFT
    factors = linalg.lu_factor(shifted.T, overwrite_a=True, check_finite=False)
    basis, projected = np.empty((_DIRECTIONS[-1] + 1, rows)), np.zeros((_DIRECTIONS[-1] + 1, _DIRECTIONS[-1]))
    basis[0] = np.random.default_rng(0).choice([-1.0, 1.0], rows) / np.sqrt(rows)
    for count in range(1, _DIRECTIONS[-1] + 1):
        new = linalg.lu_solve(factors, basis[count - 1], trans=1, check_finite=False)
        for _ in range(2):  # the second pass removes what rounding left of the first
            parts = basis[:count] @ new
            new -= parts @ basis[:count]
            projected[:count, count - 1] += parts
        projected[count, count - 1] = rest = np.linalg.norm(new)
        if not 0 < rest < np.inf:
            break
        basis[count] = new / rest
        if count in _DIRECTIONS:
            images, weights = linalg.eig(projected[:count, :count])
            values = _SHIFT - 1 / images
            order = falling(values, values.real)
            ringing = np.abs(values[order].imag) > LEAST_FREQUENCY
            wanted = order[: ringing.argmax() + 2]
            if (
                ringing.any()
                and (rest * np.abs(weights[-1, wanted]) < _CONVERGED * np.abs(images[wanted])).all()
            ):
                return Modes(values[wanted], basis[:count].T @ weights[:, wanted])
    return all_modes(matrix)
