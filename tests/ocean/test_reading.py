import json
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from ocean.seas import LAT, LON, curvilinear, layered, save, surface
from pymizer_io.ocean.calendars import to_dates, to_years
from pymizer_io.storage.netcdf.layout import LIBRARY_LOCK


def assert_values(series, expected, tolerance=1e-12):
    np.testing.assert_allclose(series.values, expected, rtol=tolerance)


@pytest.mark.parametrize("shift", [0, 360, -360])
@pytest.mark.parametrize(
    "change",
    [
        lambda sea: sea,
        lambda sea: sea.isel(lat=slice(None, None, -1)),
        lambda sea: sea.assign_coords(lon=sea.lon.copy(data=LON % 360)).sortby("lon"),
        lambda sea: sea.transpose("lon", "time", "lat"),
        lambda sea: sea.expand_dims(zlev=[0.0], axis=1),
        lambda sea: sea.isel(time=[2, 0, 1]),
        lambda sea: sea.rename(lat="Y", lon="X", time="T"),
    ],
)
def test_point_in_any_layout(read, change, shift):
    series = read(change(surface()), 33, -12 + shift)
    assert_values(series, [6.1, 7.1, 8.1])
    assert series.attrs["units"] == "degC" and float(series.lat) == 30


@pytest.mark.parametrize(("lat", "lon"), [(61, 0), (-1, 0), (30, 41), (30, 180), (30, 319)])
def test_point_outside(read, lat, lon):
    with pytest.raises(mz.MizerError, match="outside the grid"):
        read(surface(), lat, lon)


@pytest.mark.parametrize(
    ("fill", "attrs"),
    [(1e20, {"_FillValue": 1e20}), (-1e34, {}), (-999, {}), (9.97e36, {}), (32767, {}), (np.nan, {}),
     (-9.0, {"missing_value": -9.0}), (45, {"valid_range": [-3.0, 40.0]})],
)  # fmt: skip
def test_every_kind_of_fill_is_land(read, fill, attrs):
    sea = surface().fillna(fill)
    sea.tos.attrs |= attrs
    with pytest.raises(mz.MizerError, match=r"on land. The nearest .* lat=50.0000, lon=10"):
        read(sea, 50, 30)


def test_zeros_as_land_can_be_overruled(read):
    with pytest.warns(mz.MizerNotice, match="exactly 0"), pytest.raises(mz.MizerError, match="on land"):
        read(surface().fillna(0), 50, 30)
    assert_values(read(surface().fillna(0), 50, 30, missing_value=np.nan), [0, 0, 0])


def test_packed_kelvin_with_a_mask_and_a_fill_that_does_not_fit(read):
    sea = surface()
    attrs = {"units": "K", "scale_factor": -0.01, "add_offset": 280.15, "missing_value": 1e37}
    sea["mask_rho"] = sea.tos[0].notnull().astype("i2").drop_attrs()
    sea["tos"] = sea.tos.dims, ((sea.tos.fillna(7) - 7) * -100).round().astype("i2").values, attrs
    assert_values(read(sea, 10, -30), [5, 6, 7])
    with pytest.raises(mz.MizerError, match="on land"):
        read(sea, 50, 30)


@pytest.mark.parametrize("units", ["degree_C", "degrees Celsius", "°C", "deg_C", "C", "Deg C"])
def test_spellings_of_celsius(read, units):
    assert_values(read(surface(units=units), 10, -30), [5, 6, 7])


@pytest.mark.parametrize(("offset", "name"), [(0, "Celsius"), (273.15, "Kelvin")])
def test_inferred_unit_is_reported(read, offset, name):
    sea = surface(units=None)
    sea["tos"] = sea.tos + offset
    with pytest.warns(mz.MizerNotice, match=f"taken as {name}"):
        assert_values(read(sea, 10, -30), [5, 6, 7])


