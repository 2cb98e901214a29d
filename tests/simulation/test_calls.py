"""Calls written from mizer's signatures, and effort in the forms that Python users have it."""

import inspect

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from support import assert_agrees, fixture

YEARS = [1990, 1991]


@pytest.fixture
def params():
    return fixture("models/plain")


def same(one, other):
    np.testing.assert_allclose(np.asarray(one), np.asarray(other), rtol=1e-12)


def test_getters_take_rs_order(params):
    state, run = (params.initial_n, params.initial_n_pp, {}), fixture("shelf_sea_run")
    same(
        mz.get_mort(params, *state, 3), mz.get_mort(params) + mz.get_f_mort(params, 3) - mz.get_f_mort(params)
    )
    for get in (mz.get_feeding_level, mz.get_pred_mort):
        assert get(run, None, None, None, 2002, True).dims == ("species", "w")
        same(get(params, *state, (3, 5)), get(params))
    assert list(inspect.signature(mz.get_mort).parameters)[4:6] == ["effort", "t"]
    assert mz.get_mort(fixture("models/one_species"), drop=True).ndim == 2
    assert mz.get_mort(run, time_range=slice(2004, None)).time.values.tolist() == [2004, 2005]


def test_stock_rates_take_rs_order(params):
    r = {key: rate.values for key, rate in mz.get_rates(params).items()}
    state = (params.raw.initial_n, params.raw.initial_n_pp, {}, 0)
    same(mz.mizer_e_growth(params, *state, r["e_repro"], 2 * r["e"]), (2 * r["e"] - r["e_repro"]).clip(0))
    same(mz.mizer_f_mort(params, *state, 2), 2 * mz.get_f_mort(params, 1))
    same(mz.mizer_rdi(params, *state, r["e_growth"], r["mort"], 2 * r["e_repro"]), 2 * r["rdi"])
    doubled = (2 * r[key] for key in ("e_growth", "mort", "diffusion"))
    same(mz.constant_egg_rdi(params, state[0], *doubled), 2 * mz.constant_egg_rdi(params))


@pytest.mark.parametrize("name", ["object", "params"])
def test_the_model_may_be_named_either_way(params, name):
    for get in (mz.get_encounter, mz.get_resource_mort, mz.get_rdd, mz.get_f_mort, mz.get_f_mort_gear):
        same(get(**{name: params}), get(params))
    same(mz.get_rates(**{name: params})["mort"], mz.get_mort(params))
    assert mz.project(**{name: params}, t_max=1).params is params


def over_time(values, dim="time"):
    return xr.DataArray(values, {dim: YEARS})


@pytest.mark.parametrize(
    ("effort", "expected"),
    [
        (pd.Series([1, 2], YEARS), [[1, 1], [2, 2]]),
        (pd.Series([1, 2], ["1990", "1991"]), [[1, 1], [2, 2]]),
        (over_time([1, 2], "year"), [[1, 1], [2, 2]]),
        ({"Line": over_time([1, 2]), "Net": 3}, [[3, 1], [3, 2]]),
        (xr.Dataset({"Line": over_time([1, 2]), "Net": over_time([3, 4])}), [[3, 1], [4, 2]]),
        ({"Net": pd.Series([3], [1990]), "Line": pd.Series([1, 2], YEARS)}, [[3, 1], [3, 2]]),
        (xr.DataArray([[3, 1], [4, 2]], {"time": YEARS}, ("time", "gear")), [[3, 1], [4, 2]]),
        (pd.DataFrame({"Line": [1, 2], "Net": [3, 4]}, ["1990", "1991"]), [[3, 1], [4, 2]]),
    ],
)
def test_effort_over_time(params, effort, expected):
    sim = mz.project(params, effort, dt=0.5)
    assert (sim.raw.time.tolist(), sim.raw.effort.tolist()) == (YEARS, expected)


def test_gears_named_by_numbers_are_matched_by_name(params):
    numbered = params.replace(gears=["1", "2"])
    for effort in ({2: 5, 1: 3}, pd.Series([5, 3], [2, 1]), pd.Series([3, 5])):
        same(mz.get_f_mort(numbered, effort), mz.get_f_mort(params, [3, 5]))


def test_one_named_effort_sets_one_gear_and_says_that_r_does_not(params):
    with pytest.warns(mz.MizerNotice, match="R itself gives a lone value to every gear"):
        sim = mz.project(params.replace(initial_effort=[0, 0]), {"Line": 2}, t_max=1)
    assert sim.raw.effort[0].tolist() == [0, 2]


