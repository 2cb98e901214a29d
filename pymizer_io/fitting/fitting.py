"""`fit`: from its arguments to a problem, and from the search to a result."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.forcing import BoundsClock
from pymizer_engine.projection import Schedule
from pymizer_io.arguments import flag, number, positive, whole_number
from pymizer_io.ensemble.preparing import Preparation, settle_name
from pymizer_io.errors import MizerNotice, listed, notice, unheard, warn
from pymizer_io.fitting.jacobians import jacobian_for
from pymizer_io.fitting.observations import SLACK, named, observations_of, outside, sifted
from pymizer_io.fitting.problem import Problem
from pymizer_io.fitting.progress import shown_status
from pymizer_io.fitting.result import Fit
from pymizer_io.fitting.saving import Saved
from pymizer_io.fitting.search import INTERRUPTED, search, starting_points
from pymizer_io.fitting.unknowns import Unknowns, unknowns_of
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import MizerSim
from pymizer_io.simulation.effort import varies_in_time
from pymizer_io.simulation.projecting import planned
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.schedule import method_name

_FIRST_CALENDAR_YEAR = 1000
_FAR_OFF = 1e3  # a ratio of model to observation that looks like a wrong unit, or a collapse


def fit(
    params: MizerParams | MizerSim,
    observed: Any,
    vary: Any,
    effort: Any = None,
    *,
    spin_up: float = 0,
    settle: bool | str | None = None,
    unit: Any = None,
    weights: Any = None,
    cutoffs: Any = None,
    starts: int = 1,
    seed: int = 0,
    tol: float = 1e-4,
    max_steps: int = 200,
    jacobian: str = "auto",
    t_max: float | None = None,
    dt: float | None = None,
    t_save: float | None = None,
    t_start: float | None = None,
    method: str | None = None,
    backend: str = "auto",
    workers: int | None = None,
    client: Any = None,
    progress: bool = True,
) -> Fit:
    """Find the parameters that minimise the sum of squared log ratios of model to observations.

    params     A model; or a run, whose model, effort, step and method are then used.
    observed   From "yield", "biomass", "ssb" or "abundance" to anything that `read_observations` reads.
    vary       From a parameter, named as in `project_ensemble`, to its bounds: (lower, upper) for every
               species, a mapping from some species to those, or a `Vary` or a list of them.
    spin_up    Years for which each candidate first runs at the first effort.
    settle     Start each candidate from a steady state, as in `project_ensemble`. This is the default if
               nothing gives the run a time or a length.
    unit       Of the observations, such as "t"; or a mapping from the keys of `observed`. By default grams.
    weights    From keys of `observed` to a factor on their squares: one number, or one for each species.
    cutoffs    Likewise, the least size in g that the observations count.
    starts     How many searches. The first starts at the model's values, the others within the bounds
               as drawn from `seed`.
    tol        A search has converged when a step lowers the cost by less than this share.
    max_steps  The most steps that a search may try.
    jacobian   "differences", "exact" (by JAX), or "auto" for the faster of those that the model allows.

    `effort`, `t_max`, `dt`, `t_save`, `t_start`, `method`, `backend`, `workers`, `client` and `progress` are
    as in `project_ensemble`. Ctrl-C ends the search, and returns the best so far.

    >>> params = mz.example()
    >>> observed = {"biomass": {"Cod": 1e11}}
    >>> result = mz.fit(params, observed, vary={"R_max": {"Cod": (1e6, 1e10)}}, progress=False)
    >>> round(mz.get_biomass(result.params).sel(species="Cod").item() / 1e11, 2)
    1.0
    """
    if isinstance(params, MizerSim):
        recorded = params.raw.sim_params
        dt, method = recorded.get("dt") if dt is None else dt, method or recorded.get("method")
        params, effort = params.params, params.effort if effort is None else effort
    unknowns = unknowns_of(require_params(params), vary)
    rows = observations_of(params, observed, unit, weights, cutoffs)
    points = starting_points(unknowns, whole_number(starts, "starts"), whole_number(seed, "seed", 0))
    limits = positive(tol, "tol"), whole_number(max_steps, "max_steps")
    workers = None if workers is None else whole_number(workers, "workers")
    method, spin_up = method_name("euler" if method is None else method), number(spin_up, "spin_up")
    timeless = rows["start"].isna().all() and t_max is None and not varies_in_time(effort)
    if settle is None and timeless and not spin_up and not Dispatch(params).forcing:
        notice("The observations have no times, so they are compared with each candidate's steady state.")
        settle = True
    schedule = _schedule(params, rows, effort, t_max, dt, t_save, t_start, method)
    rows, left_out = sifted(rows, schedule, unknowns)
    problem = Problem(unknowns, rows, schedule, spin_up, Preparation(settle_name(settle), method, backend))
    problem = problem.on(workers, client, backend, runs=20 * len(points) * (len(unknowns.each) + 1))
    _warn_of_units(problem)
    source = jacobian_for(problem, jacobian, 20 * len(points))
    with shown_status(flag(progress, "progress")) as show:
        descents = search(problem, source, points, *limits, show)
    best = min(descents, key=lambda each: each.cost)
    outcome = INTERRUPTED if descents[-1].outcome == INTERRUPTED else best.outcome
    record = pd.DataFrame(
        [(x.cost, x.steps, x.outcome) for x in descents], columns=["cost", "steps", "outcome"]
    )
    saved = Saved(
        problem,
        best.point,
        problem.modelled(best.point[None])[0],
        np.full((len(rows), len(best.point)), np.nan) if best.jacobian is None else best.jacobian,
        problem.run(best.point),
        outcome,
        record.rename_axis("start"),
        left_out.drop(columns="stated"),
        problem.tally.runs,
        problem.tally.failed,
    )
    result = Fit(saved)
    _warn_of_doubts(result, unknowns)
    return result


def _schedule(
    params: MizerParams,
    rows: pd.DataFrame,
    effort: Any,
    t_max: Any,
    dt: Any,
    t_save: Any,
    t_start: Any,
    method: str,
) -> Schedule:
    """`project`'s schedule, saving at each observation too. If nothing else does, they give its span."""
    dispatch, edges = Dispatch(params), rows[["start", "end"]].dropna().to_numpy()
    is_dated = dispatch.forcing is not None and isinstance(dispatch.forcing.clock, BoundsClock)
    if not (varies_in_time(effort) or is_dated):
        if t_start is None:
            t_start = edges.min() if edges.size and edges.min() >= _FIRST_CALENDAR_YEAR else 0
        if t_max is None:
            interval = 1 if t_save is None else positive(t_save, "t_save")
            length = edges.max() - number(t_start, "t_start") if edges.size else 0
            t_max = interval * max(ceil(length / interval - SLACK), 1)
    run = planned(params, dispatch, effort, t_max, dt, t_save, t_start, method, 0)
    wanted = np.unique(rows[["start", "end"]][~outside(rows, run)].dropna().to_numpy())
    more = wanted[np.abs(wanted[:, None] - run.times).min(axis=1) > SLACK]
    if not more.size:
        return run
    times = np.union1d(run.times, more)
    efforts = run.effort[np.searchsorted(run.times, times, side="right") - 1]
    table = pd.DataFrame(efforts, pd.Index(times, name="time"), params.gears)
    with unheard(MizerNotice):  # of uneven rows, in a table that is not the user's
        return planned(params, dispatch, table, None, run.dt, None, None, method, 0)


