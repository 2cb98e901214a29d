"""Steady states and their stability, judged by running the model. Nothing here comes from R."""

import functools
import pickle
import runpy

import numpy as np
import pytest

import pymizer_io as mz
from analyses.ported import model
from calibration.calls import with_columns
from pymizer_io.steady_states import eigen, finders, jacobian, newton
from support import ROOT, assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.errors.MizerNotice")


@functools.cache
def at_rest(name):
    return mz.find_steady_state(fixture(f"models/{name}"), "newton")


def drift_in_a_run(params, years=5):
    biomass = mz.get_biomass(mz.project(params, t_max=years)).values
    return (abs(biomass[-1] - biomass[0]) / np.maximum(biomass[0], 1e-300)).max()


def with_debris(params, history=False):
    """A component that the fish fill and that kills them, in a mapping beside things that are no numbers."""

    def dynamics(params, n, n_other, dt):
        old = n_other["debris"]
        supply = (n @ (params.raw.w * params.raw.dw)).sum() / 1e10
        amount = old["amount"] + dt * (supply - np.array([0.1, 2]) * old["amount"])
        return old | {"amount": np.append(amount, 1.0) if history else amount}

    mz.register_function("debris_dynamics", dynamics)
    mz.register_function("debris_mort", lambda n_other: 0.02 * np.log1p(n_other["debris"]["amount"].sum()))
    state = {"amount": np.array([1.0, 2.0]), "kind": "shells", "layers": 2}
    return mz.set_component(params, "debris", state, "debris_dynamics", mort_fun="debris_mort")


@pytest.mark.parametrize(
    "name",
    ["plain", "logistic", "van_leer", "centred", "diffusion", "egg_sizes", "ricker", "constant_resource"],
)
def test_a_found_state_stays_put(name):
    found = at_rest(name)
    assert (found.convergence.termination, found.convergence.attractor) == ("solver_converged", "fixed_point")
    assert found.convergence.residual < 1e-8
    assert drift_in_a_run(found, 2) < 1e-7
    assert found.species_params.equals(fixture(f"models/{name}").species_params)


@pytest.mark.filterwarnings("ignore:.*erepro")
@pytest.mark.parametrize(("solver", "options"), [("newton", {}), ("project", {"residual_tol": 1e-9})])
def test_a_tuned_state_stays_put_with_the_recruitment_and_resource_it_had(solver, options):
    params = fixture("shelf_sea")
    tuned = mz.tune_steady_state(params, solver, effort=0.4, **options)
    assert tuned.initial_effort.values.tolist() == [0.4] * len(params.gears)
    assert drift_in_a_run(tuned) < 1e-7
    assert_agrees(mz.get_rdd(tuned), mz.get_rdd(params), 1e-7)
    assert_agrees(tuned.initial_n_pp, params.initial_n_pp)


def test_components_are_solved_for_unless_held():
    params = with_debris(at_rest("plain"))
    found = mz.find_steady_state(params, "newton")
    debris = found.initial_n_other["debris"]
    assert debris["amount"] == pytest.approx(float(mz.get_biomass(found).sum()) / 1e10 / np.array([0.1, 2]))
    assert (debris["kind"], debris["layers"]) == ("shells", 2)
    assert drift_in_a_run(found) < 1e-7
    held = mz.find_steady_state(params, "newton", hold_components=True)
    assert held.initial_n_other["debris"]["amount"].tolist() == [1, 2]
    assert (held.convergence.converged, held.convergence.attractor, mz.is_steady(held)) == (True, None, False)


@pytest.mark.filterwarnings("error::pymizer_io.errors.MizerWarning")
def test_an_extension_rebalances_what_was_held():
    add_benthos = runpy.run_path(str(ROOT / "examples" / "benthos.py"))["add_benthos"]
    params = add_benthos(fixture("shelf_sea"), 0.2, season=0.0)
    assert drift_in_a_run(mz.tune_steady_state(params, "newton", preserve="reproduction_level")) < 1e-7


def test_a_species_that_cannot_replace_itself_is_set_to_zero():
    params = at_rest("plain")
    barren = with_columns(params, erepro=params.species_params["erepro"] * [1, 1e-6, 1])
    with pytest.warns(mz.MizerWarning, match='Going extinct: "Perch"'):
        found = mz.find_steady_state(barren, "newton")
    assert (found.convergence.termination, found.convergence.extinct) == ("extinction", ("Perch",))
    assert found.initial_n.any("w").values.tolist() == [True, False, True]
    assert drift_in_a_run(found) < 1e-7
    with pytest.warns(mz.MizerWarning, match='"Perch" had no fish to start from'):
        assert mz.find_steady_state(found, "newton").convergence.termination == "solver_converged"


