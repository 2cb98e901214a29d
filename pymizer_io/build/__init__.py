"""Building a model from tables, and mizer's setters.

A setter opens a `Draft` of the model, runs `apply_*` steps on it, and returns the draft as a new model.
"""

from pymizer_io.build.balance import balance_resource_logistic, balance_resource_semichemostat
from pymizer_io.build.beverton_holt import set_beverton_holt
from pymizer_io.build.empty import empty_params
from pymizer_io.build.external import set_ext_diffusion, set_ext_encounter, set_ext_mort
from pymizer_io.build.fishing import calc_selectivity, set_fishing, set_gear_params, valid_effort_vector
from pymizer_io.build.initial import get_initial_n, set_initial_n, set_initial_n_resource
from pymizer_io.build.kernels import (
    box_pred_kernel,
    gaussian_mixture_pred_kernel,
    lognormal_pred_kernel,
    power_law_pred_kernel,
    truncated_lognormal_pred_kernel,
)
from pymizer_io.build.multispecies import new_multispecies_params
from pymizer_io.build.physiology import set_max_intake_rate, set_metabolic_rate, set_search_volume
from pymizer_io.build.predation import get_pred_kernel, set_interaction, set_pred_kernel
from pymizer_io.build.reproduction import set_reproduction
from pymizer_io.build.resource import set_resource, set_resource_params
from pymizer_io.build.selectivities import (
    double_sigmoid_length,
    knife_edge,
    knife_edge_length,
    sigmoid_length,
    sigmoid_weight,
)
from pymizer_io.build.setting import set_params, set_second_order_w, valid_params
from pymizer_io.build.species_tables import (
    calculated_species_params,
    set_given_species_params,
    set_species_params,
)
from pymizer_io.build.table_helpers import (
    default_pred_kernel_params,
    get_f0_default,
    get_gamma_default,
    get_h_default,
    get_ks_default,
    get_phi,
    l2w,
    record_given_species_params,
    set_species_param_default,
    valid_gear_params,
    valid_given_species_params,
    valid_species_params,
    w2l,
)

__all__ = [
    "balance_resource_logistic",
    "balance_resource_semichemostat",
    "box_pred_kernel",
    "calc_selectivity",
    "calculated_species_params",
    "default_pred_kernel_params",
    "double_sigmoid_length",
    "empty_params",
    "gaussian_mixture_pred_kernel",
    "get_f0_default",
    "get_gamma_default",
    "get_h_default",
    "get_initial_n",
    "get_ks_default",
    "get_phi",
    "get_pred_kernel",
    "knife_edge",
    "knife_edge_length",
    "l2w",
    "lognormal_pred_kernel",
    "new_multispecies_params",
    "power_law_pred_kernel",
    "record_given_species_params",
    "set_beverton_holt",
    "set_ext_diffusion",
    "set_ext_encounter",
    "set_ext_mort",
    "set_fishing",
    "set_gear_params",
    "set_given_species_params",
    "set_initial_n",
    "set_initial_n_resource",
    "set_interaction",
    "set_max_intake_rate",
    "set_metabolic_rate",
    "set_params",
    "set_pred_kernel",
    "set_reproduction",
    "set_resource",
    "set_resource_params",
    "set_search_volume",
    "set_second_order_w",
    "set_species_param_default",
    "set_species_params",
    "sigmoid_length",
    "sigmoid_weight",
    "truncated_lognormal_pred_kernel",
    "valid_effort_vector",
    "valid_gear_params",
    "valid_given_species_params",
    "valid_params",
    "valid_species_params",
    "w2l",
]
