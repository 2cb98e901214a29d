"""FishMIP's regional downloads: tables, zarr stores, shapefiles, and its effort table."""

import json
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapefile
import xarray as xr

import pymizer_io as mz
from ocean.seas import layered, surface
from pymizer_io.ocean.calendars import to_years
from pymizer_io.ocean.reading import tables

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
NAME = "gfdl-mom6-cobalt2_obsclim_{}_15arcmin_some-bay_monthly_1961_1961"
CELLS = "56.125,2.125,1e8,0.1,0.2\n56.125,2.375,3e8,0.3,0.4\n"
EVERYWHERE = (-90, 90)


def written(path, text):
    path.write_text(text)
    return path


@pytest.mark.parametrize("large", [0, 10**6])
@pytest.mark.parametrize(
    "months",
    ["Jan_1961,Feb_1961", "1961-01-01 00:00:00,1961-02-01 00:00:00", "X1961.01.01.00.00.00,X1961.02.01"],
)
def test_a_wide_table_gives_the_mean_by_area(tmp_path, monkeypatch, months, large):
    monkeypatch.setattr(tables, "_LARGE", large)
    path = written(tmp_path / f"{NAME.format('zmeso-vint')}.csv", f"lat,lon,area_m2,{months}\n{CELLS}")
    with pytest.warns(mz.MizerNotice, match="FishMIP's was taken, mol C m-2"):
        found = mz.ocean.read_plankton(path, EVERYWHERE)
    np.testing.assert_allclose(found["zmeso-vint"], [3.00275, 0.35 * 12.011])
    assert found.area == 4e8 and found["zmeso-vint"].group == "zmeso"
    np.testing.assert_allclose(to_years(found.time_end.values), 1961 + np.array([1, 2]) / 12, rtol=1e-15)


@pytest.mark.parametrize("large", [0, 10**6])
def test_a_table_from_a_european_spreadsheet(tmp_path, monkeypatch, large):
    monkeypatch.setattr(tables, "_LARGE", large)
    text = "Bay\nLat;Lon;Jan_1961;Feb_1961\n56,5;2,5;0;1,25\n56,5;3,5;4;NA\n"
    grid = mz.ocean.read_temperature(written(tmp_path / "bay tos.csv", text))
    np.testing.assert_array_equal(grid, [[[0, 4]], [[1.25, np.nan]]])


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_a_long_table_equals_its_netcdf(read, tmp_path, suffix):
    sea = surface(lon=np.array([-30.0, -10, 10, 30]), units="K") + 273.15
    sea["time"] = pd.date_range("1961-01-01", periods=3, freq="MS")
    frame = sea.tos.to_series().dropna().rename("vals").reset_index()[["lat", "lon", "time", "vals"]]
    frame = pd.concat(
        [frame, pd.DataFrame([{"units": "K", "long_name": "SST", "missing_value": 1e20}])], axis=1
    )
    getattr(frame, f"to_{suffix}")(tmp_path / f"{NAME.format('tos')}.{suffix}")
    np.testing.assert_allclose(mz.ocean.read_temperature(tmp_path), surface().tos)
    ours, theirs = mz.ocean.read_temperature(tmp_path, EVERYWHERE), read(surface(), EVERYWHERE)
    np.testing.assert_allclose([*ours.values, ours.area], [*theirs.values, theirs.area])


def test_a_table_with_depths_and_absent_rows_of_land(tmp_path):
    rows = [
        f"0.5,{lon},{depth},1961,{heat}" for lon in (0.5, 1.5, 9.5) for depth, heat in ((5, 20), (15, lon))
    ]
    path = written(tmp_path / "sea.csv", "\n".join(["lat,lon,depth,year,thetao", *rows]))
    found = mz.ocean.read_temperature(path, EVERYWHERE, depth=(0, 20))
    assert found.item() == pytest.approx(10 + 11.5 / 6) and to_years(found.time_end.values) == [1962]
    with pytest.raises(mz.MizerError, match="outside the grid"):
        mz.ocean.read_temperature(path, 0.5, 3.5)


def test_scattered_stations_get_one_axis(tmp_path):
    path = written(tmp_path / "tos.csv", "lat,lon,Jan_1961\n50,1,4\n50.7,2,5\n52.3,2.41,6\n")
    grid = mz.ocean.read_temperature(path)
    assert grid.values.tolist() == [[4, 5, 6]] and list(grid.lon) == [1, 2, 2.41]


