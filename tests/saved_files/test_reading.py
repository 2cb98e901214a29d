"""Finding models in files, and what they look like in Python."""

import gzip

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from pymizer_io import rds
from pymizer_io.storage.r_objects import from_r_object, saved_by
from saved_files.objects import as_list, named, odd_model, put, tree
from support import FIXTURES, fixture


def workspace(path, **objects):
    rds.dump(rds.Document(objects=objects), path)
    return path


def test_a_workspace_lists_everything_and_its_one_model_needs_no_name(tmp_path):
    path = workspace(
        tmp_path / "w.RData", x=rds.Double([1.0]), things=named(model=tree(), note=None), nothing=None
    )
    assert mz.list_objects(path) == {
        "x": "numeric",
        "things": "list",
        "things$model": "MizerParams",
        "nothing": "NULL",
    }
    assert mz.read(path).species == fixture("models/plain").species


def test_several_models_ask_for_a_name_and_each_listed_name_opens(tmp_path):
    home = rds.Environment({"kept": tree("models/one_species")})
    home.values["itself"] = home
    runs = named(base=tree("shelf_sea_run"), more=rds.List([None, tree()]))
    path = workspace(tmp_path / "w.RData", runs=runs, home=home)
    with pytest.raises(mz.MizerError, match=r'w.RData.*"runs\$base", "runs\$more\[\[2\]\]", "home\$kept"'):
        mz.read(path)
    models = {name: kind for name, kind in mz.list_objects(path).items() if kind.startswith("Mizer")}
    assert [type(mz.read(path, name)).__name__ for name in models] == list(models.values())
    with pytest.raises(mz.MizerError, match=r'Did you mean "runs\$base"'):
        mz.read(path, "runs$bass")
    with pytest.raises(mz.MizerError, match="is a list, not a model"):
        mz.read(path, "runs")


def test_a_list_in_an_rds_file_is_named_by_its_elements(tmp_path):
    rds.dump(named(low=tree(), high=tree("models/one_species")), tmp_path / "both.rds")
    assert len(mz.read(tmp_path / "both.rds", name="high").species) == 1


def test_files_are_told_apart_by_content(tmp_path):
    mz.write(fixture("models/plain"), tmp_path / "a.nc")
    rds.dump(tree(), tmp_path / "single.RData")
    paths = [(tmp_path / "a.nc").rename(tmp_path / "a.rds"), tmp_path / "single.RData"]
    for path in [*paths, workspace(tmp_path / "many.rds", model=tree())]:
        assert list(mz.list_objects(path).values()) == ["MizerParams"]
        assert mz.read(path).species == fixture("models/plain").species


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "Git LFS pointer"),
        (b"<!DOCTYPE html><html></html>", "web page"),
        ((FIXTURES / "shelf_sea.rds").read_bytes()[:3000], "truncated"),
        (rds.dumps(rds.Double([1.0])), "no MizerParams or MizerSim.*numeric"),
        (rds.dumps(tree().attributes["species_params"]), "new_multispecies_params"),
    ],
    ids=["pointer", "page", "cut", "number", "table"],
)
def test_a_file_without_a_model_is_named_for_what_it_is(tmp_path, content, cause):
    (tmp_path / "model.rds").write_bytes(content)
    with pytest.raises(mz.MizerError, match=f"model.rds.*{cause}"):
        mz.read(tmp_path / "model.rds")


def test_a_compact_column_gives_ordinary_values(tmp_path):
    compact = next(v for v in rds.load(FIXTURES / "rds/values.rds").value.values if _is_one_to_ten(v))
    model = tree("shelf_sea")
    put(model.attributes["species_params"], "rank", compact)
    rds.dump(model, tmp_path / "m.rds")
    assert b"compact_intseq" in gzip.decompress((tmp_path / "m.rds").read_bytes())
    assert mz.read(tmp_path / "m.rds").species_params["rank"].tolist() == list(range(1, 11))


def _is_one_to_ten(value):
    return isinstance(value, rds.Integer) and value.compact and value.values.tolist() == list(range(1, 11))


