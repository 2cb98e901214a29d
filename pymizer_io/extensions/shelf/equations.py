"""Carrion C and detritus D, in grams, each with dB/dt = production - consumption B.

Detritus is the resource spectrum, which keeps its shape as its biomass changes.
"""

from typing import Any

import numpy as np

from pymizer_engine.equations.instant import Now
from pymizer_engine.model import Model
from pymizer_io.extensions import pools

CARRION_SOURCES = ("ext_mort", "gear_mort", "discards")
DETRITUS_SOURCES = ("feces", "carrion", "external")


def gear_mort(model: Model, p: Any, now: Now) -> Any:
    """Death by the gear among fish that are not caught: max(gear_mort - F, 0). R: gearMort."""
    return np.maximum(p.gear_mort[:, None] - now.f_mort, 0.0)


def mort(model: Model, p: Any, now: Now) -> Any:
    """R: seMort."""
    return now.stock() + gear_mort(model, p, now)


def _leaving_carrion(model: Model, p: Any, now: Now) -> list[Any]:
    """The mortality of each source."""
    return [p.carrion_ext_prop * model.ext_mort, gear_mort(model, p, now), p.discard[:, None] * now.f_mort]


def carrion_production(model: Model, p: Any, now: Now) -> Any:
    return np.stack([pools.dying(model, each, now).sum() for each in _leaving_carrion(model, p, now)])


def carrion_consumption(model: Model, p: Any, now: Now) -> Any:
    return pools.grazing(model, p.carrion_rho, now) * now.n_other["carrion"]


def carrion_dynamics(model: Model, p: Any, now: Now) -> Any:
    loss = pools.grazing(model, p.carrion_rho, now).sum() + p.carrion_decompose
    production = pools.dying(model, sum(_leaving_carrion(model, p, now)), now).sum()
    return pools.relaxed(now.n_other["carrion"], production, loss, now.dt)


def _detritus_sources(model: Model, p: Any, now: Now) -> list[Any]:
    rotting = p.carrion_decompose * now.n_other.get("carrion", 0.0)
    return [pools.faeces(model, now), rotting, p.detritus_external]


def detritus_production(model: Model, p: Any, now: Now) -> Any:
    return np.stack(_detritus_sources(model, p, now))


def detritus_consumption(model: Model, p: Any, now: Now) -> Any:
    return model.interaction_resource * (now.pred_rate @ (now.n_pp * model.bin_mass))


def detritus_biomass(model: Model, p: Any, now: Now) -> Any:
    return now.n_pp @ model.bin_mass


def detritus_dynamics(model: Model, p: Any, now: Now) -> Any:
    biomass = detritus_biomass(model, p, now)
    loss = (now.resource_mort * now.n_pp) @ model.bin_mass / biomass
    return now.n_pp * (pools.relaxed(biomass, sum(_detritus_sources(model, p, now)), loss, now.dt) / biomass)
