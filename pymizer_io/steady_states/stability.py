"""Whether small disturbances of a steady state grow: in the model itself, and under the Euler step."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from scipy import linalg

from pymizer_engine.model import Array
from pymizer_engine.stepping import euler
from pymizer_io.arguments import flag, positive
from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.steady_states.convergence import RESIDUAL_TOL, Record
from pymizer_io.steady_states.eigen import LEAST_FREQUENCY, Complex, all_modes, falling, leading_modes
from pymizer_io.steady_states.flat import changing_components
from pymizer_io.steady_states.jacobian import Linearisation
from pymizer_io.steady_states.residual import at_effort, drift, frozen_in_time, with_components_held

_ROUNDING = 1e-9  # in an eigenvalue, in 1/year


class _Analysis(Record):
    params: MizerParams

    def __repr__(self) -> str:
        numbers = {
            key: value for key, value in vars(self).items() if isinstance(value, int | float | complex)
        }
        shown = ", ".join(
            f"{key}={value if isinstance(value, bool) else format(value, '.4g')}"
            for key, value in numbers.items()
        )
        return (
            f"<{type(self).__name__}: {shown}; also {', '.join(key for key in self if key not in numbers)}>"
        )


class Stability(_Analysis):
    """What `get_stability` returns."""

    def __init__(self, linear: "_Linear") -> None:
        values, vectors = leading_modes(linear.matrix)
        self._matrix, self._values = linear.matrix, values
        self.max_real_part = float(values[0].real)
        self.stable = self.max_real_part < -_ROUNDING
        if abs(self.max_real_part) <= _ROUNDING:
            notice(
                "The leading eigenvalue is zero, to rounding: some disturbance neither grows nor decays, as "
                "when nothing sets a species' abundance. That does not count as stable."
            )
        self.dominant_period = _period(values[0])
        ringing = next(iter(np.flatnonzero(np.abs(values.imag) > LEAST_FREQUENCY)), None)
        self.oscillation_period = None if ringing is None else _period(values[ringing])
        self.leading_oscillatory_eigenvalue = None if ringing is None else complex(values[ringing])
        self.leading_oscillatory_eigenvector = None if ringing is None else linear.shaped(vectors[:, ringing])
        self.n_active = len(linear.matrix)
        self.leading_eigenvectors = linear.leading(vectors)
        self.params = linear.params

    @cached_property
    def eigenvalues(self) -> Complex:
        """All of them. For a large model they cost more than the rest, so they wait until they are read."""
        if len(self._values) == self.n_active:
            return self._values
        values = linalg.eigvals(self._matrix, check_finite=False)
        return values[falling(values, values.real)]

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys(["eigenvalues", *super().__iter__()]))


class DiscreteStability(_Analysis):
    """What `get_discrete_stability` returns."""

    def __init__(self, linear: "_Linear", dt: float) -> None:
        values, vectors = all_modes(linear.matrix)
        order = falling(values, np.abs(values))
        self.discrete_eigenvalues = values[order]
        self.spectral_radius = float(np.abs(values).max())
        self.stable = self.spectral_radius < 1 - _ROUNDING * dt
        self.dt = dt
        self.n_active = len(values)
        self.leading_eigenvectors = linear.leading(vectors[:, order[:2]])
        self.params = linear.params


def _period(value: complex) -> float:
    return float(2 * np.pi / abs(value.imag)) if abs(value.imag) > LEAST_FREQUENCY else np.inf


class _Linear:
    """A Jacobian at a model's initial state. `at_rest` is its diagonal for an entry that nothing changes."""

    def __init__(
        self,
        params: MizerParams,
        h: Any,
        hold_components: Any,
        jacobian: Callable[[Linearisation], Array],
        at_rest: float,
    ) -> None:
        if (h := positive(h, "h")) >= 1:
            raise MizerError(f"h is {h:g}, but is a relative step and must be well below 1.")
        self.params = params
        dispatch = frozen_in_time(
            with_components_held(params) if flag(hold_components, "hold_components") else params
        )
        if (residual := drift(dispatch)) > RESIDUAL_TOL:
            warn(
                f"The model is not at a steady state: a biomass changes by {100 * residual:.3g}% a year, "
                "so the eigenvalues say nothing of its stability. Call find_steady_state() first."
            )
        self._about = about = Linearisation(dispatch, h)
        matrix = dispatch.guarded(lambda: jacobian(about))
        # An entry that is held, such as a constant resource, would pass for a mode that never decays.
        moves = (np.count_nonzero(matrix, axis=1) > (at_rest != 0)) | (
            np.abs(matrix.diagonal() - at_rest) > 1e-10
        )
        if not moves[about.active < about.state.n.size].any():
            raise MizerError("The model has no fish, so there is no steady state to disturb.")
        self.matrix = matrix if moves.all() else matrix[np.ix_(moves, moves)]
        self._active, self._unit = about.active[moves], about.unit[moves]

    def shaped(self, vector: Complex) -> dict[str, Any]:
        """A mode as a state, scaled so that its greatest change relative to the steady state is 1."""
        flat, axes = self._about.flat, axes_of(self.params)
        row = np.zeros(len(flat.start), dtype=complex)
        row[self._active] = vector * self._unit
        relative = np.abs(row[flat.start != 0] / flat.start[flat.start != 0]).max()
        row *= np.exp(-1j * np.angle(row[np.abs(row).argmax()])) / (relative or 1.0)
        mode, about = flat.state(row), ("mode", "disturbance of the number density", "g-1")
        shaped = {
            "fish": axes.label(mode.n, ("species", "w"), *about),
            "resource": axes.label(mode.n_pp, ("w_full",), *about),
        }
        others = {name: mode.n_other[name] for name in changing_components(self._about.dispatch.params)}
        return shaped | ({"other": others} if others else {})

    def leading(self, vectors: Complex) -> dict[str, Any]:
        """The first two modes, along a last axis."""
        modes = [self.shaped(vector) for vector in vectors.T[:2]]
        parts = {key: [mode[key] for mode in modes] for key in modes[0]}
        return parts | {
            key: xr.concat(parts[key], "mode").transpose(..., "mode") for key in ("fish", "resource")
        }


