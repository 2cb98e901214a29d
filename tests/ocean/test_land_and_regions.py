"""Which water counts: land masks, the sea floor, and the edges and holes of polygons."""

import numpy as np
import pytest

import pymizer_io as mz
from ocean.models import bounded, columns
from ocean.seas import layered, surface

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")


def square(west, east, south, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def cells_in(read, polygon):
    """Each cell holds its own power of two, and all are equally large, so the sum names the cells."""
    sea = surface(1, name="zmeso", units="g C m-2")
    sea.zmeso[0] = 2.0 ** np.arange(12).reshape(3, 4)
    sea["areacello"] = ("lat", "lon"), np.ones((3, 4))
    found = read(sea, polygon=polygon, reader=mz.ocean.read_plankton)
    total = round(found.zmeso.item() * found.area.item())
    return [cell for cell in range(12) if total >> cell & 1]


def test_a_hole_is_outside_its_polygon_but_an_island_in_it_is_inside(read):
    lake = [square(-40, 40, 0, 60), square(-20, 20, 20, 40)]
    assert cells_in(read, {"type": "Polygon", "coordinates": lake}) == [0, 1, 2, 3, 4, 7, 8, 9, 10, 11]
    both = {"type": "MultiPolygon", "coordinates": [[square(5, 15, 25, 35)], lake]}
    assert cells_in(read, both) == [0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 11]


def test_a_hole_in_another_convention_of_longitude(read):
    rings = [square(-40, 0, 0, 40), square(345, 355, 5, 15)]
    assert cells_in(read, {"type": "Polygon", "coordinates": rings}) == [0, 4, 5]


def test_regions_that_share_an_edge_share_no_cell(read):
    assert cells_in(read, square(-30, 10, 10, 30)) == [0, 1]
    assert cells_in(read, square(10, 50, 10, 30)) == [2, 3]
    assert cells_in(read, square(-30, 10, 30, 60)) == [4, 5, 8, 9]


def test_a_collection_is_the_union_of_its_polygons(read):
    shapes = [{"type": "Polygon", "coordinates": [square(west, west + 40, 0, 20)]} for west in (-40, -20)]
    shapes += [{"type": "Point", "coordinates": [30, 50]}, None]
    features = [{"type": "Feature", "geometry": shape} for shape in shapes]
    assert cells_in(read, {"type": "FeatureCollection", "features": features}) == [0, 1, 2]


def test_layers_are_cut_at_the_sea_floor(read):
    sea = bounded(columns()).assign(deptho=(("lat", "lon"), np.full((3, 4), 50.0)))
    assert read(sea, 10, 10, depth=(0, 100)).item() == pytest.approx((20 * 10 + 10 * 30 + 4 * 10) / 50)
    sea["zmeso"] = sea.thetao.assign_attrs(units="g C m-3")
    assert read(sea, 10, 10, reader=mz.ocean.read_plankton).zmeso.item() == 540


@pytest.mark.parametrize(("attrs", "whole"), [({"units": "%"}, 100), ({}, 100), ({"units": "1"}, 1)])
def test_only_a_cell_that_is_all_land_is_land(read, attrs, whole):
    sea = surface(1).assign(sftlf=(("lat", "lon"), whole * np.tile([0, 0.5, 0.99, 1], (3, 1)), attrs))
    np.testing.assert_array_equal(read(sea)[0, 0], [5, 5.1, 5.2, np.nan])


def test_a_realm_below_the_shelf_has_its_deepest_water(read):
    realms = {"upper": (0, 10), "deep": (50, 100), "at": 60}
    with pytest.warns(mz.MizerNotice, match="3 of 11 sea cells do not reach 50 m, and give their deepest"):
        grid = read(layered(), depth=realms)
    np.testing.assert_array_equal(grid[0, 1:, 2], [[10, 4, 4, np.nan]] * 2)
    for shelf in ((10, -30), ((0, 60), (-40, -20))):
        assert list(read(layered(), *shelf, depth=realms)[0].values) == pytest.approx([20, 10, 10])
    with pytest.raises(mz.MizerError, match="does not reach"):
        read(layered(), 10, 10, depth={"deeper than the file": (100, 200)})


def test_shelf_cells_that_are_left_out_are_counted(read):
    with pytest.warns(
        mz.MizerNotice, match="3 of 11 sea cells do not reach 50 m, and are left out of the mean"
    ):
        assert read(layered(), (0, 60), depth={"deep": (50, 100)})[0].item() == pytest.approx(4)
    with pytest.warns(mz.MizerNotice, match="3 of 11 .* NaN, like land. Name the depth as a realm"):
        assert np.isnan(read(layered(), depth=(50, 100))[0, 0, 0])


def test_a_region_lies_at_the_centre_of_its_sea(read):
    across = read(surface(lat=np.array([-10.0, 10, 30]), lon=np.array([160.0, 170, 200, 210])), (-20, 20))
    assert (across.lat.item(), across.lon.item()) == pytest.approx((0, -175))
    coast = read(surface(), (40, 60), (0, 40))
    assert (coast.lat.item(), coast.lon.item()) == pytest.approx((50, 10))
