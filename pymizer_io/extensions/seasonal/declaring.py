"""The equations of mizerSeasonal, and how its models are known.

A fish of size w carries gonads of mass q, which fill at the rate e_r and are released at the rate r(t):

    dq/dt + g dq/dw = e_r - r(t) q,    R_di = erepro / (2 w_egg) integral of r(t) q N dw
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.equations.instant import Now, at_time, recurrence
from pymizer_engine.model import Array, Model
from pymizer_engine.reproduction import beverton_holt
from pymizer_engine.resource import semichemostat
from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError, warn
from pymizer_io.extensions.seasonal.seasons import RECRUITS, RELEASES, von_mises
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation import registry
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.declaration import Component, Declaration, Extension, Output, Parameter
from pymizer_io.simulation.extending.quantities import stored_at, values_of
from pymizer_io.simulation.extending.recognising import declarations_of, recorded_extensions
from pymizer_io.simulation.rates.calling import UserFunction

NAME = "mizerSeasonal"
OTHER = ("other_params", "other")
STEP, BY_TABLE, PRESCRIBED = "gonadDynamics", "seasonalBevertonHoltRDD", "seasonalVonMisesRDD"
RESOURCE = "seasonal_resource_semichemostat"
OLD_NAMES = {"RDI": "seasonalRDI", "Encounter": "seasonalEncounter"}  # before it had a class
_BY_SIZE = ("species", "w")
ByTime = Callable[[Array], Array]


def _release(model: Model, p: Any, now: Now) -> Array:
    return at_time(p.release, now.t)


def gonads(model: Model, p: Any, now: Now) -> Array:
    """An implicit upwind step. Up to the egg bin, the gonads stay as they are."""
    q, passing = now.n_other["gonads"], now.e_growth * (now.dt / model.dw)
    staying = 1 / (1 + passing + now.dt * _release(model, p, now)[:, None])
    moves = np.arange(len(model.w)) > model.egg_bin[:, None]
    return recurrence(passing * staying * moves, np.where(moves, (q + now.dt * now.e_repro) * staying, q))


def _gonad_biomass(model: Model, p: Any, now: Now) -> Array:
    return (now.n_other["gonads"] * now.n) @ model.dw


def eggs(model: Model, p: Any, now: Now) -> Array:
    return _release(model, p, now) * _gonad_biomass(model, p, now) * model.eggs_per_gram


def encounter(model: Model, p: Any, now: Now) -> Array:
    """A prey fish is worth its gonads too, though it is chosen by its size without them."""
    prey = model.interaction @ (now.n_other["gonads"] * now.n * model.dw)
    return now.stock(other_prey=(*model.other_prey, model.on_full_grid(prey)))


def recruits_by_table(model: Model, p: Any, now: Now) -> Array:
    return beverton_holt(now.rdi, at_time(p.most_recruits, now.t))


def prescribed_recruits(model: Model, p: Any, now: Now) -> Array:
    return at_time(p.recruits, now.t)


def resource(model: Model, p: Any, now: Now) -> Array:
    capacity = (1 + at_time(p.bloom, now.t)[0]) * model.resource_capacity
    return semichemostat(now.n_pp, now.resource_mort, now.dt, model.resource_rate, capacity)


def _finite(params: MizerParams, name: str, formula: Callable[..., Array], columns: Sequence[str]) -> ByTime:
    values = [species_column(params, column) for column in columns]

    def rate(times: Array) -> Array:
        with np.errstate(all="ignore"):
            rows = formula(times, *values)
        for row, i in np.argwhere(~np.isfinite(rows))[:1]:
            raise MizerError(
                f'{NAME}: "{name}" is {rows[row, i]} for "{params.species[i]}" at t = '
                f"{times[row]}. Check its {', '.join(columns)}. A beta rate can be infinite at new year."
            )
        return rows

    return rate


def _users_release(params: MizerParams, name: str) -> ByTime:
    def row(t: float) -> Array:
        function = UserFunction(params, name, "release of gonads", {})
        rate = function.call(t, {"t": t})
        return function.array(
            [rate] * len(params.species) if np.isscalar(rate) else rate, ("species",), {"t": t}
        )

    return lambda times: np.array([row(float(t)) for t in times])


def to_5_decimals(times: Any) -> Array:
    return np.round(numbers(times, f"{NAME}: the times of r_max"), 5)


def _by_time_of_year(labels: Sequence[str], table: Array) -> ByTime:
    rows = {time: row for row, time in reversed(list(enumerate(to_5_decimals(labels).tolist())))}
    if 0 in rows:  # a clock that is a sum of steps can stop a hair short of the new year
        rows.setdefault(1, rows[0])

    def lookup(times: Array) -> Array:
        wanted = to_5_decimals(times % 1).tolist()
        if absent := [time for time in wanted if time not in rows]:
            raise MizerError(
                f"{NAME}: r_max has no row for the time of year {absent[0]:g}. Give it one for each step of "
                "the year, or choose a dt that meets its rows."
            )
        return table[[rows[time] for time in wanted]]

    return lookup


def _constants(params: MizerParams) -> dict[str, Any]:
    own, found = declarations_of(params)[NAME], {}
    values = {key: values_of(params, NAME, it.where, it) for key, it in own.parameters.items()}
    for _, name in own.calls:
        is_users = registry.find(name) is not None or name not in RELEASES
        found["release"] = (
            _users_release(params, name) if is_users else _finite(params, name, *RELEASES[name])
        )
    if RECRUITS[0] in values:
        found["recruits"] = _finite(params, PRESCRIBED, von_mises, RECRUITS)
    if "seasonal_r_max" in values:
        found["most_recruits"] = _by_time_of_year(own.axes["time_of_year"], values["seasonal_r_max"])
    if "bloom_mu" in values:
        found["bloom"] = partial(von_mises, height=1.0, kappa=values["bloom_kappa"], mu=values["bloom_mu"])
    return found


def _columns(names: Sequence[str], what: str, **height: float) -> dict[str, Parameter]:
    """A season's species parameters. The first is its height, unless it has only the two of its shape."""
    rate: dict[str, Any] = {"units": "year-1", "per_time": 1, **height} if len(names) == 3 else {}
    return {
        name: Parameter(
            f"{name} of the {what}", ("species",), where=("species_params", name), fill=None, **more
        )
        for name, more in zip(names, (rate, {}, {}), strict=False)
    }


