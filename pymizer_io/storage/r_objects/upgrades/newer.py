"""Files from a mizer later than 3.4: what they can hold that is not followed here."""

from collections.abc import Iterator, Mapping
from typing import Any

from pymizer_io import rds
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.edition import defaults_edition
from pymizer_io.model.sim import params_of
from pymizer_io.model.slots import PARAMS_SLOTS, SIM_SLOTS
from pymizer_io.model.versions import version_numbers
from pymizer_io.r_values.to_python import to_python
from pymizer_io.r_values.vectors import shape_of
from pymizer_io.storage.r_objects.carried import carried_by
from pymizer_io.storage.r_objects.objects import ATTRIBUTES

_KNOWN_SLOTS = (*PARAMS_SLOTS, *SIM_SLOTS, *ATTRIBUTES, "params")


def is_newer_than_known(version: str) -> bool:
    """Whether this is a release after 3.4, or a development version on the way to one."""
    numbers = version_numbers(version)
    return numbers[:2] > (3, 4) or (numbers[:2] == (3, 4) and numbers[3:] >= (9000,))


def refuse_padded_kernels(slots: Mapping[str, Any]) -> None:
    transform, sizes = slots.get("ft_pred_kernel_e"), slots.get("w_full")
    if "defaults_edition" in slots and isinstance(transform, rds.Complex) and isinstance(sizes, rds.Vector):
        shape = shape_of(transform) or ()
        if len(shape) == 2 and shape[1] > len(sizes.values):
            raise MizerError(
                "its predation kernels are padded beyond the size grid, as in edition 3 of mizer's defaults, "
                "which this pymizer-io cannot run. Upgrade pymizer-io, or build the model under edition 2."
            )


def equation_components(params: MizerParams) -> list[str]:
    """The components that have a rate_fun for mizer to integrate, and no step of their own."""
    return [name for name, step in params.raw.other_dynamics.items() if step == "component_rate_dynamics"]


def not_followed(subject: MizerParams | MizerSim) -> Iterator[str]:
    """A sentence for each thing in a newer file that has no effect here."""
    params = params_of(subject)
    slots = carried_by(subject).slots | carried_by(params).slots
    if unknown := [name for name in slots if name not in _KNOWN_SLOTS]:
        yield f"{quoted(unknown)}: kept for R, and ignored here."
    edition = to_python(slots.get("defaults_edition"))
    if isinstance(edition, float | int) and edition != defaults_edition():
        way_out = f"Call mz.defaults_edition({edition:g})." if edition in (1, 2) else "It is not known here."
        yield (
            f"The model's defaults are of edition {edition:g}, but edits and gears without an effort get "
            f"those of edition {defaults_edition()}. {way_out}"
        )
    if components := equation_components(params):
        yield f"The components {quoted(components)} are given by a rate_fun, so the model will not run."
    if params.raw.second_order_w["bin_average"]:
        yield "Later versions average predation mortality over each bin differently, so results can differ."
    if isinstance(subject, MizerSim) and subject.raw.sim_params.get("subcycle") is True:
        yield "The run was made with subcycle = TRUE, and is continued here with whole steps."