def test_realms_side_by_side_as_r_writes_them(tmp_path):
    path = written(tmp_path / "realms.dat", "top deep\n1961.04166666667 20 5\n1961.125 21 6\n")
    found = mz.ocean.read_temperature(path, units="degC")
    assert found.to_pandas().to_dict("list") == {"top": [20, 21], "deep": [5, 6]}
    np.testing.assert_allclose(to_years(found.time_start.values), [1961, 1961 + 1 / 12], rtol=1e-15)
    assert list(mz.ocean.read_temperature(path, variable=["deep"]).realm) == ["deep"]


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("time,time_start,time_end,tos (K)\n2000-02-30,2000-01-01,2000-02-30,280\n"
         "2000-07-01,2000-02-30,2000-07-01,281",
         [59 / 360, 0.5]),
        ("year,month,tos (K)\n2000,1,280\n2000,2,281", [1 / 12, 2 / 12]),
    ],
)  # fmt: skip
def test_a_series_with_its_own_bounds_and_unit(tmp_path, text, ends):
    found = mz.ocean.read_temperature(written(tmp_path / "series.csv", text))
    np.testing.assert_allclose(found, [6.85, 7.85])
    np.testing.assert_allclose(to_years(found.time_end.values) - 2000, ends)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon,Jan_1961\n1,1,5\n1,1,6", "row 3: this row repeats"),
        ("lat,lon,Jan_1961\n1,1,5\n91,1,6", "row 3: .* no possible lat"),
        ("lat,lon,Jan_1961\n1,1,5\n2,1,warm", 'row 3: "warm"'),
        ("lat,Jan_1961\n1,5", "not ocean output"),
        ("lat,latitude,lon,Jan_1961\n1,1,1,5", "both the lat"),
        ("lat,lon,time,Jan_1961\n1,1,1961,5", "both along the top"),
        ("time,vals\n01/02/1961,5", "not a time"),
        ("time,vals\n22282,5", "not a time"),
        ("time,vals\n1961-13-01,5", "in no calendar"),
        ("time,vals,units\n1961,5,degC\n1962,280,K", "several units"),
        ("lat,lon,Jan_1961,Feb_1961,Apr_1961\n1,1,5,5,5", "gap in time"),
    ],
)
def test_tables_that_are_refused(tmp_path, text, message):
    with pytest.raises(mz.MizerError, match=message):
        mz.ocean.read_temperature(written(tmp_path / "tos.csv", text))


def test_a_column_that_is_not_read_is_named(tmp_path):
    with pytest.warns(mz.MizerNotice, match='"Febr 61" is not a position'):
        mz.ocean.read_temperature(written(tmp_path / "tos.csv", "lat,lon,Jan_1961,Febr 61\n1,1,5,6"))
    with pytest.raises(mz.MizerError, match="not a whole parquet"):
        mz.ocean.read_temperature(written(tmp_path / "tos.parquet", "PAR1"))


@pytest.mark.parametrize("version", [2, 3])
def test_zarr(read, tmp_path, version):
    sea = layered().rename(lev="depth_bin_m")
    sea.to_zarr(tmp_path / "thetao.zarr", zarr_format=version, consolidated=False)
    for given in (tmp_path / "thetao.zarr", tmp_path, tmp_path / "*.zarr"):
        grid = pickle.loads(pickle.dumps(mz.ocean.read_temperature(given, depth=(0, 50))))
        assert grid[0, 0, :2].values.tolist() == [12.5, 10.8]


def test_zarr_that_could_run_code_or_is_damaged(tmp_path):
    surface().to_zarr(store := tmp_path / "sea.zarr", zarr_format=2, consolidated=False)
    header = json.loads((store / "tos" / ".zarray").read_text())
    (store / "tos" / ".zarray").write_text(json.dumps(header | {"filters": [{"id": "pickle"}]}))
    with pytest.raises(mz.MizerError, match="could run code"):
        mz.ocean.read_temperature(store)
    (store / "tos" / ".zarray").write_text("{")
    with pytest.raises(mz.MizerError, match="not a whole zarr store"):
        mz.ocean.read_temperature(store)


@pytest.fixture
def regions(tmp_path):
    with shapefile.Writer(tmp_path / "regions") as shapes:
        shapes.field("region", "C")
        shapes.poly([[(-40, 0), (-40, 20), (20, 20), (20, 0)], [(-15, 5), (-5, 5), (-5, 15), (-15, 15)]])
        shapes.record("Cook's Bay")
        shapes.poly([[(25, 5), (25, 15), (35, 15), (35, 5)]])
        shapes.record("East")
    return tmp_path / "regions.shp"


