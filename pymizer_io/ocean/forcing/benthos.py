"""Giving a model the benthic resource that a flux of carbon drives."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pymizer_engine.resource import DYNAMICS
from pymizer_io.arguments import number, numbers, positive
from pymizer_io.errors import MizerError, notice, suggestion
from pymizer_io.extensions import sea_floor
from pymizer_io.extensions.multiple_resources import set_multiple_resources, spectra
from pymizer_io.extensions.thermizer.reading import PLANKTON
from pymizer_io.model.params import MizerParams
from pymizer_io.ocean.basis import Basis, need_area
from pymizer_io.ocean.forcing.spans import Layout
from pymizer_io.ocean.forcing.storing import with_other
from pymizer_io.simulation.engine_model import engine_model, species_column
from pymizer_io.simulation.extending.quantities import stored_at, with_values
from pymizer_io.simulation.rates.chosen_functions import choices_of

_BENTHOS, _MOVED = "benthos", "original resource"
# The efficiency, turnover and sizes are FEISTY's (see docs/ocean/benthos.md). The even spread is ours.
_EFFICIENCY = 0.1
_ROW = {"resource": _BENTHOS, "kappa": 1.0, "lambda": 2.0, "r_pp": 1.0, "n": 1.0, "w_min": 5e-4, "w_max": 125}


def has_benthos(params: MizerParams) -> bool:
    return sea_floor.STEP in choices_of(params).native_names(sea_floor.NAME)


def with_benthos(
    params: MizerParams,
    flux: np.ndarray,
    layout: Layout,
    *,
    restart: bool,
    wet_per_carbon: float,
    benthos_preference: Any = None,
    benthos_efficiency: Any = None,
) -> MizerParams:
    """`flux` has a value for each row. With `restart`, the benthos starts at rest under the first."""
    kept = {"efficiency": _EFFICIENCY, **(stored_at(params, sea_floor.HERE) or {})}
    kept |= {"flux": flux, "time_edges": layout.clock.edges, "beyond": layout.clock.beyond}
    if benthos_efficiency is not None:
        kept["efficiency"] = number(benthos_efficiency, "benthos_efficiency")
        if not 0 <= kept["efficiency"] <= 1:
            raise MizerError(f"benthos_efficiency is {kept['efficiency']:g}. Give a share, from 0 to 1.")
    if restart:
        area = need_area(Basis.of(params).area, "The carbon flux")
        kept["conversion"] = area * positive(wet_per_carbon, "wet_per_carbon")
    params = _with_row(with_other(params, {sea_floor.NAME: kept}), benthos_preference is not None)
    row, table = _row_of(params), spectra.table_of(params)
    if benthos_preference is not None:
        theta = spectra.array_of(params, "interaction").copy()
        theta[:, row] = _preference(params, benthos_preference)
        params = with_values(params, spectra.path_of("interaction"), theta)
    if not restart:
        return params
    per_flux, state = at_rest(params)[1], spectra.array_of(params, "initial").copy()
    state[row] = flux[0] * per_flux
    # No run depends on the capacity's level, but `resource_level` is measured against it.
    if (level := flux.mean() * per_flux.sum() / spectra.array_of(params, "capacity")[row].sum()) > 0:
        factors = np.where(np.arange(len(table)) == row, level, 1.0)
        params = spectra.with_column("kappa", params, table["kappa"].to_numpy() * factors)
    return with_values(params, spectra.STATE, state)


def at_rest(params: MizerParams) -> tuple[int, np.ndarray]:
    """The benthos's row, and its ungrazed equilibrium under a flux of 1."""
    row, kept = _row_of(params), stored_at(params, sea_floor.HERE)
    rate, capacity = (spectra.array_of(params, name)[row] for name in ("rate", "capacity"))
    if not (production := (rate * capacity) @ engine_model(params).bin_mass) > 0:
        raise MizerError(
            f'The resource "{_BENTHOS}" grows at none of the model\'s sizes. Give it other sizes, a kappa '
            "and an r_pp with set_multiple_resources."
        )
    return row, kept["efficiency"] * kept["conversion"] * capacity / production


