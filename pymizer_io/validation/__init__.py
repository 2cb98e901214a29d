"""Proving results against R, and telling how two models differ."""

from pymizer_io.validation.comparison.result import Difference, Differences
from pymizer_io.validation.comparison.slot_by_slot import diff
from pymizer_io.validation.ports import validate_port
from pymizer_io.validation.validating import validate
from pymizer_io.validation.verdict import Check, Validation

__all__ = ["Check", "Difference", "Differences", "Validation", "diff", "validate", "validate_port"]
