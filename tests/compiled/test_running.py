"""Which path a run takes, how it is cut into calls, and how it fails."""

import _thread
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_engine.compiled import availability, loop, runs
from pymizer_engine.projection import Schedule
from pymizer_io.simulation import backends
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import state_of
from support import FIXTURES, assert_agrees, fixture


def test_a_users_function_drops_to_numpy():
    mz.register_function("halved", lambda rdi: rdi / 2)
    params = mz.set_rate_function(fixture("models/plain"), "RDD", "halved")
    with pytest.warns(mz.MizerNotice, match='runs on numpy.*"halved"'):
        sim = mz.project(params, t_max=1, backend="numba")
    assert sim.sim_params["backend"] == "numpy"
    assert sim.n.equals(mz.project(params, t_max=1, backend="numpy").n)


def test_a_constant_component_is_carried_along():
    params = mz.set_component(fixture("models/plain"), "rock", 3.0, "constant_other")
    sim = mz.project(params, t_max=2, backend="numba")
    assert sim.sim_params["backend"] == "numba"
    assert sim.n_other["rock"].values.tolist() == [3, 3, 3]


def spoiled(kind):
    params = fixture("models/no_rdd")
    raw = params.raw
    if kind == "beyond the fish":
        return params.replace(
            search_vol=raw.search_vol * (raw.psi < 1), intake_max=raw.intake_max * (raw.psi < 1)
        )
    if kind == "no erepro":
        return params.replace(species_params=raw.species_params.assign(erepro=[1.0, np.nan, 1.0]))
    return params.replace(mu_b=0 * raw.mu_b - 9.9, interaction=0 * raw.interaction, metab=1e9 * raw.metab)


@pytest.mark.parametrize("t_save", [1, 300])
@pytest.mark.parametrize(
    ("kind", "method"), [("beyond the fish", "euler"), ("no erepro", "tr_bdf2"), ("explosion", "euler")]
)
def test_a_run_that_turns_non_finite_gives_numpys_error(kind, method, t_save, monkeypatch):
    monkeypatch.setattr(runs, "_BINS_PER_CALL", 5000)
    errors, seen = [], {"numba": [], "numpy": []}
    for backend, saves in seen.items():
        options = {"t_max": 300, "t_save": t_save, "method": method, "backend": backend}
        with pytest.raises(mz.MizerError, match="turned non-finite") as raised:
            mz.project(
                spoiled(kind), 0, callback=lambda sim, index, saves=saves: saves.append(index), **options
            )
        errors.append(str(raised.value))
    assert errors[0] == errors[1]
    assert seen["numba"] == seen["numpy"]


@pytest.mark.parametrize("method", ["euler", "tr_bdf2"])
def test_how_a_run_is_cut_into_calls_changes_nothing(method, monkeypatch):
    params = fixture("models/thermizer")
    options = {"t_max": 3, "t_start": 2001, "method": method, "backend": "numba"}
    whole = mz.project(params, **options)
    for steps in (3, 25):
        monkeypatch.setattr(runs, "_BINS_PER_CALL", steps * params.raw.psi.size)
        assert mz.project(params, **options).n.equals(whole.n)
    assert mz.project(params, callback=lambda sim, index: None, **options).n.equals(whole.n)


def test_states_come_lazily_with_any_clock_and_any_number_of_steps(monkeypatch):
    params, calls = fixture("models/thermizer"), []
    steps, starts = (
        np.array([0, 1, 15, 0, 7] * 20),
        np.array([2002.0, 2001, 2001.5, 2003, 2001] * 20 + [2001]),
    )
    schedule = Schedule(np.arange(101.0), np.linspace(0, 1, 202).reshape(101, 2), 0.1, starts, steps)
    monkeypatch.setattr(runs, "advance", lambda *given: calls.append(len(given[-6])) or loop.advance(*given))
    compiled, plain = (
        backends.states(Dispatch(params), state_of(params), schedule, "tr_bdf2", name)[1]
        for name in ("numba", "numpy")
    )
    with np.errstate(all="ignore"):
        for _ in range(10):
            assert_agrees(next(compiled).n, next(plain).n, weight=params.raw.w * params.raw.dw)
    assert 10 <= sum(calls) <= 15


def test_ctrl_c_ends_a_run_that_would_take_hours(request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    params = fixture("shelf_sea")
    mz.project(params, t_max=1, backend="numba")
    timer = threading.Timer(0.2, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        mz.project(params, t_max=1e8, t_save=1e8, backend="numba")


def test_progress_is_reported_within_one_long_interval(monkeypatch):
    params = fixture("models/plain")
    monkeypatch.setattr(runs, "_BINS_PER_CALL", 25 * params.raw.psi.size)
    schedule = Schedule.of(np.array([0.0, 10.0]), np.ones((2, 2)), 0.1)
    _, saves = backends.saves(Dispatch(params), state_of(params), schedule, "euler", "numba")
    assert [(some.done, len(some.n)) for some in saves] == [(0.25, 0), (0.5, 0), (0.75, 0), (1, 0), (1, 1)]


@pytest.mark.parametrize(
    ("loaded", "cached", "seconds", "spent", "expected"),
    [
        (True, False, 0.001, 0, "numba"),
        (False, True, 0.2, 0, "numpy"),
        (False, True, 3, 0, "numba"),
        (False, True, 0.2, 10, "numba"),
        (False, False, 3, 10, "numpy"),
        (False, False, 60, 0, "numba"),
    ],
)
def test_auto_starts_numba_only_where_that_pays(loaded, cached, seconds, spent, expected, monkeypatch):
    monkeypatch.setattr(availability, "is_loaded", lambda loop: loaded)
    monkeypatch.setattr(availability, "is_cached", lambda loop: cached)
    monkeypatch.setattr(backends, "_spent_on_numpy", spent)
    assert backends.chosen("auto", seconds) == expected


def test_without_numba_auto_runs_and_numba_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.setattr(availability, "is_loaded", lambda loop: False)
    assert backends.chosen("auto", 1e6) == "numpy"
    with pytest.raises(mz.MizerError, match='"fast" extra'):
        mz.project(fixture("models/plain"), t_max=1, backend="numba")
    with pytest.raises(mz.MizerError, match='Did you mean "numba"'):
        mz.project(fixture("models/plain"), t_max=1, backend="nunba")


def test_a_new_process_leaves_numba_alone_for_a_short_run_and_finds_the_cache():
    mz.project(fixture("models/plain"), t_max=1, backend="numba")
    code = """
import sys, pymizer_io as mz
from pymizer_engine.compiled import availability
params = mz.read(sys.argv[1])
assert mz.project(params, t_max=5).sim_params["backend"] == "numpy"
assert availability.is_cached() and "numba" not in sys.modules
mz.project(params, t_max=1, backend="numba")
assert sys.modules["pymizer_engine.compiled.loop"].advance.stats.cache_hits
"""
    subprocess.run([sys.executable, "-c", code, FIXTURES / "models" / "plain.rds"], check=True, timeout=300)


def test_every_model_shares_one_compiled_loop():
    for name in ("thermizer", "full_kernel", "van_leer", "one_species"):
        mz.project(fixture(f"models/{name}"), t_max=1, t_start=2001, backend="numba")
    assert len(loop.advance.signatures) == 1


def test_with_nowhere_to_write_the_loop_goes_uncached(monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError("read-only file system")

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    assert loop.advance.stats.cache_path
    assert loop.compiled(loop._advance).stats.cache_path is None
