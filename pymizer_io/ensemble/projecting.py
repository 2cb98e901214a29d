"""`project_ensemble`: many runs, of which only some totals are kept."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.projection import Schedule
from pymizer_io.ensemble import dataset
from pymizer_io.ensemble.design import Design, listed_models, member_axes
from pymizer_io.ensemble.efforts import Efforts, by_member, stand_in
from pymizer_io.ensemble.inert import warn_of_inert
from pymizer_io.ensemble.outputs import Aligned, outputs_named, own_labels
from pymizer_io.ensemble.preparing import Preparation, after_spin_up, settle_name
from pymizer_io.ensemble.running import Job, inputs_of, run_job
from pymizer_io.ensemble.store import differing
from pymizer_io.ensemble.variations import Varied, check_parameter, model_dims, parameter_arrays
from pymizer_io.errors import MizerError, notice, quoted, warn
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.paths import PathLike, require_path
from pymizer_io.simulation.projecting import planned
from pymizer_io.simulation.rates.chosen_functions import choices_of
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.schedule import method_name
from pymizer_io.storage.netcdf.opening import open_results


def project_ensemble(
    models: Any,
    effort: Any = None,
    t_max: float | None = None,
    dt: float | None = None,
    t_save: float | None = None,
    t_start: float | None = None,
    *,
    parameters: Any = None,
    settle: bool | str = False,
    spin_up: float = 0,
    outputs: str | Sequence[str] = ("biomass", "yield"),
    method: str | None = None,
    backend: str = "auto",
    workers: int | None = None,
    client: Any = None,
    path: PathLike | None = None,
    overwrite: bool = False,
    chunk_size: int | None = None,
    progress: bool = True,
) -> xr.Dataset:
    """Run many models, or one with many efforts or parameters, and return a Dataset of the outputs.

    models      One model; or a list or a mapping of them, which gives the dimension `member`.
    effort      As in `project`; or a DataArray, or a mapping of them by gear, with further dimensions.
    parameters  DataArrays with further dimensions, by the name of a species, gear, resource or extension
                parameter, "reproduction_level", or an array of the model. Dimensions of different names
                are crossed. A parameter that has no effect is named in a warning.
    settle      Start each member from a steady state at its first effort: the one that its parameters give
                (True or "find"), or the one that `steady` makes by retuning it ("tune").
    spin_up     Years to run each member before the first saved time, at its first effort and under its
                first year of forcing.
    outputs     Of "biomass", "ssb" (g), "yield", "yield_gear" (g/year), "abundance", "n", "n_pp", "effort";
                any component by its name; and the outputs that the model's extensions declare.
    workers     Threads on this machine; by default one for each core.
    client      A dask.distributed client, to run on its cluster instead.
    path        A NetCDF file to stream the results to, from which the Dataset is then read lazily.
                The same call resumes an interrupted job. Other inputs are refused, unless `overwrite`.
    chunk_size  Members in each piece of work. Like `workers` and `client`, it changes no result.

    `t_max`, `dt`, `t_save`, `t_start`, `method`, `backend` and `progress` are as in `project`.
    Each output is over the members' dimensions, `time` and its own.
    A member that fails is NaN, with a warning, and the coordinates `failed` and `reason` say so.

    >>> import xarray as xr
    >>> effort = xr.DataArray([0.5, 1, 2], dims="scenario")
    >>> runs = mz.project_ensemble(mz.example(), effort, t_max=3)
    >>> dict(runs["yield"].sizes)
    {'scenario': 3, 'time': 4, 'species': 10}
    """
    listed, positions = listed_models(models)
    distinct = list({id(model): model for model in listed}.values())
    labels = {
        "species": list(dict.fromkeys(name for model in distinct for name in axes_of(model).species)),
        "gear": list(dict.fromkeys(name for model in distinct for name in axes_of(model).gears)),
    }
    arrays, effort_array = parameter_arrays(parameters), by_member(effort, labels["gear"])
    sizes, coords = member_axes(
        [positions, *([] if effort_array is None else [effort_array]), *arrays.values()],
        model_dims(listed[0]),
    )
    wanted, method = outputs_named(outputs, distinct), method_name("euler" if method is None else method)
    own_names = {*dataset.NOTES, "linecolour", "linetype", *(each.name for each in wanted)}
    if taken := sorted(own_names & set(coords)):
        raise MizerError(f"The results have their own {quoted(taken)}. Rename that dimension or coordinate.")

    runnable, functions = _runnable(distinct)
    varied = [Varied.of(name, array, sizes) for name, array in arrays.items()]
    for each in varied:
        check_parameter(each, runnable)
    varied_effort = None if effort_array is None else Varied.of("effort", effort_array, sizes)
    schedules = _schedules(runnable, distinct, effort, varied_effort, (t_max, dt, t_save, t_start), method)
    schedule, timing = next(iter(schedules.values())), Dispatch(runnable)
    schedules = {gears: after_spin_up(timing, run, spin_up, 1, method) for gears, run in schedules.items()}
    members = [listed[row] for row in Varied.of("models", positions, sizes).rows]
    efforts = Efforts(schedules, effort is not None, varied_effort)
    design = Design(members, varied, efforts, Preparation(settle_name(settle), method, backend))

    coords |= _own_coords(distinct, labels, schedule, {dim for each in wanted for dim in each.dims})
    if any(model.species != labels["species"] or model.gears != labels["gear"] for model in distinct):
        wanted = [each._replace(value=Aligned(each, labels)) for each in wanted]
    fingerprint = {
        "models": members,
        "parameters": varied,
        "effort or times": design.efforts,
        "labels": {name: (coord.dims, coord.to_numpy()) for name, coord in coords.items()},
    }
    fingerprint |= {"settle": design.preparation.settle} if settle else {}
    keep = slice(-len(schedule.times) if spin_up else None, None)
    job = Job(len(members), design.part, wanted, method, backend, fingerprint, keep, functions)
    layout = dataset.Layout(sizes, coords, wanted, {"method": method, "dt": schedule.dt})
    options: dict[str, Any] = {
        "workers": workers,
        "client": client,
        "chunk_size": chunk_size,
        "progress": progress,
    }
    warn_of_inert(design, wanted)
    if path is None:
        result = layout.in_memory(run_job(job, **options))
    else:
        result = _streamed(job, layout, path, overwrite, options)
    _warn_of_failures(result)
    return result


def _runnable(models: list[MizerParams]) -> tuple[MizerParams, list[str]]:
    """The first model that has all its functions, and the users' functions that any model names."""
    choices = [choices_of(model) for model in models]
    able = (
        model
        for model, its in zip(models, choices, strict=True)
        if not (its.missing or its.unknown_extensions)
    )
    first = next(able, None)
    if first is None:
        choices[0].require_all()
    return first or models[0], sorted({name for its in choices for name in its.users})


