"""Steady states: finding them, and telling how stable they are."""

from pymizer_io.steady_states.distance import distance_max_rel_rdi, distance_ss_log_n
from pymizer_io.steady_states.settling import project_to_steady, steady
from pymizer_io.steady_states.single_species import steady_single_species

__all__ = [
    "distance_max_rel_rdi",
    "distance_ss_log_n",
    "project_to_steady",
    "steady",
    "steady_single_species",
]
