"""What holds of starvation, whatever R says."""

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from extensions.starvation.calls import saved, starvation
from support import assert_agrees, fixture


def deficit(params, t):
    return np.maximum(-mz.get_e_repro_and_growth(params, t=t).values, 0) / params.raw.w


def coefficients(params):
    return params.species_params["starv_coef"].tolist()


def test_only_version_0_1_takes_the_energy_at_time_0():
    warming = pd.Series([3.0, 10.0, 20.0], [0, 1, 2])
    dated = mz.ocean.set_forcing(starvation.set_starvation(saved(), 10), warming, temp_min=0, temp_max=22)
    as_in_r = mz.set_other_params(
        dated, {k: it for k, it in mz.other_params(dated).items() if k != "time_edges"}
    )
    assert not np.allclose(deficit(dated, 0), deficit(dated, 2))
    with pytest.warns(mz.MizerNotice, match="temperature of time 0"):
        assert_agrees(starvation.get_starv_mort(as_in_r, t=2), 10 * deficit(dated, 0))
    stamped = as_in_r.replace(extensions={"mizerStarvation": {"requirement": "x", "version": "0.2.0"}})
    for model in (dated, stamped, starvation.set_starvation(as_in_r, function="starvMort")):
        assert_agrees(starvation.get_starv_mort(model, t=2), 10 * deficit(dated, 2))
        added = mz.get_mort(model, t=2) - mz.get_mort(starvation.set_starvation(model, 0), t=2)
        assert_agrees(added, 10 * deficit(dated, 2), 1e-8)


def test_setting_changing_and_removing():
    plain = fixture("models/plain")
    model = starvation.set_starvation(plain, {"Perch": 3}, function="starvMort")
    assert coefficients(model) == [10, 3, 10]
    model = starvation.set_starvation(model, {"Smelt": 1})
    assert (coefficients(model), model.other_mort) == ([1, 3, 10], {"starvation": "starvMort"})
    assert coefficients(mz.add_species(model, {"species": ["Tuna"], "w_inf": [900]}, info_level=0)) == [
        1,
        3,
        10,
        10,
    ]
    assert not mz.diff(starvation.set_starvation(model, 0), plain)


def test_the_name_alone_is_not_enough():
    named = fixture("models/plain").replace(other_mort={"starvation": "starvMort"})
    assert mz.missing_functions(named) == ["starvMort"]
    assert not mz.missing_functions(saved().replace(extensions={}))
    assert not mz.missing_functions(saved().replace(other_mort={}))
    mz.register_function("getStarvMort", lambda: 1.0)
    assert_agrees(mz.get_mort(saved()), mz.get_mort(saved().replace(other_mort={})) + 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: starvation.set_starvation(p, -1), "0 or more"),
        (lambda p: starvation.set_starvation(p, [1, 2]), "mizerStarvation: starv_coef must be one number"),
        (lambda p: starvation.set_starvation(p.replace(other_mort={"starvation": "mine"})), '"mine" already'),
        (lambda p: starvation.get_starv_mort(p.replace(other_mort={})), "switched off"),
        (lambda p: starvation.get_starv_mort(fixture("models/plain")), "set_starvation"),
        (
            lambda p: mz.project(p.replace(species_params=p.species_params.assign(starv_coef=np.nan))),
            "not a number",
        ),
        (
            lambda p: mz.project(p.replace(species_params=p.species_params.drop(columns="starv_coef"))),
            "mizerStarvation.*absent",
        ),
        (lambda p: mz.project(p.replace(extensions={"mizerStarvation": {"version": "0.3"}})), "version 0.3"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(mz.MizerError, match=message):
        call(saved())
