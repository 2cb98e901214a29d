"""Temperature in the manner of particular models: the right number, or a refusal with its cause."""

import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from ocean.models import NOISE, PROFILE, UPPER_50, bounded, columns, fvcom, mom, packed, polar, roms
from ocean.seas import curvilinear, surface

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")


def refused(cause):
    return pytest.raises(mz.MizerError, match=cause)


def in_centimetres(sea, **attrs):
    return sea.assign_coords(lev=("lev", 100 * sea.lev.values, {"positive": "down", **attrs}))


@pytest.mark.parametrize("attrs", [{"units": "m"}, {}])
def test_cesm_levels_in_centimetres_with_bounds_in_metres(read, attrs):
    sea = bounded(in_centimetres(columns(), units="centimeters"), **attrs)
    assert read(sea, 10, 10, depth=(0, 50)).item() == pytest.approx(UPPER_50)


@pytest.mark.parametrize("attrs", [{}, {"units": "m"}])
def test_centimetres_that_are_not_called_so(read, attrs):
    sea = in_centimetres(columns().assign_coords(lev=[5.0, 25, 700]), **attrs)
    assert read(sea, 10, 10).item() == 20
    with refused("deeper than any sea"):
        read(sea, 10, 10, depth=(0, 50))


def test_numbered_levels_are_not_metres(read):
    with refused("how thick"):
        read(columns().assign_coords(lev=[1.0, 2, 3]), 10, 10, depth=(0, 50))


def test_isimip_axes(read):
    sea = bounded(in_centimetres(columns(), units="cm")).isel(lat=slice(None, None, -1))
    sea["edges"] = 100 * sea.edges
    sea = xr.concat([sea, sea], "time", data_vars="minimal")
    sea["time"] = "time", [720.5, 721.5], {"units": "months since 1901-1-1 00:00:00", "calendar": "360_day"}
    series = read(sea, 10, 10, depth=(0, 50))
    assert list(series.values) == pytest.approx([UPPER_50] * 2)
    assert list(series.time_start.dt.strftime("%Y-%m-%d").values) == ["1961-01-01", "1961-02-01"]


@pytest.mark.parametrize("corners", [True, False])
def test_cells_around_the_pole(read, corners):
    sea = polar() if corners else polar().drop_vars(["bounds_nav_lat", "bounds_nav_lon"])
    assert [read(sea, 89.9, lon).item() for lon in (45, 135, -135, 315)] == [14.4, 14.3, 13.3, 13.4]
    cap = read(sea, (88, 90))
    assert cap.item() == pytest.approx(13.85) and cap.area == pytest.approx(16 * 111_195**2, rel=2e-3)
    ring = [(lon, 88 + 0.1 * (lon == 0)) for lon in range(-180, 180, 30)]
    assert read(sea, polygon=ring).item() == read(sea, polygon=ring[::-1]).item() == cap.item()


@pytest.mark.parametrize("south", [[-100, 100], [-170, 0, 170]])
def test_an_edge_that_could_go_either_way_round(read, south):
    with refused("either way round"):
        read(surface(), polygon=[*((lon, 40) for lon in south), (south[-1], 60), (south[0], 60)])


def test_orca_with_areacello_and_a_halo(read):
    sea = polar().isel(x=[*range(8), 0])
    areas = sea.drop_vars(["tos", "time"]).assign(areacello=(("y", "x"), np.tile([3.0, *[1] * 7, 3], (8, 1))))
    assert read([sea, areas], (0, 90)).item() == pytest.approx(13.5 + 2.8 / 10)


@pytest.mark.parametrize("blank", [0.0, -1.0])
def test_nemo_positions_that_are_blank_where_land_was_left_out(read, blank):
    whole, sea = curvilinear(), curvilinear()
    whole.sst[:, :2] = sea.sst[:, :2] = np.nan
    sea.nav_lat[:, :2] = sea.nav_lon[:, :2] = blank
    ours, theirs = read(sea, (30, 50)), read(whole, (30, 50))
    assert (ours.item(), ours.area.item()) == pytest.approx((theirs.item(), theirs.area.item()), rel=1e-3)
    with refused("outside the grid"):
        read(sea, 42, 176)


