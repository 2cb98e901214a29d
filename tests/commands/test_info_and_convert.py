import json

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from commands.running import refusal, succeeds
from pymizer_io import rds
from support import FIXTURES, SHARED, fixture, needs_r, needs_shared, rscript

MODEL, RUN = FIXTURES / "shelf_sea.rds", FIXTURES / "shelf_sea_run.rds"
TOTALS = {"biomass": mz.get_biomass, "ssb": mz.get_ssb, "n": mz.get_n, "yield": mz.get_yield}


def test_info_gives_the_models_facts():
    params, facts = fixture("shelf_sea"), json.loads(succeeds("info", MODEL, "--json").stdout)
    assert (facts["kind"], facts["saved_by"], facts["missing"]) == ("MizerParams", "3.2.1", [])
    assert [row["biomass"] for row in facts["species"]] == list(mz.get_biomass(params))
    assert facts["gears"][1]["species"] == ["Dab", "Plaice", "Cod"]
    printed = succeeds("info", MODEL)
    assert all(name in printed.stdout for name in params.species + params.gears)
    assert printed.stderr == ""


def test_info_gives_a_runs_times_and_its_own_efforts():
    sim, facts = fixture("shelf_sea_run"), json.loads(succeeds("info", RUN, "--json").stdout)
    assert (facts["run"]["end_time"], facts["run"]["saves"]) == (sim.time[-1], len(sim.time))
    assert [gear["max_effort"] for gear in facts["gears"]] == list(sim.effort.max("time"))
    assert [row["biomass"] for row in facts["species"]] == list(mz.get_biomass(sim)[-1])


def test_info_names_what_a_model_needs():
    [line] = [
        line for line in succeeds("info", FIXTURES / "extended.rds").stdout.splitlines() if "needs" in line
    ]
    assert all(name in line for name in mz.missing_functions(fixture("extended")))


def test_info_names_the_extensions_that_run():
    assert "Extensions     therMizer" in succeeds("info", FIXTURES / "models" / "thermizer.rds").stdout


@pytest.fixture
def several(tmp_path):
    members = [rds.load(FIXTURES / "models" / f"{name}.rds").value for name in ("plain", "one_species")]
    runs = rds.List(members, {"names": rds.Character(["base", "alone"])})
    rds.dump(
        rds.List([runs, rds.Double([1.0])], {"names": rds.Character(["runs", "x"])}), tmp_path / "all.rds"
    )
    return tmp_path / "all.rds"


def test_several_objects_are_listed_and_chosen_by_name(several):
    listed = succeeds("info", several)
    assert all(name in listed.stdout for name in ("runs$base", "runs$alone", "numeric"))
    assert "--name 'runs$base'" in listed.stderr
    assert "--name 'runs$base'." in refusal("convert", several, several.with_suffix(".nc"))
    succeeds("convert", several, several.with_suffix(".nc"), "--name", "runs$alone")
    assert mz.read(several.with_suffix(".nc")).species == fixture("models/one_species").species


def test_info_lists_a_file_without_a_model():
    result = succeeds("info", FIXTURES / "rds" / "workspace.RData", "--json")
    assert len(json.loads(result.stdout)["objects"]) == len(
        mz.list_objects(FIXTURES / "rds" / "workspace.RData")
    )
    assert "no mizer model" in result.stderr


def runs(subject):
    try:
        mz.get_rates(getattr(subject, "params", subject))
    except mz.MissingFunctionError:
        return False
    return True


@needs_shared
@pytest.mark.parametrize("path", sorted((SHARED / "corpus" / "models").glob("*")), ids=lambda path: path.name)
def test_info_works_on_every_published_file(path):
    cases = [
        case
        for case in json.loads((SHARED / "corpus" / "cases.json").read_text())
        if case["file"] == path.name
    ]
    case = cases[0]
    printed = succeeds("info", path, *(["--name", case["name"]] if case["name"] else [])).stdout
    assert ("MizerSim" if case["kind"] == "sim" else "MizerParams") in printed
    needs = case["expect"] == "needs"
    if case["expect"] == "extension":  # it may run or refuse, and info must say which
        needs = not runs(mz.read(path, name=case["name"]))
    assert ("To run, needs" in printed) == needs
    if case["name"]:
        assert case["name"] in succeeds("info", path).stdout


def test_a_model_without_its_functions_converts_there_and_back(tmp_path):
    there = succeeds("convert", FIXTURES / "extended.rds", tmp_path / "model.nc")
    assert there.stdout == ""
    succeeds("convert", tmp_path / "model.nc", tmp_path / "back.rds")
    assert rds.identical(rds.load(tmp_path / "back.rds").value, rds.load(FIXTURES / "extended.rds").value)


def test_convert_writes_for_an_older_mizer(tmp_path):
    succeeds("convert", FIXTURES / "models" / "plain.rds", tmp_path / "old.rds", "--mizer-version", "2.5")
    assert "second_order_w" not in rds.load(tmp_path / "old.rds").value.attributes
    assert "applies to" in refusal("convert", MODEL, tmp_path / "old.nc", "--mizer-version", "2.5")


@pytest.mark.parametrize("name", ["totals.csv", "totals.xlsx"])
def test_a_run_converts_to_a_tidy_summary(tmp_path, name):
    succeeds("convert", RUN, tmp_path / name)
    sim, path = fixture("shelf_sea_run"), tmp_path / name
    table = (
        pd.read_csv(path, converters=dict.fromkeys(TOTALS, float))
        if name.endswith("csv")
        else pd.read_excel(path)
    )
    assert list(table) == ["time", "species", "biomass", "ssb", "n", "yield"]
    cod = table[table["species"] == "Cod"]
    for column, total in TOTALS.items():
        np.testing.assert_array_equal(cod[column], total(sim).sel(species="Cod"))


@needs_r
def test_r_opens_the_summary_as_a_data_frame(tmp_path):
    succeeds("convert", MODEL, "--summary", tmp_path / "totals.rds")
    printed = rscript(
        "x <- readRDS(commandArgs(TRUE)); cat(class(x), nrow(x), names(x))", tmp_path / "totals.rds"
    )
    assert printed == "data.frame 10 species biomass ssb n yield"


def test_a_yield_that_needs_a_missing_function_is_left_out_aloud(tmp_path):
    params = fixture("models/plain")
    mz.write(params.replace(rates_funcs=params.rates_funcs | {"FMort": "quota"}), tmp_path / "model.rds")
    assert '"quota"' in succeeds("convert", tmp_path / "model.rds", tmp_path / "totals.csv").stderr
    assert list(pd.read_csv(tmp_path / "totals.csv")) == ["species", "biomass", "ssb", "n"]
