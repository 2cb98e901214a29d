"""`pymizer-io example`."""

import pytest

import pymizer_io as mz
from commands.running import refusal, succeeds


@pytest.mark.parametrize(("flags", "name"), [([], "shelf_sea"), (["--run"], "shelf_sea_run")])
def test_it_writes_the_example_and_replaces_it_only_by_force(flags, name, tmp_path):
    path = tmp_path / "sea.rds"
    succeeds("example", path, *flags)
    assert mz.diff(path, mz.example(name)).same
    assert "--force" in refusal("example", path)
    succeeds("example", path, "--force")