def test_fishing_mortality_for_rows_of_plain_effort(params):
    by_row = mz.get_f_mort_gear(params, np.array([[1, 2], [3, 4], [5, 6]]))
    same(by_row[1], mz.get_f_mort_gear(params, [3, 4]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: mz.project(p, np.ones((3, 2))), "index=years"),
        (lambda p: mz.project(p, pd.Series([1, 2], YEARS, name="Net")), 'no effort for "Line"'),
        (lambda p: mz.project(p, pd.Series([1, 2], [5, 6])), 'gear "5" is not in the model'),
        (lambda p: mz.project(p, pd.Series([1, 2], ["Net", "Net"])), "twice"),
        (
            lambda p: mz.project(p, {"Net": pd.Series([1, 2], YEARS), "Line": [1, 2, 3]}),
            "do not make a table",
        ),
        (lambda p: mz.project(p, {"Net": [[1], [1, 2]]}), "effort"),
        (lambda p: mz.project(p, callback=3), "callback must be a function"),
        (lambda p: mz.project(p, initial_n="none"), "must hold numbers"),
        (lambda p: mz.project(p, initial_n=np.ma.masked_greater(p.raw.initial_n, 1)), "initial_n is nan"),
        (lambda p: mz.project(), "Expected a MizerParams"),
        (lambda p: mz.project_simple(p, steps=1.5), "whole number"),
        (lambda p: mz.get_mort(p, None, None, None, 1, 0, 7), "by position"),
        (lambda p: mz.beverton_holt_rdd([1, 2], p.species_params), "one value for each species"),
        (lambda p: mz.beverton_holt_rdd([1, 2, 3], p), "needs species_params"),
        (lambda p: mz.constant_other(p, {}, "carrion"), 'no component "carrion"'),
        (lambda p: mz.set_rate_function(None, "Mort", "mizerMort"), "must be a MizerParams"),
        (lambda p: mz.set_initial_n_other(p, None), "must map each"),
        (lambda p: mz.remove_component(p, ["carrion"]), "no component"),
        (lambda p: mz.register_extension("mizerReef", ["Mort"]), "names alone"),
    ],
)
def test_refusals(params, call, message):
    with pytest.raises(mz.MizerError, match=message):
        call(params)


def with_function(params, rate, function):
    mz.register_function("mine", function)
    return mz.set_rate_function(params, rate, "mine")


def test_keywords_that_would_be_lost_are_not_taken_in_silence(params):
    with pytest.raises(mz.MizerError, match='no argument "shar"'):
        mz.project(with_function(params, "RDD", lambda rdi, share=1: share * rdi), shar=2)
    takes_any = with_function(params, "RDD", lambda rdi, **rest: rdi)
    with pytest.raises(mz.MizerError, match='no argument "n"'):
        mz.project(takes_any, n=params.initial_n)
    with pytest.warns(mz.MizerWarning, match='Did you mean "t_save"'):
        mz.project(takes_any, t_max=1, tsave=0.5)


def test_further_keywords_reach_the_callback(params):
    seen = []
    mz.project(params, t_max=1, callback=lambda sim, t_idx, log: log.append(t_idx), log=seen)
    assert seen == [0, 1]


def test_the_general_signature_suits_every_rate(params):
    halved = with_function(params, "RDD", lambda params, n, n_pp, n_other, t, **rates: rates["rdi"] / 2)
    same(mz.get_rdd(halved), mz.get_rdi(params) / 2)


def test_a_stock_rate_computes_only_what_it_reads(params):
    scarce = with_function(params, "Encounter", lambda params, n: 1 + mz.mizer_f_mort(params, n))
    same(mz.get_encounter(scarce), 1 + mz.get_f_mort(params))


def test_results_of_other_shapes_and_labels(params):
    column = with_function(params, "RDI", lambda params, n: n @ params.raw.dw[:, None])
    same(mz.get_rdi(column), mz.get_n(params))
    same(mz.get_rdd(with_function(fixture("models/one_species"), "RDD", lambda: 7.0)), [7])
    turned = with_function(params, "Mort", lambda params: params.mu_b.rename(species="prey").T[:, ::-1])
    same(mz.get_mort(turned), params.mu_b)
    mz.register_function("plague", lambda: pd.Series({"Pike": 3, "Smelt": 1, "Perch": 2}))
    sick = mz.set_component(params, "germs", 1, "constant_other", mort_fun="plague")
    same((mz.get_mort(sick) - mz.get_mort(params))[:, 0], [1, 2, 3])


def test_a_clash_of_labelled_and_plain_arrays_names_the_way_out(params):
    with pytest.raises(mz.MizerError, match=r"use params\.raw"):
        with_function(params, "Encounter", lambda params, n: params.interaction @ n)


def test_a_labelled_component_keeps_its_axes_over_time(params):
    mz.register_function("halve", lambda n_other: n_other["pools"] / 2)
    pools = xr.DataArray([4.0, 8.0], {"depth": ["top", "bed"]})
    sim = mz.project(mz.set_component(params, "pools", pools, "halve"), t_max=0.1)
    assert mz.n_other(sim)["pools"].sel(depth="bed").values.tolist() == [8, 4]


@pytest.mark.parametrize("method", ["euler", "tr_bdf2"])
def test_project_simple_takes_the_steps_of_a_run(params, method):
    sim = mz.project(params, 2, t_max=0.3, t_save=0.1, method=method, backend="numpy")
    result = mz.project_simple(params, effort=2, steps=3, method=method)
    same(result["n"], mz.n(sim)[mz.idx_final_t(sim)])
    same(result["n_pp"], mz.n_resource(sim)[-1])
    assert_agrees(result["rates"]["mort"], mz.get_mort(sim)[2])
    assert mz.get_sim_params(sim)["method"] == method


def test_valid_sim_cuts_off_a_failed_run():
    run = fixture("shelf_sea_run")
    assert mz.valid_sim(run) is run
    with pytest.warns(mz.MizerWarning, match="failed after t = 2002"):
        cut = mz.valid_sim(run.replace(n=run.n.where(run.time < 2003)))
    same(cut.n, run.n[:3])
