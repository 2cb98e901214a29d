"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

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
Summary = Annotated[
    Path | None,
    typer.Option(
        "--summary",
        help="Write biomass, spawning stock, numbers and yield as a tidy table: .csv, .xlsx, .rds or .RData.",
    ),
]

_OWN = "Functions that the model names"
Functions = Annotated[
    list[Path] | None,
    typer.Option(
        "--functions",
        help="Run this Python file and use its functions. Repeatable.",
        metavar="FILE",
        rich_help_panel=_OWN,
    ),
]
RSource = Annotated[
    list[Path] | None,
    typer.Option(
        "--r-source",
        help="Run this R file in R and use its functions. Repeatable.",
        metavar="FILE",
        rich_help_panel=_OWN,
    ),
]


RUN_PANEL = "The run"


def _of_a_run(flag: str, help: str, **more: Any) -> Any:
    return typer.Option(flag, help=help, rich_help_panel=RUN_PANEL, **more)


Effort = Annotated[
    list[str] | None,
    _of_a_run(
        "--effort",
        "One number, GEAR=NUMBER (repeatable), or a table file over time. Default: the model's own.",
        metavar="EFFORT",
    ),
]
TMax = Annotated[float | None, _of_a_run("--t-max", "Years to run. Default: 100, or an effort table's span.")]
Dt = Annotated[float | None, _of_a_run("--dt", "Time step in years. Default: 0.1.")]
TSave = Annotated[float | None, _of_a_run("--t-save", "Years between saved states. Default: 1.")]
TStart = Annotated[
    float | None, _of_a_run("--t-start", "Time of the first state. Default: 0, or where the inputs start.")
]
Method = Annotated[
    str | None,
    _of_a_run(
        "--method",
        "euler (the default), predictor_corrector or tr_bdf2.",
        autocompletion=lambda: ["euler", "predictor_corrector", "tr_bdf2"],
    ),
]
Backend = Annotated[
    str, _of_a_run("--backend", "auto, numpy or numba.", autocompletion=lambda: ["auto", "numpy", "numba"])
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


_WHERE = "Where they run"
Workers = Annotated[
    int | None, typer.Option("--workers", help="Threads. Default: one for each core.", rich_help_panel=_WHERE)
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on this dask cluster.", rich_help_panel=_WHERE),
]
ChunkSize = Annotated[
    int | None, typer.Option("--chunk-size", help="Members in each piece of work.", rich_help_panel=_WHERE)
]