def test_a_community_that_swings_through_near_extinctions_is_solved_by_stocking_it():
    with pytest.warns(mz.MizerWarning, match="Going extinct"):
        found = mz.find_steady_state(fixture("models/no_rdd"), "newton")
    assert found.convergence.converged
    assert drift_in_a_run(found, 1) < 1e-7


def test_a_solver_that_stops_short_says_so(capsys):
    with pytest.warns(mz.MizerWarning, match="found no steady state"):
        found = mz.find_steady_state(fixture("models/plain"), "newton", maxit=2, verbose=True, progress=False)
    end = pickle.loads(pickle.dumps(found)).convergence
    assert (end.termination, end.converged, end.attractor) == ("solver_failed", False, None)
    assert capsys.readouterr().out.count("mismatch") == 3


def test_rates_that_change_with_time_are_named():
    with pytest.warns(mz.MizerNotice, match="changes with time"):
        mz.find_steady_state(model("extended"), "newton", info_level=0)


@pytest.mark.filterwarnings("error")
def test_the_quiet_call_falls_back_on_a_run_and_then_refuses(monkeypatch):
    params, wanted = fixture("models/plain"), mz.get_biomass(at_rest("plain"))
    assert finders.settled(params, 0.3, tune=True).convergence.residual < 1e-9
    monkeypatch.setattr(newton, "_ATTEMPTS", [(0.0, 0.0, 6)])
    assert_agrees(mz.get_biomass(finders.settled(params)), wanted, 1e-8)
    monkeypatch.setattr(newton, "_ATTEMPTS", [(0.0, 0.0, 1)])
    with pytest.raises(mz.MizerError, match="found no steady state"):
        finders.settled(params)


def test_a_run_goes_on_until_the_biomasses_rest_and_is_saved_as_asked():
    params = fixture("models/plain")
    sim = mz.project_until_settled(params, t_per=0.9, t_save=2, distance_tol=1e9)
    times, end = sim.raw.time.tolist(), sim.convergence
    assert times == [*range(0, int(end.years) + 1, 2), end.years]
    assert (end.termination, mz.is_steady(sim.params)) == ("residual_tolerance", True)
    assert not mz.is_steady(mz.final_params(mz.project(params, t_max=end.years - 0.9, t_save=100)))
    assert mz.project_until_settled(params, dt=0.4, t_max=6).raw.time.tolist() == [0, 6]


@pytest.mark.parametrize("name", ["plain", "diffusion", "centred"])
def test_the_residual_is_the_rate_at_which_a_run_sets_off(name):
    params = fixture(f"models/{name}")
    sim, residual = mz.project(params, 0.2, t_max=1e-9, dt=1e-9), mz.get_steady_residual(params, 0.2)
    np.testing.assert_allclose(
        residual.sum("w"), np.log(mz.get_biomass(sim)).diff("time")[0] / 1e-9, rtol=1e-3
    )
    per_head = mz.get_steady_residual(params, 0.2, dt=1e-9, measure="per_capita")
    for ours, n in ((per_head, sim.n), (per_head.resource, sim.n_pp)):
        np.testing.assert_allclose(ours, ((n[1] / n[0].where(n[0] > 0) - 1) / 1e-9), rtol=1e-3, atol=1e-6)


def disturbed(params, mode, size):
    others = params.initial_n_other
    for name, part in mode.get("other", {}).items():
        others[name] = others[name] | {"amount": others[name]["amount"] + size * part["amount"].real}
    return params.replace(
        initial_n=np.maximum(params.initial_n + size * mode["fish"].real, 0),
        initial_n_pp=np.maximum(params.initial_n_pp + size * mode["resource"].real, 0),
        initial_n_other=others,
    )


def overcompensating():
    """The same steady state under a Ricker curve so steep that more eggs mean far fewer recruits."""
    params = at_rest("one_species")
    eggs = mz.get_rdd(params).values * np.exp(8)
    erepro = params.species_params["erepro"] * eggs / mz.get_rdi(params).values
    return mz.set_rate_function(with_columns(params, erepro=erepro, ricker_b=8 / eggs), "RDD", "RickerRDD")


