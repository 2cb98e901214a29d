"""Bringing a model into line with observed abundances and growth."""

from pymizer_io.calibration.alternating import match_and_steady
from pymizer_io.calibration.growth import match_growth
from pymizer_io.calibration.observed import (
    calibrate_biomass,
    calibrate_number,
    calibrate_yield,
    match_biomasses,
    match_numbers,
    match_yields,
)

__all__ = [
    "calibrate_biomass",
    "calibrate_number",
    "calibrate_yield",
    "match_and_steady",
    "match_biomasses",
    "match_growth",
    "match_numbers",
    "match_yields",
]
