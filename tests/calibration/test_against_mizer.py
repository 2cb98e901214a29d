import numpy as np
import pytest

import pymizer_io as mz
from analyses.ported import model
from calibration.calls import assert_outcome_agrees
from support import FIXTURES, SHARED, assert_agrees, needs_mizer, needs_shared, recorded, rscript

OUTCOMES, DISTANCES = (recorded("calibrations")[part] for part in ("outcomes", "distances"))


@pytest.mark.parametrize(("name", "call"), [(name, call) for name in OUTCOMES for call in OUTCOMES[name]])
def test_outcome(name, call):
    assert_outcome_agrees(call, model(name), OUTCOMES[name][call])


@pytest.mark.parametrize("name", DISTANCES)
def test_distances(name):
    params = model(name)
    before = {"n": params.initial_n, "n_pp": params.initial_n_pp, "n_other": params.initial_n_other}
    wave = np.maximum(0, 0.9 + np.sin(np.arange(len(params.w)) + 1))
    now = before | {"n": params.initial_n * wave, "n_pp": 0.8 * params.initial_n_pp}
    ours = [distance(params, now, before) for distance in (mz.distance_ss_log_n, mz.distance_max_rel_rdi)]
    assert_agrees(ours, DISTANCES[name])


@needs_mizer
@needs_shared
@pytest.mark.filterwarnings("ignore:.*upgraded")
def test_a_published_model_against_live_mizer(tmp_path):
    path = SHARED / "corpus" / "models" / "real_north_sea_3sp.rda"
    calls = ("steady", "match_growth")
    code = """a <- commandArgs(TRUE); source(a[1]); p <- validParams(get(load(a[2])))
              saveRDS(lapply(calibrations[a[-(1:3)]], outcome, p), a[3])"""
    rscript(code, FIXTURES / "calibrations.R", path, tmp_path / "found.rds", *calls)
    params, theirs = mz.read(path), recorded(str(tmp_path / "found"))
    for call in calls:
        assert_outcome_agrees(call, params, theirs[call])
