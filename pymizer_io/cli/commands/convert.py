"""`pymizer-io convert`."""

from pathlib import Path
from typing import Annotated

import typer

import pymizer_io as mz
from pymizer_io.cli import options
from pymizer_io.cli.option_groups import Scripts
from pymizer_io.cli.saving import Outputs
from pymizer_io.errors import MizerError


def convert(
    file: options.ModelFile,
    output: Annotated[
        Path | None,
        typer.Argument(
            help="The file to write: .nc, .rds, .rda or .RData; or .csv, .tsv or .xlsx for the summary.",
            show_default=False,
        ),
    ] = None,
    name: options.Name = None,
    summary: options.Summary = None,
    mizer_version: options.MizerVersion = None,
    force: options.Force = False,
    *,
    scripts: Scripts,
) -> None:
    """Write a model or a run as NetCDF, for R, or as a table of its totals.

    Between NetCDF and R's formats nothing is lost. A model converts even if its functions are missing.

    Example: pymizer-io convert model.rds model.nc
    """
    if output is None and summary is None:
        raise MizerError(f"Name the file to write, as in: pymizer-io convert {file} {file.stem}.nc")
    outputs = Outputs(output, summary, mizer_version)
    outputs.check(force, [file, *scripts.files])
    subject = mz.read(file, name=name)
    scripts.load()
    scripts.check_use(subject)
    outputs.write(subject)
