"""Models from before mizer 2.4.1.9001, which R upgrades by passing their arrays through its constructor."""

from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.errors import MissingFunctionError, MizerError, quoted
from pymizer_io.model import MizerParams
from pymizer_io.model.axes import Axes
from pymizer_io.model.internals import axes_of
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.completion.gears import completed_gears, no_gears
from pymizer_io.parameters.completion.sheet import Sheet
from pymizer_io.parameters.constructors.multispecies import constructed
from pymizer_io.storage.r_objects.model_reading import carried_from, extension_classes, gears_of
from pymizer_io.storage.r_objects.objects import slots_of
from pymizer_io.storage.r_objects.slot_reading import comment_of, read_slot
from pymizer_io.storage.r_objects.upgrades.old_slots import FORMER_NAMES, OldSlots

_TRANSFORMS = ("ft_pred_kernel_e", "ft_pred_kernel_p")


def rebuilt(value: Any, version: tuple[int, ...], changes: list[str]) -> MizerParams:
    """The model that R's upgrade makes of this object."""
    old = OldSlots(slots_of(value), changes)
    if "ft_pred_kernel_e" not in old:
        raise MizerError(
            "R too refuses models from mizer 0.3 and earlier. Build it again from its species table "
            "(params@species_params) and interaction matrix, with mz.new_multispecies_params."
        )
    changes.append("As in R, it was rebuilt through today's constructor from its saved arrays.")
    table = old.species_table()
    rates_funcs = old.rates_funcs(table)
    made, kernel_slots = _constructed(old, table, rates_funcs["RDD"])
    axes = Axes(axes_of(made).species, gears_of(old.slots), made.raw.w, made.raw.w_full)
    values = vars(made.raw) | kernel_slots | _taken_over(old, made, axes, version)
    values |= {"rates_funcs": rates_funcs, "gear_params": _gear_table(old, made)}
    values["species_params"] = values["species_params"].copy()
    old.rename(values["species_params"], "catch_observed", "yield_observed")
    comments = dict(made.comments) | {
        name: comment_of(old.slots[name]) for name in PARAMS_SLOTS if name in old
    }
    comments["pred_kernel"] = comments.get("pred_kernel") or made.comments.get("pred_kernel")
    if values["pred_kernel"] is None:
        comments["pred_kernel"] = None
    forms = {
        name: None if slot.kind == "array" else old.slots.get(name) for name, slot in PARAMS_SLOTS.items()
    }
    forms["given_species_params"] = forms["given_species_params"] or forms["species_params"]
    forms |= dict.fromkeys(["mizer_version", "resource_dynamics"])
    forms |= {name: old.slots.get(name) for name in ("sc", "A")}
    carried = carried_from(value, forms | old.leftovers(), axes)
    params = MizerParams(
        values, gears=axes.gears, comments=comments, classes=extension_classes(value), carried=carried
    )
    changes += _differences(old, params)
    return params


def _constructed(old: OldSlots, table: pd.DataFrame, rdd: str) -> tuple[MizerParams, dict[str, Any]]:
    """The constructor's model, and the slots to put back where a kernel function is not known here."""
    w, w_full, psi, maturity = old["w"], old["w_full"], old["psi"], old.get("maturity")
    arguments = {
        "interaction": old["interaction"],
        "no_w": len(w),
        "min_w": w[0],
        "max_w": w[-1],
        # Anywhere inside the lowest bin gives the saved number of bins.
        "min_w_pp": w_full[0] + 1e-16 if _eggs_move_grid(table, w) else np.sqrt(w_full[0] * w_full[1]),
        "resource_rate": old["rr_pp"],
        "resource_capacity": old["cc_pp"],
        "pred_kernel": old["pred_kernel"] if _uses_full_kernel(old) else None,
        "search_vol": old["search_vol"],
        "intake_max": old["intake_max"],
        "metab": old.metab(),
        "ext_mort": old.get("mu_b"),
        "ext_encounter": old.get("ext_encounter"),
        "maturity": maturity,
        "repro_prop": None if maturity is None else np.clip(np.where(maturity == 0, 0, psi / maturity), 0, 1),
        # The saved selectivity and catchability are kept, so the author's functions are not needed here.
        "RDD": rdd if rdd == "BevertonHoltRDD" else "noRDD",
        "gear_params": pd.DataFrame({"species": table["species"].to_numpy(), "gear": "none"}),
    }
    try:
        return constructed(table, **arguments), {}
    except MissingFunctionError as error:
        if any(old[name].shape != (len(table), len(w_full)) for name in _TRANSFORMS):
            raise
        old.changes.append(
            f"The saved predation kernels are kept, where R would remake them with {quoted(error.names)}."
        )
    made = constructed(table.assign(pred_kernel_type="box", ppmr_min=1.0, ppmr_max=2.0), **arguments)
    slots = {name: old[name] for name in _TRANSFORMS} | {"ft_pred_kernel_d": old["ft_pred_kernel_e"]}
    for name in ("species_params", "given_species_params"):
        columns = ["pred_kernel_type", "ppmr_min", "ppmr_max"]
        slots[name] = getattr(made.raw, name).drop(columns=columns)
        slots[name] = slots[name].assign(**{key: table[key].to_numpy() for key in columns if key in table})
    return made, slots


