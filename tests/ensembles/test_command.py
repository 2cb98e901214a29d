"""`pymizer-io ensemble`."""

import json

import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from commands.running import refusal, succeeds
from support import FIXTURES

PLAIN = FIXTURES / "models" / "plain.rds"


def test_scans_are_crossed_and_other_gears_keep_their_effort(params, tmp_path):
    (first, second), species, path = params.gears, params.species[0], tmp_path / "runs.nc"
    scans = ["--scan", f"effort.{first}=0:0.6:3", "--scan", f"erepro.{species}=0.01,0.1"]
    assert "6 of 6 members finished" in succeeds("ensemble", PLAIN, *scans, "--t-max", 2, "-o", path).stdout
    table = params.species_params
    table.iloc[0, table.columns.get_loc("erepro")] = 0.1
    effort = {first: 0.3, second: float(params.initial_effort[1])}
    sim = mz.project(params.replace(species_params=table), effort, t_max=2)
    with xr.open_dataset(path) as result:
        member = result["yield"].sel({f"effort_{first}": 0.3, f"erepro_{species}": 0.1})
        np.testing.assert_allclose(member, mz.get_yield(sim), rtol=1e-11)
    assert "nothing was run" in succeeds("ensemble", PLAIN, *scans, "--t-max", 2, "-o", path).stderr
    assert "--force" in refusal("ensemble", PLAIN, *scans, "--t-max", 1, "-o", path)
    succeeds("ensemble", PLAIN, *scans, "--t-max", 1, "-o", path, "--force")


def test_members_from_a_table_and_from_netcdf(params, tmp_path):
    (tmp_path / "members.csv").write_text("member;effort;R_max\nlow;0,5;1e9\nwrong;-1;1e9\n")
    xr.Dataset({"effort": ("member", [0.5, -1]), "R_max": 1e9}).to_netcdf(tmp_path / "members.nc")
    sim = mz.project(params.replace(species_params=params.species_params.assign(R_max=1e9)), 0.5, t_max=1)
    for name in ("members.csv", "members.nc"):
        done = succeeds(
            "ensemble", PLAIN, "--vary", tmp_path / name, "--t-max", 1, "--outputs", "ssb", "--json"
        )
        summary = json.loads(done.stdout)
        assert "1 of 2 members failed" in done.stderr
        assert [failure["member"] for failure in summary["failures"]] == [1]
        np.testing.assert_allclose(
            [row["median"] for row in summary["at_end"]], mz.get_ssb(sim)[-1], rtol=1e-11
        )


def test_each_file_is_a_member(tmp_path):
    succeeds("ensemble", PLAIN, FIXTURES / "models" / "ricker.rds", "--t-max", 1, "-o", tmp_path / "runs.nc")
    with xr.open_dataset(tmp_path / "runs.nc") as result:
        assert result.member.values.tolist() == ["plain", "ricker"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--scan", "effort=0:1"], "NAME=FROM:TO:COUNT"),
        (["--scan", "0,1"], "NAME=FROM:TO:COUNT"),
        (["--scan", "effort=1", "--scan", "effort=2"], "varied twice"),
        (["--scan", "effort=1", "--effort", "2"], "Keep one"),
        (["--scan", "effort.Nets=1"], '"Nets" is not in the model'),
        (["--scan", "erepro.Cat=1"], '"Cat" is not in the model'),
        (["--scan", "effort=-1,-2"], "It must be 0 or more"),
        (["--vary", "absent.csv"], "absent.csv"),
        (["-o", "runs.rds"], "must end in"),
        ([PLAIN], "given twice"),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal("ensemble", PLAIN, "--t-max", 1, *arguments)
