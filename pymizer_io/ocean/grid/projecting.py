"""The model in every wet cell of a grid."""

import inspect
import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.forcing import SLACK
from pymizer_engine.projection import Schedule
from pymizer_io.arguments import number
from pymizer_io.ensemble.outputs import Output, fishes_its_own_way, own_labels, own_outputs, state_outputs
from pymizer_io.ensemble.preparing import after_spin_up
from pymizer_io.ensemble.running import Job, run_job
from pymizer_io.errors import MizerError, notice, suggestion, warn
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.ocean.basis import Basis
from pymizer_io.ocean.forcing.attaching import attach, set_forcing
from pymizer_io.ocean.forcing.plankton import is_line, measure_of
from pymizer_io.ocean.forcing.storing import realms_of
from pymizer_io.ocean.grid.cell_effort import Efforts, has_maps
from pymizer_io.ocean.grid.cell_forcing import Gridded, Staged, gridded_among, wet_cells
from pymizer_io.ocean.grid.cell_outputs import outputs_of
from pymizer_io.ocean.grid.cell_runs import Cells, Common
from pymizer_io.ocean.grid.maps import Maps, check_target
from pymizer_io.ocean.grid.restarts import Initial, check_restartable, initial_from, recording
from pymizer_io.ocean.reading.readers import read_carbon_flux, read_plankton, read_temperature
from pymizer_io.ocean.results import frame_of, is_zarr
from pymizer_io.paths import PathLike, require_path, same_file
from pymizer_io.simulation.extending.quantities import parts_of
from pymizer_io.simulation.projecting import planned
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.schedule import method_name


