"""Integrals over size, and what a summary says when its result is not what it seems."""

import json

import numpy as np
import pytest

import pymizer_io as mz
from analyses.ported import model
from pymizer_io.summaries.observations import observed_yield
from support import SHARED, assert_agrees, fixture, needs_shared

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def plain():
    return fixture("models/plain")


@pytest.fixture
def averaged():
    return fixture("models/centred").replace(second_order_w={"flux": "centred", "bin_average": True})


def test_a_bin_that_straddles_a_limit_counts_by_half(averaged):
    w, in_bins = averaged.raw.w, averaged.raw.initial_n * averaged.raw.dw
    expected = in_bins[:, 10:20].sum(axis=1) + (in_bins[:, 9] + in_bins[:, 20]) / 2
    assert_agrees(mz.get_n(averaged, min_w=w[10], max_w=w[20]), expected)
    large = mz.get_proportion_of_large_fish(averaged, threshold_w=w[20], biomass_proportion=False)
    assert_agrees(large, (in_bins[:, 21:].sum() + in_bins[:, 20].sum() / 2) / in_bins.sum())


def test_a_weight_is_matched_by_its_labels_or_else_by_position(averaged):
    weight, ssb = averaged.maturity * averaged.w, mz.get_ssb(averaged)
    backwards = weight[::-1]
    for form in (weight.values, backwards.T, backwards.to_pandas(), backwards.rename(species="sp")):
        assert_agrees(mz.size_integral(averaged, form), ssb)
    assert_agrees(mz.size_integral(averaged, averaged.raw.w), mz.get_biomass(averaged))
    assert_agrees(mz.size_integral(averaged, 3, n=2 * averaged.raw.initial_n), 6 * mz.get_n(averaged))
    stacked = mz.size_integral(averaged, np.stack([weight, 2 * weight]), value_name="SSB", units="g")
    assert_agrees(stacked, [ssb, 2 * ssb])
    assert stacked.attrs == {"long_name": "SSB", "units": "g"} and list(stacked.species) == averaged.species
    assert_agrees(mz.bin_average_weight(weight.T, averaged).T, mz.bin_average_weight(weight.values, averaged))
    assert mz.bin_average_weight(2, averaged) == 2


def test_a_weight_over_time_goes_with_the_runs_times():
    sim = fixture("shelf_sea_run")
    weight = mz.get_f_mort_gear(sim) * sim.params.w
    total = mz.size_integral(sim, weight)
    assert total.dims == ("time", "gear", "species")
    assert_agrees(total, mz.get_yield_gear(sim))
    with pytest.raises(mz.MizerError, match="differ along an axis"):
        mz.size_integral(sim, weight[1:])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (lambda p: {"weighting": p.raw.w[1:]}, "weighting has shape"),
        (lambda p: {"weighting": p.w_full}, "must be over w"),
        (lambda p: {"weighting": p.maturity[1:]}, "has shape"),
        (lambda p: {"n": p.raw.w}, "n must be over species"),
    ],
)
def test_an_array_that_does_not_fit_is_refused(plain, arguments, cause):
    with pytest.raises(mz.MizerError, match=cause):
        mz.size_integral(plain, **arguments(plain))


@needs_shared
def test_integrals_of_the_models_saved_by_mizer_3_3():
    folder = SHARED / "mizer-3.3"
    for name, entry in json.loads((folder / "analysis/size_integral.json").read_text()).items():
        params, theirs = mz.read(next(folder.glob(f"**/{name}.rds"))), list(entry["result"].values())
        assert_agrees(mz.size_integral(params, params.w**2, min_w=2, max_w=300), theirs[0])
        assert_agrees(mz.bin_average_weight(params.w, params), theirs[1])
        assert_agrees(mz.encounter_kernel(params)[:, 19], theirs[2])


def _with(params, **columns):
    return params.replace(species_params=params.species_params.assign(**columns))


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda p: mz.get_n(p, min_w=1, min_l=5), "min_w is ignored"),
        (lambda p: mz.get_proportion_of_large_fish(p, None, 50, 15), "threshold_w is ignored"),
        (lambda p: mz.get_biomass(_with(p, biomass_cutoff=1.0), True, max_w=5), "limits are ignored"),
        (lambda p: mz.get_biomass(p, min_w=100, max_w=10), "every total is 0"),
        (lambda p: mz.get_n(_with(p, b=np.nan), max_l=20), "max_l: .* b = 3"),
        (lambda p: mz.get_mean_length(p, 1), 'lengths of "Smelt" rest on the default'),
        (lambda p: mz.get_diet(model("extended")), 'the diet .* "seasonalEncounter"'),
        (lambda p: mz.get_trophic_level(model("extended")), 'the trophic level .* "seasonalEncounter"'),
        (lambda p: mz.get_yield_gear(p.replace(rates_funcs=p.rates_funcs | {"FMort": "mine"})), '"mine"'),
    ],
)
def test_what_is_ignored_or_assumed_is_said(plain, call, said):
    with pytest.warns(UserWarning, match=said):
        call(plain)


def test_lengths_from_a_stated_relationship_need_no_notice(plain):
    given = plain.given_species_params.assign(a=0.01)
    assert mz.get_mean_length(plain.replace(given_species_params=given)) > 0
    assert mz.get_mean_length(_with(plain, a=0.005)) > 0


def test_observed_yields_are_summed_over_gears_before_the_species_table_is_asked(plain):
    first, second, _ = plain.species
    one, other = plain.gears[:2]
    rows = plain.gear_params.iloc[[0, 0, 0]].assign(
        species=[first, first, second], gear=[one, other, one], yield_observed=[1.0, 2.0, np.nan]
    )
    params = _with(plain, yield_observed=[10.0, 20.0, np.nan]).replace(gear_params=rows)
    assert_agrees(observed_yield(params), [3, 20, np.nan])
    assert_agrees(observed_yield(params, other), [2, np.nan, np.nan])
    with pytest.warns(mz.MizerWarning, match=f'Only some of the gears that catch "{first}"'):
        observed_yield(params.replace(gear_params=rows.assign(yield_observed=[1.0, np.nan, np.nan])))
