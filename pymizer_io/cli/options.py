"""The arguments and options that several commands share."""

from collections.abc import Callable
from functools import partial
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


def panel(title: str) -> Callable[..., Any]:
    """A maker of options that --help shows under this title."""
    return lambda flag, help, **more: typer.Option(flag, help=help, rich_help_panel=title, **more)


_own = partial(panel("Functions that the model names"), metavar="FILE")
Functions = Annotated[
    list[Path] | None, _own("--functions", "Run this Python file and use its functions. Repeatable.")
]
RSource = Annotated[
    list[Path] | None, _own("--r-source", "Run this R file in R and use its functions. Repeatable.")
]

RUN_PANEL = "The run"
_of_a_run = panel(RUN_PANEL)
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

_table = panel("Tables that are ambiguous")
Encoding = Annotated[str | None, _table("--encoding", "Of text files, such as cp1250.")]
Separator = Annotated[str | None, _table("--separator", 'Between cells, such as ";" or tab.')]
Decimal = Annotated[str | None, _table("--decimal", 'The decimal mark, "." or ",".')]

_where = panel("Where they run")
Workers = Annotated[int | None, _where("--workers", "Threads. Default: one for each core.")]
Scheduler = Annotated[str | None, _where("--scheduler", "Run on this dask cluster.", metavar="ADDRESS")]
ChunkSize = Annotated[int | None, _where("--chunk-size", "Members in each piece of work.")]
