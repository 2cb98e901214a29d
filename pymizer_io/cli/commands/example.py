"""`pymizer-io example`."""

from pathlib import Path
from typing import Annotated

import typer

import pymizer_io as mz
from pymizer_io.cli import options
from pymizer_io.cli.saving import Outputs


def example(
    output: Annotated[
        Path,
        typer.Argument(help="The file to write, with any suffix that convert takes.", show_default=False),
    ],
    run: Annotated[bool, typer.Option("--run", help="Write five years of it, as run by mizer in R.")] = False,
    force: options.Force = False,
) -> None:
    """Write an invented model of a shelf sea, to try the other commands on.

    Example: pymizer-io example shelf_sea.rds
    """
    outputs = Outputs(output)
    outputs.check(force, [])
    outputs.write(mz.example("shelf_sea_run" if run else "shelf_sea"))