@pytest.mark.parametrize("suffix", [".rds", ".nc"])
def test_cp1252_is_decoded_and_one_bad_string_does_not_lose_the_file(tmp_path, suffix):
    model = tree()
    model.attributes["metadata"] = named(title=rds.Character("AAAA"), description=rds.Character("BBBB"))
    data = rds.dumps(rds.Document(model, native_encoding="CP1252"))
    for marker, text in ((b"AAAA", b"\xd8res"), (b"BBBB", b"bad\x81")):
        data = data.replace(b"\0\4\0\t\0\0\0\4" + marker, b"\0\0\0\t\0\0\0\4" + text)
    (tmp_path / "m.rds").write_bytes(data)
    mz.write(mz.read(tmp_path / "m.rds"), tmp_path / f"copy{suffix}")
    back = mz.read(tmp_path / f"copy{suffix}")
    assert back.metadata == {"title": "Øres", "description": "bad\\x81"}
    assert b"bad\x81" in rds.dumps(mz.storage.r_objects.to_r_object(back))


def test_a_model_with_its_authors_functions_opens_converts_and_names_them_when_run(tmp_path):
    mz.write(fixture("extended"), tmp_path / "m.nc")
    with pytest.raises(mz.MissingFunctionError) as refusal:
        mz.project(mz.read(tmp_path / "m.nc"), t_max=1)
    assert {"seasonalEncounter", "carrion_dynamics"} <= set(refusal.value.names)


def test_an_embedded_r_function_is_missing_and_never_skipped():
    with pytest.raises(mz.MissingFunctionError, match="R function embedded in other_mort"):
        mz.project(from_r_object(odd_model()), t_max=1)


def test_r_values_become_natural_python():
    params = from_r_object(odd_model())
    other, table = params.other_params["other"], params.species_params
    assert other["one"] == 2.0 and other["nothing"] is None and other["no_text"] is None
    assert other["words"] == {"x": "a", "y": "b"} and other["mixed"] == [1.0, 2.0]
    assert isinstance(other["grid"], xr.DataArray) and other["grid"].dims == ("year", "dim_1")
    assert other["grid"].sel(year="2002").values.tolist() == [1, 3, 5]
    assert isinstance(other["function"], rds.Closure) and isinstance(other["half_named"], rds.List)
    assert isinstance(other["table"], pd.DataFrame)
    assert table["habitat"].tolist()[:2] == ["shallow", "deep"] and pd.isna(table["habitat"].iloc[2])
    assert table["seen"].iloc[0] == pd.Timestamp("2022-01-08")
    assert params.comments["metab"] == ["two", "lines"]
    assert (params.initial_effort == 1).all()


def test_the_list_layout_gives_the_same_run():
    listed, plain = from_r_object(as_list(tree("shelf_sea_run"))), fixture("shelf_sea_run")
    assert saved_by(listed.params) == "3.4.0"
    xr.testing.assert_identical(mz.get_yield(listed), mz.get_yield(plain))


def test_an_extension_that_acts_by_class_is_not_run_as_plain_mizer():
    for model in (tree(), as_list(tree())):
        model.attributes["class"] = rds.Character(
            ["mizerKelp", *(["MizerParams"] * (model.names is not None))]
        )
        with pytest.raises(mz.MissingFunctionError, match="mizerKelp"):
            mz.project(from_r_object(model), t_max=1)


def test_initial_effort_is_matched_by_name():
    model, gears = tree("shelf_sea"), fixture("shelf_sea").gears
    model.attributes["initial_effort"] = rds.Double([3.0, 1.0], {"names": rds.Character(gears[::-2])})
    assert from_r_object(model).initial_effort.values.tolist() == [1, 0, 3]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda slots: slots.pop("metab"), 'lacks the slots "metab"'),
        (lambda slots: slots.update(psi=rds.Character("x")), "psi should hold numbers"),
        (lambda slots: slots.update(cc_pp=rds.Double([1.0, 2.0])), "cc_pp has shape"),
        (lambda slots: slots["search_vol"].values.fill(np.nan), 'search_vol is nan at species "'),
        (lambda slots: slots["interaction"].attributes["dimnames"].values[1].values.reverse(), "labelled"),
    ],
)
def test_an_inconsistent_model_is_refused_by_slot(damage, message):
    model = tree()
    damage(model.attributes)
    with pytest.raises(mz.MizerError, match=message):
        from_r_object(model)


def test_a_run_that_failed_in_r_opens_with_a_warning():
    run = tree("shelf_sea_run")
    run.attributes["n"].values[4::6] = run.attributes["n"].values[5::6] = np.nan
    with pytest.warns(mz.MizerWarning, match="not finite from t = 2004"):
        assert len(from_r_object(run).time) == 6
