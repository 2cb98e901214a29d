"""A model's forcing as a run sees it: which row holds when, which times it cannot serve, and how it acts."""

from dataclasses import dataclass
from math import ceil, floor
from typing import Any

import numpy as np

from pymizer_engine.equations.instant import Now, at_time
from pymizer_engine.forcing import NO_ROW, SLACK, BoundsClock, Clock, LabelClock, Plankton, Thermal
from pymizer_engine.model import Array, Model
from pymizer_engine.projection import Schedule
from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.simulation.schedule import step_times


@dataclass(frozen=True, eq=False)
class Forcing:
    """A model's forcing. `thermal` and `plankton` are None where no function of the model uses them."""

    clock: Clock
    thermal: Thermal | None
    plankton: Plankton | None

    @property
    def start(self) -> float:
        """The first time that the forcing covers."""
        return float(self.clock.labels[0] if isinstance(self.clock, LabelClock) else self.clock.edges[0])

    def defaults(self, t_start: float | None = None, dt: float | None = None) -> dict[str, float]:
        """The `dt`, `t_save` and `t_max` that meet every row and stop at the end, where R has no say."""
        if isinstance(self.clock, LabelClock):
            return {}
        lengths = np.diff(self.clock.edges)
        if not isinstance(dt, int | float) or not 0 < dt < np.inf:
            # A quantile, since two series on different calendars leave a few slivers between them.
            short = np.quantile(lengths[lengths > 0], 0.1, method="lower")
            dt = 1 / (12 * ceil(1 / (12 * short) - 1e-3))
        chosen = {"dt": dt}
        if (steps := round(1 / (12 * dt))) and abs(12 * dt * steps - 1) < SLACK:
            chosen["t_save"] = 1 / 12
        left = self.clock.edges[-1] - (t_start if isinstance(t_start, int | float) else self.start)
        if dt - SLACK <= left < np.inf and (self.clock.beyond == "refuse" or left > 1):
            chosen["t_max"] = floor((left + SLACK) / dt) * dt
        return chosen

    def rows(self, times: Array) -> Any:
        """The row in force at each time."""
        asked, rows = vars(self).get("_last", (None, None))  # each rate of a step asks for the same time
        if asked != times.tobytes():
            rows = self.clock.rows(times)
            if (rows == NO_ROW).any():
                raise self._uncovered(times[rows == NO_ROW][0])
            vars(self)["_last"] = times.tobytes(), rows
        return rows

    def factor(self, effect: str, t: Any) -> Array:
        """The "aerobic" or "metabolic" effect of temperature at t, by species and size."""
        assert self.thermal is not None
        return np.einsum("ri,riw->iw", at_time(getattr(self, f"_{effect}"), t), self.thermal.presence)

    def _aerobic(self, times: Array) -> Array:
        assert self.thermal is not None
        return self.thermal.aerobic_by_realm[self.rows(times)]

    def _metabolic(self, times: Array) -> Array:
        assert self.thermal is not None
        return self.thermal.metabolic_by_realm[self.rows(times)]

    def resource(self, times: Array) -> Array:
        assert self.plankton is not None
        return self.plankton.density(self.rows(times))

    def _uncovered(self, t: float) -> MizerError:
        if isinstance(self.clock, LabelClock):
            first, last = self.clock.labels[[0, -1]]
            way_out = "R's rule finds no row for that time"
        else:
            first, last = self.clock.edges[[0, -1]]
            way_out = 'To go outside it, attach it with beyond="hold" or "cycle"'
        return MizerError(
            f"There is no forcing for t = {t:.10g}: it covers {first:.10g} to {last:.10g}. {way_out}; "
            "otherwise choose times within it (t_start and t_max for a run, t for a rate)."
        )

    def check_times(self, times: Array, *, stepping: bool) -> None:
        """Refuse times without forcing, and warn where rows are wrapped around or skipped."""
        rows = self.rows(times)
        if isinstance(self.clock, BoundsClock):
            if stepping:
                _warn_of_skipped_records(self.clock, rows)
        elif len(self.clock.labels) > 1:
            _warn_of_the_label_rule(self.clock, times, rows, stepping)

    def note_unused(self, times: Array) -> None:
        """For a run over the `times` of an effort table: say if the forcing goes on for its last row too."""
        end = 2 * times[-1] - times[-2]
        if isinstance(self.clock, BoundsClock) and self.clock.edges[-1] >= end - SLACK:
            notice(
                f"The run ends at {times[-1]:.10g}, the effort table's last time, so that row's effort and "
                f"the forcing after it are not used. To include them, give t_max={end - times[0]:.10g}."
            )

    def check_run(self, schedule: Schedule, method: str) -> None:
        """`check_times` for a run, whose last step must also end within true bounds."""
        self.check_times(step_times(schedule, method), stepping=True)
        if isinstance(self.clock, BoundsClock):
            self.rows(schedule.starts[-1:])


def warmed_food(model: Model, p: Any, now: Now) -> Array:
    return now.stock() * now.forcing.factor("aerobic", now.t)


def warmed_search(model: Model, p: Any, now: Now) -> Array:
    return now.stock(search_vol=model.search_vol * now.forcing.factor("aerobic", now.t))


def warmed_predation(model: Model, p: Any, now: Now) -> Array:
    return now.stock(n=now.n * now.forcing.factor("aerobic", now.t))


def warmed_metabolism(model: Model, p: Any, now: Now) -> Array:
    return now.stock(metab=model.metab * now.forcing.factor("metabolic", now.t))


def prescribed_resource(model: Model, p: Any, now: Now) -> Array:
    return at_time(now.forcing.resource, now.t)


# The hand-written loop has a twin of each of these equations, under these names.
TWINS: dict[Any, tuple[str, ...]] = {
    warmed_food: ("search", "other_food"),
    warmed_search: ("search",),
    warmed_predation: ("predation",),
    warmed_metabolism: ("metabolism",),
    prescribed_resource: ("prescribed",),
}


def _skipped(rows: Any) -> Any:
    return np.setdiff1d(np.arange(rows.min(), rows.max()), rows) if rows.size else rows


def _warn_of_skipped_records(clock: BoundsClock, rows: Any) -> None:
    skipped, lengths = _skipped(rows), np.diff(clock.edges)
    skipped = skipped[lengths[skipped] > 0]
    if lengths[skipped].sum() > 0.01 * lengths[rows.min() : rows.max() + 1].sum():
        warn(
            f"No step starts within {skipped.size} records of the forcing, the first at "
            f"t = {clock.edges[skipped[0]]:.10g}, so the run never meets them. Leave dt out to use them all."
        )


def _warn_of_the_label_rule(clock: LabelClock, times: Array, rows: Any, stepping: bool) -> None:
    labels, wraps = clock.labels, clock.wraps(times)
    if wraps.any():
        warn(
            f"t = {times[wraps][0]:.10g} is in no year of the forcing ({labels[0]:g} to {labels[-1]:g}), so "
            f"R's rule wraps it to the row for {labels[rows[wraps][0]]:g}. That is "
            "no true cycle. Choose times within the forcing if you did not mean it."
        )
    if stepping and (skipped := _skipped(rows[~wraps])).size:
        warn(
            f"R's rule skips {skipped.size} rows of the forcing, the first for "
            f"{labels[skipped[0]]:.10g}, because no step starts within them. A smaller "
            "dt would use them."
        )
