"""The readers at their thresholds, and in their rarer branches."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from ocean.models import UPPER_50, bounded, columns
from ocean.seas import curvilinear, save, surface

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
read_temperature = mz.ocean.read_temperature


@pytest.mark.parametrize(("names", "size"), [(("e1t", "e2t"), 100.0), (("pm", "pn"), 0.01)])
def test_areas_from_the_sides_of_cells(names, size):
    sea = curvilinear().assign({name: (("y", "x"), np.full((5, 6), size)) for name in names})
    assert read_temperature(sea, (30, 50)).area == pytest.approx(30 * 1e4)


def test_a_box_forgives_only_the_rounding_of_single_precision():
    assert read_temperature(surface(), (0, 20), (-40, -10 - 1e-5))[0] == pytest.approx(5.05)
    assert read_temperature(surface(), (0, 20), (-40, -10 - 3e-5))[0] == 5


def test_a_polygon_right_round_the_globe_covers_each_longitude_once():
    wedge = [(-180, 0), (0, 0), (180, 0), (180, 20), (179.2, 5), (0, 5), (-180, 5)]
    sea = surface(lat=np.array([2.0, 10, 50]), lon=np.array([-179.2, 0, 100, 120]))
    assert read_temperature(sea, polygon=wedge)[0] == pytest.approx(read_temperature(sea, (0, 5))[0])


@pytest.mark.parametrize("fill", [-9, -9.9, -9.99, -90.5, 901])
def test_numbers_that_can_only_be_fills(fill):
    assert np.isnan(read_temperature(surface().fillna(fill))[0, -1, -1])


@pytest.mark.parametrize("value", [-89.5, -5.5, 50.5, 899])
def test_numbers_that_are_neither_fills_nor_sea_water(value):
    with pytest.raises(mz.MizerError, match="not sea water"):
        read_temperature(surface().fillna(value)).load()


def test_layers_with_a_gap_between_them():
    sea = bounded(columns())
    sea.edges[1, 0] = 10.001  # rounding
    assert read_temperature(sea, 10, 10, depth=(0, 10)).item() == 20
    sea.edges[1, 0] = 10.5
    with pytest.raises(mz.MizerError, match="do not adjoin"):
        read_temperature(sea, 10, 10, depth=(0, 50))


def test_twelve_months_without_dates_start_in_january():
    sea = surface(12).drop_vars("time").rename(time="month")
    series = read_temperature(sea, 10, -30)
    assert list(series.time_start.dt.month) == list(range(1, 13)) and series.climatology


def test_zarr_is_not_kept_in_memory(tmp_path):
    surface().to_zarr(store := tmp_path / "sea.zarr", consolidated=False)
    grid = read_temperature(store)
    assert grid[:].values[0, 0, 0] == 5
    xr.Dataset({"tos": surface(first=1).tos.variable}).to_zarr(store, mode="r+", consolidated=False)
    assert grid[0, 0, 0] == 6


def test_dates_as_plain_numbers():
    days = "time", [20000130.5, 20000131.5, 20000201.5], {"units": "day as %Y%m%d.%f"}
    series = read_temperature(surface().assign_coords(time=days), 10, 10)
    assert [str(each)[:13] for each in series.time.values] == [
        "2000-01-30T12",
        "2000-01-31T12",
        "2000-02-01T12",
    ]


def test_a_file_that_is_named_twice_is_read_once_but_datasets_are_all_read(tmp_path):
    path = save(surface(), tmp_path / "sea.nc")
    assert read_temperature([path, tmp_path], 10, 10).size == 3
    assert read_temperature([surface(), surface(first=3)], 10, 10).size == 6


def test_thickness_alone_places_layers_that_start_below_the_surface():
    sea = (
        columns()
        .assign(dz=("lev", [10.0, 30, 60]))
        .assign_coords(lev=("lev", [105.0, 125, 170], {"units": "m"}))
    )
    assert read_temperature(sea, 10, 10, depth=(100, 150)).item() == pytest.approx(UPPER_50)


def test_a_plain_reading_says_nothing():
    sea = bounded(columns())
    with warnings.catch_warnings(action="error"):
        assert read_temperature(sea, 10, 10, depth=(0, 50)).item() == pytest.approx(UPPER_50)


def test_the_way_out_of_a_wrong_column_of_effort():
    fleets = pd.DataFrame([[1961, 1.0, "a", "a"]], columns=["Year", "NomActive", "Gear", "gear"])
    for column, way_out in (("Gear", "Keep one"), ("Yaer", 'Did you mean "Year"')):
        with pytest.raises(mz.MizerError, match=way_out):
            mz.ocean.read_fishmip_effort(fleets, {"A": {column: "a"}})


def test_a_point_near_a_lone_column_takes_it():
    places = {"lat": ("station", [50.0, 50.2]), "lon": ("station", [3.0, 3.0])}
    sea = xr.Dataset({"tos": ("station", [7.0, 9.0], {"units": "degC"})}, places)
    assert read_temperature(sea, 49.9, 3).item() == 7
    with pytest.raises(mz.MizerError, match="outside the grid"):
        read_temperature(sea, 49.8, 3)


def test_a_grid_file_beside_stations_with_names():
    places = {"lat": ("station", [50.0, 51.0]), "lon": ("station", [3.0, 3.0]), "station": ["a", "b"]}
    sea = xr.Dataset({"tos": ("station", [7.0, 9.0], {"units": "degC"})}, places)
    areas = xr.Dataset({"areacello": ("station", [3.0, 1.0])}, {"station": ["a", "b"]})
    assert read_temperature([sea, areas], (40, 60)).item() == 7.5