def _eggs_move_grid(table: pd.DataFrame, w: Any) -> bool:
    """The constructor starts the grid at the smallest egg, whatever min_w it is given."""
    return "w_min" in table and not np.isclose(table["w_min"].fillna(w[0]).min(), w[0], rtol=1e-6, atol=0)


def _uses_full_kernel(old: OldSlots) -> bool:
    """Before 2.3 the absence of the transforms chose it; since then, its comment has."""
    if "pred_kernel" not in old or old["pred_kernel"].ndim != 3:
        return False
    transform = old["ft_pred_kernel_e"]
    return (
        comment_of(old.slots["pred_kernel"]) is not None or transform.size == 1 or np.isnan(transform).all()
    )


def _taken_over(old: OldSlots, made: MizerParams, axes: Axes, version: tuple[int, ...]) -> dict[str, Any]:
    """What R puts back after its constructor has run: all but what follows from the species and the grid."""
    values: dict[str, Any] = {
        "resource_dynamics": old.resource_dynamics(),
        "resource_params": old.resource_params(made.raw.resource_params, made.raw.w_full),
    }
    is_early = version < (2, 3, 1, 9001)
    for name, additions in (("linecolour", ("red", "grey")), ("linetype", ("solid", "solid"))):
        extra = dict(zip(("Fishing", "External"), additions, strict=True)) if is_early else {}
        values[name] = old.palette(name, getattr(made.raw, name), extra)
    if "initial_effort" not in old or old["initial_effort"].size != len(axes.gears):
        values["initial_effort"] = np.zeros(len(axes.gears))
        old.changes.append("It held no initial effort, which is now 0.")
    for name, slot in PARAMS_SLOTS.items():
        source = FORMER_NAMES[name] if FORMER_NAMES.get(name, "") in old else name
        is_kept = not slot.rebuilt or "gear" in slot.dims or name == "given_species_params"
        if is_kept and source in old and name not in values:
            values[name] = read_slot(slot, old.slots[source], axes)
    return values


def _gear_table(old: OldSlots, made: MizerParams) -> pd.DataFrame:
    species = Sheet(made.raw.species_params.copy(), "species_params")
    saved = Sheet(old["gear_params"], "gear_params") if "gear_params" in old else None
    try:
        return completed_gears(no_gears() if saved is None else saved, species).frame()
    except MissingFunctionError:
        # The arguments of the author's selectivity function are unknown, and its array is saved anyway.
        columns = ["species", "gear", "sel_func", "catchability"]
        return made.raw.species_params.filter(columns)


def _differences(old: OldSlots, params: MizerParams) -> list[str]:
    def differs(name: str) -> bool:
        before, after = old[name], getattr(params.raw, name)
        floor = 1e-12 * abs(after).max() if after.dtype.kind == "c" else 0
        return before.shape != after.shape or not np.allclose(before, after, rtol=1e-9, atol=floor)

    found = {
        "the size grid": ("w", "w_full"),
        "the bin widths": ("dw", "dw_full"),
        "the predation kernels": () if "pred_kernel" in params.comments else _TRANSFORMS,
    }
    said = []
    if moved := [what for what, names in found.items() if any(map(differs, names))]:
        said.append(f"That changed {' and '.join(moved)}, so results differ from those of the old version.")
    if fresh := [name for name in ("maturity", "mu_b", "initial_n", "initial_n_pp") if name not in old]:
        said.append(f"It lacked these, which its species table now gives: {', '.join(fresh)}.")
    if "A" in old and 0 < np.isnan(old["A"]).sum() < old["A"].size:
        said.append("As in R, its background species (NA in the slot A) are not marked as is_background.")
    return said
