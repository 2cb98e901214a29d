"""Matching and steady in turn."""

import numpy as np
import pytest

import pymizer_io as mz
from calibration.calls import with_columns
from calibration.test_finders import drift_in_a_run
from pymizer_io.calibration import alternating
from pymizer_io.calibration.alternating import match_and_steady
from support import assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.errors.MizerNotice")


@pytest.fixture
def params():
    params = fixture("shelf_sea")
    count = len(params.species)
    return with_columns(
        params,
        biomass_observed=3 * mz.get_biomass(params, use_cutoff=True) * np.resize([1.4, 0.7, np.nan], count),
        age_mat=mz.age_mat(params) * np.resize([0.9, 1.1], count),
    )


@pytest.mark.filterwarnings("error::pymizer_io.errors.MizerWarning")
def test_the_result_is_steady_and_agrees_with_the_observations(params):
    with pytest.warns(mz.MizerNotice) as said:
        result = match_and_steady(params, tol=1e-3)
    assert [str(each.message) for each in said] == [result.verdict]
    assert (result.converged, result["impossible_erepro"]) == (True, ())
    assert 1 < result.rounds < 50
    table, model = params.species_params, result.params
    assert (
        np.nanmax(abs(mz.get_biomass(model, use_cutoff=True).values / table["biomass_observed"] - 1)) < 1e-3
    )
    assert_agrees(mz.age_mat(model), table["age_mat"], 1e-3)
    assert_agrees(mz.get_reproduction_level(model), mz.get_reproduction_level(params), 1e-6)
    assert drift_in_a_run(model) < 1e-6
    assert model.resource_params["kappa"] > 2 * params.resource_params["kappa"]


@pytest.mark.filterwarnings("ignore:.*erepro")
def test_only_what_is_asked_for_is_matched(params):
    result = match_and_steady(params, params.species[0], growth=False, rescale=False, solver="project")
    assert result.converged
    assert result.table["biomass_ratio"].notna().sum() == 1
    assert "age_mat_ratio" not in result.table
    assert_agrees(result.params.intake_max, params.intake_max)
    assert_agrees(result.params.initial_n_pp, params.initial_n_pp)
    assert "biomass_ratio" not in match_and_steady(params, biomass=False, tol=0.5).table


def test_too_few_rounds_name_the_worst_misfit(params):
    with pytest.warns(mz.MizerWarning, match=r'No agreement after 1 round: at best, the \w+ of "\w+" is'):
        assert not match_and_steady(params, tol=1e-6, max_rounds=1).converged


def test_a_collapsed_stock_is_no_near_miss():
    assert alternating._misfit(np.array([0.01, 3])).tolist() == [99, 2]


def test_agreement_without_a_steady_state_is_no_success(params):
    with pytest.warns(mz.MizerWarning, match="not at a steady state"):
        assert not match_and_steady(params, tol=9, maxit=1).converged


def test_a_round_that_fails_leaves_the_best_before_it(params, monkeypatch):
    def once(*arguments):
        monkeypatch.setattr(alternating, "_matched", lambda *_: mz.steady(None))
        return matched(*arguments)

    matched = alternating._matched
    monkeypatch.setattr(alternating, "_matched", once)
    with pytest.warns(mz.MizerWarning, match="Round 2 failed"):
        assert match_and_steady(params, tol=1e-6).params.convergence.converged
    with pytest.raises(mz.MizerError):
        match_and_steady(params)


@pytest.mark.filterwarnings("ignore:An unrealistic")
def test_an_impossible_erepro_is_named_with_its_cure(params):
    with pytest.warns(mz.MizerWarning, match="impossible erepro.*A lower reproduction level"):
        result = match_and_steady(mz.set_beverton_holt(params, reproduction_level={"Cod": 1 - 1e-7}), tol=0.5)
    assert (result.converged, result.impossible_erepro) == (True, ("Cod",))
    barren = params.replace(psi=params.psi * np.where(np.isin(params.species, "Cod"), 1e-7, 1)[:, None])
    with pytest.warns(mz.MizerWarning, match='Even with no density dependence, "Cod"'):
        match_and_steady(barren, max_rounds=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: match_and_steady(fixture("models/plain"), growth=False), "nothing to match"),
        (lambda p: match_and_steady(with_columns(p, biomass_observed=-1.0)), "positive and finite"),
        (lambda p: match_and_steady(p, max_rounds=1.5), "whole number"),
        (lambda p: match_and_steady(p, t_max=5), 'no argument "t_max"'),
    ],
)
def test_refusals(params, call, message):
    with pytest.raises(mz.MizerError, match=message):
        call(params)