@pytest.mark.parametrize(
    ("units", "offset", "message"),
    [(None, 60, "states no unit"), ("psu", 0, "not a unit of temperature"), ("degC", 273, "not sea water")],
)
def test_unit_refusals(read, units, offset, message):
    sea = surface(units=units)
    sea.tos.values += offset
    with pytest.raises(mz.MizerError, match=message):
        read(sea, 10, -30)


def test_box_polygon_and_mask_agree_on_the_area_weighted_mean(read, tmp_path):
    sea = surface()
    east = sea.tos.sel(lon=[10, 30])
    expected = east.weighted(np.cos(np.radians(east.lat))).mean(["lat", "lon"]).values
    ring = [(0, 0), (40, 0), (40, 60), (0, 60)]
    geojson = tmp_path / "region.json"
    geojson.write_text(
        json.dumps({"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}})
    )
    mask = (sea.lon > 0) & (sea.lat > 0)
    mask_file = save(mask.astype("i1").to_dataset(name="region"), tmp_path / "mask.nc")
    for place in (
        {"lat": (0, 60), "lon": (0, 40)},
        {"lon": (360, 400)},
        {"polygon": ring},
        {"polygon": geojson},
        {"mask": mask.isel(lon=slice(None, None, -1))},
        {"mask": mask.values.T},
        {"mask": mask_file},
    ):
        assert_values(read(sea, **place), expected)


def test_areas_from_a_file_beside(read):
    areas = surface().tos[0].drop_vars("time").copy(data=np.tile([1.0, 3, 1, 1], (3, 1)))
    series = read(
        [surface(), areas.assign_attrs(units="km2").to_dataset(name="areacello")], (5, 15), (-40, 0)
    )
    assert_values(series, [5.075, 6.075, 7.075])
    assert float(series.area) == pytest.approx(4e6)


def test_a_repeated_seam_counts_once(read):
    sea = surface(lon=np.array([0.0, 120, 240, 360]))
    assert_values(read(sea, (5, 15)), [5.1, 6.1, 7.1])


def test_curvilinear_grid_across_the_date_line(read):
    assert read(curvilinear(), 42 + 1.2 + 0.2, 181 - 0.6 + 0.2).item() == 12.4
    assert read(curvilinear(), 39.7, 177).item() == 10.0
    with pytest.raises(mz.MizerError, match="outside the grid"):
        read(curvilinear(), 39.2, 177)
    ring = [(179.5, 30), (-170, 30), (-170, 50), (179.5, 50)]
    box = read(curvilinear(), (30, 50), (179.5, -170))
    assert box.item() == read(curvilinear(), polygon=ring).item()
    cosines = np.cos(np.radians(curvilinear().nav_lat))
    whole = read(curvilinear(), (30, 50))
    assert float(whole.area) == pytest.approx(1.09 * 111_195**2 * float(cosines.sum()), rel=2e-3)


@pytest.mark.parametrize(
    "change",
    [
        lambda sea: sea,
        lambda sea: sea.isel(lev=slice(None, None, -1)),
        lambda sea: sea.transpose(..., "lev"),
        lambda sea: sea.assign(lev_bnds=-100 * sea.lev_bnds).assign_coords(
            lev=("lev", -100 * sea.lev.values, {"units": "centimeters", "positive": "up"})
        ),
        lambda sea: sea.drop_vars("lev_bnds").assign(thkcello=("lev", [10.0, 30, 60])),
    ],
)
def test_depths(read, change):
    sea = change(layered())
    realms = {"top": "surface", "floor": "bottom", "upper": (0, 50), "all": (0, 999), "at": 30}
    assert_values(read(sea, 10, 10, depth=realms)[0], [20, 4, 10.8, 7.4, 10])
    assert_values(read(sea, 10, -30, depth=realms)[0], [20, 10, 12.5, 12.5, 10])
    assert_values(read(sea, depth=realms).sel(lat=10, lon=-30)[0], [20, 10, 12.5, 12.5, 10])
    with pytest.raises(mz.MizerError, match="does not reach the depth"):
        read(sea, 10, -30, depth=(50, 100))


def test_layers_without_bounds_meet_halfway(read):
    with pytest.warns(mz.MizerNotice, match="halfway"):
        assert read(layered().drop_vars("lev_bnds"), 10, 10, depth=(0, 20))[0] == 17.5


def test_a_surface_field_cannot_give_the_bottom(read):
    with pytest.raises(mz.MizerError, match="one level, the surface"):
        read(surface(), 10, 10, depth="bottom")
    both = surface().assign(tob=surface().tos.copy(data=surface().tos.values - 3))
    assert_values(read(both, 10, -30, depth="bottom"), [2, 3, 4])


@pytest.mark.parametrize(
    ("kind", "split"),
    [("ocean_sigma_coordinate", 0.5 * 102), ("ocean_s_coordinate_g1", (10 + 80 * 0.2) * 1.02),
     ("ocean_s_coordinate_g2", (10 + 100 * 0.2) / 120 * 102), (None, (10 + 100 * 0.2) / 120 * 102)],
)  # fmt: skip
def test_terrain_following_levels(read, kind, split):
    sea = surface(1).drop_vars("tos")
    sea["temp"] = ("time", "s_rho", "lat", "lon"), np.ones((1, 2, 3, 4)) * [[[4.0]], [[12.0]]], {"units": "C"}
    sea["s_rho"] = "s_rho", [-0.75, -0.25], {"standard_name": kind} if kind else {}
    sea = sea.assign(h=(("lat", "lon"), np.full((3, 4), 100.0)), hc=20.0, Vtransform=2)
    sea = sea.assign(zeta=(("time", "lat", "lon"), np.full((1, 3, 4), 2.0)), Cs_r=("s_rho", [-0.5, -0.1]))
    sea = sea.assign(s_w=("s_w", [-1, -0.5, 0]), Cs_w=("s_w", [-1, -0.2, 0]))
    realms = read(sea, 10, 10, depth={"top": "surface", "floor": "bottom", "upper": (0, 60)})
    assert_values(realms[0], [12, 4, (12 * split + 4 * (60 - split)) / 60])


@pytest.mark.parametrize("calendar", ["standard", "julian", "noleap", "all_leap", "360_day", None])
def test_months_since(read, calendar):
    attrs = {"units": "months since 1901-1-1"} | ({"calendar": calendar} if calendar else {})
    series = read(surface().assign_coords(time=("time", [720.0, 721, 722], attrs)), 10, 10)
    assert list(series.time.dt.strftime("%Y-%m-%d").values) == ["1961-01-01", "1961-02-01", "1961-03-01"]
    np.testing.assert_allclose(to_years(series.time_end.values), 1961 + np.arange(1, 4) / 12, rtol=1e-15)


@pytest.mark.parametrize("calendar", ["standard", "proleptic_gregorian", "julian", "365_day", "360_day"])
def test_model_years_and_dates_are_inverse(calendar):
    years = np.r_[1, 1582.8, 1999 + np.arange(50) / 24]
    np.testing.assert_allclose(to_years(to_dates(years, calendar)), years, rtol=0, atol=1e-7)


def test_bounds_beat_stamps_at_the_end_of_the_month(read):
    sea = surface()
    sea["time"] = "time", [30.0, 60, 90], sea.time.attrs | {"bounds": "time_bound"}
    sea["time_bound"] = ("time", "two"), [[0.0, 30], [30, 60], [60, 90]]
    assert list(read(sea, 10, 10).time_start.dt.month.values) == [1, 2, 3]


def test_many_files_in_any_order_and_unit(read, tmp_path):
    kelvin = surface(first=3, units="K")
    kelvin.tos.values += 273.15
    assert_values(read([kelvin, surface()], 10, -30), np.arange(5, 11))
    assert mz.ocean.read_temperature(tmp_path / "*.nc", 10, -30).size == 6
    assert mz.ocean.read_temperature(tmp_path, 10, -30).size == 6


def test_gaps_and_overlaps(read):
    with pytest.raises(mz.MizerError, match="gap in time from 2000-04-01 to 2000-05-01"):
        read([surface(), surface(first=4)], 10, 10)
    with pytest.warns(mz.MizerNotice, match="holds through"):
        held = read([surface(), surface(first=4)], 10, 10, gaps="hold")
    assert held.time_end.dt.month[2] == 5
    assert read([surface(12), surface(first=14)], 10, 10, years=(2000, 2000)).size == 12
    with pytest.raises(mz.MizerError, match="overlaps"):
        read([surface(), surface(first=2)], 10, 10)
    with pytest.raises(mz.MizerError, match="not on the grid"):
        read([surface(), surface(first=3, lat=LAT + 1)], 10, 10)
    holed = surface()
    holed.tos[1] = np.nan
    with pytest.raises(mz.MizerError, match="1 of 3 records have no value here, first on 2000-02-16"):
        read(holed, 10, 10)


def test_whole_grid_is_read_only_where_it_is_indexed(read):
    sea = surface()
    sea.tos[2, 0, 0] = 70
    grid = pickle.loads(pickle.dumps(read(sea)))
    np.testing.assert_array_equal(grid[:2], sea.tos[:2])
    np.testing.assert_array_equal(grid[::-1, 1:, [2, 0]], sea.tos[::-1, 1:, [2, 0]])
    with pytest.raises(mz.MizerError, match="not sea water"):
        grid.load()


def test_files_are_left_closed(read, tmp_path):
    grid = read(surface())
    assert grid[0, 0, 0] == 5
    save(surface(first=1), tmp_path / "0.nc")  # HDF5 refuses this while the file is open
    assert grid[0, 0, 0] == 6


def test_a_dataset_that_xarray_decoded(tmp_path):
    with xr.open_dataset(save(surface(), tmp_path / "sea.nc")) as sea:
        assert_values(mz.ocean.read_temperature(sea, 10, -30), [5, 6, 7])


def test_variables_are_found_by_standard_name_or_named(read):
    with pytest.raises(mz.MizerError, match='variable=; there are "v1"'):
        read(surface(name="v1"), 10, 10)
    assert read(surface(name="v1"), 10, 10, variable="v1").size == 3
    sea = surface(name="v1")
    sea.v1.attrs["standard_name"] = "sea_surface_foundation_temperature"
    assert read(sea, 10, 10).name == "v1"
    with pytest.raises(mz.MizerError, match='also runs along "member"'):
        read(sea.expand_dims(member=2), 10, 10)


@pytest.mark.parametrize(
    "options",
    [{"lat": 10}, {"lat": 91, "lon": 0}, {"lat": "x", "lon": 0}, {"lat": np.nan, "lon": 0}, {"depth": (5, 1)},
     {"depth": "deep"}, {"polygon": [(0, 0)]}, {"polygon": "none.json"}, {"mask": [1]}, {"years": "x"},
     {"years": (1990, 2000)}, {"calendar": "lunar"}, {"variable": "toss"}, {"gaps": 1}, {"lat": (70, 80)},
     {"lat": (45, 55), "lon": (25, 35)}],
)  # fmt: skip
def test_bad_arguments_are_refused(read, options):
    with pytest.raises(mz.MizerError):
        read(surface(), **options)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"<html>", "web page"),
        (b"version https://git-lfs", "LFS"),
        (b"", "not a whole NetCDF"),
        (None, "no such"),
    ],
)
def test_files_that_are_not_netcdf(tmp_path, content, message):
    if content is not None:
        (tmp_path / "sea.nc").write_bytes(content)
    with pytest.raises(mz.MizerError, match=message):
        mz.ocean.read_temperature(tmp_path / "sea.nc", 0, 0)


