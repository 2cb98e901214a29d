"""Noticing `params.species_params["h"] = 20`, which changes a copy that is thrown away at once."""

import dis
from functools import lru_cache
from types import CodeType

from pymizer_io.errors import first_outside_frame, warn
from pymizer_io.model.slots import PARAMS_SLOTS, Slot

_EXAMPLES = {
    "edit_species": '"Cod", alpha=0.3',
    "edit_gear": '"Otter", catchability=0.5',
    "edit_resource": "kappa=1e11",
}
_WRITES = ("STORE_SUBSCR", "STORE_SLICE", "STORE_ATTR", "DELETE_SUBSCR", "DELETE_ATTR")
_CHANGING_METHODS = ("update", "insert", "setdefault", "clear")


def way_to_change(name: str) -> str:
    if setter := name in PARAMS_SLOTS and PARAMS_SLOTS[name].setter:
        return f"To change it, write: params = mz.{setter}(params, {_EXAMPLES.get(setter, '...')})"
    return f"Its replace({name}=...) returns a changed copy."


def warn_if_written_to(slot: Slot) -> None:
    """Warn if the user's expression that is fetching this slot goes on to write into it.

    A frame cannot tell that it has no name, but the code that asked for it can.
    """
    frame = first_outside_frame()[0]
    if frame is not None and frame.f_lasti // 2 in _written_to(frame.f_code):
        warn(f"This changes a copy of {slot.name}, and not the model. {way_to_change(slot.name)}")


@lru_cache(maxsize=256)
def _written_to(code: CodeType) -> set[int]:
    """The instructions whose result is where the target of a write begins, with no call in between."""
    stops: dict[tuple, list[tuple[tuple, bool]]] = {}
    for each in dis.get_instructions(code):
        writes = each.opname in _WRITES or (
            each.opname in ("LOAD_METHOD", "LOAD_ATTR") and each.argval in _CHANGING_METHODS
        )
        if (writes or each.opname.startswith("CALL")) and (at := each.positions) and None not in at:
            stops.setdefault((at[0], at[2]), []).append(((at[1], at[3]), writes))
    found = set()
    for index, (line, end_line, column, end_column) in enumerate(code.co_positions()):
        later = [stop for stop in stops.get((line, column), ()) if stop[0] > (end_line, end_column)]
        if later and min(later)[1]:
            found.add(index)
    return found
