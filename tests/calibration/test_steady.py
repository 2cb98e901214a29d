import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from analyses.ported import model
from calibration.calls import with_columns
from pymizer_io.steady_states.cycles import cycle_in
from support import assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.errors.MizerNotice")


@pytest.fixture
def params():
    return fixture("models/plain")


@pytest.mark.parametrize("name", ["plain", "logistic", "centred", "one_species", "constant_rdd"])
def test_the_steady_state_stays_under_the_full_dynamics(name):
    settled = mz.steady(fixture(f"models/{name}"), tol=1e-11, t_max=1000)
    biomass = mz.get_biomass(mz.project(settled, t_max=2))
    np.testing.assert_allclose(biomass[-1], biomass[0], rtol=1e-8)


@pytest.mark.filterwarnings("ignore::pymizer_io.errors.MizerWarning")
def test_what_is_preserved(params):
    assert_agrees(
        mz.get_reproduction_level(mz.steady(params, tol=1e-9, t_max=500)),
        mz.get_reproduction_level(params),
        1e-8,
    )
    for column in ("erepro", "R_max"):
        assert_agrees(
            mz.steady(params, preserve=column).species_params[column], params.species_params[column]
        )


def test_the_models_own_functions_and_components_come_back():
    params = model("extended")
    settled = mz.steady(params, t_max=1.5)
    for slot in ("rates_funcs", "resource_dynamics", "other_dynamics", "initial_n_other"):
        assert getattr(settled, slot) == getattr(params, slot)
    assert "constant_reproduction" not in settled.species_params


def test_a_frozen_capacity_is_rebalanced(params):
    frozen = params.replace(cc_pp=1.3 * params.cc_pp, comments={"cc_pp": "set manually"})
    settled = mz.steady(frozen)
    assert "cc_pp" not in settled.comments
    assert_agrees(settled.cc_pp, mz.steady(params).cc_pp)


def test_the_run_is_that_of_project(params):
    sim = mz.project_to_steady(params, {"Net": 0.2, "Line": 0.4}, t_per=0.1, t_max=0.3, return_sim=True)
    plain = mz.project(params, {"Net": 0.2, "Line": 0.4}, t_max=0.3, t_save=0.1)
    assert sim.raw.time.tolist() == [0, 0.1, 0.2, 0.3]
    assert_agrees(sim.n, plain.n)
    assert_agrees(sim.effort, plain.effort)
    assert_agrees(sim.params.initial_n, plain.n[-1])
    assert sim.params.initial_effort.values.tolist() == [0.2, 0.4]


def test_a_run_with_a_component_can_be_saved_and_continued(tmp_path):
    sim = mz.project_to_steady(model("extended"), t_max=3, return_sim=True)
    mz.write(sim, tmp_path / "run.rds")
    longer = mz.project(mz.read(tmp_path / "run.rds"), t_max=1)
    assert longer.raw.time.tolist() == [0, 1.5, 3, 4]
    assert longer.n_other["carrion"][2] == sim.params.initial_n_other["carrion"]


@pytest.mark.parametrize("find", [mz.steady, mz.project_to_steady])
def test_the_compiled_path_gives_the_same_state(params, find):
    pytest.importorskip("numba")
    runs = [find(params, return_sim=True, backend=backend) for backend in ("numpy", "numba")]
    assert [run.sim_params["backend"] for run in runs] == ["numpy", "numba"]
    assert_agrees(runs[1].n, runs[0].n, weight=params.raw.w * params.raw.dw)


@pytest.mark.filterwarnings("error")
def test_a_low_info_level_silences_the_notice_but_not_an_extinction(params):
    mz.steady(params, info_level=0, progress=False)
    with pytest.warns(mz.MizerWarning, match='Going extinct: "Smelt", "Pike"'):
        mz.project_to_steady(params.replace(psi=params.raw.psi * [[0], [1], [0]]), info_level=0)


@pytest.mark.filterwarnings("error::pymizer_io.errors.MizerWarning")
def test_attached_forcing_sets_the_step_and_repeats_only_if_it_is_too_short(params):
    pytest.importorskip("cftime")
    months = pd.date_range("2000-01-01", periods=24, freq="MS") + pd.Timedelta(days=14)
    warming = xr.DataArray(np.linspace(5, 15, 24), {"time": months}, attrs={"units": "degC"})
    forced = mz.ocean.set_forcing(params, warming, temp_min=0, temp_max=20)
    sim = mz.project_to_steady(forced, t_per=1, t_max=2, return_sim=True)
    assert sim.sim_params["dt"] == 1 / 12
    assert_agrees(sim.n[-1], mz.project(forced).n[-1], weight=params.raw.w * params.raw.dw)
    with pytest.warns(mz.MizerNotice, match="first 1 years are repeated"):
        sim = mz.project_to_steady(forced, t_per=1, t_max=3, return_sim=True)
    twice = mz.project(mz.final_params(mz.project(forced, t_max=1)), t_max=1)
    assert_agrees(sim.n[2], twice.n[-1], weight=params.raw.w * params.raw.dw)


