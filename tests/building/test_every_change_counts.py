"""Whatever is given to a setter either changes what the model computes, or is named in a message."""

import inspect
import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pymizer_io as mz
from building.cases import model
from pymizer_io.model.slots import PARAMS_SLOTS
from pymizer_io.parameters.setters.resource import RESOURCE_PARAMETERS
from pymizer_io.tables import columns

STARTS = {
    "plain": lambda: model(),
    "all given": lambda: model().replace(given_species_params=model().species_params),
    "lengths": lambda: model("lengths"),
    "balanced": lambda: mz.set_resource(model(), resource_level=0.5),
    "no recruitment limit": lambda: mz.set_reproduction(model(), RDD="noRDD"),
    "frozen": lambda: mz.set_params(model(), **{name: getattr(mz, name)(model()) * 0.9 for name in ARRAYS}),
}
ARRAYS = ["pred_kernel", "search_vol", "intake_max", "metab", "ext_mort", "ext_encounter", "ext_diffusion"]
ARRAYS += ["maturity", "repro_prop", "selectivity", "catchability"]
# Plots and calibration read these from the table, so that a changed table is their whole effect.
OBSERVED = {"biomass_observed", "biomass_cutoff", "number_observed", "number_cutoff", "yield_observed"}
LABELS = {"species", "gear", "linecolour", "linetype", "legend_name", "is_background"}
TEXT = {"sel_func": "knife_edge", "pred_kernel_type": "truncated_lognormal"}


@pytest.fixture(scope="module")
def starts():
    with mz.errors.unheard():
        return {name: make() for name, make in STARTS.items()}


def computed(params):
    arrays = [getattr(params.raw, name) for name, slot in PARAMS_SLOTS.items() if slot.kind == "array"]
    rates = [rate.values for rate in mz.get_rates(params).values()]
    return [*arrays, *rates, params.resource_dynamics, str(params.second_order_w)]


def assert_counts(name, params, change):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            after = change(params)
        except mz.MizerError:
            return  # a refusal is no silence
    if all(
        np.shape(a) == np.shape(b) and (np.allclose(a, b, 1e-12, 0, True) if np.ndim(a) else a == b)
        for a, b in zip(computed(after), computed(params), strict=True)
    ):
        said = [str(each.message) for each in caught]
        assert any(re.search(rf'"{name}"|\b{name} is not consistent', text) for text in said), said


def another(table, name, factor, usual):
    if name in TEXT:
        return TEXT[name]
    return table[name].fillna(usual).to_numpy() * factor + 1e-3 if name in table else usual


few = settings(max_examples=3)
start_and_factor = given(start=st.sampled_from(list(STARTS)), factor=st.floats(0.9, 0.99))


@pytest.mark.parametrize("name", sorted({*columns.SPECIES} - OBSERVED - LABELS))
@few
@start_and_factor
def test_a_species_parameter(name, starts, start, factor):
    params = starts[start]
    value = another(params.species_params, name, factor, 0.3 if name[:2] != "l_" else 0.47)
    if name[:2] == "l_" and name not in params.species_params:
        value = mz.w2l(params.species_params[f"w{name[1:]}"], params).values * (2 - factor)
    assert_counts(name, params, lambda p: mz.edit_species(p, **{name: value}))
    assert_counts(name, params, lambda p: mz.set_species_params(p, p.species_params.assign(**{name: value})))
    table = params.given_species_params.assign(**{name: value})
    assert_counts(name, params, lambda p: mz.set_given_species_params(p, table))


@pytest.mark.parametrize("name", sorted({*columns.GEAR} - OBSERVED - LABELS))
@few
@start_and_factor
def test_a_gear_parameter(name, starts, start, factor):
    params = starts[start]
    value = another(params.gear_params, name, factor, 20.0)
    if name not in TEXT or (params.gear_params[name] != value).any():
        assert_counts(name, params, lambda p: mz.edit_gear(p, **{name: value}))


