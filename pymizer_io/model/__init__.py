"""Models and runs as immutable, labelled values."""

from pymizer_io.model.edition import defaults_edition
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim

__all__ = ["MizerParams", "MizerSim", "defaults_edition"]
