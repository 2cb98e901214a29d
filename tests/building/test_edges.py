"""Branches of the setters and formulas that ordinary models do not reach."""

import numpy as np
import pytest

import pymizer_io as mz
from building.cases import model
from pymizer_engine.formulas import maturation
from support import fixture

pytestmark = pytest.mark.filterwarnings("error::pymizer_io.MizerWarning", "ignore::pymizer_io.MizerNotice")


def test_an_overwritten_array_is_named_beside_a_frozen_kernel():
    params = mz.set_pred_kernel(model(), mz.pred_kernel(model()))
    params = params.replace(mu_b=params.raw.mu_b * 2)
    with pytest.warns(mz.MizerWarning, match='^"mu_b" did not follow'):
        mz.set_params(params, initial_effort=1)


def test_an_overwritten_kernel_is_named():
    params = model().replace(ft_pred_kernel_e=model().raw.ft_pred_kernel_e * 2)
    with pytest.warns(mz.MizerWarning, match='^"pred_kernel" did not follow'):
        mz.set_params(params, initial_effort=1)


@pytest.mark.parametrize("name", ["l_mat", "w_mat"])
def test_withdrawing_a_length_or_its_weight_withdraws_both(name):
    params = mz.edit_species(mz.edit_species(model(), l_mat=[10, 20, 40]), "Pike", **{name: None})
    assert params.species_params["w_mat"]["Pike"] == 9000 / 4
    assert params.given_species_params.loc["Pike", ["l_mat", "w_mat"]].isna().all()


def test_withdrawing_a_length_that_was_never_given_withdraws_its_weight():
    assert mz.edit_species(model(), "Pike", l_mat=None).species_params["w_mat"]["Pike"] == 9000 / 4


def test_no_more_than_all_energy_goes_to_eggs():
    psi = maturation.psi(np.array([1.0, 2.0]), np.ones((1, 2)), np.array([[0.5, 1.5]]), np.array([3.0]))
    assert psi.tolist() == [[0.5, 1.0]]


def test_only_asking_for_van_leer_changes_the_limiter_of_an_older_model():
    old = fixture("models/van_leer").replace(mizer_version="3.2.1")
    assert mz.set_second_order_w(old, "centred").mizer_version == "3.2.1"
    assert (
        mz.set_second_order_w(old, {"bin_average": old.second_order_w["bin_average"]}).mizer_version
        == "3.2.1"
    )
    assert mz.set_second_order_w(old, "van_leer").mizer_version != "3.2.1"
