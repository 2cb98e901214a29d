"""Each rate, stepper and total against what mizer gave for one small model of each kind."""

import numpy as np
import pytest

import pymizer_io as mz
from support import FEATURE_MODELS, assert_agrees, fixture, recorded

RATES = {
    "encounter": "encounter",
    "feeding_level": "feeding_level",
    "e": "e_repro_and_growth",
    "e_repro": "e_repro",
    "e_growth": "e_growth",
    "diffusion": "diffusion",
    "pred_rate": "pred_rate",
    "pred_mort": "pred_mort",
    "f_mort": "f_mort",
    "mort": "mort",
    "rdi": "rdi",
    "rdd": "rdd",
    "resource_mort": "resource_mort",
}
every_model = pytest.mark.parametrize("name", FEATURE_MODELS)


def case(name):
    return fixture(f"models/{name}"), recorded()[name]


@pytest.mark.parametrize("key", RATES)
def test_rate(key):
    for name in FEATURE_MODELS:
        params, expected = case(name)
        rate = getattr(mz, f"get_{RATES[key]}")(params, t=expected["t_start"].item())
        # A total for each species is judged on its own, whatever the others' size.
        shape = (-1, 1) if key in ("rdi", "rdd") else rate.shape
        assert_agrees(rate.values.reshape(shape), expected[key].reshape(shape))
        assert rate.attrs["units"]


@every_model
def test_all_rates_at_once_have_the_keys_of_r(name):
    params, expected = case(name)
    rates = mz.get_rates(params, t=expected["t_start"].item())
    assert set(rates) == set(RATES)
    for key, rate in rates.items():
        assert_agrees(rate, expected[key])


@pytest.mark.parametrize("key", [key for key in RATES if key != "rdd"])
def test_stock_rate(key):
    params, expected = case("diffusion")
    stock = getattr(mz, f"mizer_{RATES[key]}")
    assert_agrees(stock(params), expected[key])
    plain = stock(params, n=params.raw.initial_n)
    assert type(plain) is np.ndarray
    assert_agrees(plain, expected[key])


def test_stock_rates_take_earlier_rates_as_given():
    params, expected = case("plain")
    fed = mz.mizer_feeding_level(params, encounter=2 * expected["encounter"])
    assert_agrees(fed, 2 * expected["encounter"] / (2 * expected["encounter"] + params.raw.intake_max))
    assert_agrees(mz.mizer_rates(params)["mort"], expected["mort"])
    assert_agrees(mz.mizer_f_mort_gear(params), expected["f_mort_gear"])


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("plain", "beverton_holt_rdd"),
        ("ricker", "ricker_rdd"),
        ("sheperd", "sheperd_rdd"),
        ("no_rdd", "no_rdd"),
        ("constant_rdd", "constant_rdd"),
    ],
)
def test_density_dependence(name, function):
    params, expected = case(name)
    np.testing.assert_allclose(
        getattr(mz, function)(expected["rdi"], params.species_params), expected["rdd"], 1e-12
    )
    np.testing.assert_allclose(mz.get_rdd(params, rdi=expected["rdi"]), expected["rdd"], 1e-12)


def test_constant_egg_rdi():
    params, expected = case("constant_eggs")
    np.testing.assert_allclose(mz.constant_egg_rdi(params), expected["rdi"], 1e-10)


@pytest.mark.parametrize(
    ("name", "dynamics"),
    [("plain", "semichemostat"), ("logistic", "logistic"), ("constant_resource", "constant")],
)
def test_resource_dynamics_are_the_step_that_a_run_takes(name, dynamics):
    params, _ = case(name)
    stepped = getattr(mz, f"resource_{dynamics}")(params, dt=0.25)
    np.testing.assert_array_equal(stepped, mz.project(params, t_max=0.25, dt=0.25, backend="numpy").n_pp[-1])


@every_model
def test_totals(name):
    params, expected = case(name)
    assert_agrees(mz.get_f_mort_gear(params), expected["f_mort_gear"])
    totals = {"biomass": mz.get_biomass, "ssb": mz.get_ssb, "abundance": mz.get_n}
    totals |= {"yield": mz.get_yield, "yield_gear": mz.get_yield_gear}
    for key in totals.keys() & expected.keys():
        np.testing.assert_allclose(totals[key](params).squeeze(), expected[key].squeeze(), rtol=1e-12)


@every_model
@pytest.mark.parametrize("method", ["euler", "predictor_corrector", "tr_bdf2"])
def test_run(name, method):
    params, expected = case(name)
    span = {key: expected[key].item() for key in ("t_start", "t_max")}
    sim, raw = mz.project(params, method=method, backend="numpy", **span), params.raw
    assert_agrees(sim.n[-1], expected[f"{method}.n"], weight=raw.w * raw.dw)
    assert_agrees(sim.n_pp[-1], expected[f"{method}.n_pp"], weight=raw.w_full * raw.dw_full)
    assert_agrees(mz.get_yield(sim).T, expected[f"{method}.yield"].T)


def test_the_two_ways_of_convolving_agree(monkeypatch):
    monkeypatch.setattr("pymizer_engine.kernels._MOST_DIRECT_TERMS", 0)
    params, expected = case("diffusion")
    for key, rate in mz.get_rates(params.replace()).items():
        assert_agrees(rate, expected[key])
