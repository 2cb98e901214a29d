import warnings

import numpy as np
import pytest

import pymizer_io as mz
from calibration.calls import observed, with_columns
from support import assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore:.*(erepro|deprecated|steady state)")


@pytest.fixture
def params():
    return fixture("models/plain")


@pytest.mark.parametrize("name", ["plain", "van_leer"])
def test_the_observations_are_met(name):
    params = observed(fixture(f"models/{name}"))
    table = params.species_params
    wanted = table["biomass_observed"].to_numpy()[[0, 2]]
    assert_agrees(mz.get_biomass(mz.match_biomasses(params), True)[[0, 2]], wanted)
    assert_agrees(mz.get_biomass(mz.calibrate_biomass(params), True)[[0, 2]].sum(), wanted.sum())
    assert_agrees(mz.get_n(mz.match_numbers(params), [1, 0, 2])[:2], table["number_observed"][:2])
    assert_agrees(mz.get_n(mz.calibrate_number(params), [1, 0, 2]).sum(), table["number_observed"].sum())


def test_matched_growth_reaches_maturity_on_time_where_fish_eat_no_fish(params):
    params = with_columns(params.replace(interaction=np.zeros((3, 3))), age_mat=[1.5, np.nan, np.nan])
    assert_agrees(mz.age_mat(mz.match_growth(params)), [1.5, *mz.age_mat(params)[1:]])


def test_matched_growth_survives_recalculation(params):
    matched = mz.match_growth(observed(params))
    again = mz.set_species_params(matched, matched.species_params)
    assert_agrees(mz.get_e_growth(again), mz.get_e_growth(matched))


@pytest.mark.parametrize(
    "calibration",
    ["calibrate_biomass", "calibrate_number", "calibrate_yield", "match_biomasses", "match_numbers"],
)
def test_with_nothing_observed_the_model_is_returned(params, calibration):
    blank = with_columns(params, biomass_observed=np.nan, number_observed=None, yield_observed=np.nan)
    for model in (params, blank):
        with pytest.warns(mz.MizerNotice, match=r"a (positive )?\w+_observed"):
            assert getattr(mz, calibration)(model) is model


@pytest.mark.parametrize("match", [mz.match_biomasses, mz.match_numbers, mz.match_growth])
def test_matching_says_what_it_did_as_far_as_info_level_allows(params, match):
    def notices(*species, **options):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            match(model, *species, **options)
        return [str(each.message) for each in said if each.category is mz.MizerNotice]

    seen = [1, 1, np.nan]
    model = with_columns(params, biomass_observed=seen, number_observed=seen, age_mat=np.multiply(seen, 2))
    assert ["away from its steady state" in text for text in notices()] == [True]
    assert ['"Pike": not matched' in text for text in notices([1, 3], info_level=2)] == [True]
    assert not notices([1, 3], info_level=0)


def test_yields_in_the_gear_table_are_met_by_the_models_own_sums():
    params = observed(fixture("models/centred"))
    gears = params.gear_params.assign(yield_observed=1e9)
    params, wanted = params.replace(gear_params=gears), gears.groupby("species", sort=False).size() * 1e9
    assert_agrees(mz.get_yield(mz.match_yields(params)), wanted[params.species])
    assert_agrees(mz.get_yield(mz.calibrate_yield(params)).sum(), wanted.sum())


def test_unfished_species_keep_their_abundance(params):
    params = with_columns(params.replace(initial_effort=[0, 1]), yield_observed=[1e9, 1e9, 1e9])
    with pytest.warns(mz.MizerWarning, match='"Smelt": not matched, as the model catches none'):
        matched = mz.match_yields(params)
    assert_agrees(mz.get_yield(matched), [0, 1e9, 1e9])
    assert (matched.initial_n[0] == params.initial_n[0]).all()


def test_mizers_slip_with_the_biomass_cutoff_is_pointed_out(params):
    with pytest.warns(mz.MizerWarning, match='gives "Smelt", "Perch" as much biomass above biomass_cutoff'):
        mz.match_growth(observed(params), keep="biomass")


@pytest.mark.parametrize(
    ("calibration", "columns", "message"),
    [
        (
            "match_biomasses",
            {"biomass_observed": [1, 0, 0], "biomass_cutoff": 1e20},
            'no fish of "Smelt" above biomass_cutoff',
        ),
        (
            "match_numbers",
            {"number_observed": 1, "number_cutoff": [0, 1e5, 0]},
            'no fish of "Perch" above number_cutoff',
        ),
        ("match_biomasses", {"biomass_observed": [1, np.inf, 1]}, 'infinite for "Perch"'),
        ("match_biomasses", {"biomass_observed": "plenty"}, "must hold numbers"),
        ("calibrate_biomass", {"biomass_observed": 0}, "both must be positive"),
        ("calibrate_number", {"number_observed": 1, "number_cutoff": 1e20}, "and 0 in the model"),
        ("match_growth", {"age_mat": [1, 0, 1]}, 'age at maturity of "Perch" is 0'),
    ],
)
def test_refusals(params, calibration, columns, message):
    with pytest.raises(mz.MizerError, match=message):
        getattr(mz, calibration)(with_columns(params, **columns))


def test_growth_that_stops_before_maturity_cannot_be_matched(params):
    with pytest.raises(mz.MizerError, match='"Pike" cannot grow to maturity'):
        mz.match_growth(with_columns(params.replace(metab=params.raw.metab * [[1], [1], [1e3]]), age_mat=2.0))
