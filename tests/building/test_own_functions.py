"""Users' kernels, selectivities and balancing functions, and the two functions that mizer 3.3 adds."""

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from building.cases import assert_same, model

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")


def with_kernel(kind, **columns):
    table = model().species_params.assign(pred_kernel_type=kind, **columns)
    return mz.set_species_params(model(), table)


def with_selectivity(name, **columns):
    gears = pd.DataFrame({"species": ["Pike"], "gear": "Trap", "sel_func": name, **columns})
    return mz.set_gear_params(model(), gears)


def test_a_users_kernel_takes_its_arguments_from_the_species_table():
    def mine(ppmr, beta, width, stretch=1.0):
        return mz.lognormal_pred_kernel(ppmr, beta, width * stretch)

    mz.register_function("mine_pred_kernel", mine)
    params = with_kernel("mine", width=model().species_params["sigma"])
    assert_same(params.raw.ft_pred_kernel_p, model().raw.ft_pred_kernel_p)


def test_a_users_selectivity_is_given_its_species_and_works_from_the_species_table_too():
    mz.register_function("slot", lambda w, top, species_params: (w > species_params["w_mat"]) & (w < top))
    w = model().raw.w
    assert np.array_equal(with_selectivity("slot", top=5000).selectivity[0, 2], (w > 1200) & (w < 5000))
    params = mz.new_multispecies_params({"species": "Pike", "w_inf": 4000, "sel_func": "slot", "top": 3000})
    assert np.array_equal(params.selectivity[0, 0], (params.w > 1000) & (params.w < 3000))


@pytest.mark.parametrize(
    ("result", "says"),
    [
        (lambda x: x[:3], "returned shape"),
        (lambda x: x * np.nan, "returned nan"),
        (lambda x: x * np.inf, "returned inf"),
        (lambda x: -x, "0 or more"),
        (lambda x: None, "must hold numbers"),
        (lambda x: {}["k"], "failed. KeyError"),
    ],
)
def test_a_function_that_fails_is_named(result, says):
    mz.register_function("bad_pred_kernel", lambda ppmr: result(ppmr))
    mz.register_function("bad_gear", lambda w: result(w))
    with pytest.raises(mz.MizerError, match=f'"Smelt".*"bad_pred_kernel".*{says}'):
        with_kernel("bad")
    with pytest.raises(mz.MizerError, match=f'"Trap".*"bad_gear".*{says}'):
        with_selectivity("bad_gear")


def test_a_missing_function_is_named_and_only_stops_what_needs_it():
    lacking = model().replace(gear_params=model().gear_params.assign(sel_func="authors_own"))
    with pytest.raises(mz.MissingFunctionError) as caught:
        mz.set_params(lacking)
    assert caught.value.names == ("authors_own",)
    assert mz.rename_gear(lacking, {"Net": "Seine"}).gears == ["Seine", "Line"]
    frozen = mz.set_selectivity(lacking, lacking.selectivity)
    assert_same(mz.set_params(frozen).raw.selectivity, model().raw.selectivity)


def test_a_users_resource_dynamics_are_balanced_by_the_function_named_after_them():
    mz.register_function("mine", lambda n_pp: n_pp)
    unbalanced = mz.set_resource(model(), resource_dynamics="mine", resource_rate=2)
    assert_same(unbalanced.raw.cc_pp, model().raw.cc_pp)
    with pytest.raises(mz.MizerError, match='no function "balance_mine"'):
        mz.set_resource(unbalanced, balance=True)
    mz.register_function("balance_mine", mz.balance_resource_semichemostat)
    balanced = mz.set_resource(unbalanced, resource_rate=2)
    assert_same(balanced.raw.cc_pp, mz.set_resource(model(), resource_rate=2).raw.cc_pp)


def test_a_users_density_dependence_may_ask_only_for_what_it_will_get():
    mz.register_function("half", lambda rdi, **_: rdi / 2)
    mz.register_function("greedy", lambda rdi, weather: rdi)
    params = mz.set_reproduction(model(), RDD="half")
    assert_same(mz.get_rdd(params), mz.get_rdi(params) / 2)
    with pytest.raises(mz.MizerError, match='"greedy" asks for "weather"'):
        mz.set_reproduction(model(), rdd="greedy")


def test_the_gaussian_mixture_is_a_weighted_sum_of_lognormal_kernels():
    ppmr = np.array([0.5, 1, 50, 3000])
    parts = [mz.lognormal_pred_kernel(ppmr, np.exp(mean), sd) for mean, sd in ((4, 1), (8, 2))]
    mixture = mz.gaussian_mixture_pred_kernel(ppmr, [1, 3], [4, 8], [1, 2])
    assert_same(mixture, 0.4 * parts[0] + 0.6 * parts[1])
    table = model().species_params
    params = with_kernel(
        "gaussian_mixture",
        kernel_p=[[1], [2, 2], [1]],
        kernel_mean=[[np.log(beta)] * n for beta, n in zip(table["beta"], (1, 2, 1), strict=True)],
        kernel_sd=[[1.8], [1.5, 1.5], [1.3]],
    )
    assert_same(params.raw.ft_pred_kernel_e, model().raw.ft_pred_kernel_e)
    assert_same(mz.remove_species(params, "Smelt").species_params["kernel_p"].iloc[0], np.array([2, 2]))


def test_the_knife_edge_in_length_lies_at_that_lengths_weight():
    params = with_selectivity("knife_edge_length", knife_edge_length=40)
    assert np.array_equal(params.selectivity[0, 2], params.w >= 0.01 * 40**3)
    assert mz.knife_edge_length([7.9, 8], 2, {"a": 1, "b": 3}).tolist() == [0, 1]
