"""Finding a steady state, or tuning a model to one, by projection or by Newton's method."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from pymizer_io.arguments import number, one_of
from pymizer_io.errors import MizerError, MizerNotice, MizerWarning, unheard
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim
from pymizer_io.steady_states.convergence import RESIDUAL_TOL, in_words, with_convergence
from pymizer_io.steady_states.distance import distance_ss_log_n
from pymizer_io.steady_states.newton import Newton, solved
from pymizer_io.steady_states.residual import at_effort
from pymizer_io.steady_states.search import Found, Search, searched
from pymizer_io.steady_states.settling import tuned


def project_until_settled(
    params: MizerParams,
    effort: Any = None,
    distance_func: Callable[..., float] = distance_ss_log_n,
    t_check: float | None = None,
    t_max: float = 100,
    dt: float | None = None,
    t_save: float | None = None,
    distance_tol: float | None = None,
    residual_tol: float = RESIDUAL_TOL,
    amplitude_tol: float = 0.01,
    amp_rel_tol: float = 0.1,
    extinction_threshold: float = 1e-6,
    progress_bar: bool = True,
    info_level: int = 3,
    method: str = "euler",
    *,
    backend: str = "auto",
    progress: bool = True,
    **extra: Any,
) -> MizerSim:
    """Return a run that ends at a steady state, a limit cycle, a collapse or `t_max`. R: projectUntilSettled.

    effort                One number or one for each gear; it becomes the model's initial effort.
    distance_func         Called as `(params, current, previous)` on states `t_check` years apart, each a
                          mapping with "n", "n_pp", "n_other" and "rates". Further keywords go to it.
    t_check               Years between checks: 1.5, or 15 steps where that is no whole number of them.
    t_save                Years between saved states; `t_check` by default. The last state is always saved.
    distance_tol          A steady state needs a distance below this, 0.1 t_check by default,
    residual_tol          and no biomass changing by more than this share a year.
    amplitude_tol         A cycle needs a biomass whose range is more than this share of its mean,
    amp_rel_tol           and has changed by less than this share over each of three periods.
    extinction_threshold  A species has collapsed when its recruitment is down to this share of the first.
    info_level            Below 3, there is no notice of how the run ended.

    The run's `convergence` says how it ended, and its `params` starts from its last state. `dt`, `method`,
    `backend` and `progress` (mizer's `progress_bar`) are those of `project`.
    """
    options = {
        "distance_func": distance_func, "t_check": t_check, "t_max": t_max, "dt": dt,
        "distance_tol": distance_tol, "residual_tol": residual_tol, "amplitude_tol": amplitude_tol,
        "amp_rel_tol": amp_rel_tol, "extinction_threshold": extinction_threshold,
        "progress_bar": progress_bar, "method": method, "backend": backend, "progress": progress,
    }  # fmt: skip
    return searched(at_effort(params, effort), Search.of(options | extra), True, t_save).told(info_level)


def solver_of(
    solver: Any, options: Mapping[str, Any], holding: bool = False
) -> Callable[[MizerParams], Found]:
    if one_of(solver, "solver", ("project", "newton")) == "newton":
        return partial(solved, settings=Newton.of(options))
    return partial(searched, search=Search.of(options, holding))


def find_steady_state(
    params: MizerParams, solver: str = "project", effort: Any = None, info_level: int = 3, **options: Any
) -> MizerParams:
    """Return the model at the steady state of its parameters as they are. R: findSteadyState.

    params      The model, whose initial state is the start.
    solver      "project" runs the model, and takes the `options` of `project_until_settled`. "newton" solves
                for the state, even an unstable one, and takes those below.
    effort      A constant effort, as in `project`. By default, the model's own.
    info_level  0 drops the notices.

    A model is returned even if it has not settled, so test its `convergence.attractor`. Newton's options:

    solver_tol        The relative change a year that may be left in any bin that matters, 1e-9 by default.
    maxit             The most iterations, 300. `verbose=True` prints each.
    residual_tol      The drift of biomass up to which the result counts as a fixed point, 0.05 a year.
    extinction_floor  A species whose recruitment falls below this share of the first is set to zero: 1e-6.
    hold_components   Keep the components as they are, as mizer does. By default they are solved for.

    >>> fished = mz.find_steady_state(mz.example(), "newton", effort=1.5, info_level=0)
    >>> fished.convergence.attractor
    'fixed_point'
    """
    return solver_of(solver, options)(at_effort(params, effort)).told(info_level)


def tune_steady_state(
    params: MizerParams,
    solver: str = "project",
    effort: Any = None,
    preserve: str = "reproduction_level",
    info_level: int = 3,
    **options: Any,
) -> MizerParams:
    """Return the model tuned to be steady at its present recruitment and resource. R: tuneSteadyState.

    This is `steady` with the solvers and options of `find_steady_state`. A projection goes on until the
    biomasses rest too. Its distance is `distance_max_rel_rdi`, and `distance_tol` is 0.1 dt by default.
    """
    solve, tol = solver_of(solver, options, holding=True), options.get("residual_tol", RESIDUAL_TOL)
    return tuned(at_effort(params, effort), preserve, solve, number(tol, "residual_tol")).told(info_level)


def firmly_solved(params: MizerParams, **stepping: Any) -> Found:
    """Newton's solution, from where a run has got to if there is none from the initial state."""
    settings = Newton(solver_tol=1e-11, maxit=60)
    found = solved(params, settings)
    if not found.end.converged:
        search = Search(distance_tol=1e-3, extinction_threshold=0, progress=False, **stepping)
        found = solved(searched(params, search).params, settings)
    return found


def settled(
    params: MizerParams,
    effort: Any = None,
    *,
    tune: bool = False,
    dt: float | None = None,
    method: str = "euler",
    backend: str = "auto",
) -> MizerParams:
    """The model at a steady state, found or tuned to about 1e-10, without a word. It may be an unstable one.

    An extinction is part of the result; a failure is a MizerError. Forcing stays at its first record.
    """
    solve = partial(firmly_solved, dt=dt, method=method, backend=backend)
    with unheard(MizerNotice, MizerWarning):
        params = at_effort(params, effort)
        found = tuned(params, "reproduction_level", solve) if tune else solve(params)
    if not found.end.converged:
        raise MizerError(in_words(found.end))
    return with_convergence(found.params, found.end)