def test_the_clock_runs_on_between_periods():
    params = model("extended")  # its encounter rate has seasons
    sim = mz.project_to_steady(params, t_per=0.3, t_max=0.9, tol=1e-9, return_sim=True)
    assert_agrees(sim.n, mz.project(params, t_max=0.9, t_save=0.3).n, weight=params.raw.w * params.raw.dw)


def test_a_trace_of_fish_is_no_distance(params):
    before = params.raw.initial_n.copy()
    before[0, -1] = 1e-90
    now = before.copy()
    now[0, -1] /= np.e**2
    assert mz.distance_ss_log_n(params, {"n": now}, {"n": before}) == 0
    assert mz.distance_ss_log_n(params, {"n": now}, {"n": before}, 0) == pytest.approx(4)


@pytest.mark.parametrize(
    ("options", "outcome", "words"),
    [
        ({"tol": 1e-4}, ("residual_tolerance", True, "fixed_point"), "Steady after"),
        ({"tol": 1e9}, ("distance_tolerance", True, None), "the result is not steady"),
        ({"t_max": 1.5}, ("time_limit", False, None), "Raise t_max"),
        ({"tol": 1e-30, "t_max": 30}, ("time_limit", False, "fixed_point"), "counts as steady"),
    ],
)
def test_how_a_search_ended_is_a_value_and_a_notice(params, options, outcome, words):
    with pytest.warns(mz.MizerNotice, match=words):
        found = mz.steady(params, **options)
    end = found.convergence
    assert (end.termination, end["converged"], end.attractor) == outcome
    assert found.replace().convergence is None


def test_a_collapse_stops_the_run_long_before_the_last_fish_is_gone(params):
    barren = with_columns(params, erepro=params.species_params["erepro"] * [1e-7, 1, 1])
    with pytest.warns(mz.MizerWarning, match="Going extinct"):
        sim = mz.project_to_steady(barren, extinction_threshold=1e-2, return_sim=True)
    recruits = mz.get_rdd(sim).sel(species="Smelt").values
    assert (sim.convergence.termination, sim.convergence.extinct) == ("extinction", ("Smelt",))
    assert recruits[-2] > 1e-2 * recruits[0] > recruits[-1]


@pytest.mark.parametrize(
    ("size", "rate", "found"), [(0.2, 0, True), (0.2, -0.003, False), (0.2, 0.004, False), (0.004, 0, False)]
)
def test_only_an_oscillation_that_keeps_its_size_is_a_cycle(size, rate, found):
    step = np.arange(300)
    wave = size * np.exp(rate * (step - 300)) * np.sin(2 * np.pi * step / 32)
    cycle = cycle_in(np.column_stack([1 + wave, 0 * wave]), 0.01, 0.1)
    assert cycle == (pytest.approx((32, 0.4)) if found else None)


def test_a_cycle_that_fits_the_period_is_not_taken_for_a_steady_state(params):
    mz.register_function(
        "yearly_mort", lambda params, t: params.raw.mu_b * (2 + 2 * np.sin(2 * np.pi * t)) + 1
    )
    seasonal = mz.final_params(mz.project(mz.set_rate_function(params, "Mort", "yearly_mort"), t_max=30))
    with pytest.warns(mz.MizerNotice, match="repeats every 1 years"):
        end = mz.project_to_steady(seasonal, t_per=1, tol=1e-6).convergence
    assert (end.termination, end.attractor, end.period) == ("cycle_detected", "limit_cycle", 1)


def test_what_steady_cannot_balance_is_named():
    with pytest.warns(mz.MizerWarning, match="RickerRDD does not give the recruitment"):
        mz.steady(fixture("models/ricker"))
    with pytest.warns(mz.MizerWarning, match='holds the component "carrion"'):
        assert mz.steady(model("extended"), t_per=1).convergence.attractor is None


def test_steady_settles_a_van_leer_model():
    params = mz.set_second_order_w(fixture("shelf_sea"), {"flux": "van_leer"})
    biomass = mz.get_biomass(mz.project(mz.steady(params, tol=1e-4), t_max=10))
    np.testing.assert_allclose(biomass[-1], biomass[0], rtol=0.01)


