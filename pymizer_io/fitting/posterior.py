"""Posterior samples from emcee, whose walkers are run as one ensemble.

The log ratios are taken as normal, with variance s² / weight. Under the prior 1 / s, integrating s out
leaves a likelihood proportional to cost^(-n/2), for n observations.
"""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, import_extra, listed, warn
from pymizer_io.fitting.problem import Problem
from pymizer_io.fitting.progress import shown_status
from pymizer_io.fitting.uncertainty import Uncertainty
from pymizer_io.fitting.unknowns import Unknowns

_MOST_R_HAT, _LEAST_SAMPLES = 1.1, 100


def sample(
    problem: Problem,
    around: Uncertainty,
    steps: int,
    walkers: int,
    burn: int | None,
    random: np.random.Generator,
    progress: bool,
) -> Any:
    emcee, arviz = (import_extra(name, "fit", "Sampling a posterior") for name in ("emcee", "arviz"))
    unknowns = problem.unknowns
    if endless := [
        x for x, ends in zip(unknowns.each, unknowns.bounds.T, strict=True) if np.isinf(ends).any()
    ]:
        raise MizerError(
            f"The bounds are the prior, and those of {listed(endless)} are infinite. Fit with finite ones."
        )

    def log_density(points: Array) -> Array:
        within = ((points >= unknowns.bounds[0]) & (points <= unknowns.bounds[1])).all(axis=1)
        costs = np.full(len(points), np.nan)
        if within.any():
            costs[within] = np.square(problem.misfits(points[within])).sum(axis=1)
        return np.where(np.isnan(costs), -np.inf, -len(problem.observations) / 2 * np.log(costs + 1e-300))

    # Differential evolution copes with more unknowns than emcee's default move does.
    sampler = emcee.EnsembleSampler(
        walkers, len(around.point), log_density, moves=emcee.moves.DEMove(), vectorize=True
    )
    state = np.random.RandomState(random.integers(2**32)).get_state()
    first = emcee.State(around.draws(walkers, random, spread=0.5), random_state=state)
    with shown_status(progress) as show, suppress(KeyboardInterrupt), np.errstate(invalid="ignore"):
        for _ in sampler.sample(first, iterations=steps, skip_initial_state_check=True):
            show(f"Sampling: step {sampler.iteration:,} of {steps:,}, {problem.tally.runs:,} runs")
    if not (done := sampler.iteration):
        raise KeyboardInterrupt
    if done < steps:
        warn(f"Sampling was interrupted after {done:,} of {steps:,} steps.")
    burn = done // 3 if burn is None or burn >= done else burn
    points, density = (get(discard=burn).swapaxes(0, 1) for get in (sampler.get_chain, sampler.get_log_prob))
    _warn_of_poor_mixing(arviz, unknowns, points)
    return _as_arviz(arviz, unknowns, unknowns.values(points), density)


def _warn_of_poor_mixing(arviz: Any, unknowns: Unknowns, points: Array) -> None:
    chains = np.moveaxis(points, 2, 0)
    mixed = [
        x.shape[1] >= 4 and arviz.rhat(x) <= _MOST_R_HAT and arviz.ess(x) >= _LEAST_SAMPLES for x in chains
    ]
    if poor := [x for x, good in zip(unknowns.each, mixed, strict=True) if not good]:
        warn(
            f"The samples of {listed(poor)} are not yet to be trusted: R-hat is over {_MOST_R_HAT}, or "
            f"they are worth fewer than {_LEAST_SAMPLES} independent ones. Take more steps."
        )


def _as_arviz(arviz: Any, unknowns: Unknowns, values: Array, density: Array) -> Any:
    posterior, dims, coords = {}, {}, {}
    names = unknowns.table.index.get_level_values("parameter")
    for name in dict.fromkeys(names):
        labels, posterior[name] = unknowns.table.loc[name].index.tolist(), values[..., names == name]
        if labels == [""]:
            posterior[name] = posterior[name][..., 0]
        else:
            dims[name] = ["species" if labels == unknowns.params.species else f"{name}_label"]
            coords[dims[name][0]] = labels
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "More chains")  # than draws, which it takes for swapped axes
        return arviz.from_dict(posterior, sample_stats={"lp": density}, dims=dims, coords=coords)


def points_in(posterior: Any, unknowns: Unknowns) -> Array:
    """[sample, unknown] from what `sample` gave."""
    try:
        samples, columns = posterior["posterior"], []
        for each in unknowns.each:
            array = samples[each.parameter].transpose("chain", "draw", ...)
            columns.append(array.sel(dict.fromkeys(array.dims[2:], each.label)).to_numpy().ravel())
    except (TypeError, LookupError, AttributeError, ValueError) as error:
        raise MizerError(f"posterior must be what this fit's sample() returned ({error}).") from error
    return unknowns.point(np.column_stack(columns))
