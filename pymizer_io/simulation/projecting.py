"""`project`: running a model forward in time."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pymizer_engine.compiled.saves import Saves
from pymizer_engine.projection import Schedule
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, warn
from pymizer_io.model.internals import carried_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, params_of, subject_by_any_name
from pymizer_io.simulation import backends, registry
from pymizer_io.simulation.components import labelled_like
from pymizer_io.simulation.effort import varies_in_time
from pymizer_io.simulation.progress import shown_progress
from pymizer_io.simulation.rates.calling import check_keywords, taken_by
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.simulation.runs import get_params
from pymizer_io.simulation.schedule import DEFAULT_DT, method_name, schedule_of

Callback = Callable[..., object]
_SPELLINGS = {
    name.replace("_", ""): name for name in ("t_max", "t_save", "t_start", "dt", "effort", "method")
}


@subject_by_any_name
def project(
    object: MizerParams | MizerSim,
    effort: Any = None,
    t_max: float | None = None,
    dt: float | None = None,
    t_save: float | None = None,
    t_start: float | None = None,
    *,
    initial_n: Any = None,
    initial_n_pp: Any = None,
    append: bool = True,
    method: str | None = None,
    backend: str = "auto",
    progress: bool = True,
    callback: Callback | None = None,
    **extra: Any,
) -> MizerSim:
    """Run a model forward in time, or continue a run from its last state. R: project.

    object    A model, or a run to continue.
    effort    One number, a mapping from gear to effort, or a table over time (a frame, a DataArray or a
              file) whose rows each hold until the next. By default, the model's initial effort.
    t_max     Length of the run in years: 100, or the span of an effort table.
    dt        The time step: 0.1, or that of the run being continued.
    t_save    Years between saved states: 1, or the times of an effort table.
    t_start   Time of the initial state: 0, or the first time of an effort table or of attached forcing.
    append    Whether a continued run keeps its earlier states.
    method    "euler" (the default), "predictor_corrector" or "tr_bdf2".
    backend   "numpy", "numba", or "auto" for whichever is faster. `sim.sim_params` records the path taken.
    progress  Whether to show a progress bar on a terminal.
    callback  Called as `callback(sim, index)` at each saved time, with the run so far.

    `initial_n` and `initial_n_pp` replace the densities of fish and resource that a model starts from.
    Further keywords go to the model's own functions, and to the callback.

    >>> sim = mz.project(mz.example(), effort={"Pelagic": 1, "Beam": 1, "Otter": 0.5}, t_max=10)
    >>> sim.n.dims
    ('time', 'species', 'w')
    >>> float(mz.project(sim, t_max=5).time[-1])
    15.0
    """
    progress = extra.pop("progress_bar", progress)  # mizer's name for it
    params, earlier = params_of(object), object if isinstance(object, MizerSim) else None
    recorded = _recorded(earlier) if earlier else {}
    if earlier:
        params, end = get_params(earlier), float(earlier.raw.time[-1])
        if t_start is not None and number(t_start, "t_start") not in (0, end):
            warn(f"t_start = {t_start} is ignored: a run continues from its last time, {end:g}.")
        t_start = None if varies_in_time(effort) else end
    given = {"initial_n": initial_n, "initial_n_pp": initial_n_pp}
    for name, value in given.items():
        if value is not None:  # as in R, one number fills the array
            shape = getattr(params.raw, name).shape
            change: dict[str, Any] = {name: np.full(shape, value) if np.isscalar(value) else value}
            params = params.replace(**change)
    dispatch = _dispatch(params, extra, callback)
    if callback:
        callback = partial(callback, **taken_by(callback, extra))
    method = method_name(recorded.get("method", "euler") if method is None else method)
    dt = recorded.get("dt") if dt is None else dt
    state_bytes = params.raw.initial_n.nbytes + params.raw.initial_n_pp.nbytes
    schedule = planned(params, dispatch, effort, t_max, dt, t_save, t_start, method, state_bytes)
    if earlier and append:
        _check_continues(earlier, schedule, method)
    record = _Record(params, schedule, earlier if append else None)
    path, later = backends.saves(dispatch, state_of(params), schedule, method, backend, lazily=bool(callback))
    flux = dispatch.model.flux
    options = {
        "method": method,
        "dt": schedule.dt,
        "flux_limiter": "none" if flux == "upwind" else flux,
        "backend": path,
    }
    with shown_progress(progress, len(schedule.steps), "Projecting") as show:
        if callback:
            callback(record.so_far(options), record.count - 1)
        while saves := dispatch.guarded(lambda: next(later, None)):
            show(saves.done)
            if not callback:
                record.add(saves, slice(None))
                continue
            for index in range(len(saves.n)):
                record.add(saves, slice(index, index + 1))
                callback(record.so_far(options), record.count - 1)
    return record.so_far(options)


def _dispatch(params: MizerParams, extra: dict[str, Any], callback: Callback | None) -> Dispatch:
    if callback is not None and not callable(callback):
        raise MizerError(f"callback must be a function of (sim, index), not {type(callback).__name__}.")
    dispatch = Dispatch(params, extra, lazily=True)
    dispatch.choices.require_all()
    check_keywords(extra, [*map(registry.find, dispatch.choices.users), *filter(None, [callback])])
    # A function with **kwargs takes any keyword, a misspelt one included.
    for key in extra:
        if near := _SPELLINGS.get(re.sub("[^a-z]", "", key.lower())):
            warn(f'"{key}" is only passed on to the model\'s own functions. Did you mean "{near}"?')
    return dispatch


def planned(
    params: MizerParams,
    timing: Dispatch,
    effort: Any,
    t_max: float | None,
    dt: float | None,
    t_save: float | None,
    t_start: float | None,
    method: str,
    bytes_per_save: float,
) -> Schedule:
    """The schedule for `project`'s arguments. The forcing of `timing` gives defaults, and must cover it."""
    defaults = timing.forcing.defaults(t_start, dt) if timing.forcing else {}
    dt = defaults.get("dt", DEFAULT_DT) if dt is None else dt
    if not varies_in_time(effort):
        t_start = timing.first_time if t_start is None else t_start
        t_max = defaults.get("t_max") if t_max is None else t_max
        t_save = defaults.get("t_save") if t_save is None else t_save
    schedule = schedule_of(params, effort, t_max, dt, t_save, t_start, bytes_per_save=bytes_per_save)
    if timing.forcing:
        timing.forcing.check_run(schedule, method)
        if t_max is None and varies_in_time(effort):
            timing.forcing.note_unused(schedule.times)
    return schedule


