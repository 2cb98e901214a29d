"""A real dask cluster of worker processes, on the loopback address."""

import json
import os
import socket

import pytest
import xarray as xr

import pymizer_io as mz
from commands.running import refusal, succeeds
from support import FIXTURES

distributed = pytest.importorskip("distributed", reason='dask, of the "parallel" extra, is not installed')
PLAIN = FIXTURES / "models" / "plain.rds"


@pytest.fixture(scope="module")
def client():
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster_gives_the_results_of_one_machine(params, efforts, client, backend):
    here = mz.project_ensemble(params, efforts, 2, backend=backend)
    xr.testing.assert_identical(mz.project_ensemble(params, efforts, 2, backend=backend, client=client), here)


def test_the_command_takes_the_schedulers_address(client, tmp_path):
    scan = ["ensemble", PLAIN, "--scan", "effort=0:2:5", "--t-max", 1, "--backend", "numpy", "--json"]
    before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    there = succeeds(*scan, "--scheduler", client.scheduler.address, "-o", tmp_path / "runs.nc")
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) == before + 5
    assert json.loads(there.stdout) == json.loads(succeeds(*scan).stdout)


def test_a_worker_that_dies_mid_run_costs_nothing(params, efforts, client, tmp_path):
    home, deaths = os.getpid(), str(tmp_path / "death")

    def fatal_once(params, effort, t):
        if os.getpid() != home and effort[0] == 1 and t > 0.5 and not os.path.exists(deaths):  # noqa: PTH110
            os.mkdir(deaths)  # noqa: PTH102
            os._exit(1)
        return mz.mizer_f_mort(params, effort=effort)

    mz.register_function("fatalOnce", fatal_once)
    params = mz.set_rate_function(params, "FMort", "fatalOnce")
    with mz.project_ensemble(
        params, efforts, 1, client=client, chunk_size=1, path=tmp_path / "runs.nc"
    ) as there:
        assert (tmp_path / "death").exists()
        xr.testing.assert_equal(there, mz.project_ensemble(params, efforts, 1))


def test_refusals(params, client, monkeypatch):
    with pytest.raises(mz.MizerError, match=r"must be a synchronous dask\.distributed\.Client"):
        mz.project_ensemble(params, client=client.scheduler.address)
    with pytest.raises(mz.MizerError, match="no effect on a cluster"):
        mz.project_ensemble(params, client=client, workers=2)
    monkeypatch.setattr("pymizer_io.ensemble.cluster._SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as silent:  # held, and never listening, so that the port is nobody else's
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert "No dask scheduler answers" in refusal("ensemble", PLAIN, "--scheduler", address)
        mz.register_function("tied", lambda rdi: rdi * (silent.fileno() > 0))
        with pytest.raises(mz.MizerError, match='"tied" cannot be sent to a cluster'):
            mz.project_ensemble(mz.set_rate_function(params, "RDD", "tied"), client=client)
