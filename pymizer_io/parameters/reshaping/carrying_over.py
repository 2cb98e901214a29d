"""Building a model afresh with other species or sizes, and carrying the old one's values into it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymizer_io.errors import warn
from pymizer_io.model.params import MizerParams
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.completion.feeding_defaults import require_resource_parameters, resource_parameter
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.completion.species import validate
from pymizer_io.parameters.constructors.empty import blank
from pymizer_io.parameters.constructors.multispecies import fill, with_exponents
from pymizer_io.parameters.draft import Draft, with_entries
from pymizer_io.parameters.notes import Gathering
from pymizer_io.parameters.size_grid import Grid
from pymizer_io.simulation.extending.quantities import declared
from pymizer_io.simulation.extending.recognising import declarations_of


def with_styles(old: Draft) -> Sheet:
    """The species table with each species' line type and colour as columns."""
    sheet = old.sp.copy()
    for slot in ("linetype", "linecolour"):
        sheet[slot] = np.array(
            [getattr(old, slot).get(name, np.nan) for name in sheet.texts("species")], object
        )
    return sheet


def rebuilt(old: Draft, sheet: Sheet, gear: Sheet, grid: Grid, info_level: int, **settings: Any) -> Draft:
    """A new model from these tables, all of whose values count as given, and the old resource parameters."""
    require_resource_parameters(old, "kappa", "lambda", "n", "w_pp_cutoff")
    n = resource_parameter(old, "n")
    with Gathering(info_level):
        given = with_exponents(sheet, n)
        new = blank(given, validate(given.copy()), gear, grid)
        fill(
            new,
            n,
            resource_parameter(old, "kappa"),
            resource_parameter(old, "lambda"),
            old.resource_params["w_pp_cutoff"],
            **settings,
        )
    if old.bin_average:
        warn(
            "As in mizer, the predation kernel, the selectivity and all new values have been calculated to "
            "first order in size. Call set_params() on the result to make them bin averages again."
        )
    return new


def carry_over(old: Draft, new: Draft, rows: Any) -> None:
    """Copy into `new` the old values of the species in `rows`, at the sizes that both grids have."""
    places = {dim: shared_bins(getattr(old, dim), getattr(new, dim)) for dim in ("w", "w_full")}
    places["species"] = rows, rows
    for name, slot in PARAMS_SLOTS.items():
        value = getattr(old, name)
        if slot.rebuilt or (slot.loose and value.shape != old.axes.shape(slot.dims)):
            continue
        if slot.kind == "array":
            source, target = zip(*(places[dim] for dim in slot.dims), strict=True)
            value = with_entries(getattr(new, name), target, value[source])
        setattr(new, name, value)
    new.base, new.comments, new.unrecorded = old.base, dict(old.comments), old.unrecorded


def shared_bins(old: Any, new: Any) -> tuple[slice, slice]:
    """Where two grids with the same spacing overlap, in the one and in the other."""
    offset = round(np.log(new[0] / old[0]) / np.log(old[1] / old[0]))
    start = max(offset, 0)
    stop = max(min(len(old), len(new) + offset), start)
    return slice(start, stop), slice(start - offset, stop - offset)


def warn_of_others(params: MizerParams, change: str) -> None:
    """mizer does not look inside users' own parameters, which may be by species or by size."""

    followed = {path for _, path, _ in declared(params)}
    if any(each.reshaped for each in declarations_of(params).values()):
        return  # an extension that reshapes its own arrays need not declare them

    def holds_array(value: Any, path: tuple[str, ...]) -> bool:
        if isinstance(value, Mapping):
            return any(holds_array(item, (*path, key)) for key, item in value.items())
        return hasattr(value, "shape") and np.ndim(value) > 0 and path not in followed

    for slot in ("other_params", "initial_n_other"):
        if holds_array(getattr(params.raw, slot), (slot,)):
            warn(f"The arrays in {slot} have been left as they are. Adjust any that depend on the {change}.")
