"""mizerShelf, by Gustav Delius, Silvia de Juan and Francesc Maynou: carrion, detritus and discards.

docs/extensions/shelf.md has the equations and an example.
"""

from pymizer_io.extensions.shelf.building import cut_lognormal_pred_kernel, new_detritus_carrion_params
from pymizer_io.extensions.shelf.declaring import EXTENSION as EXTENSION
from pymizer_io.extensions.shelf.tuning import (
    carrion_biomass,
    carrion_human_origin,
    carrion_lifetime,
    detritus_biomass,
    detritus_lifetime,
    gear_mort,
    get_carrion_consumption,
    get_carrion_production,
    get_detritus_consumption,
    get_detritus_production,
    rescale_carrion,
    rescale_detritus,
    set_carrion_human_origin,
    set_carrion_lifetime,
    set_detritus_lifetime,
    tune_carrion_detritus,
)

__all__ = [
    "carrion_biomass",
    "carrion_human_origin",
    "carrion_lifetime",
    "cut_lognormal_pred_kernel",
    "detritus_biomass",
    "detritus_lifetime",
    "gear_mort",
    "get_carrion_consumption",
    "get_carrion_production",
    "get_detritus_consumption",
    "get_detritus_production",
    "new_detritus_carrion_params",
    "rescale_carrion",
    "rescale_detritus",
    "set_carrion_human_origin",
    "set_carrion_lifetime",
    "set_detritus_lifetime",
    "tune_carrion_detritus",
]
