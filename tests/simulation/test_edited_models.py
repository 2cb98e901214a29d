"""Models edited by hand or given unusual functions. The R originals are in fixtures/recording/edits.R."""

import numpy as np
import pytest

import pymizer_io as mz
from support import FIXTURES, assert_agrees, recorded


def egg_mort(params, f_mort, pred_mort):
    raw = params.raw
    mort = raw.mu_b + f_mort + pred_mort
    mort[range(3), raw.w_min_idx - 1] += raw.species_params["alpha"].to_numpy() + raw.ft_mask.sum(1) / 100
    return mort


def sheltered_rates(params, n, n_pp, n_other, t, effort, rates_fns):
    shelter = rates_fns["Shelter"](params, n=n, t=t)
    richer = params.species_params
    richer["R_max"] *= 2
    rates = mz.mizer_rates(params, n, n_pp, n_other, t, effort, rates_fns, shelter=shelter)
    rates["rdd"] = rates_fns["RDD"](rdi=rates["rdi"], species_params=richer)
    del rates["diffusion"]
    return rates


def sheltered_pred_mort(params, n, n_pp, n_other, t, pred_rate, shelter):
    return (1 - shelter) * mz.mizer_pred_mort(params, n, n_pp, n_other, t, pred_rate)


def log_dynamics(n_other, rates, dt):
    state = n_other["log"]
    return {"recent": np.append(rates["rdd"].sum(), state["recent"][:-1]), "pools": state["pools"] * (1 - dt)}


def pool_food(params, n_other):
    return n_other["log"]["pools"][0, 1] * params.intake_max


@pytest.fixture
def ported():
    for function in (egg_mort, sheltered_rates, sheltered_pred_mort, log_dynamics, pool_food):
        mz.register_function(function.__name__, function)
    mz.register_function("shelter", lambda t: 0.5 + 0.1 * t)


def edited(name):
    return mz.read(FIXTURES / "edited.rds", name=name)


@pytest.mark.filterwarnings("ignore::pymizer_io.errors.MizerNotice")
@pytest.mark.parametrize("name", recorded("edited_results"))
def test_a_year_agrees_with_r(ported, name):
    params = edited(name)
    sim = mz.project(params, t_max=1)
    assert_agrees(sim.n[-1], recorded("edited_results")[name], weight=params.raw.w * params.raw.dw)


def test_a_rate_that_only_the_models_rates_function_calls_is_named_too():
    params = edited("own_rates")
    assert sorted(mz.missing_functions(params)) == ["shelter", "sheltered_pred_mort", "sheltered_rates"]
    assert mz.get_rate_function(params, "Shelter") == "shelter"
    with pytest.raises(mz.MissingFunctionError, match="sheltered_rates"):
        mz.get_encounter(params)


def test_a_rate_needs_only_the_functions_that_it_rests_on():
    params = edited("stale_slots").replace(resource_dynamics="bloom")
    assert (mz.get_feeding_level(params) > 0).any()
    with pytest.raises(mz.MissingFunctionError, match='"egg_mort", "bloom"'):
        mz.get_mort(params)


def test_a_components_labels_last_through_a_run_and_a_file(ported, tmp_path):
    mz.write(mz.project(edited("list_state"), t_max=0.2), tmp_path / "run.rds")
    last = mz.final_n_other(mz.read(tmp_path / "run.rds"))["log"]
    assert last["pools"].sel(depth="top", kind="slow") == pytest.approx(0.3 * 0.9**2)
    assert last["recent"].isnull().values.tolist() == [False, False, True]


def test_a_species_without_any_size_is_named():
    params = edited("no_w_inf")
    table = params.species_params.drop(columns="w_repro_max")
    with pytest.raises(mz.MizerError, match='neither w_max nor w_inf for species "Perch"'):
        mz.get_encounter(params.replace(species_params=table))
