"""Checking our results for a model against mizer's, in the order in which they rest on one another."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule, integrate
from pymizer_engine.rates import CHAIN
from pymizer_engine.stepping import METHODS
from pymizer_io import summaries as analysis
from pymizer_io.errors import MizerError, MizerNotice, listed, quoted, unheard
from pymizer_io.model import MizerSim
from pymizer_io.model.internals import axes_of
from pymizer_io.model.versions import limiter_remembers, release
from pymizer_io.r.functions import RFunction
from pymizer_io.simulation import backends, registry
from pymizer_io.simulation.extending.quantities import all_axes
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import known_at_saved, saved_state
from pymizer_io.validation.comparison.slot_by_slot import diff
from pymizer_io.validation.distance import check, flattened, merged
from pymizer_io.validation.noise import noise_in
from pymizer_io.validation.record_file import Record
from pymizer_io.validation.saved_run import Rerun
from pymizer_io.validation.verdict import Check
from pymizer_io.validation.version_changes import (
    limiter_note,
    version_notes,
    with_other_limiter,
)

_BY_SPECIES = ("time", "species")
SUMMARIES: dict[str, tuple[Callable[..., Any], tuple[str, ...], str]] = {
    "biomass": (analysis.get_biomass, _BY_SPECIES, "g"),
    "abundance": (analysis.get_n, _BY_SPECIES, "1"),
    "ssb": (analysis.get_ssb, _BY_SPECIES, "g"),
    "yield": (analysis.get_yield, _BY_SPECIES, "g year-1"),
    "yield_gear": (analysis.get_yield_gear, ("time", "gear", "species"), "g year-1"),
}
_STEP_DIMS = {"n": ("species", "w"), "n_pp": ("w_full",), "n_other": ()}


def against_record(
    record: Record, dispatch: Dispatch, tolerance: float, backend: str
) -> tuple[list[Check], list[str]]:
    """The checks and their notes. A difference is put down to mizer's version only if it then goes away."""
    checks, notes = _compared(record, dispatch, tolerance, backend)
    params, version = dispatch.params, record.results.attrs["mizer_version"]
    if all(one.agrees for one in checks):
        return checks, notes
    same_limiter = limiter_remembers(version) == limiter_remembers(params.raw.mizer_version)
    if dispatch.model.flux == "van_leer" and not same_limiter:
        with unheard(MizerNotice):  # a copy's notices would repeat or contradict the model's own
            others, notes = _compared(record, Dispatch(with_other_limiter(params)), tolerance, backend)
        wrong = [one.quantity for one in others if not one.agrees]
        left = f"{listed(wrong)} would still differ" if wrong else "everything agrees"
        notes.append(f"With the limiter of mizer {version}, {left}. {limiter_note(params)}")
        if not wrong:
            return checks, notes
    second_order = any(
        not one.agrees and one.quantity.split()[0] in set(METHODS) - {"euler"} for one in checks
    )
    notes += version_notes(version, params, second_order)
    if slots := diff(params, record.run.params).slots:
        notes.append(f"The model that mizer ran differs from this one in {listed(slots, 12)}.")
    return checks, notes


def _compared(
    record: Record, dispatch: Dispatch, tolerance: float, backend: str
) -> tuple[list[Check], list[str]]:
    """Each part starts from mizer's own states, so its errors are its own."""
    run, results = _with_our_model(record, dispatch), record.results
    needed = [*(key for key in CHAIN if key != "diffusion"), *SUMMARIES, "euler_n", "euler_n_pp"]
    if absent := [key for key in needed if key not in results]:
        raise MizerError(f"The record lacks mizer's {quoted(absent)}. Record it again.")
    rerun = Rerun(run, dispatch, tolerance, backend, faithful=True)
    projection = rerun.checks()
    checks = [
        *(one for one in projection if one.quantity.startswith("initial")),
        *_rates(run, results, dispatch, tolerance),
        *_steps(run, results, dispatch, tolerance, backend),
        *(
            replace(one, quantity=f"projection {one.quantity}")
            for one in projection
            if one.quantity[0] == "n"
        ),
        *(
            check(key, summary(run), results[key], dims, axes_of(run), tolerance)
            for key, (summary, dims, _) in SUMMARIES.items()
        ),
    ]
    return checks, [*rerun.notes, *_notes(record, dispatch, checks)]