def _warn_of_units(problem: Problem) -> None:
    """R_max can make up for observations that are really in tonnes, and the fit would look well."""
    rows = problem.observations
    if rows["stated"].all():
        return
    ratios = problem.modelled(problem.unknowns.start[None])[0] / rows["value"]
    for quantity, ratio in ratios[~rows["stated"]].groupby(rows["quantity"]).median().items():
        if ratio > _FAR_OFF:
            warn(
                f"At the start, the model's {quantity} is about {ratio:.0e} times that observed, which is "
                'taken to be in grams or individuals. If it is not, state its unit, as in unit="t".'
            )


def _warn_of_doubts(result: Fit, unknowns: Unknowns) -> None:
    if not result.converged:
        warn(f"The fit did not converge, and is only the best so far: {result.outcome.rstrip('.')}.")
    flags = result.estimates["flag"].to_numpy()
    names = np.array([str(each) for each in unknowns.each])
    if told := [f"{text}: {listed(names[flags == text])}" for text in dict.fromkeys(flags) if text]:
        warn("Some estimates are flagged, and their intervals are not to be relied on.\n" + "\n".join(told))
    rows = result.observations
    if (gone := rows["modelled"] < rows["value"] / _FAR_OFF**2).any():
        warn(f"In the fitted model these are under a millionth of what was observed: {named(rows[gone])}.")
