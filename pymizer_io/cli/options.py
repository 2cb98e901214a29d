"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ModelFile = Annotated[
    Path, typer.Argument(help="A saved model or run: .rds, .rda, .RData or NetCDF.", show_default=False)
]
Name = Annotated[
    str | None, typer.Option("--name", help="Which object, if the file holds several. See: pymizer-io info.")
]
Force = Annotated[bool, typer.Option("--force", "-f", help="Replace an output file that exists.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of a table.")]
MizerVersion = Annotated[
    str | None,
    typer.Option("--mizer-version", help="Write an R file for this version of mizer, such as 2.5."),
]
Functions = Annotated[
    list[Path] | None,
    typer.Option("--functions", help="Run this Python file, for functions that the model names. Repeatable."),
]

_TABLES = "Tables that are ambiguous"
Encoding = Annotated[
    str | None, typer.Option("--encoding", help="Of text files, such as cp1250.", rich_help_panel=_TABLES)
]
Separator = Annotated[
    str | None,
    typer.Option("--separator", help='Between cells, such as ";" or tab.', rich_help_panel=_TABLES),
]
Decimal = Annotated[
    str | None, typer.Option("--decimal", help='The decimal mark, "." or ",".', rich_help_panel=_TABLES)
]