def _with_our_model(record: Record, dispatch: Dispatch) -> MizerSim:
    ours, theirs = dispatch.params, record.run.params
    for what, same in {
        "species": ours.species == theirs.species,
        "gears": ours.gears == theirs.gears,
        "size bins": axes_of(ours).shape(("w", "w_full")) == axes_of(theirs).shape(("w", "w_full")),
        "components": set(ours.raw.other_dynamics) == set(theirs.raw.other_dynamics),
    }.items():
        if not same:
            raise MizerError(
                f"mizer's results are for a model with other {what}, so they cannot be compared. "
                "Use a record of this model; diff() shows how the two differ."
            )
    return record.run.replace(params=ours)


def _rates(run: MizerSim, results: Any, dispatch: Dispatch, tolerance: float) -> list[Check]:
    def rates(index: int, dispatch: Dispatch) -> Mapping[str, Array]:
        known = dispatch.guarded(partial(dispatch.system.rates, known_at_saved(run, index)))
        return {key: known[key] for key in CHAIN if key in results}

    found = []
    for end, index in enumerate((0, -1)):
        ours, time = rates(index, dispatch), float(run.raw.time[index])
        noise = noise_in(ours, partial(rates, index), dispatch)
        judge = partial(check, axes=all_axes(run.params), tolerance=tolerance, time=time)
        found += [
            judge(key, ours[key], results[key][end], dispatch.dims(key), noise=noise[key]) for key in ours
        ]
    return merged(found)


def _steps(
    run: MizerSim, results: Any, dispatch: Dispatch, tolerance: float, backend: str
) -> Iterator[Check]:
    dt, start = run.raw.sim_params["dt"], saved_state(run, 0)
    schedule = Schedule.of(run.raw.time[0] + np.array([0, dt]), run.raw.effort[[0, 0]], dt)

    def step(method: str, using: Dispatch) -> dict[str, Array]:
        if using is dispatch:
            _, states = backends.states(using, start, schedule, method, backend)
        else:
            states = integrate(using.system, start, schedule, method)
        state = using.guarded(lambda: next(states))
        return {"n": state.n, "n_pp": state.n_pp, "n_other": flattened(state.n_other)}

    for method in [method for method in METHODS if f"{method}_n" in results]:
        ours = step(method, dispatch)
        noise = noise_in(ours, partial(step, method), dispatch)
        for key, dims in _STEP_DIMS.items():
            if (theirs := results.get(f"{method}_{key}")) is not None:
                quantity, time = f"{method} step {key}", float(schedule.times[1])
                yield check(
                    quantity, ours[key], theirs, dims, axes_of(run), tolerance, noise=noise[key], time=time
                )


def _notes(record: Record, dispatch: Dispatch, checks: list[Check]) -> Iterator[str]:
    version = record.results.attrs["mizer_version"]
    if absent := [method for method in METHODS if f"{method}_n" not in record.results]:
        yield f"mizer {version} has no method {listed(absent)} to compare with."
    if dispatch.params.raw.second_order_w["bin_average"] and release(version) < (3, 3):
        yield (
            f"Numbers within a size range were not compared, and would differ: in a bin that straddles a "
            f"limit, mizer {version} counts all fish or none. Since 3.3, and here, a part counts."
        )
    if in_r := [name for name in dispatch.choices.users if isinstance(registry.find(name), RFunction)]:
        yield f"The R functions {listed(in_r)} served both sides, so what they compute was not tested."
    if any(one.noisy for one in checks):
        yield (
            "Values held to rounding noise are those, tiny beside their neighbours, of which mizer's FFT "
            "leaves fewer true digits than the tolerance asks for."
        )
