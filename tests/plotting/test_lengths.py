"""Densities, totals and comparisons on a length axis."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pymizer_io as mz
from plotting.drawn import lines, with_columns

A, B = np.array([0.004, 0.01, 0.02]), np.array([3.2, 3.0, 2.8])


@pytest.fixture
def shaped(small):
    return with_columns(small, a=A, b=B)


@pytest.mark.parametrize("biomass", [False, True])
@pytest.mark.parametrize("per_log_size", [False, True])
def test_the_area_under_a_density_is_the_same_by_length_and_by_weight(sea, biomass, per_log_size):
    areas = []
    for size_axis in "wl":
        ax = mz.plot_spectra(
            sea, "Cod", (1, 1e3), biomass=biomass, per_log_size=per_log_size, size_axis=size_axis
        )
        x, y = lines(ax)["Cod"].T
        per_log = y if per_log_size else y * x
        areas.append(per_log.sum() * np.log(x[1] / x[0]))
    expected = (mz.get_biomass if biomass else mz.get_n)(sea, min_w=1, max_w=1e3).sel(species="Cod")
    assert_allclose(areas, float(expected / (sea.dw / sea.w)[0] * np.log(sea.w[1] / sea.w[0])))
    assert (
        ax.get_ylabel()
        == {
            (False, False): "Number density [1/cm]",
            (True, False): "Biomass density [g/cm]",
            (False, True): "Number density in log length",
            (True, True): "Biomass density [g]",
        }[biomass, per_log_size]
    )


def test_the_resource_is_a_sphere_of_water_unless_the_model_says(small):
    w, n = lines(mz.plot_spectra(small, power=2))["Resource"].T
    assert_allclose(
        lines(mz.plot_spectra(small, power=2, size_axis="l"))["Resource"].T, [np.cbrt(6 * w / np.pi), 3 * n]
    )
    flat = small.replace(resource_params=small.resource_params | {"a": 4.0, "b": 2.0})
    assert_allclose(
        lines(mz.plot_spectra(flat, power=2, size_axis="l"))["Resource"].T, [np.sqrt(w / 4), 2 * n]
    )


def test_the_total_is_summed_at_equal_length_and_over_everything(shaped):
    drawn = lines(mz.plot_spectra(shaped, size_axis="l", wlim=(1e-3, None)))
    x, total = lines(
        mz.plot_spectra(shaped, "Pike", (1e-3, None), size_axis="l", total=True, resource=False)
    )["Total"].T
    inside = (x > 1) & (x < 1.5)
    parts = [np.interp(np.log(x[inside]), np.log(xy[:, 0]), xy[:, 1], 0, 0) for xy in drawn.values()]
    assert inside.sum() > 5
    assert_allclose(total[inside], np.sum(parts, axis=0))


def test_a_cumulative_total_never_falls(shaped):
    drawn = lines(mz.plot_cdf(shaped, size_axis="l", total=True, resource=True, normalise=False))
    total = drawn.pop("Total")[:, 1]
    assert (np.diff(total) >= 0).all()
    assert_allclose(total[-1], sum(xy[-1, 1] for xy in drawn.values()))


def test_an_array_is_converted_only_if_it_is_a_density(shaped):
    w, shown = shaped.w.values, {"params": shaped, "species": "Pike", "all_sizes": True}
    length, gradient = (w / A[2]) ** (1 / B[2]), mz.get_flux_gradient(shaped)
    for options, stretch, label in (
        ({"size_axis": "l"}, B[2] * w / length, "Gradient of the flux [1/cm/year]"),
        ({"size_axis": "l", "per_log_size": True}, B[2] * w, "Gradient of the flux in log length [1/year]"),
        ({"per_log_size": True}, w, "Gradient of the flux in log weight [1/year]"),
    ):
        ax = mz.plot(gradient, **shown, **options)
        assert_allclose(lines(ax)["Pike"][:, 1], gradient[2] * stretch)
        assert ax.get_ylabel() == label
    mort = mz.get_mort(shaped)
    assert_allclose(lines(mz.plot(mort, size_axis="l", **shown))["Pike"].T, [length, mort[2]])
    assert_allclose(lines(mz.plot(mort, total=True, **shown))["Total"][:, 1], mort.sum("species"))
    with pytest.raises(mz.MizerError, match="per_log_size needs a density"):
        mz.plot(mort, per_log_size=True)
    with pytest.raises(mz.MizerError, match="no species of the model"):
        mz.plot(mort.sum("species"), params=shaped, size_axis="l")


def test_each_of_two_arrays_takes_its_own_lengths(shaped):
    stout = with_columns(shaped, a=2 * A)
    log_w = shaped.metab.copy(data=np.tile(10 + np.log(shaped.w), (3, 1)))  # so interpolation is exact
    table = mz.plot_relative(log_w, log_w, "Pike", params=(shaped, stout), size_axis="l", return_data=True)
    first = 10 + np.log(A[2] * table.l ** B[2])
    assert len(table) > len(shaped.w) and table.l.min() == pytest.approx(
        (shaped.w[0].item() / A[2]) ** (1 / B[2])
    )
    assert_allclose(table.rel_diff, 2 * np.log(2) / (2 * first + np.log(2)))
