"""The notes that go with a rerun: what was assumed, what could not be told, and why a run may differ."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from pymizer_io.errors import MizerError, listed
from pymizer_io.storage import r_objects as saved
from pymizer_io.validation.later_edits import later_edit
from pymizer_io.validation.replay import Outcome, Replay, Stepping
from pymizer_io.validation.verdict import Check
from pymizer_io.validation.version_changes import version_notes

_UNCHECKED = "so the first state is checked only through those that follow."
OTHER_START = (
    "The first saved state should be a copy of the model's initial state: one or the other was changed "
    "after the run."
)
NO_COPY = f"The run did not start from its model's initial state, {_UNCHECKED}"
ENDS_AT_START = (
    f"The run's model starts from the last state, as after steady() or projectToSteady(), {_UNCHECKED}"
)
CLOCK_RESTARTS = "Each interval was run from t = 0, as projectToSteady() did before mizer 3.3."
MADE_BY_STEADY = (
    "It was repeated as steady(return_sim = TRUE) runs, with recruitment and whatever else it holds kept "
    "constant. That recruitment is not saved, and was fitted to the first interval."
)


@dataclass(eq=False)
class Course:
    """How a rerun went."""

    replay: Replay
    stated: Stepping  # as given, recorded or assumed
    faithful: bool  # the run was made for this check, so nothing about it is in doubt
    given: bool  # whether the step was
    recorded: bool
    join: int = 0  # the saved state at which the run was last continued
    taken: list[Stepping] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)  # none if an unbroken rerun agreed


def of_rerun(rerun: Course, unbroken: Sequence[Check] | None) -> list[str]:
    return [
        *_steps(rerun),
        *_maker(rerun),
        *_appending(rerun),
        *_noise(rerun),
        *_extent(rerun, unbroken),
        *_causes(rerun),
    ]


def _span(replay: Replay, first: int, last: int) -> str:
    return f"t = {replay.times[first]:.10g} to {replay.times[last]:.10g}"


def _step(how: Stepping) -> str:
    return f'dt = {how.dt:.6g} and method "{how.method}"'


def _effort(replay: Replay, how: Stepping) -> str:
    gears = replay.sim.params.gears
    return listed([f"{gear} {value:.6g}" for gear, value in zip(gears, np.asarray(how.effort), strict=True)])


def would_agree(replay: Replay, index: int, how: Stepping, other: Stepping) -> str:
    changes = [_step(other)] * (_step(other) != _step(how))
    changes += [f"the effort {_effort(replay, other)}"] if other.effort is not None else []
    return f"The interval {_span(replay, index, index + 1)} would agree with {' and '.join(changes)}."


def _steps(rerun: Course) -> Iterator[str]:
    replay, stated = rerun.replay, _step(rerun.stated)
    parts = [
        (step, [i for i, _ in group])
        for step, group in groupby(enumerate(rerun.taken), lambda p: _step(p[1]))
    ]
    compared = f"{len(replay.times)} saved states, {_span(replay, 0, -1)}"
    if rerun.faithful:
        yield (
            f"The projection runs from {_span(replay, 0, -1)} with {stated}. Rates were compared at its "
            "first and last state, and summaries at all of mizer's states."
        )
    elif [step for step, _ in parts] != [stated]:
        found = listed([f"{step} for {_span(replay, at[0], at[-1] + 1)}" for step, at in parts], 5)
        whose = "records the step of its last part only" if rerun.recorded else "does not record its step"
        yield f"Compared {compared}. The run {whose}; trial found {found}."
    elif rerun.given:
        yield f"Compared {compared}, with {stated}, as given."
    elif rerun.recorded:
        yield f"Compared {compared}, with the run's own {stated}."
    else:
        tried = (
            " Other steps were tried, and none agrees. If you know the step, give it: dt=, or --dt."
            if rerun.outcomes and not any(outcome.agrees for outcome in rerun.outcomes)
            else " To use another, give dt=, or --dt."
        )
        assumed = f"The run does not record its step, so mizer's default {stated} were assumed."
        yield f"Compared {compared}. {assumed}{tried}"


def _maker(rerun: Course) -> Iterator[str]:
    if "backend" in rerun.replay.sim.raw.sim_params:
        yield (
            "This run was made by pymizer-io, so rerunning it says nothing about R. For that, validate a run "
            "saved by mizer, or use live=True (--live)."
        )


def _appending(rerun: Course) -> Iterator[str]:
    replay, effort = rerun.replay, rerun.replay.sim.raw.effort
    if rerun.join:
        yield (
            f"The run was continued at t = {replay.times[rerun.join]:.10g}, and holds the model of its last "
            "part only. Its first state is checked only through the states that follow."
        )
    changed = [(i, how) for i, how in enumerate(rerun.taken) if how.effort is not None]
    if moved := [f"{replay.times[i]:.10g}" for i, how in changed if (how.effort == effort[i + 1]).all()]:
        yield (
            "Where a run is continued, mizer saves the earlier part's effort. The effort of the next saved "
            f"time was therefore used from t = {listed(moved)}."
        )
    for i, how in changed:
        if not (how.effort == effort[i + 1]).all():
            yield (
                f"The effort for {_span(replay, i, i + 1)} was lost when the run was continued, and was "
                f"fitted to the saved state: {_effort(replay, how)}."
            )


def _noise(rerun: Course) -> Iterator[str]:
    raw = rerun.replay.sim.raw
    blurred = sum(outcome.blurred for outcome in rerun.outcomes)
    if not blurred:
        return
    present = np.count_nonzero(raw.n[1:]) + np.count_nonzero(raw.n_pp[1:])
    van_leer = rerun.stated.dispatch.model.flux == "van_leer"
    cause = (
        "The van Leer scheme amplifies rounding noise" if van_leer else "Rounding noise grows in this model"
    )
    way_out = "Single steps can be compared: use live=True (--live), or save the run more often."
    swamped = sum(outcome.swamped for outcome in rerun.outcomes)
    if 2 * swamped > len(rerun.outcomes) and all(outcome.agrees for outcome in rerun.outcomes):
        raise MizerError(
            f"This run can be neither confirmed nor refuted. {cause}, so much that between saved times it "
            f"moves {blurred:,} of {present:,} densities by a part in a million or more. {way_out}"
        )
    yield (
        f"{cause}: in {blurred:,} of {present:,} densities it could hide an error of one part in a million, "
        f"and those were held only to their noise. {way_out}"
    )


def _extent(rerun: Course, unbroken: Sequence[Check] | None) -> Iterator[str]:
    replay = rerun.replay
    if not rerun.outcomes:
        return
    wrong = [i for i, outcome in enumerate(rerun.outcomes) if not outcome.agrees]
    start = "Each interval was rerun from its own saved state"
    if not wrong:
        if not (unbroken and all(one.agrees for one in unbroken)):
            yield f"{start}."
    elif len(wrong) == len(rerun.outcomes):
        yield f"{start}, and none agrees."
    elif len(wrong) == 2 and wrong[1] == wrong[0] + 1:
        yield (
            f"{start}. Only those before and after t = {replay.times[wrong[1]]:.10g} differ, which points to "
            "the state saved then."
        )
    else:
        ends = listed([f"{replay.times[i + 1]:.10g}" for i in wrong])
        yield f"{start}. {len(wrong)} of {len(rerun.outcomes)} differ, ending at t = {ends}."
    if unbroken and not all(one.agrees for one in unbroken):
        biomass = next(one for one in unbroken if one.quantity == "biomass")
        if np.isfinite(biomass.error) and biomass.error > replay.tolerance:
            share = f"{biomass.error:.2%}" if biomass.error >= 1e-3 else f"a relative {biomass.error:.2g}"
            is_noise = not wrong or any(outcome.blurred for outcome in rerun.outcomes)
            yield (
                "In one unbroken rerun from the first state, a species' biomass departs from the saved one "
                f"by at most {share} ({biomass.place}){', as rounding noise accumulates' * is_noise}."
            )


def _causes(rerun: Course) -> Iterator[str]:
    sim = rerun.replay.sim
    if rerun.faithful or all(outcome.agrees for outcome in rerun.outcomes):
        return
    finite = np.isfinite(sim.raw.n).all(axis=(1, 2)) & np.isfinite(sim.raw.n_pp).all(axis=1)
    if not finite.all():
        yield f"The saved run itself failed: it is not finite at t = {sim.raw.time[np.argmin(finite)]:.10g}."
    elif failure := next((outcome.failure for outcome in rerun.outcomes if outcome.failure), None):
        yield failure
    if own := rerun.stated.dispatch.choices.users:
        yield f"The rerun used the functions given for {listed(own)}: check that the saved run used the same."
    if rerun.join and all(outcome.agrees for outcome in rerun.outcomes[rerun.join :]):
        yield "The last part agrees, so the model was probably changed before the run was continued."
    elif sum(not outcome.agrees for outcome in rerun.outcomes) > min(2, len(rerun.outcomes) - 1):
        errors = [max(one.error for one in outcome.checks) for outcome in rerun.outcomes]
        is_clear = np.isfinite(errors).all() and not any(outcome.swamped for outcome in rerun.outcomes)
        if is_clear and (edit := later_edit(rerun.replay, rerun.stated, int(np.argmax(errors)))):
            yield edit
            return
        if (version := saved.saved_by(sim.params)) is not None:
            yield from version_notes(version, sim.params, rerun.stated.method != "euler")
        yield (
            "A run also differs if its model was edited afterwards, or if R ran it with further arguments or "
            "with mizer's own functions replaced. To check the model alone, use live=True (--live)."
        )
