"""Each constructor, setter, accessor and edit against mizer's own result: every slot, column and comment."""

import functools

import pytest

import pymizer_io as mz
from building.cases import CASES, assert_same, entries, from_r, python_name, result
from pymizer_io.parameters import reshaping
from support import FIXTURES


@functools.cache
def recorded():
    return entries(mz.rds.load(FIXTURES / "building" / "results.rds").value)


@pytest.mark.parametrize("name", CASES)
def test_the_result_is_mizers(name):
    theirs = entries(recorded()[name])
    assert "error" not in theirs, theirs["error"].values
    ours, warned = result(name)
    assert_same(ours, from_r(theirs["value"]))
    if name != "species_params_length":  # mizer warns of a w_mat25 that it had calculated itself
        assert warned or not from_r(theirs["warned"]), "mizer warns here"


def test_every_public_function_has_a_case():
    covered = {python_name(step[0]) for case in CASES.values() for step in case["steps"]}
    tested_elsewhere = {"get_metadata", "initial_n_other", "encounter_kernel", "reconcile_species_params"}
    tested_elsewhere |= {"edit_species", "edit_gear", "edit_resource", "scale_down_background"}
    assert {*mz.parameters.__all__, *reshaping.__all__} - covered == tested_elsewhere
