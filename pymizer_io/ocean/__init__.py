"""Exchange with ocean models: forcing in, CF and FishMIP files out, whole grids, live coupling."""

from pymizer_io.ocean.cf import write_cf
from pymizer_io.ocean.demo import write_demo
from pymizer_io.ocean.fishmip import write_fishmip
from pymizer_io.ocean.fluxes import get_fluxes
from pymizer_io.ocean.forcing import set_forcing
from pymizer_io.ocean.reading.readers import read_plankton, read_temperature
from pymizer_io.ocean.spectrum import PLANKTON_GROUPS, fit_plankton, resource_spectrum
from pymizer_io.ocean.spinning import spin_up

__all__ = [
    "PLANKTON_GROUPS",
    "fit_plankton",
    "get_fluxes",
    "read_plankton",
    "read_temperature",
    "resource_spectrum",
    "set_forcing",
    "spin_up",
    "write_cf",
    "write_demo",
    "write_fishmip",
]
