"""Grids with effort by cell, in parts that go on from one another, and in zarr."""

import runpy
import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from ocean.seas import curvilinear, layered
from pymizer_io.ocean.grid import maps
from support import FIXTURES, ROOT, assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
FORCING = {"temp_min": -2, "temp_max": 22, "area": 5e9}
CORNER = {"lat": slice(52, 54), "lon": slice(0, 3)}  # six cells, two of them land
MONTHLY = {"t_save": 1 / 12, "backend": "numpy"}


@pytest.fixture(scope="module")
def sea(ocean_file):
    return mz.ocean.read_temperature(ocean_file).sel(CORNER).load(), mz.ocean.read_plankton(ocean_file).sel(
        CORNER
    ).load()


@pytest.fixture(scope="module")
def params():
    return fixture("shelf_sea")


@pytest.fixture(scope="module")
def effort(params, sea):
    coords = {"time": [2000, 2001.25, 2001.5], "gear": params.gears, "lat": sea[0].lat, "lon": sea[0].lon}
    return xr.DataArray(np.random.default_rng(1).uniform(0, 2, (3, 3, 2, 3)), coords)


def run(params, sea, **options):
    return mz.ocean.project_grid(params, *sea, **FORCING | MONTHLY | {"t_max": 0.25} | options)


@pytest.mark.parametrize(("backend", "method"), [("numpy", "tr_bdf2"), ("numba", "euler")])
def test_a_cell_equals_the_single_run_with_its_effort(params, sea, effort, backend, method):
    if backend == "numba":
        pytest.importorskip("numba", reason="numba is absent")
    place, timing = {"lat": 53.5, "lon": 2.5}, {"t_max": 0.75, "method": method, "t_start": 2001}
    shuffled = effort.isel(gear=[2, 0, 1], lat=[1, 0]).transpose("lon", "gear", ...)
    cell = run(params, sea, effort=shuffled, spin_up=1, backend=backend, **timing).sel(place)
    table = effort.sel(place).to_pandas().rename(index={2000: 2001})
    alone = mz.ocean.set_forcing(params, sea[0].sel(place), sea[1].sel(place), **FORCING)
    fluxes = mz.ocean.get_fluxes(
        mz.project(mz.ocean.spin_up(alone, 1, effort=table, method=method), table, **MONTHLY, **timing)
    )
    for name in ("biomass", "catch", "catch_by_weight", "catch_by_gear"):
        assert_agrees(cell[name], fluxes[name], 1e-12)


def test_each_gear_may_have_a_map_a_series_or_a_number(params, sea, effort):
    a, b, c = params.gears
    series = pd.Series([0.1, 0.4, 0.4], 2001 + np.array([0.5, 1.5, 2.5]) / 12)  # mid-month labels
    mixed = run(params, sea, effort={a: effort[0, 0], b: series, c: 0.3}).isel(lat=1, lon=1)
    table = pd.DataFrame({a: effort[0, 0, 1, 1].item(), b: [0.1, 0.4], c: 0.3}, [2001, 2001 + 1 / 12])
    xr.testing.assert_allclose(mixed, run(params, sea, effort=table).isel(lat=1, lon=1), 1e-12, 0)
    steady = run(params, sea, effort=0.3).catch_by_gear  # whose catch is worked out another way
    assert_agrees(
        run(params, sea, effort=0.3 + 0 * effort[0, 0].drop_vars("gear")).catch_by_gear[..., 1, :],
        steady[..., 1, :],
    )


def test_missing_effort_is_none_and_is_reported(params, sea, effort):
    holed = effort.where((effort.lon > 2) | (effort.gear != params.gears[0]))
    with pytest.warns(mz.MizerWarning, match="2 of 4 cells lack effort"):
        caught = run(params, sea, effort=holed, t_start=2001).catch_by_gear[-1, :, 1, 1]
    assert caught[0] == 0 and caught[1] > 0


