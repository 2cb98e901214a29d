"""Making room for the foreground species."""

from pymizer_io.arguments import positive
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.parameters.reshaping.scaling import scale_model
from pymizer_io.parameters.setters.beverton_holt import set_beverton_holt
from pymizer_io.summaries.selection import species_mask


def scale_down_background(params: MizerParams, factor: float) -> MizerParams:
    """Return the model with the resource and any background species `factor` times scarcer.

    Search volumes rise by `factor`, so the other species, whose abundance stays, meet as much of that food as
    before and more of each other. Every reproduction level becomes 1/4. Run `steady` next.
    R: scaleDownBackground of mizerExperimental.
    """
    n, factor = require_params(params).raw.initial_n.copy(), positive(factor, "factor")
    n[species_mask(params)] *= factor
    return scale_model(set_beverton_holt(params.replace(initial_n=n), reproduction_level=0.25), 1 / factor)
