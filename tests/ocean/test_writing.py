import netCDF4
import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from ocean.checking import cf_findings
from ocean.seas import EXPERIMENT
from support import assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
REGIONAL = EXPERIMENT | {"region": "north-sea"}
PELAGIC = ["Sprat", "Sandeel", "Herring", "Mackerel"]


@pytest.fixture(scope="module")
def fluxes(forced_run):
    return mz.ocean.get_fluxes(forced_run)


def values(paths):
    found = {}
    for path in paths:
        with netCDF4.Dataset(path) as file:
            name = list(file.variables)[-1]
            found[name] = file[name][:].squeeze()
    return found


def test_cf_file_of_a_run(forced_run, fluxes, tmp_path):
    mz.ocean.write_cf(forced_run, tmp_path / "run.nc")
    assert cf_findings(tmp_path / "run.nc") == []
    with xr.open_dataset(tmp_path / "run.nc") as file:
        assert [str(date) for date in file.time_bnds.values[1]] == [
            "2001-02-01 00:00:00",
            "2001-03-01 00:00:00",
        ]
        assert (
            file.time.dt.calendar == "noleap" and list(file.species_name.values) == forced_run.params.species
        )
        assert_agrees(file.dead_biomass.T, fluxes.dead_biomass[1:])
        assert_agrees(file.biomass[:, 0], mz.get_biomass(forced_run)[:2].mean("time") / 5e9)


def test_the_checker_can_fail(fluxes, tmp_path):
    mz.ocean.write_cf(fluxes, tmp_path / "run.nc")
    with netCDF4.Dataset(tmp_path / "run.nc", "a") as file:
        file["catch"].units = "fish"
    assert any("fish" in message for message in cf_findings(tmp_path / "run.nc"))


def test_a_run_without_dates_or_area(tmp_path):
    sim = mz.project(fixture("models/one_species"), t_max=2)
    with pytest.raises(mz.MizerError, match="first_year="):
        mz.ocean.write_cf(sim, tmp_path / "run.nc")
    mz.ocean.write_cf(sim, tmp_path / "run.nc", first_year=1990, calendar="360_day")
    assert cf_findings(tmp_path / "run.nc") == []
    with netCDF4.Dataset(tmp_path / "run.nc") as file:
        assert file["time_bnds"][:].tolist() == [[0, 360], [360, 720]] and file["catch"].units == "g"


def test_regional_files(forced_run, fluxes, tmp_path):
    paths = mz.ocean.write_fishmip(forced_run, tmp_path, pelagic=PELAGIC, **REGIONAL)
    assert (
        paths[0].name == "mizer_gfdl-mom6-cobalt2_obsclim_histsoc_default_tcb_north-sea_monthly_2001_2002.nc"
    )
    found = values(paths)
    assert len(found) == 20 and found["tcblog10"].shape == (24, 6)
    biomass = mz.get_biomass(forced_run).rolling(time=2).mean()[1:] / 5e9
    assert_agrees(found["tcb"], biomass.sum("species"), 1e-6)
    assert_agrees(found["bp30cm"], biomass.sel(species=["Sprat", "Sandeel"]).sum("species"), 1e-6)
    assert_agrees(found["cd90cm"], fluxes.catch[1:].sel(species=["Hake", "Cod"]).sum("species"), 1e-6)
    assert_agrees(found["tpc"] + found["tdc"], found["tc"], 1e-6)
    assert_agrees(sum(found[f"bd{size}cm"] for size in ("30", "30to90", "90")), found["tdb"], 1e-6)
    assert found["tc"][12:].sum() == pytest.approx(
        float(mz.get_yield(forced_run)[13:].mean("time").sum()) / 5e9
    )
    with netCDF4.Dataset(paths[0]) as file:
        tcb, time = file["tcb"], file["time"]
        assert (file.data_model, tcb.dtype, tcb.filters()["complevel"]) == ("NETCDF4_CLASSIC", "f4", 5)
        assert tcb.missing_value == tcb._FillValue == np.float32(1e20) and tcb.chunking() == [1, 1, 1]
        assert time.units.startswith("days since 1901-1-1") and list(time[:2]) == [36500, 36531]


def test_isimip3b_and_chosen_years(fluxes, tmp_path):
    options = REGIONAL | {"forcing": "ipsl-cm6a-lr", "climate": "historical", "bias_adjustment": "nobasd"}
    (path,) = mz.ocean.write_fishmip(
        fluxes, tmp_path, variables="tc", years=(2002, 2002), area=1e10, **options
    )
    assert (
        path.name == "mizer_ipsl-cm6a-lr_nobasd_historical_histsoc_default_tc_north-sea_monthly_2002_2002.nc"
    )
    assert_agrees(values([path])["tc"], fluxes.catch[13:].sum("species") / 2, 1e-6)
    with netCDF4.Dataset(path) as file:
        assert file["time"].units.startswith("days since 1601-1-1")


def test_without_habitats_only_the_totals_are_written(fluxes, tmp_path):
    with pytest.warns(mz.MizerNotice, match="4 of FishMIP's 21 .* industrial=.* pelagic="):
        assert list(values(mz.ocean.write_fishmip(fluxes, tmp_path, **REGIONAL))) == [
            "tcb",
            "tcblog10",
            "tc",
            "tclog10",
        ]


