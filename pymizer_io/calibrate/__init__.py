"""Bringing a model to a steady state, and into line with observations."""

from pymizer_io.calibrate.distance import distance_max_rel_rdi, distance_ss_log_n
from pymizer_io.calibrate.growth import match_growth
from pymizer_io.calibrate.observed import (
    calibrate_biomass,
    calibrate_number,
    calibrate_yield,
    match_biomasses,
    match_numbers,
    match_yields,
)
from pymizer_io.calibrate.single_species import steady_single_species
from pymizer_io.calibrate.steady_state import project_to_steady, steady

__all__ = [
    "calibrate_biomass",
    "calibrate_number",
    "calibrate_yield",
    "distance_max_rel_rdi",
    "distance_ss_log_n",
    "match_biomasses",
    "match_growth",
    "match_numbers",
    "match_yields",
    "project_to_steady",
    "steady",
    "steady_single_species",
]
