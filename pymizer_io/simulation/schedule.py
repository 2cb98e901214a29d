"""From `project`'s arguments to saved times, efforts and whole steps."""

from typing import Any

import numpy as np

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_engine.stepping import METHODS
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, suggestion, warn
from pymizer_io.limits import check_run_memory
from pymizer_io.model.axes import to_15_digits
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.effort import effort_by_gear, effort_table, varies_in_time

DEFAULT_DT = 0.1
_OTHER_SPELLINGS = {"predictor-corrector": "predictor_corrector", "second_order": "tr_bdf2"}
_MOST_STEPS = 1e12


def method_name(method: object) -> str:
    name = _OTHER_SPELLINGS.get(str(method), str(method))
    if name not in METHODS:
        raise MizerError(f'There is no method "{method}". {suggestion(method, METHODS)}')
    return name


def schedule_of(
    params: MizerParams,
    effort: Any = None,
    t_max: float | None = None,
    dt: float = DEFAULT_DT,
    t_save: float | None = None,
    t_start: float | None = None,
    *,
    bytes_per_save: float = 0,
) -> Schedule:
    """The schedule that mizer's rules give. `bytes_per_save` is checked against the limit on memory."""
    dt = number(dt, "dt", positive=True)
    t_max = None if t_max is None else number(t_max, "t_max", positive=True)
    t_save = None if t_save is None else number(t_save, "t_save", positive=True)
    t_start = None if t_start is None else number(t_start, "t_start")
    bytes_per_save += 8 * len(params.gears) + 100  # the schedule itself
    if varies_in_time(effort):
        times, efforts = effort_table(params, effort)
        if t_start and t_start != times[0]:
            warn(
                f"t_start = {t_start:g} is ignored: the run starts at the effort table's first time, "
                f"{times[0]:g}."
            )
        if t_max is not None or t_save is not None:
            times, efforts = _resampled(times, efforts, t_max, t_save, bytes_per_save)
        elif len(times) < 2:
            raise MizerError(
                "The effort table has one time only, so the run has no length. Give t_max, or more rows."
            )
        check_run_memory(len(times) * bytes_per_save, f"A run with {len(times):,} saved times")
    else:
        times = _regular(t_start or 0.0, t_max or 100.0, t_save or 1.0, bytes_per_save)
        efforts = np.tile(effort_by_gear(params, effort), (len(times), 1))
    return _in_whole_steps(times, efforts, dt)


def _grid(start: float, end: float, interval: float, bytes_per_save: float) -> Array:
    """R's seq(start, end, by = interval)."""
    count = np.floor((end - start) / interval + 1e-10) + 1
    check_run_memory(count * bytes_per_save, f"A run saved {count:,.0f} times (raise t_save to save fewer)")
    return np.minimum(start + np.arange(count) * interval, end)


def _falls_short(times: Array, end: float) -> bool:
    return bool(end - times[-1] > 1.5e-8 * abs(times[-1]))


def _regular(start: float, length: float, interval: float, bytes_per_save: float) -> Array:
    times = _grid(start, start + length, min(interval, length), bytes_per_save)
    if len(times) == 1 or _falls_short(times, start + length):
        if interval < length:
            warn(
                f"t_max = {length:g} is no multiple of t_save = {interval:g}, so the last saved interval "
                "is shorter."
            )
        times = np.append(times, start + length)
    return times


def _resampled(
    rows: Array, efforts: Array, t_max: float | None, t_save: float | None, bytes_per_save: float
) -> tuple[Array, Array]:
    """A table on a regular grid of saved times; each takes the row in force, and the last row carries on."""
    start, end = rows[0], rows[-1] if t_max is None else rows[0] + t_max
    if end <= start:
        raise MizerError(
            "The effort table has one time only, so the run has no length. Give t_max, or more rows."
        )
    interval = t_save or (rows[1] - rows[0] if len(rows) > 1 else 1.0)
    times = _grid(start, end, min(interval, end - start), bytes_per_save)
    if _falls_short(times, end):
        warn(
            f"The run ends at {times[-1]:g}, not {end:g}: as in mizer, with an effort table it takes whole "
            "t_save intervals."
        )
    # A row counts from its own time even where the grid reaches that time a rounding error early.
    slack = 1e-9 * min(interval, end - start)
    taken = np.searchsorted(rows, times + slack, side="right") - 1
    in_force = taken[np.searchsorted(times, rows + slack, side="right") - 1]
    missed = (rows < times[-1] - slack) & (efforts != efforts[in_force]).any(axis=1)
    if missed.any():
        warn(
            f"The effort changes at {rows[missed][0]:g}, between two saved times. As in mizer, effort is "
            "read only at saved times: leave out t_max and t_save, or choose a t_save that meets every row."
        )
    return times, efforts[taken]


def _in_whole_steps(times: Array, efforts: Array, dt: float) -> Schedule:
    times = to_15_digits(times.tolist())
    length = times[-1] - times[0]
    if length / dt > _MOST_STEPS:
        raise MizerError(
            f"A run of {length:g} years with dt = {dt:g} would take {length / dt:.1e} steps. Use a larger dt."
        )
    schedule = Schedule.of(times, efforts, dt)
    if not schedule.steps.any():
        raise MizerError(
            f"A run of {length:g} years is shorter than one step of dt = {dt:g}. Use a smaller dt."
        )
    off = np.abs(schedule.starts - times) > 1e-4 * dt
    if off.any():
        first = int(np.argmax(off))
        warn(
            f"The saved times are not whole steps of dt = {dt:g} apart: the state saved for "
            f"{times[first]:.10g} is that of {schedule.starts[first]:.10g}. "
            "Choose a dt that divides the saved intervals."
        )
    return schedule


def step_times(schedule: Schedule, method: str) -> Array:
    """Each time at which a run asks for rates, summed step by step as the run's own clock is."""
    pieces = [
        np.cumsum([start, *[schedule.dt] * (steps - (method == "euler"))])
        for start, steps in zip(schedule.starts.tolist(), schedule.steps.tolist(), strict=False)
        if steps
    ]
    return np.concatenate(pieces)
