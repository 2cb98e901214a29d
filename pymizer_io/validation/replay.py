"""Repeating a saved run, whole or one interval at a time, and judging the states that result."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pymizer_engine.model import Array, State
from pymizer_engine.projection import NonFiniteError, Schedule, integrate
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.internals import axes_of
from pymizer_io.simulation import backends
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import saved_state
from pymizer_io.validation.distance import check, flattened, merged
from pymizer_io.validation.noise import noise_in
from pymizer_io.validation.verdict import Check

_PART_IN_A_MILLION = 1e-6
_DIMS = {"n": ("species", "w"), "n_pp": ("w_full",), "biomass": ("species",)}


@dataclass(frozen=True, eq=False)
class Stepping:
    """How an interval is taken. `effort` stands in for the run's own, if given."""

    dispatch: Dispatch
    dt: float
    method: str
    effort: Array | None = None
    from_zero: bool = False  # before 3.3, projectToSteady() started its clock again for each interval
    chi: Array | None = None  # the van Leer limiter that the interval before left, which no run saves

    def of(self, params: MizerParams) -> "Stepping":
        """The same for another model."""
        return replace(self, dispatch=Dispatch(params, self.dispatch.extra, lazily=True))

    @property
    def step(self) -> tuple[float, str]:
        return self.dt, self.method

    def schedule(self, times: Array, effort: Array) -> Schedule:
        schedule = Schedule.of(times, effort, self.dt)
        if not self.from_zero:
            return schedule
        return replace(schedule, starts=0 * times, steps=np.round(np.diff(times) / self.dt).astype(np.int64))


@dataclass(frozen=True)
class Outcome:
    """One saved state against ours. `blurred` counts the densities in which noise could hide 1e-6."""

    checks: list[Check]
    blurred: int = 0
    swamped: bool = False  # whether that is so for nearly all of the fish
    failure: str | None = None
    chi: Array | None = None

    @property
    def agrees(self) -> bool:
        return all(one.agrees for one in self.checks)


