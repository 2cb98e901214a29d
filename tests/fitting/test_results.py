"""Saving, plotting, sampling and projecting a fit, and the command."""

import json
import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

import pymizer_io as mz
from pymizer_io.cli.app import app
from pymizer_io.fitting.problem import Problem
from support import FIXTURES

FORMAT_1 = FIXTURES / "fitting" / "fit_format_1.nc"


def test_a_saved_fit_comes_back_whole(case, tmp_path):
    with pytest.warns(mz.MizerWarning, match="left out"):
        observed = {"ssb": case.noisy(mz.get_ssb(case.sim)), "yield": {"Pike": 0}}
        fit = case.fit(observed, spin_up=1, method="tr_bdf2")
    fit.save(tmp_path / "fit.nc")
    back = mz.read_fit(tmp_path / "fit.nc")
    for name in ("estimates", "correlations", "observations", "left_out", "starts"):
        pd.testing.assert_frame_equal(getattr(back, name), getattr(fit, name), check_exact=True)
    assert repr(back) == repr(fit)
    np.testing.assert_array_equal(mz.read(tmp_path / "fit.nc").n, fit.sim.n)
    xr.testing.assert_allclose(*(each.project(1, draws=2).biomass.variable for each in (back, fit)))


def test_format_1_still_opens():
    """The file is never rewritten."""
    fit = mz.read_fit(FORMAT_1)
    assert fit.converged
    assert fit.estimates.index.tolist() == [("R_max", "Smelt"), ("catchability", "Line, Pike")]
    with xr.open_dataset(FORMAT_1, decode_timedelta=False) as file:
        np.testing.assert_allclose(fit.estimates["std_error"], file["fit_unknown_std_error"], rtol=1e-12)
    assert fit.project(draws=1).biomass.notnull().all()


def test_other_files_are_refused(noisy_fit, tmp_path):
    with pytest.raises(mz.MizerError, match="holds no fit"):
        mz.read_fit(FIXTURES / "format_1.nc")
    with pytest.raises(mz.MizerError, match="no NetCDF file"):
        mz.read_fit(FIXTURES / "shelf_sea.rds")
    with pytest.raises(mz.MizerError, match=r"end the name in \.nc"):
        noisy_fit.save(tmp_path / "fit.rds")
    with netCDF4.Dataset(shutil.copy(FORMAT_1, tmp_path), "a") as file:
        file.pymizer_io_fit_format = 2
    with pytest.raises(mz.MizerError, match="format 2"):
        mz.read_fit(tmp_path / "fit_format_1.nc")


def test_the_plot_has_a_panel_for_each_species(case, noisy_fit):
    pyplot = pytest.importorskip("matplotlib.pyplot", reason="matplotlib is not installed")
    figure = noisy_fit.plot("yield").figure
    panels = {ax.get_title(): ax for ax in figure.axes if ax.get_title()}
    assert list(panels) == case.truth.species
    model, observed = panels["Pike"].lines
    np.testing.assert_allclose(model.get_ydata(), mz.get_yield(noisy_fit.sim).sel(species="Pike"))
    np.testing.assert_allclose(observed.get_ydata(), case.noisy(case.catch, 1).sel(species="Pike"))
    pyplot.close(figure)
    with pytest.raises(mz.MizerError, match="No ssb was observed"):
        noisy_fit.plot("ssb")


def test_projections_go_on_from_the_fitted_period(case, noisy_fit):
    runs = noisy_fit.project(2, {"Net": 0, "Line": 3}, draws=30, outputs=["biomass", "effort"])
    assert runs.time.values.tolist() == list(range(2000, 2007))
    assert runs.effort[0, :, 1].values.tolist() == [1, 0.3, 2, 1.5, 3, 3, 3]
    low, high = runs.biomass[:, 1:5].quantile([0.1, 0.9], "member")
    assert (low < (best := mz.get_biomass(noisy_fit.sim)[1:])).all()
    assert (best < high).all()
    plan = pd.DataFrame({"Net": [0, 1], "Line": [4, 5]}, [2005, 2006])
    effort = noisy_fit.project(effort=plan, draws=1, outputs="effort").effort
    assert effort[0, 4:, 1].values.tolist() == [0.5, 4, 5]
    for options, words in (
        ({"effort": case.effort}, "within the fitted period"),
        ({"effort": 1}, "how long to go on"),
        ({"output": "n"}, 'Did you mean "outputs"'),
        ({"posterior": 1}, "posterior must be"),
    ):
        with pytest.raises(mz.MizerError, match=words):
            noisy_fit.project(**options)