def marks_of(params: MizerParams) -> dict[str, Any]:
    """What tells one benthos from another, whatever its flux."""
    if not has_benthos(params):
        return {}
    row, per_flux = at_rest(params)
    return {"benthos": per_flux, "benthos_preference": spectra.array_of(params, "interaction")[:, row]}


def _row_of(params: MizerParams) -> int:
    return list(spectra.table_of(params)["dynamics"]).index(sea_floor.STEP)


def _with_row(params: MizerParams, has_preference: bool) -> MizerParams:
    """The model with several resources, of which the flux drives one."""
    raw, is_single = params.raw, "MR" not in params.raw.other_dynamics
    params = params if is_single else set_multiple_resources(params)
    table = pd.DataFrame(columns=["resource", "dynamics"]) if is_single else spectra.table_of(params)
    is_forced, names = raw.resource_dynamics == PLANKTON, list(table["resource"])
    if is_forced and _MOVED in names:  # plankton replaces it, as it would have in its old place
        params = set_multiple_resources(params, table := table[table["resource"] != _MOVED])
    if sea_floor.STEP in list(table["dynamics"]):
        return params
    if _BENTHOS in names:
        notice(f'The carbon flux now drives the model\'s own resource "{_BENTHOS}".')
        dynamics = np.where(table["resource"] == _BENTHOS, sea_floor.STEP, table["dynamics"])
        return with_values(params, (*spectra.TABLE, "dynamics"), dynamics)
    if not has_preference:
        raise MizerError('Say which species eat the benthos, as in benthos_preference={"Plaice": 1}.')
    own = _ROW | {"dynamics": sea_floor.STEP, "w_min": max(_ROW["w_min"], raw.w_full[0])}
    if is_single and not is_forced:
        return _beside_own_resource(params, own)
    params = set_multiple_resources(params, pd.DataFrame([*table.to_dict("records"), own]))
    return params.replace(resource_dynamics=raw.resource_dynamics, initial_n_pp=raw.initial_n_pp)


def _beside_own_resource(params: MizerParams, own: Mapping[str, Any]) -> MizerParams:
    """mizerMR empties the ordinary resource, so that becomes a row too, unchanged."""
    raw = params.raw
    if raw.resource_dynamics not in DYNAMICS:
        raise MizerError(
            f'The model\'s resource has its own dynamics, "{raw.resource_dynamics}", which may not suit '
            "a benthos. Give plankton too, or first make it one of several with set_multiple_resources."
        )
    columns = {"kappa": "kappa", "lambda": "lambda", "r_pp": "r_pp", "n": "n", "w_max": "w_pp_cutoff"}
    moved = {column: raw.resource_params.get(name) for column, name in columns.items()}
    moved |= {"resource": _MOVED, "dynamics": raw.resource_dynamics}
    table = spectra.completed(pd.DataFrame([moved, own]), raw.w_full[0])
    laws = spectra.power_laws(params, table)
    return set_multiple_resources(
        params,
        table,
        np.outer(species_column(params, "interaction_resource", 1.0), [1, 0]),
        np.array([raw.cc_pp, laws["capacity"][1]]),
        np.array([raw.rr_pp, laws["rate"][1]]),
        np.outer([1, 0], raw.initial_n_pp),
    )


def _preference(params: MizerParams, given: Any) -> np.ndarray:
    if isinstance(given, Mapping | pd.Series):
        for name in set(given.keys()) - set(params.species):
            raise MizerError(
                f'benthos_preference: the model has no species "{name}". {suggestion(name, params.species)}'
            )
        given = [given.get(name, 0.0) for name in params.species]
    values = numbers(given, "benthos_preference")
    if values.shape not in ((), (len(params.species),)) or not np.all((values >= 0) & (values < np.inf)):
        raise MizerError(
            "benthos_preference must be finite and 0 or more: one number, one for each species, or a mapping "
            "from species."
        )
    return values
