"""A run whose model was changed afterwards, as by `sim@params <- ...` in R."""

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from support import fixture

EFFORT = {"Net": {0: 0.3, 1: 1.1, 2: 0.5, 3: 0.5}, "Line": {0: 0.7, 1: 0.2, 2: 0.9, 3: 0.9}}


def run_of(model, varying=True, **options):
    effort = pd.DataFrame(EFFORT) if varying else 0.5
    return mz.project(model, effort, t_max=3, dt=0.5, backend="numpy", **options)


def said_of(run, **slots):
    result = mz.validate(run.replace(params=run.params.replace(**slots)), backend="numpy")
    assert not result
    return " ".join(result.notes)


@pytest.mark.parametrize("name", ["catchability", "mu_b", "search_vol", "intake_max", "metab"])
def test_a_factor_for_one_species_is_found(name):
    run, factors = run_of(fixture("models/plain")), np.array([1, 1.25, 1])
    edited = getattr(run.params.raw, name) * (factors if name == "catchability" else factors[:, None])
    assert f"With {name} multiplied by 0.8 for Perch, as fitted" in said_of(run, **{name: edited})


def test_reproduction_and_the_resource_are_found():
    run = run_of(fixture("models/plain"))
    table = run.params.species_params
    table["R_max"] *= [2, 1, 4]
    assert "R_max multiplied by 0.5 for Smelt, 0.25 for Pike," in said_of(run, species_params=table)
    assert "cc_pp multiplied by 0.5," in said_of(run, cc_pp=2 * run.params.raw.cc_pp)


@pytest.mark.parametrize(("varying", "said"), [(True, "selectivity"), (False, "selectivity or mu_b")])
def test_another_selectivity_is_found(varying, said):
    run = run_of(fixture("models/plain"), varying)
    selectivity = run.params.raw.selectivity.copy()
    selectivity[:, 0] = np.roll(selectivity[:, 0], 3, axis=-1)
    assert f"With {said} of another shape for Smelt," in said_of(run, selectivity=selectivity)


def test_another_mortality_by_size_is_told_from_fishing():
    run = run_of(fixture("models/plain"))
    mu_b = run.params.raw.mu_b.copy()
    mu_b[2, 20:] += 0.1
    assert "With mu_b of another shape for Pike," in said_of(run, mu_b=mu_b)


def test_a_change_that_no_fit_accounts_for_is_not_named():
    run = run_of(fixture("models/plain"))
    said = said_of(run, interaction=run.params.raw.interaction * 0.5)
    assert "was changed after" not in said and "if its model was edited afterwards" in said


def test_a_false_port_is_not_taken_for_an_edit():
    mz.register_function("fed", lambda params, n, n_pp: mz.mizer_encounter(params, n, n_pp))
    run = run_of(mz.set_rate_function(fixture("models/plain"), "Encounter", "fed"))
    assert "was changed after" not in said_of(run, metab=run.params.raw.metab * 2)


def test_mortality_by_size_is_not_fitted_to_a_run_at_rest():
    settled = mz.get_params(mz.project(fixture("models/plain"), 0.5, t_max=200, dt=0.5, backend="numpy"))
    run = run_of(settled, varying=False)
    assert "was changed after" not in said_of(run, selectivity=np.roll(settled.raw.selectivity, 3, axis=-1))
