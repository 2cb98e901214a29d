"""Many runs at once: on all cores or on a dask cluster, in memory or streamed to disk."""

from pymizer_io.ensemble.projecting import project_ensemble
from pymizer_io.ensemble.yield_curve import get_yield_vs_f

__all__ = ["get_yield_vs_f", "project_ensemble"]