@pytest.mark.filterwarnings("ignore::pymizer_io.errors.MizerNotice")
@pytest.mark.parametrize(
    ("units", "grams"),
    [("mol m-3", 12.011), ("mmol C/m^3", 12.011e-3), ("mmolC.m-3", 12.011e-3), ("mgC/m3", 1e-3),
     ("millimole_nitrogen meter-3", 12.011e-3 * 6.625), ("µmol C L-1", 12.011e-3), ("mol/kg", 12.011 * 1025),
     ("kg m-3", 1e3), ("mg C m**-3", 1e-3), ("g wet weight m-3", 1)],
)  # fmt: skip
def test_plankton_units_and_depth_integral(read, units, grams):
    plankton = read(layered("zmeso", units), 10, 10, reader=mz.ocean.read_plankton)
    assert_values(plankton.zmeso, [740 * grams] * 3)
    assert plankton.zmeso.attrs["units"] == "g m-2"


@pytest.mark.parametrize("units", ["", "mg Chl m-3", "mol m-2 s-1", "1", "furlongs(("])
def test_plankton_units_that_cannot_be_carbon(read, units):
    with pytest.raises(mz.MizerError, match="zmeso"):
        read(layered("zmeso", units), 10, 10, reader=mz.ocean.read_plankton)


