"""Fishing effort in the forms that users give it."""

import os
from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.model import Array, ByGear
from pymizer_io.arguments import numbers
from pymizer_io.errors import MizerError, listed, notice, quoted, suggestion, warn
from pymizer_io.model.edition import default_effort
from pymizer_io.model.params import MizerParams
from pymizer_io.tables.effort import read_effort

_TIME = ("time", "year")


def varies_in_time(effort: Any) -> bool:
    """Whether `effort` is a table over time, rather than one value or one for each gear."""
    if isinstance(effort, xr.DataArray):
        return effort.ndim > 1 or any(dim in _TIME for dim in effort.dims)
    if isinstance(effort, pd.Series):
        return effort.index.name in _TIME or _is_years(effort.index)
    if isinstance(effort, Mapping):
        return any(isinstance(value, list | tuple) or np.ndim(value) for value in effort.values())
    return isinstance(effort, pd.DataFrame | str | os.PathLike)


def _is_years(index: pd.Index) -> bool:
    """Gears can have small numbers for names, as in a trait-based model, but never these."""
    years = pd.to_numeric(pd.Series(list(index), dtype=object), errors="coerce")
    return index.name != "gear" and len(years) > 0 and bool((years >= 1000).all())


def is_bare_table(effort: Any) -> bool:
    return isinstance(effort, np.ndarray) and effort.ndim == 2


def by_row(params: MizerParams, effort: Array, start: float) -> pd.DataFrame:
    """A table without labels, as one whose rows are a year apart."""
    if effort.shape[1] != len(params.gears):
        raise MizerError(
            f"effort has shape {effort.shape}. Give a column for each of {quoted(params.gears)}."
        )
    return pd.DataFrame(effort, start + np.arange(len(effort)), params.gears)


def effort_by_gear(params: MizerParams, effort: Any = None) -> ByGear:
    """One effort for each gear. None is the model's own; a gear not named gets mizer's default."""
    gears = params.gears
    if effort is None:
        return _completed(params.raw.initial_effort)
    if isinstance(effort, xr.DataArray) and effort.ndim == 1 and effort.indexes:
        effort = effort.to_series()
    is_named = isinstance(effort, pd.Series) and list(effort.index) != list(range(len(effort)))
    if is_named or isinstance(effort, Mapping):
        effort = _in_gear_order(params, list(effort.items()))
    values = numbers(effort, "effort")
    if values.ndim > 1 or values.size not in (1, len(gears)):
        raise MizerError(
            f"effort has shape {values.shape}, but the model has {len(gears)} gears: {quoted(gears)}. Give "
            "one number, a mapping from gear to effort, or a table with times as rows and gears as columns, "
            "as in pandas.DataFrame(values, index=years, columns=params.gears)."
        )
    return _possible(_completed(np.broadcast_to(values, len(gears))), gears)


def _in_gear_order(params: MizerParams, pairs: list[tuple[Any, Any]]) -> list[Any]:
    gears, named = params.gears, {str(gear): value for gear, value in pairs}
    if len(named) < len(pairs):
        raise MizerError(f"effort names a gear twice: {quoted(gear for gear, _ in pairs)}. Give each once.")
    for gear in named:
        if gear not in gears:
            raise MizerError(f'effort: gear "{gear}" is not in the model. {suggestion(gear, gears)}')
    own = dict(zip(gears, _completed(params.raw.initial_effort), strict=True))
    rest, default = [gear for gear in gears if gear not in named], default_effort()
    if len(named) == 1 and rest:
        notice(
            f"effort names no value for {quoted(rest)}, so that effort is {default:g}, as mizer's manual "
            "says. R itself gives a lone value to every gear, named or not: for that, pass the number alone."
        )
    elif changed := [gear for gear in rest if own[gear] != default]:
        notice(
            f"effort names no value for {quoted(changed)}, so as in mizer that effort is {default:g}, "
            "not the model's initial effort."
        )
    return [named.get(gear, np.nan) for gear in gears]


def _as_series(value: Any) -> Any:
    if isinstance(value, xr.DataArray) and value.ndim < 2:
        return value.to_series() if value.indexes else value.to_numpy()
    return value


def _from_columns(columns: Mapping[Any, Any]) -> Any:
    """A table from each gear's efforts. Where gears have their own times, a value holds until the next."""
    columns = {str(gear): _as_series(value) for gear, value in columns.items()}
    dated = {gear: value for gear, value in columns.items() if isinstance(value, pd.Series)}
    if not dated:
        return columns
    try:
        first, *others = (value.index for value in dated.values())
        if not all(first.equals(index) for index in others):
            times = reduce(pd.Index.union, others, first)
            columns |= {gear: value.reindex(times, method="ffill") for gear, value in dated.items()}
        return pd.DataFrame(columns)
    except (TypeError, ValueError) as error:
        raise MizerError(
            f"effort: the gears' values do not make a table ({error}). Give each gear one number, or a "
            "series over increasing times."
        ) from error


def effort_table(params: MizerParams, effort: Any) -> tuple[Array, Array]:
    """The times of a table, and its efforts by time and gear."""
    gears = params.gears
    if isinstance(effort, xr.DataArray) and effort.ndim == 1 and effort.indexes:
        effort = effort.to_series().rename(effort["gear"].item() if _is_of_one_gear(effort) else None)
    elif isinstance(effort, xr.DataArray) and effort.sizes.get("gear") == len(gears):
        effort = effort if "gear" in effort.coords else effort.assign_coords(gear=gears)
    if isinstance(effort, pd.Series):
        # One gear's column is not spread over the others.
        effort = pd.DataFrame(dict.fromkeys([effort.name] if effort.name in gears else gears, effort))
    elif isinstance(effort, Mapping):
        effort = _from_columns(effort)
    table = read_effort(effort, gears)
    gaps = np.argwhere(table.isna().to_numpy() & table.notna().any().to_numpy())
    if len(gaps):
        places = listed(f'gear "{gears[gear]}" at time {table.index[row]:.10g}' for row, gear in gaps)
        warn(f"There is no effort for {places}, so it is {default_effort():g} there, as in R. Fill it in.")
    return table.index.to_numpy(dtype=float), _possible(_completed(table.to_numpy(dtype=float)), gears)


def _is_of_one_gear(effort: xr.DataArray) -> bool:
    return "gear" in effort.coords and effort["gear"].ndim == 0


def _completed(effort: Array) -> Array:
    return np.where(np.isnan(effort), default_effort(), effort)


def _possible(effort: Array, gears: list[str]) -> Array:
    bad = np.isinf(effort) | (effort < 0)
    if bad.any():
        index = tuple(np.argwhere(bad)[0])
        raise MizerError(
            f'effort is {effort[index]:g} for gear "{gears[index[-1]]}". It must be 0 or more, and finite.'
        )
    return effort
