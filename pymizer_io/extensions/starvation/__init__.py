"""mizerStarvation, by Asta Audzijonyte and Gustav Delius: fish die when food does not cover metabolism.

    mu_s = starv_coef max(-e, 0) / w,    where e is the energy for growth and reproduction

docs/extensions/starvation.md has an example.
"""

from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.equations.instant import Now
from pymizer_engine.forcing import BoundsClock
from pymizer_engine.model import Array, Model
from pymizer_io.arguments import by_species, one_of
from pymizer_io.errors import MizerError, notice, quoted
from pymizer_io.extensions.records import declared_by, recording
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import Subject, params_of
from pymizer_io.model.versions import version_numbers
from pymizer_io.parameters.arguments import public
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.declaration import Declaration, Extension, Output, Parameter
from pymizer_io.simulation.extending.recognising import recorded_extensions
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.instants import instants_of

__all__ = ["get_starv_mort", "set_starvation"]

NAME, _COLUMN, _USUAL = "mizerStarvation", "starv_coef", 10.0
_OLD, _NEW = _FUNCTIONS = ("getStarvMort", "starvMort")


def _mort(model: Model, p: Any, now: Now) -> Array:
    return np.minimum(now.e, 0.0) * (-p.starv_coef[:, None] / model.w)


def _mort_at_time_0(model: Model, p: Any, now: Now) -> Array:
    """Version 0.1 does not pass the time on. Forcing that is attached by date has no time 0."""
    is_dated = now.forcing is not None and isinstance(now.forcing.clock, BoundsClock)
    return _mort(model, p, now if is_dated or p.is_timeless else now.at(t=0.0))


def _constants(params: MizerParams) -> dict[str, Any]:
    if (wrong := ~np.isfinite(species_column(params, _COLUMN))).any():
        raise MizerError(
            f"{NAME}: {_COLUMN} is not a number for {quoted(np.array(params.species)[wrong])}. "
            "Give it with set_starvation()."
        )
    dispatch = Dispatch(params, lazily=True)
    choices, forcing = dispatch.choices, dispatch.forcing
    if forcing and forcing.thermal and not isinstance(forcing.clock, BoundsClock) and _reads_time_0(params):
        notice(
            f"As in {NAME} 0.1, starvation is judged at the temperature of time 0 throughout. For that of "
            f'each step, call set_starvation(params, function="{_NEW}").'
        )
    return {"is_timeless": not choices.users and choices.extensions == [NAME]}


def _reads_time_0(params: MizerParams) -> bool:
    return _OLD in params.raw.other_mort.values() and version_numbers(
        recorded_extensions(params).get(NAME, "")
    ) < (0, 2)


def _recognise(params: MizerParams) -> Declaration | None:
    is_recorded = NAME in recorded_extensions(params)
    if not set(_FUNCTIONS) & set(params.raw.other_mort.values()):
        return Declaration() if is_recorded else None
    if not is_recorded and _COLUMN not in params.raw.species_params:
        return None
    used = _mort_at_time_0 if _reads_time_0(params) else _mort
    coefficient = Parameter(
        "starvation coefficient", ("species",), where=("species_params", _COLUMN), fill=_USUAL
    )
    return Declaration(
        parameters={_COLUMN: coefficient},
        constants=_constants,
        functions={"other_mort": {_OLD: used, _NEW: _mort}},
        outputs={
            "starv_mort": Output(
                "starvation mortality", ("species", "w"), "year-1", per_time=1, equation=used
            )
        },
    )


EXTENSION = Extension(NAME, _recognise, _FUNCTIONS, ("0.1", "0.2.0"))


@public
def set_starvation(
    params: MizerParams, starv_coef: Any = None, *, function: str | None = None
) -> MizerParams:
    """Return a model with starvation mortality, or without it if `starv_coef` is 0. R: setStarvation.

    starv_coef  One number, one for each species, or some by name. At 10, which is the default, a deficit of a
                tenth of the body a year is a mortality of 1/year. Species left out keep what they have.
    function    The name that the model stores. Every version in R has "getStarvMort", the default, but 0.1
                takes its energy at time 0. "starvMort" takes it at each step's time, and needs 0.2 in R.
    """
    raw = require_params(params).raw
    given = by_species(params.species, np.nan if starv_coef is None else starv_coef, f"{NAME}: {_COLUMN}")
    values = np.where(np.isnan(given), species_column(params, _COLUMN, _USUAL), given)
    if (wrong := (values < 0) | np.isinf(values)).any():
        raise MizerError(f"{NAME}: {_COLUMN} must be finite, and 0 or more, not {values[wrong][0]:g}.")
    ours = {key: name for key, name in raw.other_mort.items() if name in _FUNCTIONS}
    others = {key: name for key, name in raw.other_mort.items() if key not in ours}
    tables = {slot: getattr(raw, slot) for slot in ("species_params", "given_species_params")}
    if not values.any():
        return params.replace(
            other_mort=others,
            extensions={name: it for name, it in raw.extensions.items() if name != NAME},
            **{slot: table.drop(columns=_COLUMN, errors="ignore") for slot, table in tables.items()},
        )
    if "starvation" in others:
        raise MizerError(
            f'{NAME}: the model has the starvation mortality "{others["starvation"]}" already. '
            "Take it out with set_other_mort()."
        )
    name = next(iter(ours.values()), _OLD) if function is None else one_of(function, "function", _FUNCTIONS)
    model = params.replace(
        other_mort=others | {"starvation": name},
        **{slot: table.assign(**{_COLUMN: values}) for slot, table in tables.items()},
    )
    return model if NAME in raw.extensions else recording(model, NAME)


def get_starv_mort(
    params: Subject,
    n: Any = None,
    n_pp: Any = None,
    n_other: Any = None,
    t: Any = None,
    *,
    time_range: Any = None,
) -> xr.DataArray:
    """Return starvation mortality, in 1/year, of a model or at each saved time of a run. R: getStarvMort."""
    if not declared_by(NAME, params, "set_starvation()").outputs:
        raise MizerError(f"{NAME}: starvation is switched off in this model. Call set_starvation().")
    dispatch = Dispatch.for_rates(params_of(params))
    it, value = dispatch.output("starv_mort")
    instants = instants_of(params, n=n, n_pp=n_pp, n_other=n_other, t=t, time_range=time_range)
    return instants.collect(dispatch, [], value, it.dims, "starv_mort", it.long_name, it.units)
