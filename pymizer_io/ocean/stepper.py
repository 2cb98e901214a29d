"""A model that is stepped from outside, with its temperature and plankton handed in."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.budget import GAINS, LOSSES, step_with_budget
from pymizer_engine.forcing import BoundsClock, Plankton
from pymizer_engine.model import Array
from pymizer_engine.projection import advance
from pymizer_engine.stepping import System
from pymizer_engine.summaries import mass_weight
from pymizer_io.arguments import number
from pymizer_io.errors import MizerError
from pymizer_io.model.params import MizerParams
from pymizer_io.ocean.basis import area_of, need_area
from pymizer_io.ocean.forcing.attaching import set_forcing
from pymizer_io.ocean.forcing.plankton import on_line
from pymizer_io.ocean.forcing.spectrum import PLANKTON_GROUPS, below_cutoff, make_recipe
from pymizer_io.ocean.forcing.storing import realms_of
from pymizer_io.ocean.reading.quantities import sea_water
from pymizer_io.simulation.effort import effort_by_gear
from pymizer_io.simulation.engine_model import note_old_limiter
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.simulation.schedule import DEFAULT_DT, method_name

_ALWAYS = BoundsClock(np.array([0.0, 1.0]), "hold")


class Stepper:
    """`temperature`, `carbon` and `resource` are NaN while the model's own are in use."""

    def __init__(
        self,
        params: MizerParams,
        *,
        t_start: float | None = None,
        t_max: float | None = None,
        dt: float | None = None,
        method: str = "euler",
        effort: Any = None,
        area: float | None = None,
        temp_min: Any = None,
        temp_max: Any = None,
        groups: Any = None,
        wet_per_carbon: float = 10.0,
        slope_factor: float = 1.0,
        intercept_factor: float = 1.0,
    ) -> None:
        self.params, self.dispatch, self.method = params, Dispatch(params), method_name(method)
        note_old_limiter(params)
        forcing = self.dispatch.forcing
        self.start = self.dispatch.first_time if t_start is None else number(t_start, "t_start")
        defaults = forcing.defaults(self.start, dt) if forcing else {}
        self.dt = number(defaults.get("dt", DEFAULT_DT) if dt is None else dt, "dt", positive=True)
        length = number(defaults.get("t_max", 100) if t_max is None else t_max, "t_max", positive=True)
        self.end, self.area, self.steps = self.start + length, area_of(params, area), 0
        self._limits = temp_min, temp_max
        self.groups = dict(PLANKTON_GROUPS if groups is None else groups)
        totals = xr.Dataset({name: ((), 1.0, {"units": "g"}) for name in self.groups})
        factors = {"slope_factor": slope_factor, "intercept_factor": intercept_factor}
        self._recipe = make_recipe(totals, groups=self.groups, wet_per_carbon=wet_per_carbon, **factors)
        self._present = below_cutoff(params)
        self._warm: Dispatch | None = None
        self.realms = realms_of(params) if forcing and forcing.thermal else ("sea",)
        self.temperature = np.full(len(self.realms), np.nan)
        self.carbon = np.full(len(self.groups), np.nan)
        self.resource = np.full(len(params.raw.w_full), np.nan)
        self.effort = np.array(effort_by_gear(params, effort))
        self.state = state_of(params)
        self.outputs = {name: np.zeros(len(params.species)) for name in ("biomass", *GAINS, *LOSSES)}
        self.outputs["plankton_grazed"] = np.zeros(len(self.groups))
        self.outputs["n"] = np.zeros(self.state.n.size)
        self._publish_state()

    @property
    def time(self) -> float:
        return self.start + self.steps * self.dt

    def step(self) -> None:
        """Take one step. If it is refused, nothing has changed."""
        t, effort = self.time, effort_by_gear(self.params, self.effort)
        rated = self._warmed() if _is_given(self.temperature, "temperature") else self.dispatch
        system: System = replace(self.dispatch.system, rates=rated.all_rates)
        state, n_pp = self.state, self._plankton()
        if n_pp is not None:
            state, system = (
                state._replace(n_pp=n_pp).after(state.chi),
                replace(system, resource=lambda known, dt: n_pp),
            )
        own = self.dispatch.forcing
        if own and ((own.thermal and rated is self.dispatch) or (own.plankton and n_pp is None)):
            bounded = isinstance(own.clock, BoundsClock)
            own.check_times(np.array([t, t + self.dt] if bounded else [t]), stepping=False)
        new, grams, known = rated.guarded(
            lambda: step_with_budget(system, rated.rule("encounter"), state, effort, t, self.dt, self.method)
        )
        if not (np.isfinite(new.n).all() and np.isfinite(new.n_pp).all()):
            rated.guarded(lambda: advance(system, state, effort, t, self.dt, 1, self.method))  # says why
        self.state, self.steps = new, self.steps + 1
        for name, by_size in grams.items():
            self.outputs[name][:] = by_size.sum(axis=1) / (self.dt * (self.area or 1.0))
        mort = known["resource_mort"]
        if mort.ndim > 1:  # that of several resources, beside which the plankton is eaten
            mort = system.model.interaction_resource @ known["pred_rate"]
        self._share_grazing(mort * state.n_pp * system.model.bin_mass)
        self._publish_state()

    def _publish_state(self) -> None:
        n = self.state.n
        biomass = np.sum(n * mass_weight(self.dispatch.model, np.ones_like(n)), axis=1)
        self.outputs["biomass"][:] = biomass / (self.area or 1.0)
        self.outputs["n"][:] = n.ravel()

    def _share_grazing(self, by_size: Array) -> None:
        """Charge each prey size to the group that is nearest in log weight."""
        nearest = np.abs(np.log10(self.params.raw.w_full)[:, None] - self._recipe.log_w).argmin(axis=1)
        shares = np.bincount(nearest, by_size, len(self.groups)) / (by_size.sum() or 1.0)
        self.outputs["plankton_grazed"][:] = shares * self.outputs["plankton_eaten"].sum()

    def _warmed(self) -> Dispatch:
        celsius = sea_water(self.temperature.copy(), "The temperature that was set")
        if self._warm is None:
            self._warm = Dispatch(self._with_temperature(celsius))
        forcing, warm = self._warm.forcing, Dispatch(self._warm.params)
        assert forcing is not None
        assert forcing.thermal is not None
        thermal = replace(forcing.thermal, temperature=celsius[None])
        warm.forcing = replace(forcing, clock=_ALWAYS, thermal=thermal, plankton=None)
        return warm

    def _with_temperature(self, celsius: Array) -> MizerParams:
        constant = xr.DataArray(celsius, {"realm": list(self.realms)})
        return set_forcing(self.params, constant, temp_min=self._limits[0], temp_max=self._limits[1])

    def _plankton(self) -> Array | None:
        if _is_given(self.resource, "resource"):
            if _is_given(self.carbon, "plankton"):
                raise MizerError("Both plankton carbon and a resource spectrum are set. Set one to NaN.")
            return self.resource.copy()
        if not _is_given(self.carbon, "plankton"):
            return None
        area = need_area(self.area, "Plankton carbon")
        intercept, slope, _ = self._recipe.fit(dict(zip(self.groups, self.carbon * area, strict=True)))
        if np.isnan(slope):
            raise MizerError(f"At t = {self.time:.8g} under two sizes of plankton are above zero. Set more.")
        return Plankton(
            on_line(self.params, intercept, slope), self.params.raw.dw_full, self._present
        ).density(slice(None))


def _is_given(values: Array, what: str) -> bool:
    if np.isnan(values).all():
        return False
    if not np.isfinite(values).all() or (what != "temperature" and (values < 0).any()):
        raise MizerError(
            f"The {what} that was set has missing or impossible values. Set all {len(values)}, or set all to "
            "NaN to use the model's own."
        )
    return True
