"""What holds for every command: help, completion, exit status, and text that stays text."""

import os
import subprocess
import sys

import pytest
import typer

import pymizer_io as mz
from commands.running import cli, in_process_of_its_own, refusal, succeeds
from pymizer_io.cli import app
from support import FIXTURES, fixture


def leaves(group, path=()):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from leaves(command, (*path, name))
        else:
            yield (*path, name), command


COMMANDS = dict(leaves(typer.main.get_command(app)))


@pytest.mark.parametrize("path", COMMANDS, ids=" ".join)
def test_help_has_an_example_that_uses_real_options(path):
    assert f"pymizer-io {' '.join(path)} " in succeeds(*path, "--help").stdout.partition("Example")[2]
    command = COMMANDS[path]
    known = {flag for parameter in command.params for flag in parameter.opts + parameter.secondary_opts}
    example = command.help.partition("Example")[2].split()
    assert {word.partition("=")[0] for word in example if word.startswith("--")} <= known
    assert [parameter.name for parameter in command.params if not parameter.help] == []


def test_help_and_version_need_no_numerical_library():
    code = f"""
import sys
from pymizer_io.cli import app
for arguments in [["--version"], ["--help"], *([*path, "--help"] for path in {list(COMMANDS)})]:
    app(arguments, standalone_mode=False)
loaded = {{"numpy", "scipy", "pandas", "xarray", "netCDF4", "matplotlib", "numba"}} & set(sys.modules)
sys.exit(str(loaded) if loaded else 0)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(f"pymizer-io {mz.__version__}\n")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("con", "convert"), ("run m.rds --t-m", "--t-max"), ("run m.rds --method tr", "tr_bdf2")],
)
def test_the_shell_completes(typed, offered):
    asked = {"COMP_WORDS": f"pymizer-io {typed}", "COMP_CWORD": str(len(typed.split()))}
    done = in_process_of_its_own(env=os.environ | asked | {"_PYMIZER_IO_COMPLETE": "complete_bash"})
    assert done.stdout.split() == [offered]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["info", "absent.rds"], "absent.rds"),
        (["info", FIXTURES], "folder"),
        (["info", FIXTURES / "recording" / "models.R"], "models.R"),
        (["info", FIXTURES / "shelf_sea.rds", "--name", "x"], "Leave out the name"),
        (["convert", FIXTURES / "shelf_sea.rds"], "Name the file to write"),
        (["run", FIXTURES / "shelf_sea.rds", "--t-max", "long"], "--t-max"),
        (["run", FIXTURES / "shelf_sea.rds", "--t-max", "-1"], "positive"),
        (["run", FIXTURES / "shelf_sea.rds", "--t-max", "nan"], "positive"),
        (["run", FIXTURES / "shelf_sea.rds", "--method", "eular"], 'Did you mean "euler"'),
        (["run", FIXTURES / "shelf_sea.rds", "--functions", "absent.py"], "absent.py"),
        (["rnu"], "rnu"),
    ],
)
def test_a_mistake_gets_a_message_and_status_2(arguments, cause):
    assert cause in refusal(*arguments)


def test_our_own_fault_is_not_mistaken_for_a_refusal_or_a_difference(monkeypatch):
    monkeypatch.setattr(mz, "list_objects", lambda path: {}[path])
    result = cli("info", "model.rds")
    assert result.exit_code == 70
    assert "Please report it" in result.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe otherwise")
def test_a_closed_pipe_ends_the_command_in_silence():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "pymizer_io", "info", FIXTURES / "shelf_sea.rds"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.fixture
def hostile(tmp_path):
    params = fixture("models/plain")
    names = dict(zip(params.species, ["[red]Cod[/red]", "\x1b[2JDab\nÅl", "=1+1 :smile:"], strict=False))
    params = mz.set_metadata(mz.rename_species(params, names), title="[/bold]\x1b]0;title\x07")
    mz.write(params, tmp_path / "hostile.rds")
    return tmp_path / "hostile.rds"


@pytest.mark.parametrize("command", [["info"], ["run", "--t-max", 1, "--backend", "numpy"]])
def test_names_stay_text_on_the_terminal(hostile, command):
    printed = succeeds(*command, hostile).stdout
    assert all(name in printed for name in ("[red]Cod[/red]", r"\x1b[2JDab\nÅl", "=1+1 :smile:"))
    assert not {"\x1b", "\x07"} & set(printed)


def test_names_stay_text_in_a_message_and_in_a_summary(hostile):
    assert r'"\x1b[2J[/x]"' in refusal("run", hostile, "--effort", "\x1b[2J[/x]=1")
    succeeds("convert", hostile, hostile.with_suffix(".csv"))
    assert "\n'=1+1 :smile:," in hostile.with_suffix(".csv").read_text(encoding="utf-8")


def test_a_terminal_without_unicode_gets_a_table_too(hostile):
    done = in_process_of_its_own("info", hostile, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0, done.stderr
    assert r"\xc5l" in done.stdout
