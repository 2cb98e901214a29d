"""Minimising a problem's cost with scipy's trust-region least squares, from one start or several."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError
from pymizer_io.fitting.problem import Problem
from pymizer_io.fitting.unknowns import Unknowns

# From a point and its misfits to their derivatives, [observation, unknown]. NaN where there are none.
Jacobian = Callable[[Array, Array], Array]

CONVERGED = "converged"
INTERRUPTED = "interrupted"
_OPEN_SIDE = 3.0  # how far from the start the further starts lie, where there is no bound


@dataclass
class Descent:
    """The best that a search from one start has found, and how it ended."""

    point: Array
    misfits: Array | None = None
    jacobian: Array | None = None
    steps: int = 0
    outcome: str = INTERRUPTED

    @property
    def cost(self) -> float:
        return np.inf if self.misfits is None else float(self.misfits @ self.misfits)


def starting_points(unknowns: Unknowns, count: int, seed: int) -> Array:
    """The start, and then a Latin hypercube within the bounds."""
    near = unknowns.start + _OPEN_SIDE * np.array([[-1], [1]])
    lower, upper = np.where(np.isfinite(unknowns.bounds), unknowns.bounds, near)
    shares = qmc.LatinHypercube(len(lower), seed=seed).random(count - 1)
    return np.vstack([unknowns.start, lower + shares * (upper - lower)])


def search(
    problem: Problem,
    jacobian: Jacobian,
    points: Array,
    tol: float,
    max_steps: int,
    show: Callable[[str], None],
) -> list[Descent]:
    """A descent from each point, or from as many as were begun before Ctrl-C."""
    descents: list[Descent] = []

    def report() -> None:
        start = f"start {len(descents)} of {len(points)}, " if len(points) > 1 else ""
        least = min(each.cost for each in descents)
        show(f"Fitting: {start}step {descents[-1].steps}, cost {least:.6g}, {problem.tally.runs:,} runs")

    try:
        for point in points:
            descents.append(Descent(point))
            descents[-1].outcome = _descend(descents[-1], problem, jacobian, tol, max_steps, report)
    except KeyboardInterrupt:
        if all(each.misfits is None for each in descents):
            raise
    if all(each.misfits is None for each in descents):
        raise MizerError(
            f"The model cannot be run at {'any' if len(points) > 1 else 'the'} start of the fit. "
            f"{problem.tally.last_reason} Start elsewhere, or try more starts with starts=."
        )
    return descents


class _StartFailsError(Exception):
    pass


def _descend(
    best: Descent,
    problem: Problem,
    jacobian: Jacobian,
    tol: float,
    max_steps: int,
    report: Callable[[], None],
) -> str:
    """Keep `best` up to date, and return the outcome."""
    # scipy sizes its first step by the length of its start, which for logarithms would depend on the units.
    failed_at, origin, bounds = -np.inf, best.point - 1, problem.unknowns.bounds

    def misfits(shift: Array) -> Array:
        nonlocal failed_at
        [found] = problem.misfits((origin + shift)[None])
        if not np.isfinite(found).all():  # scipy then tries a shorter step
            if best.misfits is None:
                raise _StartFailsError
            failed_at = best.steps
        elif found @ found < best.cost:
            best.point, best.misfits, best.jacobian = origin + shift, found, None
        report()
        return found

    def derivatives(shift: Array) -> Array:
        assert best.misfits is not None  # scipy asks only at the best point so far
        best.jacobian, best.steps = jacobian(best.point, best.misfits), best.steps + 1
        return np.nan_to_num(best.jacobian)

    try:
        result = least_squares(
            misfits,
            np.ones_like(origin),
            derivatives,
            bounds - origin,
            ftol=tol,
            max_nfev=max_steps,
            x_scale="jac",
        )
    except _StartFailsError:
        return f"the start cannot be run: {problem.tally.last_reason}"
    if not result.success:
        return f"stopped after max_steps = {max_steps} steps"
    if failed_at >= best.steps - 1 or best.jacobian is None or np.isnan(best.jacobian).any():
        return f"stopped next to candidates that cannot be run: {problem.tally.last_reason}"
    return CONVERGED
