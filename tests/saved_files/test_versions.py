"""Upgrading old objects, against R's own upgrade, and writing for other versions."""

import warnings

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_io import rds
from pymizer_io.model.slots import MIZER_VERSION
from pymizer_io.storage.r_objects import from_r_object, saved_by, to_r_object
from pymizer_io.storage.r_objects.objects import slots_of
from saved_files.objects import as_list, differing, named, put, quietly, tree
from support import FIXTURES, assert_agrees, fixture, recorded

OLD = sorted(path.stem for path in (FIXTURES / "old").glob("*_*.rds"))


def upgrade(value):
    """The upgraded object, and the one thing that was said about it."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        result = from_r_object(value)
    assert [item.category for item in said] == [mz.MizerNotice]
    return result, str(said[0].message)


def old_model(version):
    return tree(f"old/run_{version}").attributes["params"]


@pytest.mark.parametrize("name", OLD)
def test_an_upgrade_gives_what_r_gives(name):
    saved, said = upgrade(tree(f"old/{name}"))
    params, theirs = getattr(saved, "params", saved), recorded("old/upgraded")[name]
    assert "upgraded" in said and params.mizer_version == MIZER_VERSION
    assert list(params.species_params) == theirs["columns"].tolist()
    assert list(params.given_species_params) == theirs["given"].tolist()
    assert set(params.comments) == set(theirs["frozen"].tolist())
    for slot in ("species_params", "gear_params", "resource_params"):
        for key, values in theirs[slot].items():
            assert_agrees(getattr(params, slot)[key], values)
    for ours, key in ((params.w_full, "w_full"), (params.dw, "dw"), (mz.get_encounter(params), "encounter")):
        assert_agrees(ours, theirs[key])
    final = mz.project(params, t_max=2, progress=False).n[-1]
    assert_agrees(final, theirs["final_n"], weight=params.raw.w * params.raw.dw)
    if "yield" in theirs:
        assert_agrees(mz.get_yield(saved), theirs["yield"])


@pytest.mark.parametrize("suffix", [".rds", ".nc"])
@pytest.mark.parametrize("version", ["1.0.1", "2.5.4"])
def test_an_upgraded_run_is_written_as_current(tmp_path, version, suffix):
    sim, _ = upgrade(tree(f"old/run_{version}"))
    mz.write(sim, tmp_path / f"run{suffix}")
    with warnings.catch_warnings():
        warnings.simplefilter("error", mz.MizerNotice)
        back = mz.read(tmp_path / f"run{suffix}")
    assert not differing(to_r_object(back), to_r_object(sim))
    assert saved_by(back.params) == (
        MIZER_VERSION if suffix == ".rds" else "1.0" if version < "2" else version
    )


def test_the_notice_says_what_is_ignored_and_when_results_change():
    params, said = upgrade(old_model("1.0.1"))
    assert "slot srr is not run" in said and "results differ" in said and "r_max is now called R_max" in said
    assert isinstance(to_r_object(params).attributes["srr"], rds.Closure)
    assert not any("results" in upgrade(old_model(version))[1] for version in ("2.2.1", "2.5.4"))


def test_a_forks_slots_are_kept_and_its_diffusion_is_taken_over():
    model = old_model("2.5.4")
    model.attributes |= {"emigration": model.attributes["mu_b"], "diffusion": model.attributes["metab"]}
    params, said = upgrade(model)
    assert '"emigration" are not part of' in said and "may give other results" in said
    assert (params.ext_diffusion == params.metab).all()
    assert "emigration" in to_r_object(params).attributes


@pytest.mark.parametrize("prefix", ["", "get"])
def test_mizers_own_functions_are_known_by_the_names_they_had_before_2_0(prefix):
    model = old_model("2.0.4")
    stock, _ = upgrade(model)
    rates = model.attributes["rates_funcs"]
    names = [name.replace("Resource", "Plankton") for name in rates.names]
    funcs = {name: f"get{name}" for name in names} | {"RDD": "srrRicker", "FMort": "getMyFMort"}
    model.attributes["rates_funcs"] = named(**{prefix + key: rds.Character(funcs[key]) for key in funcs})
    params, _ = upgrade(model)
    assert params.rates_funcs == dict(stock.rates_funcs) | {"RDD": "RickerRDD", "FMort": "getMyFMort"}


def test_r_max_is_added_only_for_beverton_holt():
    model = old_model("2.2.1")
    table = model.attributes["species_params"]
    table.attributes["names"] = rds.Character([name.replace("R_max", "unused") for name in table.names])
    assert np.isinf(upgrade(model)[0].species_params["R_max"]).all()
    put(model.attributes["rates_funcs"], "RDD", rds.Character("noRDD"))
    assert "R_max" not in upgrade(model)[0].species_params


def test_mizer_0_3_is_refused():
    model = old_model("0.4")
    del model.attributes["ft_pred_kernel_e"]
    with pytest.raises(mz.MizerError, match=r"0\.3 and earlier"):
        from_r_object(model)


def test_an_old_full_kernel_without_a_comment_is_still_used():
    model = tree("old/full_kernel_2.0.4")
    del model.attributes["pred_kernel"].attributes["comment"]
    encounter = mz.get_encounter(upgrade(model)[0])
    assert_agrees(encounter, recorded("old/upgraded")["full_kernel_2.0.4"]["encounter"])


def test_an_old_model_with_its_authors_functions_opens():
    model = old_model("2.2.1")
    put(model.attributes["species_params"], "pred_kernel_type", rds.Character(["mine"] * 3))
    put(model.attributes["gear_params"], "sel_func", rds.Character(["my_net"] * 3))
    put(model.attributes["rates_funcs"], "RDD", rds.Character("myRDD"))
    params, said = upgrade(model)
    assert "mine_pred_kernel" in said and "ppmr_min" not in params.species_params
    with pytest.raises(mz.MissingFunctionError, match="myRDD"):
        mz.project(params, t_max=1)
    mz.register_function("myRDD", lambda rdi, **_: rdi)
    assert_agrees(mz.get_encounter(params), recorded("old/upgraded")["run_2.2.1"]["encounter"])
    model = old_model("1.0.1")
    put(model.attributes["species_params"], "sel_func", rds.Character(["my_net"] * 3))
    assert upgrade(model)[0].gear_params["sel_func"].tolist() == ["my_net"] * 3


def test_the_second_order_switches_of_a_development_version_are_understood():
    model = old_model("3.0.0")
    model.attributes["second_order_w"] = rds.Logical([1, 0], {"names": rds.Character(["a", "b"])})
    params, _ = upgrade(model)
    assert params.second_order_w == {"flux": "van_leer", "bin_average": False}
    assert params.mizer_version == "3.2.1"  # so it keeps the limiter that it had


@pytest.mark.parametrize("version", ["2.5.4", "3.0.0"])
def test_an_object_written_for_an_older_mizer_has_the_layout_that_it_saves(version):
    theirs = tree(f"old/run_{version}")
    ours = to_r_object(upgrade(theirs)[0], version[:3])
    assert differing(ours, theirs) == ["params"]
    changed = set(differing(ours.attributes["params"], theirs.attributes["params"]))
    assert changed <= {"species_params", "given_species_params", "time_modified"}
    assert ours.attributes["params"].attributes["species_params"].classes == ["data.frame"]


@pytest.mark.parametrize(
    ("name", "version", "reason"),
    [
        ("diffusion", "2.5", 'diffusion.*mizer_version="3.0"'),
        ("van_leer", "3.0", 'second-order.*mizer_version="3.1"'),
        ("full_kernel", "3.0", "full predation kernel"),
        ("plain", "2.4", "Choose from"),
        ("plain", "new", "Choose from"),
    ],
)
def test_what_a_version_lacks_is_refused_with_the_reason(tmp_path, name, version, reason):
    with pytest.raises(mz.MizerError, match=reason):
        mz.write(fixture(f"models/{name}"), tmp_path / "m.rds", mizer_version=version)
    assert not list(tmp_path.iterdir())


def test_a_newer_kernel_is_refused_for_a_version_without_it():
    params = fixture("models/plain")
    params = params.replace(species_params=params.species_params.assign(pred_kernel_type="gaussian_mixture"))
    with pytest.raises(mz.MizerError, match="gaussian_mixture"):
        to_r_object(params, "3.2")


def test_differences_in_an_older_mizers_arithmetic_are_told():
    with pytest.warns(mz.MizerWarning, match='"carrion" once for each saved time'):
        to_r_object(fixture("extended"), "2.5")
    params = fixture("models/plain")
    with pytest.warns(mz.MizerWarning, match="above w_max"):
        to_r_object(params.replace(psi=0.5 * params.psi), "3.0")


def test_mizer_2_5_gets_background_species_and_size_dependent_mortality_in_its_own_terms():
    params = fixture("models/plain")
    background = np.arange(len(params.species)) == 0
    table = params.species_params.assign(is_background=background, z_ext=0.1)
    slots = to_r_object(params.replace(species_params=table), "2.5").attributes
    assert (slots["A"].is_na() == background).all() and "comment" in slots["mu_b"].attributes


def test_runs_pass_between_the_s4_and_list_layouts():
    run = fixture("shelf_sea_run")
    assert not differing(to_r_object(run, "3.4"), as_list(tree("shelf_sea_run")))
    assert not differing(to_r_object(from_r_object(as_list(tree("shelf_sea_run"))), "3.2"), to_r_object(run))
    listed = to_r_object(run.replace(sim_params={"method": "tr_bdf2"}), "3.4")
    assert slots_of(slots_of(listed)["sim_params"])["method"].values == ["tr_bdf2"]
    back = quietly(from_r_object, to_r_object(from_r_object(listed), "3.2"))
    assert back.sim_params == {"method": "tr_bdf2"}
