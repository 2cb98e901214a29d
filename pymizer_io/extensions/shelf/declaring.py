"""Recognising mizerShelf's models, in each layout that has been saved."""

from functools import partial
from typing import Any, NoReturn

import numpy as np

from pymizer_engine.model import BySpecies
from pymizer_io.errors import MizerError
from pymizer_io.extensions import pools
from pymizer_io.extensions.shelf import equations, tuning
from pymizer_io.extensions.shelf.tuning import NAME
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.declaration import Component, Declaration, Extension, Output, Parameter
from pymizer_io.simulation.extending.quantities import stored_at
from pymizer_io.simulation.extending.recognising import recorded_extensions

_CARRION, _FLUX = ("other_params", "carrion"), "g year-1"
_PARAMETERS = {
    "carrion_decompose": Parameter(
        "rate of decomposition of carrion", (), "year-1", per_time=1, where=(*_CARRION, "decompose")
    ),
    "carrion_ext_prop": Parameter(
        "share of external deaths that leave carrion", where=(*_CARRION, "ext_prop")
    ),
    "detritus_external": Parameter(
        "influx of detritus", (), _FLUX, scales=1, per_time=1, where=("other_params", "detritus", "external")
    ),
    "discard": Parameter(
        "share of the catch that is discarded", ("species",), where=("species_params", "discard")
    ),
}
_flux = partial(Output, units=_FLUX, scales=1, per_time=1)
_DETRITUS_OUTPUTS = {
    "detritus_biomass": Output("biomass of detritus", (), "g", scales=1, equation=equations.detritus_biomass),
    "detritus_production": _flux(
        "detritus produced", ("detritus_source",), equation=equations.detritus_production
    ),
    "detritus_consumption": _flux("detritus eaten", ("species",), equation=equations.detritus_consumption),
}
_CARRION_OUTPUTS = {
    "carrion_production": _flux(
        "carrion produced", ("carrion_source",), equation=equations.carrion_production
    ),
    "carrion_consumption": _flux("carrion eaten", ("species",), equation=equations.carrion_consumption),
}
_GEAR_MORT = Output(
    "excess gear mortality", ("species", "w"), "year-1", per_time=1, equation=equations.gear_mort
)


def new_rho(params: MizerParams, pool: str) -> BySpecies:
    lacking = pools.shortfall(params, 0.6, float(params.raw.resource_params["n"]))
    return lacking * species_column(params, f"interaction_{pool}", 1.0)


def _untuned(*_: Any) -> NoReturn:
    raise MizerError(
        f'{NAME}: other_params["carrion"]["decompose"], the rate of decomposition of carrion, is absent. '
        "steady() or extensions.shelf.tune_carrion_detritus() sets it."
    )


def _recognise(params: MizerParams) -> Declaration | None:
    raw, is_recorded = params.raw, NAME in recorded_extensions(params)
    table, carrion = raw.species_params, stored_at(params, (*_CARRION, "rho")) is not None
    is_marked = "rho_carrion" in table or stored_at(params, (*_CARRION, "decompose")) is not None
    if not (is_recorded or (carrion and is_marked)):
        return None
    has_detritus = stored_at(params, _PARAMETERS["detritus_external"].where) is not None
    if not (has_detritus or "carrion" in raw.other_dynamics or raw.resource_dynamics == "detritus_dynamics"):
        raise MizerError(
            "The model records it, but has neither its carrion nor its detritus. If it is not meant "
            "to have them, take the record out of params.extensions."
        )
    if stored_at(params, (*_CARRION, "external")) is not None:
        raise MizerError("Its carrion has an external supply, as in a draft of 2020 with other formulas.")
    # Until 2021, detritus was a second pool, which was held constant.
    fed = ["carrion"] * ("carrion" in raw.other_dynamics)
    fed += ["detritus"] * (raw.other_dynamics.get("detritus") in ("constant_dynamics", "constant_other"))
    # Before February 2022 this column had another name, and every external death left carrion.
    is_early = "gearMort" in table and "gear_mort" not in table
    gear_mort = Parameter(
        "mortality from the gear", ("species",), "year-1", per_time=1,
        where=("species_params", "gearMort" if is_early else "gear_mort"),
    )  # fmt: skip
    rots = raw.other_dynamics.get("carrion") == "carrion_dynamics"
    needs_gear = rots or raw.rates_funcs["Mort"] == "seMort"
    parameters = {
        name: it
        for name, it in (_PARAMETERS | {"gear_mort": gear_mort}).items()
        if stored_at(params, it.where) is not None or (name == "gear_mort" and needs_gear)
    }
    for pool in fed:
        parameters |= pools.rho_parameters(params, pool)
    # R leaves a term out of its sums where the model lacks its parameter.
    nothing = np.zeros(len(params.species))
    unset: dict[str, Any] = {"discard": nothing, "gear_mort": nothing, "carrion_ext_prop": float(is_early)}
    unset |= {"carrion_decompose": 0.0, "detritus_external": 0.0}
    dynamics = equations.carrion_dynamics if "carrion_decompose" in parameters else _untuned
    return Declaration(
        axes={"carrion_source": equations.CARRION_SOURCES, "detritus_source": equations.DETRITUS_SOURCES},
        components={pool: Component(f"biomass of {pool}", (), "g", kind="biomass") for pool in fed},
        parameters=parameters,
        constants=lambda _: {name: value for name, value in unset.items() if name not in parameters},
        functions={
            "Mort": {"seMort": equations.mort},
            "resource_dynamics": {"detritus_dynamics": equations.detritus_dynamics},
            "other_dynamics": {"carrion_dynamics": dynamics, "constant_dynamics": pools.held} if fed else {},
            "other_encounter": {"encounter_contribution": pools.food} if fed else {},
        },
        outputs={"gear_mort": _GEAR_MORT}
        | (_CARRION_OUTPUTS if "carrion" in fed else {})
        | ({} if "detritus" in fed else _DETRITUS_OUTPUTS),
        edited=partial(pools.edited, fed),
        reshaped=partial(pools.reshaped, fed, new_rho),
        rebalanced=tuning.rebalanced,
    )


EXTENSION = Extension(
    NAME,
    _recognise,
    ("seMort", "detritus_dynamics", "carrion_dynamics", "constant_dynamics", "encounter_contribution"),
    versions=("1.0",),
)
