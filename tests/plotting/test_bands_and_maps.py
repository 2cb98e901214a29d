import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import pymizer_io as mz
from plotting.drawn import legend, line, lines, rendered

SPECIES = {"species": ["Cod", "$Dab$"], "linecolour": ("species", ["red", "navy"])}
ABOUT = {"long_name": "biomass", "units": "g m-2"}


@pytest.fixture
def ensemble():
    values = np.random.default_rng(1).uniform(1, 9, (3, 4, 5, 2))
    return xr.Dataset(
        {"biomass": (("f", "kappa", "time", "species"), values, ABOUT)}, SPECIES | {"time": range(5)}
    )


def grid_of(dims, shape, **coords):
    values = np.arange(1.0, 4 * np.prod(shape) + 1).reshape(2, 2, *shape)
    return xr.Dataset(
        {"biomass": (("time", "species", *dims), values, ABOUT)}, SPECIES | {"time": [0.0, 1.0]} | coords
    )


def test_the_band_lies_between_quantiles_of_the_members(ensemble):
    ax = mz.plot_ensemble(ensemble, species="Cod", quantiles=(0.25, 0.75), total=True)
    across = ["f", "kappa"]
    for name, area, values in zip(
        ["Cod", "Total"],
        ax.collections,
        [ensemble.biomass[..., 0], ensemble.biomass.sum("species")],
        strict=True,
    ):
        assert_allclose(lines(ax)[name][:, 1], values.median(across))
        corners = area.get_paths()[0].vertices
        assert_allclose(np.unique(corners[corners[:, 0] == 2, 1]), values[..., 2].quantile([0.25, 0.75]))
    assert line(ax, "Cod").get_color() == "#ff0000"
    assert legend(ax) == ["Cod", "Total", "25 to 75% of 12"]


def test_a_panel_for_each_species(ensemble):
    first, second, _ = mz.plot_ensemble(ensemble, species_panel=True).figure.axes
    assert [(ax.get_title(), len(ax.collections)) for ax in (first, second)] == [("Cod", 1), ("$Dab$", 1)]
    assert_allclose(lines(second)["$Dab$"][:, 1], ensemble.biomass[..., 1].median(["f", "kappa"]))


def test_failed_cells_are_not_passed_off_as_land():
    grid = grid_of(("lat", "lon"), (1, 2), lat=[0], lon=[0, 1]).assign(
        failed=(("lat", "lon"), [[True, False]])
    )
    with pytest.warns(mz.MizerWarning, match="failed in 1 of"):
        mz.plot_map(grid)


def test_a_member_that_fails_late_is_left_out_throughout(ensemble):
    members = ensemble.biomass.isel(f=0).copy()
    members[0, 3:] = np.nan
    with pytest.warns(mz.MizerWarning, match="1 of 4 members"):
        ax = mz.plot_ensemble(members)
    assert_allclose(lines(ax)["Cod"][:, 1], members[1:, :, 0].median("kappa"))
    with pytest.raises(mz.MizerError, match="No member"):
        mz.plot_ensemble(members * np.nan)


def test_a_map_sums_species_and_leaves_land_empty():
    grid = grid_of(("lat", "lon"), (2, 3), lat=[50, 40], lon=[0, 10, 20])
    grid.biomass[:, :, 0, 0] = np.nan
    ax = mz.plot_map(grid)
    expected = grid.biomass[-1].sum("species", skipna=False).sortby("lat")
    assert_array_equal(ax.collections[0].get_array().filled(np.nan).reshape(2, 3), expected)
    assert (ax.get_xlim(), ax.get_ylim()) == ((-5, 25), (35, 55))
    assert {"Biomass [g/m2]", "Cod + $Dab$, time 1"} <= set(rendered(ax))
    assert mz.plot_map(grid, species="Cod", time=0, return_data=True).equals(
        grid.biomass[0, 0].drop_vars(SPECIES)
    )


@pytest.mark.parametrize(
    ("lon", "view", "order"),
    [
        ([0, 10, 350], (-15, 15), [3, 1, 2]),
        ([-175, 165, 175], (160, 190), [2, 3, 1]),
        ([60, 180, 300], (0, 360), [1, 2, 3]),
    ],
)
def test_a_region_across_the_seam_stays_in_one_piece(lon, view, order):
    ax = mz.plot_map(grid_of(("lat", "lon"), (1, 3), lat=[0], lon=lon), species="Cod", time=0)
    assert (ax.get_xlim(), ax.collections[0].get_array().ravel().tolist()) == (view, order)


def test_curvilinear_and_scattered_columns():
    lat, lon = np.array([[50, 51], [52, 53.0]]), np.array([[1, 3], [2, 4.0]])
    bent = grid_of(("j", "i"), (2, 2), lat=(("j", "i"), lat), lon=(("j", "i"), lon))
    corners = mz.plot_map(bent, log=True).collections[0].get_coordinates()
    assert_allclose((corners[1:, 1:] + corners[:-1, :-1]) / 2, np.dstack([lon, lat]))
    dots = mz.plot_map(grid_of(("cell",), (2,), lat=("cell", lat[0]), lon=("cell", lon[0]))).collections[0]
    assert dots.get_offsets().tolist() == [[1, 50], [3, 51]]
    assert dots.get_array().tolist() == [12, 14]


def test_refusals(ensemble):
    grid = grid_of(("lat", "lon"), (1, 1), lat=[0], lon=[0])
    for call, message in [
        (lambda: mz.plot_map(ensemble), '"lat" and "lon"'),
        (lambda: mz.plot_map(grid, "biomas"), 'Did you mean "biomass"'),
        (lambda: mz.plot_map(grid, time=7), "from 0 to 1"),
        (lambda: mz.plot_map(grid, cmap="plaid"), "colour map"),
        (lambda: mz.plot_map(grid * 0, log=True), "positive"),
        (lambda: mz.plot_map(grid.expand_dims(member=2)), '"member"'),
        (lambda: mz.plot_ensemble(grid), "needs members"),
        (lambda: mz.plot_ensemble(ensemble, quantiles=(5, 95)), "from 0 to 1"),
        (lambda: mz.plot_ensemble([1, 2]), "Expected a Dataset"),
    ]:
        with pytest.raises(mz.MizerError, match=message):
            call()
