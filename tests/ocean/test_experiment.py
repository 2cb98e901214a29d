"""An experiment, from its description to its files."""

import os
import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from commands.running import refusal, succeeds
from pymizer_io.ocean.experiment import running
from pymizer_io.ocean.output.protocol import MANDATORY
from support import FIXTURES, assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
DESCRIPTION = """
model = "shelf_sea.rds"
area = 5e9
output = "out"
[place]
lat = [53, 54]
lon = [1, 3]
[temperature]
temp_min = -2
temp_max = 22
[plankton]
slope_factor = 1.01
[climates.obsclim]
temperature = "oce*.nc"
plankton = ["ocean.nc"]
[fishing.histsoc]
effort = "effort.csv"
[fishmip]
forcing = "gfdl-mom6-cobalt2"
region = "north-sea"
contact = "Name <name@example.org>"
institution = "Institute"
pelagic = ["Sprat"]
industrial = ["{industrial}"]
[runs.first]
climate = "obsclim"
soc = "histsoc"
years = [2000, 2000]
cycle = [2001, 2001]
spin_up = 1
[runs.second]
after = "first"
climate = "obsclim"
soc = "histsoc"
years = [2001, 2001]
"""
GEARS = fixture("shelf_sea").gears
EFFORT = pd.DataFrame(
    [[9, 9, 9], [0.2, 0.3, 0.4], [1, 0.5, 0.1]], pd.Index([1999, 2000, 2001], name="year"), GEARS
)


@pytest.fixture
def describe(tmp_path, ocean_file):
    folder = tmp_path / "sea [1]"
    folder.mkdir()
    for path in (ocean_file, FIXTURES / "shelf_sea.rds"):
        shutil.copy(path, folder)
    EFFORT.to_csv(folder / "effort.csv")

    def describe(*changes):
        text = DESCRIPTION.format(industrial=GEARS[1])
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (folder / "sea.toml").write_text(text)
        return folder / "sea.toml"

    describe.folder = folder
    return describe


def variable(files, name):
    [path] = [each for each in files if f"_{name}_" in each.name]
    return xr.load_dataarray(path, decode_times=False).squeeze()


FEW = "[runs.first]", 'variables = ["tcb", "tic"]\n[runs.first]'


def test_a_region_equals_one_long_run(describe, ocean_file):
    files = mz.ocean.run_experiment(describe())
    assert {path.name.split("_")[5] for path in files["first"]} >= set(MANDATORY)
    assert files["second"][0].name.endswith("_obsclim_histsoc_default_tcb_north-sea_monthly_2001_2001.nc")
    read = {"lat": (53, 54), "lon": (1, 3), "years": (2001, 2001)}
    forcing = mz.ocean.read_temperature(ocean_file, **read), mz.ocean.read_plankton(ocean_file, **read)
    options = {"temp_min": -2, "temp_max": 22, "area": 5e9, "slope_factor": 1.01, "beyond": "cycle"}
    settled = mz.ocean.spin_up(
        mz.ocean.set_forcing(fixture("shelf_sea"), *forcing, **options), 1, effort=EFFORT[1:]
    )
    sim = mz.project(settled, EFFORT[1:], t_max=2, t_save=1 / 12)
    biomass = mz.get_biomass(sim).sum("species").rolling(time=2).mean()[1:] / 5e9
    assert_agrees(np.concatenate([variable(each, "tcb") for each in files.values()]), biomass, 1e-6)
    tic = variable(files["second"], "tic")
    assert_agrees(tic, mz.ocean.get_fluxes(sim).catch_by_gear[13:, 1], 1e-6)
    assert (tic.lat, tic.lon) == pytest.approx((53.5, 2), abs=2e-3)


