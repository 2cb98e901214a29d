"""A fit finds the values behind invented observations, and says when it has not."""

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_io.fitting.problem import Problem
from support import fixture

SMELT = ("R_max", "Smelt")


def test_every_kind_of_parameter_is_recovered_and_recorded(case):
    truth = mz.edit_species(case.truth, gamma=case.truth.species_params["gamma"].to_numpy())
    start = mz.edit_species(truth, alpha={"Perch": 0.45}, R_max={"Smelt": 5e10})
    kappa = truth.resource_params["kappa"]
    vary = {
        "R_max": {"Smelt": (0, np.inf)},
        "alpha": mz.Vary(0, 1, species="Perch"),
        "catchability": mz.Vary(0.01, 10, gear="Line", start=0.35),
        "kappa": mz.Vary(kappa / 100, kappa * 100, start=1.5 * kappa),
        "interaction": mz.Vary(0, 2, predator="Pike", prey="Perch", start=0.3),
    }
    sim = mz.project(truth, case.effort, dt=0.25)
    fit = case.fit({"ssb": mz.get_ssb(sim), "yield": mz.get_yield(sim)}, vary, start)
    assert fit.converged
    assert fit.cost < 1e-10
    assert fit.estimates.index[2:4].tolist() == [
        ("catchability", "Line, Perch"),
        ("catchability", "Line, Pike"),
    ]
    expected = [2e10, 0.55, 0.2, 0.5, kappa, case.truth.raw.interaction[2, 1]]
    np.testing.assert_allclose(fit.estimates["estimate"], expected, rtol=1e-4)
    recalculated = mz.set_given_species_params(fit.params, fit.params.given_species_params)
    assert recalculated.species_params["R_max"].iloc[0] == pytest.approx(2e10, rel=1e-4)
    np.testing.assert_allclose(mz.set_params(fit.params).catchability, case.truth.catchability, rtol=1e-4)


def test_a_fitted_array_outlasts_a_recalculation(case):
    fit = case.compare(
        {"biomass": case.biomass}, vary={"ext_encounter": mz.Vary(0, 9, species="Pike", shared=True, start=2)}
    )
    assert (mz.set_params(fit.params).ext_encounter.sel(species="Pike") == 2).all()


def test_one_value_shared_by_some_species(case):
    truth = mz.edit_species(case.truth, ["Perch", "Pike"], z0=0.3)
    observed = {"biomass": mz.get_biomass(mz.project(truth, case.effort, dt=0.25))}
    fit = case.fit(observed, {"z0": mz.Vary(0.01, 1, species=["Perch", "Pike"], shared=True)}, case.truth)
    own = case.truth.species_params["z0"].to_numpy()
    assert fit.estimates.loc[("z0", "Perch+Pike"), "start"] == pytest.approx(np.sqrt(own[1] * own[2]))
    np.testing.assert_allclose(fit.params.species_params["z0"], [own[0], 0.3, 0.3], rtol=1e-5)


def test_the_fitted_model_starts_after_its_spin_up(case):
    spun = mz.get_params(mz.project(case.truth, case.effort.iloc[0], t_max=2, dt=0.25))
    sim = mz.project(spun, case.effort, dt=0.25)
    fit = case.fit({"biomass": mz.get_biomass(sim)}, spin_up=2)
    np.testing.assert_allclose(fit.sim.n, sim.n, rtol=1e-5)
    np.testing.assert_allclose(mz.project(fit.params, case.effort, dt=0.25).n, fit.sim.n, rtol=1e-10)
    assert fit.params.initial_effort.values.tolist() == [0.5, 1]


def test_observations_without_times_are_of_the_steady_state(case):
    settled = mz.project_to_steady(case.truth, tol=1e-16, t_max=500, dt=0.25, info_level=0)
    with pytest.warns(mz.MizerNotice, match="steady state"):
        fit = case.fit({"biomass": mz.get_biomass(settled)}, effort=None)
    assert fit.estimates.loc[SMELT, "estimate"] == pytest.approx(2e10, rel=1e-4)


def test_a_forced_model_is_fitted_through_its_forcing():
    truth = fixture("models/thermizer")
    years = truth.other_params["other"]["ocean_temp"]
    start = float(years[years.dims[0]][0])
    sim = mz.project(truth, t_start=start, t_max=2)
    first, r_max = truth.species[0], truth.species_params["R_max"].iloc[0]
    vary = {"R_max": mz.Vary(r_max / 100, r_max * 100, species=first, start=2 * r_max)}
    fit = mz.fit(truth, {"abundance": mz.get_n(sim)}, vary, t_start=start)
    assert fit.estimates["estimate"].item() == pytest.approx(r_max, rel=1e-5)


