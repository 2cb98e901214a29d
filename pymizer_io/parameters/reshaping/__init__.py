"""Reshaping a model: its species, gears, size grid and scale."""

from pymizer_io.parameters.reshaping.adding_species import add_species
from pymizer_io.parameters.reshaping.background import scale_down_background
from pymizer_io.parameters.reshaping.regridding import adjust_size_grid, expand_size_grid
from pymizer_io.parameters.reshaping.renaming_removing import (
    mark_background,
    remove_background_species,
    remove_species,
    rename_gear,
    rename_species,
)
from pymizer_io.parameters.reshaping.scaling import scale_model, scale_rates

__all__ = [
    "add_species",
    "adjust_size_grid",
    "expand_size_grid",
    "mark_background",
    "remove_background_species",
    "remove_species",
    "rename_gear",
    "rename_species",
    "scale_down_background",
    "scale_model",
    "scale_rates",
]
