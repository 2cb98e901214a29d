"""Species, gear, interaction and effort tables as people save them, and tidy tables going out.

A file becomes rows of cells (`text`, `excel`), then a `Table` with a header (`sources`), then a frame
with mizer's names and numbers (`parameters`, `interaction`, `effort`).
"""

from pymizer_io.tables.effort import read_effort
from pymizer_io.tables.interaction import read_interaction
from pymizer_io.tables.parameters import read_gear_params, read_species_params
from pymizer_io.tables.writing import write_table

__all__ = ["read_effort", "read_gear_params", "read_interaction", "read_species_params", "write_table"]