def test_a_model_with_a_function_of_its_own_is_fitted_on_numpy(case):
    mz.register_function("twice", lambda params, effort: 2 * mz.mizer_f_mort(params, effort=effort))
    model = mz.set_rate_function(case.truth, "FMort", "twice")
    observed = {"yield": mz.get_yield(mz.project(model, case.effort, dt=0.25))}
    with pytest.warns(mz.MizerNotice, match="run on numpy"):
        assert case.compare(observed, params=model, backend="numba").cost < 1e-20


def test_a_run_gives_its_model_effort_and_step(case):
    fit = case.compare({"yield": case.catch}, params=case.sim, effort=None, dt=None)
    assert fit.cost < 1e-20


def test_flags(case):
    vary = {"R_max": {"Smelt": (3e10, 1e13)}, "k_vb": mz.Vary(0.1, 1, species="Pike", start=0.5)}
    with pytest.warns(mz.MizerWarning, match=r"on lower bound: R_max\[Smelt\]\nno effect: k_vb\[Pike\]"):
        fit = case.fit(vary=vary)
    assert fit.estimates["flag"].tolist() == ["on lower bound", "no effect"]
    assert fit.estimates["std_error"].iloc[1] == np.inf
    with pytest.warns(mz.MizerWarning, match="on upper bound"):
        case.fit(vary={"R_max": mz.Vary(1e8, 1e10, species="Smelt", start=1e10)})


def test_two_parameters_that_make_up_for_each_other_are_not_fixed(case):
    vary = {
        "R_max": {"Smelt": (1e8, 1e13)},
        "z0": {"Pike": (1e-3, 1)},
        "z_ext": mz.Vary(-1, 1, species="Pike"),
    }
    flat = mz.edit_species(case.start, "Pike", d=0, z_ext=0.01)  # so the two mortalities simply add
    with pytest.warns(mz.MizerWarning, match="not fixed by the data"):
        fit = case.fit({"biomass": case.noisy(case.biomass)}, vary | {"z0": {"Pike": (-1, 1)}}, flat)
    assert fit.estimates["flag"].tolist() == ["", "not fixed by the data", "not fixed by the data"]
    assert np.isinf(fit.estimates["std_error"]).tolist() == [False, True, True]


def test_standard_errors_match_the_curvature_of_the_cost(case, noisy_fit):
    """One standard error away, with the other estimate following, the cost is higher by s²."""
    estimates, rows = noisy_fit.estimates, noisy_fit.observations
    shift = (estimates["std_error"] / estimates["estimate"] * noisy_fit.correlations.iloc[0]).to_numpy()
    costs = []
    for sign in (-1, 1):
        r_max, catchability = estimates["estimate"] * np.exp(sign * shift)
        model = mz.edit_gear(
            mz.edit_species(case.truth, "Smelt", R_max=r_max), "Line", "Pike", catchability=catchability
        )
        sim = mz.project(model, case.effort, dt=0.25)
        modelled = np.append(mz.get_biomass(sim), mz.get_yield(sim))
        costs.append(np.sum(np.log(modelled / rows["value"]) ** 2))
    assert np.mean(costs) - noisy_fit.cost == pytest.approx(noisy_fit.cost / (30 - 2), rel=0.02)
    reach = np.log(estimates["upper_95"] / estimates["estimate"]) * estimates["estimate"]
    np.testing.assert_allclose(reach / estimates["std_error"], 2.0484, rtol=1e-4)  # Student's t, for 28


def test_standard_errors_match_the_scatter_of_repeated_fits(case):
    """benchmarks/fitting.py has the study of coverage. This is its small twin."""
    fits = [case.fit({"biomass": case.noisy(case.biomass, seed)}, params=case.truth) for seed in range(20)]
    scores = [((each.estimates["estimate"] - 2e10) / each.estimates["std_error"]).item() for each in fits]
    assert 0.55 < np.sqrt(np.mean(np.square(scores))) < 1.7


def failing_where(case, monkeypatch, fails):
    """Candidates are refused by the Smelt's R_max, as a setter would refuse them."""
    from pymizer_io.ensemble import design

    def with_changes(params, changes, real=design.with_changes):
        if fails(changes[0].values[0]):
            raise mz.MizerError("Too few Smelt.")
        return real(params, changes)

    monkeypatch.setattr(design, "with_changes", with_changes)


def test_candidates_that_fail_do_not_end_the_fit(case, monkeypatch):
    failing_where(case, monkeypatch, lambda r_max: r_max > 6.000001e10)  # so too the first differences
    fit = case.fit(vary={"R_max": {"Smelt": (1e8, 1e13), "Perch": (1e8, 1e13)}})
    assert fit.converged
    assert fit.failed_runs
    assert fit.estimates.loc[SMELT, "estimate"] == pytest.approx(2e10, rel=1e-4)


