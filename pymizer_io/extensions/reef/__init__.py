"""mizerReef, by Chelsey Beese, Gustav Delius, Peter Mumby and Alice Rogers: refuges, algae and detritus.

docs/extensions/reef.md has the equations and an example.
"""

from pymizer_io.extensions.reef.building import new_reef_params, upgrade_reef_params
from pymizer_io.extensions.reef.declaring import EXTENSION as EXTENSION
from pymizer_io.extensions.reef.setters import (
    new_refuge,
    set_algae_params,
    set_degradation,
    set_detritus_params,
    set_ext_mort_params,
    set_refuge,
    set_ur_capacity,
)
from pymizer_io.extensions.reef.summaries import (
    algae_biomass,
    detritus_biomass,
    detritus_lifetime,
    get_algae_consumption,
    get_algae_production,
    get_degrade,
    get_detritus_consumption,
    get_detritus_production,
    get_productivity,
    get_refuge_profile,
    get_sen_mort,
    get_vulnerable,
)
from pymizer_io.extensions.reef.tuning import (
    calibrate_reef_biomass,
    calibrate_reef_number,
    match_reef_growth,
    reef_steady,
    rescale_algae,
    rescale_detritus,
    scale_reef_model,
    set_detritus_lifetime,
    tune_ur,
)

__all__ = [
    "algae_biomass",
    "calibrate_reef_biomass",
    "calibrate_reef_number",
    "detritus_biomass",
    "detritus_lifetime",
    "get_algae_consumption",
    "get_algae_production",
    "get_degrade",
    "get_detritus_consumption",
    "get_detritus_production",
    "get_productivity",
    "get_refuge_profile",
    "get_sen_mort",
    "get_vulnerable",
    "match_reef_growth",
    "new_reef_params",
    "new_refuge",
    "reef_steady",
    "rescale_algae",
    "rescale_detritus",
    "scale_reef_model",
    "set_algae_params",
    "set_degradation",
    "set_detritus_lifetime",
    "set_detritus_params",
    "set_ext_mort_params",
    "set_refuge",
    "set_ur_capacity",
    "tune_ur",
    "upgrade_reef_params",
]
