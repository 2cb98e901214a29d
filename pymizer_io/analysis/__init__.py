"""Summaries and indicators of a model or a run."""

from pymizer_io.analysis.size_range import get_size_range_array
from pymizer_io.analysis.totals import get_biomass, get_n, get_ssb, get_yield, get_yield_gear

__all__ = ["get_biomass", "get_n", "get_size_range_array", "get_ssb", "get_yield", "get_yield_gear"]
