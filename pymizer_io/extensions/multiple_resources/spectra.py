"""The table of resources, and the rate and capacity that follow from it or from a steady state.

Between a resource's w_min and w_max, its capacity is kappa w^-lambda and its rate is r_pp w^(n - 1).
"""

from dataclasses import replace
from itertools import cycle, islice
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.formulas.power_laws import power_law
from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, quoted
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.draft import initial_rates
from pymizer_io.parameters.reshaping.carrying_over import shared_bins
from pymizer_io.r_values.to_python import COMMENT
from pymizer_io.simulation.extending.quantities import Path, stored_at, values_of, with_values
from pymizer_io.simulation.extending.recognising import declarations_of
from pymizer_io.storage.r_objects.slot_writing import AxisLabels
from pymizer_io.tables.cells import as_text, is_missing
from pymizer_io.tables.headers import Vocabulary
from pymizer_io.tables.names import loosely
from pymizer_io.tables.numbers import decimal_mark, numbers
from pymizer_io.tables.sources import Options, open_table

NAME = "mizerMR"
BY_SIZE = ("resource", "w_full")
STATE = ("initial_n_other", "MR")
TABLE, OLD_TABLE = (
    ("other_params", "MR", "resource_params"),
    ("other_params", "other", "MR", "resource_params"),
)
BY_HAND, BY_STEADY = "set manually", "balanced by steady()"
_NUMBERS, _TEXTS = (
    ("kappa", "lambda", "r_pp", "w_min", "w_max", "n"),
    ("resource", "dynamics", "colour", "linetype"),
)
_COLUMNS = Vocabulary((*_NUMBERS, *_TEXTS))
_COLOURS = ("#E69F00", "#56B4E9", "#009E73", "#F0E442", "#0072B2", "#D55E00", "#CC79A7")


def table_path(params: MizerParams) -> Path:
    return OLD_TABLE if stored_at(params, TABLE) is None else TABLE


def table_of(params: MizerParams) -> pd.DataFrame:
    return stored_at(params, table_path(params))


def path_of(array: str) -> Path:
    return STATE if array == "initial" else ("other_params", "MR", array)


def array_of(params: MizerParams, array: str) -> Array:
    """The "rate", "capacity", "interaction" or "initial" state."""
    own = declarations_of(params)[NAME]
    about = own.components["MR"] if array == "initial" else own.parameters[f"resource_{array}"]
    return values_of(params, NAME, path_of(array), about)


def comment_on(params: MizerParams, array: str) -> str:
    """Why R is to leave the array alone when the table changes, or else ""."""
    return getattr(stored_at(params, path_of(array)), "attrs", {}).get(COMMENT, "")


def _read(source: Any) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):  # its row names are the resources' again, or say nothing
        source = source.reset_index(drop="resource" in source or source.index.name is None)
    table = open_table(source, "resource", _COLUMNS.recognises, Options(None, None, None, None))
    while table.header and table.is_unnamed(0):
        table = table.without(0)
    table = replace(table, header=_COLUMNS.rename(table.header, table.place()))
    if "resource" not in table.header or not table.rows:
        raise MizerError(f'{table.place()}: give a row for each resource, named in a column "resource".')
    numeric = [i for i, name in enumerate(table.header) if name in _NUMBERS]
    mark, columns = decimal_mark(table, numeric, None), {}
    for i, (name, cells) in enumerate(zip(table.header, table.columns, strict=True)):
        texts = [None if is_missing(cell) else as_text(cell) for cell in cells]
        columns[name] = numbers(table, i, mark) if i in numeric else texts if name in _TEXTS else list(cells)
    for row, label in enumerate(names := columns["resource"]):
        if label is None or label in names[:row]:
            raise MizerError(f"{table.place(row)}: this resource needs a name of its own.")
    if not table.typed and len(names) > 2 and loosely(label or "") in ("total", "totals", "sum", "mean"):
        raise MizerError(f"{table.place(row)}: this looks like a summary of the rows above. Remove it.")
    return pd.DataFrame(columns, index=pd.Index(names))


