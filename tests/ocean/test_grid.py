import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from ocean.checking import cf_findings
from ocean.seas import EXPERIMENT, curvilinear, surface
from pymizer_io.ensemble.store import OnDisk
from support import assert_agrees, fixture

FORCING = {"temp_min": -2, "temp_max": 22, "area": 5e9}
KEPT = ["biomass", "catch", "biomass_by_weight", "catch_by_weight"]
CORNER = {"lat": slice(52, 54), "lon": slice(0, 3)}  # six cells, two of them land


@pytest.fixture(scope="module")
def sea(ocean_file):
    depth = {"top": "surface", "floor": "bottom"}
    return (
        mz.ocean.read_temperature(ocean_file, depth=depth).sel(CORNER),
        mz.ocean.read_plankton(ocean_file).sel(CORNER),
    )


def run_grid(temperature, plankton=None, **options):
    options = FORCING | {"t_max": 1, "backend": "numpy"} | options
    return mz.ocean.project_grid(fixture("models/plain"), temperature, plankton, **options)


@pytest.fixture(scope="module")
def grid(sea):
    return run_grid(sea[0].sel(realm="top"), sea[1])


@pytest.mark.parametrize(
    ("backend", "method", "steady"),
    [
        ("numpy", "euler", False),
        ("numba", "euler", False),
        ("numba", "euler", True),
        ("numba", "tr_bdf2", False),
    ],
)
def test_a_cell_equals_a_single_run(sea, ocean_file, backend, method, steady):
    if backend == "numba":
        pytest.importorskip("numba", reason="numba is absent")
    params, place = fixture("models/external"), {"lat": 53.5, "lon": 1.5}
    forcing = FORCING | {"slope_factor": 1.02, "intercept_factor": 0.98}
    forcing["vertical_migration"] = {"floor": [0, 0.5, 1], "top": [1, 0.5, 0]}
    effort = pd.Series([0.2, 1.0, 0.5], pd.Index([2001, 2001.5, 2002], name="time"))
    effort = 0.7 if steady else effort  # saved at every step, its catch comes from the saved states
    run = {"effort": effort, "t_save": 1 / 12 if steady else 0.25, "method": method}
    cell = mz.ocean.project_grid(params, *sea, spin_up=2, backend=backend, **forcing, **run).sel(place)
    temperature = mz.ocean.read_temperature(ocean_file, **place, depth={"top": "surface", "floor": "bottom"})
    alone = mz.ocean.set_forcing(params, temperature, mz.ocean.read_plankton(ocean_file, **place), **forcing)
    sim = mz.project(mz.ocean.spin_up(alone, 2, effort=effort, method=method), backend="numpy", **run)
    np.testing.assert_array_equal(cell.time, sim.time)
    assert_agrees(cell.biomass * 5e9, mz.get_biomass(sim))
    fluxes = mz.ocean.get_fluxes(sim)
    for name in KEPT:
        assert_agrees(cell[name], fluxes[name])


def test_a_model_that_fishes_its_own_way(sea):
    mz.register_function("slow_ones", lambda e_growth, **_: 1 / (1 + e_growth))
    params = mz.set_rate_function(fixture("models/plain"), "FMort", "slow_ones")
    top = sea[0].sel(realm="top")
    cell = mz.ocean.project_grid(params, top, t_max=0.25, **FORCING).isel(lat=1, lon=2)
    sim = mz.project(mz.ocean.set_forcing(params, top[:, 1, 2], **FORCING), t_max=0.25)
    assert_agrees(cell.catch, mz.ocean.get_fluxes(sim).catch)


def test_land_is_missing_and_cells_differ(grid, sea):
    assert grid.biomass.dims == ("time", "species", "lat", "lon") and not grid.failed.any()
    for name in KEPT:
        np.testing.assert_array_equal(grid[name].isnull().any(grid[name].dims[:2]), sea[0][0, 0].isnull())
    assert len(np.unique(grid.biomass[-1, 0].fillna(0))) == 1 + grid.attrs["cells"] == 5


def test_a_stopped_run_resumes(grid, sea, tmp_path, monkeypatch):
    add, added, path = OnDisk.add, [], tmp_path / "grid.nc"

    def add_two(store, chunk):
        if len(added) == 2:
            added.append("stopped")
            raise KeyboardInterrupt
        add(store, chunk)
        added.append(chunk.start)

    monkeypatch.setattr(OnDisk, "add", add_two)
    top = sea[0].sel(realm="top")
    with pytest.raises(KeyboardInterrupt):
        run_grid(top, sea[1], output=path)
    with pytest.raises(mz.MizerError, match=r"differs from this one in: .*temperature"):
        run_grid(top + 1, sea[1], output=path)
    with pytest.warns(mz.MizerNotice, match="2 of 4"), run_grid(top, sea[1], output=path) as resumed:
        xr.testing.assert_identical(resumed.load(), grid)
    assert added == [0, 1, "stopped", 2, 3] and list(tmp_path.iterdir()) == [path]


def test_on_dask(grid, sea):
    distributed = pytest.importorskip("distributed", reason="dask.distributed is absent")
    options = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, **options) as cluster, distributed.Client(cluster) as client:
        xr.testing.assert_identical(run_grid(sea[0].sel(realm="top"), sea[1], client=client), grid)


def test_a_cell_with_a_gap_fails_alone(grid, sea):
    holed = sea[0].sel(realm="top").copy(deep=True).load()
    holed[3, 1, 2] = np.nan
    with pytest.warns(
        mz.MizerWarning, match="1 of 4 cells failed.*lat=53.5, lon=2.5.*temperature is missing"
    ):
        result = run_grid(holed, sea[1])
    assert result.failed[1, 2] and result.catch[:, :, 1, 2].isnull().all()
    xr.testing.assert_equal(result.biomass[..., 0, :], grid.biomass[..., 0, :])