@pytest.mark.parametrize("marked", ["not at all", "in part", "at the top"])
def test_nemo_zeros_on_land_and_under_the_floor(read, marked):
    sea = bounded(columns("votemper", dim="deptht", profile=np.r_[PROFILE[:2] + NOISE, 0]), "deptht")
    if marked == "in part":
        sea.votemper[..., 0, 0], sea.votemper[..., 0, 1] = np.nan, 0
    if marked == "at the top":
        sea["tmaskutil"] = ("lat", "lon"), np.ones((3, 4), "i1")
    assert read(sea, 30, 10, depth="bottom").item() == 10 + NOISE
    assert read(sea, (0, 60)).item() == pytest.approx(20 + NOISE)


def test_a_rounded_zero_among_marked_land_is_water(read):
    sea = surface(1)
    sea.tos[0, 0, 0] = 0
    assert read(sea, 10, -30).item() == 0


def test_mom_needs_its_true_positions_in_the_arctic(read):
    output, static = mom()
    assert read([output, static], 89.9, 45).item() == 14.4
    for place in ((80, 45), ((60, 90),), ()):
        with refused("nominal.*static"):
            read(output, *place)
    south = output.assign_coords(yh=output.yh.copy(data=output.yh.values - 70))
    with pytest.warns(mz.MizerWarning, match="nominal"):
        assert read(south, 4, 80).item() == 10


def test_mom_layers_follow_their_thickness(read):
    sea = columns("temp", dim="zl")
    sea["h"] = sea.temp.dims, np.ones((1, 3, 3, 4)) * [[[30.0]], [[10.0]], [[60.0]]], {"units": "m"}
    assert read(sea, 10, 10, depth=(0, 50)).item() == pytest.approx((20 * 30 + 10 * 10 + 4 * 10) / 50)


def test_a_mask_beside_that_runs_the_other_way(read):
    mask = surface().tos[0].notnull().astype("i1").drop_vars("time").to_dataset(name="sftof")
    with refused("differs from that of"):
        read([surface(), mask.rename(lat="latitude", lon="longitude").isel(latitude=[2, 1, 0])], 10, 30)


def test_roms(read):
    realms = read(roms(), 61.2, 5.8, depth={"top": "surface", "floor": "bottom", "upper": (0, 50)})
    assert list(realms[1].values) == pytest.approx([12, 4, (12 * 30 + 4 * 20) / 50])
    assert str(realms.time_start.values[1]) == "1970-02-01 00:00:00"
    with refused("on land"):
        read(roms(), 60.6, 8)
    with refused("Vtransform"):
        read(roms().drop_vars("Vtransform"), 61.2, 5.8, depth=(0, 50))


@pytest.mark.parametrize("attrs", [{}, {"standard_name": "ocean_sigma_coordinate", "positive": "down"}])
def test_sigma_levels_that_are_unnamed_or_positive(read, attrs):
    sea = columns(dim="sigma").assign_coords(sigma=("sigma", np.array([1, 3, 5]) / 6, attrs))
    sea["h"] = ("lat", "lon"), np.full((3, 4), 90.0)
    assert read(sea, 10, 10, depth=(0, 45)).item() == pytest.approx((20 * 30 + 10 * 15) / 45)


def test_fvcom(read):
    series = read(fvcom(), 0.02, 0.02, depth=(0, 50))
    assert list(series.values) == pytest.approx([(12 * 20 + 4 * 30) / 50] * 2)
    assert str(series.time_start.values[1]).startswith("2020-01-02T00")
    assert read(fvcom(), 1, 2)[0] == 15
    with refused("outside the grid"):
        read(fvcom(), 0.12, 0.1)
    small, large = 0.1**2 / 2, 2.9 * 3 / 2
    assert read(fvcom(), (-1, 5))[0] == pytest.approx(12 + 2 * large / (small + large), rel=1e-4)
    assert read(fvcom().assign(art1=("node", [1.0, 1, 1, 1, 2])), (-1, 5))[0] == pytest.approx(13.5)


