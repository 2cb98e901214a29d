"""The plots for tuning a model, and those of scans."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import pymizer_io as mz
from plotting.drawn import legend, lines, rendered, with_columns
from pymizer_io.parameters.reshaping.background import scale_down_background
from support import FIXTURES


def test_the_causes_of_death_add_up_to_the_mortality(run):
    table = mz.plot_death(run, "Dab", proportion=False, return_data=True)
    rates, params = table.pivot(index="w", columns="Cause", values="value"), mz.final_params(run)
    dab = {"species": "Dab", "w": rates.index.values}
    assert_allclose(rates.sum(axis=1), mz.get_mort(params).sel(dab))
    assert_allclose(rates["Fishing"], mz.get_f_mort(params).sel(dab))
    by_cod = mz.get_pred_rate(params).sel(species="Cod").sel(w_full=dab["w"], method="nearest")
    assert_allclose(
        rates["Cod"], by_cod * params.interaction.sel(predator="Cod", prey="Dab").item(), atol=1e-14
    )
    assert "Other" not in rates and set(table.Prey) == {"Dab"}
    assert rates.index.max() <= params.species_params.w_max["Dab"]
    ax = mz.plot_death(run, "Dab", xtrans="identity")
    assert ax.dataLim.ymax == pytest.approx(1) and ax.get_xscale() == "linear"


def test_death_that_no_stock_cause_explains_is_shown_as_other(small):
    mz.register_function("plotted_plague", lambda params, n, **_: 0 * n + 0.5)
    params = mz.set_component(small, "plague", 1.0, "constant_other", mort_fun="plotted_plague")
    assert_allclose(mz.plot_death(params, "Pike", False, True).query("Cause == 'Other'").value, 0.5)


def test_predation_on_the_resource(small):
    params = with_columns(small, interaction_resource=[0.0, 1.0, 0.5])
    rates = mz.plot_resource_pred(params, False, return_data=True).pivot(
        index="w", columns="Predator", values="value"
    )
    assert_allclose(rates["Pike"], 0.5 * mz.get_pred_rate(params)[2][params.cc_pp > 0], atol=1e-14)
    assert legend(mz.plot_resource_pred(params)) == ["Perch", "Pike"]


def test_each_of_several_resources_has_a_panel():
    params = mz.read(FIXTURES / "extensions" / "multiple_resources" / "plain.rda")
    rates, mort = mz.plot_resource_pred(params, False, return_data=True), mz.get_resource_mort(params)
    assert list(rates["Resource"].unique()) == list(mort["resource"].values)
    for name, rows in rates.groupby("Resource"):
        summed = rows.groupby("w")["value"].sum()
        assert_allclose(summed, mort.sel(resource=name, w_full=summed.index.to_numpy()))


def test_income_is_the_sum_of_its_uses(sea):
    ax = mz.plot_energy_budget(sea, "Cod", logarithmic=False)
    uses, w_mat = lines(ax), sea.species_params.w_mat["Cod"]
    (w, income), growth = uses.pop("Income").T, uses["Growth"][:, 1]
    assert_allclose(income, sum(xy[:, 1] for xy in uses.values()))
    assert_allclose(growth, mz.get_e_growth(sea).sel(species="Cod", w=w))
    assert w_mat / 10 <= w[0] < w_mat / 8 and ax.lines[-1].get_xdata()[0] == w_mat


def test_the_catch_by_size_has_an_area_of_one(sea):
    w, y = lines(mz.plot_yield_vs_size(sea, "Cod", "Beam"))["Model catch"].T
    caught = (mz.get_f_mort_gear(sea).sel(gear="Beam") * sea.initial_n).sel(species="Cod", w=w)
    assert_allclose(y, caught / (caught * sea.dw).sum())
    assert w[0] < sea.species_params.w_mat["Cod"] / 100 <= w[1]


def test_an_observed_catch_by_length_or_by_weight(sea):
    length, (a, b) = np.array([40.0, 50, 60, 70]), sea.species_params.loc["Cod", ["a", "b"]]
    counts, weight = np.array([1.0, 4, 3, 2]), a * length**b
    catch = pd.DataFrame({"species": "Cod", "length": length, "dl": 10, "catch": counts, "gear": "Otter"})
    both = pd.concat([catch, catch.assign(gear="Beam", catch=2.5)])
    drawn = lines(mz.plot_yield_vs_size(sea, "Cod", "Otter", both, "Length"))
    assert_allclose(drawn["Observed catch"].T, [length, counts / 100])
    (x, y), abundance = drawn["Model catch"].T, drawn["Abundance"]
    assert x[0] < 40 <= x[1] and x[-2] <= 70 < x[-1] and np.nanmax(abundance[:, 1]) < max(y.max(), 0.04)
    assert y @ np.gradient(x) == pytest.approx(1, rel=0.1)
    summed = lines(mz.plot_yield_vs_size(sea, "Cod", catch=both))["Observed catch"].T
    assert_allclose(summed, [weight, (counts + 2.5) / 200 * length / (b * weight)])
    by_weight = pd.DataFrame({"species": "Cod", "weight": weight, "dw": 5, "catch": counts})
    assert_allclose(
        lines(mz.plot_yield_vs_size(sea, "Cod", catch=by_weight))["Observed catch"][:, 1], counts / 50
    )
    with pytest.raises(mz.MizerError, match='lacks the columns "gear"'):
        mz.plot_yield_vs_size(sea, gear="Beam", catch=by_weight)
    with pytest.raises(mz.MizerError, match="row 2"):
        mz.plot_yield_vs_size(sea, catch=catch.assign(catch=[1, np.nan, 1, 1]))
    with pytest.warns(mz.MizerWarning, match='Did you mean "Cod"'):
        mz.plot_yield_vs_size(sea, catch=catch.assign(species="cod"), return_data=True)


def test_model_and_observation_by_species(small):
    seen = [1e9, np.nan, 3e9]
    params = with_columns(small, biomass_observed=seen, number_observed=seen, yield_observed=seen)
    params = with_columns(params, biomass_cutoff=5.0, number_cutoff=2.0)
    for plot, model in (
        (mz.plot_biomass_vs_species, mz.get_biomass(params, use_cutoff=True)),
        (mz.plot_number_vs_species, mz.get_n(params, min_w=2)),
        (mz.plot_yield_vs_species, mz.get_yield(params)),
    ):
        table = plot(params, return_data=True).set_index("Type")
        assert_allclose(table.loc["Model"].iloc[:, 1], model)
        assert table.loc["Observation"].iloc[:, 1].tolist() == [1e9, 3e9]
    ax = mz.plot_yield_vs_species(params)
    assert lines(ax)["Pike: observation"].tolist() == [[2, 3e9]] and set(params.species) <= set(rendered(ax))
    by_net = mz.plot_yield_vs_species(params, "Net", return_data=True)
    assert_allclose(by_net.Yield, [each for each in mz.get_yield_gear(params).sel(gear="Net").values if each])


def test_change_in_percent(run):
    biomass, caught = mz.get_biomass(run, min_w=9).sel(species="Cod"), mz.get_yield(run).sel(species="Cod")
    assert_allclose(
        lines(mz.plot_biomass_relative(run, min_w=9))["Cod"][:, 1], 100 * (biomass / biomass[0] - 1)
    )
    assert_allclose(
        mz.plot_biomass_relative(run, run.replace(n=run.n * 4), return_data=True)["Change %"], -75
    )
    at_start = mz.get_yield(run.params).sel(species="Cod")
    assert_allclose(
        lines(mz.plot_yield_relative(run, run.params))["Cod"][:, 1], 100 * (caught / at_start - 1), atol=1e-12
    )
    shorter = mz.project(run.params, t_start=2004, t_max=1, backend="numpy", progress=False)
    with pytest.warns(mz.MizerWarning, match="lacks the time 2000"):
        assert set(mz.plot_yield_relative(run, shorter, return_data=True).Year) == {2004, 2005}


def test_two_runs_with_nothing_in_common_are_refused(run, small):
    with pytest.raises(mz.MizerError, match="no species in common"):
        mz.plot_biomass_relative(run, small)


@pytest.mark.filterwarnings("ignore::pymizer_io.MizerWarning")
def test_a_scan(small):
    scan = mz.scan_model(
        small, [0.5, 1], mz.scan_effort(), mz.get_yield, t_max=3, progress=False, backend="numpy"
    )
    ax = mz.plot(scan, species="Pike", reference_lines={"today": 0.7}, params=small)
    assert_allclose(lines(ax)["Pike"], scan[scan.Species == "Pike"].iloc[:, :2])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Fishing effort", "Yield [g/year]")
    assert "today" in rendered(ax) and len(ax.collections) == 1 and legend(ax)[0] == "Pike"
    assert not mz.plot_scan(scan, style="line").collections
    with pytest.raises(mz.MizerError, match="from scan_model"):
        mz.plot_scan(pd.DataFrame(scan.to_dict()))


def test_a_yield_curve_marks_its_peak_or_its_edge_and_what_has_not_settled():
    values = {
        "yield": [0.0, 5, 4],
        "yield_min": [0, 4, 4],
        "yield_max": [0, 6, 4],
        "settled": [True, True, False],
    }
    curve = xr.Dataset(
        {k: ("f", v) for k, v in values.items()}, {"f": [0, 0.5, 1]}, {"species": "Pike", "f_msy": 0.5}
    )
    drawn = {name: xy.tolist() for name, xy in lines(mz.plot_yield_vs_f(curve)).items()}
    assert drawn == {"Pike": [[0, 0], [0.5, 5], [1, 4]], "not settled": [[1, 4]], "largest": [[0.5, 5]]}
    assert legend(mz.plot_yield_vs_f(curve.isel(f=[0, 1]))) == ["Pike", "largest, at the scan's edge"]
    assert "largest" not in lines(mz.plot_yield_vs_f(curve, mark_max=False))


@pytest.mark.filterwarnings("ignore::pymizer_io.MizerWarning")
def test_a_yield_curve_from_a_model(small):
    params, how = with_columns(small, F_MSY=0.3), {"t_max": 1, "backend": "numpy", "progress": False}
    ax = mz.plot_yield_vs_f(params, "Pike", [0.2, 0.4], **how)
    assert_allclose(lines(ax)["Pike"][:, 1], mz.get_yield_vs_f(params, "Pike", [0.2, 0.4], **how)["yield"])
    assert "F_MSY" in rendered(ax) and ax.lines[-1].get_xdata()[0] == 0.3


@pytest.mark.filterwarnings("ignore::pymizer_io.MizerWarning")
def test_scaling_down_the_background(small):
    params = mz.mark_background(small, "Smelt")
    scaled = scale_down_background(params, 4)
    assert_allclose(scaled.initial_n, params.initial_n * np.array([[0.25], [1], [1]]))
    for slot, factor in (("initial_n_pp", 0.25), ("cc_pp", 0.25), ("search_vol", 4)):
        assert_allclose(getattr(scaled, slot), getattr(params, slot) * factor)
    assert_allclose(mz.get_reproduction_level(scaled), 0.25)
    with pytest.raises(mz.MizerError, match="factor"):
        scale_down_background(params, 0)