@pytest.mark.filterwarnings("ignore::FutureWarning", "error::pymizer_io.MizerWarning")
def test_the_posterior_agrees_with_the_standard_errors(noisy_fit, monkeypatch):
    pytest.importorskip("emcee", reason='emcee, of the "fit" extra, is not installed')
    with monkeypatch.context() as patch:  # a linear stand-in for the runs, of which this takes thousands
        best = noisy_fit._uncertainty
        patch.setattr(
            Problem, "misfits", lambda _, points: best.misfits + (points - best.point) @ best.jacobian.T
        )
        posterior = noisy_fit.sample(600, progress=False)
    assert posterior.posterior["R_max"].shape == (16, 400, 1)
    for (name, label), row in noisy_fit.estimates.iterrows():
        samples = posterior.posterior[name].sel({f"{name}_label": label})
        assert float(samples.mean()) == pytest.approx(row["estimate"], abs=0.2 * row["std_error"])
        assert float(samples.std()) == pytest.approx(row["std_error"], rel=0.1)
    with pytest.warns(mz.MizerWarning, match="Take more steps"):
        one, same = (noisy_fit.sample(1, walkers=8, seed=3) for _ in range(2))
    xr.testing.assert_allclose(one.posterior, same.posterior)
    one.posterior["catchability"][:] = 5
    runs = noisy_fit.project(posterior=one, draws=2, outputs="yield")
    np.testing.assert_allclose(
        runs["yield"][:, 0, 2],
        10 * mz.get_yield(noisy_fit.sim)[0, 2] * 0.5 / noisy_fit.estimates["estimate"].iloc[1],
    )


def test_a_cluster_gives_the_same_fit(case):
    distributed = pytest.importorskip("distributed", reason='dask, of the "parallel" extra, is not installed')
    options = {"vary": {"R_max": (1e6, 1e13)}, "backend": "numpy", "observed": {"ssb": mz.get_ssb(case.sim)}}
    options["cutoffs"] = {"ssb": 30}
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with (
        distributed.LocalCluster(
            n_workers=1, processes=False, protocol="tcp", silence_logs=50, **local
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        there = case.compare(client=client, workers=None, **options)
    pd.testing.assert_frame_equal(there.estimates, case.compare(**options).estimates)


def command(case, tmp_path, *words):
    (case.catch / 1e6).to_pandas().to_csv(tmp_path / "catch.csv")
    case.effort.to_csv(tmp_path / "effort.csv")
    model, tables = FIXTURES / "models" / "plain.rds", ["--observed", f"yield={tmp_path / 'catch.csv'}"]
    tables += ["--effort", tmp_path / "effort.csv", "--dt", 0.25, "--unit", "t"]
    return CliRunner().invoke(app, list(map(str, ["fit", model, *tables, *words])))


def test_the_command(case, tmp_path):
    vary = ["--vary", "R_max.Smelt=1e8:1e13:6e10", "--shared", "catchability.Line.Pike=0.1:2:1"]
    files = ["-o", tmp_path / "fit.nc", "--model", tmp_path / "fitted.rds", "--plot", tmp_path / "fit.png"]
    done = command(case, tmp_path, *vary, *files, "--json", "--weight", "yield=2", "--cutoff", "yield=1")
    assert done.exit_code == 0, done.output
    assert [row["estimate"] for row in json.loads(done.stdout)["estimates"]] == pytest.approx(
        [2e10, 0.5], 1e-4
    )
    assert mz.read_fit(tmp_path / "fit.nc").observations.loc[0, ["weight", "cutoff"]].tolist() == [2, 1]
    assert mz.read(tmp_path / "fitted.rds").species_params["R_max"].iloc[0] == pytest.approx(2e10, 1e-4)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    assert "Converged. Cost" in command(case, tmp_path, *vary[:2]).stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "nothing to fit"),
        (["--vary", "R_max=1"], "is not LOWER:UPPER"),
        (["--vary", "R_max"], "needs a name and a value"),
        (["--vary", "R_max.Pyke=1:1e20"], 'Did you mean "Pike"'),
        (["--vary", "R_max=1:1e20", "--weight", "yield=much"], "takes a number"),
    ],
)
def test_the_command_refuses(case, tmp_path, words, message):
    done = command(case, tmp_path, *words)
    assert (done.exit_code, message in done.stderr) == (2, True)
