"""`pymizer-io report`."""

from pathlib import Path
from typing import Annotated

import typer

import pymizer_io as mz
from pymizer_io.cli import options
from pymizer_io.cli.inputs import without_effect
from pymizer_io.cli.option_groups import Scripts
from pymizer_io.cli.outfiles import check_outputs
from pymizer_io.cli.printing import tell
from pymizer_io.errors import MizerError

_check = options.panel("Validation")


def report(
    file: options.ModelFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The page to write: .html.", show_default=False)
    ],
    name: options.Name = None,
    validate: Annotated[
        bool, _check("--validate/--no-validate", "Check a saved run against a rerun.")
    ] = True,
    live: Annotated[bool, _check("--live", "Check against the mizer in your R.")] = False,
    against: Annotated[Path | None, _check("--against", "Check against a file of validate --record.")] = None,
    force: options.Force = False,
    *,
    scripts: Scripts,
) -> None:
    """Write one web page to send to a colleague: what the model is, its plots, and its validation.

    Example: pymizer-io report run.rds -o report.html
    """
    check_outputs(output, force=force, inputs=[file, against, *scripts.files], suffixes=(".html", ".htm"))
    if (live or against) and not validate:
        raise MizerError("--no-validate contradicts --live and --against. Leave one out.")
    scripts.load()
    scripts.check_use_in(file, name)
    if not (validate or "MizerSim" in mz.list_objects(file).values()):
        without_effect("a model alone is not validated", no_validate=True)
    result = (
        mz.validate(mz.read(file, name=name), live=live, against=against) if live or against else validate
    )
    mz.write_report(file, output, name, result)
    tell(f"Wrote {output}.")
