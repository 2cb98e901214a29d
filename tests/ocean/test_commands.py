import json

import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from commands.running import refusal, succeeds
from ocean.checking import cf_findings
from ocean.seas import EXPERIMENT, save, surface
from support import FIXTURES, assert_agrees

SHELF, SMALL = FIXTURES / "shelf_sea.rds", FIXTURES / "models" / "plain.rds"
LIMITS = ["--temp-min", -2, "--temp-max", 20, "--area", 5e9]
NAMING = [part for name, value in EXPERIMENT.items() for part in (f"--{name}", value)]


@pytest.fixture
def both(ocean_file):
    return ["--temperature", ocean_file, "--plankton", ocean_file]


def test_a_newcomer_is_told_what_the_model_lacks(tmp_path):
    sea, run = tmp_path / "ocean.nc", tmp_path / "run.nc"
    succeeds("ocean", "demo", sea)
    command = ["run", SHELF, "--temperature", sea, "--plankton", sea, "--at", "56,3"]
    message = refusal(*command)
    assert all(part in message for part in ('"Cod"', "--temp-min and --temp-max", "--thermal-limits"))
    result = succeeds(*command, *LIMITS[:4], "-o", run)
    assert "in year 2006" in result.stdout and "with --area." in result.stderr
    assert "Pass --area," in refusal(
        "ocean", "fishmip", run, "-o", tmp_path, *NAMING, "--region", "north-sea"
    )


def test_from_an_ocean_file_to_cf_and_fishmip(both, forced_run, tmp_path):
    run = tmp_path / "run.nc"
    assert "warning" not in succeeds("run", SHELF, *both, "--at", "56.5,3.5", *LIMITS, "-o", run).stderr
    assert_agrees(mz.get_biomass(mz.read(run)), mz.get_biomass(forced_run))
    succeeds("ocean", "cf", run, "-o", tmp_path / "cf.nc")
    assert "plankton_eaten" in xr.load_dataset(tmp_path / "cf.nc")
    command = ["ocean", "fishmip", run, "-o", tmp_path / "out", *NAMING, "--region", "north-sea"]
    assert len(succeeds(*command, "--pelagic", "Sprat,Herring").stdout.splitlines()) == 20
    assert "--force" in refusal(*command)


def test_force_with_a_table_of_limits_realms_and_spin_up(ocean_file, tmp_path):
    (tmp_path / "limits.csv").write_text("species,temp_min,temp_max\nPike,1,18\n")
    succeeds(
        *(
            "ocean",
            "force",
            SMALL,
            "--temperature",
            ocean_file,
            "--box",
            "54,58,0,5",
            *LIMITS,
            "--spin-up",
            1,
        ),
        *(
            "--thermal-limits",
            tmp_path / "limits.csv",
            "--realm",
            "bottom=Pike",
            "-o",
            tmp_path / "forced.rds",
        ),
    )
    forced = mz.read(tmp_path / "forced.rds")
    assert list(forced.species_params["temp_max"]) == [20, 20, 18]
    assert forced.other_params["other"]["exposure"].values.tolist() == [[1, 1, 0], [0, 0, 1]]
    assert not np.allclose(forced.initial_n, mz.read(SMALL).initial_n)


def test_extract(ocean_file, temperature, plankton, tmp_path):
    command = ["ocean", "extract", ocean_file, "--at", "56.5,3.5"]
    records = json.loads(succeeds(*command, "--json", "--years", "2002-2002").stdout)["records"]
    assert [each["tos"] for each in records] == list(temperature.values[12:])
    assert records[0]["time_start"] == "2002-01-01"
    assert "tob (degC)" in succeeds(*command, "--depth", "bottom").stdout
    succeeds(*command, "--plankton", "-o", tmp_path / "plankton.nc")
    assert cf_findings(tmp_path / "plankton.nc") == []
    again = mz.ocean.read_plankton(tmp_path / "plankton.nc")
    xr.testing.assert_equal(again.rename({name: name.replace("_", "-") for name in again}), plankton)
    succeeds(*command, "-o", tmp_path / "tos.csv")
    assert len((tmp_path / "tos.csv").read_text().splitlines()) == 25


