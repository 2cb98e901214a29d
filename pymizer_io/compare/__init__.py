"""Proving results against R, and telling how two models differ."""

from pymizer_io.compare.differences import Difference, Differences
from pymizer_io.compare.diffing import diff
from pymizer_io.compare.ports import validate_port
from pymizer_io.compare.results import Check, Validation
from pymizer_io.compare.validating import validate

__all__ = ["Check", "Difference", "Differences", "Validation", "diff", "validate", "validate_port"]
