"""Exchange with ocean models: forcing in, CF and FishMIP files out, whole grids, live coupling."""

from pymizer_io.ocean.reading.readers import read_plankton, read_temperature
from pymizer_io.ocean.spectrum import PLANKTON_GROUPS, fit_plankton, resource_spectrum

__all__ = ["PLANKTON_GROUPS", "fit_plankton", "read_plankton", "read_temperature", "resource_spectrum"]
