"""Running commands in this process, or in one of their own."""

import subprocess
import sys

from typer.testing import CliRunner

from pymizer_io.cli import app


def cli(*arguments):
    """The result of a command, with its `exit_code`, `stdout` and `stderr`."""
    return CliRunner().invoke(app, [*map(str, arguments)], prog_name="pymizer-io", env={"COLUMNS": "200"})


def succeeds(*arguments):
    result = cli(*arguments)
    assert result.exit_code == 0, result.stderr
    return result


def refusal(*arguments):
    """The message of a command that must refuse."""
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, ""), result.output
    assert "Traceback" not in result.stderr
    return result.stderr


def in_process_of_its_own(*arguments, before="", **options):
    """Run a command after the Python code `before`."""
    code = f"{before}\nfrom pymizer_io.cli import main\nmain()"
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