def test_plankton_groups_from_separate_files(read):
    files = [surface(name=f"{name}-vint", units="mol C m-2") for name in ("phypico", "zmeso")]
    plankton = read(files, 10, -30, reader=mz.ocean.read_plankton)
    assert [each.attrs["group"] for each in plankton.values()] == ["phypico", "zmeso"]
    assert_values(plankton["zmeso-vint"], 12.011 * np.arange(5, 8))
    with pytest.raises(mz.MizerError, match="already summed over depth"):
        read(files, 10, -30, reader=mz.ocean.read_plankton, depth=(0, 10))
    level = read(layered("zmeso", "g C m-3"), 10, 10, reader=mz.ocean.read_plankton, depth="surface")
    assert level.zmeso.attrs["units"] == "g m-3" and level.zmeso[0] == 20


def stamped(days, **attrs):
    return surface(len(days)).assign_coords(
        time=("time", np.array(days, float), surface().time.attrs | attrs)
    )


@pytest.mark.parametrize(
    ("sea", "kind", "said"),
    [
        (stamped([15, 45]), mz.MizerNotice, "no time bounds.*2000-01-16 .* cover 2000-01-01 to 2000-02-01"),
        (
            stamped([30, 60], bounds="tb"),
            mz.MizerWarning,
            '"tb", which are missing.*2000-02-01 to 2000-03-01',
        ),
        (stamped(30 * np.arange(1, 13)), mz.MizerWarning, 'no time bounds.*stamps="end"'),
        (stamped(30 * np.arange(1, 12)), mz.MizerNotice, "no time bounds"),
    ],
)
def test_a_guess_about_time_is_reported(read, sea, kind, said):
    with pytest.warns(kind, match=said):
        read(sea, 10, 10)


