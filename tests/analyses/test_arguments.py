import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from analyses.calls import OF_MODEL, OF_RUN
from analyses.ported import model
from support import assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("error", "ignore::pymizer_io.MizerNotice")


@pytest.fixture
def params():
    return fixture("models/plain")


@pytest.mark.parametrize(
    ("species", "selected"),
    [
        (None, ["Smelt", "Perch", "Pike"]),
        ("Pike", ["Pike"]),
        (("Pike", "Smelt", "Pike"), ["Pike", "Smelt"]),
        (np.array(["Perch"]), ["Perch"]),
        (2, ["Perch"]),
        ([3.0, 1], ["Pike", "Smelt"]),
        (range(1, 3), ["Smelt", "Perch"]),
        ([True, False, True], ["Smelt", "Pike"]),
        (pd.Series({"Pike": True, "Perch": False, "Smelt": False}), ["Pike"]),
        (xr.DataArray([True, False, False], {"species": ["Perch", "Pike", "Smelt"]}), ["Perch"]),
        ([], []),
    ],
)
def test_ways_to_select_species(params, species, selected):
    assert mz.valid_species_arg(params, species) == selected
    assert mz.valid_species_arg(params, species, True) == [name in selected for name in params.species]


def test_background_species_are_left_out_unless_named(params):
    params = params.replace(species_params=params.species_params.assign(is_background=[False, True, False]))
    assert mz.valid_species_arg(params) == ["Smelt", "Pike"]
    assert mz.get_mean_weight(params) == mz.get_mean_weight(params, ["Smelt", "Pike"])
    assert list(mz.get_growth_curves(params, ["Pike", "Perch"]).species) == ["Perch", "Pike"]


def test_what_the_model_lacks_is_dropped_with_a_warning(params):
    with pytest.warns(mz.MizerWarning, match='"pike" is not in the model.* Did you mean "Pike"'):
        assert mz.valid_species_arg(params, ["pike", "Smelt"]) == ["Smelt"]
    with pytest.warns(mz.MizerWarning, match="from 1 to 3"):
        assert mz.valid_species_arg(params, [0, 1, 2.5, 4, np.nan]) == ["Smelt"]
    with pytest.warns(mz.MizerWarning, match='gears: "Trawl" is not in'):
        assert mz.valid_gears_arg(params, ["Line", "Trawl", "Net"]) == ["Line", "Net"]
    assert mz.valid_gears_arg(fixture("shelf_sea_run")) == ["Pelagic", "Beam", "Otter"]


def test_size_limits_are_matched_to_species_by_name(params):
    expected = mz.get_biomass(params, min_w=[1, 5, 20])
    assert_agrees(mz.get_biomass(params, min_w={"Pike": 20, "Smelt": 1, "Perch": 5}), expected)
    assert_agrees(mz.get_biomass(params, min_w=xr.DataArray(5.0))[1], expected[1])
    with pytest.warns(mz.MizerWarning, match="min_w is ignored"):
        assert_agrees(mz.get_biomass(params, min_w=1e9, min_l=0, max_w=np.inf), mz.get_biomass(params))


def test_results_are_labelled():
    sim, extended = fixture("shelf_sea_run"), model("extended")
    diet = mz.get_diet(extended)
    assert diet.dims == ("predator", "w", "prey")
    assert list(diet.prey) == ["Smelt", "Perch", "Pike", "Resource", "External", "carrion"]
    assert mz.get_diet(sim, time_range=2002).dims == ("time", "predator", "w", "prey")
    assert mz.get_diet(sim, time_range=2002, drop=True).dims == diet.dims
    assert mz.get_flux(sim, t=2002, drop=True).dims == ("species", "w")
    assert [mz.get_flux(extended, power=p).units for p in (0, 1, 2)] == ["year-1", "g year-1", "g2 year-1"]
    assert mz.get_mean_max_weight(sim).dims == ("time", "measure")
    assert (
        mz.get_mean_max_weight(sim)
        .sel(measure="mmw_numbers", drop=True)
        .equals(mz.get_mean_max_weight(sim, measure="numbers"))
    )
    assert list(mz.get_community_slope(sim).index) == list(range(2000, 2006))


def test_every_array_has_units_and_keeps_the_axis_of_a_lone_species():
    lone = fixture("models/one_species")
    for calls, subject in ((OF_MODEL, lone), (OF_RUN, mz.project(lone, t_max=2))):
        for name, call in calls.items():
            if isinstance(result := call(subject), xr.DataArray):
                assert name == "size_integral" or result.units, name
                by_species = not name.startswith(("large", "mean", "time"))
                assert (result.sizes.get("species") or result.sizes.get("predator")) == (by_species or None)


def test_an_indicator_of_no_fish_is_nan_with_a_warning():
    with pytest.warns(mz.MizerWarning, match="hold no fish at t = 2000"):
        assert np.isnan(mz.get_mean_weight(fixture("shelf_sea_run"), "Sprat", min_w=1000)).all()