def test_chosen_cells_and_a_shared_series(sea, temperature):
    result = run_grid(temperature, sea[1], where=sea[1].lat > 53)
    alone = mz.ocean.set_forcing(fixture("models/plain"), temperature, sea[1].isel(lat=1, lon=2), **FORCING)
    assert result.biomass[:, :, 0].isnull().all()
    assert_agrees(result.biomass[:, :, 1, 2] * 5e9, mz.get_biomass(mz.project(alone, t_max=1)))


def test_missing_limits_are_refused_with_the_range_of_the_whole_grid():
    sea = surface(12)
    sea["tos"] = sea.tos.copy(data=sea.tos.values * 0 + [[-1], [15], [30]])
    with pytest.raises(mz.MizerError, match=r"from -1\.0 to 30\.0 degrees C"):
        mz.ocean.project_grid(fixture("models/plain"), [sea], t_max=0.25)


def test_a_grid_with_an_inferred_area_gives_no_fishmip_files(sea, tmp_path):
    with pytest.warns(mz.MizerWarning, match="No area was given"):
        mz.ocean.project_grid(
            fixture("models/plain"), None, sea[1], t_max=1, output=tmp_path / "g.nc"
        ).close()
    with pytest.raises(mz.MizerError, match="only inferred"):
        mz.ocean.write_fishmip(tmp_path / "g.nc", tmp_path, sens="60arcmin", **EXPERIMENT)


@pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
def test_no_file_holds_variable_length_strings(sea, tmp_path):
    params = mz.rename_species(fixture("models/plain"), {"Pike": "Gädda"})
    top = sea[0].sel(realm="top").assign_coords(zone=("lat", ["a", "b"]))
    with mz.ocean.project_grid(params, top, output=tmp_path / "grid.nc", t_max=1, **FORCING) as grid:
        assert list(grid.species.values) == params.species
        mz.ocean.write_cf(grid, tmp_path / "cf.nc")
        mz.ocean.write_fishmip(grid, tmp_path, sens="60arcmin", variables="tcb", **EXPERIMENT)
        grid.to_netcdf(tmp_path / "copy.nc")
    assert list(xr.load_dataset(tmp_path / "cf.nc").species_name.values) == params.species
    for path in tmp_path.glob("*.nc"):
        with netCDF4.Dataset(path) as file:
            assert not [name for name, each in file.variables.items() if each.dtype is str]


def test_cf_files_of_regular_and_curvilinear_grids(grid, tmp_path):
    bent = mz.ocean.read_temperature(curvilinear().isel(x=slice(2), y=slice(2)))
    run_grid(bent, t_max=1 / 6, output=tmp_path / "bent.nc").close()
    for source, dims in ((grid, ("lat", "lon")), (tmp_path / "bent.nc", ("y", "x"))):
        mz.ocean.write_cf(source, tmp_path / "cf.nc", first_year=2001)
        findings = cf_findings(tmp_path / "cf.nc")
        # The checker cannot tell that y and x of a curvilinear grid are Y and X, and says so as advice.
        assert [text for text in findings if dims == ("lat", "lon") or "recommended order" not in text] == []
        with xr.open_dataset(tmp_path / "cf.nc") as file:
            assert file.catch.dims == ("species", "time", *dims) and "lat" in file.catch.coords


def test_global_fishmip_files(grid, tmp_path):
    with pytest.raises(mz.MizerError, match='sens="60arcmin"'):
        mz.ocean.write_fishmip(grid, tmp_path, **EXPERIMENT, variables="tcb")
    options = EXPERIMENT | {
        "sens": "60arcmin",
        "variables": ["tc", "tcblog10", "cd30cm"],
        "pelagic": ["Smelt"],
    }
    paths = mz.ocean.write_fishmip(grid.assign_coords(lon=grid.lon + 180), tmp_path, **options)
    assert paths[0].name.endswith("_60arcmin_tc_global_monthly_2001_2001.nc")
    tc, bins, none = (xr.load_dataarray(path, decode_times=False) for path in paths)
    assert bins.shape == (12, 6, 180, 360) and (tc.lat[0], tc.lon[0]) == (89.5, -179.5)
    assert_agrees(tc.sel(lat=53.5, lon=-178.5), grid.catch[1:].sel(lat=53.5, lon=1.5).sum("species"), 1e-6)
    assert tc[0].count() == none[0].count() == 4 and none.max() == 0
    with netCDF4.Dataset(paths[1]) as file:
        assert file["tcblog10"].chunking() == [1, 1, 180, 360]


def test_refusals(sea, temperature, tmp_path):
    top = sea[0].sel(realm="top")
    for series, options in (
        ((temperature,), {}),
        ((top, sea[1].isel(lon=slice(2))), {}),
        ((top, sea[1].assign_coords(lon=sea[1].lon + 1)), {}),
        ((sea[1], top), {}),
        ((top.expand_dims(member=2),), {}),
        ((top,), {"where": False}),
        ((top,), {"where": [1, 0, 1, 0]}),
        ((top,), {"t_max": 3}),
        ((top,), {"tmax": 3}),
        ((top,), {"output": tmp_path / "absent" / "grid.nc"}),
    ):
        with pytest.raises(mz.MizerError):
            run_grid(*series, **options)


def test_results_and_series_are_marked_as_ours_for_plots(grid, sea, temperature):
    for array in (grid.biomass, sea[0], sea[1]["zmeso-vint"], temperature):
        assert array.encoding["source"] == "pymizer-io"