@pytest.mark.parametrize(
    ("days", "stamps", "starts"),
    [([30, 60], "end", [0, 30]), ([29, 59], "end", [0, 30]), ([30, 60], "start", [30, 60]),
     ([1, 2], "end", [0, 1]),
     ([360, 720], "end", [0, 360]), ([6, 12], "end", [0, 6]), ([6, 12], "start", [6, 12]),
     ([6, 12], "middle", [3, 9])],
)  # fmt: skip
def test_stamps_settles_it(read, days, stamps, starts):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        series = read(stamped(days, bounds="tb"), 10, 10, stamps=stamps)
    np.testing.assert_allclose((to_years(series.time_start.values) - 2000) * 360, starts, atol=1e-6)
    assert (to_years(series.time_end.values)[1] - 2000) * 360 == pytest.approx(starts[1] + days[1] - days[0])


def test_reading_waits_for_the_netcdf_lock(read, tmp_path):
    grid = read(surface())
    with ThreadPoolExecutor(2) as pool:
        with LIBRARY_LOCK:
            reads = [
                pool.submit(mz.ocean.read_temperature, tmp_path / "0.nc", 10, -30),
                pool.submit(grid.load),
            ]
            assert not wait(reads, timeout=0.3).done
        assert [each.result().values.flat[0] for each in reads] == [5, 5]