@pytest.mark.parametrize("name", sorted({*RESOURCE_PARAMETERS} - {"a", "b"}))
@pytest.mark.parametrize("start", STARTS)
def test_a_resource_parameter(name, starts, start):
    params = starts[start]
    value = params.resource_params[name] * (1.01 if name == "lambda" else 0.99)
    assert_counts(name, params, lambda p: mz.edit_resource(p, **{name: value}))
    if name not in ("kappa", "r_pp"):
        assert_counts(name, params, lambda p: mz.set_resource(p, **{name: value}))


SETTERS = [
    *(mz.set_params, mz.set_interaction, mz.set_pred_kernel, mz.set_search_volume, mz.set_max_intake_rate),
    *(mz.set_metabolic_rate, mz.set_ext_mort, mz.set_ext_encounter, mz.set_ext_diffusion),
    *(mz.set_reproduction, mz.set_fishing, mz.set_resource, mz.set_beverton_holt),
]
SWITCHES = {"params", "object", "reset", "balance", "info_level", "lambda_", "n", "w_pp_cutoff"}
VALUES = {"p": 0.8, "z0pre": 0.9, "z0exp": -0.2, "RDD": "noRDD", "initial_effort": 0.31}
VALUES |= {"resource_rate": 7, "resource_capacity": 9e11, "resource_level": 0.3, "erepro": 0.77}
VALUES |= {"resource_dynamics": "resource_logistic", "R_max": 1e15, "reproduction_level": 0.2, "R_factor": 3}
ARGUMENTS = [(f, name) for f in SETTERS for name in inspect.signature(f).parameters if name not in SWITCHES]


@pytest.mark.parametrize(("setter", "name"), ARGUMENTS, ids=lambda x: getattr(x, "__name__", x))
@few
@start_and_factor
def test_a_setters_argument(setter, name, starts, start, factor):
    params = starts[start]
    if name in VALUES:
        value = "BevertonHoltRDD" if VALUES[name] == params.rates_funcs["RDD"] else VALUES[name]
    else:
        value = getattr(mz, "interaction_matrix" if name == "interaction" else name)(params) * factor + 1e-9
    assert_counts(name, params, lambda p: setter(p, **{name: value}))


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("p", lambda: mz.new_multispecies_params({"species": "A", "w_inf": 90, "p": 0.7}, no_w=12, p=0.8)),
        ("min_w", lambda: mz.empty_params({"species": "A", "w_inf": 90, "w_min": 0.01}, min_w=0.1)),
        ("z0pre", lambda: mz.set_ext_mort(model(), model().mu_b, z0pre=0.6)),
        ("eta", lambda: mz.new_trait_params(3, no_w=40, min_w_mat=2, eta=0.1)),
        ("p", lambda: mz.new_trait_params(3, no_w=40, perfect_scaling=True, p=0.7)),
        ("reproduction_level", lambda: mz.new_trait_params(3, no_w=40, R_factor=2, reproduction_level=0.1)),
        ("eta", lambda: mz.new_single_species_params(no_w=30, w_mat=20, eta=0.1)),
        ("f0", lambda: mz.new_single_species_params(no_w=30, gamma=5000, f0=0.5)),
        ("fc", lambda: mz.new_single_species_params(no_w=30, ks=2, fc=0.1)),
        ("f0", lambda: mz.new_community_params(no_w=30, gamma=0.01, f0=0.5)),
    ],
)
def test_an_argument_that_another_overrules_is_named(name, make):
    with pytest.warns(mz.MizerWarning, match=f'^"{name}" has no effect'):
        make()


def test_only_the_species_for_which_a_change_is_idle_are_named():
    params = mz.edit_species(model(), "Pike", z_ext=0.1)
    with pytest.warns(mz.MizerWarning, match='"d" for "Smelt", "Perch" changes no rate'):
        mz.edit_species(params, d=-0.1)


def test_selecting_by_length_with_default_a_or_b_is_told():
    gear = {"species": "Pike", "gear": "Rod", "sel_func": "knife_edge_length", "knife_edge_length": 40}
    with pytest.warns(mz.MizerNotice, match='^"Pike" is selected by length'):
        mz.set_gear_params(model(), gear)
    with mz.errors.unheard():
        measured = mz.edit_species(model(), a=0.01, b=3)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mz.set_gear_params(measured, gear)
