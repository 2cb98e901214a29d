"""Models saved by therMizer, and models forced here that go to it."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from pymizer_engine.forcing import LabelClock
from pymizer_io.extensions.thermizer.reading import THERMAL_COLUMNS
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.simulation.rates.dispatch import Dispatch
from support import assert_agrees, fixture, has_r_package, recorded, rscript


@pytest.fixture
def saved():
    return fixture("models/thermizer")


def with_other(params, **items):
    return params.replace(other_params={"other": params.other_params["other"] | items})


def test_rates_are_those_of_r(saved):
    for name, rate in mz.get_rates(saved, t=2001).items():
        assert_agrees(rate, recorded()["thermizer"][name])


@pytest.mark.parametrize("method", ["euler", "predictor_corrector", "tr_bdf2"])
def test_runs_are_those_of_r(saved, method):
    sim = mz.project(saved, t_max=3, t_start=2001, method=method, backend="numpy")
    assert_agrees(sim.n[-1], recorded()["thermizer"][f"{method}.n"], weight=(saved.w * saved.dw).values)
    assert_agrees(sim.n_pp[-1], recorded()["thermizer"][f"{method}.n_pp"])


@pytest.mark.parametrize(
    ("t", "label"), [(1961, 1961), (1961.99, 1961), (2010.5, 2010), (2011, 1962), (2100, 2010), (0, 1961)]
)
def test_the_row_rule(t, label):
    years = np.arange(1961.0, 2011)
    assert years[LabelClock(years).rows(np.array([float(t)]))] == label


def test_wrapping_warns_and_a_run_within_the_years_does_not(saved):
    with pytest.warns(mz.MizerWarning, match="t = 2005 is in no year .* wraps it to the row for 2002"):
        mz.project(saved, t_start=2004, t_max=2, dt=0.5)
    with pytest.warns(mz.MizerWarning, match="wraps it to the row for 2001"):
        mz.get_encounter(saved)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mz.project(saved, t_start=2001, t_max=4, dt=0.5)


def test_monthly_labels_skip_february(saved):
    labels = [str(2001 + day / 365) for day in (0, 31, 59, 90)]
    other = saved.other_params["other"]
    monthly = with_other(
        saved, **{k: other[k].assign_coords(dim_0=labels) for k in ("ocean_temp", "n_pp_array")}
    )
    with pytest.warns(mz.MizerWarning, match="skips 1 rows of the forcing, the first for 2001.0849"):
        mz.project(monthly, t_start=2001, t_max=0.25, dt=1 / 12)


def by_class(params, **switches):
    """The model as therMizer's successor saves it: stock functions, the extension named, and its switches."""
    stock = dict(params.rates_funcs) | {
        k: STOCK_RATES_FUNCS[k] for k in ("Encounter", "PredRate", "EReproAndGrowth")
    }
    return with_other(params, therMizer=switches).replace(
        rates_funcs=stock, extensions={"therMizer": "1.1.0"}
    )


def test_class_dispatch_scales_the_search_volume_only(saved, tmp_path):
    mz.write(by_class(saved, aerobic_effect=True, metabolism_effect=True), tmp_path / "class.rds")
    classed = mz.read(tmp_path / "class.rds")
    forcing = Dispatch(saved).forcing
    by_hand = by_class(saved, aerobic_effect=False, metabolism_effect=False).replace(
        search_vol=saved.search_vol * forcing.factor("aerobic", 2002),
        metab=saved.metab * forcing.factor("metabolic", 2002),
    )
    expected = mz.get_rates(by_hand, t=2002)
    for name, rate in mz.get_rates(classed, t=2002).items():
        assert_agrees(rate, expected[name], 1e-12)
    assert not np.allclose(expected["encounter"], mz.get_encounter(saved, t=2002))


def test_forcing_a_classed_model_sets_its_switches(saved):
    classed = by_class(saved, aerobic_effect=True, metabolism_effect=True)
    again = mz.ocean.set_forcing(classed, metabolism_effect=False)
    assert again.rates_funcs == classed.rates_funcs
    assert again.other_params["other"]["therMizer"] == {"aerobic_effect": True, "metabolism_effect": False}


def test_the_same_inputs_give_the_model_that_r_made(saved):
    other, years = saved.other_params["other"], [2001, 2002, 2003, 2004]
    ours = mz.ocean.set_forcing(
        saved.replace(other_params={}, rates_funcs=STOCK_RATES_FUNCS, resource_dynamics="resource_constant"),
        pd.DataFrame(other["ocean_temp"].values, years, ["surface", "deep"]),
        xr.DataArray(
            10 ** other["n_pp_array"].values / saved.raw.dw_full, {"time": years}, ("time", "w_full")
        ),
        temp_min=[2, 4, 4],
        temp_max={"Pike": 20, "Perch": 22, "Smelt": 16},
        vertical_migration=other["vertical_migration"],
    )
    for name in THERMAL_COLUMNS:
        np.testing.assert_allclose(ours.species_params[name], saved.species_params[name], rtol=1e-13)
    assert ours.rates_funcs == saved.rates_funcs
    np.testing.assert_array_equal(ours.other_params["other"]["exposure"], other["exposure"])
    assert_agrees(mz.get_rates(ours, n_pp=saved.initial_n_pp, t=2001)["e"], recorded()["thermizer"]["e"])


