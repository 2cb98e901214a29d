import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from pymizer_io.r import session
from pymizer_io.r.values import call
from r_bridge.marks import needs_bridge
from support import FIXTURES, fixture, needs_live_mizer

pytestmark = needs_bridge


@pytest.mark.parametrize("name", ["shelf_sea", "runs/extended", "models/thermizer"])
def test_a_live_object_is_the_one_in_the_file(name):
    in_r = call("readRDS", str(FIXTURES / f"{name}.rds"), live=True)
    assert call("identical", mz.r.to_r(fixture(name)), in_r) is True
    assert mz.diff(mz.r.from_r(in_r), fixture(name), tolerance=0).same


@needs_live_mizer
def test_objects_work_with_robjects():
    from rpy2 import robjects

    model = fixture("models/plain")
    changed = robjects.r["setInteraction"](mz.r.to_r(model), robjects.r("matrix(0.5, 3, 3)"))
    assert (mz.r.from_r(changed).interaction == 0.5).all()


def test_a_model_that_the_installed_mizer_cannot_hold(monkeypatch):
    monkeypatch.setattr(session, "lack_of_mizer", lambda: None)
    monkeypatch.setattr(session, "versions", lambda: {"mizer": "2.5.0"})
    with pytest.raises(mz.MizerError, match=r"2\.5.* the installed one: in R, run install"):
        mz.r.to_r(fixture("models/van_leer"))


def test_a_name_is_never_code():
    name = 'x <- stop("ran")'
    mz.r.to_r(fixture("models/plain"), name)
    assert mz.r.from_r(name).species == ["Smelt", "Perch", "Pike"]
    with pytest.raises(mz.MizerError, match="no object of that name"):
        mz.r.from_r("stop('ran')")


def test_a_call_among_the_arguments_is_data():
    code = mz.rds.Call([mz.rds.Symbol("stop"), mz.rds.Character("ran")])
    assert call("class", code) == "call"
    assert call("class", call("identity", code, live=True)) == "call"


def test_python_values_cross_both_ways():
    assert call("paste", "caf\u00e9", 2, sep="-") == "caf\u00e9-2"
    assert (call("t", np.arange(6.0).reshape(2, 3)) == np.arange(6.0).reshape(2, 3).T).all()
    assert call("rev", {"a": 1.0, "b": None}) == {"b": None, "a": 1.0}
    assert call("head", pd.DataFrame({"x": [1.5, 2.5]}), 1)["x"].tolist() == [1.5]
    assert call("utils:::format.object_size", 2048, "Kb") == "2 Kb"


def test_conditions_keep_r_s_text():
    with pytest.raises(mz.MizerError, match="100% wrong"):
        call("stop", "100% wrong")
    with pytest.warns(mz.MizerWarning, match="R: careful"):
        call("warning", "careful")
    with pytest.warns(mz.MizerNotice, match="R: hello"):
        call("message", "hello")


def test_refusals():
    with pytest.raises(mz.MizerError, match="MizerParams"):
        mz.r.to_r("model.rds")
    with pytest.raises(mz.MizerError, match="rpy2 object"):
        mz.r.from_r(3)
    with pytest.raises(mz.MizerError, match="not a MizerParams"):
        mz.r.from_r("letters")
