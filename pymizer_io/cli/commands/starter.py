"""`pymizer-io starter`."""

from pathlib import Path
from typing import Annotated

import typer

import pymizer_io as mz
from pymizer_io.atomic import replacing
from pymizer_io.cli import options, printing
from pymizer_io.cli.outfiles import check_outputs
from pymizer_io.errors import MizerError


def starter(
    file: options.ModelFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The Python file to write.")] = Path(
        "my_rates.py"
    ),
    name: options.Name = None,
    force: options.Force = False,
) -> None:
    """Write a Python file with a stub for each function that a model lacks, and the command that checks it.

    Example: pymizer-io starter fixtures/extended.rds -o my_rates.py
    """
    from pymizer_io.cli.starter_file import missing_uses, starter_text
    from pymizer_io.model.sim import params_of

    check_outputs(output, force=force, inputs=[file], suffixes=[".py"])
    params = params_of(mz.read(file, name=name))
    if not (missing_uses(params) or mz.missing_functions(params)):
        raise MizerError(
            f"{file}: this model lacks no function, so there is nothing to port. Run it as it is."
        )
    with replacing(output) as temporary:
        temporary.write_text(starter_text(params, file, name, output), "utf-8")
    printing.tell(f"Wrote {output}")
