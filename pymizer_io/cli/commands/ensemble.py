"""`pymizer-io ensemble`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import pymizer_io as mz
from pymizer_io.cli import options
from pymizer_io.cli.inputs import effort_file, effort_from, table_file, without_effect
from pymizer_io.cli.option_groups import Running, Scripts, TableFormat
from pymizer_io.cli.outfiles import check_outputs
from pymizer_io.cli.printing import print_json, print_table, prints_on_stderr, tell
from pymizer_io.errors import MizerError

_members = options.panel("The members")


def ensemble(
    files: Annotated[
        list[Path], typer.Argument(help="Saved models. Each is a member, as is each model in a workspace.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Stream the results to this .nc file. Repeat the command to resume."
        ),
    ] = None,
    outputs: Annotated[
        str,
        typer.Option(help="What to keep, of biomass, yield, ssb, abundance, yield_gear, n, n_pp and effort."),
    ] = "biomass,yield",
    name: options.Name = None,
    force: options.Force = False,
    json: options.Json = False,
    scan: Annotated[
        list[str] | None,
        _members(
            "--scan",
            "Vary effort or a parameter: effort=0:2:21 (from, to, count) or erepro.Cod=0.01,0.1. "
            "Repeat it for every combination.",
            metavar="NAME=VALUES",
        ),
    ] = None,
    vary: Annotated[
        str | None,
        _members(
            "--vary",
            "A table with a row for each member and columns named as in --scan, or NetCDF variables.",
            metavar="FILE",
        ),
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    chunk_size: options.ChunkSize = None,
    *,
    running: Running,
    scripts: Scripts,
    text: TableFormat,
) -> None:
    """Run many models, or one with many efforts or parameters, and print the range of their results.

    Example: pymizer-io ensemble model.rds --scan effort=0:2:21 --t-max 50 -o runs.nc
    """
    from pymizer_io.cli.varying import varied
    from pymizer_io.ensemble.cluster import connected

    tables = [effort_file(running.effort), table_file(vary) if vary else None]
    # Whether a file that exists is this job's own is for project_ensemble to say.
    check_outputs(output, force=True, inputs=[*files, *tables, *scripts.files], suffixes=(".nc",))
    models = _models(files, name)
    scripts.load()
    scripts.check_use(*models.values())
    text.check_use(tables)
    if output is None:
        without_effect("no file is written", force=force)
    first = next(iter(models.values()))
    effort = effort_from(running.effort, first, **vars(text))
    effort, parameters = varied(scan or [], vary, effort, list(models.values()), vars(text))
    with connected(scheduler) as client, prints_on_stderr():
        result = mz.project_ensemble(
            models if len(models) > 1 else first,
            **running.keywords(effort),
            parameters=parameters,
            outputs=[word.strip() for word in outputs.split(",")],
            workers=workers,
            client=client,
            path=output,
            overwrite=force,
            chunk_size=chunk_size,
        )
    with result:
        if result["failed"].all():
            raise MizerError("Every member failed. The warning above gives the first reason.")
        summary = _summary(result)
    if output:
        tell(f"The results are in {output}")
    if json:
        print_json(summary)
    else:
        _print(summary)


def _models(files: list[Path], name: str | None) -> dict[str, Any]:
    """Each model under a name of its own. A run gives the model at its last state."""
    models = {}
    stems_differ = len({file.stem for file in files}) == len(files)
    for file in files:
        inside = [] if name else [key for key, kind in mz.list_objects(file).items() if kind == "MizerParams"]
        for key in inside if len(inside) > 1 else [name]:
            subject, label = mz.read(file, name=key), file.stem if stems_differ else str(file)
            label = f"{label}:{key}" if len(inside) > 1 else label
            if label in models:
                raise MizerError(f"{file} is given twice. Name each file once.")
            models[label] = mz.get_params(subject) if isinstance(subject, mz.MizerSim) else subject
    return models


def _summary(result: Any) -> dict[str, Any]:
    import numpy as np

    failed, rows = result["failed"].to_numpy().ravel(), []
    for name, values in result.data_vars.items():
        if values.dims[result["failed"].ndim :] == ("time", "species"):
            last = values.isel(time=-1).to_numpy().reshape(len(failed), -1)
            for species, column in zip(result["species"].values, last.T, strict=True):
                known = column[~np.isnan(column)]
                low, median, high = np.quantile(known, [0, 0.5, 1]) if known.size else [np.nan] * 3
                spread = {"min": low, "median": median, "max": high}
                rows.append({"output": name, "units": values.units, "species": species} | spread)
    reasons = result["reason"].to_numpy().ravel()
    return {
        "members": len(failed),
        "dimensions": dict(result["failed"].sizes),
        "end_time": float(result["time"][-1]),
        "failures": [{"member": index, "reason": reasons[index]} for index in np.flatnonzero(failed)],
        "at_end": rows,
    }


def _print(summary: dict[str, Any]) -> None:
    finished = summary["members"] - len(summary["failures"])
    print_table(
        ["Output", "Units", "Species", "Least", "Median", "Greatest"],
        [list(row.values()) for row in summary["at_end"]],
        title=f"{finished:,} of {summary['members']:,} members finished. In year {summary['end_time']:.10g}:",
    )
