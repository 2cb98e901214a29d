"""What must hold of a model's slots. R: validObject and validParams."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.arguments import number, numbers
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.axes import Axes
from pymizer_io.model.slots import FLUX_SCHEMES, STOCK_RATES_FUNCS, Slot
from pymizer_io.model.values import detached, sealed


def axes_from(values: Mapping[str, Any], gears: tuple[str, ...]) -> Axes:
    """The axes that a model's species table and size grids define."""
    table = values["species_params"]
    if not isinstance(table, pd.DataFrame) or "species" not in table or table.empty:
        raise MizerError('species_params must be a table with a "species" column and a row per species.')
    species = tuple(map(str, table["species"]))
    for what, names in (("species", species), ("gear", gears)):
        if len(set(names)) < len(names):
            repeated = sorted({name for name in names if names.count(name) > 1})
            raise MizerError(f"The {what} {quoted(repeated)} appears more than once. Give each its own name.")
    w, w_full = (sealed(numbers(values[name], name)) for name in ("w", "w_full"))
    for name, grid in (("w", w), ("w_full", w_full)):
        if grid.ndim != 1 or len(grid) < 2 or not (grid[0] > 0 and (grid[1:] > grid[:-1]).all()):
            raise MizerError(f"{name} must be a row of positive, increasing sizes.")
    return Axes(species, gears, w, w_full)


def checked(slot: Slot, value: Any, axes: Axes) -> Any:
    """`value` in the form that the slot stores, or a refusal."""
    if slot.kind == "array":
        return None if value is None and slot.optional else _checked_array(slot, value, axes)
    if slot.kind == "time":
        return value.timestamp() if isinstance(value, datetime) else number(value, slot.name)
    wanted, description = {
        "table": (pd.DataFrame, "a pandas table"),
        "text": (str, "one string"),
        "texts": (Mapping, "a mapping from names to strings"),
        "list": (Mapping, "a mapping from names to values"),
        "flag": (bool | np.bool_, "True or False"),
    }[slot.kind]
    if not isinstance(value, wanted):  # type: ignore[arg-type]
        raise MizerError(f"{slot.name} must be {description}, not {type(value).__name__}.")
    return bool(value) if slot.kind == "flag" else detached(value)


def _checked_array(slot: Slot, value: Any, axes: Axes) -> Any:
    if slot.loose:
        return sealed(numbers(value, slot.name).ravel())
    array = axes.plain(value, slot.dims, slot.name, slot.dtype)
    if slot.values != "any":
        good = np.isfinite(array) if slot.values == "finite" else ~np.isnan(array)
        if not good.all():
            index = np.argwhere(~good)[0]
            raise MizerError(
                f"{slot.name} is {array[tuple(index)]} at {axes.place(slot.dims, index)}. "
                "mizer needs a finite number there: correct it where the model was made."
            )
    return sealed(array)


def check_together(values: Mapping[str, Any], comments: Mapping[str, Any]) -> None:
    """Refuse slots that are each well formed but contradict one another."""
    for part, whole in (("w", "w_full"), ("dw", "dw_full")):
        tail = values[whole][-len(values[part]) :]
        if tail.shape != values[part].shape or not (abs(tail - values[part]) <= 1e-9 * tail).all():
            raise MizerError(f"The last entries of {whole} must equal {part}. Change both, or neither.")
    if (values["dw_full"] <= 0).any():
        raise MizerError("dw_full must hold positive bin widths.")
    if comments.get("pred_kernel") is not None and values["pred_kernel"] is None:
        raise MizerError("pred_kernel is marked as set by hand but holds no array. Set it, or reset it.")
    scheme = values["second_order_w"]
    flux, bin_average = scheme.get("flux"), scheme.get("bin_average")
    if not (isinstance(flux, str) and flux in FLUX_SCHEMES and isinstance(bin_average, bool | np.bool_)):
        raise MizerError(
            f'second_order_w needs "flux", one of {quoted(FLUX_SCHEMES)}, and "bin_average", True or False; '
            f"it holds {scheme!r}."
        )
    if absent := [rate for rate in STOCK_RATES_FUNCS if rate not in values["rates_funcs"]]:
        raise MizerError(f"rates_funcs names no function for {quoted(absent)}. Every rate needs one.")
    for slot in ("rates_funcs", "other_dynamics", "other_encounter", "other_mort"):
        for key, name in values[slot].items():
            if not isinstance(name, str):
                raise MizerError(
                    f'{slot}["{key}"] must be the name of a function, not {type(name).__name__}. '
                    "Register the function under a name with register_function(), and give that name."
                )
