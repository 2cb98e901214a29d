"""A varied parameter changes the model as its setter does, or is refused by name. None of this needs JAX."""

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_io.ensemble.variations import Change, parameter_named, with_changes
from pymizer_io.extensions import Declaration, Extension, Parameter
from pymizer_io.gradients.probing import follower_for
from pymizer_io.simulation.rates.dispatch import Dispatch
from support import assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore")


def changes_of(params, names, factor=1.0):
    """Every entry but the first species', where there are species."""
    for parameter in (parameter_named(params, name) for name in names):
        values = parameter.values(params)
        where = np.asarray(~np.isnan(values))
        if parameter.dims == ("species",):
            where[0] = False
        yield Change(parameter, where, np.where(values == 0, 1e-3, values * factor))


def follower(params, *names):
    return follower_for(params, list(changes_of(params, names)), np.array([Dispatch(params).first_time]))


def plain():
    return fixture("models/plain")


def by_growth_curve():
    given = plain().given_species_params.drop(columns=["h", "w_mat", "p"])
    given = given.assign(k_vb=[0.9, 0.4, 0.2], age_mat=[np.nan, np.nan, 4], t0=-0.1, f0=0.55, fc=0.25, b=2.9)
    return mz.set_given_species_params(
        plain(), given.assign(w_max=given["w_inf"] * 1.4, z_ext=0.1, E_ext=0.1)
    )


def by_length():
    curves = {
        "l25": 10,
        "l50": 12,
        "l50_right": 30,
        "l25_right": 35,
        "sigmoidal_weight": 90,
        "sigmoidal_sigma": 3,
    }
    kinds = ["knife_edge", "sigmoid_length", "double_sigmoid_length", "sigmoid_weight"]
    params = mz.edit_species(plain(), a=0.01, b=3, l_mat=[10, 22, 50])
    return mz.set_second_order_w(mz.edit_gear(params, sel_func=kinds, **curves), True)


def other_kernels():
    shape = {"kernel_exp": -0.1, "kernel_l_l": 2, "kernel_u_l": 3, "kernel_l_r": 8, "kernel_u_r": 4}
    return mz.edit_species(
        plain(), pred_kernel_type=["lognormal", "truncated_lognormal", "power_law"], **shape
    )


def frozen():
    params = mz.set_search_volume(plain(), 2 * plain().search_vol)
    return mz.set_reproduction(params, repro_prop=0.5 * np.ones_like(params.raw.psi))


@pytest.mark.parametrize(
    ("build", "names"),
    [
        (plain, "h alpha n p k w_mat m z0 z_ext d E_ext D_ext interaction_resource R_max erepro"),
        (plain, "beta sigma kappa lambda r_pp"),
        (plain, "gamma q ks w_mat25 w_repro_max resource_n"),
        (plain, "h interaction catchability maturity mu_b cc_pp initial_n initial_n_pp reproduction_level"),
        (by_growth_curve, "w_inf k_vb t0 age_mat f0 fc b n"),
        (by_length, "l25 l50 l50_right l25_right sigmoidal_weight sigmoidal_sigma l_mat beta lambda"),
        (by_length, "a b"),
        (other_kernels, "beta sigma kernel_exp kernel_l_l kernel_u_l kernel_l_r kernel_u_r"),
        (frozen, "h w_mat"),
        (lambda: fixture("models/thermizer"), "temp_min temp_max"),
        (lambda: fixture("models/thermizer"), "metab_range"),
        (lambda: fixture("models/full_kernel"), "pred_kernel"),
        (lambda: fixture("models/sheperd"), "sheperd_b sheperd_c"),
    ],
)
def test_far_from_the_model_s_own_values(build, names):
    params = build()
    changes = list(changes_of(params, names.split(), 0.96))
    with np.errstate(all="ignore"):
        ours, state = follower(params, *names.split())({x.parameter.name: x.values for x in changes})
    expected = with_changes(params, changes)
    theirs = mz.get_rates(expected, effort=1, t=ours.first_time)
    known = ours.system.at(state, np.ones(len(params.gears)), ours.first_time)
    for key, rate in theirs.items():
        assert_agrees(known[key], rate)
    assert_agrees(ours.model.resource_capacity, expected.cc_pp, weight=params.raw.w_full**2)
    assert_agrees(ours.model.resource_rate, expected.rr_pp)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("knife_edge_size", '"knife_edge_size" has no useful derivative: a knife edge'),
        ("h w_min", '"w_min" has no useful derivative'),
        ("h w_inf", 'vary: "w_inf" cannot be differentiated in this model'),  # w_max follows it
    ],
)
def test_steps_are_refused(names, message):
    with pytest.raises(mz.MizerError, match=message):
        follower(plain(), *names.split())


def test_a_parameter_of_a_user_s_kernel_is_refused():
    mz.register_function("own_pred_kernel", lambda ppmr, beta: np.exp(-np.abs(np.log(ppmr / beta))))
    params = mz.edit_species(plain(), pred_kernel_type="own")
    follower(params, "h")
    with pytest.raises(mz.MizerError, match='vary: "beta" cannot'):
        follower(params, "h", "beta")


def test_a_parameter_that_acts_through_an_extension_s_constants_is_refused():
    declaration = Declaration(
        parameters={"risk": Parameter("risk", ("species",), where=("species_params", "risk"))},
        constants=lambda params: {"twice": 2 * params.species_params["risk"].to_numpy()},
        rates={"Mort": lambda model, p, now: now.stock() + p.twice[:, None]},
    )
    params = mz.edit_species(plain(), risk=0.1)
    mz.register_extension(Extension("trial", lambda _: declaration))
    with pytest.raises(mz.MizerError, match='vary: "risk" cannot'):
        follower(params, "risk")


def test_an_extension_s_kappa_is_not_the_resource_s():
    declaration = Declaration(
        parameters={"kappa": Parameter("risk", ("species",), where=("species_params", "risk"))},
        rates={"Mort": lambda model, p, now: now.stock() + p.kappa[:, None]},
    )
    params = mz.edit_species(plain(), risk=0.1)
    mz.register_extension(Extension("trial", lambda _: declaration))
    values = {"kappa": np.full(3, 0.2), "h": params.species_params["h"].to_numpy()}
    with np.errstate(all="ignore"):
        ours, _ = follower(params, "kappa", "h")(values)
    assert ours.numbers["kappa"].tolist() == [0.1, 0.2, 0.2]
    assert_agrees(ours.model.search_vol, params.search_vol)