def test_fishmip_files_need_an_area_that_was_given(plankton, tmp_path):
    params = fixture("models/plain")
    with pytest.raises(mz.MizerError, match="does not say how much sea"):
        mz.ocean.write_fishmip(mz.project(params, t_start=2001, t_max=1, dt=1 / 12), tmp_path, **REGIONAL)
    with pytest.warns(mz.MizerWarning, match="No area was given"):
        sim = mz.project(mz.ocean.set_forcing(params, plankton=plankton), t_max=1)
    for results in (sim, mz.ocean.get_fluxes(sim)):
        with pytest.raises(mz.MizerError, match=r"only inferred.*Pass area="):
            mz.ocean.write_fishmip(results, tmp_path, **REGIONAL)
    assert not list(tmp_path.iterdir())
    for results, area in (
        (sim, 1e9),
        (mz.ocean.get_fluxes(sim), 1e9),
        (mz.ocean.get_fluxes(sim, area=1e9), None),
    ):
        with pytest.warns(mz.MizerWarning, match="rest on assumptions"):
            paths = mz.ocean.write_fishmip(results, tmp_path, area=area, **REGIONAL)
        with netCDF4.Dataset(paths[0]) as file:
            assert "No area was given" in file.comment
            assert file["tcb"][0].item() == pytest.approx(mz.get_biomass(sim)[:2].sum().item() / 2e9, 1e-6)


@pytest.mark.parametrize(
    "options",
    [{"region": None}, {"region": "../up"}, {"soc": "Hist_soc"}, {"contact": "nobody"}, {"climate": "ssp585"},
     {"bias_adjustment": "nobasd"}, {"pelagic": ["Tuna"]}, {"variables": ["tpb"]}, {"variables": ["tbc"]},
     {"years": (2000, 2002)}, {"area": 0}, {"pelagic": 3}, {"variables": "tic"},
     {"industrial": "Net"}, {"position": (91, 0)}],
)  # fmt: skip
def test_refusals_write_nothing(fluxes, tmp_path, options):
    with pytest.raises(mz.MizerError):
        mz.ocean.write_fishmip(fluxes, tmp_path, **REGIONAL | options)
    assert not list(tmp_path.iterdir())


def test_results_that_cannot_be_written(fluxes, forced, tmp_path):
    for results in (forced, fluxes.isel(time=slice(None, None, 2)), fluxes.isel(time=0), xr.Dataset()):
        with pytest.raises(mz.MizerError):
            mz.ocean.write_cf(results, tmp_path / "run.nc")


def test_industrial_catch_is_that_of_its_gears(forced_run, fluxes, tmp_path):
    gears = forced_run.params.gears
    by_gear = mz.get_yield_gear(forced_run).sum("species")[1:] / 12 / 5e9
    assert_agrees(fluxes.catch_by_gear[1:], by_gear)
    paths = mz.ocean.write_fishmip(
        fluxes, tmp_path, variables=["tic", "tc"], industrial=gears[1:], **REGIONAL
    )
    assert_agrees(values(paths)["tic"], by_gear[:, 1:].sum("gear"), 1e-6)
    with netCDF4.Dataset(paths[1]) as file:
        assert "per month" in file["tc"].comment


@pytest.mark.parametrize(
    ("first_year", "origin", "day"), [(1841, 1841, 0), (1900, 1841, 59 * 365), (1901, 1901, 0)]
)
def test_spin_up_files_count_from_1841(fluxes, tmp_path, first_year, origin, day):
    (path,) = mz.ocean.write_fishmip(fluxes, tmp_path, variables="tcb", first_year=first_year, **REGIONAL)
    with netCDF4.Dataset(path) as file:
        assert (file["time"].units, file["time"][0]) == (f"days since {origin}-1-1 00:00:00", day)


def test_a_regional_file_states_its_position(fluxes, ocean_file, tmp_path):
    def position(results, **given):
        (path,) = mz.ocean.write_fishmip(results, tmp_path, variables="tcb", **REGIONAL, **given)
        with netCDF4.Dataset(path) as file:
            return file["lat"][0].item(), file["lon"][0].item()

    box = mz.ocean.read_temperature(ocean_file, (56, 57), (2, 4))
    forced = mz.ocean.set_forcing(fixture("models/plain"), box, temp_min=-2, temp_max=20, area=1)
    assert position(mz.project(forced, t_max=1)) == pytest.approx((56.5, 3), abs=2e-3)
    assert position(fluxes, position=(20, 200)) == (20, -160)
    with pytest.warns(mz.MizerWarning, match="no position"):
        assert np.isnan(position(fluxes.drop_vars(["lat", "lon"]))).all()


def test_no_file_is_named_until_all_are_whole(fluxes, tmp_path):
    with pytest.raises(mz.MizerError, match="lost its species axis"):
        mz.ocean.write_fishmip(
            fluxes.sel(weight_class=1), tmp_path, variables=["tcb", "tcblog10"], **REGIONAL
        )
    assert not list(tmp_path.iterdir())
