"""mizer's objects as trees of R values, and back."""

from pymizer_io.saved.reading import from_r_object
from pymizer_io.saved.to_python import to_python
from pymizer_io.saved.to_r import to_r

__all__ = ["from_r_object", "to_python", "to_r"]
