"""A live R beside Python, through rpy2: exchanging models with it, and using functions written in R.

    mz.r.source("rates.R")      # a model's own R functions now run in R, and all else natively
    mz.project(params)

R starts at the first call, not on import. It needs R, the "r" extra and, for most uses, R's mizer.
"""

from pymizer_io.r.scripts import source
from pymizer_io.r.values import from_r, to_r, versions

__all__ = ["from_r", "source", "to_r", "versions"]
