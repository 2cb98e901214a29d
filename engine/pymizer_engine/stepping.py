"""One step in time, by each of the three methods. R: project_simple."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np

from pymizer_engine.autodiff.foreign import Foreign
from pymizer_engine.model import Array, ByFullSize, ByGear, Model, SpeciesBySize, State
from pymizer_engine.rates import Known
from pymizer_engine.transport import Implicit, bounded, implicit, remembered_limiter, with_recruits


@dataclass(frozen=True, eq=False)
class System:
    """A model with its choice of functions. `resource` and `others` take what is known, and dt."""

    model: Model
    rates: Callable[[Known], Known]
    resource: Callable[[Known, float], ByFullSize]
    others: Callable[[Known, float], Mapping[str, Any]]

    def at(self, state: State, effort: ByGear, t: float) -> Known:
        """The state with all of its rates."""
        return self.rates(
            {"n": state.n, "n_pp": state.n_pp, "n_other": state.n_other, "t": t, "effort": effort}
        )

    def stepped(self, known: Known, n: SpeciesBySize, dt: float) -> State:
        """These fish, with the resource and the components a time dt after `known`."""
        return State(n, self.resource(known, dt), self.others(known, dt))


def _matrix(
    model: Model, n: SpeciesBySize, chi: Array | None, known: Known, tau: float, spreads: bool
) -> Implicit:
    diffusion = known["diffusion"] if spreads else None
    return implicit(model, n, known["e_growth"], diffusion, known["mort"], tau, chi)


def _spreads(model: Model, known: Known) -> bool:
    """Whether the flux through a face can depend on the bin above it."""
    diffusion = known["diffusion"]
    return model.flux != "upwind" or isinstance(diffusion, Foreign) or bool(np.count_nonzero(diffusion))


def _backward_euler(model: Model, known: Known, chi: Array | None, dt: float, spreads: bool) -> SpeciesBySize:
    n = known["n"]
    return _matrix(model, n, chi, known, dt, spreads).solve(with_recruits(model, n, known["rdd"], dt))


def euler(system: System, state: State, effort: ByGear, t: float, dt: float) -> State:
    """First order: rates from the start of the step, transport implicit."""
    model, known = system.model, system.at(state, effort, t)
    spreads: Any = _spreads(model, known) and (model.flux != "upwind" or (known["diffusion"] > 0).any())
    chi = remembered_limiter(model, state.n, state.chi)
    is_known = not isinstance(spreads, Foreign)
    may_spread = not is_known or bool(spreads)
    n = _backward_euler(model, known, chi, dt, may_spread)
    if may_spread:  # R cuts the spectrum at the top bin in every case but plain upwind growth
        n = bounded(model, n) if is_known else np.where(spreads, bounded(model, n), n)
    return system.stepped(known, n, dt).after(chi)


def averaged(start: Known, end: Known) -> Known:
    """R averages these rates alone; a component that reads any other sees its starting value."""
    keys = ("e_growth", "mort", "diffusion", "rdd", "resource_mort")
    return start | {key: 0.5 * (start[key] + end[key]) for key in keys}


def _midpoint(
    system: System, state: State, effort: ByGear, t: float, dt: float, tau: float
) -> tuple[Known, Implicit, Array | None]:
    """The starting state with rates averaged over a predicted Euler step, their matrix, and its limiter."""
    model, start = system.model, system.at(state, effort, t)
    chi = remembered_limiter(model, state.n, state.chi)
    n = bounded(model, _backward_euler(model, start, chi, dt, _spreads(model, start)))
    end = system.at(system.stepped(start, n, dt), effort, t + dt)
    mid, halfway = averaged(start, end), 0.5 * (state.n + n)
    # In a run's first step, the prediction's limiter stands in for that of the step before.
    chi = remembered_limiter(model, halfway, chi if state.chi is None else state.chi)
    return mid, _matrix(model, halfway, chi, mid, tau, _spreads(model, mid)), chi


def _trapezoid(model: Model, matrix: Implicit, known: Known, dt: float) -> SpeciesBySize:
    """Crank-Nicolson over dt, given the matrix for dt / 2."""
    n = known["n"]
    return matrix.solve(with_recruits(model, 2.0 * n, known["rdd"], dt) - matrix.times(n))


def predictor_corrector(system: System, state: State, effort: ByGear, t: float, dt: float) -> State:
    """Second order: Crank-Nicolson with midpoint rates."""
    mid, matrix, chi = _midpoint(system, state, effort, t, dt, dt / 2)
    n = _trapezoid(system.model, matrix, mid, dt)
    return system.stepped(mid, bounded(system.model, n), dt).after(chi)


GAMMA = 2.0 - sqrt(2.0)  # the split at which both stages of TR-BDF2 share one matrix


def tr_bdf2(system: System, state: State, effort: ByGear, t: float, dt: float) -> State:
    """Second order and L-stable: a trapezoid over GAMMA dt, then a backward difference to dt."""
    model, tau = system.model, GAMMA * dt / 2
    mid, matrix, chi = _midpoint(system, state, effort, t, dt, tau)
    stage = _trapezoid(model, matrix, mid, GAMMA * dt)
    history = stage + (sqrt(2.0) - 1.0) / 2 * (stage - state.n)
    n = matrix.solve(with_recruits(model, history, mid["rdd"], tau))
    return system.stepped(mid, bounded(model, n), dt).after(chi)


Stepper = Callable[[System, State, ByGear, float, float], State]
METHODS: dict[str, Stepper] = {"euler": euler, "predictor_corrector": predictor_corrector, "tr_bdf2": tr_bdf2}