def get_stability(
    params: MizerParams, effort: Any = None, h: float = 1e-4, *, hold_components: bool = False
) -> Stability:
    """Return the eigenvalues of the dynamics near the initial state, which should be steady. R: getStability.

    The result is a mapping, whose entries are attributes too:

    stable, max_real_part            Whether every disturbance decays, and the fastest growth, in 1/year.
    eigenvalues, n_active            All eigenvalues by falling real part, and how many there are.
    dominant_period                  In years, of the first; infinite if that is real.
    leading_eigenvectors             The first two modes: "fish", "resource", and "other" for components.
    leading_oscillatory_eigenvalue   The first that is complex, or None. With it come
                                     leading_oscillatory_eigenvector and oscillation_period.
    params                           The model, at the `effort`.

    `h` is the relative step of the differences; a result that moves with it means that a rate jumps near
    this state. Components take part unless `hold_components` keeps them as they are, as mizer does.
    """
    return Stability(_Linear(at_effort(params, effort), h, hold_components, Linearisation.of_change, 0.0))


def get_discrete_stability(
    params: MizerParams, effort: Any = None, h: float = 1e-4, dt: float = 1, *, hold_components: bool = False
) -> DiscreteStability:
    """Return the eigenvalues of an Euler step of `dt` years near the initial state. R: getDiscreteStability.

    The result has "discrete_eigenvalues" by falling modulus, "spectral_radius", "stable" if that is below 1,
    "dt", and "n_active", "leading_eigenvectors" and "params" as in `get_stability`. Where the two disagree
    on stability, a run with this step shows what the step does, not what the model does.
    """
    params, dt = at_effort(params, effort), positive(dt, "dt")

    def of_step(about: Linearisation) -> Array:
        system, when = about.dispatch.system, (params.raw.initial_effort, about.dispatch.first_time, dt)
        return about.by_columns(lambda state: about.flat.row(euler(system, state, *when)))

    return DiscreteStability(_Linear(params, h, hold_components, of_step, 1.0), dt)