@pytest.mark.filterwarnings("ignore:.*erepro")
@pytest.mark.parametrize(
    ("build", "stable"),
    [
        (lambda: at_rest("plain"), True),
        (lambda: mz.find_steady_state(with_debris(at_rest("plain")), "newton"), True),
        (overcompensating, False),
    ],
)
def test_a_disturbance_grows_or_decays_at_the_rate_of_the_leading_eigenvalue(build, stable):
    """The disturbance knows nothing of the modes: the leading one emerges from it."""
    params = build()
    found = mz.get_stability(params)
    assert found["stable"] is stable
    rate, period = found["max_real_part"], found["dominant_period"]
    span = period if np.isfinite(period) else 2.0
    wait = int(np.ceil(4 / (rate - found.eigenvalues[1 + np.isfinite(period)].real) / span))
    steps = int(np.ceil(span / 0.04))
    nudged = params.replace(initial_n=params.initial_n * (1 + (1e-4 if stable else 1e-8)))
    if debris := params.initial_n_other.get("debris"):
        nudged = params.replace(initial_n_other={"debris": debris | {"amount": debris["amount"] * 1.001}})
    sim = mz.project(nudged, t_max=(wait + 1) * span, dt=span / steps, t_save=span / steps, method="tr_bdf2")
    away = np.linalg.norm(mz.get_biomass(sim) / mz.get_biomass(params) - 1, axis=1)
    assert np.log(away[-steps:].mean() / away[-2 * steps : -steps].mean()) / span == pytest.approx(
        rate, rel=0.03
    )


def test_a_mode_runs_as_its_eigenvalue_says():
    params = mz.find_steady_state(with_debris(at_rest("plain")), "newton")
    found = mz.get_stability(params)
    value, mode = found.leading_oscillatory_eigenvalue, found.leading_oscillatory_eigenvector
    sim = mz.project(disturbed(params, mode, 1e-5), t_max=1, dt=0.01, method="tr_bdf2")
    moved, expected = (sim.n[-1] - params.initial_n) / 1e-5, (np.exp(value) * mode["fish"]).real
    assert float(abs((moved - expected) / params.initial_n.where(params.initial_n > 0)).max()) < 2e-3
    assert mz.get_stability(params, hold_components=True).n_active == found.n_active - 2
    ringing = mz.get_oscillation_mode_sim(found, amplitude=1e-3, t_save=0.01)
    swing = mz.get_biomass(ringing) / mz.get_biomass(params) - 1
    assert float(abs(swing).max()) == pytest.approx(1e-3, rel=1e-3)
    assert ringing.raw.time[-1] == pytest.approx(found.oscillation_period)
    assert_agrees(ringing.n[-1], ringing.n[0])
    assert np.ptp([state["amount"][0] for state in ringing.n_other["debris"]]) > 0
    with pytest.warns(mz.MizerWarning, match="below zero"):
        assert mz.get_oscillation_mode_sim(found, amplitude=5).n.min() == 0


def test_a_step_multiplies_its_leading_mode_by_the_first_eigenvalue():
    params = at_rest("plain")
    found = mz.get_discrete_stability(params, dt=0.5)
    mode = {key: part.isel(mode=0) for key, part in found["leading_eigenvectors"].items()}
    stepped = mz.project(disturbed(params, mode, 1e-4), t_max=0.5, dt=0.5).n[-1]
    expected = (found.discrete_eigenvalues[0] * mode["fish"]).real
    assert float(abs(((stepped - params.initial_n) / 1e-4 - expected) / params.initial_n).max()) < 1e-3
    assert found.spectral_radius == pytest.approx(abs(found.discrete_eigenvalues[0]))
    assert found.stable


@pytest.mark.parametrize("name", ["plain", "egg_sizes", "external", "thermizer", "logistic"])
def test_the_jacobian_by_structure_is_the_one_by_columns(name, monkeypatch):
    params = at_rest(name)
    with monkeypatch.context() as patch:
        patch.delattr(jacobian.Linearisation, "by_columns")
        quick = mz.get_stability(params)
    monkeypatch.setattr(jacobian, "_AGREEMENT", -1)
    np.testing.assert_allclose(quick.eigenvalues[:4], mz.get_stability(params).eigenvalues[:4], rtol=1e-6)