def test_effort_that_is_refused(params, sea, effort):
    fine = effort.reindex(lon=np.arange(0.5, 2.6, 0.5), method="nearest")
    dated = effort[:2].assign_coords(time=pd.date_range("2001-01-01", periods=2, freq="MS"))
    for given, message in (
        (effort.assign_coords(lon=effort.lon + 0.25), "another grid.*lon 0.75 to 2.75"),
        (effort.isel(lat=[0]), "another grid"),
        (fine, "another grid"),
        (effort.rename(lon="x").drop_vars("x"), "another grid"),
        (effort.isel(gear=[0, 1]), "has nothing for"),
        (effort.isel(gear=[0, 0, 1]), "gears once"),
        ({"Nett": effort[:, 0]}, '"Nett" is not in the model'),
        (-effort, "must be 0 or more"),
        (effort[::-1], "must increase"),
        (effort[1:], "runs from 2001.25 on, but is needed from 2001"),
        (dated, "runs from 2001 to 2001.1667, but is needed from 2001 to 2001.25"),
    ):
        with pytest.raises(mz.MizerError, match=message):
            run(params, sea, effort=given, t_start=2001)


@pytest.mark.parametrize("by_cell", [True, False])
def test_two_halves_equal_the_whole(params, sea, effort, tmp_path, by_cell):
    given = effort if by_cell else effort[..., 0, 0].to_pandas().rename(index={2000: 2001})
    state = tmp_path / "state.nc"
    whole = run(params, sea, effort=given, t_start=2001, t_max=2 / 3)
    run(params, sea, effort=given, t_start=2001, t_max=1 / 3, restart=state)
    later = [each.isel(time=slice(4, None)) for each in sea]  # a scenario has only its own years
    second = run(params, later, effort=given, t_max=1 / 3, initial=state, restart=state)
    np.testing.assert_allclose(second.time, whole.time[4:], rtol=1e-14)
    np.testing.assert_allclose(second.biomass, whole.biomass[4:], rtol=1e-12)
    np.testing.assert_allclose(second.catch_by_gear[1:], whole.catch_by_gear[5:], rtol=1e-12)
    assert run(params, sea, initial=state).time[0] == whole.time[-1]


def test_components_go_on_too(sea, tmp_path):
    benthic = runpy.run_path(str(ROOT / "examples" / "benthos.py"))["add_benthos"](
        fixture("models/plain"), 0.5
    )
    whole = run(benthic, sea, t_max=0.5)
    run(benthic, sea, restart=tmp_path / "state.nc")
    second = run(benthic, sea, initial=tmp_path / "state.nc")
    np.testing.assert_allclose(second.benthos, whole.benthos[3:], rtol=1e-12)
    with pytest.warns(mz.MizerNotice, match='"benthos" is neither'):
        mz.ocean.write_cf(second, tmp_path / "cf.nc")


def test_a_restart_of_format_1_opens(sea):
    """The file holds a month of this run, with restart=. It is never written again."""
    plain = fixture("models/plain")
    second = run(plain, sea, initial=FIXTURES / "ocean" / "restart_format_1.nc", t_max=1 / 12)
    np.testing.assert_allclose(second.biomass, run(plain, sea, t_max=1 / 6).biomass[1:], rtol=1e-6)


def test_restarts_that_are_refused(sea, tmp_path, ocean_file):
    plain, state = fixture("models/plain"), tmp_path / "state.nc"
    run(plain, sea, restart=state, where=sea[0].lat > 53)
    with netCDF4.Dataset(shutil.copy(state, tmp_path / "newer.nc"), "a") as file:
        file.restart_format = 2
    (tmp_path / "cut.nc").write_bytes(state.read_bytes()[:3000])
    north = {"where": sea[0].lat > 53, "initial": state}
    for model, forcing, options, message in (
        (fixture("shelf_sea"), sea, north, "another model, which differs in species"),
        (plain.replace(mu_b=plain.raw.mu_b * 1.000001), sea, north, "differs in mu_b\\."),
        (plain, sea, north | {"area": 1e9}, "differs in area"),
        (plain, sea, north | {"temp_max": 21}, "differs in temp_max"),
        (plain, [each.assign_coords(lon=each.lon + 1) for each in sea], north, "another grid"),
        (plain, sea, {"initial": state}, "no state for 2 of the 4 cells"),
        (plain, sea, {"initial": tmp_path / "newer.nc"}, "format 2"),
        (plain, sea, {"initial": tmp_path / "cut.nc"}, "cannot be read as a restart"),
        (plain, sea, {"initial": ocean_file}, "holds something else"),
        (plain, sea, {"restart": state, "output": state}, "both the results and a restart"),
        (plain, sea, {"restart": tmp_path / "state.zarr"}, "is NetCDF"),
        (plain, sea, {"restart": tmp_path / "absent" / "state.nc"}, "cannot be written"),
    ):
        with pytest.raises(mz.MizerError, match=message):
            run(model, forcing, **options)
    with pytest.warns(mz.MizerNotice, match="state at 2001.25, which is taken as that at 2001"):
        assert (
            run(plain.replace(mu_b=plain.raw.mu_b * (1 + 1e-14)), sea, t_start=2001, **north).time[0] == 2001
        )


