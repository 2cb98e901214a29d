"""`steady` and `project_to_steady`, and making a model steady at its present recruitment and resource."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pymizer_engine.model import BySpecies
from pymizer_io.arguments import flag, one_of
from pymizer_io.errors import warn
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.parameters import set_beverton_holt, set_resource
from pymizer_io.simulation import registry
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.editing import held_dynamics, rebalanced
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.steady_states.convergence import RESIDUAL_TOL, attractor_at
from pymizer_io.steady_states.distance import distance_max_rel_rdi, distance_ss_log_n
from pymizer_io.steady_states.flat import changing_components
from pymizer_io.steady_states.residual import at_effort, drift
from pymizer_io.steady_states.search import Found, Search, searched
from pymizer_io.steady_states.single_species import named
from pymizer_io.summaries.subjects import rates_at_start

PRESERVE = ("reproduction_level", "erepro", "R_max")


def project_to_steady(
    params: MizerParams,
    effort: Any = None,
    distance_func: Callable[..., float] = distance_ss_log_n,
    t_per: float = 1.5,
    t_max: float = 100,
    dt: float | None = None,
    tol: float | None = None,
    return_sim: bool = False,
    progress_bar: bool = True,
    info_level: int = 3,
    method: str = "euler",
    *,
    t_save: float | None = None,
    amplitude_tol: float = 0.01,
    amp_rel_tol: float = 0.1,
    extinction_threshold: float = 1e-6,
    backend: str = "auto",
    progress: bool = True,
    **extra: Any,
) -> Any:
    """Run the full dynamics until they settle, and return the model starting from there. R: projectToSteady.

    effort         One number or one for each gear; it becomes the model's initial effort.
    distance_func  Called as `(params, current, previous)` on states `t_per` years apart, each a mapping
                   with "n", "n_pp", "n_other" and "rates". Further keywords go to it.
    tol            The run stops at a distance below this, 0.1 t_per by default; or on a limit cycle; or at
                   `t_max`; or, with a warning, at a collapse. The result's `convergence` says which.
    return_sim     Return the run, saved every `t_per` years. Its `params` is the settled model.
    t_save         The years between the biomasses in which a cycle is sought; dt by default.

    The other arguments are those of `project_until_settled`, which also waits for the biomasses to rest.
    """
    search = Search(
        distance_func, t_per, t_max, dt, t_save, tol, amplitude_tol=amplitude_tol, amp_rel_tol=amp_rel_tol,
        extinction_threshold=extinction_threshold, progress_bar=progress_bar, method=method, backend=backend,
        progress=progress, extra=extra, by_distance=True,
    )  # fmt: skip
    return searched(at_effort(params, effort), search, flag(return_sim, "return_sim")).told(info_level)


def steady(
    params: MizerParams,
    t_max: float = 100,
    t_per: float = 1.5,
    dt: float | None = None,
    tol: float | None = None,
    return_sim: bool = False,
    preserve: str = "reproduction_level",
    progress_bar: bool = True,
    info_level: int = 3,
    method: str = "euler",
    *,
    t_save: float | None = None,
    amplitude_tol: float = 0.01,
    amp_rel_tol: float = 0.01,
    extinction_threshold: float = 1e-6,
    backend: str = "auto",
    progress: bool = True,
) -> Any:
    """Return the model at a steady state with its present recruitment, resource and components. R: steady.

    With those three held, the fish are run until they settle. The resource capacity and, in a Beverton-Holt
    model, the reproduction parameters are then set so that the state is steady under the full dynamics too.
    A model is returned even if it has not settled: its `convergence` says how the search ended.

    params                      The model, whose initial state and effort are the start.
    t_max                       The most years to run.
    tol, t_per                  Stop once no species' egg production changes by more than the share `tol`
                                (0.1 dt by default) in `t_per` years.
    preserve                    Which of "reproduction_level", "erepro" and "R_max" keeps its value.
    return_sim, t_save          Return the run instead; the years between the biomasses searched for a cycle.
    amplitude_tol, amp_rel_tol  Stop at a cycle, if a biomass swings by more than the first share, and the
                                swings of successive periods agree within the second.
    extinction_threshold        Stop if a species' recruitment falls to this share of its first.
    info_level                  0 drops the notices.
    dt, method, backend         As in `project`.
    progress, progress_bar      Either can turn the progress bar off.

    >>> tuned = mz.steady(mz.edit_species(mz.example(), "Cod", z0=0.3), info_level=0)
    >>> mz.is_steady(tuned)
    True
    """
    search = Search(
        distance_max_rel_rdi, t_per, t_max, dt, t_save, tol, amplitude_tol=amplitude_tol,
        amp_rel_tol=amp_rel_tol, extinction_threshold=extinction_threshold, progress_bar=progress_bar,
        method=method, backend=backend, progress=progress, holding=True, by_distance=True,
    )  # fmt: skip
    keep_run = flag(return_sim, "return_sim")
    return tuned(require_params(params), preserve, lambda held: searched(held, search, keep_run)).told(
        info_level
    )


def tuned(
    params: MizerParams,
    preserve: str,
    solve: Callable[[MizerParams], Found],
    residual_tol: float = RESIDUAL_TOL,
) -> Found:
    """Have `solve` settle the fish alone, then bring the resource and reproduction into line with them."""
    raw, preserve = params.raw, one_of(preserve, "preserve", PRESERVE)
    rdd = rates_at_start(Dispatch(params), ["rdd"])["rdd"]
    found = solve(with_all_but_fish_held(params, rdd))
    # A capacity that was set by hand must give way, or the resource would be left off its fixed point.
    reached = {slot: getattr(found.params.raw, slot) for slot in ("initial_n", "initial_n_other")}
    result = params.replace(**reached, comments={"cc_pp": None})
    result = set_resource(result, resource_dynamics=raw.resource_dynamics)
    kept = reproduction_of(params, preserve)
    result = rebalanced(with_reproduction(result, preserve, kept))
    # What was steady, or cycled, is the model that was held. The verdict is on the one that is returned.
    dispatch = Dispatch(result)
    residual = drift(dispatch)
    end = replace(found.end, residual=residual, attractor=attractor_at(residual, residual_tol))
    if end.converged and not end.attractor and (causes := _left_unbalanced(params)):
        warn(
            f"The model is not steady as a whole, perhaps as no parameter was found that holds {causes}. "
            "find_steady_state() lets everything settle."
        )
    # Eggs weigh so little that no biomass shows this at first.
    if (
        off := abs(rates_at_start(dispatch, ["rdd"])["rdd"] - rdd) > RESIDUAL_TOL * rdd
    ).any() and kept is None:
        warn(
            f"{named(params, off)} will not stay in this state: {raw.rates_funcs['RDD']} does not give the "
            "recruitment that was held, and only Beverton-Holt reproduction is adjusted. Call "
            "set_beverton_holt() first, or let recruitment settle too with find_steady_state()."
        )
    return Found(result, end, found.run)


def reproduction_of(params: MizerParams, what: str) -> BySpecies | None:
    """One of PRESERVE, or None if the model's reproduction is not Beverton-Holt."""
    if params.raw.rates_funcs["RDD"] != "BevertonHoltRDD":
        return None
    if what != "reproduction_level":
        return species_column(params, what)
    return rates_at_start(Dispatch(params), ["rdd"])["rdd"] / species_column(params, "R_max")


def with_reproduction(params: MizerParams, what: str, values: Any) -> MizerParams:
    """The model with what `reproduction_of` gave for another."""
    return params if values is None else set_beverton_holt(params, **{what: values})


def _left_unbalanced(params: MizerParams) -> str:
    raw = params.raw
    parts = [f'the component "{name}"' for name in changing_components(params)]
    dynamics = raw.resource_dynamics
    if dynamics != "resource_constant" and registry.find(f"balance_{dynamics}") is None:
        parts.append(f'the resource (there is no function "balance_{dynamics}")')
    return " or ".join(parts)


def with_all_but_fish_held(params: MizerParams, rdd: BySpecies) -> MizerParams:
    """The model as `steady` runs it: with the recruitment `rdd`, and constant resource and components."""
    raw = params.raw
    return params.replace(
        species_params=raw.species_params.assign(constant_reproduction=rdd),
        rates_funcs=raw.rates_funcs | {"RDD": "constantRDD"},
        resource_dynamics="resource_constant",
        other_dynamics=held_dynamics(params),
    )