def test_regions_in_a_shapefile(read, regions, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for part in tmp_path.glob("regions.*"):
            archive.write(part, f"folder/{part.name}")
    geojson = written(tmp_path / "all.json", json.dumps(mz.ocean.read_region(regions)))
    for path in (regions, tmp_path / "all.zip", geojson):
        assert read(surface(), polygon=mz.ocean.read_region(path, "cooks-bay"))[0] == pytest.approx(5.1)
        with pytest.warns(mz.MizerNotice, match="2 shapes were taken as one"):
            assert read(surface(), polygon=path)[0] == pytest.approx(5 + 0.5 / 3)


def test_regions_that_are_refused(regions):
    with pytest.raises(mz.MizerError, match=r'no region "Eest". Did you mean "East"'):
        mz.ocean.read_region(regions, "Eest")
    with pytest.raises(mz.MizerError, match="no such file"):
        mz.ocean.read_region(regions.with_name("none.shp"))
    regions.write_bytes(b"<html>")
    with pytest.raises(mz.MizerError, match="cannot be read as a region"):
        mz.ocean.read_region(regions)
    regions.with_suffix(".prj").write_text('PROJCS["ETRS_1989_LAEA",GEOGCS[]]')
    with pytest.raises(mz.MizerError, match="map projection"):
        mz.ocean.read_region(regions)


FLEETS = pd.DataFrame(
    [
        (1961, "Industrial", "Trawl", "pelagic<30cm", "Some Bay", 10.0),
        (1961, "Industrial", "Trawl", "pelagic>=30cm", "Some Bay", 20.0),
        (1961, "Artisanal", "Lines", "pelagic<30cm", "Some Bay", 4.0),
        (1962, "Industrial", "Trawl", "pelagic<30cm", "Some Bay", 60.0),
        (1962, "Industrial", "Seine", "pelagic<30cm", "Some Bay", 6.0),
        (1962, "Industrial", "Trawl", "pelagic<30cm", "Far", 1000.0),
    ],
    columns=["Year", "Sector", "Gear", "FGroup", "region", "NomActive"],
)
GEARS = {"Otter": {"Sector": "I", "Gear": ["Trawl"]}, "Hook": {"sector": "artisanal"}}
BAY = {"region": "some.bay"}


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_fleets_become_gears(tmp_path, suffix):
    path = tmp_path / f"effort.{suffix}"
    getattr(FLEETS.rename(columns={"NomActive": "nom_active"}), f"to_{suffix}")(path)
    with pytest.warns(mz.MizerNotice) as said:
        effort = mz.ocean.read_fishmip_effort(path, GEARS, where=BAY)
    assert effort.to_dict() == {"Otter": {1961: 30, 1962: 60, 1963: 60}, "Hook": {1961: 4, 1962: 0, 1963: 0}}
    assert [str(each.message).partition(": ")[2] for each in said] == [
        "6% of the effort belongs to no gear, and is left out.",
        'gear "Hook" has no rows for 1962, so no effort then.',
    ]


def test_effort_relative_to_some_years():
    options = {"where": BAY, "relative_to": (1961, 1962), "scale": {"Hook": 1, "Otter": 0.3}}
    np.testing.assert_allclose(
        mz.ocean.read_fishmip_effort(FLEETS, GEARS, **options)[:2], [[0.2, 2], [0.4, 0]]
    )
    small = mz.ocean.read_fishmip_effort(FLEETS, {"All": {"FGroup": "pelagic<30cm"}}, where=BAY, scale=2)
    assert list(small.All) == [28, 132, 132]


def test_codes_are_matched_as_numbers():
    fleets = FLEETS.assign(SAUP=["840.0", "840", "84.0", "8.4", "8400", "1"])
    assert list(mz.ocean.read_fishmip_effort(fleets, {"US": {"SAUP": 840}}).US) == [30, 0, 0]


def test_doubtful_effort_is_reported():
    with pytest.warns(mz.MizerWarning, match='summed over region "Some Bay", "Far"'):
        mz.ocean.read_fishmip_effort(FLEETS, GEARS)
    with pytest.warns(mz.MizerNotice, match="4% of the effort counts towards several"):
        mz.ocean.read_fishmip_effort(FLEETS, GEARS | {"All": {"Gear": "Lines"}}, where=BAY)
    with pytest.warns(mz.MizerWarning, match="row 2: 1 rows"):
        assert mz.ocean.read_fishmip_effort(FLEETS.replace(20.0, np.nan), GEARS, where=BAY).Otter[1961] == 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gears": {"A": {"Gear": "Trawls"}}}, 'no Gear "Trawls". Did you mean "Trawl"'),
        ({"gears": {"A": {"Gears": "Trawl"}}}, 'no columns named "Gears"'),
        ({"gears": {"A": {"Gear": "Lines", "Sector": "I"}}}, "no row"),
        ({"gears": {"A": "Trawl"}}, "needs columns"),
        ({"gears": ["A"]}, "gears= maps"),
        ({"relative_to": (1960, 1962)}, "runs from 1961 to 1962"),
        ({"relative_to": 1962}, '"Hook" has no effort'),
        ({"scale": {"Otter": 1}}, "one for each"),
        ({"table": FLEETS.replace(6.0, -6.0)}, "row 5"),
        ({"table": FLEETS.replace(1962, 1961.5)}, "row 4: this row has no whole year"),
    ],
)
def test_effort_that_is_refused(options, message):
    with pytest.raises(mz.MizerError, match=message):
        mz.ocean.read_fishmip_effort(**{"table": FLEETS, "gears": GEARS, "where": BAY} | options)


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_map_of_effort_from_a_file_of_gears(tmp_path, format):
    coords = {"time": [2001, 2002, 2004], "gear": ["Net", "Hook"], "lat": [1.5, 2.5], "lon": [3.5]}
    effort = xr.DataArray(np.arange(12.0).reshape(3, 2, 2, 1), coords, name="effort")
    effort.lat.attrs["units"], effort.lon.attrs["units"] = "degrees_north", "degrees_east"
    effort.to_netcdf(path := tmp_path / "effort.nc", format=format)
    hook = mz.ocean.read_effort_map(path, "Hook", scale=2)
    np.testing.assert_array_equal(hook, 2 * effort.sel(gear="Hook"))
    assert list(to_years(hook.time_end.values)) == [2002, 2004, 2005]
    with pytest.raises(mz.MizerError, match=r'holds "Net", "Hook". Name'):
        mz.ocean.read_effort_map(path)
    with pytest.raises(mz.MizerError, match="an effort of -1"):
        mz.ocean.read_effort_map(effort.sel(gear="Net") - 1).load()
    with pytest.raises(mz.MizerError, match="has levels"):
        mz.ocean.read_effort_map(layered())


