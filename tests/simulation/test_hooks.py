"""Users' functions and components. The R originals are in fixtures/recording/models.R."""

from importlib.metadata import EntryPoint

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_io.simulation import registry
from support import assert_agrees, fixture, recorded


def seasonal_encounter(params, n, n_pp, n_other, t, **rates):
    return mz.mizer_encounter(params, n, n_pp, n_other, t) * (1 + 0.3 * np.sin(2 * np.pi * t))


def carrion_dynamics(params, n, n_other, rates, dt, component):
    dying = ((rates["mort"] * n) @ (params.raw.w * params.raw.dw)).sum()
    return n_other[component] + dt * (dying - params.other_params[component]["decay"] * n_other[component])


PORTS = {
    "seasonalEncounter": seasonal_encounter,
    "carrion_dynamics": carrion_dynamics,
    "carrion_food": lambda params, n_other, component: 1e-13 * n_other[component] * params.raw.intake_max,
    "carrion_disease": lambda n_other, component: 1e-14 * n_other[component],
}


@pytest.fixture
def ported():
    for name, function in PORTS.items():
        mz.register_function(name, function)


@pytest.fixture
def plain():
    return fixture("models/plain")


def extended_here(params):
    params = mz.set_rate_function(params, "Encounter", "seasonalEncounter")
    functions = ("carrion_dynamics", "carrion_food", "carrion_disease")
    return mz.set_component(params, "carrion", 1e11, *functions, component_params={"decay": 4})


@pytest.mark.parametrize("method", ["euler", "predictor_corrector", "tr_bdf2"])
def test_ports_give_the_results_of_r(ported, plain, method):
    expected = recorded()["extended"][method]
    for params in (fixture("extended"), extended_here(plain)):
        sim = mz.project(params, t_max=2, method=method)
        assert_agrees(sim.n[-1], expected["n"], weight=params.raw.w * params.raw.dw)
        np.testing.assert_allclose(sim.n_other["carrion"], expected["carrion"], rtol=1e-10)
        assert mz.final_n_other(sim)["carrion"] == mz.get_params(sim).initial_n_other["carrion"]


def test_missing_functions_are_all_named_and_never_substituted():
    params = fixture("extended")
    assert sorted(mz.missing_functions(params)) == sorted(PORTS)
    for use in (mz.project, mz.get_rates, mz.get_encounter):
        with pytest.raises(mz.MissingFunctionError) as refusal:
            use(params)
        assert all(name in str(refusal.value) for name in PORTS)
    assert (mz.get_biomass(params) > 0).all()


def test_an_extension_is_refused_until_it_is_declared(plain):
    params = plain.replace(extensions={"mizerReef": "1.0"})
    with pytest.raises(mz.MissingFunctionError, match="mizerReef"):
        mz.project(params, t_max=1)
    mz.register_function("halved", lambda params, **state: 0.5 * mz.mizer_encounter(params, **state))
    mz.register_extension("mizerReef", {"Encounter": "halved"})
    np.testing.assert_allclose(mz.get_encounter(params), 0.5 * mz.get_encounter(plain))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda: np.ones(3), r"has shape \(3,\)"),
        (lambda n: n * np.nan, r'returned nan at t = 0 for species "Smelt"'),
        (lambda: None, "must hold numbers"),
        (lambda: 1 / 0, "failed at t = 0. ZeroDivisionError"),
        (lambda prey: prey, "missing 1 required"),
    ],
)
def test_a_faulty_function_is_named_when_it_is_set(plain, function, message):
    mz.register_function("mine", function)
    with pytest.raises(mz.MizerError, match=f'"mine".*{message}'):
        mz.set_rate_function(plain, "Encounter", "mine")


def test_a_function_that_fails_later_is_named_with_the_time(plain):
    mz.register_function("late", lambda params, t: params.raw.mu_b * (np.nan if t > 0.95 else 1))
    with pytest.raises(mz.MizerError, match=r'"late".*nan at t = 1 '):
        mz.project(mz.set_rate_function(plain, "Mort", "late"), t_max=2)


def test_a_function_may_change_its_arguments(plain):
    @mz.register_function("careless")
    def careless(params, n, n_pp):
        encounter = mz.mizer_encounter(params, n, n_pp)
        n[:] = n_pp[:] = 0
        return encounter

    sim = mz.project(mz.set_rate_function(plain, "Encounter", "careless"), t_max=1, backend="numpy")
    np.testing.assert_array_equal(sim.n, mz.project(plain, t_max=1, backend="numpy").n)