_R_MAX = Parameter(
    "largest recruitment at each time of year",
    ("time_of_year", "species"),
    "year-1",
    where=(*OTHER, "r_max"),
    scales=1,
    per_time=1,
    fill=None,
)
_BLOOM = {
    "bloom_kappa": Parameter("sharpness of the resource's bloom", where=("resource_params", "rp", "kappa")),
    "bloom_mu": Parameter("time of the resource's bloom", (), "year", where=("resource_params", "rp", "mu")),
}
_OUTPUTS = {
    "gonad_biomass": Output("mass of all gonads", ("species",), "g", scales=1, equation=_gonad_biomass),
    "release_rate": Output(
        "rate of release of gonads", ("species",), "year-1", per_time=1, equation=_release
    ),
}


def _rebalanced(params: MizerParams) -> MizerParams:
    warn(
        f"{NAME}: a seasonal model settles on a yearly cycle, and has no steady state. Call steady() before "
        "set_seasonal_reproduction(), then project() until the years repeat."
    )
    return params


def _recognise(params: MizerParams) -> Declaration | None:
    """Its recruitment and resource can each be used without the gonads, so each goes by its own data."""
    raw, is_recorded = params.raw, NAME in recorded_extensions(params)
    named = raw.rates_funcs["RDD"], raw.resource_dynamics
    release, table = (stored_at(params, (*OTHER, key)) for key in ("release_func", "r_max"))
    has_gonads = "gonads" in raw.other_dynamics and isinstance(release, str)
    if is_recorded and not has_gonads:
        raise MizerError(
            'It lacks the component "gonads" or its release_func. Call set_seasonal_reproduction().'
        )
    parameters, axes, functions = dict[str, Parameter](), {}, dict[str, dict[str, Any]](RDD={})
    if all(name in raw.species_params for name in RECRUITS) or (has_gonads and PRESCRIBED in named):
        functions["RDD"][PRESCRIBED] = prescribed_recruits
        parameters |= _columns(RECRUITS, "season of recruitment", scales=1) if PRESCRIBED in named else {}
    if isinstance(table, xr.DataArray) and "time" in table.coords and table.dims[0] == "time":
        functions["RDD"][BY_TABLE], axes["time_of_year"] = (
            recruits_by_table,
            list(map(str, table["time"].values)),
        )
        parameters |= {"seasonal_r_max": _R_MAX} if BY_TABLE in named else {}
    elif has_gonads and BY_TABLE in named and not registry.find(BY_TABLE):
        raise MizerError(
            f'"{BY_TABLE}" needs r_max among the other_params, with its rows labelled by "time". Give it to '
            "set_seasonal_reproduction(), or choose another RDD."
        )
    if isinstance(raw.resource_params.get("rp"), Mapping) or (has_gonads and RESOURCE in named):
        functions["resource_dynamics"] = {RESOURCE: resource}
        parameters |= _BLOOM
    if not has_gonads:
        in_use = (
            any(name in each for each in functions.values() for name in named) or "bloom_mu" in parameters
        )
        return (
            Declaration(axes=axes, parameters=parameters, constants=_constants, functions=functions)
            if in_use
            else None
        )
    if release in RELEASES and not registry.find(release):
        parameters |= _columns(RELEASES[release][1], "season of release")
    rates = {"RDI": eggs} | (
        {"Encounter": encounter} if stored_at(params, (*OTHER, "include_gonads")) is True else {}
    )
    functions |= {"other_dynamics": {STEP: gonads}, "release": dict.fromkeys(RELEASES)}
    functions |= {"RDI": {OLD_NAMES["RDI"]: eggs}, "Encounter": {OLD_NAMES["Encounter"]: encounter}}
    return Declaration(
        axes=axes,
        components={"gonads": Component("mass of one fish's gonads", _BY_SIZE, "g", scales=0)},
        parameters=parameters,
        constants=_constants,
        functions=functions,
        calls=[("release", release)],
        rates=rates if is_recorded else {},
        outputs=_OUTPUTS,
        rebalanced=_rebalanced,
    )


_FUNCTIONS = (STEP, BY_TABLE, PRESCRIBED, RESOURCE, *OLD_NAMES.values(), *RELEASES)
EXTENSION = Extension(NAME, _recognise, _FUNCTIONS, ("0.0.0.9002", "0.0.0.9003"))
