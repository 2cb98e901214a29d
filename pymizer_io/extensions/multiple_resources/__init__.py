"""mizerMR, by Gustav Delius and Romain Forestier: several resource spectra in place of one.

docs/extensions/multiple_resources.md has the equations and an example.
"""

from pymizer_io.extensions.multiple_resources.building import new_mr_params, set_multiple_resources
from pymizer_io.extensions.multiple_resources.declaring import EXTENSION as EXTENSION
from pymizer_io.extensions.multiple_resources.getters import (
    final_n_resource,
    initial_n_resource,
    mizer_mr_encounter,
    n_resource,
    resource_capacity,
    resource_interaction,
    resource_params,
    resource_rate,
)

__all__ = [
    "final_n_resource",
    "initial_n_resource",
    "mizer_mr_encounter",
    "n_resource",
    "new_mr_params",
    "resource_capacity",
    "resource_interaction",
    "resource_params",
    "resource_rate",
    "set_multiple_resources",
]
