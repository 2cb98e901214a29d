"""What an ocean model needs back from a run."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.budget import GAINS, LOSSES, step_with_budget
from pymizer_engine.forcing import SLACK
from pymizer_engine.projection import Schedule
from pymizer_engine.summaries import mass_weight
from pymizer_io.arguments import number
from pymizer_io.ensemble.outputs import fishes_its_own_way
from pymizer_io.errors import MizerError
from pymizer_io.model.axes import to_15_digits
from pymizer_io.model.sim import MizerSim, require_sim
from pymizer_io.ocean.basis import Basis, area_of
from pymizer_io.ocean.reading.extract import LAT, LON, as_ours
from pymizer_io.ocean.results import attributes_of, class_shares, frame_of, part_of
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import saved_state
from pymizer_io.simulation.schedule import DEFAULT_DT, method_name

# Wide enough for van Leer's scheme, which amplifies rounding, and far below the effect of another dt.
_SAME_RUN = 1e-5


def get_fluxes(
    sim: MizerSim, *, t_save: float | None = None, area: float | None = None, dt: float | None = None
) -> xr.Dataset:
    """Return a run's biomass at each time, and each species' gains and losses since the time before.

    Gains are `plankton_eaten`, `fish_eaten` and `other_food`. Losses are `unassimilated`, `metabolic_loss`,
    `dead_biomass`, `predation_loss` and `catch`. `residual` is what they leave of the change in biomass:
    rounding error for Euler steps with upwind growth. Biomass and catch also come by FishMIP's weight
    classes, and catch by gear unless the model has its own function for fishing mortality. All are wet
    weight, in g m-2 if the `area` that the model's abundances refer to is given or recorded, else in g.

    The steps between saved states are taken again, so `t_save` may be finer than the run's. `dt` is the
    run's time step, for a run that does not record it.
    """
    params, recorded = require_sim(sim).params, sim.raw.sim_params
    given_area, area = area, area_of(params, area)
    dt = number(recorded.get("dt", DEFAULT_DT) if dt is None else dt, "dt", positive=True)
    schedule = Schedule.of(sim.raw.time, sim.raw.effort, dt)
    if not schedule.steps.any():
        raise MizerError("The run is shorter than one step, so it has no fluxes. Give a longer one.")
    times, ends = _reported(schedule, t_save)
    dispatch, shares = Dispatch(params), class_shares(params)
    weight = mass_weight(dispatch.model, np.ones_like(params.raw.psi))
    rows: dict[str, list[np.ndarray]] = defaultdict(list)

    def record(n: np.ndarray, sums: dict[str, np.ndarray]) -> None:
        for name, by_size in (sums | {"biomass": n * weight}).items():
            rows[name].append(by_size.reshape(len(by_size), -1).sum(axis=1))
            if name in ("biomass", "catch"):
                rows[f"{name}_by_weight"].append(shares @ by_size.sum(axis=0))

    nothing = sums = dict.fromkeys(GAINS | LOSSES, np.zeros_like(weight))
    if params.gears and not fishes_its_own_way(dispatch):
        nothing["catch_by_gear"] = np.zeros_like(dispatch.model.catch_rate)
    for _ in range(np.sum(ends == 0)):
        record(sim.raw.n[0], nothing)
    with np.errstate(all="ignore"):
        for count, (n, grams) in enumerate(_retraced(sim, dispatch, schedule, weight), start=1):
            sums = {name: sums[name] + grams[name] for name in sums}
            while len(rows["biomass"]) < len(ends) and ends[len(rows["biomass"])] == count:
                record(n, sums)
                sums = nothing
    values = {name: np.array(each) / (area or 1.0) for name, each in rows.items()}
    net = sum(values[name] for name in GAINS) - sum(values[name] for name in LOSSES)
    values["residual"] = np.diff(values["biomass"], axis=0, prepend=values["biomass"][:1]) - net
    results, basis = frame_of(params, times, given_area, "fluxes"), Basis.of(params)
    for name in sorted(values, key=lambda name: name != "biomass"):
        results[name] = ("time", part_of(name)), values[name], attributes_of(name, area)
    if basis.lat is not None:
        results = results.assign_coords(lat=((), basis.lat, LAT), lon=((), basis.lon, LON))
    return as_ours(results)


def _reported(schedule: Schedule, t_save: Any) -> tuple[np.ndarray, np.ndarray]:
    """The times to report, and the number of steps taken by each."""
    ends = np.r_[0, np.cumsum(schedule.steps)]
    if t_save is None:
        return schedule.times, ends
    t_save = number(t_save, "t_save", positive=True)
    each = round(t_save / schedule.dt)
    if not 0 < each <= ends[-1] or abs(each * schedule.dt - t_save) > SLACK:
        raise MizerError(
            f"Intervals of {t_save:.6g} years are not whole steps of this run, which has {ends[-1]} of "
            f"dt = {schedule.dt:.6g}. Run it with a dt that divides them: 1/12 or 1/24 for months."
        )
    ends = np.arange(0, ends[-1] + 1, each)
    return to_15_digits(schedule.times[0] + t_save * np.arange(len(ends))), ends


def _retraced(
    sim: MizerSim, dispatch: Dispatch, schedule: Schedule, weight: np.ndarray
) -> Iterator[tuple[np.ndarray, dict[str, np.ndarray]]]:
    """The fish and the budget after each step, starting afresh from every saved state."""
    method, encounter = method_name(sim.raw.sim_params.get("method", "euler")), dispatch.rule("encounter")
    for index, steps in enumerate(schedule.steps.tolist()):
        state, t = saved_state(sim, index), float(schedule.starts[index])
        by_gear = schedule.effort[index][:, None, None] * dispatch.model.catch_rate
        shares = by_gear / np.where(by_gear.any(axis=0), by_gear.sum(axis=0), 1.0)
        for step in range(1, steps + 1):
            state, grams, _ = step_with_budget(
                dispatch.system, encounter, state, schedule.effort[index], t, schedule.dt, method
            )
            t += schedule.dt
            yield (
                (state.n if step < steps else sim.raw.n[index + 1]),
                grams | {"catch_by_gear": shares * grams["catch"]},
            )
        ours, saved = np.sum(state.n * weight, axis=1), np.sum(sim.raw.n[index + 1] * weight, axis=1)
        if not np.all(np.abs(ours - saved) <= _SAME_RUN * saved + 1e-12 * saved.max()):
            raise MizerError(
                f"Steps of dt = {schedule.dt:g} by {method} do not lead to the state saved for "
                f"{schedule.times[index + 1]:.10g}, so its fluxes are unknown. Pass the run's dt=, or run "
                "the model again."
            )
