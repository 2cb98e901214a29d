"""Reshaping a model: its species, gears, size grid and scale."""

from pymizer_io.edit.adding import add_species
from pymizer_io.edit.naming import (
    mark_background,
    remove_background_species,
    remove_species,
    rename_gear,
    rename_species,
)
from pymizer_io.edit.scaling import scale_model, scale_rates
from pymizer_io.edit.size_grid import adjust_size_grid, expand_size_grid

__all__ = [
    "add_species",
    "adjust_size_grid",
    "expand_size_grid",
    "mark_background",
    "remove_background_species",
    "remove_species",
    "rename_gear",
    "rename_species",
    "scale_model",
    "scale_rates",
]