@pytest.mark.parametrize("declared", [{"_FillValue": np.int16(-32767), "valid_min": np.int16(-32766)}, {}])
@pytest.mark.parametrize("upward", [False, True])
def test_copernicus(read, declared, upward):
    sea = bounded(columns(dim="depth", units="degrees_C"), "depth")
    sea.thetao[:, 2, :, 0] = sea.thetao[..., 2, 3] = np.nan
    if upward:
        sea = sea.isel(depth=[2, 1, 0]).rename(depth="elevation").assign(edges=lambda sea: -sea.edges)
        sea["elevation"] = "elevation", -sea.elevation.values, {"units": "m", "bounds": "edges"}
    sea = packed(sea, "thetao", 7.3244e-4, 21.0, **declared)
    realms = read(sea, 10, -30, depth={"top": "surface", "floor": "bottom", "upper": (0, 50)})
    assert list(realms[0].values) == pytest.approx([20, 10, 12.5], abs=1e-3)
    with refused("on land"):
        read(sea, 50, 30)


@pytest.mark.parametrize("levels", [2, [2], [2, 3]])
def test_a_download_that_starts_below_the_surface(read, levels):
    sea = columns().isel(lev=[0, 1, 2, 2]).assign_coords(lev=("lev", [5.0, 25, 70, 90], {"units": "m"}))
    sea = sea.isel(lev=levels)
    for depth in ("surface", (0, 100), 20):
        with refused("starts at .* m"):
            read(sea, 10, 10, depth=depth)
    assert read(sea, 10, 10, depth=70).item() == 4
    with pytest.warns(mz.MizerNotice, match="starts at"):
        assert read(sea, 10, 10).item() == 4


@pytest.mark.parametrize("depth", ["bottom", (0, 500)])
def test_a_download_that_ends_above_the_floor(read, depth):
    sea = bounded(columns())
    with pytest.warns(mz.MizerNotice, match="last level, which ends at 100 m"):
        read(sea, 10, 10, depth=depth)
    sea["deptho"] = ("lat", "lon"), np.tile([100.0, 100, 900, 900], (3, 1))
    assert read(sea, 10, -30, depth=depth).item() == (4 if depth == "bottom" else 7.4)
    with refused("end at 100 m, but the sea floor is at 900 m"):
        read(sea, 10, 10, depth=depth)


def test_wet_levels_are_counted_from_the_top(read):
    sea = bounded(columns()).isel(lev=[2, 1, 0]).assign(KMT=(("lat", "lon"), np.full((3, 4), 2)))
    assert list(read(sea, 10, 10, depth={"top": "surface", "floor": "bottom"})[0].values) == [20, 10]


@pytest.mark.parametrize(("origin", "first"), [("1955-01-01 00:00:00", 372), ("0000-01-01 00:00:00", 0)])
def test_woa(read, origin, first):
    months = []
    for month in range(12):
        sea = columns(
            "t_an", "degrees_celsius", "depth", PROFILE + month, standard_name="sea_water_temperature"
        )
        time = {"units": f"months since {origin}", "climatology": "climatology_bounds"}
        sea = sea.assign(t_mn=sea.t_an.copy(data=sea.t_an.values + 1))
        months.append(sea.assign_coords(time=("time", [first + month + 0.5], time)))
    series = read(months, 10, 10)
    assert list(series.values) == list(range(20, 32)) and series.climatology
    assert list(series.time_start.dt.month.values) == list(range(1, 13))


