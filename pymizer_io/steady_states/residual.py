"""How fast a model's state is changing:

dN/dt = -A N + recruits

for the fish, with A the transport matrix of the model's own rates and scheme. The resource and the
components have only a step in time, so their rates of change come from a short one.
"""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine import summaries, transport
from pymizer_engine.model import Array, Model, SpeciesBySize, State
from pymizer_engine.rates import Known
from pymizer_io.arguments import number, one_of
from pymizer_io.errors import MizerError, notice
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.simulation.effort import effort_by_gear, varies_in_time
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.steady_states.convergence import RESIDUAL_TOL
from pymizer_io.steady_states.flat import is_numeric, numbers_in

SHORT_STEP = 1e-4  # years


def at_effort(params: MizerParams, effort: Any) -> MizerParams:
    """The model with this as its initial effort."""
    if varies_in_time(effort):
        raise MizerError("A steady state needs a constant effort: give one number, or one for each gear.")
    effort = effort_by_gear(require_params(params), effort)
    return (
        params if np.array_equal(effort, params.raw.initial_effort) else params.replace(initial_effort=effort)
    )


def rates_at(dispatch: Dispatch, state: State) -> Known:
    """The state with all of its rates, at the model's initial effort and first time."""
    return dispatch.system.at(state, dispatch.params.raw.initial_effort, dispatch.first_time)


def with_components_held(params: MizerParams) -> MizerParams:
    return params.replace(other_dynamics=dict.fromkeys(params.raw.other_dynamics, "constant_other"))


def frozen_in_time(params: MizerParams) -> Dispatch:
    """The model for an analysis at its first time alone, with a notice if its rates change with time."""
    dispatch, state = Dispatch(params), state_of(params)

    def outlook(years: float) -> Array:
        known = dispatch.system.at(state, params.raw.initial_effort, dispatch.first_time + years)
        ahead = dispatch.system.stepped(known, fish_change(dispatch.model, known), SHORT_STEP)
        return numbers_in(ahead)

    first = dispatch.guarded(lambda: outlook(0.0))
    for years in (0.29, 1.63, 17.41):
        try:
            same = np.array_equal(dispatch.guarded(partial(outlook, years)), first, equal_nan=True)
        except MizerError:  # there are no rates for that time, as after the end of the forcing
            continue
        if not same:
            notice(
                f"The model changes with time. This result is for its rates as they are at t = "
                f"{dispatch.first_time:g}, so a run will move away from it."
            )
            break
    return dispatch


def transport_of(model: Model, known: Known, tau: float = 1.0) -> transport.Implicit:
    """I + tau A. It has no upper diagonal under plain upwind growth, the one case with no top bin."""
    spreads = model.flux != "upwind" or known["diffusion"].any()
    diffusion = known["diffusion"] if spreads else None
    return transport.implicit(model, known["n"], known["e_growth"], diffusion, known["mort"], tau)


def fish_change(model: Model, known: Known) -> SpeciesBySize:
    """dN/dt, in 1/(g year)."""
    matrix, n = transport_of(model, known), known["n"]
    change = transport.with_recruits(model, n, known["rdd"], 1.0) - matrix.times(n)
    # A step discards the fish that pass the top bin. R counts them as a gain, even in a state at rest.
    return change if matrix.upper is None else np.where(model.above_top & (n == 0), 0.0, change)


def _ratio(change: Array, amount: Array) -> Array:
    return change / np.where(amount == 0, np.nan, amount)


def _residuals(dispatch: Dispatch, state: State, dt: float, by_biomass: bool) -> State:
    """The rate of change of each part of the state, relative to that part or to its spectrum's biomass."""
    model, system, known = dispatch.model, dispatch.system, rates_at(dispatch, state)

    def relative(change: Array, n: Array, grams: Array) -> Array:
        return _ratio(change * grams, (n @ grams)[..., None]) if by_biomass else _ratio(change, n)

    def of_component(before: Any, after: Any) -> Any:
        old, new = numbers_in(before), numbers_in(after)
        if not old.size or old.size != new.size:
            return np.nan
        rate = _ratio((new - old) / dt, old)
        return rate.reshape(np.shape(before))[()] if is_numeric(before) else rate

    others = system.others(known, dt)
    return State(
        relative(fish_change(model, known), state.n, summaries.mass_weight(model, np.ones_like(model.w))),
        relative((system.resource(known, dt) - state.n_pp) / dt, state.n_pp, model.bin_mass),
        {
            name: of_component(state.n_other[name], others[name])
            for name in dispatch.params.raw.other_dynamics
        },
    )


def drift(dispatch: Dispatch, state: State | None = None, dt: float = SHORT_STEP) -> float:
    """The fastest relative change, in 1/year, of a species' or the resource's biomass or of a component."""
    at = state_of(dispatch.params) if state is None else state
    known = dispatch.guarded(lambda: _residuals(dispatch, at, dt, by_biomass=True))
    if np.isnan(known.n[at.n.any(axis=1)]).any():
        return np.nan
    rates = np.abs(numbers_in([known.n.sum(axis=1), known.n_pp.sum(), known.n_other]))
    return float(np.fmax.reduce(rates))


def get_steady_residual(
    params: MizerParams, effort: Any = None, dt: float = SHORT_STEP, measure: str = "biomass"
) -> xr.DataArray:
    """Return how fast the initial state would change, in 1/year, over species and w. R: getSteadyResidual.

    With measure="biomass", a species' values sum to the relative rate of change of its biomass. With
    "per_capita", each is relative to its own bin's density, and NaN where that is zero. The attribute
    `resource` has the same over w_full, and `other` each component's relative rates of change; these two
    come from a step of length `dt`.
    """
    by_biomass = one_of(measure, "measure", ("biomass", "per_capita")) == "biomass"
    dispatch, dt = Dispatch(at_effort(params, effort)), number(dt, "dt", positive=True)
    found = dispatch.guarded(lambda: _residuals(dispatch, state_of(params), dt, by_biomass))
    about = "residual", "share in the drift of biomass" if by_biomass else "rate of change per head", "year-1"
    axes = axes_of(params)
    return axes.label(found.n, ("species", "w"), *about).assign_attrs(
        resource=axes.label(found.n_pp, ("w_full",), *about), other=found.n_other
    )


def is_steady(
    params: MizerParams, tol: float = RESIDUAL_TOL, effort: Any = None, dt: float = SHORT_STEP
) -> bool:
    """Return whether no species, resource or component changes by more than the share `tol` a year.

    Species and the resource are judged by their biomass. R: isSteady.
    """
    tol, dt = number(tol, "tol", positive=True), number(dt, "dt", positive=True)
    return drift(Dispatch(at_effort(params, effort)), dt=dt) <= tol
