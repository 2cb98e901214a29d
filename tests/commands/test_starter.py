"""`pymizer-io starter`."""

import inspect
import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import pytest

import pymizer_io as mz
from commands.running import refusal, succeeds
from extensions.multiple_resources.calls import saved as with_resources
from extensions.seasonal.calls import saved as with_seasons
from support import FIXTURES, fixture, needs_live_mizer


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def starter_for(params):
    mz.write(params, "model.rds")
    succeeds("starter", "model.rds")
    return Path("my_rates.py").read_text("utf-8"), runpy.run_path("my_rates.py")


def test_every_stub_is_called_with_the_arguments_that_it_lists():
    plain = fixture("models/plain")
    jobs = {
        "other_dynamics": {"pool": "grow"},
        "other_encounter": {"pool": "feed"},
        "other_mort": {"pool": "die"},
    }
    rates = {rate: f"my{rate}" for rate in plain.rates_funcs}
    model = plain.replace(
        rates_funcs=rates, resource_dynamics="regrow", initial_n_other={"pool": 1.0}, **jobs
    )
    text, stubs = starter_for(model)
    known, called = {key: np.asarray(it) for key, it in mz.get_rates(plain).items()}, set()

    def port(name):
        shape = re.search(rf"def {name}\(.*\n.*\n.*?(?:shape (\(.*?\))|$)", text, re.MULTILINE)[1]

        def function(**given):
            assert given.keys() == inspect.signature(stubs[name]).parameters.keys()
            called.add(name)
            if name == "myRates":
                return mz.mizer_rates(**given)
            if name in ("myEncounter", "myMort"):  # which call the component's
                return (mz.mizer_encounter if name == "myEncounter" else mz.mizer_mort)(**given)
            return np.ones([int(it) for it in re.findall(r"\d+", shape or "")])

        function.__signature__ = inspect.signature(stubs[name])
        return function

    for name in (names := mz.missing_functions(model)):
        mz.register_function(name, port(name))
    mz.project(model, t_max=0.1)
    assert called == set(names)
    assert f"shape {known['pred_rate'].shape}, over species by w_full, in year-1" in text


def test_a_stub_counts_as_missing_until_it_is_filled_in():
    plain = fixture("models/plain")
    text, _ = starter_for(plain.replace(rates_funcs=plain.rates_funcs | {"RDD": "my.rdd"}))
    command = shlex.split(re.search("Run it: +pymizer-io (.*)", text)[1])
    assert 'not available here: "my.rdd"' in refusal(*command)
    Path("my_rates.py").write_text(text.replace("raise NotImplementedError", "return rdi / 2"), "utf-8")
    succeeds(*command, "--t-max", 1)


@needs_live_mizer
def test_one_port_is_checked_while_the_others_are_stubs():
    text, _ = starter_for(fixture("extended"))
    head, tail = text.split("def carrion_disease")
    body = "return 1e-14 * n_other[component]"
    Path("my_rates.py").write_text(
        f"{head}def carrion_disease{tail.replace('raise NotImplementedError', body, 1)}"
    )
    Path("original.R").write_bytes((FIXTURES / "extended.R").read_bytes())
    succeeds(*shlex.split(re.search("Check: pymizer-io (.*)", tail)[1]))


def test_names_stay_text():
    odd, plain = 'a"""\nraise SystemExit  # \r é', fixture("models/plain")
    model = plain.replace(
        other_dynamics={odd: odd, "b": "lambda"},
        initial_n_other={odd: {odd: np.ones(2)}, "b": 1.0},
        extensions={odd: odd},
    )
    text, stubs = starter_for(model)
    assert callable(stubs[odd]) and callable(stubs["lambda"])
    assert "shape (2,)" in text and "# mz.register_extension(" in text


def test_functions_that_tables_name():
    model = with_resources()
    own = model.other_params["MR"]
    own["resource_params"]["dynamics"] = ["resource_logistic", "drift"]
    table = model.species_params.assign(pred_kernel_type="odd")
    _, stubs = starter_for(model.replace(other_params={"MR": own}, species_params=table))
    assert "resource_capacity" in inspect.signature(stubs["drift"]).parameters
    assert list(inspect.signature(stubs["odd_pred_kernel"]).parameters) == ["ppmr"]
    assert "mizerMR_dynamics" not in stubs
    assert re.search("Spectra +plankton, benthos\n", succeeds("info", "model.rds").stdout)
    Path("my_rates.py").unlink()
    model = with_seasons()
    _, stubs = starter_for(mz.set_other_params(model, mz.other_params(model) | {"release_func": "moon"}))
    assert list(inspect.signature(stubs["moon"]).parameters) == ["t", "params"]


def test_refusals():
    assert "nothing to port" in refusal("starter", FIXTURES / "shelf_sea.rds")
    Path("my_rates.py").write_text("my work")
    assert "--force" in refusal("starter", FIXTURES / "extended.rds")
    assert Path("my_rates.py").read_text() == "my work"
    assert "pymizer-io starter" in succeeds("info", FIXTURES / "extended.rds").stdout
