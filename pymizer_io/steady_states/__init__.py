"""Steady states: finding them, telling how stable they are, and following them through a scan."""

from pymizer_io.steady_states.distance import distance_max_rel_rdi, distance_ss_log_n
from pymizer_io.steady_states.finders import find_steady_state, project_until_settled, tune_steady_state
from pymizer_io.steady_states.oscillation import get_oscillation_mode_sim
from pymizer_io.steady_states.residual import get_steady_residual, is_steady
from pymizer_io.steady_states.scan_setters import scan_effort, scan_fishing_mortality, scan_species_param
from pymizer_io.steady_states.scanning import scan_model
from pymizer_io.steady_states.settling import project_to_steady, steady
from pymizer_io.steady_states.single_species import steady_single_species
from pymizer_io.steady_states.stability import get_discrete_stability, get_stability

__all__ = [
    "distance_max_rel_rdi",
    "distance_ss_log_n",
    "find_steady_state",
    "get_discrete_stability",
    "get_oscillation_mode_sim",
    "get_stability",
    "get_steady_residual",
    "is_steady",
    "project_to_steady",
    "project_until_settled",
    "scan_effort",
    "scan_fishing_mortality",
    "scan_model",
    "scan_species_param",
    "steady",
    "steady_single_species",
    "tune_steady_state",
]
