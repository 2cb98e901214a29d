"""Running likely models through the fitted period and beyond it."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.model import Array
from pymizer_io.arguments import number
from pymizer_io.ensemble import project_ensemble
from pymizer_io.ensemble.variations import with_changes
from pymizer_io.errors import MizerError, MizerNotice, suggestion, unheard, warn
from pymizer_io.fitting.posterior import points_in
from pymizer_io.fitting.problem import Problem
from pymizer_io.fitting.uncertainty import Uncertainty
from pymizer_io.simulation.effort import effort_by_gear, effort_table, varies_in_time

_OPTIONS = ("outputs", "backend", "workers", "client", "path", "overwrite", "chunk_size", "progress")


def likely_points(around: Uncertainty, posterior: Any, count: int, random: np.random.Generator) -> Array:
    if posterior is not None:
        points = points_in(posterior, around.unknowns)
        return random.choice(points, count, replace=count > len(points))
    if np.isnan(around.errors).any():
        raise MizerError(
            "This fit has no standard errors to draw from. Let it finish, with more observations."
        )
    if (around.estimates()["flag"] != "").any():
        warn(
            "Some estimates are flagged, so the normal approximation is poor, and so are these bands. Pass "
            "posterior=fit.sample(), or fit without those parameters."
        )
    return around.draws(count, random)


def project(problem: Problem, points: Array, years: Any, effort: Any, options: dict[str, Any]) -> xr.Dataset:
    for name in set(options) - set(_OPTIONS):
        raise MizerError(f'A fit\'s project() has no argument "{name}". {suggestion(name, _OPTIONS)}')
    unknowns, models, refusals = problem.unknowns, [], []
    table = _efforts(problem, number(years, "years"), effort)
    for point in points:
        try:
            with unheard():
                models.append(with_changes(unknowns.params, unknowns.changes(point)))
        except MizerError as error:
            refusals.append(error)
    if refusals:
        if not models:
            raise refusals[0]
        warn(f"{len(refusals)} of {len(points)} draws make no model, and are left out. {refusals[0]}")
    settle, method = problem.preparation.settle or False, problem.preparation.method
    with unheard(MizerNotice):  # of uneven rows, in a table that is not the user's
        return project_ensemble(
            models,
            table,
            dt=problem.schedule.dt,
            settle=settle,
            spin_up=problem.spin_up,
            method=method,
            **options,
        )


def _efforts(problem: Problem, years: float, effort: Any) -> pd.DataFrame:
    """The fitted period's effort, and then the new one, at each saved time."""
    run, params, end = problem.schedule, problem.unknowns.params, problem.schedule.times[-1]
    if varies_in_time(effort):
        times, efforts = effort_table(params, effort)
        if times[0] < end:
            raise MizerError(
                f"effort starts at {times[0]:g}, within the fitted period. Start it at {end:g} or later."
            )
    else:
        times, efforts = (
            np.array([end]),
            (run.effort[-1] if effort is None else effort_by_gear(params, effort))[None],
        )
    if years < 0 or (effort is not None and not years and times[-1] == end):
        raise MizerError(f"years must be how long to go on after {end:g}, not {years:g}.")
    last = end + years if years else times[-1]
    saved = np.unique(
        np.concatenate(
            [run.times, np.arange(end, last, np.diff(run.times).max()), times[times < last], [last]]
        ).round(9)
    )
    rows = np.searchsorted(np.concatenate([run.times, times]).round(9), saved, side="right") - 1
    return pd.DataFrame(np.vstack([run.effort, efforts])[rows], pd.Index(saved, name="time"), params.gears)