def completed(source: Any, smallest: float) -> pd.DataFrame:
    """The table with its gaps filled, on a grid that starts at `smallest` grams. R: validResourceParams."""
    table = _read(source)
    defaults = {"kappa": 0.1, "lambda": 2.05, "r_pp": 4.0, "w_min": smallest, "w_max": 10.0, "n": 2 / 3}
    colours = pd.Series(list(islice(cycle(_COLOURS), len(table))), table.index)
    texts = {"dynamics": "resource_semichemostat", "colour": colours, "linetype": "solid"}
    for name, default in (defaults | texts).items():
        table[name] = table[name].where(table[name].notna(), default) if name in table else default
    faults = {
        "kappa, lambda, r_pp and n must be finite": ~np.isfinite(table[["kappa", "lambda", "r_pp", "n"]]),
        "kappa, lambda and r_pp cannot be negative": table[["kappa", "lambda", "r_pp"]] < 0,
        "w_min must be below w_max": table[["w_min"]].ge(table["w_max"], axis=0),
        f"w_min must be at least {smallest:.6g} g, where the grid starts": table[["w_min"]]
        < smallest * (1 - 1e-12),
    }
    for rule, cells in faults.items():
        if (rows := cells.any(axis=1)).any():
            raise MizerError(f"{NAME}: in resource_params, {rule}. Correct {quoted(table.index[rows])}.")
    return table


def power_laws(params: MizerParams, table: pd.DataFrame) -> dict[str, Array]:
    """The "rate" and "capacity" that a table gives: at each bin's lower edge, or as its mean."""
    if absent := [name for name in _NUMBERS if name not in table]:
        raise MizerError(f"{NAME}: the model's table of resources lacks {quoted(absent)}. Add them.")
    w, dw, averaged = params.raw.w_full, params.raw.dw_full, params.raw.second_order_w["bin_average"]

    def row(factor: float, exponent: float, low: float, high: float) -> Array:
        if not averaged:
            return np.where((w >= low) & (w <= high), factor * w**exponent, 0.0)
        start = np.clip(low, w, w + dw)
        width = np.where(start > w, w + dw - start, dw)
        with np.errstate(invalid="ignore"):
            return np.where(
                width > 0, factor * power_law(start, width, exponent, True, high) * width / dw, 0.0
            )

    limits = table["w_min"], table["w_max"]
    return {
        "rate": np.array(list(map(row, table["r_pp"], table["n"] - 1, *limits))),
        "capacity": np.array(list(map(row, table["kappa"], -table["lambda"], *limits))),
    }


def in_proportion(present: Array, before: Array, after: Array) -> Array:
    """An array that has left its power law, as that changes from `before` to `after`."""
    shape = np.divide(present, before, out=np.ones_like(before), where=before > 0)
    return np.where(after == before, present, after * shape)


def with_column(column: str, params: MizerParams, values: Array) -> MizerParams:
    """The model with this column, and the array that rests on it changed in proportion, even if frozen."""
    old, array = table_of(params), "rate" if column == "r_pp" else "capacity"
    new = completed(old.assign(**{column: values}), min(params.raw.w_full[0], old["w_min"].min()))
    before, after = (power_laws(params, table)[array] for table in (old, new))
    params = with_values(params, path_of(array), in_proportion(array_of(params, array), before, after))
    return with_values(params, (*table_path(params), column), values)


def reshaped(old: MizerParams, new: MizerParams) -> MizerParams:
    """At new sizes the resources are as their table says, and full; an empty ordinary resource stays so."""
    added = np.ones(len(new.raw.w_full), dtype=bool)
    added[shared_bins(old.raw.w_full, new.raw.w_full)[1]] = False
    if not added.any():
        return new
    laws = power_laws(new, table_of(new))
    for array, values in (laws | {"initial": laws["capacity"]}).items():
        new = with_values(new, path_of(array), np.where(added, values, array_of(new, array)))
    return new if old.raw.initial_n_pp.any() else new.replace(initial_n_pp=np.zeros(len(added)))


def rebalanced(params: MizerParams) -> MizerParams:
    """The model with the capacities at which the resources regrow as fast as they are eaten, where any do."""
    if params.raw.other_dynamics["MR"] == "constant_other":
        return params
    mort = initial_rates(params, "resource_mort")["resource_mort"]
    n, rate, old = (array_of(params, array) for array in ("initial", "rate", "capacity"))
    dynamics = table_of(params)["dynamics"].to_numpy(dtype=object)[:, None]
    with np.errstate(all="ignore"):
        new = np.where((dynamics == "resource_semichemostat") & (rate > 0), n * (1 + mort / rate), old)
        new = np.where((dynamics == "resource_logistic") & (rate > mort), n / (1 - mort / rate), new)
    if np.array_equal(new, old):
        return params
    return with_values(params, path_of("capacity"), labelled(params, new, table_of(params), BY_STEADY))


def labelled(params: MizerParams, values: Array, table: pd.DataFrame, comment: str = "") -> xr.DataArray:
    """An array over resource and size, with the labels that R checks when it is given one of its own."""
    sizes = np.array(AxisLabels(axes_of(params))["w_full"], dtype=object)
    labels = {"resource": table["resource"].to_numpy(dtype=object), "w": sizes}
    return xr.DataArray(values, labels, ("resource", "w"), attrs={COMMENT: comment})
