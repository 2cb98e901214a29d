import json

import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from support import SHARED, fixture, needs_shared

pytestmark = needs_shared
OCEAN = SHARED / "ocean"
EXPECTED = json.loads((OCEAN / "expected.json").read_text()) if OCEAN.is_dir() else []


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_temperature_and_land(case, named):
    options = {"variable": case["variable"]} if named else {}
    series = mz.ocean.read_temperature(OCEAN / case["file"], lat=case["lat"], lon=case["lon"], **options)
    assert series.dims == ("time",) and series.size == case["n_times"]
    assert float(series[0]) == pytest.approx(case["first_celsius"], abs=1e-4)
    if case["land"]:
        with pytest.raises(mz.MizerError, match=r"on land.*nearest cell with water"):
            mz.ocean.read_temperature(OCEAN / case["file"], *case["land"], **options)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_whole_grid_holds_the_same_value(case):
    grid = mz.ocean.read_temperature(OCEAN / case["file"])
    here = (abs(grid.lat - case["lat"]) < 1e-3) & (abs(grid.lon - case["lon"]) < 1e-3)
    assert float(grid[0].where(here).max()) == pytest.approx(case["first_celsius"], abs=1e-4)


@pytest.mark.parametrize(
    ("file", "lat", "lon"),
    [
        ("roms_nordic", 60, 0),
        ("ostia_daily", 51, -12.9),
        ("atlantic_theta", -5, 10),
        ("pop_marbl_columns", 0, 0),
    ],
)
def test_outside_the_grid(file, lat, lon):
    with pytest.raises(mz.MizerError, match="outside the grid"):
        mz.ocean.read_temperature(OCEAN / f"{file}.nc", lat, lon)


@pytest.mark.parametrize("file", ["cobe_clim", "nemo_tos", "cmip6_cesm2_tos"])
def test_global_sea_area(file):
    world = mz.ocean.read_temperature(OCEAN / f"{file}.nc", lat=(-90, 90))
    assert float(world.area) == pytest.approx(3.62e14, rel=0.04)
    # A rough mean that owes nothing to cell corners: areas from the spacing of the centres.
    grid = mz.ocean.read_temperature(OCEAN / f"{file}.nc")[0]
    lat, lon = (np.radians(each.broadcast_like(grid).values) for each in (grid.lat, grid.lon))
    centres = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
    area = np.linalg.norm(np.cross(*np.gradient(centres, axis=(0, 1))), axis=-1)
    rough = grid.weighted(grid.copy(data=np.nan_to_num(area))).mean()
    assert float(world[0]) == pytest.approx(float(rough), abs=0.02)


def test_marbl_plankton_is_integrated_over_depth():
    plankton = mz.ocean.read_plankton(OCEAN / "pop_marbl_columns.nc", 11.53449, 257.57881)
    with xr.open_dataset(OCEAN / "pop_marbl_columns.nc", decode_times=False) as raw:
        for name in ("spC", "diatC", "diazC", "zooC"):
            expected = float((raw[name][0].clip(0) * raw.delta_z).sum()) * 12.011e-3
            assert plankton[name].item() == pytest.approx(expected, rel=1e-12)


def test_channel_tonnes_per_cell():
    with pytest.warns(mz.MizerNotice, match="wet weight"):
        plankton = mz.ocean.read_plankton(OCEAN / "channel_plankton.nc", lat=(49, 52))
    with xr.open_dataset(OCEAN / "channel_plankton.nc", decode_times=False) as raw:
        tonnes = raw.Diatoms.astype(float).sum(["latitude", "longitude"]).values
    np.testing.assert_allclose(plankton.Diatoms * plankton.area, tonnes * 1e6, rtol=1e-10)
    assert set(plankton) == {"Diatoms", "Dinoflagellates", "Microzoo", "Mesozoo", "Macrozoo"}


@pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_every_file_forces_a_run(case):
    series = mz.ocean.read_temperature(OCEAN / case["file"], case["lat"], case["lon"])
    limits = {"temp_min": -3, "temp_max": 35}
    forced = mz.ocean.set_forcing(fixture("models/plain"), series, **limits)
    sim = mz.project(forced, t_max=None if case["n_times"] == 3 else 1 / 12)
    constant = mz.ocean.set_forcing(fixture("models/plain"), case["first_celsius"], **limits)
    np.testing.assert_allclose(mz.get_encounter(forced, t=sim.time[0]), mz.get_encounter(constant), rtol=1e-4)


def test_hawaii_slopes_and_intercepts():
    totals = {
        name: ("time", np.loadtxt(OCEAN / f"hi_{name}.dat", skiprows=6, usecols=2), {"units": "g"})
        for name in ("phypico", "phydiat", "phydiaz", "zmicro", "zmeso")
    }
    fit = mz.ocean.fit_plankton(xr.Dataset(totals))
    assert fit.sizes["time"] == 600
    for name in ("slope", "intercept"):
        np.testing.assert_allclose(fit[name], np.loadtxt(OCEAN / f"hi_{name}.dat"), rtol=0, atol=1e-12)
