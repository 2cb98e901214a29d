"""Reshaping a model: its species, gears, size grid and scale."""

from pymizer_io.edit.scaling import scale_model, scale_rates

__all__ = ["scale_model", "scale_rates"]