def test_it_resumes_and_redoes_only_what_changed(describe, monkeypatch):
    started, project_grid = [], running.project_grid

    def counted(params, **given):
        if "restart" in given:
            started.append(given["t_start"])
            if started == [2000, 2001]:
                raise KeyboardInterrupt
        return project_grid(params, **given)

    monkeypatch.setattr(running, "project_grid", counted)
    with pytest.raises(KeyboardInterrupt):
        mz.ocean.run_experiment(describe(FEW))
    assert not (describe.folder / "out" / "second").exists()
    files = mz.ocean.run_experiment(describe(FEW, ('"Institute"', '"Elsewhere"')))
    assert started == [2000, 2001, 2001]
    with netCDF4.Dataset(files["first"][0]) as file:
        assert file.institution == "Elsewhere"
    os.utime(describe.folder / "effort.csv", (0, 0))
    with pytest.raises(mz.MizerError, match=r"\[runs.first\]: Its inputs have changed"):
        mz.ocean.run_experiment(describe(FEW))
    mz.ocean.run_experiment(describe(FEW), overwrite=True)
    assert started[3:] == [2000, 2001]
    shutil.rmtree(describe.folder / "out" / "work")
    with pytest.raises(mz.MizerError, match="is not of this run"):
        mz.ocean.run_experiment(describe(FEW))


def test_a_grid_with_maps_of_effort_and_a_corrected_temperature(describe, ocean_file):
    heat = mz.ocean.read_temperature(ocean_file)
    effort = (heat.lon + 0 * heat.lat).clip(0).rename("hours")
    effort.to_netcdf(describe.folder / "map.nc")
    maps = f'maps = {{{GEARS[0]} = 0.1, {GEARS[1]} = {{files = "map.nc", scale = 0.5}}, {GEARS[2]} = 0}}'
    changes = [
        FEW,
        ("[place]", "steps_per_month = 2\n[place]\ngrid = true"),
        ('region = "north-sea"', 'sens = "60arcmin"'),
    ]
    changes += [
        ('effort = "effort.csv"', maps),
        ("spin_up = 1", "write = false"),
        ("[plankton]", "observed = 9\n[plankton]"),
    ]
    files = mz.ocean.run_experiment(describe(*changes), backend="numpy")
    cell, alone = (
        {"lat": 53.5, "lon": 2.5},
        {"temp_min": -2, "temp_max": 22, "area": 5e9, "slope_factor": 1.01},
    )
    forcing = (
        mz.ocean.correct_temperature(heat.sel(cell), 9)[:12],
        mz.ocean.read_plankton(ocean_file, **cell, years=2001),
    )
    forced = mz.ocean.set_forcing(fixture("shelf_sea"), *forcing, **alone, beyond="cycle")
    fluxes = mz.ocean.get_fluxes(mz.project(forced, [0.1, 1.25, 0], 2, 1 / 24, 1 / 12, 2000))
    tic = variable(files["second"], "tic")
    assert files["first"] == [] and tic.shape == (12, 180, 360) and tic[0].count() == 2
    assert_agrees(tic.sel(cell), fluxes.catch_by_gear[13:, 1], 1e-6)


