"""One step in time, by each of the three methods. R: project_simple."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np

from pymizer_engine.model import ByFullSize, ByGear, Model, SpeciesBySize, State
from pymizer_engine.rates import Known
from pymizer_engine.transport import Implicit, bounded, implicit, with_recruits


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


def _matrix(model: Model, n: SpeciesBySize, known: Known, tau: float, spreads: bool) -> Implicit:
    return implicit(model, n, known["e_growth"], known["diffusion"] if spreads else None, known["mort"], tau)


def _spreads(model: Model, known: Known) -> bool:
    """Whether the flux through a face can depend on the bin above it."""
    return model.flux != "upwind" or bool(np.count_nonzero(known["diffusion"]))


def _backward_euler(model: Model, known: Known, dt: float, spreads: bool) -> SpeciesBySize:
    n = known["n"]
    return _matrix(model, n, known, dt, spreads).solve(with_recruits(model, n, known["rdd"], dt))


def euler(system: System, state: State, effort: ByGear, t: float, dt: float) -> State:
    """First order: rates from the start of the step, transport implicit."""
    model, known = system.model, system.at(state, effort, t)
    spreads = _spreads(model, known) and (model.flux != "upwind" or bool((known["diffusion"] > 0).any()))
    n = _backward_euler(model, known, dt, spreads)
    # R cuts the spectrum at the top bin in every case but this one, plain upwind growth.
    return State(bounded(model, n) if spreads else n, system.resource(known, dt), system.others(known, dt))


def _midpoint(
    system: System, state: State, effort: ByGear, t: float, dt: float
) -> tuple[Known, SpeciesBySize]:
    """The starting state with rates averaged over a predicted Euler step, and the spectrum halfway."""
    model, start = system.model, system.at(state, effort, t)
    n = bounded(model, _backward_euler(model, start, dt, _spreads(model, start)))
    end = system.at(State(n, system.resource(start, dt), system.others(start, dt)), effort, t + dt)
    # R averages these alone; a component that reads any other rate sees its starting value.
    averaged = ("e_growth", "mort", "diffusion", "rdd", "resource_mort")
    return start | {key: 0.5 * (start[key] + end[key]) for key in averaged}, 0.5 * (state.n + n)


def _trapezoid(model: Model, matrix: Implicit, known: Known, dt: float) -> SpeciesBySize:
    """Crank-Nicolson over dt, given the matrix for dt / 2."""
    n = known["n"]
    return matrix.solve(with_recruits(model, 2.0 * n, known["rdd"], dt) - matrix.times(n))


def predictor_corrector(system: System, state: State, effort: ByGear, t: float, dt: float) -> State:
    """Second order: Crank-Nicolson with midpoint rates."""
    model = system.model
    mid, halfway = _midpoint(system, state, effort, t, dt)
    n = _trapezoid(model, _matrix(model, halfway, mid, dt / 2, _spreads(model, mid)), mid, dt)
    return State(bounded(model, n), system.resource(mid, dt), system.others(mid, dt))


GAMMA = 2.0 - sqrt(2.0)  # the split at which both stages of TR-BDF2 share one matrix


def tr_bdf2(system: System, state: State, effort: ByGear, t: float, dt: float) -> State:
    """Second order and L-stable: a trapezoid over GAMMA dt, then a backward difference to dt."""
    model, tau = system.model, GAMMA * dt / 2
    mid, halfway = _midpoint(system, state, effort, t, dt)
    matrix = _matrix(model, halfway, mid, tau, _spreads(model, mid))
    stage = _trapezoid(model, matrix, mid, GAMMA * dt)
    history = stage + (sqrt(2.0) - 1.0) / 2 * (stage - state.n)
    n = matrix.solve(with_recruits(model, history, mid["rdd"], tau))
    return State(bounded(model, n), system.resource(mid, dt), system.others(mid, dt))


Stepper = Callable[[System, State, ByGear, float, float], State]
METHODS: dict[str, Stepper] = {"euler": euler, "predictor_corrector": predictor_corrector, "tr_bdf2": tr_bdf2}
