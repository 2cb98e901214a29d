"""Where a search gets its Jacobians: from differences of runs, or exactly, from JAX."""

import os
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_io.arguments import one_of
from pymizer_io.errors import MizerError, unheard
from pymizer_io.fitting.problem import LEAST, Problem
from pymizer_io.fitting.search import Jacobian
from pymizer_io.gradients.differentiating import import_jax
from pymizer_io.simulation import backends
from pymizer_io.simulation.engine_model import engine_model

# A compiled run, and a row or column from JAX, in runs on numpy; then JAX's start, as `numpy_seconds` counts.
_COMPILED, _BY_JAX, _TO_COMPILE = 0.08, 0.4, 5.0


def jacobian_for(problem: Problem, choice: Any, count: int) -> Jacobian:
    """The source that is asked for, or for "auto" the faster one for about `count` Jacobians."""
    if one_of(choice, "jacobian", ("auto", "differences", "exact")) == "exact":
        return _exact(problem)
    if choice == "auto" and _exact_is_faster(problem, count) and find_spec("jax"):
        with suppress(MizerError):  # differences take any model and any parameter
            return _exact(problem)
    return problem.differences


def _exact_is_faster(problem: Problem, count: int) -> bool:
    model, columns = engine_model(problem.unknowns.params), len(problem.unknowns.each)
    one = backends.numpy_seconds(model, problem.preparation.method) * problem.whole_schedule.steps.sum()
    member = (_COMPILED if problem.preparation.backend == "numba" else 1) / (
        problem.workers or os.cpu_count() or 1
    )
    saved = columns * member - min(columns, len(problem.observations)) * _BY_JAX
    return problem.client is None and bool(count * one * saved > _TO_COMPILE)


def _exact(problem: Problem) -> Jacobian:
    if problem.preparation.settle:
        raise MizerError(
            'jacobian="exact" cannot follow the search for a steady state. Use spin_up= instead.'
        )
    jnp, unknowns, rows = import_jax().numpy, problem.unknowns, problem.observations
    from pymizer_io.gradients.running import jacobian_of, run_of

    with unheard():  # only the best candidate deserves warnings
        run = run_of(
            unknowns.params,
            unknowns.changes(unknowns.start),
            problem.whole_schedule,
            problem.preparation.method,
            [output for output, _ in problem.totals],
            len(problem.schedule.times),
        )

    def modelled(values: Any) -> Any:
        result = run({parameter.name: values[taken] for parameter, taken in unknowns.layout.items()})
        total = jnp.zeros(len(rows))
        for output, shares in ((output, matrix.tocoo()) for output, matrix in problem.totals):
            total = total.at[shares.row].add(shares.data * result[output.name].ravel()[shares.col])
        return total

    with_slopes = jacobian_of(modelled, len(unknowns.each), len(rows))

    def jacobian(point: Array, misfits: Array) -> Array:
        totals, slopes = with_slopes(values := unknowns.values(point))
        by_total = np.sqrt(rows["weight"].to_numpy()) / np.where(totals > LEAST, totals, np.inf)
        return by_total[:, None] * slopes * np.where(unknowns.is_log, values, unknowns.scale)

    return jacobian