def _recorded(earlier: MizerSim) -> dict[str, Any]:
    """The step and method of a run, where it records them."""
    recorded = {key: value for key, value in earlier.raw.sim_params.items() if value is not None}
    if "dt" in recorded:
        recorded["dt"] = number(recorded["dt"], 'The run\'s sim_params["dt"]', positive=True)
    return recorded


def _check_continues(earlier: MizerSim, schedule: Schedule, method: str) -> None:
    recorded, end = _recorded(earlier), earlier.raw.time[-1]
    if schedule.times[1] <= end:
        raise MizerError(
            f"The effort table starts at {schedule.times[0]:g}, before the run's end at {end:g}. "
            f"Start the table at {end:g}, or pass append=False."
        )
    if schedule.times[0] != end:
        warn(
            f"The run ends at {end:g}, but its last state is taken as that of {schedule.times[0]:g}, where "
            "the effort starts."
        )
    if not np.isclose(recorded.get("dt", schedule.dt), schedule.dt, rtol=1e-8, atol=0):
        warn(f"A run with dt = {recorded['dt']:g} is being continued with dt = {schedule.dt:g}.")
    if method_name(recorded.get("method", method)) != method:
        warn(f'A run with method "{recorded["method"]}" is being continued with "{method}".')


class _Record:
    """The saved states of a run, allocated once. The first are an earlier run's, or the initial state."""

    def __init__(self, params: MizerParams, schedule: Schedule, earlier: MizerSim | None) -> None:
        raw, self._params = params.raw, params
        self._carried = carried_of(earlier) if earlier else None
        time, effort = (
            (earlier.raw.time, earlier.raw.effort) if earlier else (schedule.times[:1], schedule.effort[:1])
        )
        self.count = len(time)
        self._time = np.concatenate([time, schedule.times[1:]])
        self._effort = np.concatenate([effort, schedule.effort[1:]])
        self._n = np.empty((len(self._time), *raw.initial_n.shape))
        self._n_pp = np.empty((len(self._time), len(raw.w_full)))
        self._n[: self.count] = earlier.raw.n if earlier else raw.initial_n
        self._n_pp[: self.count] = earlier.raw.n_pp if earlier else raw.initial_n_pp
        self._n_other = {
            name: list(earlier.raw.n_other[name]) if earlier else [raw.initial_n_other.get(name)]
            for name in raw.other_dynamics
        }

    def add(self, saves: Saves, which: slice) -> None:
        rows = slice(self.count, self.count + len(saves.n[which]))
        self._n[rows], self._n_pp[rows] = saves.n[which], saves.n_pp[which]
        for name, states in self._n_other.items():
            states.extend(labelled_like(n_other[name], states[0]) for n_other in saves.n_other[which])
        self.count = rows.stop

    def so_far(self, options: dict[str, Any]) -> MizerSim:
        # Rows are written once, so a run may share them: locking them for a moment spares it a copy.
        self._n.flags.writeable = self._n_pp.flags.writeable = False
        sim = MizerSim(
            self._params,
            time=self._time[: self.count],
            n=self._n[: self.count],
            n_pp=self._n_pp[: self.count],
            effort=self._effort[: self.count],
            n_other=self._n_other,
            sim_params=options,
            carried=self._carried,
        )
        self._n.flags.writeable = self._n_pp.flags.writeable = self.count < len(self._time)
        return sim