def test_bounds_left_behind_by_r_are_ignored(saved):
    stale = with_other(saved, time_edges=np.arange(5.0), beyond="refuse")
    assert_agrees(mz.get_encounter(stale, t=2001), recorded()["thermizer"]["encounter"])


@pytest.mark.parametrize("lost", ["exposure", "vertical_migration", "n_pp_array"])
def test_incomplete_forcing_is_refused(saved, lost):
    other = {name: value for name, value in saved.other_params["other"].items() if name != lost}
    with pytest.raises(mz.MizerError, match=lost):
        mz.project(saved.replace(other_params={"other": other}), t_start=2001, t_max=1)


@pytest.mark.skipif(not has_r_package("therMizer"), reason="the R package therMizer is not installed")
@pytest.mark.filterwarnings("ignore::pymizer_io.MizerWarning", "ignore::pymizer_io.MizerNotice")
def test_models_forced_here_run_in_r(tmp_path, ocean_file, temperature, plankton):
    small, alone = fixture("models/external"), fixture("models/one_species")
    force = partial(mz.ocean.set_forcing, temp_min=-4, temp_max=17)
    realms = mz.ocean.read_temperature(ocean_file, 56.5, 3.5, depth={"top": "surface", "floor": "bottom"})
    shares = {"top": [1, 0.4, 0], "floor": [0, 0.6, 1]}
    cases = [
        (force(small, realms, plankton, vertical_migration=shares), 2, 1 / 12, "euler"),
        (force(small, temperature[5:], metabolism_effect=False), 1.5, 1 / 24, "tr_bdf2"),
        (mz.ocean.set_forcing(small, plankton=plankton), 2, 0.1, "predictor_corrector"),
        (force(alone, temperature[:12], beyond="cycle", years=(1999, 2001)), 3, 1 / 12, "euler"),
    ]
    for k, (params, t_max, dt, method) in enumerate(cases):
        mz.write(mz.project(params, t_max=t_max, dt=dt, t_save=t_max, method=method), tmp_path / f"{k}.rds")
    rscript(
        """suppressMessages({library(mizer); library(therMizer)})
        for (file in commandArgs(TRUE)) {
            ours <- readRDS(file); times <- getTimes(ours)
            sim <- project(validParams(ours@params), t_start = times[1], t_max = diff(times),
                           t_save = diff(times), dt = ours@sim_params$dt, method = ours@sim_params$method,
                           progress_bar = FALSE)
            saveRDS(sim, paste0(file, ".r"))
        }""",
        *(tmp_path / f"{k}.rds" for k in range(len(cases))),
    )
    for k in range(len(cases)):
        ours, theirs = mz.read(tmp_path / f"{k}.rds"), mz.read(tmp_path / f"{k}.rds.r")
        assert_agrees(ours.n, theirs.n, weight=(ours.params.w * ours.params.dw).values)
        assert_agrees(ours.n_pp, theirs.n_pp)


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_below_its_lower_limit_a_species_does_not_respire(backend):
    plain = fixture("models/plain")
    cold = mz.ocean.set_forcing(plain, 3.0, temp_min=[2, 4, 4], temp_max=20, aerobic_effect=False)
    share = mz.get_e_repro_and_growth(cold) - mz.get_e_repro_and_growth(plain.replace(metab=0 * plain.metab))
    assert (share[0] < 0).all()
    assert (share[1:] == 0).all()
    by_hand = mz.project(plain.replace(metab=-share.values), t_max=1)
    ours = mz.project(cold, t_max=1, dt=0.1, t_save=1, backend=backend)
    assert_agrees(ours.n, by_hand.n, weight=plain.raw.w**2)


def test_an_edit_to_a_limit_or_the_species_keeps_the_forcing_in_step(saved):
    table = saved.species_params.assign(temp_max=[16.0, 25, 20])
    edited, attached = mz.set_species_params(saved, table), mz.ocean.set_forcing(saved, temp_max=[16, 25, 20])
    columns = list(THERMAL_COLUMNS)
    assert_agrees(edited.species_params[columns], attached.species_params[columns])
    fewer = Dispatch(mz.remove_species(saved, "Perch")).forcing
    assert (fewer.factor("aerobic", 2002) == Dispatch(saved).forcing.factor("aerobic", 2002)[::2]).all()


def test_forcing_that_outlasts_an_effort_table_is_noted():
    heat = xr.DataArray(np.full(3, 10.0), {"time": [1961.0, 1962, 1963]})
    params = mz.ocean.set_forcing(fixture("models/plain"), heat, temp_min=0, temp_max=20)
    effort = xr.DataArray(np.ones((3, 2)), {"time": [1961, 1962, 1963], "gear": params.gears})
    with pytest.warns(mz.MizerNotice, match="ends at 1963.*t_max=3"):
        mz.project(params, effort)
