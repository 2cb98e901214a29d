"""Past a limit, each command refuses quickly: tried with memory and processor time capped."""

import gzip
import json
import subprocess
import sys
import zipfile

import netCDF4
import pytest

import pymizer_io as mz
from commands.running import refusal, succeeds
from rds_codec.samples import nested_lists, stream, words
from support import FIXTURES, fixture

MODEL = FIXTURES / "models" / "plain.rds"

# Runs each command with 600 MB beyond what the imports took, and 30 s of processor time in all.
CAPPED = """
import json, resource, sys
from pathlib import Path
import netCDF4, openpyxl, pymizer_io.parameters, pymizer_io.storage.files
from typer.testing import CliRunner
from pymizer_io.cli import app
in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 600_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
results = [CliRunner().invoke(app, arguments) for arguments in json.loads(sys.argv[1])]
print(json.dumps([(result.exit_code, result.stderr) for result in results]))
"""


def with_huge_dimension(path, dimension):
    """Our layout, with a dimension of 2e9 whose variables were never written: a small file."""
    mz.write(mz.project(fixture("models/plain"), t_max=1, backend="numpy"), path.with_name("whole.nc"))
    with netCDF4.Dataset(path.with_name("whole.nc")) as old, netCDF4.Dataset(path, "w") as new:
        new.setncatts(old.__dict__)
        for name, size in old.dimensions.items():
            new.createDimension(name, 2 * 10**9 if name == dimension else len(size))
        for name, variable in old.variables.items():
            chunks = [1] * variable.ndim if dimension in variable.dimensions else None
            copy = new.createVariable(name, variable.datatype, variable.dimensions, chunksizes=chunks)
            copy.setncatts({key: value for key, value in variable.__dict__.items() if key != "_FillValue"})
            if not chunks:
                copy[...] = variable[...]
    return path


def inflating_workbook(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 60_000_000)
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="memory is capped the Linux way")
def test_each_limit_gives_a_quick_refusal_in_little_memory(tmp_path, monkeypatch):
    def saved(name, data):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    gear = fixture("models/plain").gears
    species = saved("species.csv", b"species,w_max\nCod,40000\nSprat,30\n")
    effort = saved(
        "effort.csv",
        "\n".join(
            ",".join([t, *cells])
            for t, cells in [("year", gear), ("0", "1" * len(gear)), ("1e-6", "1" * len(gear))]
        ).encode(),
    )
    cases = [
        (["info", saved("long.rds", stream(words(14, 2**31 - 1)))], "vector_length limit"),
        (["info", saved("deep.rds", stream(nested_lists(100_000)))], "nesting_depth limit"),
        (["info", with_huge_dimension(tmp_path / "times.nc", "time")], " limit"),
        (["info", with_huge_dimension(tmp_path / "species.nc", "species")], " limit"),
        (
            ["build", saved("huge.csv.gz", gzip.compress(b"Cod,1\n" * 10**6) * 200)],
            "decompressed_size limit",
        ),
        (["build", saved("wide.csv", b"species,w_max\n" + b"," * 11_000_000)], "value_count limit"),
        (["build", inflating_workbook(tmp_path / "huge.xlsx")], "decompressed_size limit"),
        (["build", species, "--no-w", 10**9], "run_memory limit"),
        (["run", MODEL, "--t-max", 1e9], "run_memory limit"),
        (["run", MODEL, "--t-save", 1e-9], "run_memory limit"),
        (["run", MODEL, "--t-max", 1e300], "run_memory limit"),
        (["run", MODEL, "--effort", effort, "--t-max", 1000], "run_memory limit"),
        (["run", MODEL, "--dt", 1e-15], "Use a larger dt"),
    ]
    monkeypatch.setenv("PYMIZER_IO_MAX_DECOMPRESSED_SIZE", "5e7")
    commands = json.dumps([[*map(str, command)] for command, _ in cases])
    done = subprocess.run([sys.executable, "-c", CAPPED, commands], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for (command, cause), (status, message) in zip(cases, json.loads(done.stdout), strict=True):
        assert status == 2, (command, message)
        assert cause in message, command


def test_the_advice_in_a_refusal_lets_the_run_through(monkeypatch):
    monkeypatch.setenv("PYMIZER_IO_MAX_RUN_MEMORY", "5000")
    command = ["run", MODEL, "--t-max", 20, "--backend", "numpy"]
    variable, value = refusal(*command).split()[-1].rstrip(".").split("=")
    monkeypatch.setenv(variable, value)
    assert "Total" in succeeds(*command).stdout
