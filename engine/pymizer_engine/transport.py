"""Moving fish up the size spectrum: finite volumes for

    dN/dt = -dJ/dw - mu N,    J = g N - (1/2) d(d N)/dw

with growth g, diffusion d and mortality mu. Recruits are the flux J into the egg bin. Face j is the
lower edge of bin j, and the flux through it is J_j = from_below_j N_(j-1) + from_above_j N_j.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from pymizer_engine.autodiff.foreign import Foreign
from pymizer_engine.model import Array, BySpecies, Model, SpeciesBySize


class Faces(NamedTuple):
    """Flux coefficients by species and face. There is one more face than there are bins."""

    from_below: Array
    from_above: Array


def faces(
    model: Model, n: SpeciesBySize, growth: SpeciesBySize, diffusion: SpeciesBySize, chi: Array | None = None
) -> Faces:
    """Flux coefficients in the model's scheme, zero up to the egg bin's lower face.

    The limiter is `chi`, or else the one that `n` calls for.
    """
    from_below, from_above = np.zeros((2, len(n), len(model.w) + 1), like=n)
    if model.flux == "upwind":
        from_below[:, 1:] = growth
    else:
        share_above = 0.5 * (_limiter(model, n) if chi is None else chi)[:, 1:]
        from_below[:, 1:-1] = growth[:, 1:] * (1.0 - share_above)
        from_below[:, -1] = growth[:, -1]
        from_above[:, 1:-1] = growth[:, 1:] * share_above
    from_below[:, 1:] += 0.5 * diffusion / model.face_distance
    from_above[:, 1:-1] -= 0.5 * diffusion[:, 1:] / model.face_distance[:-1]
    closed = np.arange(len(model.w) + 1) <= model.egg_bin[:, None]
    from_below[closed] = from_above[closed] = 0.0
    return Faces(from_below, from_above)


def _limiter(model: Model, n: SpeciesBySize) -> SpeciesBySize:
    """Weight chi at each bin's lower face: 0 takes N from below, 1 the mean of both sides."""
    chi = np.ones_like(n)
    if model.flux == "van_leer":
        jump = np.diff(n)
        ratio = np.divide(jump[:, :-1], jump[:, 1:], out=np.zeros_like(chi[:, 2:]), where=jump[:, 1:] != 0)
        chi[:, 2:] = (ratio + np.abs(ratio)) / (1.0 + np.abs(ratio))
    # The spectrum is not smooth at the eggs, so the first faces above them stay upwind.
    chi[np.arange(len(model.w)) <= model.egg_bin[:, None] + 2] = 0.0
    return chi


def remembered_limiter(model: Model, n: SpeciesBySize, last: Array | None) -> Array | None:
    """The mean of the limiter for `n` and the `last` one, or None if the model's limiter has no memory."""
    if not model.limiter_memory:
        return None
    return _limiter(model, n) if last is None else 0.5 * _limiter(model, n) + 0.5 * last


class Implicit(NamedTuple):
    """The tridiagonal matrix I + tau A of each species, where dN/dt = -A N + recruits.

    Rows below a species' egg bin are those of the identity, so whatever is there stays.
    `upper` is None where nothing moves down the spectrum.
    """

    lower: SpeciesBySize
    diagonal: SpeciesBySize
    upper: SpeciesBySize | None

    def times(self, n: SpeciesBySize) -> SpeciesBySize:
        product = self.diagonal * n
        product[:, 1:] += self.lower[:, 1:] * n[:, :-1]
        if self.upper is not None:
            product[:, :-1] += self.upper[:, :-1] * n[:, 1:]
        return product

    def solve(self, right: SpeciesBySize) -> SpeciesBySize:
        """All species in one LAPACK call: the zeros at the ends of each row keep them apart."""
        if isinstance(right, Foreign):
            return right.solved(*self)
        if self.upper is None:
            band = np.empty((right.size + 1, 2))
            np.divide(self.lower.ravel(), self.diagonal.ravel(), out=band[:-1, 1])
            scaled = (right / self.diagonal).ravel()
            return blas.dtbsv(1, band[1:].T, scaled, lower=1, diag=1, overwrite_x=1).reshape(right.shape)
        below, above = self.lower.ravel()[1:], self.upper.ravel()[:-1]
        *_, solution, singular = lapack.dgtsv(below, self.diagonal.ravel(), above, right.ravel())
        return np.full_like(right, np.nan) if singular else solution.reshape(right.shape)


def implicit(
    model: Model,
    n: SpeciesBySize,
    growth: SpeciesBySize,
    diffusion: SpeciesBySize | None,
    mort: SpeciesBySize,
    tau: float,
    chi: Array | None = None,
) -> Implicit:
    """The matrix for a step of length tau. Pass no diffusion where it is zero and the scheme is upwind."""
    per_width = tau / model.dw
    if diffusion is None:
        lower, upper = np.empty_like(n), None
        np.multiply(growth[:, :-1], -per_width[1:], out=lower[:, 1:])
        lower[:, 0] = 0.0
        diagonal = 1.0 + tau * mort + per_width * growth
    else:
        from_below, from_above = faces(model, n, growth, diffusion, chi)
        lower = -per_width * from_below[:, :-1]
        diagonal = 1.0 + tau * mort + per_width * (from_below[:, 1:] - from_above[:, :-1])
        upper = per_width * from_above[:, 1:]
        upper[model.eggs[0], model.top_bin] = 0.0
    if model.has_late_eggs:
        lower[model.eggs] = lower[model.below_eggs] = 0.0
        diagonal[model.below_eggs] = 1.0
    return Implicit(lower, diagonal, upper)


def with_recruits(model: Model, n: SpeciesBySize, rdd: BySpecies, tau: float) -> SpeciesBySize:
    """A copy of `n` with the recruits of a time tau added to the egg bins."""
    total = n.copy()
    if model.has_late_eggs:
        total[model.eggs] += rdd * tau / model.dw[model.egg_bin]
    else:
        total[:, 0] += rdd * (tau / model.dw[0])
    return total


def bounded(model: Model, n: SpeciesBySize) -> SpeciesBySize:
    """Zero above each species' top bin, and where a second-order flux has undershot."""
    return np.where(model.above_top, 0.0, n if model.flux == "upwind" else np.maximum(n, 0.0))