def test_a_cell_that_failed_stays_failed(sea, tmp_path):
    holed = sea[0].copy()
    holed[1, 1, 2] = np.nan
    with pytest.warns(mz.MizerWarning, match="1 of 4 cells failed"):
        run(fixture("models/plain"), (holed, sea[1]), restart=tmp_path / "state.nc")
    with pytest.warns(mz.MizerWarning, match="had failed in the run"):
        assert run(fixture("models/plain"), sea, initial=tmp_path / "state.nc").failed[1, 2]


def test_zarr_holds_what_memory_does(params, sea, tmp_path, monkeypatch):
    expected, store = run(params, sea), tmp_path / "grid.zarr"
    monkeypatch.setattr(maps, "_STRIP", 2)
    run(params, sea, output=store, effort=0)
    xr.testing.assert_identical(run(params, sea, output=store).load(), expected)
    mz.ocean.write_cf(store, tmp_path / "cf.nc")
    assert list(xr.load_dataset(tmp_path / "cf.nc").gear_name) == params.gears
    monkeypatch.setattr(maps.Maps, "_fill", lambda *_: (tmp_path / "absent").read_text())
    with pytest.raises(mz.MizerError, match="could not be written"):
        run(params, sea, output=store, effort=0, restart=tmp_path / "state.nc")
    xr.testing.assert_identical(xr.open_zarr(store, consolidated=False).load(), expected)
    assert {each.name for each in tmp_path.iterdir()} == {"cf.nc", "grid.zarr", "grid.zarr.parts"}
    (tmp_path / "photos.zarr").mkdir()
    with pytest.raises(mz.MizerError, match="cannot be written"):
        run(params, sea, output=tmp_path / "photos.zarr")


def test_effort_on_a_curvilinear_grid():
    bent = mz.ocean.read_temperature(curvilinear().isel(x=slice(2), y=slice(2)))
    effort = bent[0].copy(data=[[0.0, 1], [0, 0]]).transpose()
    caught = run(fixture("models/plain"), [bent], effort=effort).catch[-1].sum("species")
    np.testing.assert_array_equal(caught > 0, [[False, True], [False, False]])
    with pytest.raises(mz.MizerError, match="another grid"):
        run(fixture("models/plain"), [bent], effort=effort.assign_coords(lat=effort.lat + 1))


def test_shelf_cells_run_with_the_water_they_have():
    realms = mz.ocean.read_temperature(
        layered().isel(lat=[0], lon=[0, 1]), depth={"top": 5, "deep": (50, 100)}
    )
    shelf = run(fixture("models/plain"), [realms]).biomass[..., 0, 0]
    alone = mz.ocean.set_forcing(
        fixture("models/plain"), pd.DataFrame({"top": [20], "deep": [10]}), **FORCING
    )
    assert_agrees(shelf * 5e9, mz.get_biomass(mz.project(alone, t_max=0.25, dt=1 / 12, t_save=1 / 12)))
    holed = realms.load().where((realms.lon > -20) | (realms.realm == "top"))
    with pytest.warns(mz.MizerWarning, match="1 of 2 cells failed"):
        run(fixture("models/plain"), [holed])


@pytest.mark.filterwarnings("error::pymizer_io.MizerWarning")
def test_limits_are_compared_with_the_realms_that_a_species_visits():
    realms = mz.ocean.read_temperature(layered().isel(lat=[0], lon=[1, 2]), depth={"top": 5, "deep": 60})
    run(fixture("models/plain"), [realms], temp_min=15, vertical_migration={"top": 1, "deep": 0})
    with pytest.warns(mz.MizerWarning, match="leaves the limits"):
        run(fixture("models/plain"), [realms], temp_min=15, vertical_migration={"top": 0, "deep": 1})
