"""Models and runs as labelled, checked, unchanging values."""

import pickle

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from pymizer_io.model.slots import PARAMS_SLOTS
from support import fixture


@pytest.fixture
def params():
    return fixture("models/plain")


def test_every_array_is_labelled_as_the_slot_table_says():
    params = fixture("models/full_kernel")
    for slot in PARAMS_SLOTS.values():
        if slot.kind == "array" and not slot.loose:
            array = getattr(params, slot.name)
            assert (array.dims, array.attrs["units"]) == (slot.dims, slot.units)
    assert params.interaction.sel(predator="Perch", prey="Smelt") == 0.8
    assert fixture("shelf_sea_run").n.dims == ("time", "species", "w")


def test_nothing_handed_out_or_in_can_change_a_model(params):
    with pytest.raises(ValueError, match="read-only"):
        params.search_vol.values[0, 0] = 1
    with pytest.raises(mz.MizerError, match="never changes"):
        params.search_vol = 0
    table, functions, given = params.species_params, params.rates_funcs, np.ones_like(params.raw.metab)
    changed = params.replace(metab=given)
    table["alpha"], functions["RDD"], given[:] = 0, "noRDD", 2
    assert (params.species_params["alpha"] > 0).all()
    assert params.rates_funcs["RDD"] == "BevertonHoltRDD"
    assert (changed.metab == 1).all()


def test_labelled_input_is_matched_by_name(params):
    shuffled = params.search_vol.isel(species=[2, 0, 1]).T
    np.testing.assert_array_equal(params.replace(search_vol=shuffled).search_vol, params.search_vol)
    state = params.initial_n.isel(species=[1, 2, 0])
    np.testing.assert_array_equal(mz.get_encounter(params, n=state), mz.get_encounter(params))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda p: {"serch_vol": 1}, 'Did you mean "search_vol"'),
        (lambda p: {"metab": p.raw.metab[:, 1:]}, r"metab has shape \(3, 35\).*\(3, 36\)"),
        (lambda p: {"metab": p.raw.metab * [[1], [1], [np.nan]]}, "Pike"),
        (lambda p: {"initial_effort": pd.Series({"Net": 1, "Lines": 1})}, 'Did you mean "Line"'),
        (lambda p: {"w": 2 * p.raw.w}, "last entries of w_full"),
        (lambda p: {"species_params": p.species_params.assign(species="Cod")}, "more than once"),
        (lambda p: {"second_order_w": {"flux": "smooth"}}, "second_order_w needs"),
        (lambda p: {"rates_funcs": {}}, "names no function"),
        (lambda p: {"comments": {"pred_kernel": "mine"}}, "holds no array"),
    ],
)
def test_inconsistent_slots_are_refused(params, change, message):
    with pytest.raises(mz.MizerError, match=message):
        params.replace(**change(params))


def test_models_and_runs_survive_pickling():
    run = fixture("shelf_sea_run")
    copy = pickle.loads(pickle.dumps(run))
    assert copy.n.identical(run.n)
    assert mz.get_mort(copy.params).identical(mz.get_mort(run.params))


def test_repr_says_what_the_model_is():
    text = repr(fixture("extended"))
    for fact in ("3: Smelt, Perch, Pike", "36 bins", "Net (effort 0.8)", "seasonalEncounter", "carrion"):
        assert fact in text
    assert "2000 to 2005, saved 6 times" in repr(fixture("shelf_sea_run"))
