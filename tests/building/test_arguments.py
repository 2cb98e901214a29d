"""The forms in which a Python user gives what mizer's documentation asks for."""

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from building.cases import assert_same, model

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice", "ignore::pymizer_io.MizerWarning")


def with_other_gears(params):
    arrays = (array.assign_coords(gear=["Pot", "Rod"]) for array in (params.selectivity, params.catchability))
    return mz.set_fishing(params, *arrays)


def test_one_row_of_a_table_or_a_list_of_rows_is_a_table():
    table = model().species_params.assign(species=["A", "B", "C"])
    assert_same(mz.add_species(model(), table.loc["Perch"]), mz.add_species(model(), table.loc[["Perch"]]))
    rows = [{"species": "A", "w_inf": 100}, {"species": "B", "w_inf": 900, "w_mat": 50}]
    assert mz.valid_species_params(rows)["w_mat"].tolist() == [25, 50]
    assert mz.l2w(10, table.loc["Pike"]).item() == 10


def test_numbered_species_and_gears_can_be_named_by_number():
    params = mz.new_trait_params(no_sp=3, no_w=40)
    for levels in (
        {3: 0.5, 2: 0.25, 1: 0.1},
        pd.Series({3: 0.5, 2: 0.25, 1: 0.1}),
        pd.Series([0.1, 0.25, 0.5]),
    ):
        tuned = mz.set_beverton_holt(params, reproduction_level=levels)
        assert mz.get_reproduction_level(tuned).values == pytest.approx([0.1, 0.25, 0.5])
    more = mz.add_species(params, {"species": 4, "w_inf": 100}, {"species": 4, "gear": 7}, {7: 2})
    assert more.initial_effort.sel(gear="7") == 2


def test_the_model_is_params_or_object_whichever_mizer_calls_it():
    assert_same(mz.set_params(params=model()), mz.set_fishing(object=model()))
    assert_same(mz.gear_params(params=model()), model().gear_params)


@pytest.mark.parametrize("form", [lambda x: x, list, lambda x: x.to_series().to_dict(), lambda x: x[::-1]])
def test_an_effort_may_cover_a_gear_that_has_nothing_left_to_catch(form):
    params = mz.remove_species(model(), ["Smelt", "Perch"])
    assert params.gears == ["Net", "Line"]
    params = mz.set_initial_effort(params, form(params.initial_effort * 2))
    assert params.initial_effort.to_series().to_dict() == {"Line": 2.6}


@pytest.mark.parametrize("name", ["single", "trait"])
def test_the_idealised_models_accept_their_own_resource_parameters(name):
    params = model(name)
    changed = mz.set_resource_params(params, pd.Series(params.resource_params | {"r_pp": 7.0}))
    assert_same(changed.raw.rr_pp, 7 * params.raw.w_full ** (params.resource_params["n"] - 1))


def test_one_rate_balances_the_resource_at_every_size():
    capacity = mz.balance_resource_semichemostat(model(), 4)["resource_capacity"]
    assert_same(capacity, model().initial_n_pp * (1 + mz.get_resource_mort(model()) / 4))


def test_a_default_can_be_given_by_species():
    filled = mz.set_species_param_default(model(), "depth", {"Pike": 4})
    assert_same(filled.species_params["depth"], [np.nan, np.nan, 4])


@pytest.mark.parametrize(
    ("attempt", "says"),
    [
        (lambda p: mz.species_params({"species": "A"}, strict=True), 'no column "w_inf"'),
        (lambda p: mz.set_species_param_default(p, "x", [1, [2], 3]), "one value or 3"),
        (lambda p: mz.set_metabolic_rate(p, p={"Pike": 0.7}), "for every species"),
        (lambda p: mz.sigmoid_length(p.w, 10, 20, p.species_params), "row of one species"),
        (lambda p: mz.set_resource_params(p, {"kappa": 1}), 'lacks "lambda", "n", "w_pp_cutoff"'),
        (
            lambda p: mz.set_resource_params(p, p.resource_params | {"w_pp_cutoff": 1e9}),
            "within the size grid",
        ),
        (lambda p: mz.valid_gear_params(None, pd.DataFrame({"w_inf": [1]})), 'no column "species"'),
        (
            lambda p: mz.new_multispecies_params({"species": "A", "l_max": 40, "a": 1, "b": 300}),
            "Check a and b",
        ),
        (lambda p: mz.new_multispecies_params({"species": "A", "w_inf": 1e307}), "No size grid"),
        (lambda p: mz.new_trait_params(max_w_max=1e308), "No size grid"),
        (lambda p: mz.adjust_size_grid(p, new_max_w=1e308), "No size grid"),
        (lambda p: mz.add_species(p, {"species": "A", "w_inf": 1e307}), "No size grid"),
        (lambda p: mz.balance_resource_semichemostat(p, -1), "rate is negative"),
        (
            lambda p: mz.set_fishing(p, p.selectivity[:1], p.catchability[:1], False, {"Line": 1}),
            '"Line" is not',
        ),
        (lambda p: mz.adjust_size_grid(p, new_max_w=1), "more than 10"),
        (lambda p: mz.expand_size_grid(with_other_gears(p), new_max_w=1e5), "gear table, which lacks"),
        (
            lambda p: mz.expand_size_grid(p.replace(resource_params={"kappa": 1}), new_max_w=1e5),
            'has no "lambda", "n", "w_pp_cutoff"',
        ),
    ],
)
def test_refusals_name_their_cause(attempt, says):
    with pytest.raises(mz.MizerError, match=says):
        attempt(model())
