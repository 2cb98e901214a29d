"""Reading therMizer's forcing from `other_params`.

Forcing attached here adds `time_edges`, which bound each row, and `beyond`, which says what happens
outside them.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.forcing import SLACK, BoundsClock, Clock, LabelClock, Plankton, Thermal
from pymizer_engine.model import Array
from pymizer_io.arguments import number, numbers
from pymizer_io.errors import MizerError
from pymizer_io.model.internals import cache_of, classes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.forcing_rows import Forcing

NAME = "therMizer"
PLANKTON = "plankton_forcing"
BASIS = "ocean_basis"  # where the sea is, and how much of it the abundances refer to
RATE_FUNCTIONS = {
    "Encounter": "therMizerEncounter",
    "PredRate": "therMizerPredRate",
    "EReproAndGrowth": "therMizerEReproAndGrowth",
}
BEYOND = ("refuse", "hold", "cycle")
THERMAL_COLUMNS = ("temp_min", "temp_max", "encounterpred_scale", "metab_min", "metab_range")


def stored(params: MizerParams) -> Mapping[str, Any]:
    """The list in which therMizer keeps its arrays. R: other_params(params)."""
    other = params.raw.other_params.get("other")
    return other if isinstance(other, Mapping) else {}


def dispatches_by_class(params: MizerParams) -> bool:
    """R's saveParams() drops the class, leaving the extension's name and its switches."""
    return NAME in classes_of(params) or (NAME in params.raw.extensions and NAME in stored(params))


def class_rates(params: MizerParams) -> dict[str, str]:
    """The stock rates that the class replaces."""
    if not dispatches_by_class(params):
        return {}
    switches = stored(params).get(NAME)
    aerobic, metabolism = (
        not isinstance(switches, Mapping) or switches.get(name) is True
        for name in ("aerobic_effect", "metabolism_effect")
    )
    switched_on = {"Encounter": aerobic, "PredRate": aerobic, "EReproAndGrowth": metabolism}
    return {rate: name for rate, name in RATE_FUNCTIONS.items() if switched_on[rate]}


def forcing_of(params: MizerParams, names: set[str]) -> Forcing | None:
    """The forcing that therMizer's functions among `names` need."""
    if not names:
        return None
    key = f"forcing {sorted(names)}"
    if key not in cache_of(params):
        temperature = _array(params, "ocean_temp", (None, None))
        thermal = _thermal(params, temperature) if names - {PLANKTON} else None
        plankton = _plankton(params, len(temperature)) if PLANKTON in names else None
        clock = _clock(params, len(temperature))
        cache_of(params)[key] = Forcing(clock, thermal, plankton)
    return cache_of(params)[key]


def _array(params: MizerParams, name: str, shape: tuple[int | None, ...]) -> Array:
    where = f'The therMizer forcing other_params["other"]["{name}"]'
    if name not in stored(params):
        raise MizerError(f"{where} is absent. Attach it with ocean.set_forcing, or upgradeTherParams() in R.")
    array = numbers(stored(params)[name], where)
    fits = array.ndim == len(shape) and all(
        want in (None, got) for want, got in zip(shape, array.shape, strict=True)
    )
    if not fits or not array.size:
        raise MizerError(
            f"{where} has shape {array.shape}, but the model needs {shape}. Attach the forcing again."
        )
    return array


def _labels(params: MizerParams, name: str, axis: int) -> Array | None:
    value = stored(params)[name]
    if not isinstance(value, xr.DataArray) or value.dims[axis] not in value.coords:
        return None
    return numbers(value[value.dims[axis]].to_numpy(), f'The labels of the therMizer forcing "{name}"')


def _clock(params: MizerParams, n_rows: int) -> Clock:
    labels = _labels(params, "ocean_temp", 0)
    if labels is None or len(np.unique(labels)) < n_rows:
        raise MizerError("The rows of the therMizer forcing ocean_temp need distinct years as labels.")
    if "time_edges" not in stored(params):
        return LabelClock(labels)
    edges, beyond = _array(params, "time_edges", (None,)), str(stored(params).get("beyond", "refuse"))
    if len(edges) != n_rows + 1 or not np.allclose(edges[1:-1], labels[1:], rtol=0, atol=2 * SLACK):
        return LabelClock(labels)  # R has since attached other forcing, and left our bounds behind
    if not ((np.diff(edges) >= 0).all() and edges[0] < edges[-1] < np.inf) or beyond not in BEYOND:
        raise MizerError("The forcing's time_edges or beyond is damaged. Attach the forcing again.")
    return BoundsClock(edges, beyond)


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
