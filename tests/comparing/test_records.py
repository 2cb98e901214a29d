"""Comparing with a record of mizer's results, which needs no R."""

import shutil

import netCDF4
import pytest

import pymizer_io as mz
from commands.running import cli
from pymizer_engine import rates, stepping
from support import FIXTURES, fixture

RECORD = FIXTURES / "runs" / "diffusion_record.nc"


def validate(model=None, record=RECORD):
    return mz.validate(model or fixture("models/diffusion"), against=record, backend="numpy")


def test_the_model_agrees_with_its_record():
    result = validate()
    assert result and result.reference.startswith("the record of mizer 3.2.1.9005")
    assert {*rates.CHAIN, "tr_bdf2 step n", "projection n", "yield_gear"} <= set(result.to_frame().index)


@pytest.mark.parametrize("key", list(rates.STOCK))
def test_a_planted_error_is_traced_to_its_rate(monkeypatch, key):
    true = rates.STOCK[key]
    monkeypatch.setitem(rates.STOCK, key, lambda model, known: true(model, known) * (1 + 1e-6))
    assert validate().first_disagreement == key


@pytest.mark.parametrize("method", list(stepping.METHODS))
def test_a_planted_error_is_traced_to_its_method(monkeypatch, method):
    true = stepping.METHODS[method]

    def planted(*arguments):
        state = true(*arguments)
        return state._replace(n=state.n * (1 + 1e-6))

    monkeypatch.setitem(stepping.METHODS, method, planted)
    assert validate().first_disagreement == f"{method} step n"


def test_a_summary_is_checked(tmp_path):
    record = shutil.copy(RECORD, tmp_path)
    with netCDF4.Dataset(record, "a") as file:
        file["mizer_results/ssb"][3, 1] *= 1 + 1e-6
    (wrong,) = [check for check in validate(record=record).checks if not check.agrees]
    assert (wrong.quantity, wrong.species, wrong.time) == ("ssb", "Perch", 3)


def test_a_changed_model_is_named_as_the_cause():
    model = fixture("models/diffusion")
    result = validate(model.replace(metab=model.metab * 1.01))
    assert result.first_disagreement == "e"
    assert "differs from this one in metab" in result.notes[-1]


def test_a_difference_that_comes_from_mizer_s_version_is_explained():
    old, record = fixture("runs/old_van_leer").params, FIXTURES / "runs" / "old_van_leer_record.nc"
    assert validate(old, record)
    new = old.replace(mizer_version="3.3.0")
    result = validate(new, record)
    assert not result and "With the limiter of mizer 3.2.1, everything agrees" in result.notes[-1]
    *_, limiter, model = validate(new.replace(metab=new.metab * 1.01), record).notes
    assert "would still differ" in limiter and "in mizer_version, metab" in model


@pytest.mark.parametrize(("version", "is_noted"), [("3.2.1", True), ("3.3.0", False)])
def test_part_bins_are_noted_for_an_older_mizer(tmp_path, version, is_noted):
    record = shutil.copy(FIXTURES / "runs" / "old_van_leer_record.nc", tmp_path)
    with netCDF4.Dataset(record, "a") as file:
        file["mizer_results"].mizer_version = version
    result = validate(fixture("runs/old_van_leer").params, record)
    assert result and any("straddles" in note for note in result.notes) == is_noted


def test_the_record_of_another_model_is_refused():
    with pytest.raises(mz.MizerError, match="other species"):
        validate(fixture("shelf_sea"))


def test_the_command():
    options = "--against", RECORD, "--backend", "numpy"
    assert cli("validate", FIXTURES / "models" / "diffusion.rds", *options).exit_code == 0
    differing = cli("validate", FIXTURES / "models" / "plain.rds", *options)
    assert differing.exit_code == 1 and "first to disagree is diffusion" in differing.stdout
