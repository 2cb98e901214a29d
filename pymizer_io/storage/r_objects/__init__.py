"""mizer's objects as trees of R values, and back."""

from pymizer_io.r_values.to_python import to_python
from pymizer_io.r_values.to_r import same, to_r
from pymizer_io.storage.r_objects.carried import saved_by
from pymizer_io.storage.r_objects.reading import from_r_object
from pymizer_io.storage.r_objects.writing import to_r_object

__all__ = ["from_r_object", "same", "saved_by", "to_python", "to_r", "to_r_object"]
