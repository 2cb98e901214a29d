"""Files of mizer 3.3, 3.4 and what follows. The later ones are mock-ups, made from their sources' layout."""

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_io import rds
from pymizer_io.model.versions import limiter_remembers, release
from pymizer_io.storage.r_objects import from_r_object, to_r, to_r_object
from pymizer_io.storage.r_objects.objects import slots_of
from saved_files.objects import differing, put, quietly
from support import fixture

pytestmark = pytest.mark.filterwarnings("error")


def later(params=None, version=(3, 4, 0, 9004), **slots):
    model = quietly(to_r_object, params or fixture("models/plain"), "3.4")
    slots_of(model)["mizer_version"].values = [rds.Integer(list(version))]
    for name, value in slots.items():
        put(model, name, to_r(value))
    return model


def warning_on(value):
    with pytest.warns(mz.MizerWarning, match="newer than any") as said:
        result = from_r_object(value)
    assert len(said) == 1 and not differing(to_r_object(result), value)
    return str(said[0].message)


@pytest.mark.parametrize(
    ("stamp", "minor"), [("3.2.1", 2), ("3.2.1.9002", 2), ("3.2.1.9003", 3), ("3.2.2", 2), ("3.4.0.9001", 4)]
)
def test_a_development_stamp_counts_as_the_release_whose_results_it_gives(stamp, minor):
    assert release(stamp) == (3, minor) and limiter_remembers(stamp) == (minor > 2)


@pytest.mark.parametrize("version", [(3, 2, 1, 9005), (3, 3, 1), (3, 3, 0, 9000), (3, 4, 0), (3, 4, 2)])
def test_a_known_version_opens_unchanged_and_in_silence(version):
    model = later(version=version)
    assert not differing(to_r_object(from_r_object(model)), model)


@pytest.mark.parametrize("version", [(3, 4, 0, 9000), (3, 5, 0), (4, 0)])
def test_a_newer_file_is_warned_of_with_what_is_ignored(version):
    said = warning_on(later(version=version, defaults_edition=1.0, capabilities={"schema_version": 4}))
    assert '"defaults_edition", "capabilities": kept' in said
    assert not any(word in said for word in ("edition 1", "rate_fun", "each bin", "subcycle"))


def test_what_changes_a_newer_models_numbers_is_named():
    assert "mz.defaults_edition(2)" in warning_on(later(defaults_edition=2.0))
    assert "edition 3, but" in (said := warning_on(later(defaults_edition=3.0))) and "not known" in said
    plain = fixture("models/plain")
    assert "each bin" in warning_on(
        later(plain.replace(second_order_w={"flux": "upwind", "bin_average": True}))
    )
    run = to_r_object(fixture("shelf_sea_run").replace(sim_params={"subcycle": True}), "3.4")
    put(run, "params", later(fixture("shelf_sea_run").params))
    assert "subcycle" in warning_on(run)


def test_a_component_given_by_its_equation_opens_but_neither_runs_nor_goes_to_an_older_mizer():
    model = later(other_dynamics={"pool": "component_rate_dynamics"}, initial_n_other={"pool": 1.0})
    assert '"pool" are given by a rate_fun' in warning_on(model)
    params = quietly(from_r_object, model)
    with pytest.raises(mz.MissingFunctionError, match="component_rate_dynamics"):
        mz.project(params, t_max=1)
    with pytest.raises(mz.MizerError, match='rate_fun of "pool"'):
        to_r_object(params, "3.4")


def test_padded_kernels_are_refused_by_name():
    transform = fixture("models/plain").raw.ft_pred_kernel_e
    with pytest.raises(mz.MizerError, match=r"padded .* edition 3"):
        from_r_object(later(defaults_edition=3.0, ft_pred_kernel_e=np.hstack([transform, transform])))


@pytest.mark.parametrize(("own", "same", "other"), [("3.2.1", "3.2", "3.3"), ("3.3.0", "3.2.1.9005", "3.2")])
def test_writing_for_a_mizer_with_the_other_limiter_warns(own, same, other):
    params = fixture("models/van_leer").replace(mizer_version=own)
    assert from_r_object(to_r_object(params)).mizer_version == own
    assert from_r_object(to_r_object(params, same)).mizer_version == own
    with pytest.warns(mz.MizerWarning, match=f"limiter changed .* that of {own}"):
        to_r_object(params, other)
    to_r_object(fixture("models/plain").replace(mizer_version=own), other)


@pytest.mark.parametrize("version", ["3.3", "3.4"])
def test_convergence_is_rs_attribute_for_as_long_as_it_holds(tmp_path, version):
    settled = quietly(mz.project_to_steady, fixture("models/plain"), t_max=1.5)
    model = to_r_object(settled, version)
    assert slots_of(model.attributes["convergence"])["attractor"].values == [None]
    put(model.attributes["convergence"], "later_entry", to_r(1.0))
    back = from_r_object(model)
    assert repr(back.convergence) == repr(settled.convergence)
    assert not differing(
        to_r_object(from_r_object(to_r_object(back, "3.4")), version), to_r_object(back, version)
    )
    assert "later_entry" in to_r_object(back, "3.4").attributes["convergence"].names
    assert "convergence" not in to_r_object(mz.set_initial_effort(back, 2)).attributes
    for params in (settled, back):
        mz.write(params, tmp_path / "model.nc")
        assert repr(mz.read(tmp_path / "model.nc").convergence) == repr(settled.convergence)
