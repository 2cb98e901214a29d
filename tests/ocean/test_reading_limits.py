"""The readers at their thresholds, and in their rarer branches."""

import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from ocean.models import bounded, columns
from ocean.seas import curvilinear, surface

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