def test_fishmips_own_tables_and_effort_held_at_a_year(describe):
    months = ",".join(pd.date_range("2001", periods=12, freq="MS").strftime("%b_%Y"))
    (describe.folder / "tos.csv").write_text(
        f"lat,lon,{months}\n20.5,200.5{',9' * 12}\n20.5,201.5{',11' * 12}\n"
    )
    (describe.folder / "fleets.csv").write_text(
        "Year,Sector,NomActive\n2015,Industrial,50\n2016,Industrial,90\n"
    )
    gears = ", ".join(f'{gear} = {{Sector = "I"}}' for gear in GEARS)
    changes = [
        FEW,
        ('"oce*.nc"\nplankton = ["ocean.nc"]', '"tos.csv"'),
        ("[plankton]\nslope_factor = 1.01", ""),
    ]
    changes += [("lat = [53, 54]\nlon = [1, 3]", ""), ('soc = "histsoc"', 'soc = "nat"'), ("spin_up = 1", "")]
    changes += [
        ('effort = "effort.csv"', f'table = "fleets.csv"\nscale = 0.01\nyear = 2015\ngears = {{{gears}}}')
    ]
    files = mz.ocean.run_experiment(describe(*changes))
    forced = mz.ocean.set_forcing(fixture("shelf_sea"), 10, temp_min=-2, temp_max=22, area=5e9)
    sim = mz.project(forced, pd.Series([0, 0.5], [2000, 2001]), 2, 1 / 12, 1 / 12)
    tic = np.concatenate([variable(each, "tic") for each in files.values()])
    assert_agrees(tic, mz.ocean.get_fluxes(sim).catch_by_gear[1:, 1], 1e-6)
    assert variable(files["first"], "tic").lon == -159


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("years = [2001, 2001]", "years = [2001, 2003]", r"\[runs.second\].*2001 to 2003 are not all there"),
        ("years = [2001, 2001]", "years = [2001, 2002]", "effort runs from 1999 to 2002, but .* 2003"),
        ("years = [2001, 2001]", "years = [2002, 2002]", "Start it in 2001"),
        ("years = [2001, 2001]", "years = 2001", "years must be a first and a last year"),
        ("lat = [53, 54]\nlon = [1, 3]", "lat = [52, 53]\nlon = [-2, -1]", "all land"),
        ("lat = [53, 54]\nlon = [1, 3]", "lat = 53.5\nlon = 2.5\ngrid = true", "A point is not a grid"),
        ("[place]", "[place]\ngrid = true", "A grid gives global files"),
        ("[place]", '[place]\npolygon_name = "Bay"', "does nothing without polygon"),
        ("[place]", "[plaice]", 'no setting "plaice". Did you mean "place"'),
        ("[place]", "[place", "cannot be read as TOML"),
        ("area = 5e9", "", '"area" is missing'),
        ("temp_min = -2", "", "temp_min"),
        ('["Sprat"]', '["Spratt"]', 'species "Spratt"'),
        ("Name <name@example.org>", "Name", "contact="),
        ('after = "first"', 'after = "second"', r"no \[runs.second\] above it"),
        ('soc = "histsoc"', 'soc = "2015soc"', r"no \[fishing.2015soc\]"),
        ('soc = "histsoc"', 'soc = "histsoc"\ninputs = "ctrlclim"', r"no \[climates.ctrlclim\]"),
        ("cycle = [2001, 2001]", "cycle = [2001, 2002]", "cycles of 2 years"),
        ("[runs.second]", '[runs."../up"]', "names a folder"),
        ('after = "first"\nclimate = "obsclim"\nsoc = "histsoc"\nyears = [2001, 2001]',
         'cycle = [2002, 2002]\nclimate = "obsclim"\nsoc = "histsoc"\nyears = [2000, 2000]',
         'names of those of "first"'),
        ('plankton = ["ocean.nc"]', "", "same drivers"),
        ('effort = "effort.csv"', 'effort = 1\ntable = "x"', "needs one of"),
        ('effort = "effort.csv"', "effort = 1\nscale = 2", "scale is for FishMIP's table"),
    ],
)  # fmt: skip
def test_refusals_come_before_any_run(describe, old, new, message):
    with pytest.raises(mz.MizerError, match=message):
        mz.ocean.run_experiment(describe((old, new)))
    assert not (describe.folder / "out").exists()


def test_a_region_whose_run_fails_gives_no_files(describe):
    params = fixture("shelf_sea")
    mz.register_function("lost_in_may", lambda rdi, t, **_: rdi * (np.nan if t % 1 > 0.3 else 1))
    mz.write(mz.set_rate_function(params, "RDD", "lost_in_may"), describe.folder / "shelf_sea.rds")
    with pytest.raises(mz.MizerError, match=r"\[runs.first\]: The run failed"):
        mz.ocean.run_experiment(describe(FEW))
    assert not (describe.folder / "out" / "first").exists()


def test_the_command(describe):
    listed = succeeds("ocean", "experiment", describe(FEW), "--check").stdout
    assert len(listed.splitlines()) == 4 and not (describe.folder / "out").exists()
    assert succeeds("ocean", "experiment", describe(FEW)).stdout == listed
    assert "second, 2001 to 2001: already run" in succeeds("ocean", "experiment", describe(FEW)).stderr
    assert "Pass --force" in refusal("ocean", "experiment", describe(FEW, ("1.01", "1.02")))