def test_further_keywords_reach_a_function(plain):
    mz.register_function("scaled", lambda rdi, species_params, share=1.0: share * rdi)
    params = mz.set_rate_function(plain, "RDD", "scaled")
    np.testing.assert_allclose(mz.get_rdd(params, share=0.25), 0.25 * mz.get_rdi(plain))


def test_a_function_for_all_rates(plain):
    @mz.register_function("unfished")
    def unfished(params, n, n_pp, n_other, t, effort, rates_fns):
        return mz.mizer_rates(params, n, n_pp, n_other, t, 0 * effort, rates_fns) | {"note": 7}

    params = mz.set_rate_function(plain, "Rates", "unfished")
    assert mz.get_rates(params)["note"] == 7
    np.testing.assert_allclose(mz.project(params, t_max=1).n, mz.project(plain, 0, t_max=1).n, rtol=1e-11)


def test_yield_follows_a_custom_fishing_mortality(plain):
    mz.register_function("doubled", lambda params, effort: mz.mizer_f_mort(params, effort=2 * effort))
    params = mz.set_rate_function(plain, "FMort", "doubled")
    np.testing.assert_allclose(mz.get_yield(params), 2 * mz.get_yield(plain))


def test_custom_resource_dynamics(plain):
    mz.register_function("full", lambda resource_capacity: resource_capacity / 2)
    sim = mz.project(plain.replace(resource_dynamics="full"), t_max=1)
    np.testing.assert_array_equal(sim.n_pp[-1], plain.cc_pp / 2)


def test_components_are_read_changed_and_removed(ported, plain):
    params = extended_here(plain)
    assert mz.get_component(params, "carrion") == {
        "initial_value": 1e11,
        "dynamics_fun": "carrion_dynamics",
        "encounter_fun": "carrion_food",
        "mort_fun": "carrion_disease",
        "component_params": {"decay": 4},
    }
    fixed = mz.set_initial_n_other(
        mz.set_component(params, "carrion", 1.0, "constant_other"), {"carrion": 5.0}
    )
    assert mz.project(fixed, t_max=1).n_other["carrion"].values.tolist() == [5, 5]
    assert mz.get_component(mz.remove_component(params, "carrion")) == {}
    assert mz.get_rate_function(params, "Encounter") == "seasonalEncounter"
    assert mz.other_params(mz.set_other_params(plain, {"depth": 40})) == {"depth": 40}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: mz.register_function("mizerMort", print), "one of mizer's own"),
        (lambda p: mz.set_rate_function(p, "Encouter", "mizerEncounter"), 'Did you mean "Encounter"'),
        (lambda p: mz.set_rate_function(p, "Mort", print), "must be a function's name"),
        (lambda p: mz.set_rate_function(p, "Mort", "absent"), "not available here"),
        (lambda p: mz.remove_component(p, "carrion"), 'no component "carrion"'),
    ],
)
def test_refusals(plain, call, message):
    with pytest.raises(mz.MizerError, match=message):
        call(plain)


def test_a_package_offers_functions_through_an_entry_point(plain, tmp_path, monkeypatch):
    (tmp_path / "offered_rates.py").write_text("def half(rdi):\n    return rdi / 2\n")
    monkeypatch.syspath_prepend(tmp_path)
    point = EntryPoint("halfRDD", "offered_rates:half", registry.ENTRY_POINT_GROUP)
    monkeypatch.setattr(registry, "_entry_points", lambda: {point.name: point})
    params = mz.set_rate_function(plain, "RDD", "halfRDD")
    np.testing.assert_allclose(mz.get_rdd(params), mz.get_rdi(plain) / 2)


@pytest.mark.parametrize("rate", ["mort", "encounter"])
def test_contributions_without_a_component(rate):
    get, put, total = (getattr(mz, f"{verb}_{rate}") for verb in ("other", "set_other", "get"))
    mz.register_function("clocked", lambda t=0.0: t)
    plain = fixture("models/plain")
    owned = mz.set_component(plain, "pool", 1.0, "constant_other", **{f"{rate}_fun": "clocked"})
    both = put(owned, {"free": "clocked", "dropped": None})
    assert get(both) == {"free": "clocked"}
    assert_agrees(total(both, t=3), total(plain).values + 6)  # a default for t does not keep the time away
    assert getattr(put(both, {}), f"other_{rate}") == {"pool": "clocked"}
    with pytest.raises(mz.MizerError, match='"pool" is a component'):
        put(owned, {"pool": "clocked"})
    with pytest.raises(mz.MissingFunctionError):
        put(owned, {"free": "unheard_of"})
    with pytest.raises(mz.MizerError, match="has no component"):
        mz.set_component(both, "free", 1.0, "constant_other")
