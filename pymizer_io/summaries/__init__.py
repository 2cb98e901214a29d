"""Summaries and indicators of a model or a run."""

from pymizer_io.summaries.diet import (
    get_critical_feeding_level,
    get_diet,
    get_trophic_level,
    get_trophic_level_by_species,
)
from pymizer_io.summaries.flux import get_flux, get_flux_gradient, get_reproduction_level, get_required_rdd
from pymizer_io.summaries.growth import age_mat, age_mat_vb, get_growth_curves
from pymizer_io.summaries.indicators import (
    get_community_slope,
    get_mean_length,
    get_mean_max_weight,
    get_mean_weight,
    get_proportion_of_large_fish,
)
from pymizer_io.summaries.integrals import bin_average_weight, size_integral
from pymizer_io.summaries.selection import get_time_elements, valid_gears_arg, valid_species_arg
from pymizer_io.summaries.size_range import get_size_range_array
from pymizer_io.summaries.totals import get_biomass, get_n, get_ssb, get_yield, get_yield_gear

__all__ = [
    "age_mat",
    "age_mat_vb",
    "bin_average_weight",
    "get_biomass",
    "get_community_slope",
    "get_critical_feeding_level",
    "get_diet",
    "get_flux",
    "get_flux_gradient",
    "get_growth_curves",
    "get_mean_length",
    "get_mean_max_weight",
    "get_mean_weight",
    "get_n",
    "get_proportion_of_large_fish",
    "get_reproduction_level",
    "get_required_rdd",
    "get_size_range_array",
    "get_ssb",
    "get_time_elements",
    "get_trophic_level",
    "get_trophic_level_by_species",
    "get_yield",
    "get_yield_gear",
    "size_integral",
    "valid_gears_arg",
    "valid_species_arg",
]
