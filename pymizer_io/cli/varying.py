"""From `--scan` and `--vary` to the effort and parameters of `project_ensemble`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.cli.inputs import read_table, table_file
from pymizer_io.errors import MizerError, warn
from pymizer_io.limits import check_run_memory
from pymizer_io.model.axes import to_15_digits
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.effort import effort_by_gear
from pymizer_io.storage.netcdf.layout import is_netcdf
from pymizer_io.storage.netcdf.opening import open_results
from pymizer_io.tables.cells import as_text
from pymizer_io.tables.numbers import decimal_mark, numbers
from pymizer_io.tables.sources import Options, open_table


def varied(
    scans: Sequence[str], file: str | None, effort: Any, models: list[MizerParams], options: dict[str, Any]
) -> tuple[Any, dict[str, xr.DataArray]]:
    """The members' effort and parameters. NAME.LABEL sets one species or gear, and leaves the rest alone."""
    columns = [*(_from_file(file, options) if file else ()), *map(_scanned, scans)]
    by_name: dict[str, dict[str, xr.DataArray]] = {}
    for title, values in columns:
        name, _, label = title.partition(".")
        given = by_name.setdefault(name, {})
        if given and (not label or label in given or "" in given):
            raise MizerError(f'"{title}" is varied twice. Keep one.')
        given[label] = values
    if efforts := by_name.pop("effort", None):
        if "" in efforts and effort is not None:
            raise MizerError("--effort is given, and effort is also varied. Keep one, or vary effort.GEAR.")
        for gear in efforts.keys() & (effort if isinstance(effort, dict | pd.DataFrame) else ()):
            warn(f'--effort has no effect on the gear "{gear}", because its effort is varied.')
        effort = efforts[""] if "" in efforts else _unvaried(effort, models) | efforts
    return effort, {name: _joined(given, models[0]) for name, given in by_name.items()}


def _unvaried(effort: Any, models: list[MizerParams]) -> dict[str, Any]:
    """The effort of the gears that are not varied."""
    if isinstance(effort, pd.DataFrame):
        return {str(gear): column for gear, column in effort.items()}
    own, *others = (dict(zip(model.gears, effort_by_gear(model, effort), strict=True)) for model in models)
    if any(other != own for other in others):
        raise MizerError(
            "The models differ in their gears or efforts. Give --effort for the gears not varied."
        )
    return own


def _joined(given: dict[str, xr.DataArray], params: MizerParams) -> xr.DataArray:
    if "" in given:
        return given[""]
    dim = "gear" if set(given) <= set(params.gears) - set(params.species) else "species"
    return xr.concat(xr.broadcast(*given.values()), dim).assign_coords({dim: list(given)})


def _scanned(text: str) -> tuple[str, xr.DataArray]:
    title, _, typed = (part.strip() for part in text.rpartition("="))
    try:
        if ":" in typed:
            first, last, count = typed.split(":")
            check_run_memory(8.0 * int(count), f"--scan {text}")
            values = to_15_digits(np.linspace(float(first), float(last), int(count)))
        else:
            values = np.array([float(value) for value in typed.split(",")])
        if not (title and values.size and np.isfinite(values).all()):
            raise ValueError
    except (ValueError, OverflowError):
        raise MizerError(
            f'--scan: "{text}" is neither NAME=FROM:TO:COUNT, as in effort=0:2:21, nor NAME=A,B,C.'
        ) from None
    dim = "all_effort" if title == "effort" else title.replace(".", "_").replace("/", "_")
    return title, xr.DataArray(values, {dim: values})


def _from_file(file: str, options: dict[str, Any]) -> list[tuple[str, xr.DataArray]]:
    if not is_netcdf(table_file(file)):
        return read_table(_read_members, file, **options)
    try:
        with open_results(table_file(file)) as dataset:
            return [(str(name), values.load()) for name, values in dataset.data_vars.items()]
    except (OSError, RuntimeError, ValueError) as error:
        raise MizerError(f"{file}: this NetCDF file cannot be read ({error}). Write it again.") from error


def _read_members(path: Any, decimal: str | None, **options: str | None) -> list[tuple[str, xr.DataArray]]:
    def recognise(text: str) -> bool:
        return text[:1].isalpha()

    table = open_table(path, "members", recognise, Options(**options))
    labels = [i for i, title in enumerate(table.header) if title == "member" or table.is_unnamed(i)]
    others = [i for i in range(len(table.header)) if i not in labels]
    if not (others and table.rows):
        raise MizerError(
            f"{table.source}: it needs names such as effort or erepro.Cod above a row for each member."
        )
    coords = {"member": [as_text(cell) for cell in table.columns[labels[-1]]]} if labels else {}
    mark, columns = decimal_mark(table, others, decimal), []
    for i in others:
        values = numbers(table, i, mark)
        for row in np.flatnonzero(np.isnan(values))[:1]:
            raise MizerError(f'{table.place(int(row))}: "{table.header[i]}" has no value. Fill it in.')
        columns.append((table.header[i], xr.DataArray(values, coords, "member")))
    return columns
