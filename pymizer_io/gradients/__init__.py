"""Exact derivatives of runs, by JAX. It is imported only when one of these is called."""

from pymizer_io.gradients.differentiating import differentiable
from pymizer_io.gradients.elasticities import sensitivity

__all__ = ["differentiable", "sensitivity"]
