"""`pymizer-io validate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import pymizer_io as mz
from pymizer_io.cli import exits, options, printing
from pymizer_io.cli.inputs import without_effect
from pymizer_io.cli.option_groups import Scripts
from pymizer_io.cli.outfiles import check_outputs
from pymizer_io.errors import MizerError

_with_mizer = options.panel("Comparing with mizer itself")


def validate(
    file: options.ModelFile,
    name: options.Name = None,
    live: Annotated[
        bool, _with_mizer("--live", "Run the model in the installed mizer, and compare.")
    ] = False,
    record: Annotated[
        Path | None, _with_mizer("--record", "As --live, and keep mizer's results in this .nc file.")
    ] = None,
    against: Annotated[
        Path | None, _with_mizer("--against", "Compare with a file from --record. Needs no R.")
    ] = None,
    t_max: Annotated[float | None, _with_mizer("--t-max", "Years for mizer to run. Default: 10.")] = None,
    port: Annotated[
        str | None,
        _with_mizer("--port", "Compare just this function: that of --functions with that of --r-source."),
    ] = None,
    dt: Annotated[
        float | None,
        typer.Option("--dt", help="Time step in years. Default: the run's own, or found by trial."),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option("--method", help="euler, predictor_corrector or tr_bdf2. Default: the run's own."),
    ] = None,
    tolerance: Annotated[
        float, typer.Option("--tolerance", help="The relative error that any one value may have.")
    ] = 1e-8,
    backend: options.Backend = "auto",
    force: options.Force = False,
    json: options.Json = False,
    *,
    scripts: Scripts,
) -> None:
    """Check that a model gives R's numbers here.

    A run saved by R is rerun and every saved state compared, which needs no R. Exits 1 on a difference.

    Example: pymizer-io validate fixtures/shelf_sea_run.rds
    """
    check_outputs(record, force=force, inputs=[file], suffixes=[".nc"])
    run: dict[str, Any] = {"record": record, "against": against, "t_max": t_max, "dt": dt, "method": method}
    if port is not None and (live or any(value is not None for value in run.values())):
        raise MizerError(
            "--port compares one function and no run. Give it with --r-source and --functions alone."
        )
    if record is None:
        without_effect("no file is written", force=force)
    if port is not None and backend != "auto":
        without_effect("--port compares one function and no run", backend=backend)
    scripts.load()
    scripts.check_use_in(file, name)
    with printing.prints_on_stderr():
        if port is not None:
            result = mz.validate_port(file, port, tolerance=tolerance, name=name)
        else:
            result = mz.validate(file, live=live, tolerance=tolerance, name=name, backend=backend, **run)
    if record:
        printing.tell(f"Wrote {record}")
    exits.with_verdict(result, json, result.agrees)