def project_grid(
    params: MizerParams,
    temperature: Any = None,
    plankton: Any = None,
    *,
    carbon_flux: Any = None,
    output: PathLike | None = None,
    where: Any = None,
    effort: Any = None,
    t_max: float | None = None,
    dt: float | None = None,
    t_save: float | None = None,
    t_start: float | None = None,
    method: str | None = None,
    spin_up: float | None = None,
    spin_up_cycle: float = 1,
    outputs: Sequence[str] | None = None,
    initial: PathLike | None = None,
    restart: PathLike | None = None,
    backend: str = "auto",
    workers: int | None = None,
    client: Any = None,
    overwrite: bool = False,
    progress: bool = True,
    **forcing: Any,
) -> xr.Dataset:
    """Run the model in every wet cell, each with its own forcing. Cells are independent: no fish moves.

    temperature, plankton  Files, or whole grids from `read_temperature` and `read_plankton`. One of them may
              be a single series, which all cells share.
    carbon_flux  The same from `read_carbon_flux`, to drive a benthos as in `set_forcing`.
    output    A NetCDF file or .zarr store to stream to, in flat memory. If the run is stopped, the same call
              resumes it; `overwrite` discards what a different call left unfinished.
    where     True for the cells to run. By default, all that have forcing.
    effort    As in `project`, or by cell: an array over the grid, and over `time` and `gear` if it differs
              along them; a mapping from each gear to such an array, a series or a number; or a .nc file.
    restart   A file to save every cell's last state in.
    initial   Such a file, of the same model and grid, to go on from. The run starts at its time.
    spin_up   Years for which each cell first repeats the first `spin_up_cycle` years of its forcing.
    outputs   The components, and outputs that extensions declare, to map too. By default, every component.
    workers, client  How many threads to use, or a dask client, as in `project_ensemble`.

    The run's arguments are those of `project`, and further keywords those of `set_forcing`. Returns
    `biomass` at each time and `catch` since the time before, over time, species and the grid, both by
    weight class, and catch by gear: what `get_fluxes` gives for a single run.
    Land is NaN, as is a cell that is marked `failed`.
    """
    known = list(inspect.signature(set_forcing).parameters)[3:]
    for name in set(forcing) - set(known):
        choices = [*known, *inspect.signature(project_grid).parameters]
        raise MizerError(f'project_grid has no argument "{name}". {suggestion(name, choices)}')
    require_params(params)
    method, path = method_name(method or "euler"), None if output is None else require_path(output)
    _check_files(path, restart, initial)
    given = {"temperature": _read(temperature, read_temperature), "plankton": _read(plankton, read_plankton)}
    given["carbon_flux"] = _read(carbon_flux, read_carbon_flux)
    grids = gridded_among(given, {k: forcing[k] for k in ("groups", "wet_per_carbon") if k in forcing})
    first, cells = next(iter(grids.values())), wet_cells(list(grids.values()), where)
    with ExitStack() as stack:

        def stage(blocks: Iterable[np.ndarray], what: str) -> Staged:
            return Staged.of(
                blocks, stack.enter_context(tempfile.TemporaryFile(dir=path and path.parent)), what
            )

        earlier = None if initial is None else stack.enter_context(initial_from(initial, first, cells))
        t_start = _start(t_start, earlier)
        efforts = None
        if earlier or has_maps(effort) or isinstance(effort, Efforts):
            efforts = Efforts.of(params, effort)
            efforts = efforts if t_start is None else efforts.since(number(t_start, "t_start"))
            efforts.on(first)
            effort = efforts.table()
        staged = {name: stage(each.blocks(cells), name) for name, each in grids.items()}
        model, records = _mean_model(params, given, grids, staged, forcing)
        if earlier:
            earlier.check_model(model)
        if restart is not None:
            check_restartable(model)
        dispatch = Dispatch(model)
        schedule = planned(model, dispatch, effort, t_max, dt, t_save, t_start, method, 0)
        whole = after_spin_up(dispatch, schedule, spin_up or 0, spin_up_cycle, method)
        by_cell, effort_rows = None, None
        if efforts:
            efforts.check_covers(schedule.times[0], schedule.times[-1])
        if efforts and efforts.maps:
            used, effort_rows = np.unique(whole.effort[:, 0].astype(int), return_inverse=True)
            by_cell = stage(efforts.blocks(first, cells, used), "effort")
        common = _common(dispatch, whole, records, grids, forcing, effort_rows)
        own = _own_outputs(model, outputs)
        maps = _maps(dispatch, schedule, first, cells, own)
        if path is None:
            maps.check_memory()

        def part(start: int, stop: int) -> Cells:
            series = {name: each.read(start, stop) for name, each in staged.items()}
            return Cells(common, series, *(each and each.read(start, stop) for each in (by_cell, earlier)))  # type: ignore[arg-type]

        inputs = staged | {"effort by cell": by_cell, "initial": earlier}
        job = Job(
            len(cells),
            part,
            [
                *outputs_of(dispatch, schedule, method, bool(by_cell)),
                *own,
                *state_outputs(model) * bool(restart),
            ],
            method,
            backend,
            {"model": model, "times or effort": whole, "cells": cells, "realms": common.realms}
            | {name: each.digest for name, each in inputs.items() if each},
            keep=slice(len(whole.times) - len(schedule.times), None),
        )
        store = path and path.with_name(f"{path.name}.parts")
        results = run_job(job, workers, client, store, progress=progress, overwrite=overwrite)
    with recording(restart, model, first, cells, schedule) as recorded:
        chunks = map(recorded, results.chunks())
        done = maps.in_file(chunks, path) if path else maps.in_memory(chunks)
    results.discard()
    if maps.failures:
        cell, reason = min(maps.failures.items())
        lat, lon = (first.positions(name)[cell] for name in ("lat", "lon"))
        warn(
            f"{len(maps.failures)} of {len(cells)} cells failed, and are NaN. The first is at lat={lat:g}, "
            f"lon={lon:g}: {reason}"
        )
    return done


def _check_files(output: Path | None, restart: PathLike | None, initial: PathLike | None) -> None:
    for path in filter(None, (output, restart)):
        check_target(require_path(path))
    if restart is not None and is_zarr(restart):
        raise MizerError(f"{restart}: a restart file is NetCDF. End its name in .nc.")
    if output and any(same_file(output, each) for each in (restart, initial) if each):
        raise MizerError(f"{output} is named for both the results and a restart. Give each its own name.")


def _start(t_start: float | None, earlier: Initial | None) -> float | None:
    if earlier is None:
        return t_start
    if t_start is not None and abs(number(t_start, "t_start") - earlier.time) > SLACK:
        notice(
            f"{earlier.path} holds the state at {earlier.time:.10g}, which is taken as that at "
            f"{t_start:.10g}."
        )
    return earlier.time if t_start is None else t_start