def test_a_function_that_couples_species_in_its_own_way_is_not_missed(monkeypatch):
    params = at_rest("plain")
    mz.register_function(
        "crowding", lambda params, n: params.raw.mu_b + 0.3 * n[0, 10] / at_rest("plain").raw.initial_n[0, 10]
    )
    params = mz.find_steady_state(mz.set_rate_function(params, "Mort", "crowding"), "newton")
    checked = mz.get_stability(params).eigenvalues[:4]
    monkeypatch.setattr(jacobian, "_AGREEMENT", -1)
    assert np.array_equal(checked, mz.get_stability(params).eigenvalues[:4])


def test_a_large_model_finds_its_leading_modes_without_the_rest(monkeypatch):
    params = at_rest("plain")
    whole = mz.get_stability(params)
    monkeypatch.setattr(eigen, "_SMALL", 0)
    monkeypatch.setattr(eigen, "_DIRECTIONS", (4,))
    assert mz.get_stability(params).max_real_part == whole.max_real_part  # in doubt, so it found them all
    monkeypatch.setattr(eigen, "_DIRECTIONS", (4, 80))
    monkeypatch.delattr(eigen, "all_modes")
    quick = mz.get_stability(params)
    assert list(quick) == list(whole)
    for key in ("max_real_part", "leading_oscillatory_eigenvalue", "dominant_period"):
        assert quick[key] == pytest.approx(whole[key], rel=1e-7)
    np.testing.assert_allclose(quick["eigenvalues"][:5], whole["eigenvalues"][:5])
    assert len(quick["eigenvalues"]) == quick.n_active
    modes = [each.leading_oscillatory_eigenvector["fish"] for each in (quick, whole)]
    assert abs((modes[0] - modes[1]) / params.initial_n.where(params.initial_n > 0)).max() < 1e-5


def test_what_is_held_is_no_mode_and_what_is_neutral_is_not_stable():
    assert mz.get_stability(at_rest("constant_resource")).stable
    assert mz.get_discrete_stability(at_rest("constant_resource"), dt=0.1).stable
    with pytest.warns(mz.MizerNotice, match="neither grows nor decays"):
        assert not mz.get_stability(at_rest("constant_eggs")).stable


def test_stability_away_from_a_steady_state_is_doubted():
    with pytest.warns(mz.MizerWarning, match="not at a steady state"):
        mz.get_stability(at_rest("one_species"), effort=5)


def _empty(params):
    return params.replace(initial_n=0 * params.initial_n)


@pytest.mark.filterwarnings("ignore::pymizer_io.errors.MizerWarning")
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: mz.find_steady_state(p, "broyden"), '"project", "newton"'),
        (lambda p: mz.find_steady_state(p, "newton", t_max=5), 'no argument "t_max"'),
        (lambda p: mz.find_steady_state(p, "newton", maxit=1.5), "whole number"),
        (lambda p: mz.find_steady_state(p, "newton", extinction_floor=1), "less than 1"),
        (lambda p: mz.find_steady_state(p, solver_tol=1), 'no argument "solver_tol"'),
        (lambda p: mz.find_steady_state(p, tol=1), "distance_tol, residual_tol"),
        (lambda p: mz.find_steady_state(p, t_per=1, t_check=1), "only one"),
        (lambda p: mz.find_steady_state(_empty(p), "newton"), "no fish"),
        (lambda p: mz.find_steady_state(with_debris(p, history=True), "newton"), "hold_components=True"),
        (
            lambda p: mz.find_steady_state(
                p.replace(intake_max=0 * p.intake_max, search_vol=0 * p.search_vol), "newton"
            ),
            "not finite",
        ),
        (lambda p: mz.get_stability(_empty(p)), "no fish"),
        (lambda p: mz.get_stability(p, h=1), "relative step"),
        (lambda p: mz.get_steady_residual(p, measure="mass"), '"biomass", "per_capita"'),
        (lambda p: mz.get_oscillation_mode_sim(p, ampl=1), 'no argument "ampl"'),
        (lambda p: mz.get_oscillation_mode_sim(p.initial_n), "must be a model or"),
        (lambda p: mz.get_oscillation_mode_sim({"leading_oscillatory_eigenvalue": None}), "does not ring"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(mz.MizerError, match=message):
        call(at_rest("plain"))
