"""therMizer's models: recognising them, and reading their forcing from `other_params`.

therMizer 1.0 names its functions in `rates_funcs`. Its successor dispatches on the class instead and
scales the search volume, which leaves external encounter unscaled. Forcing attached here adds
`time_edges`, which bound each row, and `beyond`, which says what happens outside them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine import encounter, growth, mortality
from pymizer_engine.forcing import NO_ROW, BoundsClock, Clock, LabelClock, Plankton, Thermal
from pymizer_engine.model import Array, Model
from pymizer_engine.rates import Known, Rule
from pymizer_io.errors import MizerError, warn
from pymizer_io.model.axes import number, numbers
from pymizer_io.model.params import MizerParams
from pymizer_io.simulate.arrays import species_column

EXTENSION = "therMizer"
PLANKTON = "plankton_forcing"
RATE_FUNCTIONS = {
    "Encounter": "therMizerEncounter",
    "PredRate": "therMizerPredRate",
    "EReproAndGrowth": "therMizerEReproAndGrowth",
}
FUNCTIONS = (*RATE_FUNCTIONS.values(), PLANKTON)
THERMAL_COLUMNS = ("temp_min", "temp_max", "encounterpred_scale", "metab_min", "metab_range")


def _stored(params: MizerParams) -> Mapping[str, Any]:
    other = params.raw.other_params.get("other")
    return other if isinstance(other, Mapping) else {}


def dispatches_by_class(params: MizerParams) -> bool:
    """R's saveParams() drops the class, leaving the extension's name and its switches."""
    return EXTENSION in params._classes or (
        EXTENSION in params.raw.extensions and EXTENSION in _stored(params)
    )


def class_rates(params: MizerParams) -> dict[str, str]:
    """The stock rates that the class replaces."""
    if not dispatches_by_class(params):
        return {}
    switches = _stored(params).get(EXTENSION)
    aerobic, metabolism = (
        not isinstance(switches, Mapping) or switches.get(name) is True
        for name in ("aerobic_effect", "metabolism_effect")
    )
    switched_on = {"Encounter": aerobic, "PredRate": aerobic, "EReproAndGrowth": metabolism}
    return {rate: name for rate, name in RATE_FUNCTIONS.items() if switched_on[rate]}


def has_forcing(params: MizerParams) -> bool:
    return "ocean_temp" in _stored(params)


@dataclass(frozen=True, eq=False)
class Forcing:
    """A model's forcing. `thermal` and `plankton` are None where no function of the model uses them."""

    clock: Clock
    thermal: Thermal | None
    plankton: Plankton | None
    scales_all_food: bool  # whether temperature also scales external and components' encounter

    @property
    def start(self) -> float:
        """The first time that the forcing covers."""
        return float(self.clock.labels[0] if isinstance(self.clock, LabelClock) else self.clock.edges[0])

    def rows(self, times: Array) -> Any:
        """The row in force at each time."""
        rows = self.clock.rows(times)
        if (rows == NO_ROW).any():
            t = times[rows == NO_ROW][0]
            if isinstance(self.clock, LabelClock):
                first, last = self.clock.labels[[0, -1]]
                way_out = "therMizer's rule finds no row for that time"
            else:
                first, last = self.clock.edges[[0, -1]]
                way_out = 'To go outside it, attach it with beyond="hold" or "cycle"'
            raise MizerError(
                f"There is no forcing for t = {t:.10g}: it covers {first:.10g} to {last:.10g}. {way_out}; "
                "otherwise choose times within it (t_start and t_max for a run, t for a rate)."
            )
        return rows

    def row(self, t: float) -> int:
        return int(self.rows(np.array([t]))[0])

    def check_times(self, times: Array, *, stepping: bool) -> None:
        """Refuse times without forcing, and warn where therMizer's rule wraps around or skips rows."""
        rows = self.rows(times)
        if not isinstance(self.clock, LabelClock) or len(self.clock.labels) == 1:
            return
        labels, wraps = self.clock.labels, self.clock.wraps(times)
        if wraps.any():
            warn(
                f"t = {times[wraps][0]:.10g} is in no year of the forcing ({labels[0]:g} to "
                f"{labels[-1]:g}), so "
                f"therMizer's rule wraps it to the row for {labels[rows[wraps][0]]:g}. That is what R "
                "does, but it is no true cycle. Choose times within the forcing if you did not mean it."
            )
        used = rows[~wraps]
        if stepping and used.size and (skipped := np.setdiff1d(np.arange(used.min(), used.max()), used)).size:
            warn(
                f"therMizer's rule skips {skipped.size} rows of the forcing, the first for "
                f"{labels[skipped[0]]:.10g}, "
                "because no step starts within them. That is what R does; a smaller dt would use them."
            )


