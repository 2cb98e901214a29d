import numpy as np
import pytest

import pymizer_io as mz
from calibration.calls import observed, with_columns
from support import assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore:.*(erepro|deprecated)")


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
    assert getattr(mz, calibration)(params) is params
    assert getattr(mz, calibration)(blank) is blank


def test_unfished_species_keep_their_abundance(params):
    params = with_columns(params.replace(initial_effort=[0, 1]), yield_observed=[1e9, 1e9, 1e9])
    with pytest.warns(mz.MizerNotice, match="not being fished in your model .* changed: Smelt."):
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
            r"Smelt does not grow up to the biomass_cutoff size of 1e\+20 grams",
        ),
        (
            "match_numbers",
            {"number_observed": 1, "number_cutoff": [0, 1e5, 0]},
            "Perch does not grow up to the number_cutoff",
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
