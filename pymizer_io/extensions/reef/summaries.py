"""What a reef model or run shows. For a run, each is over the saved times within `time_range`."""

from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.arguments import flag
from pymizer_io.errors import MizerError
from pymizer_io.extensions import pools, records
from pymizer_io.extensions.reef.layout import NAME, refuge_entry
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import Subject, params_of
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.rates.getters import get_e_growth, get_e_repro_and_growth
from pymizer_io.summaries.size_range import get_size_range_array


def get_vulnerable(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the share of fish that are not in a refuge. R: getVulnerable."""
    return pools.output_of(NAME, object, "vulnerable", time_range)


def get_refuge_profile(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the share of fish that are in a refuge, which `plot` draws. R: plotRefugeProfile."""
    open_water = get_vulnerable(object, time_range)
    return (
        open_water.copy(data=1 - open_water.values)
        .rename("refuge")
        .assign_attrs(long_name="share that hides")
    )


def get_degrade(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the number of competitive refuges in each bin, after any bleaching. R: getDegrade."""
    if "refuges" not in records.declared_by(NAME, object).outputs:
        method = refuge_entry(params_of(object), "method")
        raise MizerError(f'A "{method}" refuge has no number of refuges. See get_refuge_profile().')
    return pools.output_of(NAME, object, "refuges", time_range)


def get_sen_mort(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the mortality of old age, in 1/year. R: getSenMort."""
    return pools.output_of(NAME, object, "sen_mort", time_range)


def get_algae_production(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the production of algae, with any boost after bleaching, in g/year. R: getAlgaeProduction."""
    return pools.output_of(NAME, object, "algae_production", time_range)


def get_algae_consumption(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the algae eaten by each species, in g/year. R: getAlgaeConsumption."""
    return pools.output_of(NAME, object, "algae_consumption", time_range)


def get_detritus_production(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the detritus from "feces", "decomp" and "external", in g/year. R: getDetritusProduction."""
    return pools.output_of(NAME, object, "detritus_production", time_range)


def get_detritus_consumption(object: Subject, time_range: Any = None) -> xr.DataArray:
    """Return the detritus eaten by each species, in g/year. R: getDetritusConsumption."""
    return pools.output_of(NAME, object, "detritus_consumption", time_range)


def get_productivity(
    object: Subject,
    time_range: Any = None,
    include_repro: bool = False,
    min_fishing_l: Any = 7,
    max_fishing_l: Any = None,
) -> xr.DataArray:
    """Return the growth of all fish of fishable length, in g/year. R: getProductivity.

    The lengths are in cm, and end at the largest l_max if there is one. `include_repro` adds what the fish
    spend on reproduction.
    """
    params = params_of(object)
    records.declared_by(NAME, params)
    longest = species_column(params, "l_max", np.nan)
    if max_fishing_l is None and not np.isnan(longest).any():
        max_fishing_l = longest.max()
    counted = get_size_range_array(params, min_l=min_fishing_l, max_l=max_fishing_l)
    rate = get_e_repro_and_growth if flag(include_repro, "include_repro") else get_e_growth
    growth = rate(object, time_range=time_range)
    n = object.initial_n if isinstance(object, MizerParams) else object.n
    total = (growth * n * counted * params.raw.dw).sum("w").rename("productivity")
    return total.drop_attrs().assign_attrs(long_name="productivity", units="g year-1")


def algae_biomass(params: MizerParams) -> float:
    """Return the grams of algae at the start. R: algae_biomass."""
    records.declared_by(NAME, params)
    return pools.biomass_of(params, "algae")


def detritus_biomass(params: MizerParams) -> float:
    """Return the grams of detritus at the start. R: detritus_biomass."""
    records.declared_by(NAME, params)
    return pools.biomass_of(params, "detritus")


def detritus_lifetime(params: MizerParams) -> float:
    """Return the years for which a gram of detritus lasts, on average. R: detritus_lifetime."""
    return pools.lifetime(detritus_biomass(params), float(get_detritus_consumption(params).sum()), "detritus")
