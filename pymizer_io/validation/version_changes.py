"""Where other versions of mizer compute differently from the one that we follow."""

from collections.abc import Iterator

from pymizer_io.model import MizerParams
from pymizer_io.model.slots import MIZER_VERSION
from pymizer_io.model.versions import limiter_remembers, release


def with_other_limiter(params: MizerParams) -> MizerParams:
    """The model with the van Leer limiter of the other side of mizer 3.3."""
    return params.replace(
        mizer_version="3.2.1" if limiter_remembers(params.raw.mizer_version) else MIZER_VERSION
    )


def limiter_note(params: MizerParams) -> str:
    """For results that were computed `with_other_limiter`."""
    way = 'params.replace(mizer_version="3.2.1")'
    if not limiter_remembers(params.raw.mizer_version):
        way = 'set_second_order_w(params, "van_leer")'
    return (
        "Since mizer 3.3, each step's van Leer limiter is averaged with that of the step before. Here a "
        f"model keeps the limiter of its own version, {params.raw.mizer_version}; R uses that of the "
        f"installed one. To get R's numbers from project(), use {way}."
    )


def version_notes(version: str, params: MizerParams, second_order: bool) -> Iterator[str]:
    """Why results from this `version` may differ. It is "" for 2.0 to 2.2, which recorded none."""
    raw, number = params.raw, release(version)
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
        known.append("since 3.2, no fish spread past their species' w_max")
    if number < (3, 4) and raw.other_encounter:
        known.append("as in 3.4, a component's share of encounter is given the time t")
    if known:
        yield f"mizer {version} computes differently from pymizer-io: {'; '.join(known)}."
    elif number > release(MIZER_VERSION):
        yield f"mizer {version} may compute differently from {MIZER_VERSION}, which is followed here."
    if number < (2, 5):
        yield "A model this old is rebuilt when it is upgraded, which can change its kernels and size grid."