class Replay:
    def __init__(self, sim: MizerSim, tolerance: float, backend: str) -> None:
        self.sim, self.tolerance, self.backend = sim, tolerance, backend
        self.times = sim.raw.time
        self._mass = sim.params.raw.w * sim.params.raw.dw

    def parts(self, state: State) -> dict[str, Array]:
        """A state as named arrays. Biomass adds no test, and says how much a difference matters."""
        others = {f"n_other[{name}]": flattened(state.n_other[name]) for name in self.sim.raw.n_other}
        return {"n": state.n, "n_pp": state.n_pp, **others, "biomass": state.n @ self._mass}

    def saved(self, index: int) -> dict[str, Array]:
        return self.parts(saved_state(self.sim, index))

    def judge(
        self, ours: Mapping[str, Array], index: int, noise: Mapping[str, Any] | None = None
    ) -> list[Check]:
        """`ours` against the state saved at `index`."""
        time = float(self.times[index])
        judge = partial(check, axes=axes_of(self.sim.params), tolerance=self.tolerance, time=time)
        return [
            judge(key, ours[key], saved, _DIMS.get(key, ()), noise=noise[key] if noise else 0.0)
            for key, saved in self.saved(index).items()
        ]

    def _states(self, first: int, schedule: Schedule, how: Stepping, exact: bool = True) -> Iterator[State]:
        dispatch, start = how.dispatch, saved_state(self.sim, first).after(how.chi)
        if exact:
            _, later = backends.states(dispatch, start, schedule, how.method, self.backend)
        else:
            later = integrate(dispatch.system, start, schedule, how.method)
        for _ in schedule.steps:
            yield dispatch.guarded(lambda: next(later))

    def whole(self, how: Stepping) -> list[Check] | None:
        """Every saved state against one unbroken run from the first, or None if that run breaks down."""
        states = self._states(0, how.schedule(self.times, self.sim.raw.effort), how)
        try:
            return merged([c for i, state in enumerate(states, 1) for c in self.judge(self.parts(state), i)])
        except MizerError as error:
            if not _broke_down(error):
                raise
            return None

    def schedule(self, index: int, clock: float, how: Stepping) -> Schedule:
        effort = self.sim.raw.effort[index] if how.effort is None else how.effort
        return how.schedule(np.array([clock, self.times[index + 1]]), np.array([effort, effort]))

    def advanced(self, index: int, clock: float, how: Stepping, exact: bool = True) -> State:
        """Where the state saved at `index` has got to by the next saved time."""
        return next(self._states(index, self.schedule(index, clock, how), how, exact))

    def interval(self, index: int, clock: float, how: Stepping) -> Outcome:
        """The state saved after `index` against ours, with noise measured only if it is needed."""
        try:
            state = self.advanced(index, clock, how)
        except MizerError as error:
            if not _broke_down(error):
                raise
            nothing = {key: np.full_like(value, np.nan) for key, value in self.saved(index).items()}
            return Outcome(self.judge(nothing, index + 1), failure=str(error))
        ours = self.parts(state)
        outcome = Outcome(self.judge(ours, index + 1), chi=state.chi)
        if outcome.agrees:
            return outcome

        def repeat(dispatch: Dispatch) -> dict[str, Array]:
            return self.parts(self.advanced(index, clock, replace(how, dispatch=dispatch), False))

        noise = noise_in(ours, repeat, how.dispatch)
        hidden = max(_PART_IN_A_MILLION / 2, self.tolerance)
        blurred = {key: noise[key] > hidden * np.abs(ours[key]) for key in ours}
        count = {key: int((blurred[key] & (ours[key] != 0)).sum()) for key in ("n", "n_pp")}
        share = count["n"] / max(int(np.count_nonzero(ours["n"])), 1)
        if share > 0.5:  # where noise has grown to a value's own size, a few repeats no longer bound it
            noise = {key: np.where(noise[key] > 0.1 * np.abs(ours[key]), np.inf, noise[key]) for key in ours}
        return Outcome(self.judge(ours, index + 1, noise), sum(count.values()), share > 0.9, chi=state.chi)

    def require_repeatable(self, how: Stepping) -> None:
        """Chance in a user's function would pass for rounding noise, and excuse any difference."""
        if not (own := how.dispatch.choices.users):
            return
        first, second = (self.misfit(0, float(self.times[0]), how) for _ in range(2))
        if np.abs(first - second).max() > 1e-13:
            raise MizerError(
                f"The model gives other numbers each time it runs, so it cannot be compared. One of "
                f"{quoted(own)} draws random numbers or remembers earlier calls: make it repeatable."
            )

    def repeats(self, how: Stepping, count: int | None = None) -> bool:
        """Whether the first `count` intervals agree, or all."""
        for index, time in enumerate(self.times[:-1][:count].tolist()):
            outcome = self.interval(index, time, how)
            if not outcome.agrees:
                return False
            how = replace(how, chi=outcome.chi)
        return True

    def log_gap(self, index: int, clock: float, how: Stepping) -> Array:
        """The logarithm of our density over the saved one after an interval, where both have any fish."""
        saved = self.sim.raw.n[index + 1]
        try:
            ours = self.advanced(index, clock, how, exact=False).n
        except MizerError:
            return np.full_like(saved, 1e6)
        with np.errstate(all="ignore"):
            return np.where((ours > 0) & (saved > 0), np.log(ours) - np.log(saved), 0.0)

    def misfit(self, index: int, clock: float, how: Stepping) -> Array:
        """A smooth measure of the gap after an interval: each bin's, as a share of species biomass."""
        saved = self.saved(index + 1)
        try:
            gap = (self.advanced(index, clock, how).n - saved["n"]) * self._mass
        except MizerError:
            return np.ones(saved["n"].size)
        shares = gap / np.where(saved["biomass"] > 0, saved["biomass"], np.inf)[:, None]
        return np.clip(np.nan_to_num(shares), -1e6, 1e6).ravel()


def _broke_down(error: MizerError) -> bool:
    """Whether the numbers failed, which is a finding. A function that fails is a refusal."""
    return isinstance(error.__context__, NonFiniteError)
