"""Where mizer's result is a trap, it is kept, and the user is told. test_recorded.py checks the numbers."""

import warnings

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from building.cases import assert_same, model

pytestmark = pytest.mark.filterwarnings("error::pymizer_io.MizerWarning", "ignore::pymizer_io.MizerNotice")


def test_adding_a_species_reports_that_it_changes_the_recruitment_function():
    params, ruffe = mz.set_reproduction(model(), RDD="noRDD"), {"species": "Ruffe", "w_inf": 120}
    with pytest.warns(mz.MizerWarning, match='in place of "noRDD"'):
        assert mz.add_species(params, ruffe).rates_funcs["RDD"] == "BevertonHoltRDD"
    assert mz.add_species(params, ruffe, steady=False).rates_funcs["RDD"] == "noRDD"


def test_a_kernel_that_is_no_longer_in_use_is_reported():
    params = model("pred_kernel_reset")
    with pytest.warns(mz.MizerWarning, match="no longer uses it"):
        mz.get_pred_kernel(params)
    assert_same(mz.get_pred_kernel(params.replace(pred_kernel=None)), mz.get_pred_kernel(model()))


def test_an_empty_egg_bin_is_reported_and_the_way_out_works():
    table = pd.DataFrame({"species": ["Smelt", "Pike"], "w_inf": [60, 9000], "w_min": [0.001, 0.013]})
    plain, diffusing = (mz.new_multispecies_params(table.assign(D_ext=d), no_w=30) for d in (0, 0.1))
    with pytest.raises(mz.MizerError, match=r'"Pike".*egg bin'):
        mz.set_beverton_holt(plain, reproduction_level=0.3)
    with pytest.warns(mz.MizerWarning, match=r'"Pike".*negative.*steady\(\)'):
        mz.set_beverton_holt(diffusing, reproduction_level={"Pike": 0.3})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        mended = mz.set_beverton_holt(mz.steady(diffusing, t_max=3, progress=False), reproduction_level=0.3)
    assert (mended.species_params[["erepro", "R_max"]] > 0).all(axis=None)


def test_a_new_grid_reports_what_it_replaces_or_leaves_provisional():
    with pytest.warns(mz.MizerWarning, match="selectivity that was set by hand has been replaced"):
        mz.expand_size_grid(model("selectivity"), new_max_w=1e5)
    with pytest.warns(mz.MizerWarning, match='maturity of "Smelt", "Perch" now rises'):
        mz.expand_size_grid(model(), new_max_w=1e5, preserve_species="Pike")
    with pytest.warns(mz.MizerNotice, match="provisional"):
        wider = mz.expand_size_grid(model(), new_max_w=1e5)
    assert not np.allclose(mz.set_params(wider).maturity, wider.maturity)


@pytest.mark.filterwarnings("error::pymizer_io.MizerNotice")
def test_a_new_grid_that_set_params_would_not_change_is_silent():
    params = mz.adjust_size_grid(model(), new_min_w=1e-4)
    assert_same(mz.set_params(params), params)


def test_a_kernel_set_by_hand_is_cut_to_a_shorter_grid():
    params = model("pred_kernel")
    with pytest.warns(mz.MizerWarning, match="loses some of the biomass"):
        shorter = mz.adjust_size_grid(params, new_max_w=1000)
    bins, full = len(shorter.w), len(shorter.w_full)
    assert bins < len(params.w)
    assert_same(shorter.raw.pred_kernel, params.raw.pred_kernel[:, :bins, :full])
