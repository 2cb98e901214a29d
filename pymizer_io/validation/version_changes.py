"""Where other versions of mizer compute differently from the one that we follow."""

from collections.abc import Iterator

from pymizer_io.model import MizerParams
from pymizer_io.model.slots import MIZER_VERSION
from pymizer_io.model.versions import release

_FOLLOWED = f"{MIZER_VERSION}, which is followed here"


def version_notes(version: str, params: MizerParams, second_order: bool) -> Iterator[str]:
    """Why results from this `version` may differ. It is "" for 2.0 to 2.2, which recorded none."""
    raw, number = params.raw, release(version)
    if version == MIZER_VERSION:
        return
    if number and number < (2, 0):
        yield (
            "Before 2.0, mizer cut off and padded the predation kernel in another way. Upgrading a model "
            f"rebuilds its kernels, so mizer {MIZER_VERSION} does not repeat this run either. Run the model "
            "afresh before comparing results."
        )
        return
    known = []
    if number == (3, 0) and second_order:
        known.append(
            "since 3.1, second-order methods advance the resource and components with midpoint rates"
        )
    if (3, 0) <= number < (3, 2) and (raw.use_predation_diffusion or raw.ext_diffusion.any() or second_order):
        known.append("since 3.2, abundance is held at zero above each species' w_max")
    if known:
        yield f"mizer {version} computes differently from {_FOLLOWED}: {'; '.join(known)}."
    elif number > release(MIZER_VERSION):
        yield f"mizer {version} is newer than {_FOLLOWED}, and may compute differently."
    if number < (2, 5):
        yield "A model this old is rebuilt when it is upgraded, which can change its kernels and size grid."
