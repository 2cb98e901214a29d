"""Names that are on their way to extensions/."""

from importlib import import_module
from typing import Any

FUNCTIONS = ("therMizerEncounter", "therMizerPredRate", "therMizerEReproAndGrowth", "plankton_forcing")


def rescaled(other_params: dict[str, Any], factor: float) -> dict[str, Any]:
    return import_module("pymizer_io.extensions.thermizer.editing").rescaled(other_params, factor)
