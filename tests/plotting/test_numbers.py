"""The drawn lines against the getters."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pymizer_io as mz
from plotting.drawn import legend, line, lines, rendered, with_columns
from support import fixture


def test_spectra_are_density_times_a_power_of_weight(run):
    ax = mz.plot_spectra(run, power=2, total=True, time_range=(2001, 2003))
    n, n_pp = (each.sel(time=slice(2001, 2003)).mean("time") for each in (run.n, run.n_pp))
    for name in run.params.species:
        w, y = lines(ax)[name].T
        assert len(w) == (n.sel(species=name) > 0).sum()
        assert_allclose(y, n.sel(species=name, w=w) * w**2)
    w, y = lines(ax)["Resource"].T
    assert_allclose(y, n_pp.sel(w_full=w) * w**2)
    w, y = lines(ax)["Total"][-60]
    assert_allclose(y, (n.sel(w=w).sum() + n_pp.sel(w_full=w, method="nearest")) * w**2)
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Size [g]", "Biomass density [g]")


def test_the_view_leaves_out_the_plunge_at_the_end_of_a_spectrum(small):
    n = small.initial_n.values.copy()
    n[0, np.flatnonzero(n[0])[-1]] = 1e-18
    ax = mz.plot_spectra(small.replace(initial_n=n))
    assert np.nanmin(lines(ax)["Smelt"][:, 1]) < 1e-15 < 1e-3 < ax.get_ylim()[0]


def test_cumulative_spectra_end_at_the_biomass(sea):
    ends = [xy[-1, 1] for xy in lines(mz.plot_cdf(sea, normalise=False)).values()]
    assert_allclose(ends, mz.get_biomass(sea))
    assert {xy[-1, 1] for xy in lines(mz.plot_cdf(sea)).values()} == {1.0}


@pytest.mark.parametrize(
    ("plot", "getter", "label"),
    [(mz.plot_biomass, mz.get_biomass, "Biomass [g]"), (mz.plot_yield, mz.get_yield, "Yield [g/year]")],
)
def test_series(run, plot, getter, label):
    ax, expected = plot(run, species=["Cod", "Dab"], total=True, tlim=(2001, None)), getter(run)[1:]
    assert list(lines(ax)) == ["Dab", "Cod", "Total"]
    assert_array_equal(lines(ax)["Cod"].T, [expected.time, expected.sel(species="Cod")])
    assert_allclose(lines(ax)["Total"][:, 1], expected.sum("species"))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time [year]", label)


def test_yield_has_a_line_for_each_gear_that_catches(run):
    ax = mz.plot_yield_gear(run, "Cod")
    assert legend(ax) == ["Cod", "Beam", "Otter"]
    expected = mz.get_yield_gear(run).sel(species="Cod", gear=["Beam", "Otter"])
    assert_array_equal([each.get_ydata() for each in ax.lines], expected.T)
    assert [each.get_linestyle() for each in ax.lines] == ["-", "--"]


def test_a_closed_fishery_is_a_gap_or_a_zero_and_never_bridged(run):
    closed = run.replace(effort=run.effort.where(run.effort.time != 2001, 0))
    ax = mz.plot_yield(closed)
    assert np.isnan(lines(ax)["Cod"][1, 1])
    assert line(ax, "Cod").get_markevery()[0], "the lone first year needs a marker"
    assert lines(mz.plot_yield(closed, log=False))["Cod"][1, 1] == 0
    assert "Nothing is caught" in rendered(mz.plot_yield(run.replace(effort=run.effort * 0)))


@pytest.mark.parametrize(
    ("plot", "getter", "label"),
    [
        (mz.plot_feeding_level, mz.get_feeding_level, "Feeding level"),
        (mz.plot_pred_mort, mz.get_pred_mort, "Predation mortality [1/year]"),
        (mz.plot_f_mort, mz.get_f_mort, "Fishing mortality [1/year]"),
    ],
)
def test_rates(run, plot, getter, label):
    rate, dab = getter(run).sel(species="Dab"), run.params.species_params.loc["Dab"]
    ax = plot(run)
    own = rate.sel(time=2005, w=slice(None, dab.w_max))
    assert_array_equal(lines(ax)["Dab"].T, [own.w, own])
    assert ax.get_ylabel() == label
    length, y = lines(plot(run, all_sizes=True, size_axis="l", time_range=(2000, 2002)))["Dab"].T
    assert_allclose(dab.a * length**dab.b, rate.w)
    assert_allclose(y, rate[:3].mean("time"))


def test_bin_averages_lie_at_the_middle_of_their_bins():
    params = fixture("models/centred")
    middles = np.sqrt(params.w * (params.w + params.dw))
    assert_allclose(lines(mz.plot_pred_mort(params, all_sizes=True))["Pike"][:, 0], middles)
    assert_array_equal(lines(mz.plot_feeding_level(params, all_sizes=True))["Pike"][:, 0], params.w)


def test_critical_feeding_level(small):
    _, critical = mz.plot_feeding_level(small, "Pike", all_sizes=True, include_critical=True).lines
    assert_array_equal(critical.get_ydata(), mz.get_critical_feeding_level(small).sel(species="Pike"))


def test_diet_stacks_each_prey(sea):
    ax, diet = mz.plot_diet(sea, "Cod"), mz.get_diet(sea).sel(predator="Cod")
    w = float(sea.w[85])
    for area in ax.collections:
        corners = area.get_paths()[0].vertices
        assert_allclose(
            np.ptp(corners[corners[:, 0] == w, 1]), diet.sel(w=w, prey=area.get_label()), atol=1e-14
        )
    assert {"Resource", "Herring"} <= {area.get_label() for area in ax.collections} == set(legend(ax))


def test_growth_beside_von_bertalanffy_and_observations(small):
    params = with_columns(small, k_vb=0.3, t0=1.0, a=0.02, b=3.0)
    seen = pd.DataFrame({"species": ["Pike", "Perch"], "age": [2, 3], "length": [10, 20]})
    ax = mz.plot_growth_curves(params, "Pike", max_age=10, size_at_age=seen)
    model, fitted, dots = (each for each in ax.lines if each.get_label() == "Pike")
    assert_array_equal(model.get_ydata(), mz.get_growth_curves(params, "Pike", 10)[0])
    assert_allclose(fitted.get_xydata()[-1], [10, 9000 * (1 - np.exp(-0.3 * 9)) ** 3])
    assert fitted.get_xdata()[0] >= 1
    assert_allclose(dots.get_xydata(), [[2, 20]])
    shares = lines(mz.plot_growth_curves(params, percentage=True))
    assert_array_equal([xy[:, 1] for xy in shares.values()], mz.get_growth_curves(params, percentage=True))


def test_observed_biomass(run):
    observed, model = run.params.species_params.biomass_observed, mz.get_biomass(run, use_cutoff=True)[-1]
    points = np.concatenate(list(lines(mz.plot_biomass_observed_vs_model(run)).values()))
    assert_allclose(points.T, [observed, model])
    ax = mz.plot_biomass_observed_vs_model(run, ratio=True)
    assert_allclose([xy[0, 1] for xy in lines(ax).values()], model.values / observed)
    assert float(ax.get_title("right").split()[-1]) == round(np.abs(1 - model.values / observed).sum(), 3)


def test_observed_yield_may_be_by_gear_and_unfished_species_are_named(small):
    gears = small.gear_params.assign(yield_observed=[5.0, 1.0, 2.0, np.nan])
    params = small.replace(gear_params=gears)
    table = mz.plot_yield_observed_vs_model(params, return_data=True)
    assert dict(zip(table.species, table.observed, strict=True)) == {"Smelt": 5, "Perch": 3}
    assert_array_equal(table.model, mz.get_yield(params)[:2])
    with pytest.warns(mz.MizerNotice, match='not fish "Smelt"'):
        ax = mz.plot_yield_observed_vs_model(
            params.replace(initial_effort={"Net": 0, "Line": 1}), show_unobserved=True
        )
    assert list(lines(ax)) == ["Perch", "Pike"]
    assert line(ax, "Pike").get_markerfacecolor() == "none"


def test_two_models(small):
    doubled = small.replace(initial_n=small.initial_n * 3)
    ax = mz.plot_spectra2(small, doubled, "Before", "After", species="Pike", resource=False)
    assert_allclose(ax.lines[1].get_ydata(), 3 * ax.lines[0].get_ydata())
    assert legend(ax) == ["Pike", "Before", "After"]
    first, second = mz.plot_cdf2(small, doubled, species="Pike", normalise=False).lines
    assert_allclose(second.get_ydata(), 3 * first.get_ydata())
    relative = lines(mz.plot_spectra_relative(small, doubled))
    assert_allclose(relative["Pike"][:, 1], 1)
    assert not relative["Resource"][:, 1].any()


def test_a_model_is_compared_with_a_chosen_time_of_a_run(sea, run):
    table = mz.plot_spectra_relative(sea, run, time_range=2000, return_data=True)
    assert len(table) > 500 and not table.rel_diff.any()


def test_arrays(run):
    ssb, biomass, mort = mz.get_ssb(run), mz.get_biomass(run), mz.get_mort(run)
    assert_array_equal(lines(mz.plot(ssb))["Cod"][:, 1], ssb.sel(species="Cod"))
    assert_array_equal(lines(mz.plot(ssb.sel(species="Cod")))["Cod"][:, 1], ssb.sel(species="Cod"))
    assert_array_equal(lines(mz.plot(mort, time=2001.2))["Cod"][:, 1], mort.sel(species="Cod", time=2001))
    assert list(lines(mz.plot(run.n_pp))) == ["Resource"]
    assert_array_equal(lines(mz.plot(-ssb))["Cod"][:, 1], -ssb.sel(species="Cod"))
    ax = mz.plot(mz.get_pred_rate(run), params=run)
    assert len(lines(ax)["Cod"]) > len(run.params.w)
    with pytest.warns(mz.MizerWarning, match="Spawning stock"):
        ax = mz.plot_relative(ssb, biomass, "Cod")
    assert_allclose(lines(ax)["Cod"][:, 1], (2 * (biomass - ssb) / (biomass + ssb)).sel(species="Cod"))
    ax = mz.plot2(biomass, biomass.copy(data=biomass * 2), species="Cod")
    assert mz.add_plot(ax, biomass.copy(data=biomass * 3), "Cod", colour="navy") is ax
    assert_allclose([each.get_ydata()[0] / ax.lines[0].get_ydata()[0] for each in ax.lines], [1, 2, 3])
    assert ax.get_ylim()[1] > ax.lines[2].get_ydata().max()


def test_a_table_of_ones_own(small):
    frame = pd.DataFrame(
        {"x": [2, 1, 1, 2], "y": [4, 3, 5, 6], "who": ["Pike"] * 2 + ["Eel"] * 2, "lake": list("aabb")}
    )
    ax = mz.plot_data_frame(frame, small, ylab="Count")
    assert lines(ax)["Pike"].tolist() == [[1, 3], [2, 4]]
    assert (ax.get_ylabel(), legend(ax)) == ("Count", ["Pike", "Eel"])
    assert mz.plot_data_frame(frame, small, "area").dataLim.ymax == 10
    first, second, _ = mz.plot_data_frame(frame, small, wrap_var="lake").figure.axes
    assert (list(lines(first)), list(lines(second))) == (["Pike"], ["Eel"])
    assert first.get_ylim() == second.get_ylim()


def test_a_ribbon_and_an_envelope(small):
    frame = pd.DataFrame({"x": [2, 1], "y": [4, 3], "who": "Pike", "ymin": [1, 2], "ymax": [6, 5]})
    for style, expected in (("ribbon", [[3, 4]]), ("envelope", [[5, 6], [2, 1]])):
        ax = mz.plot_data_frame(frame, small, style)
        assert [each.get_ydata().tolist() for each in ax.lines] == expected
        (band,) = ax.collections
        assert set(map(tuple, band.get_paths()[0].vertices)) == {(1, 2), (1, 5), (2, 1), (2, 6)}
    with pytest.raises(mz.MizerError, match='"ymin" and "ymax"'):
        mz.plot_data_frame(frame.drop(columns="ymin"), small, "ribbon")


def test_observed_yield_of_one_gear_and_the_gear_table_comes_first(sea):
    params = with_columns(sea, yield_observed=7.0)
    params = params.replace(gear_params=sea.gear_params.assign(yield_observed=np.arange(1.0, 12)))
    assert mz.plot_yield_observed_vs_model(params, "Cod", return_data=True).observed.tolist() == [21]
    table = mz.plot_yield_observed_vs_model(params, "Cod", gear="Beam", return_data=True)
    assert table.observed.tolist() == [11]
    assert table.model[0] == mz.get_yield_gear(params).sel(gear="Beam", species="Cod")


def test_a_proportion_is_shown_from_0_to_1_and_beyond(small):
    for array in (mz.get_feeding_level(small), mz.resource_level(small)):
        ax = mz.plot(array)
        assert ax.get_yscale() == "linear" and -0.1 < ax.get_ylim()[0] <= 0 and 1 <= ax.get_ylim()[1] < 1.1
    starved = small.replace(metab=small.intake_max * 3)
    assert mz.plot_feeding_level(starved, include_critical=True).get_ylim()[1] > 3


def test_a_species_that_vanishes_differs_by_minus_two(run):
    biomass = mz.get_biomass(run)
    gone = biomass.copy(data=biomass * 0)
    assert set(mz.plot_relative(biomass, gone[1:], return_data=True).groupby("Year").rel_diff.max()) == {-2}
    assert len(mz.plot(gone, log=False, return_data=True)) == gone.size
    assert mz.plot(gone, return_data=True).empty


def test_background_species_are_drawn_once_in_grey(run):
    marked = run.replace(params=with_columns(run.params, is_background=[True] * 2 + [False] * 8))
    for plot in (mz.plot_spectra, mz.plot_biomass):
        ax = plot(marked)
        assert [each.get_color() for each in ax.lines if each.get_label() == "Sprat"] == ["#bebebe"]
        assert "Background" in legend(ax) and "Sprat" not in legend(ax)
        assert "Sprat" not in lines(plot(marked, background=False))
    assert "Sprat" in legend(mz.plot_spectra(marked, "Sprat"))
    assert list(lines(mz.plot_biomass(marked, "Cod"))) == ["Cod"]