def test_a_species_that_had_no_eggs_is_infinitely_far(params):
    state = {"n": params.raw.initial_n * [[0], [1], [1]]}
    assert mz.distance_max_rel_rdi(params, state, state) == np.inf
    assert mz.distance_ss_log_n(params, state, state) == 0


def test_a_run_that_blows_up_says_where(params):
    with pytest.raises(mz.MizerError, match="non-finite"):
        mz.project_to_steady(
            params.replace(intake_max=0 * params.intake_max, search_vol=0 * params.search_vol)
        )


def test_one_species_is_steady_in_its_own_rates():
    params = fixture("models/diffusion")
    settled = mz.steady_single_species(params, "Perch")
    for rate, get in {"EGrowth": mz.get_e_growth, "Mort": mz.get_mort, "Diffusion": mz.get_diffusion}.items():
        mz.register_function(f"fixed{rate}", lambda held=get(params).values: held)  # noqa: B008
        settled = mz.set_rate_function(settled, rate, f"fixed{rate}")
    lost = mz.get_mort(settled) * settled.initial_n
    inside = {"species": "Perch", "w": slice(0.002, 500)}
    np.testing.assert_allclose(-mz.get_flux_gradient(settled).sel(inside), lost.sel(inside), rtol=1e-8)
    assert (settled.initial_n == params.initial_n).all("w").values.tolist() == [True, False, True]


def test_keeping_totals_leaves_an_extinct_species_at_zero(params):
    params = params.replace(initial_n=params.raw.initial_n * [[0], [1], [1]])
    assert_agrees(mz.get_n(mz.steady_single_species(params, keep="number")), mz.get_n(params))


def _no_eggs(params):
    return params.replace(initial_n=params.initial_n * (params.w > 0.001))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: mz.steady(fixture("shelf_sea_run")), "must be a MizerParams"),
        (lambda p: mz.steady(fixture("extended")), "seasonalEncounter"),
        (lambda p: mz.steady(p, preserve="eggs"), '"reproduction_level", "erepro", "R_max"'),
        (lambda p: mz.steady(p, t_per=0.25), "t_per = 0.25 is no whole number of steps"),
        (lambda p: mz.steady(p, t_per=0.5, dt=1), "t_per = 0.5 is no whole number of steps"),
        (lambda p: mz.steady(p, t_save=0.2), "no whole number of t_save"),
        (lambda p: mz.steady(p, extinction_threshold=1), "less than 1"),
        (lambda p: mz.project_to_steady(p, biomass_share_cutoff=2), "from 0 to 1"),
        (lambda p: mz.steady(p, t_max=1), "shorter than one period"),
        (lambda p: mz.steady(p, t_max=1e300), "lower t_max"),
        (lambda p: mz.steady(p, dt=1e-300), "larger dt"),
        (lambda p: mz.steady(p, dt="small"), "dt must hold numbers"),
        (lambda p: mz.steady(p, tol=0), "tol must be one positive"),
        (lambda p: mz.steady(p, method="rk4"), 'no method "rk4"'),
        (lambda p: mz.steady(p, backend="gpu"), 'no backend "gpu"'),
        (lambda p: mz.project_to_steady(p, pd.DataFrame({"Net": [1, 2]})), "constant effort"),
        (lambda p: mz.project_to_steady(p, tmax=5), 'no argument "tmax"'),
        (lambda p: mz.project_to_steady(p, distance_func="distanceSSLogN"), "must be a function"),
        (
            lambda p: mz.project_to_steady(p, distance_func=lambda current: current["n"]),
            "must return one number",
        ),
        (lambda p: mz.project_to_steady(p, distance_func=lambda: np.nan), "must return one number"),
        (lambda p: mz.project_to_steady(p, distance_func=lambda: 1 / 0), "ZeroDivisionError"),
        (lambda p: mz.distance_ss_log_n(p, p.initial_n, p.initial_n), "current must be a mapping"),
        (lambda p: mz.steady_single_species(p, keep="mass"), '"egg", "biomass", "number"'),
        (
            lambda p: mz.steady_single_species(p.replace(metab=1e3 * p.metab), 2),
            '"Perch" cannot grow to maturity',
        ),
        (lambda p: mz.steady_single_species(_no_eggs(p), keep="biomass"), "cannot be kept"),
        (lambda p: mz.steady(with_columns(p, R_max="many")), '"R_max" must hold numbers'),
    ],
)
def test_refusals(params, call, message):
    with pytest.raises(mz.MizerError, match=message):
        call(params)