def forcing_of(params: MizerParams, names: set[str]) -> Forcing | None:
    """The forcing that therMizer's functions among `names` need."""
    if not names:
        return None
    key = f"forcing {sorted(names)}"
    if key not in params._cache:
        temperature = _array(params, "ocean_temp", (None, None))
        thermal = _thermal(params, temperature) if names - {PLANKTON} else None
        plankton = _plankton(params, len(temperature)) if PLANKTON in names else None
        clock = _clock(params, len(temperature))
        params._cache[key] = Forcing(clock, thermal, plankton, not dispatches_by_class(params))
    return params._cache[key]


def _array(params: MizerParams, name: str, shape: tuple[int | None, ...]) -> Array:
    where = f'The therMizer forcing other_params["other"]["{name}"]'
    if name not in _stored(params):
        raise MizerError(f"{where} is absent. Attach forcing here, or with upgradeTherParams() in R.")
    array = numbers(_stored(params)[name], where)
    fits = array.ndim == len(shape) and all(
        want in (None, got) for want, got in zip(shape, array.shape, strict=True)
    )
    if not fits or not array.size:
        raise MizerError(
            f"{where} has shape {array.shape}, but the model needs {shape}. Attach the forcing again."
        )
    return array


def _labels(params: MizerParams, name: str, axis: int) -> Array | None:
    value = _stored(params)[name]
    if not isinstance(value, xr.DataArray) or value.dims[axis] not in value.coords:
        return None
    return numbers(value[value.dims[axis]].to_numpy(), f'The labels of the therMizer forcing "{name}"')


def _clock(params: MizerParams, n_rows: int) -> Clock:
    if "time_edges" in _stored(params):
        edges, beyond = (
            _array(params, "time_edges", (n_rows + 1,)),
            str(_stored(params).get("beyond", "refuse")),
        )
        if not ((np.diff(edges) >= 0).all() and edges[-1] > edges[0]) or beyond not in (
            "refuse",
            "hold",
            "cycle",
        ):
            raise MizerError("The forcing's time_edges or beyond is damaged. Attach the forcing again.")
        return BoundsClock(edges, beyond)
    labels = _labels(params, "ocean_temp", 0)
    if labels is None or len(np.unique(labels)) < n_rows:
        raise MizerError("The rows of the therMizer forcing ocean_temp need distinct years as labels.")
    return LabelClock(labels)


def _thermal(params: MizerParams, temperature: Array) -> Thermal:
    migration = _array(params, "vertical_migration", (None, *params.raw.psi.shape))
    exposure = _array(params, "exposure", migration.shape[:2])
    if temperature.shape[1] < len(migration):
        raise MizerError(
            f"The therMizer forcing has {len(migration)} realms but ocean_temp has {temperature.shape[1]} "
            "columns. Give a temperature for each realm."
        )
    limits = (species_column(params, name) for name in THERMAL_COLUMNS)
    return Thermal(temperature[:, : len(migration)], exposure[:, :, None] * migration, *limits)


def _plankton(params: MizerParams, n_rows: int) -> Plankton:
    raw = params.raw
    spectra = _array(params, "n_pp_array", (n_rows, len(raw.w_full)))
    # R compares the cutoff with the column labels, which keep 15 digits; with none, nothing is cut.
    sizes, cutoff = _labels(params, "n_pp_array", 1), raw.resource_params.get("w_pp_cutoff")
    present = np.ones(len(raw.w_full), dtype=bool)
    if sizes is not None and cutoff is not None:
        present = sizes < number(cutoff, "w_pp_cutoff")
    return Plankton(spectra, raw.dw_full, present)


def rate_rule(name: str, forcing: Forcing, with_components: Any) -> Rule:
    """therMizer's function of this name. `with_components(known, encounter)` adds the components' food."""
    thermal = forcing.thermal
    assert thermal is not None

    def warmed_encounter(model: Model, known: Known) -> Array:
        scale = thermal.aerobic(forcing.row(known["t"]))
        prey = encounter.prey_encounter(model, known["n"], known["n_pp"])
        other = with_components(known, model.ext_encounter)
        return (prey + other) * scale if forcing.scales_all_food else prey * scale + other

    def warmed_pred_rate(model: Model, known: Known) -> Array:
        active = known["n"] * thermal.aerobic(forcing.row(known["t"]))
        return mortality.pred_rate(model, active, known["feeding_level"])

    def warmed_energy(model: Model, known: Known) -> Array:
        metab = model.metab * thermal.metabolic(forcing.row(known["t"]))
        return growth.e_repro_and_growth(known["encounter"], known["feeding_level"], model.alpha, metab)

    return dict(
        zip(RATE_FUNCTIONS.values(), (warmed_encounter, warmed_pred_rate, warmed_energy), strict=True)
    )[name]
