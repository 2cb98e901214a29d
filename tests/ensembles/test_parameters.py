"""Every kind of parameter gives the model that its setter gives, and one without effect is named."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from pymizer_io.extensions import Declaration, Extension, Parameter
from pymizer_io.simulation.extending.quantities import variables_of
from support import fixture

SHORT = {"t_max": 1, "backend": "numpy"}


def draws(*values, **labels):
    array = xr.DataArray(list(values), dims="draw")
    return array.expand_dims({dim: np.atleast_1d(names).tolist() for dim, names in labels.items()})


def said(model, effort=None, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        mz.project_ensemble(model, effort, **SHORT | options)
    return [str(each.message) for each in caught if str(each.message).startswith("parameters:")]


def assert_last_member(runs, sim):
    np.testing.assert_allclose(runs.biomass[-1], mz.get_biomass(sim), rtol=1e-12)
    np.testing.assert_allclose(runs["yield"][-1], mz.get_yield(sim), rtol=1e-12)
    assert not np.allclose(runs["yield"][0], runs["yield"][-1], rtol=1e-6, atol=0)


def sigmoid(params):
    table = params.gear_params.assign(sel_func="sigmoid_length", l25=8.0, l50=12.0)
    return mz.set_gear_params(params, table)


def test_a_gear_parameter(params):
    model = sigmoid(params)
    l50 = draws(10, 20, gear="Line", species="Perch")
    runs = mz.project_ensemble(model, parameters={"l50": l50}, **SHORT)
    expected = mz.set_gear_params(model, model.gear_params.assign(l50=[12, 12, 20, 12]))
    assert_last_member(runs, mz.project(expected, **SHORT))


def test_the_reproduction_level_is_set_after_all_else(params):
    parameters = {"reproduction_level": draws(0.2, 0.7, species="Pike"), "interaction": draws(1, 0.5)}
    runs = mz.project_ensemble(params, parameters=parameters, **SHORT)
    expected = params.replace(interaction=np.full((3, 3), 0.5))
    expected = mz.set_beverton_holt(expected, reproduction_level={"Pike": 0.7})
    assert_last_member(runs, mz.project(expected, **SHORT))


def test_the_resources_exponent_has_a_name_of_its_own(params):
    runs = mz.project_ensemble(params, parameters={"resource_n": draws(0.6, 0.9)}, **SHORT)
    expected = mz.set_resource_params(params, params.resource_params | {"n": 0.9})
    assert_last_member(runs, mz.project(expected, **SHORT))


@pytest.mark.parametrize(("group", "name"), [("other", "extra"), ("seals", "seals_extra")])
def test_a_parameter_of_the_models_own_function(params, group, name):
    def mort(params, f_mort, pred_mort):
        return f_mort + pred_mort + params.raw.other_params[group]["extra"]

    def model(extra):
        return mz.set_rate_function(params.replace(other_params={group: {"extra": extra}}), "Mort", "mort")

    mz.register_function("mort", mort)
    runs = mz.project_ensemble(model(0.0), parameters={name: draws(0.1, 0.5)}, **SHORT)
    assert_last_member(runs, mz.project(model(0.5), **SHORT))


def test_a_value_that_equals_the_models_own_is_not_worked_out_again(params):
    gamma = params.species_params["gamma"].iloc[2]
    parameters = {"h": draws(20, 20, species="Pike"), "gamma": draws(1, 1 + 1e-9, species="Pike") * gamma}
    runs = mz.project_ensemble(params, parameters=parameters, **SHORT)
    np.testing.assert_allclose(runs.biomass[0], runs.biomass[1], rtol=1e-7)


@pytest.mark.parametrize(
    ("parameters", "options"),
    [
        ({"k_vb": draws(0.1, 0.4)}, {}),  # h is given
        ({"k_vb": draws(0.4, 0.4)}, {}),
        ({"ricker_b": draws(1, 2)}, {}),
        ({"l50": draws(10, 20)}, {}),  # of a knife edge
        ({"catchability": draws(1, 2)}, {"effort": 0}),
        ({"knife_edge_size": draws(10, 20, gear="Net", species="Pike")}, {}),  # no such row
        ({"erepro": draws(0.1, 0.2), "reproduction_level": draws(0.1, 0.5)}, {}),
        ({"r_pp": draws(5, 20)}, {"settle": "tune"}),  # the capacity makes up for it
    ],
)
def test_a_parameter_without_effect_is_named_and_no_other(params, parameters, options):
    [message] = said(params, parameters=parameters, **options)
    assert f'"{next(iter(parameters))}" has no effect:' in message


def test_the_species_for_which_it_has_no_effect_are_named(params):
    [message] = said(params, {"Net": 1, "Line": 0}, parameters={"knife_edge_size": draws(10, 20)})
    assert 'has no effect for "Pike":' in message


def test_nothing_is_said_of_a_parameter_that_acts_late_or_in_some_members(params):
    late = pd.DataFrame({"Net": [0, 0, 1, 1], "Line": [0, 0, 1, 1]}, index=[0, 1, 2, 3])
    parameters = {"catchability": draws(1, 2)}
    assert not said(params, late, parameters=parameters, t_max=None)
    assert not said(params, xr.DataArray([0, 1, 0, 0, 0], dims="plan"), parameters=parameters)
    assert not said(params, parameters={"maturity": draws(0.5, 1)}, outputs="ssb")
    assert not said(params, parameters={"alpha": draws(0.6, 0.6, species="Smelt")})  # the model's own


def test_spin_up_is_at_each_members_first_effort(params):
    coords = {"time": [2000, 2001, 2002], "gear": params.gears}
    effort = xr.DataArray(np.random.default_rng(0).random((2, 3, 2)), coords, ("draw", "time", "gear"))
    runs = mz.project_ensemble(params, effort, spin_up=2, backend="numpy")
    spun = mz.get_params(mz.project(params, effort[1, 0].values, t_max=2, backend="numpy"))
    assert runs.time.values.tolist() == coords["time"]
    assert_last_member(runs, mz.project(spun, effort[1], backend="numpy"))


@pytest.mark.parametrize("settle", [True, "tune"])
def test_settled_members_stay_where_they_start(params, settle):
    effort = xr.DataArray([0.2, 1], dims="member")
    runs = mz.project_ensemble(params, effort, t_max=2, settle=settle, outputs=["biomass", "n_pp"])
    np.testing.assert_allclose(runs.biomass[:, -1], runs.biomass[:, 0], rtol=1e-6)
    assert not np.allclose(runs.biomass[0], runs.biomass[1], rtol=1e-2)
    assert np.allclose(runs.n_pp[0, 0], params.initial_n_pp, rtol=1e-6, atol=0) == (settle == "tune")


def test_an_extensions_parameter_goes_through_its_own_setter():
    model, limits = fixture("models/thermizer"), {"temp_max": draws(20, 30)}
    ocean = model.other_params["other"]["ocean_temp"]
    options = SHORT | {"t_start": float(ocean[ocean.dims[0]][0])}
    runs = mz.project_ensemble(model, parameters=limits, **options)
    expected = variables_of(model)["temp_max"].with_values(model, np.full(len(model.species), 30.0))
    assert (expected.species_params["metab_range"] != model.species_params["metab_range"]).any()
    assert_last_member(runs, mz.project(expected, **options))


def test_a_parameter_over_an_extensions_own_axis(params):
    def mort(model, p, now):
        return now.stock() + p.hunger @ np.array([1.0, 3.0])

    def recognise(model):
        hunger = Parameter("hunger", ("herd",), where=("other_params", "seals", "hunger"))
        declared = Declaration(
            parameters={"hunger": hunger}, axes={"herd": ["grey", "harbour"]}, rates={"Mort": mort}
        )
        return declared if "seals" in model.raw.extensions else None

    def model(*hunger):
        return params.replace(extensions={"seals": "1"}, other_params={"seals": {"hunger": np.array(hunger)}})

    mz.register_extension(Extension("seals", recognise))
    runs = mz.project_ensemble(
        model(0.1, 0.0), parameters={"hunger": draws(0.1, 0.2, herd="harbour")}, **SHORT
    )
    assert_last_member(runs, sim := mz.project(model(0.1, 0.2), **SHORT))
    fit = mz.fit(
        model(0.1, 0.1), {"biomass": mz.get_biomass(sim)}, {"hunger": {"harbour": (0, 1)}}, backend="numpy"
    )
    assert fit.estimates.loc[("hunger", "harbour"), "estimate"] == pytest.approx(0.2, rel=1e-5)