def test_a_search_that_is_stopped_by_failures_has_not_converged(case, monkeypatch):
    failing_where(case, monkeypatch, lambda r_max: r_max < 4e10)
    with pytest.warns(mz.MizerWarning, match=r"did not converge.*Too few Smelt"):
        assert not case.fit(tol=1e-2).converged


def test_further_starts_are_seeded_and_outlast_one_that_fails(case, monkeypatch):
    failing_where(case, monkeypatch, lambda r_max: 5.9e10 < r_max < 6.1e10)
    with pytest.raises(mz.MizerError, match=r"cannot be run at the start.*Too few Smelt"):
        case.fit()
    one, same, other = (case.fit(starts=2, seed=seed) for seed in (1, 1, 2))
    assert one.converged
    assert one.starts["cost"][0] == np.inf
    assert one.starts["cost"][1] == pytest.approx(same.starts["cost"][1], abs=0, rel=1e-2)
    assert one.starts["cost"][1] != other.starts["cost"][1]


def test_a_stock_that_has_collapsed_is_named(case):
    gone = case.start.replace(initial_n=case.truth.raw.initial_n * [[1], [1], [0]])
    with pytest.warns(mz.MizerWarning, match=r"under a millionth.*biomass of Pike in 2000 to 2004"):
        assert np.isfinite(case.fit(params=gone).cost)


def test_ctrl_c_returns_the_best_so_far(case, monkeypatch):
    def differences(problem, *arguments, real=Problem.differences):
        if problem.tally.runs > 2:
            raise KeyboardInterrupt
        return real(problem, *arguments)

    at_start = case.compare({"biomass": case.biomass}, params=case.start)
    assert at_start.outcome == "stopped after max_steps = 1 steps"
    monkeypatch.setattr(Problem, "differences", differences)
    with pytest.warns(mz.MizerWarning, match="interrupted"):
        fit = case.fit(starts=3)
    assert not fit.converged
    assert 0 < fit.cost < at_start.cost
    assert fit.estimates["std_error"].isna().all()
    assert len(fit.starts) == 1


def test_progress_goes_to_stderr(case, monkeypatch, capsys):
    monkeypatch.setattr("pymizer_io.fitting.progress._SECONDS_BETWEEN_LINES", 0)
    case.compare({"biomass": case.biomass}, progress=True)
    assert capsys.readouterr().err.startswith("Fitting: step 0, cost ")
    case.compare({"biomass": case.biomass})
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": {}}, "must map parameters to bounds"),
        ({"vary": {"Rmax": (1, 2)}}, 'Did you mean "R_max"'),
        ({"vary": {"R_max": {"Pyke": (1, 1e20)}}}, 'species "Pyke" is not in the model. Did you mean "Pike"'),
        ({"vary": {"R_max": (1e9, 1e20)}}, r"exclude the start: R_max\[Pike\] is 1e\+08"),
        ({"vary": {"k_vb": (0.1, 1)}}, r"k_vb\[Smelt\] is nan"),
        ({"vary": {"R_max": (2, 1)}}, "the lower first"),
        ({"vary": {"R_max": 3}}, r"must be \(lower, upper\)"),
        ({"vary": {"kappa": {"Pike": (1, 2)}}}, "names no entry"),
        ({"vary": {"R_max": mz.Vary(1, 1e20, gear="Net")}}, "not over gear"),
        ({"vary": {"knife_edge_size": {("Net", "Pike"): (1, 1e4)}}}, "no such value"),
        ({"vary": {"l50": (1, 100)}}, "nothing to vary"),
        ({"vary": {"R_max": [mz.Vary(1, 1e20), mz.Vary(1, 1e20, species="Pike")]}}, "varied twice"),
        ({"observed": {"weight": 1}}, 'no quantity "weight"'),
        ({"observed": {"ssb": {"Pyke": 1}}}, 'species "Pyke" is not in the model'),
        ({"observed": {"ssb": {"Pike": np.nan}}}, "only gaps"),
        ({"observed": {"ssb": {"species": "Pike", "ssb": 1, "year": 1990}}}, "outside the run.*Pike in 1990"),
        ({"observed": {"ssb": {"species": "Pike", "ssb": 1, "gear": "Net"}}}, "only yield can be by gear"),
        ({"unit": "tons"}, "not a known unit"),
        ({"unit": "millions"}, "no unit of mass"),
        ({"weights": {"ssb": 2}}, "keys from those of observed"),
        ({"weights": {"biomass": -1}}, "0 or more"),
        ({"starts": 0}, "starts must be a whole number"),
        ({"settle": "maybe"}, "settle must be one of"),
    ],
)
def test_bad_input_is_refused_before_any_run(case, monkeypatch, options, words):
    monkeypatch.setattr(Problem, "modelled", None)
    with pytest.raises(mz.MizerError, match=words):
        case.fit(**options)
