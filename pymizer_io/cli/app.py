"""The list of commands, and the entry point."""

import io
import signal
import sys
from collections.abc import Callable
from typing import Annotated

import typer

import pymizer_io as mz
from pymizer_io.cli.commands import ocean
from pymizer_io.cli.commands.build import build
from pymizer_io.cli.commands.convert import convert
from pymizer_io.cli.commands.diff import diff
from pymizer_io.cli.commands.ensemble import ensemble
from pymizer_io.cli.commands.example import example
from pymizer_io.cli.commands.fit import fit
from pymizer_io.cli.commands.info import info
from pymizer_io.cli.commands.plot import plot
from pymizer_io.cli.commands.report import report
from pymizer_io.cli.commands.run import run
from pymizer_io.cli.commands.starter import starter
from pymizer_io.cli.commands.validate import validate
from pymizer_io.cli.exits import guarded, stop_on_signal
from pymizer_io.cli.option_groups import expanded

app = typer.Typer(
    name="pymizer-io",
    no_args_is_help=True,
    rich_markup_mode="rich",
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def add(command: Callable[..., None], to: typer.Typer = app, name: str | None = None) -> None:
    """Register a command, with warnings sent to stderr and refusals turned into exit status 2."""
    to.command(name)(guarded(expanded(command)))


add(info)
add(convert)
add(run)
add(ensemble)
add(fit)
add(build)
add(starter)
add(validate)
add(diff)
add(plot)
add(report)
add(example)
for _command in ocean.COMMANDS:
    add(_command, to=ocean.group)
app.add_typer(ocean.group, name="ocean")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"pymizer-io {mz.__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Open, run, check and exchange mizer size-spectrum models, with R's results and no R.

    Exit status: 0 on success, 1 when validate or diff finds a difference, 2 on a refusal.

    Example: pymizer-io run model.rds --t-max 50 -o run.nc
    """


def main() -> None:
    """Run the command that the process's arguments name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show
    signal.signal(signal.SIGTERM, stop_on_signal)
    app(prog_name="pymizer-io")
