"""A flag that can have no effect says so, and one that has an effect does not."""

import shlex

import pytest

from commands.running import succeeds
from support import FIXTURES

SHORT = "--t-max 0.2 --backend numpy"
SCAN = f"ensemble PLAIN --scan effort.Net=0,1 {SHORT}"
FILES = {
    "PLAIN": "models/plain.rds",
    "RUN": "shelf_sea_run.rds",
    "EXTENDED": "extended.rds",
    "PORTS": "extended_ports.py",
    "NO_MODEL": "rds/workspace.RData",
}


@pytest.fixture
def said(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "effort.csv").write_text("time;Net;Line\n0;1;1\n1;1;1\n")
    (tmp_path / "species.csv").write_text("species,w_max\nSprat,30\n")
    return lambda line: (
        succeeds(*(FIXTURES / FILES[w] if w in FILES else w for w in shlex.split(line))).stderr
    )


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        (f"run PLAIN {SHORT} --force --no-append --functions PORTS", "force no-append functions"),
        (f"run PLAIN {SHORT} --encoding cp1250 --separator ; --decimal ,", "encoding separator decimal"),
        (f"{SCAN} -f --decimal , --functions PORTS --effort Net=1", "force decimal functions effort"),
        ("build species.csv --force --functions PORTS", "force functions"),
        ("convert PLAIN a.nc --functions PORTS", "functions"),
        ("info PLAIN --functions PORTS", "functions"),
        ("info NO_MODEL --functions PORTS", "functions"),
        ("validate RUN --backend numpy --force --functions PORTS", "force functions"),
        ("report PLAIN -o a.html --no-validate --functions PORTS", "no-validate functions"),
        ("plot PLAIN -k spectra -o a.svg --dpi 300 --species Pike --highlight Perch", "dpi highlight"),
        (f"run EXTENDED {SHORT} --functions PORTS --force -o a.nc", ""),
        (f"run RUN {SHORT} --no-append", ""),
        (f"run PLAIN {SHORT} --effort effort.csv --separator ;", ""),
        (f"{SCAN} --effort Line=1 --force -o a.nc", ""),
        ("plot PLAIN -k spectra -o a.png --dpi 30 --species Pike --highlight Pike", ""),
    ],
)
def test_exactly_the_idle_flags_are_named(said, command, flags):
    named = {line.split()[1] for line in said(command).splitlines() if " has no effect" in line}
    assert named == {f"--{flag}" for flag in flags.split()}


def test_results_have_no_named_objects(said):
    said(f"{SCAN} -o members.nc")
    assert "--name has no effect" in said("plot members.nc -o a.png --dpi 30 --name base")
