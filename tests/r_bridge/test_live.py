"""`validate` against the installed mizer, and `validate_port`."""

import json

import numpy as np
import pytest

import pymizer_io as mz
from commands.running import cli
from pymizer_engine import rates
from pymizer_io import rds
from pymizer_io.cli.inputs import load_functions
from pymizer_io.simulation import registry
from saved_files.objects import put, tree
from support import FIXTURES, fixture, needs_live_mizer

pytestmark = needs_live_mizer


def live(subject, **options):
    return mz.validate(subject, live=True, backend="numpy", **options)


@pytest.mark.parametrize("name", ["models/one_species", "models/thermizer", "shelf_sea_run"])
def test_models_agree_with_mizer(name):
    result = live(FIXTURES / f"{name}.rds", t_max=1.5)
    assert result and result.reference.startswith(f"mizer {mz.r.versions()['mizer']}")


def test_the_installed_mizer_has_one_limiter_and_the_other_is_explained():
    results = [live(FIXTURES / "runs" / f"{name}.rds", t_max=0.5) for name in ("van_leer", "old_van_leer")]
    (differing,) = [result for result in results if not result]
    assert "everything agrees" in differing.notes[-1]


@pytest.mark.parametrize("cause", ["loses the predation kernel", "mizerPlanktonMort", "getPlanktonMort"])
def test_a_model_that_mizers_upgrade_breaks_is_compared_as_it_was_read(tmp_path, cause):
    if "kernel" in cause:
        model = tree("old/full_kernel_2.0.4")
        model.attributes["pred_kernel"].attributes.pop("comment", None)
    else:
        model = tree("old/run_2.0.4").attributes["params"]
        put(model.attributes["rates_funcs"], "PlanktonMort", rds.Character(cause))
    (tmp_path / "old.rds").write_bytes(rds.dumps(rds.Document(model)))
    with pytest.warns(UserWarning) as said:
        assert live(tmp_path / "old.rds", t_max=0.2)
    assert any(cause in str(one.message) and "not tested" in str(one.message) for one in said)


def test_the_first_rate_to_disagree_is_named(monkeypatch):
    true = rates.STOCK["pred_rate"]
    monkeypatch.setitem(rates.STOCK, "pred_rate", lambda model, known: true(model, known) * (1 + 1e-6))
    assert live(fixture("models/plain"), t_max=1).first_disagreement == "pred_rate"


def test_ports_are_compared_with_mizer_running_the_originals():
    load_functions([FIXTURES / "extended_ports.py"], [FIXTURES / "extended.R"])
    assert live(fixture("extended"), t_max=1)
    mz.register_function("carrion_disease", lambda n_other: 1.01e-14 * n_other["carrion"])
    assert live(fixture("extended"), t_max=1).first_disagreement == "mort"


def test_mizer_needs_the_r_functions():
    mz.register_function("onlyInPython", lambda rdi: rdi)
    with pytest.raises(mz.MissingFunctionError, match=r"onlyInPython.*--r-source"):
        live(mz.set_rate_function(fixture("models/plain"), "RDD", "onlyInPython"))


def test_a_record_is_made_and_used(tmp_path):
    model, record = FIXTURES / "models" / "ricker.rds", tmp_path / "record.nc"
    made = cli("validate", model, "--record", record, "--t-max", 1, "--json", "--backend", "numpy")
    used = cli("validate", model, "--against", record, "--json", "--backend", "numpy")
    assert (made.exit_code, used.exit_code) == (0, 0)
    assert json.loads(made.stdout)["checks"] == json.loads(used.stdout)["checks"]
    assert "--force" in cli("validate", model, "--record", record).stderr


@pytest.mark.parametrize("function", ["seasonalEncounter", "carrion_dynamics", "carrion_disease"])
def test_a_true_port_agrees_and_a_false_one_does_not(function):
    load_functions([FIXTURES / "extended_ports.py"], [FIXTURES / "extended.R"])
    port = registry.find(function)
    assert mz.validate_port(fixture("extended"), function)
    assert registry.find(function) is port

    def false(**given):
        return port(**{key: given[key] for key in port.__code__.co_varnames[: port.__code__.co_argcount]}) * (
            1 + 1e-6
        )

    assert mz.validate_port(fixture("extended"), function, false).checks[0].error == pytest.approx(
        1e-6, rel=0.01
    )


def test_a_branch_that_the_run_never_takes_is_reached(sourced):
    sourced(
        "floored <- function(rdi, species_params, ...) pmax(rdi, 1e-3 * species_params$R_max * (rdi < 1e7))"
    )
    model = mz.set_rate_function(fixture("models/constant_resource"), "RDD", "floored")
    assert mz.validate_port(
        model,
        "floored",
        lambda rdi, species_params: np.maximum(rdi, 1e-3 * species_params["R_max"] * (rdi < 1e7)),
    )
    assert not mz.validate_port(model, "floored", lambda rdi: rdi)


def test_what_a_port_needs_is_said():
    model = fixture("runs/harvest_rule")
    mz.r.source(FIXTURES / "harvest_rules.R")
    with pytest.raises(mz.MizerError, match='Did you mean "rampHCR"'):
        mz.validate_port(model, "rampHCRs")
    with pytest.raises(mz.MizerError, match="no Python port"):
        mz.validate_port(model, "rampHCR")


def test_the_port_option():
    files = "--r-source", FIXTURES / "harvest_rules.R", "--functions", FIXTURES / "harvest_rules.py"
    done = cli("validate", FIXTURES / "runs" / "harvest_rule.rds", "--port", "rampHCR", *files)
    assert done.exit_code == 0 and 'Agrees with the R function "rampHCR"' in done.stdout
