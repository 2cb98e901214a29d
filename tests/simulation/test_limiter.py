"""Van Leer's limiter, which from mizer 3.3 is averaged with that of the step before."""

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_io.simulation import backends
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from pymizer_io.simulation.schedule import schedule_of
from support import assert_agrees, fixture, recorded

every_method = pytest.mark.parametrize("method", ["euler", "predictor_corrector", "tr_bdf2"])
both_backends = pytest.mark.parametrize("backend", ["numpy", "numba"])


def saved_by(version):
    return fixture("models/van_leer").replace(mizer_version=version)


def assert_as_in_r(n, method):
    assert_agrees(n, recorded("limiter")[method]["n"], weight=saved_by("3.3").raw.w ** 2)


@every_method
@both_backends
def test_the_limiter_is_carried_across_steps_and_saves(method, backend):
    params, options = saved_by("3.2.1.9005"), {"t_max": 0.8, "t_save": 0.2, "method": method}
    assert_as_in_r(mz.project(params, backend=backend, **options).n[-1], method)
    members = mz.project_ensemble([params, params], outputs=("n",), backend=backend, **options)
    assert_as_in_r(members["n"][1, -1], method)


@every_method
@both_backends
def test_a_run_goes_on_from_any_state_that_it_gave(method, backend):
    params = saved_by("3.3.0")
    schedule = schedule_of(params, t_max=0.8, t_save=0.1)
    states = list(backends.states(Dispatch(params), state_of(params), schedule, method, backend)[1])
    rest = schedule_of(params, t_max=0.3, t_save=0.3)
    [last] = backends.states(Dispatch(params), states[4], rest, method, backend)[1]
    assert_as_in_r(last.n, method)
    np.testing.assert_allclose(last.chi, recorded("limiter")[method]["chi"], atol=1e-7)


@every_method
def test_project_simple_hands_the_limiter_on(method):
    params = saved_by("3.4.0")
    first = mz.project_simple(params, steps=3, method=method)
    assert_as_in_r(mz.project_simple(params, first["n"], first["n_pp"], steps=5, method=method)["n"], method)


@pytest.mark.parametrize("version", ["3.1.0", "3.2.1"])
def test_an_older_model_keeps_its_limiter(version):
    with pytest.warns(mz.MizerNotice, match="set_second_order_w"):
        assert "chi" not in mz.project_simple(saved_by(version))["n"].attrs
    with pytest.warns(mz.MizerNotice, match="limiter of mizer 3.2.1"):
        assert_agrees(mz.project(saved_by(version), t_max=0.2).n[-1], recorded()["van_leer"]["euler.n"])


@pytest.mark.parametrize("suffix", ["rds", "nc"])
@pytest.mark.parametrize(("version", "remembers"), [("3.2.1", False), ("3.3.0", True)])
def test_the_choice_lasts_through_edits_and_files(tmp_path, suffix, version, remembers):
    mz.write(mz.scale_model(mz.remove_species(saved_by(version), "Pike"), 2), tmp_path / f"model.{suffix}")
    assert ("chi" in mz.project_simple(mz.read(tmp_path / f"model.{suffix}"))["n"].attrs) == remembers


def test_the_stepper_keeps_the_limiter_when_it_is_handed_plankton():
    from pymizer_io.ocean.stepper import Stepper

    params = saved_by("3.3.0").replace(resource_dynamics="resource_constant")
    stepper = Stepper(params)
    stepper.resource[:] = params.raw.initial_n_pp
    for _ in range(5):
        stepper.step()
    assert_agrees(stepper.state.n, mz.project_simple(params, steps=5)["n"])
