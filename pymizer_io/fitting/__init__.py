"""Fitting a model to observations.

`unknowns` turns a vector into parameter values, and `observations` says which totals of a run are compared.
A `problem` joins them into misfits for a batch of vectors. `search` minimises those, given any source of
Jacobians, and `uncertainty` and `posterior` say how well the data fix the result.
"""

from pymizer_io.fitting.fitting import fit
from pymizer_io.fitting.reading import read_observations
from pymizer_io.fitting.result import Fit, read_fit
from pymizer_io.fitting.unknowns import Vary

__all__ = ["Fit", "Vary", "fit", "read_fit", "read_observations"]
