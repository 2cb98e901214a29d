"""What one edit of a model keeps for the next never changes a result."""

import pickle

import numpy as np
import pytest

import pymizer_io as mz
from building.cases import assert_same, model

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerWarning", "ignore::pymizer_io.MizerNotice")


def fresh(params):
    return pickle.loads(pickle.dumps(params))


def by_length():
    return mz.edit_gear(model(), sel_func="sigmoid_length", l25=8.0, l50=12.0)


EDITS = {
    "beta": lambda params: mz.edit_species(params, "Pike", beta=55.0),
    "kernel": lambda params: mz.edit_species(params, "Pike", pred_kernel_type="truncated_lognormal"),
    "a": lambda params: mz.edit_species(params, a=0.02),
    "b": lambda params: mz.edit_species(params, "Perch", b=2.8),
    "gear": lambda params: mz.edit_gear(params, l50=15.0),
    "bin_average": lambda params: mz.set_second_order_w(params, True),
    "withdrawn": lambda params: mz.edit_species(params, sigma=None),
}


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_an_earlier_edit_leaves_no_trace(edit):
    params = by_length()
    first = mz.edit_species(params, h=33.0)
    assert_same(edit(params), edit(fresh(params)))
    assert_same(mz.edit_species(params, h=33.0), first)


def test_arrays_that_an_edit_does_not_reach_are_calculated_once():
    params = by_length()
    one, other = (mz.edit_species(params, h=h).raw for h in (33.0, 34.0))
    assert one.selectivity is other.selectivity
    assert one.ft_pred_kernel_e is other.ft_pred_kernel_e


def test_a_users_kernel_is_called_every_time():
    height = [1.0]
    mz.register_function("moving_pred_kernel", lambda ppmr: height[0] / ppmr)
    params = mz.edit_species(model(), pred_kernel_type="moving")
    before = mz.edit_species(params, h=33.0).raw.ft_pred_kernel_e
    height[0] = 2.0
    np.testing.assert_allclose(mz.edit_species(params, h=33.0).raw.ft_pred_kernel_e, 2 * before)


@pytest.mark.parametrize(("name", "value"), [("h", -1.0), ("beta", -1.0), ("sigma", np.inf), ("h", "much")])
def test_a_later_edit_is_checked_like_the_first(name, value):
    params = fresh(model())
    mz.edit_species(params, h=33.0)
    with pytest.raises(mz.MizerError, match=name):
        mz.edit_species(params, "Pike", **{name: value})