def test_oisst(read):
    days = []
    for day in range(2):
        sea = surface(1, day, lon=np.array([0.125, 90.125, 180.125, 270.125]), name="sst", units="Celsius")
        sea["anom"] = sea.sst.assign_attrs(long_name="Daily sea surface temperature anomalies")
        sea = packed(sea.expand_dims(zlev=[0.0], axis=1), "sst", 0.01, 0.0, -999, _FillValue=np.int16(-999))
        days.append(
            sea.assign_coords(time=("time", [1.0 * day], {"units": "days since 1978-01-01 12:00:00"}))
        )
    assert list(read(days, 10, -179).values) == pytest.approx([5.2, 6.2])
    assert read(days, (5, 15), (-100, 10))[0] == pytest.approx(5.15)
    assert read(days, (5, 15), (170, -80))[0] == pytest.approx(5.25)
    with refused("no variable is known as sea temperature"):
        read(days[0].drop_vars("sst"), 10, 10)


@pytest.mark.parametrize("about", ["SST anomalies", "sea ice temperature", "temperature trend"])
def test_a_usual_name_on_something_else(read, about):
    sea = surface(name="temp")
    sea.temp.attrs["long_name"] = about
    with refused("no variable is known as sea temperature"):
        read(sea, 10, 10)


@pytest.mark.parametrize("name", ["time_bound", "time_bounds", "time_bnds"])
def test_stamps_at_the_end_with_bounds_that_are_not_named(read, name):
    sea = surface().assign_coords(time=("time", [30.0, 60, 90], surface().time.attrs))
    sea[name] = ("time", "two"), [[0.0, 30], [30, 60], [60, 90]]
    assert list(read(sea, 10, 10).time_start.dt.month.values) == [1, 2, 3]


@pytest.mark.parametrize("level", [0, [0]])
def test_one_level_of_roms_is_not_the_surface(read, level):
    with refused("only the levels from 75%"):
        read(roms().isel(s_rho=level), 61.2, 5.8, depth="surface")
    assert read(roms().isel(s_rho=-1), 61.2, 5.8, depth="surface")[0] == 12


def test_levels_out_of_order(read):
    with refused("out of order"):
        read(columns().isel(lev=[1, 0, 2]), 10, 10)


def test_monthly_thickness_in_files_of_its_own(read):
    sea = bounded(columns()).isel(time=[0, 0]).assign_coords(time=surface(2).time)
    layers = np.ones((2, 3, 3, 4)) * np.array([[10, 30, 5], [10, 30, 10]])[..., None, None]
    thickness = sea.thetao.copy(data=layers).assign_attrs(units="m").to_dataset(name="thkcello")
    assert list(read([sea, thickness], 10, 10, depth=(0, 99)).values) == pytest.approx([520 / 45, 540 / 50])
    with pytest.warns(mz.MizerNotice, match="is not used"):
        read([sea.isel(time=[0]), thickness], 10, 10, depth=(0, 99))


def test_an_analysis_that_is_filled_in_over_land(read):
    sea = surface(1, lat=np.arange(-87.5, 90, 5), lon=np.arange(2.5, 360, 5))
    wet = sea.tos[0].notnull().drop_vars("time").drop_attrs(deep=False)
    sea["tos"] = sea.tos.copy(data=np.full(sea.tos.shape, 12.5))
    with pytest.warns(mz.MizerWarning, match="land cannot be told from sea"):
        read(sea, 87, -2)
    noaa = wet.astype("i2").assign_attrs(long_name="Land Sea Mask").to_dataset(name="mask")
    for mask in (noaa, (100.0 * ~wet).to_dataset(name="sftlf")):
        assert read([sea, mask], 0, 0).item() == 12.5
        with refused("on land"):
            read([sea, mask], 87, -2)


def test_a_file_under_another_name_is_not_dropped_in_silence(read):
    with pytest.warns(mz.MizerNotice, match='has "sst" in place of "tos"'):
        assert read([surface(), surface(first=3, name="sst")], 10, 10).size == 3


def test_a_valid_range_in_whole_degrees_on_packed_values(read):
    sea = packed(surface(1), "tos", 0.01, 0.0, valid_min=np.int32(-3), valid_max=np.int32(45))
    assert read(sea, 10, -30).item() == 5
