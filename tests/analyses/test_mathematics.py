"""What must hold whatever R says."""

import numpy as np
import pytest

import pymizer_io as mz
from analyses.ported import model
from support import assert_agrees, fixture

SCHEMES = ["models/external", "models/full_kernel", "models/centred", "models/van_leer", "models/one_species"]


@pytest.mark.parametrize("name", [*SCHEMES, "extended"])
def test_the_diet_adds_up_to_what_is_eaten(name):
    params = model(name)
    present = params.initial_n > 0
    eaten = (1 - mz.get_feeding_level(params)) * mz.get_encounter(params) * present
    assert_agrees(mz.get_diet(params, proportion=False).sum("prey"), eaten)
    assert_agrees(mz.get_diet(params).sum("prey"), present)


@pytest.mark.parametrize("name", ["models/plain", "models/van_leer", "models/full_kernel"])
def test_a_fish_that_eats_only_producers_is_at_level_two(name):
    params = fixture(name)
    params = params.replace(interaction=np.zeros((3, 3)))
    # The wrapped tail of the convolution is in the encounter rate and not in the level.
    np.testing.assert_allclose(mz.get_trophic_level(params, w_R=1e9), 2, rtol=1e-5)
    np.testing.assert_allclose(mz.get_trophic_level_by_species(params, w_R=1e9), 2, rtol=1e-5)


@pytest.mark.parametrize("name", SCHEMES)
def test_flux_and_mortality_account_for_a_short_step(name):
    params, dt = fixture(name), 1e-11
    n = params.raw.initial_n
    change = (mz.project(params, t_max=dt, dt=dt, backend="numpy").raw.n[-1] - n) / dt
    expected = -(mz.get_flux_gradient(params) + mz.get_mort(params) * n).to_numpy()
    inside = (n > 0) & (params.raw.w < params.species_params["w_mat"].to_numpy()[:, None])
    np.testing.assert_allclose(change[inside] / n[inside], expected[inside] / n[inside], rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("name", SCHEMES)
def test_the_required_recruitment_holds_the_eggs_steady(name):
    params, dt = mz.final_params(mz.project(fixture(name), t_max=0.2, backend="numpy")), 1e-7
    held = params.replace(
        species_params=params.species_params.assign(constant_reproduction=mz.get_required_rdd(params)),
        rates_funcs=params.rates_funcs | {"RDD": "constantRDD"},
    )
    eggs = np.arange(len(params.species)), params.raw.w_min_idx - 1
    after = mz.project(held, t_max=dt, dt=dt, backend="numpy").raw.n[-1]
    np.testing.assert_allclose(after[eggs], params.raw.initial_n[eggs], rtol=1e-10)


def test_growth_at_the_critical_feeding_level_is_nil():
    params = fixture("models/plain")
    mz.register_function("critical", lambda params: mz.get_critical_feeding_level(params))
    hungry = mz.set_rate_function(params, "FeedingLevel", "critical")
    level = mz.get_critical_feeding_level(params)
    mz.register_function("just_enough", lambda: params.intake_max * level / (1 - level))
    hungry = mz.set_rate_function(hungry, "Encounter", "just_enough")
    np.testing.assert_allclose(mz.get_e_repro_and_growth(hungry) / params.metab, 0, atol=1e-12)


def test_proportional_growth_gives_an_exponential_curve():
    mz.register_function("doubling", lambda params: np.tile(2 * params.raw.w, (3, 1)))
    params = mz.set_rate_function(fixture("models/plain"), "EGrowth", "doubling")
    curve = mz.get_growth_curves(params, "Pike", max_age=4).sel(species="Pike")
    np.testing.assert_allclose(curve, 0.001 * np.exp(2 * curve.age), rtol=5e-3)


def test_a_power_law_has_its_own_slope():
    params = fixture("models/plain")
    params = params.replace(initial_n=np.tile(5 * params.raw.w**-2.0, (3, 1)))
    fit = mz.get_community_slope(params, min_w=1)
    np.testing.assert_allclose(fit.loc[0, ["slope", "intercept", "r2"]], [-1, np.log(15), 1])


def test_a_run_gives_at_each_time_what_a_model_in_that_state_gives():
    sim = fixture("shelf_sea_run")
    params = mz.get_params(sim, 2003)
    for summary in (
        mz.get_diet,
        mz.get_flux,
        mz.get_trophic_level,
        mz.get_trophic_level_by_species,
        mz.get_proportion_of_large_fish,
        mz.get_mean_max_weight,
    ):
        assert_agrees(summary(sim).sel(time=2003), summary(params))
