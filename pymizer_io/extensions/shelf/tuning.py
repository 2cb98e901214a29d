"""The budgets of carrion and detritus, and setting them."""

from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.arguments import positive
from pymizer_io.errors import MizerError, warn
from pymizer_io.extensions import pools, records
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import Subject, params_of
from pymizer_io.parameters.draft import initial_rates
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.quantities import stored_at, with_values

NAME = "mizerShelf"


def _decompose(params: MizerParams) -> Any:
    return stored_at(params, ("other_params", "carrion", "decompose"))


def _output(subject: Subject, name: str, time_range: Any = None) -> xr.DataArray:
    return pools.output_of(NAME, subject, name, time_range)


def gear_mort(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the mortality from the gear beyond fishing mortality, in 1/year. R: gearMort."""
    return _output(object, "gear_mort", time_range)


def get_carrion_production(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the carrion from "ext_mort", "gear_mort" and "discards", in g/year. R: getCarrionProduction."""
    return _output(object, "carrion_production", time_range)


def get_carrion_consumption(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the carrion that goes to each species or to "decompose", in g/year. R: getCarrionConsumption."""
    eaten = _output(object, "carrion_consumption", time_range)
    if isinstance(object, MizerParams):
        carrion = xr.DataArray(carrion_biomass(object))
    else:
        carrion = object.n_other["carrion"].sel(time=eaten["time"])
    rotting = (carrion * (_decompose(params_of(object)) or 0.0)).expand_dims(species=["decompose"])
    return xr.concat([eaten, rotting], "species").rename(species="consumer")


def get_detritus_production(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the detritus from "feces", "carrion" and "external", in g/year. R: getDetritusProduction."""
    return _output(object, "detritus_production", time_range)


def get_detritus_consumption(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the detritus eaten by each species, in g/year. R: getDetritusConsumption."""
    return _output(object, "detritus_consumption", time_range)


def carrion_biomass(params: MizerParams) -> float:
    """Return the grams of carrion at the start. R: carrion_biomass."""
    records.declared_by(NAME, params)
    return pools.biomass_of(params, "carrion")


def detritus_biomass(params: MizerParams) -> float:
    """Return the grams in the resource spectrum at the start. R: detritus_biomass."""
    records.declared_by(NAME, require_params(params))
    return float(params.raw.initial_n_pp @ (params.raw.w_full * params.raw.dw_full))


def _detritus_eaten(params: MizerParams) -> float:
    raw, mort = params.raw, initial_rates(params, "resource_mort")["resource_mort"]
    return float(np.sum(mort * raw.initial_n_pp * raw.w_full * raw.dw_full))


def carrion_lifetime(params: MizerParams) -> float:
    """Return the years for which a gram of carrion lasts, on average. R: carrion_lifetime."""
    return pools.lifetime(carrion_biomass(params), float(get_carrion_consumption(params).sum()), "carrion")


def detritus_lifetime(params: MizerParams) -> float:
    """Return the years for which a gram of detritus lasts, on average. R: detritus_lifetime."""
    return pools.lifetime(detritus_biomass(params), _detritus_eaten(params), "detritus")


def rescale_carrion(params: MizerParams, factor: float) -> MizerParams:
    """Return the model with `factor` times the carrion, and every flux as it was. R: rescale_carrion."""
    carrion_biomass(params)
    params = pools.rescaled(params, "carrion", factor)
    if decompose := _decompose(params):
        return pools.with_entries_of(params, "carrion", decompose=decompose / factor)
    return params


def rescale_detritus(params: MizerParams, factor: float) -> MizerParams:
    """Return the model with `factor` times the detritus, and every flux as it was. R: rescale_detritus."""
    records.declared_by(NAME, require_params(params))
    factor = positive(factor, "The factor for detritus")
    appetite = species_column(params, "interaction_resource") / factor
    params = with_values(params, ("species_params", "interaction_resource"), appetite)
    return params.replace(initial_n_pp=params.raw.initial_n_pp * factor)


def set_carrion_lifetime(params: MizerParams, value: float) -> MizerParams:
    """Return the model with its carrion rescaled to last `value` years. R: `carrion_lifetime<-`."""
    return rescale_carrion(params, pools.lasting(value, carrion_lifetime(params), "carrion"))


def set_detritus_lifetime(params: MizerParams, value: float) -> MizerParams:
    """Return the model with its detritus rescaled to last `value` years. R: `detritus_lifetime<-`."""
    return rescale_detritus(params, pools.lasting(value, detritus_lifetime(params), "detritus"))


def carrion_human_origin(params: MizerParams) -> float:
    """Return the share of new carrion that is from gear mortality and discards. R: carrion_human_origin."""
    production = get_carrion_production(require_params(params))
    return float(production[1:].sum() / production.sum())


def set_carrion_human_origin(params: MizerParams, value: float) -> MizerParams:
    """Return the tuned model with that share, and the same lifetime. R: `carrion_human_origin<-`.

    It sets the share of external deaths that leave carrion, and warns if even all of them are too few.
    """
    if (value := positive(value, "The share of human origin")) > 1:
        raise MizerError(f"The share of human origin must be at most 1, not {value:g}.")
    lifetime = carrion_lifetime(params)
    natural, *human = get_carrion_production(pools.with_entries_of(params, "carrion", ext_prop=1.0)).values
    if not (natural > 0 and sum(human) > 0):
        raise MizerError("A share needs carrion of both kinds: from ext_mort, and from gear_mort or discard.")
    if (ext_prop := float((1 / value - 1) * sum(human) / natural)) > 1:
        warn(f"The share of human origin stays at {1 / (1 + natural / sum(human)):.3g}, with ext_prop at 1.")
    params = pools.with_entries_of(params, "carrion", ext_prop=min(ext_prop, 1.0))
    return set_carrion_lifetime(tune_carrion_detritus(params), lifetime)


def _with_steady_carrion(params: MizerParams) -> MizerParams:
    params = pools.with_entries_of(params, "carrion", decompose=0.0)
    biomass = positive(carrion_biomass(params), "The biomass of carrion")
    made, eaten = (float(_output(params, f"carrion_{flux}").sum()) for flux in ("production", "consumption"))
    if made < eaten:
        raise MizerError(
            f"{NAME}: fish eat {eaten:.4g} g of carrion a year, but only {made:.4g} g are produced. "
            "Lower rho_carrion or the carrion's biomass, or raise discard, gear_mort or ext_prop."
        )
    return pools.with_entries_of(params, "carrion", decompose=(made - eaten) / biomass)


def _with_steady_detritus(params: MizerParams) -> MizerParams:
    made = float(get_detritus_production(params)[:-1].sum())
    return pools.with_entries_of(params, "detritus", external=_detritus_eaten(params) - made)


def tune_carrion_detritus(params: MizerParams) -> MizerParams:
    """Return the model with the decomposition and influx that keep carrion and detritus as they are.

    `steady` ends with this. R: tune_carrion_detritus.
    """
    carrion_biomass(params)
    return _with_steady_detritus(_with_steady_carrion(params))


def rebalanced(params: MizerParams) -> MizerParams:
    """Tune whichever of the two the model has a budget for. The earliest models have none."""
    raw = params.raw
    if raw.other_dynamics.get("carrion") == "carrion_dynamics" or _decompose(params) is not None:
        params = _with_steady_carrion(params)
    return _with_steady_detritus(params) if raw.resource_dynamics == "detritus_dynamics" else params