def test_a_threshold_above_the_size_range_is_pointed_out(params):
    with pytest.warns(mz.MizerWarning, match="threshold lies above the size range"):
        assert mz.get_proportion_of_large_fish(params, max_w=10) < 0


def test_species_that_neither_grow_nor_eat(params):
    starved = params.replace(search_vol=params.raw.search_vol * [[1], [0], [1]])
    assert np.isinf(mz.age_mat(starved)).values.tolist() == [False, True, False]
    assert (mz.get_growth_curves(starved, "Perch") == 0.001).all()
    assert (mz.get_diet(starved).sel(predator="Perch") == 0).all()
    assert (mz.get_trophic_level(starved).sel(species="Perch") == 1).all()
    assert np.isnan(mz.get_trophic_level_by_species(starved)).values.tolist() == [False, True, False]


def test_a_growth_curve_that_never_reaches_maturity_is_pointed_out():
    with pytest.warns(mz.MizerWarning, match='not below w_inf for "a"'):
        mz.age_mat_vb(pd.DataFrame({"species": ["a"], "w_mat": [9], "w_inf": [8], "k_vb": [1]}))


def test_a_missing_function_is_never_replaced_by_the_stock_one():
    for summary in (
        mz.get_diet,
        mz.get_trophic_level,
        mz.get_flux,
        mz.get_growth_curves,
        mz.get_required_rdd,
    ):
        with pytest.raises(mz.MissingFunctionError, match="seasonalEncounter"):
            summary(fixture("extended"))


def _without(params, column):
    return params.replace(species_params=params.species_params.drop(columns=column))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: mz.valid_species_arg(p, [True, False]), "2 values of True or False"),
        (lambda p: mz.valid_species_arg(p, ["Pike", 1]), "names, numbers"),
        (lambda p: mz.valid_species_arg(p, {"Pike": 1}), "not a dict"),
        (
            lambda p: mz.valid_species_arg(p, [False] * 3, error_on_empty=True),
            "species: this selects none",
        ),
        (lambda p: mz.valid_gears_arg(p, [], error_on_empty=True), "gears: this selects none"),
        (lambda p: mz.get_mean_weight(p, []), "species: this selects none"),
        (lambda p: mz.get_mean_weight("model.rds"), "Open a file with read"),
        (lambda p: mz.get_yield_gear(None), "not NoneType"),
        (lambda p: mz.get_mean_max_weight(p, measure="mass"), '"numbers", "biomass"'),
        (lambda p: mz.get_community_slope(p, min_w=5, max_w=5.1), "two size bins"),
        (lambda p: mz.get_n(p, min_w=[1, 2]), r"min_w has shape \(2,\)"),
        (lambda p: mz.get_n(p, min_w=pd.Series({"Pike": 1})), r"min_w has shape \(1,\)"),
        (lambda p: mz.get_n(p, max_l=-1), "max_l must be 0 or more"),
        (lambda p: mz.get_n(p, max_l="big"), "max_l must hold numbers"),
        (lambda p: mz.get_biomass(p, 10), "use_cutoff must be True or False"),
        (lambda p: mz.get_proportion_of_large_fish(p, threshold_w=np.nan), "threshold_w must be 0 or more"),
        (lambda p: mz.get_diet(p, p.initial_n), "proportion must be True or False"),
        (lambda p: mz.get_diet(p, n=np.ones(3)), "n has shape"),
        (lambda p: mz.get_diet(fixture("shelf_sea_run"), time_range=1990), "outside the run"),
        (lambda p: mz.get_trophic_level(p, w_R=0), "w_R must be one positive"),
        (lambda p: mz.get_trophic_level(p, beta_R=1), "must exceed 1"),
        (lambda p: mz.get_flux(p, power=[0, 1]), "power must be one"),
        (lambda p: mz.get_flux(p, powr=1), 'no argument "powr"'),
        (lambda p: mz.get_growth_curves(p, max_age=0), "max_age must be one positive"),
        (lambda p: mz.get_reproduction_level(_without(p, "R_max")), "share of R_max"),
        (lambda p: mz.get_required_rdd(fixture("shelf_sea_run")), "must be a MizerParams"),
        (lambda p: mz.age_mat_vb(3), "MizerParams or a species table"),
        (lambda p: mz.age_mat_vb(pd.DataFrame({"w_inf": [1]})), "needs the species parameters"),
        (lambda p: mz.age_mat_vb(p.species_params.assign(k_vb="fast")), '"k_vb" must hold numbers'),
    ],
)
def test_refusals(params, call, message):
    with pytest.raises(mz.MizerError, match=message):
        call(params)


@pytest.mark.parametrize("name", ["diet", "flux", "trophic_level", "growth_curves", "required_rdd"])
def test_a_summary_needs_only_the_functions_that_it_rests_on(params, name):
    assert_agrees(OF_MODEL[name](params.replace(resource_dynamics="absent")), OF_MODEL[name](params))
    with pytest.raises(mz.MissingFunctionError, match="absent"):
        OF_MODEL[name](params.replace(rates_funcs=params.raw.rates_funcs | {"Encounter": "absent"}))
