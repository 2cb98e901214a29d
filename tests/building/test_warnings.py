"""Where mizer's result is a trap, it is kept, and the user is told. test_recorded.py checks the numbers."""

import warnings

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from building.cases import assert_same, model

pytestmark = pytest.mark.filterwarnings("error::pymizer_io.MizerWarning", "ignore::pymizer_io.MizerNotice")


def test_adding_a_species_reports_that_it_changes_the_recruitment_function():
    params, ruffe = mz.set_reproduction(model(), RDD="noRDD"), {"species": "Ruffe", "w_inf": 120}
    with pytest.warns(mz.MizerWarning, match='in place of "noRDD"'):
        assert mz.add_species(params, ruffe).rates_funcs["RDD"] == "BevertonHoltRDD"
    assert mz.add_species(params, ruffe, steady=False).rates_funcs["RDD"] == "noRDD"


def test_a_kernel_that_is_no_longer_in_use_is_reported():
    params = model("pred_kernel_reset")
    with pytest.warns(mz.MizerWarning, match="no longer uses it"):
        mz.get_pred_kernel(params)
    assert_same(mz.get_pred_kernel(params.replace(pred_kernel=None)), mz.get_pred_kernel(model()))


def test_an_empty_egg_bin_is_reported_and_the_way_out_works():
    table = pd.DataFrame({"species": ["Smelt", "Pike"], "w_inf": [60, 9000], "w_min": [0.001, 0.013]})
    plain, diffusing = (mz.new_multispecies_params(table.assign(D_ext=d), no_w=30) for d in (0, 0.1))
    with pytest.raises(mz.MizerError, match=r'"Pike".*egg bin'):
        mz.set_beverton_holt(plain, reproduction_level=0.3)
    with pytest.warns(mz.MizerWarning, match=r'"Pike".*negative.*steady\(\)'):
        mz.set_beverton_holt(diffusing, reproduction_level={"Pike": 0.3})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        mended = mz.set_beverton_holt(mz.steady(diffusing, t_max=3, progress=False), reproduction_level=0.3)
    assert (mended.species_params[["erepro", "R_max"]] > 0).all(axis=None)


def test_a_new_grid_reports_what_it_replaces_or_leaves_provisional():
    with pytest.warns(mz.MizerWarning, match="selectivity that was set by hand has been replaced"):
        mz.expand_size_grid(model("selectivity"), new_max_w=1e5)
    with pytest.warns(mz.MizerWarning, match='maturity of "Smelt", "Perch" now rises'):
        mz.expand_size_grid(model(), new_max_w=1e5, preserve_species="Pike")
    with pytest.warns(mz.MizerNotice, match="provisional"):
        wider = mz.expand_size_grid(model(), new_max_w=1e5)
    assert not np.allclose(mz.set_params(wider).maturity, wider.maturity)


@pytest.mark.filterwarnings("error::pymizer_io.MizerNotice")
def test_a_new_grid_that_set_params_would_not_change_is_silent():
    params = mz.adjust_size_grid(model(), new_min_w=1e-4)
    assert_same(mz.set_params(params), params)


def test_a_kernel_set_by_hand_is_cut_to_a_shorter_grid():
    params = model("pred_kernel")
    with pytest.warns(mz.MizerWarning, match="loses some of the biomass"):
        shorter = mz.adjust_size_grid(params, new_max_w=1000)
    bins, full = len(shorter.w), len(shorter.w_full)
    assert bins < len(params.w)
    assert_same(shorter.raw.pred_kernel, params.raw.pred_kernel[:, :bins, :full])


def said(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments, **keywords)
    return [str(each.message) for each in caught]


def test_a_species_observed_yield_is_reported_only_where_a_gear_overrules_it():
    params = mz.edit_gear(model(), "Line", "Pike", yield_observed=5.0)
    assert not said(mz.edit_species, model(), yield_observed=1.0)
    assert not said(mz.edit_species, params, "Smelt", yield_observed=1.0)
    assert "edit_gear" in said(mz.edit_species, params, "Pike", yield_observed=1.0)[0]


def test_a_smaller_w_mat_takes_a_calculated_w_mat25_with_it_in_silence():
    smaller = model().species_params.assign(w_mat=[6, 50, 600])
    assert not said(mz.set_species_params, model(), smaller)
    given = mz.edit_species(model(), w_mat25=model().species_params["w_mat25"])
    assert "w_mat25 is not below" in said(mz.set_species_params, given, smaller)[0]
    assert "w_mat25 is not below" in said(mz.set_species_params, model(), smaller.assign(w_mat25=700))[0]


def test_a_length_that_its_weight_overrules_is_reported_once():
    (message,) = said(mz.set_species_params, model(), model().species_params.assign(l_mat=[8, 20, 40]))
    assert "l_mat is not consistent" in message


@pytest.mark.parametrize(
    ("extra", "gears", "idle"),
    [
        ({"catchability": 0.5}, None, "catchability"),
        ({"gear": "Net", "l50": 10}, None, "l50"),
        ({"catchability": 0.5}, {"species": "Pike", "gear": "Net"}, "catchability"),
        ({"gear": "Net", "catchability": 0.5, "yield_observed": 1, "l50": np.nan}, None, None),
        ({"catchability": 0.5}, {"species": "Pike", "gear": "Net", "catchability": 0.5}, None),
    ],
)
def test_gear_columns_of_a_species_table_that_go_unused_are_named(extra, gears, idle):
    table = {"species": "Pike", "w_inf": 900} | extra
    messages = said(mz.new_multispecies_params, table, gear_params=gears, no_w=18, info_level=0)
    assert [text.split('"')[1] for text in messages] == ([idle] if idle else [])


def test_adding_a_species_reports_that_it_replaces_its_reproduction():
    ruffe = {"species": "Ruffe", "w_inf": 120, "R_max": 1e5}
    with pytest.warns(mz.MizerWarning, match='"R_max" given is replaced'):
        mz.add_species(model(), ruffe)
    assert mz.add_species(model(), ruffe, steady=False).species_params["R_max"]["Ruffe"] == 1e5


@pytest.mark.parametrize(("limits", "share"), [({"min_w": 200}, 1), ({"threshold_w": 1e6}, 0)])
def test_a_large_fish_threshold_outside_the_sizes_is_reported(limits, share):
    with pytest.warns(mz.MizerWarning, match=f"one side of the threshold.* is {share}"):
        assert mz.get_proportion_of_large_fish(model(), **limits) == share


@pytest.mark.parametrize(
    ("edit", "gamma", "ks"),
    [
        (lambda p: mz.edit_species(p, "Pike", h=np.inf), 1, 1),
        (lambda p: mz.set_species_params(p, p.species_params.assign(h=np.inf)), 3, 3),
        (lambda p: mz.set_resource(p, resource_capacity=0, balance=False), 3, 0),
    ],
)
def test_a_default_that_an_edit_makes_incalculable_stays(edit, gamma, ks):
    with pytest.warns(mz.MizerWarning, match=r"no longer be calculated.*gamma"):
        params = edit(model())
    assert_same(params.species_params[["gamma", "ks"]], model().species_params[["gamma", "ks"]])
    assert list(params.given_species_params.reindex(columns=["gamma", "ks"]).count()) == [gamma, ks]


def test_a_default_that_is_asked_for_and_incalculable_is_refused():
    with pytest.raises(mz.MizerError, match="ks cannot be calculated"):
        mz.edit_species(model(), "Pike", h=np.inf, ks=None)
