import os
import runpy
import shutil
import subprocess
import sys

import bmipy
import numpy as np
import pytest

import pymizer_io as mz
from support import FIXTURES, ROOT, assert_agrees, fixture


def started(model, **settings):
    bmi = mz.ocean.MizerBmi()
    bmi.initialize({"model": model, **settings})
    return bmi


def value(bmi, name):
    return bmi.get_value(name, np.empty(bmi.get_grid_size(bmi.get_var_grid(name))))


@pytest.mark.parametrize("method", ["euler", "predictor_corrector", "tr_bdf2"])
def test_steps_equal_project(method):
    params = fixture("models/external")
    bmi = started(params, method=method, t_max=2, effort=0.3)
    bmi.update_until(bmi.get_end_time())
    sim = mz.project(params, 0.3, t_max=2, t_save=2, method=method, backend="numpy")
    np.testing.assert_array_equal(value(bmi, "fish__number_density"), sim.n[-1].values.ravel())
    assert_agrees(2 * value(bmi, "fish__catch"), mz.ocean.get_fluxes(sim).catch[-1])


def test_a_forced_model_steps_to_its_end_and_no_further(forced, forced_run):
    bmi = started(forced)
    bmi.update_until(bmi.get_end_time())
    assert (bmi.get_start_time(), bmi.get_current_time(), bmi.get_time_step()) == (2001, 2003, 1 / 12)
    np.testing.assert_array_equal(value(bmi, "fish__number_density"), forced_run.n[-1].values.ravel())
    with pytest.raises(mz.MizerError, match="no forcing"):
        bmi.update()


def test_forcing_handed_in_equals_forcing_attached(forced_run, temperature, plankton):
    bmi = started(fixture("shelf_sea"), t_start=2001, dt=1 / 12, area=5e9, temp_min=-2, temp_max=20)
    groups = bmi.get_grid_labels(bmi.get_var_grid("plankton__carbon"))
    carbon = np.array([sum(plankton[f"{name}-vint"] for name in group.split("+")) for group in groups])
    for month in range(24):
        bmi.set_value("sea_water__temperature", temperature.values[month])
        bmi.get_value_ptr("plankton__carbon")[:] = carbon[:, max(month - 1, 0)]  # therMizer's lags a step
        bmi.update()
    last = mz.ocean.get_fluxes(forced_run).isel(time=-1)
    assert_agrees(value(bmi, "fish__biomass"), last.biomass)
    assert_agrees(value(bmi, "plankton__grazing").sum() / 12, last.plankton_eaten.sum())


def test_one_input_overrides_and_the_other_stays(forced):
    bmi = started(forced)
    bmi.set_value("sea_water__temperature", 7.0)
    bmi.set_value_at_indices("fishing__effort", np.array([2]), np.array([0.0]))
    bmi.update_until(2002)
    sim = mz.project(mz.ocean.set_forcing(forced, 7.0), [1, 1, 0], t_max=1, dt=1 / 12)
    assert_agrees(value(bmi, "fish__biomass") * 5e9, mz.get_biomass(sim)[-1])


def test_a_configuration_file_and_the_description_of_variables(tmp_path):
    shutil.copy(FIXTURES / "models" / "plain.rds", tmp_path)
    (tmp_path / "fish.toml").write_text('model = "plain.rds"\ndt = 0.25\narea = 1e9\n')
    bmi = mz.ocean.MizerBmi()
    bmi.initialize(str(tmp_path / "fish.toml"))
    assert isinstance(bmi, bmipy.Bmi) and bmi.get_var_units("fish__catch") == "g m-2 year-1"
    for name in bmi.get_input_var_names() + bmi.get_output_var_names():
        grid = bmi.get_var_grid(name)
        shape = bmi.get_grid_shape(grid, np.empty(bmi.get_grid_rank(grid), int))
        assert bmi.get_var_nbytes(name) == shape.prod() * bmi.get_var_itemsize(name)
        assert np.all(np.diff(bmi.get_grid_x(grid, np.empty(shape[-1]))) > 0)
    biomass = bmi.get_value_ptr("fish__biomass")
    before = biomass.copy()
    bmi.update()
    assert bmi.get_current_time() == 0.25 and np.all(biomass != before)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda bmi: bmi.update_until(0.15),
        lambda bmi: bmi.update_until(-1),
        lambda bmi: bmi.set_value("fish__biomass", 1),
        lambda bmi: bmi.set_value("plankton__carbon", np.ones(2)),
        lambda bmi: bmi.get_var_units("biomass"),
        lambda bmi: bmi.get_value("fish__biomass", np.empty(9)),
        lambda bmi: bmi.get_grid_rank(99),
        lambda bmi: bmi.initialize({"model": fixture("models/plain"), "step": 1}),
        lambda bmi: bmi.initialize("absent.toml"),
        lambda bmi: (bmi.finalize(), bmi.update()),
        lambda bmi: (bmi.set_value("sea_water__temperature", 10), bmi.update()),
        lambda bmi: (bmi.set_value("plankton__carbon", 1), bmi.update()),
        lambda bmi: (bmi.set_value("resource__number_density", -1), bmi.update()),
    ],
)
def test_misuse_is_refused(misuse):
    with pytest.raises(mz.MizerError):
        misuse(started(fixture("models/plain")))


def test_the_coupled_example_conserves_carbon():
    rows = runpy.run_path(str(ROOT / "examples" / "coupling.py"))["main"](FIXTURES / "shelf_sea.rds", years=2)
    np.testing.assert_allclose(rows[:, -1], rows[0, -1], rtol=1e-12)
    assert np.all(rows[1:] > 0)


def test_bmi_tester_finds_no_fault(tmp_path):
    pytest.importorskip("bmi_tester", reason="bmi-tester is absent")
    shutil.copy(FIXTURES / "models" / "plain.rds", tmp_path)
    (tmp_path / "fish.toml").write_text('model = "plain.rds"\narea = 1e9\n')
    plugins = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": "-p pytest_dependency"}  # for speed
    options = "--root-dir", ".", "--config-file", "fish.toml"
    done = subprocess.run(
        [sys.executable, "-m", "bmi_tester", "pymizer_io.ocean:MizerBmi", *options],
        cwd=tmp_path, capture_output=True, text=True, env=os.environ | plugins,
    )  # fmt: skip
    assert done.returncode == 0 and done.stdout.count(" passed") >= 4, done.stdout + done.stderr