def test_a_map_of_effort_in_a_table(tmp_path):
    path = written(
        tmp_path / "industrial.csv", "Lat,Lon,Year,NomActive\n1,1,1961,5\n1,2,1961,6\n1,2,1962,7\n"
    )
    np.testing.assert_array_equal(mz.ocean.read_effort_map(path)[:, 0], [[5, 6], [np.nan, 7]])


def test_a_shift_to_an_observed_mean(temperature):
    shifted = mz.ocean.correct_temperature(temperature, 12, baseline=(2002, 2002))
    np.testing.assert_allclose(shifted, temperature - temperature[12:].mean() + 12)
    warmer = mz.ocean.correct_temperature(temperature + 1, 12, baseline=(2002, 2002), control=temperature)
    np.testing.assert_allclose(warmer, shifted + 1)
    assert shifted.time_end.equals(temperature.time_end)


def test_a_shift_by_month_realm_and_cell(ocean_file):
    grid = mz.ocean.read_temperature(ocean_file, depth={"top": "surface", "floor": "bottom"})
    observed = grid[12:].load().roll(time=3, roll_coords=True) * 1.1
    observed[:, 1, 4, 4] = np.nan
    expected = grid.values + np.tile(
        np.nan_to_num(observed.sortby("time").values - grid.values[:12]), (2, 1, 1, 1)
    )
    with pytest.warns(mz.MizerWarning, match="1 of the model's places"):
        shifted = mz.ocean.correct_temperature(grid, observed[:, ::-1, ::-1], baseline=(2001, 2001))
    np.testing.assert_allclose(pickle.loads(pickle.dumps(shifted))[5:, :, 2:], expected[5:, :, 2:])
    point = mz.ocean.correct_temperature(grid[..., 4, 4], {"floor": 3, "top": 9})
    np.testing.assert_allclose(point.mean("time"), [9, 3])


def test_shifts_that_are_refused(ocean_file, temperature):
    grid = mz.ocean.read_temperature(ocean_file)
    for given, observed, options, message in (
        (temperature, {"deep": 3}, {}, "has the realms"),
        (temperature, 285, {}, "not sea water"),
        (temperature, temperature[:6], {}, "only 6 months"),
        (temperature, 9, {"baseline": (2000, 2002)}, "runs from 2001 to 2002"),
        (temperature, xr.DataArray(np.nan), {}, "missing wherever"),
        (grid, grid.assign_coords(lon=grid.lon + 0.5), {}, "not on the model's grid"),
        (grid, temperature, {}, "not on the model's grid"),
        (9.0, 9, {}, "need times"),
    ):
        with pytest.raises(mz.MizerError, match=message):
            mz.ocean.correct_temperature(given, observed, **options)
