"""Where an older mizer, given the very same arrays, computes something else."""

from collections.abc import Iterator

import numpy as np

from pymizer_io.errors import quoted
from pymizer_io.model import MizerParams
from pymizer_io.simulation.engine_model import species_column


def differences(params: MizerParams, version: tuple[int, ...]) -> Iterator[str]:
    """A sentence for each way in which that version's results for this model differ from today's."""
    moving = [name for name, function in params.raw.other_dynamics.items() if function != "constant_other"]
    if (2, 4, 1) <= version < (3, 1) and moving:
        yield (
            f"mizer 2.5 and 3.0 advance the components {quoted(moving)} once for each saved time, and later "
            "versions at every step, so their results agree only if t_save equals dt."
        )
    if version < (3, 1) and diffuses_by_full_kernel(params):
        yield "mizer 3.0 left the full predation kernel out of diffusion, so its results differ."
    if version < (3, 2) and (species := _outgrowing(params)):
        yield (
            f"Before mizer 3.2, {quoted(species)} could live on above w_max; "
            "now any fish there are removed, which can change results."
        )


def diffuses_by_full_kernel(params: MizerParams) -> bool:
    return params.raw.use_predation_diffusion and "pred_kernel" in params.comments


def _outgrowing(params: MizerParams) -> list[str]:
    """The species that start above the last size bin that mizer now keeps, or can get there."""
    raw = params.raw
    kept = np.searchsorted(raw.w, species_column(params, "w_max", np.inf), side="right")
    kept = np.maximum(kept + (raw.second_order_w["flux"] == "upwind"), 1)
    return [
        name
        for i, (name, top) in enumerate(zip(params.species, kept, strict=True))
        if top < len(raw.w)
        and (
            raw.initial_n[i, top:].any()
            or (raw.psi[i, :top] < 1).all()
            or raw.ext_diffusion[i, top - 1 :].any()
            or raw.use_predation_diffusion
        )
    ]
