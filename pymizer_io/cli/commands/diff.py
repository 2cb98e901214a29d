"""`pymizer-io diff`."""

from typing import Annotated

import typer

import pymizer_io as mz
from pymizer_io.cli import exits, options


def diff(
    first: options.ModelFile,
    second: options.ModelFile,
    name: Annotated[
        str | None, typer.Option("--name", help="Which object in the first file, if it holds several.")
    ] = None,
    second_name: Annotated[
        str | None, typer.Option("--second-name", help="The same, for the second.")
    ] = None,
    tolerance: Annotated[
        float, typer.Option("--tolerance", help="Numbers this close, relatively, count as equal. 0 is exact.")
    ] = 1e-10,
    json: options.Json = False,
) -> None:
    """Tell what differs between two models or runs, in any two formats.

    Exits 1 if anything does.

    Example: pymizer-io diff before.rds after.nc
    """
    result = mz.diff(first, second, tolerance=tolerance, name=name, second_name=second_name)
    exits.with_verdict(result, json, result.same)