def _schedules(
    first: MizerParams, models: list[MizerParams], effort: Any, varied: Varied | None, times: Any, method: str
) -> dict[tuple[str, ...], Schedule]:
    """A schedule for each set of gears. The first model's forcing, if any, gives the defaults for all."""
    timing, schedules = Dispatch(first), {}
    for model in (first, *models):
        if axes_of(model).gears not in schedules:
            given = effort if varied is None else stand_in(varied, model)
            t_max, dt, t_save, t_start = times
            schedules[axes_of(model).gears] = planned(
                model, timing, given, t_max, dt, t_save, t_start, method, 0
            )
    if varied is not None:
        varied.places(first, "gear")
    return schedules


def _own_coords(
    models: list[MizerParams], labels: dict[str, list[str]], schedule: Schedule, dims: set[str]
) -> dict[str, xr.Variable]:
    coords = {"time": xr.Variable("time", schedule.times, {"units": "year"})}
    coords |= {
        dim: xr.Variable(dim, np.array(names, dtype=object)) for dim, names in labels.items() if dim in dims
    }
    for dim in sorted(dims & {"w", "w_full"}):
        grid = getattr(models[0].raw, dim)
        if not all(np.array_equal(getattr(model.raw, dim), grid) for model in models):
            raise MizerError(
                "The models have different size grids, so their spectra cannot share an array. Ask for "
                'totals such as "biomass", or run each grid as its own ensemble.'
            )
        coords[dim] = xr.Variable(dim, grid, {"units": "g"})
    own = [own_labels(model) for model in models]
    for dim in dims - set(coords):
        first, *rest = (its[dim] for its in own if dim in its)
        if not all(np.array_equal(first, each) for each in rest):
            raise MizerError(f'The models differ in their axis "{dim}". Run each kind as its own ensemble.')
        coords[dim] = xr.Variable(dim, first.astype(object) if first.dtype.kind == "U" else first)
    for style in ("linecolour", "linetype"):
        known = getattr(models[0].raw, style)
        if "species" in dims and all(isinstance(known.get(name), str) for name in labels["species"]):
            coords[style] = xr.Variable(
                "species", np.array([known[name] for name in labels["species"]], object)
            )
    return coords


def _streamed(
    job: Job, layout: dataset.Layout, path: Any, overwrite: bool, options: dict[str, Any]
) -> xr.Dataset:
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in (".nc", ".nc4"):
        raise MizerError(f'path must name a NetCDF file, such as "runs.nc", not {path!r:.200}.')
    file, inputs = require_path(path), inputs_of(job, job.functions)
    if file.exists() and not overwrite:
        earlier = dataset.recorded_inputs(file)
        if earlier == inputs:
            notice(f"{path} already holds the results of these inputs, so nothing was run.")
            return open_results(file)
        holds = (
            "no ensemble"
            if earlier is None
            else f"a job that differs in: {', '.join(differing(inputs, earlier))}"
        )
        raise MizerError(
            f"{path} exists, and holds {holds}. Write to another name, or replace it with overwrite=True "
            "(command line: --force)."
        )
    layout.rehearse(file)
    results = run_job(job, store=file.with_name(f"{file.name}.parts"), overwrite=overwrite, **options)
    layout.write(file, results, inputs)
    results.discard()
    return open_results(file)


def _warn_of_failures(result: xr.Dataset) -> None:
    failed = result["failed"]
    for first in np.argwhere(failed.to_numpy())[:1]:
        place = ", ".join(f"{dim} {result[dim].values[i]}" for dim, i in zip(failed.dims, first, strict=True))
        warn(
            f"{int(failed.sum()):,} of {failed.size:,} members failed, and their outputs are NaN: see "
            f"`failed` and `reason`. The first is {place}. {result['reason'].values[tuple(first)]}"
        )
