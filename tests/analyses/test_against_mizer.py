import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from analyses.calls import OF_MODEL, OF_RUN, assert_summary_agrees
from analyses.ported import model
from support import FIXTURES, SHARED, assert_agrees, fixture, needs_mizer, needs_shared, recorded, rscript

RECORDED = recorded("summaries")
MODELS = [name for name in RECORDED if name.startswith("models/") or name == "extended"]


@pytest.mark.filterwarnings("error", "ignore::pymizer_io.MizerNotice")
@pytest.mark.parametrize("summary", OF_MODEL)
def test_summaries_of_models(summary):
    for name in MODELS:
        assert_summary_agrees(summary, OF_MODEL[summary](model(name)), RECORDED[name][summary])


@pytest.mark.filterwarnings("error", "ignore::pymizer_io.MizerNotice")
@pytest.mark.parametrize("summary", OF_RUN)
def test_summaries_of_a_run(summary):
    ours = OF_RUN[summary](fixture("shelf_sea_run"))
    assert_summary_agrees(summary, ours, RECORDED["shelf_sea_run"][summary])


def test_summaries_of_a_run_with_its_own_functions():
    sim = mz.project(model("extended"), t_max=0.6, t_save=0.3)
    with pytest.warns(
        mz.MizerWarning, match="diet is computed at t = 0 .* changes the diet at t = 0.3"
    ) as caught:
        for summary, call in OF_RUN.items():
            assert_summary_agrees(summary, call(sim), RECORDED["extended_run"][summary])
    assert [each.category for each in caught].count(mz.MizerWarning) == 1


def test_von_bertalanffy_age_fills_gaps_as_mizer_does():
    table = pd.DataFrame(
        {
            "species": ["a", "b", "c"],
            "w_mat": [10, 200, 50],
            "w_inf": [80, None, 400],
            "w_max": [100, 3000, 500],
            "k_vb": [0.6, 0.2, None],
            "t0": [-0.3, None, 0],
            "b": [None, 3.1, 3],
        }
    )
    for form in (table, table.convert_dtypes(), table.set_index("species")):
        ages = mz.age_mat_vb(form)
        assert_agrees(ages, RECORDED["age_mat_vb"])
        assert list(ages.species) == ["a", "b", "c"]
    assert np.isnan(mz.age_mat_vb(fixture("models/plain"))).all()


@needs_mizer
@needs_shared
def test_a_published_model_against_live_mizer(tmp_path):
    path = SHARED / "corpus" / "models" / "real_north_sea_3sp.rda"
    code = (
        "a <- commandArgs(TRUE); source(a[1]); saveRDS(model_summaries(validParams(get(load(a[2])))), a[3])"
    )
    rscript(code, FIXTURES / "summaries.R", path, tmp_path / "found.rds")
    params, theirs = mz.read(path), recorded(str(tmp_path / "found"))
    for summary, call in OF_MODEL.items():
        assert_summary_agrees(summary, call(params), theirs[summary])
