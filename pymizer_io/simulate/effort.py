"""Fishing effort in the forms that users give it."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_engine.model import Array, ByGear
from pymizer_io.errors import MizerError, notice, quoted, suggestion
from pymizer_io.model.axes import numbers
from pymizer_io.model.edition import default_effort
from pymizer_io.model.params import MizerParams
from pymizer_io.tables.effort import read_effort


def varies_in_time(effort: Any) -> bool:
    """Whether `effort` is a table over time, rather than one value or one for each gear."""
    if isinstance(effort, xr.DataArray):
        return effort.ndim > 1 or "time" in effort.dims
    if isinstance(effort, pd.Series):
        return effort.index.name in ("time", "year")
    if isinstance(effort, Mapping):
        return any(isinstance(value, pd.Series) or np.ndim(value) for value in effort.values())
    return isinstance(effort, pd.DataFrame | str | os.PathLike)


def effort_by_gear(params: MizerParams, effort: Any = None) -> ByGear:
    """One effort for each gear. None is the model's own; a gear not named gets mizer's default."""
    gears = params.gears
    if effort is None:
        return _completed(params.raw.initial_effort)
    if isinstance(effort, xr.DataArray) and effort.ndim == 1 and effort.indexes:
        effort = effort.to_series()
    if isinstance(effort, pd.Series) and not pd.api.types.is_numeric_dtype(effort.index):
        effort = effort.to_dict()
    if isinstance(effort, Mapping):
        for gear in effort:
            if gear not in gears:
                raise MizerError(f'effort: gear "{gear}" is not in the model. {suggestion(gear, gears)}')
        own = dict(zip(gears, _completed(params.raw.initial_effort), strict=True))
        if changed := [gear for gear in gears if gear not in effort and own[gear] != default_effort()]:
            notice(
                f"effort names no value for {quoted(changed)}, so as in mizer that effort is "
                f"{default_effort():g}, not the model's initial effort."
            )
        effort = [effort.get(gear, np.nan) for gear in gears]
    values = numbers(effort, "effort")
    if values.ndim > 1 or values.size not in (1, len(gears)):
        raise MizerError(
            f"effort has shape {values.shape}, but the model has {len(gears)} gears: {quoted(gears)}. Give "
            "one "
            "number, a mapping from gear to effort, or a table with times as rows and gears as columns."
        )
    return _possible(_completed(np.broadcast_to(values, len(gears))), gears)


def effort_table(params: MizerParams, effort: Any) -> tuple[Array, Array]:
    """The times of a table, and its efforts by time and gear."""
    gears = params.gears
    if isinstance(effort, xr.DataArray) and effort.dims == ("time",) and effort.indexes:
        effort = effort.to_series()
    if isinstance(effort, pd.Series):
        effort = pd.DataFrame(dict.fromkeys(gears, effort))
    elif isinstance(effort, Mapping) and any(isinstance(value, pd.Series) for value in effort.values()):
        effort = pd.DataFrame(effort)
    table = read_effort(effort, gears)
    return table.index.to_numpy(dtype=float), _possible(_completed(table.to_numpy(dtype=float)), gears)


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
