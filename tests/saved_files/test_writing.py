"""Writing for R: nothing lost, nothing stale, and what mizer makes of it."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from pymizer_io import rds
from pymizer_io.rds.graph import walk
from pymizer_io.storage.r_objects import from_r_object, to_python, to_r, to_r_object
from pymizer_io.storage.r_objects.objects import slots_of
from saved_files.objects import as_built_here, as_list, component_run, differing, odd_model, quietly, tree
from support import FEATURE_MODELS, assert_agrees, fixture, needs_mizer, needs_r, rscript

NAMES = [*(f"models/{name}" for name in FEATURE_MODELS), "extended", "shelf_sea_run"]


@pytest.mark.parametrize("name", NAMES)
def test_an_unedited_object_is_identical(name):
    assert not differing(to_r_object(fixture(name)), tree(name))


@pytest.mark.parametrize("make", [odd_model, lambda: as_list(odd_model()), lambda: as_list(tree(NAMES[-1]))])
def test_oddities_and_the_layout_are_written_back(make):
    assert not differing(to_r_object(from_r_object(make())), make())


@pytest.mark.parametrize("name", NAMES[:-1])
def test_values_alone_are_written_as_mizer_holds_them(name):
    assert not differing(to_r_object(as_built_here(fixture(name))), tree(name))


def test_a_run_made_here_has_mizers_labels():
    saved = fixture("shelf_sea_run")
    assert not differing(to_r_object(mz.MizerSim(saved.params, **vars(saved.raw))), tree("shelf_sea_run"))


def test_an_edit_changes_only_what_was_edited_and_keeps_column_types():
    params = from_r_object(odd_model())
    table = params.species_params
    table["hauls"] += 1
    table.iloc[0, table.columns.get_loc("habitat")] = "tidal"
    written = to_r_object(params.replace(species_params=table, search_vol=2 * params.search_vol))
    assert set(differing(written, odd_model())) == {"species_params", "search_vol", "time_modified"}
    columns = slots_of(written.attributes["species_params"])
    assert columns["hauls"].values.tolist()[:2] == [5, rds.NA_INTEGER]
    assert columns["habitat"].attributes["levels"].values == ["deep", "unused", "shallow", "tidal"]
    assert columns["cv"].is_na().tolist()[:2] == [False, True]


def test_an_integer_column_becomes_double_when_it_must():
    params = from_r_object(odd_model())
    table = params.species_params.assign(hauls=0.5)
    column = slots_of(to_r_object(params.replace(species_params=table)).attributes["species_params"])["hauls"]
    assert isinstance(column, rds.Double) and (column.values == 0.5).all()


def _texts(value):
    return {text for item in walk(value) if isinstance(item, rds.Character) for text in item.values if text}


def test_no_stale_label_survives_a_change_of_species():
    params = from_r_object(odd_model())
    gone = params.species[0]
    for changed in (
        quietly(mz.rename_species, params, {gone: "Other"}),
        quietly(mz.remove_species, params, gone),
    ):
        changed = changed.replace(other_params={}, linecolour={}, linetype={})
        with pytest.warns(mz.MizerWarning, match='"emigration".*left out'):
            written = to_r_object(changed)
        assert not [text for text in _texts(written) if gone in text]
        assert "tuned_by" in written.attributes


def test_size_labels_follow_a_change_of_grid():
    params = fixture("models/plain")
    grids = {name: 10 * getattr(params.raw, name) for name in ("w", "dw", "w_full", "dw_full")}
    written = to_r_object(params.replace(**grids)).attributes
    assert written["psi"].attributes["dimnames"].values[1].values[0] == "0.01"
    assert float(written["rr_pp"].names[0]) == pytest.approx(grids["w_full"][0], rel=5e-3)


def test_the_egg_bins_and_the_mask_follow_the_species_table():
    params = fixture("models/plain")
    table = params.species_params.assign(w_min=params.raw.w[2], w_max=10.0)
    back = from_r_object(to_r_object(params.replace(species_params=table)))
    assert (back.w_min_idx == 3).all() and (back.ft_mask == (back.w_full < 10)).all()


def test_python_values_become_the_r_values_that_one_would_expect():
    series = pd.Series([1.0, 2.0], ["a", "b"])
    assert rds.identical(to_r(series), rds.Double([1.0, 2.0], {"names": rds.Character(["a", "b"])}))
    assert rds.identical(to_r([1, 2]), rds.Double([1.0, 2.0]))
    assert rds.identical(to_r(("a", "b")), rds.Character(["a", "b"]))
    assert rds.identical(to_r(True), rds.Logical([1]))
    array = xr.DataArray(np.arange(4.0).reshape(2, 2), {"time": [2001 + 1 / 3, 1e5]}, ["time", "dim_1"])
    assert to_python(to_r(array))["time"].values.tolist() == ["2001.33333333333", "1e+05"]
    assert (to_python(to_r(array)).values == array.values).all()


def test_states_made_here_take_the_labels_of_the_initial_state():
    states = from_r_object(to_r_object(component_run())).raw.n_other
    assert states["detritus"][2].sel(dim_0="coarse") == 0
    assert states["reef"][1] == {"cover": 0.1, "state": "bleached"}


@pytest.mark.parametrize("name", ["m.rds", "m.nc"])
def test_what_cannot_be_saved_is_named_and_the_old_file_stays(tmp_path, name):
    (tmp_path / name).write_bytes(b"earlier")
    with pytest.raises(mz.MizerError, match=r"other_params.*rule.*function"):
        mz.write(fixture("models/plain").replace(other_params={"rule": lambda: 0}), tmp_path / name)
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [(name, b"earlier")]


def test_the_name_chooses_the_format(tmp_path):
    params = fixture("models/plain")
    mz.write(params, tmp_path / "m.RData")
    assert mz.list_objects(tmp_path / "m.RData") == {"params": "MizerParams"}
    for arguments in [(params, tmp_path / "m.csv"), (params, tmp_path / "m.nc", "2.5"), ("m.rds", params)]:
        with pytest.raises(mz.MizerError):
            mz.write(*arguments)


@needs_r
def test_r_finds_the_odd_model_identical_after_netcdf(tmp_path):
    rds.dump(odd_model(), tmp_path / "a.rds")
    mz.write(mz.read(tmp_path / "a.rds"), tmp_path / "a.nc")
    mz.write(mz.read(tmp_path / "a.nc"), tmp_path / "b.rds")
    code = "f <- lapply(commandArgs(TRUE), readRDS); cat(identical(f[[1]], f[[2]]))"
    assert rscript(code, tmp_path / "a.rds", tmp_path / "b.rds") == "TRUE"


@needs_mizer
def test_mizer_takes_edited_models_and_runs_without_a_word(tmp_path):
    params = fixture("models/plain")
    mz.write(params, tmp_path / "m.nc")
    edited = xr.load_dataset(tmp_path / "m.nc")
    edited["search_vol"] = 2 * edited["search_vol"]
    edited.to_netcdf(tmp_path / "doubled.nc")
    sim = mz.project(params, t_max=2, t_save=0.5, effort=0.5, progress=False)
    objects = {
        "doubled": mz.read(tmp_path / "doubled.nc"),
        "fewer": quietly(mz.remove_species, params, params.species[0]),
        "built": quietly(mz.new_multispecies_params, params.given_species_params, no_w=30),
        "upgraded": quietly(fixture, "old/run_1.0.1"),
        "components": component_run(),
        "run": sim,
    }
    for name, value in objects.items():
        mz.write(value, tmp_path / f"{name}.rds")
    code = """suppressMessages(library(mizer)); `%||%` <- function(x, y) if (is.null(x)) y else x
        setwd(commandArgs(TRUE)); pdf(NULL); run <- readRDS("run.rds")
        withCallingHandlers(for (file in list.files(pattern = "rds$")) {
            x <- readRDS(file); validObject(x); if (is(x, "MizerSim")) validSim(x) else validParams(x)
        }, warning = stop, message = function(m) stop(conditionMessage(m)))
        invisible(suppressWarnings(plot(run)))
        further <- project(run, t_max = 1, t_save = 0.5, effort = 0.5, progress_bar = FALSE)
        saveRDS(list(getEncounter(readRDS("doubled.rds")), getYield(further)), "from_r")"""
    rscript(code, tmp_path)
    encounter, yields = (item.values for item in rds.load(tmp_path / "from_r").value.values)
    assert_agrees(2 * mz.get_encounter(params), encounter.reshape(params.psi.shape, order="F"))
    ours = mz.get_yield(mz.project(sim, t_max=1, t_save=0.5, effort=0.5, progress=False))
    assert_agrees(ours, yields.reshape(ours.shape, order="F"))
