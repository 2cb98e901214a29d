"""Solving for a steady state, stable or not.

Let P(x) be the state one Euler step after x. A steady state has P(x) = x. Measured in u, which is log x
but linear near zero, the mismatch is r = u(P(x)) - u, with Jacobian J. Each iteration solves

    (s I - J) du = r

With s = 0 that is Newton's step. With s > 0 it is an implicit step of the dynamics, 1 / s Euler steps
long, which is surer far from the solution; s falls to 0 as the changes shrink.

J is never formed. Most of it is transport under the present rates, which is tridiagonal and is inverted
exactly. GMRES finds the rest from a few dozen differences of the model's own rate functions.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from itertools import islice
from typing import Any

import numpy as np
from numpy.linalg import norm
from scipy.sparse.linalg import LinearOperator, gmres

from pymizer_engine import resource, transport
from pymizer_engine.model import Array, State
from pymizer_engine.projection import NonFiniteError
from pymizer_io.arguments import flag, positive, whole_number
from pymizer_io.errors import MizerError, quoted, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.schedule import DEFAULT_DT
from pymizer_io.steady_states.convergence import RESIDUAL_TOL, Convergence, attractor_at
from pymizer_io.steady_states.flat import Flat
from pymizer_io.steady_states.residual import (
    drift,
    frozen_in_time,
    rates_at,
    transport_of,
    with_components_held,
)
from pymizer_io.steady_states.search import Found, starting_at
from pymizer_io.steady_states.single_species import named

_SMALL_SHARE = 1e-2  # of the fullest bin below it: a bin with less is measured linearly, so that it can empty
_NUDGE = 1e-7
_MOST_DIRECTIONS = 60
_LONGEST_TRANSPORT = 10.0  # years; beyond this the matrix of a second-order flux is all but singular
# Each starts afresh: s at first, the recruits stocked at first as a share of the model's own, and the most
# iterations. Stocking steadies a community that would swing through near-extinctions, and is withdrawn.
_ATTEMPTS = ((0.0, 0.0, 15), (0.03, 0.0, 80), (0.1, 1.0, 10**9))


@dataclass(frozen=True)
class Newton:
    """The settings of the solver, as `find_steady_state` describes them."""

    solver_tol: float = 1e-9
    maxit: int = 300
    residual_tol: float = RESIDUAL_TOL
    extinction_floor: float = 1e-6
    hold_components: bool = False
    verbose: bool = False

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Newton":
        names = [each.name for each in fields(cls)]
        # It is over too soon for a progress bar.
        options = {name: value for name, value in options.items() if name not in ("progress", "progress_bar")}
        if unknown := [name for name in options if name not in names]:
            raise MizerError(f'solver="newton" has no argument {quoted(unknown)}. It takes {quoted(names)}.')
        checks: dict[str, Any] = {"hold_components": flag, "verbose": flag, "maxit": whole_number}
        newton = cls(**{name: checks.get(name, positive)(value, name) for name, value in options.items()})
        if newton.extinction_floor >= 1:
            raise MizerError("extinction_floor must be less than 1.")
        return newton


class _Problem:
    def __init__(self, dispatch: Dispatch, extinction_floor: float) -> None:
        self._dispatch, self.flat, model = dispatch, Flat(dispatch.params), dispatch.model
        self._grams, known = model.w * model.dw, rates_at(dispatch, self.flat.state(self.flat.start))
        deaths = (known["mort"] * known["n"]) @ model.dw
        self.first_recruits = np.where(known["rdd"] > 0, known["rdd"], deaths)
        # A trickle of immigrants makes a dying species a root like any other, and lets it recover on the way.
        self.trickle, self.stocking = 1e-6 * extinction_floor, 0.0
        self._resource_years: Any = DEFAULT_DT
        if dispatch.choices.resource in resource.DYNAMICS:
            # These steps are exact at any length, so a bin too slow for a difference gets a longer one.
            turnover = model.resource_rate + known["resource_mort"]
            self._resource_years = np.maximum(DEFAULT_DT, 0.01 / np.where(turnover > 0, turnover, np.inf))
        self.start, image = self.flat.start.copy(), self.image(self.flat.start)
        unstocked = np.flatnonzero(np.repeat(~known["n"].any(axis=1), len(model.w)))
        self.start[unstocked] = image[unstocked]
        usual = np.fmax(np.abs(self.start), np.abs(image))
        self._unit = 1e-4 * np.where(usual > 0, usual, 1.0)

    def state(self, x: Array) -> State:
        x = x.copy()
        x[self.flat.densities] = np.maximum(x[self.flat.densities], 0.0)
        return self.flat.state(x)

    def image(self, x: Array) -> Array:
        """P(x)."""
        model, system = self._dispatch.model, self._dispatch.system
        known = rates_at(self._dispatch, self.state(x))
        matrix = transport_of(model, known, DEFAULT_DT)
        n = matrix.solve(
            transport.with_recruits(
                model,
                known["n"],
                known["rdd"] + max(self.stocking, self.trickle) * self.first_recruits,
                DEFAULT_DT,
            )
        )
        n = n if matrix.upper is None else transport.bounded(model, n)
        return self.flat.row(
            State(n, system.resource(known, self._resource_years), system.others(known, DEFAULT_DT))
        )

    def coordinates(self, x: Array) -> Array:
        """u, after fitting its linear range to the present biomasses."""
        mass = self.state(x).n * self._grams
        biomass = mass.sum(axis=1, keepdims=True)
        below = np.maximum(np.maximum.accumulate(mass, axis=1), 1e-9 * np.where(biomass > 0, biomass, 1.0))
        self._unit[self.flat.fish] = (_SMALL_SHARE * below / self._grams).ravel()
        return np.arcsinh(x / self._unit)

    def at(self, u: Array) -> Array:
        return self._unit * np.sinh(u)

    def mismatch(self, u: Array) -> Array:
        return np.arcsinh(self.image(self.at(u)) / self._unit) - u

    def rough_inverse(self, u: Array, shift: float) -> Callable[[Array], Array]:
        """About (s I - J)^-1, were the rates not to depend on the state."""
        model, known, fish = (
            self._dispatch.model,
            rates_at(self._dispatch, self.state(self.at(u))),
            self.flat.fish,
        )
        share = max(shift / (1 + shift), DEFAULT_DT / _LONGEST_TRANSPORT)
        one_step, whole = (transport_of(model, known, tau) for tau in (DEFAULT_DT, DEFAULT_DT / share))
        slope = (self._unit * np.cosh(u))[fish].reshape(known["n"].shape)

        def inverse(v: Array) -> Array:
            moved = whole.solve(one_step.times(v[fish].reshape(slope.shape) * slope)) / (share * slope)
            return np.append(moved, v[fish.stop :]) / (1 + shift)

        return inverse

    def without_traces(self, x: Array, tol: float) -> Array:
        """With nothing in the bins that the tolerance cannot tell from empty, and that nothing would fill."""
        faint = np.abs(self.coordinates(x)) < min(100 * tol, 1e-6)
        faint[self.flat.components] = False
        return self.image(np.where(faint, 0.0, x))

    def biomass(self, x: Array) -> Array:
        return self.state(x).n @ self._grams

    def extent(self, x: Array, du: Array) -> float:
        """How far a step goes: for a species, the root mean square over its biomass."""
        mass = self.state(x).n * self._grams
        squares = (mass * du[self.flat.fish].reshape(mass.shape) ** 2).sum(axis=1)
        by_species = np.sqrt(squares[squares > 0] / self.biomass(x)[squares > 0])
        return float(np.append(by_species, np.abs(du[self.flat.components]) / 2).max(initial=1e-9))


def _step(problem: _Problem, u: Array, r: Array, shift: float) -> Array:
    inverse = problem.rough_inverse(u, shift)

    def product(v: Array) -> Array:
        du = inverse(v)
        length = _NUDGE / (np.abs(du).max() or 1.0)
        return shift * du - (problem.mismatch(u + length * du) - r) / length

    operator, accuracy = LinearOperator((len(u),) * 2, product, dtype=float), np.clip(norm(r), 1e-4, 1e-2)
    return inverse(gmres(operator, r, rtol=accuracy, restart=_MOST_DIRECTIONS, maxiter=1)[0])


def _attempt(problem: _Problem, shift: float, stocking: float) -> Iterator[tuple[float, Array]]:
    """Each iterate, with its greatest mismatch per year, which is infinite while fish are being stocked."""
    x = problem.start
    # A user's function need not be defined far from where the model runs.
    with suppress(MizerError, NonFiniteError):
        while True:
            problem.stocking = stocking
            r = problem.mismatch(u := problem.coordinates(x))
            if not np.isfinite(r).all():
                return
            yield np.inf if stocking > problem.trickle else float(np.abs(r).max()) / DEFAULT_DT, x
            du = _step(problem, u, r, shift)
            overshoot = problem.extent(x, du) if shift else np.abs(du).max()  # a step should be about 1 in u
            # Where a step starves some size, growth stops at once and the linear model is no guide.
            for _ in range(6):
                reached = u + np.clip(du / max(overshoot, 1), -2, 2)
                if norm(problem.mismatch(reached)) < 1.5 * norm(r) + 0.1:
                    break
                overshoot = 2 * max(overshoot, 1)
            x = problem.flat.row(problem.state(problem.at(reached)))
            shift *= np.clip(overshoot, 0.25, 4)
            stocking *= 0.4 if overshoot <= 1 else 1.0


def _iterate(problem: _Problem, settings: Newton) -> tuple[Array, bool]:
    """The state with the least mismatch, and whether that is within the tolerance."""
    least, best, count = np.inf, problem.start, 0
    for shift, stocking, most in _ATTEMPTS:
        for mismatch, x in islice(_attempt(problem, shift, stocking), min(most, settings.maxit + 1 - count)):
            if settings.verbose:
                print(f"iteration {count}: mismatch {mismatch:.3g} a year")
            count += 1
            if mismatch < least:
                least, best = mismatch, x
            if mismatch <= settings.solver_tol:
                return x, True
    return best, False


def solved(params: MizerParams, settings: Newton) -> Found:
    """The steady state at the model's initial effort that is found from its initial state."""
    dispatch = frozen_in_time(with_components_held(params) if settings.hold_components else params)

    def solve() -> tuple[State, bool, Any]:
        problem = _Problem(dispatch, settings.extinction_floor)
        if not np.isfinite(problem.image(problem.start)).all():
            raise MizerError("The rates at the initial state are not finite. project() will say which.")
        first_biomass = problem.biomass(problem.start)
        if (absent := first_biomass == 0).all():
            raise MizerError("The model has no fish and no recruits. Give it an initial state to start from.")
        if absent.any():
            warn(f"{named(params, absent)} had no fish to start from, and the steady state has none either.")
        x, converged = _iterate(problem, settings)
        state = problem.state(problem.without_traces(x, settings.solver_tol) if converged else x)
        extinct = (
            converged
            & ~absent
            & (rates_at(dispatch, state)["rdd"] < settings.extinction_floor * problem.first_recruits)
        )
        extinct &= problem.biomass(x) < 1e-3 * first_biomass
        return State(state.n * ~extinct[:, None], state.n_pp, state.n_other), converged, extinct

    state, converged, extinct = dispatch.guarded(solve)
    found = starting_at(params, state)
    residual, lost = drift(Dispatch(found)), tuple(np.array(params.species)[extinct].tolist())
    termination = "extinction" if lost else "solver_converged" if converged else "solver_failed"
    attractor = attractor_at(residual, settings.residual_tol)
    return Found(found, Convergence(termination, converged, attractor, residual=residual, extinct=lost))
