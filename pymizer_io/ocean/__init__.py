"""Exchange with ocean models: forcing in, CF and FishMIP files out, whole grids, live coupling."""

from contextlib import suppress
from typing import Any

from pymizer_io.errors import MizerError
from pymizer_io.ocean.demo import write_demo
from pymizer_io.ocean.experiment.running import run_experiment
from pymizer_io.ocean.forcing.attaching import set_forcing
from pymizer_io.ocean.forcing.correcting import correct_temperature
from pymizer_io.ocean.forcing.spectrum import PLANKTON_GROUPS, fit_plankton, resource_spectrum
from pymizer_io.ocean.forcing.spinning import spin_up
from pymizer_io.ocean.grid.projecting import project_grid
from pymizer_io.ocean.output.cf import write_cf
from pymizer_io.ocean.output.fishmip import write_fishmip
from pymizer_io.ocean.output.fluxes import get_fluxes
from pymizer_io.ocean.reading.effort import read_effort_map, read_fishmip_effort
from pymizer_io.ocean.reading.horizontal.shapes import read_region
from pymizer_io.ocean.reading.readers import read_carbon_flux, read_plankton, read_temperature

# Its base class comes with an extra, which the rest can do without. Couplers look for it in __dict__.
with suppress(MizerError):
    from pymizer_io.ocean.bmi import MizerBmi

__all__ = [
    "PLANKTON_GROUPS",
    "MizerBmi",
    "correct_temperature",
    "fit_plankton",
    "get_fluxes",
    "project_grid",
    "read_carbon_flux",
    "read_effort_map",
    "read_fishmip_effort",
    "read_plankton",
    "read_region",
    "read_temperature",
    "resource_spectrum",
    "run_experiment",
    "set_forcing",
    "spin_up",
    "write_cf",
    "write_demo",
    "write_fishmip",
]


def __getattr__(name: str) -> Any:
    if name == "MizerBmi":  # importing it again gives the refusal that names the extra
        from pymizer_io.ocean.bmi import MizerBmi

        return MizerBmi
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