def test_grid(both, tmp_path):
    grid = tmp_path / "grid.nc"
    result = succeeds("ocean", "grid", SMALL, *both, "--box", "52,54,0,3", *LIMITS, "--t-max", 1, "-o", grid)
    assert "4 cells at 13 times" in result.stderr
    command = ["ocean", "fishmip", grid, "-o", tmp_path, *NAMING, "--sens", "60arcmin", "--variables", "tcb"]
    assert "_tcb_global_monthly_2001_2001.nc" in succeeds(*command).stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Say where with --at"),
        (["--at", "56"], "LAT,LON"),
        (["--at", "52.5,-1"], "on land. The nearest cell with water is at 52.5000,1.5000"),
        (["--at", "56,3", "--box", "1,2,3,4"], "Keep one"),
        (["--at", "56,3", "--depth", "deep"], "--depth"),
        (["--at", "56,3", "--realm", "bottom=Tuna"], "Tuna"),
        (["--at", "56,3", "--t-max", "5"], '--beyond "hold"'),
    ],
)
def test_refusals(ocean_file, options, message):
    assert message in refusal("run", SMALL, "--temperature", ocean_file, *LIMITS, *options)


def test_ways_out_are_worded_as_options(tmp_path):
    sea = save(surface(name="v1"), tmp_path / "sea.nc")
    assert "with --temperature-variable;" in refusal("run", SMALL, "--temperature", sea, "--at", "10,10")
    assert "also an input" in refusal("run", SMALL, "--temperature", tmp_path / "*.nc", "-o", sea, "--force")
    assert "no ocean file" in refusal("run", SMALL, "--at", "10,10")


def test_tuning_and_correction(both, ocean_file, temperature, plankton, tmp_path):
    save(surface(1, lat=np.array([56.5, 57.5]), lon=np.array([3.5, 4.5])), tmp_path / "atlas.nc")
    typed = ["--slope-factor", 1.03, "--intercept-factor", 0.95, "--wet-per-carbon", 9, "--at", "56.5,3.5"]
    typed += ["--observed", tmp_path / "atlas.nc", "--baseline", "2001-2001", "--control", ocean_file]
    succeeds(
        "ocean", "force", SMALL, *both, *LIMITS, *typed, "--years", "2002-2002", "-o", tmp_path / "a.rds"
    )
    shifted = (temperature - temperature[:12].mean() + 5)[12:]
    options = {"slope_factor": 1.03, "intercept_factor": 0.95, "wet_per_carbon": 9, "area": 5e9}
    forced = mz.ocean.set_forcing(
        mz.read(SMALL), shifted, plankton.isel(time=slice(12, None)), temp_min=-2, temp_max=20, **options
    )
    assert_agrees(mz.project(mz.read(tmp_path / "a.rds")).n, mz.project(forced).n)
    idle = succeeds(
        "ocean", "force", SMALL, *both[:2], *LIMITS, *typed[:2], "--everywhere", "-o", tmp_path / "b.rds"
    )
    assert "--slope-factor has no effect, because no --plankton" in idle.stderr


def test_a_grid_goes_on_with_maps_of_effort(both, ocean_file, tmp_path):
    heat, state, store = mz.ocean.read_temperature(ocean_file), tmp_path / "state.nc", tmp_path / "b.zarr"
    (1.0 * (heat.lon > 2) + 0 * heat.lat).expand_dims(gear=mz.read(SMALL).gears).to_netcdf(
        tmp_path / "effort.nc"
    )
    command = ["ocean", "grid", SMALL, *both, *LIMITS, "--box", "53,54,1,3", "--t-max", 0.25]
    succeeds(*command, "-o", store, "--restart", state)
    command += ["-o", store, "--initial", state, "--effort", tmp_path / "effort.nc"]
    assert "--force" in refusal(*command)
    succeeds(*command, "--force")
    second = xr.open_zarr(store, consolidated=False, decode_times=False)
    assert second.time[0] == 2001.25 and list(second.catch.sum(["time", "species", "lat"]).values > 0) == [
        False,
        True,
    ]