def _maps(
    dispatch: Dispatch, schedule: Schedule, grid: Gridded, cells: np.ndarray, own: list[Output]
) -> Maps:
    model = dispatch.params
    labels = own_labels(model) | {"w": model.raw.w, "w_full": model.raw.w_full}
    frame = (
        frame_of(model, schedule.times, None, "grid")
        .assign_coords(grid.coords)
        .assign_attrs(cells=len(cells))
    )
    frame = frame.assign_coords(
        {dim: labels[dim] for each in own for dim in each.dims if dim not in frame.dims}
    )
    by_gear = bool(model.gears) and not fishes_its_own_way(dispatch)
    return Maps(frame, grid.sizes, cells, schedule.steps * schedule.dt, own, by_gear)


def _own_outputs(params: MizerParams, names: Sequence[str] | None) -> list[Output]:
    known = own_outputs(params)
    if names is None:
        return list(known.values())[: len(parts_of(params))]
    for name in (names := [names] if isinstance(names, str) else list(names)):
        if name not in known:
            raise MizerError(
                f'outputs: the model has no component or output "{name}". {suggestion(name, known)}'
            )
    return [known[name] for name in dict.fromkeys(names)]


def _read(given: Any, reader: Any) -> Any:
    return reader(given) if isinstance(given, str | os.PathLike | list | tuple) else given


def _mean_model(
    params: MizerParams,
    given: Mapping[str, Any],
    grids: Mapping[str, Gridded],
    staged: Mapping[str, Staged],
    options: Mapping[str, Any],
) -> tuple[MizerParams, Mapping[str, np.ndarray]]:
    """The model under the grid's mean forcing, which settles all that the cells have in common."""
    arguments = {**given, **options}
    if "temperature" in grids:
        coords = grids["temperature"].times | {"realm": grids["temperature"].realms}
        attrs = {key: value for key, value in given["temperature"].attrs.items() if key == "climatology"}
        arguments["temperature"] = xr.DataArray(
            staged["temperature"].mean, coords, ("time", "realm"), attrs=attrs
        )
        arguments["extremes"] = staged["temperature"].extremes
    if "plankton" in grids:
        plankton, mean = given["plankton"], staged["plankton"].mean
        attrs = {"per": None if is_line(plankton) else measure_of(plankton)}
        if any("climatology" in each.attrs for each in (plankton, *plankton.values())):
            attrs["climatology"] = "yes"
        line = {"intercept": ("time", mean[:, 0]), "slope": ("time", mean[:, 1])}
        arguments["plankton"] = xr.Dataset(line, grids["plankton"].times, attrs)
    if "carbon_flux" in grids:
        attrs = {key: value for key, value in given["carbon_flux"].attrs.items() if key == "climatology"}
        arguments["carbon_flux"] = xr.DataArray(
            staged["carbon_flux"].mean,
            grids["carbon_flux"].times,
            ("time", "realm"),
            attrs=attrs,
        )
    model, layout = attach(params, **arguments)
    return model, layout.records


def _common(
    dispatch: Dispatch,
    schedule: Schedule,
    records: Mapping[str, np.ndarray],
    grids: Mapping[str, Gridded],
    options: Mapping[str, Any],
    effort_rows: np.ndarray | None,
) -> Common:
    model, realms, size = dispatch.params, [], 1.0
    if dispatch.forcing is None:
        raise MizerError("With both effects of temperature off and no plankton, nothing is forced. Keep one.")
    if "temperature" in grids:
        own = grids["temperature"].realms
        realms = [own.index(name) if name in own else 0 for name in realms_of(model)]
    if "plankton" in grids:
        plankton: Any = grids["plankton"].series
        if not is_line(plankton) and (measure := measure_of(plankton)):
            size = getattr(Basis.of(model), measure)
    factors = float(options.get("intercept_factor", 1)), float(options.get("slope_factor", 1))
    return Common(
        model, dispatch.forcing, schedule, records, realms, factors, float(np.log10(size)), effort_rows
    )
