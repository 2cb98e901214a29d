"""Whatever goes wrong while a file is written, the old one stays whole."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pymizer_io as mz
from commands.running import refusal, succeeds
from support import FIXTURES, fixture


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    """For each fault and each format that we write: status, message, and what the folder then holds."""
    if sys.platform != "linux":
        pytest.skip("the faults are arranged with fork and resource limits, the Linux way")
    source = tmp_path_factory.mktemp("faults") / "run.rds"
    mz.write(mz.project(fixture("models/plain"), t_max=10, backend="numpy"), source)
    command = [sys.executable, Path(__file__).with_name("sabotage.py"), source]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_without_a_fault_the_file_is_replaced(outcomes):
    for suffix, found in outcomes["none"].items():
        assert (found["status"], found["whole"], found["litter"]) == (0, False, []), suffix


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        ("full disk", 2, "free space"),
        ("read-only folder", 2, "is read-only"),
        ("read-only, unforeseen", 2, "Permission denied"),
        ("Ctrl-C", 130, "Interrupted"),
        ("terminated", 143, ""),
    ],
)
def test_a_fault_leaves_the_old_file_and_nothing_else(outcomes, fault, status, message):
    for suffix, found in outcomes[fault].items():
        assert (found["status"], found["whole"], found["litter"]) == (status, True, []), (suffix, found)
        assert message in found["message"], suffix
        assert "Traceback" not in found["message"], suffix


def test_a_kill_in_mid_write_leaves_the_old_file(outcomes):
    for suffix, found in outcomes["killed"].items():
        assert (found["status"], found["whole"]) == (-9, True), suffix
        assert [name.endswith(".tmp") for name in found["litter"]] == [True], suffix


@pytest.fixture
def model(tmp_path):
    return Path(shutil.copy(FIXTURES / "models" / "plain.rds", tmp_path / "model.rds"))


@pytest.mark.parametrize("alias", ["same", "roundabout", "hard link", "symbolic link"])
def test_an_input_is_never_replaced(model, alias):
    before, other = model.read_bytes(), model.with_name("other.rds")
    if alias == "hard link":
        other.hardlink_to(model)
    elif alias == "symbolic link":
        try:
            other.symlink_to(model)
        except OSError:
            pytest.skip("this account may not make symbolic links")
    else:
        other = model if alias == "same" else model.parent / ".." / model.parent.name / model.name
    for command in (
        ["convert", model],
        ["convert", model, "--summary"],
        ["run", model, "-o"],
        ["build", model, "-o"],
    ):
        assert "also an input" in refusal(*command, other, "--force")
    assert model.read_bytes() == before


def test_an_effort_table_is_an_input_too(model):
    table = model.with_name("effort.csv")
    table.write_text("year\n")
    assert "also an input" in refusal("run", model, "--effort", table, "-o", table, "--force")


def test_replacing_needs_force(model):
    output = model.with_name("out.nc")
    output.write_text("old")
    assert "--force" in refusal("convert", model, output)
    assert "--force" in refusal("run", model, "-o", output)
    assert output.read_text() == "old"
    succeeds("convert", model, output, "--force")
    assert mz.read(output).species == mz.read(model).species


@pytest.mark.parametrize("name", ["model.rds", "model.nc"])
def test_python_may_write_a_model_over_the_file_that_it_came_from(tmp_path, name):
    mz.write(fixture("models/plain"), tmp_path / name)
    params = mz.read(tmp_path / name)
    mz.write(params, tmp_path / name)
    assert mz.read(tmp_path / name).search_vol.equals(params.search_vol)


@pytest.mark.parametrize(
    ("name", "cause"), [("absent/out.nc", "does not exist"), (".", "is a folder"), ("out.txt", "must end in")]
)
def test_an_impossible_output_is_refused_before_the_input_is_opened(tmp_path, name, cause):
    assert cause in refusal("run", tmp_path / "absent.rds", "-o", tmp_path / name)
