"""Effort, saved times, continuing a run, and asking things of a finished one."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from support import assert_agrees, fixture, recorded

pytestmark = pytest.mark.filterwarnings("error::pymizer_io.errors.MizerWarning")


@pytest.fixture
def params():
    return fixture("models/plain")


@pytest.fixture
def run():
    return fixture("shelf_sea_run")


def table(rows, **gears):
    return pd.DataFrame(gears, index=rows)


def same(one, other):
    np.testing.assert_allclose(np.asarray(one), np.asarray(other), rtol=1e-12)


def test_a_saved_run_is_reproduced_from_its_effort(run):
    again, raw = mz.project(run.params, effort=run.effort), run.params.raw
    same(again.time, run.time)
    assert_agrees(again.n, run.n, weight=raw.w * raw.dw)


def test_summaries_of_a_saved_run(run):
    ours = {
        "yield": mz.get_yield(run),
        "yield_gear": mz.get_yield_gear(run),
        "ssb": mz.get_ssb(run),
        "biomass": mz.get_biomass(run, min_w=10, max_l=60),
        "cutoff": mz.get_biomass(run, use_cutoff=True),
        "abundance": mz.get_n(run, min_l=12),
        "rdd": mz.get_rdd(run),
        "mort": mz.get_mort(run, time_range=(2002, 2003)),
        "mean_n": mz.get_params(run, (2001, 2004), geometric_mean=True).initial_n,
        "mean_effort": mz.get_params(run, (2001, 2004)).initial_effort,
    }
    for key, value in ours.items():
        np.testing.assert_allclose(value, recorded()["shelf_sea_run"][key], rtol=1e-10, err_msg=key)


def test_continuing_a_run(run):
    expected = recorded()["shelf_sea_run"]
    with pytest.warns(mz.MizerNotice, match='no value for "Pelagic"'):
        longer = mz.project(run, effort={"Otter": 0.2, "Beam": 0.4}, t_max=1, t_save=0.5)
    same(longer.time, expected["longer.time"])
    same(longer.effort, expected["longer.effort"])
    assert_agrees(mz.get_yield(longer).T, expected["longer.yield"].T)
    alone = mz.project(run, effort=longer.effort[-1], t_max=1, t_save=0.5, append=False)
    same(alone.n, longer.n[-3:])


def test_a_continued_run_keeps_its_step_and_method(params):
    options = {"dt": 0.25, "method": "tr_bdf2"}
    twice = mz.project(mz.project(params, t_max=1, **options), t_max=1)
    same(twice.n, mz.project(params, t_max=2, **options).n)
    with pytest.warns(mz.MizerWarning, match=r"continued with dt = 0\.5"):
        mz.project(twice, t_max=1, dt=0.5)


def test_a_run_that_records_no_step_or_a_damaged_one(run):
    unknown = run.replace(sim_params={"dt": None, "method": None})
    assert mz.project(unknown, t_max=1).sim_params["dt"] == 0.1
    with pytest.raises(mz.MizerError, match=r'sim_params\["dt"\] must hold numbers'):
        mz.project(run.replace(sim_params={"dt": "x"}), t_max=1, dt=0.1)


def test_a_table_is_resampled_as_in_r(run):
    expected = recorded()["shelf_sea_run"]
    sim = mz.project(run.params, effort=run.effort, t_max=7, t_save=0.5)
    same(sim.time, expected["resampled.time"])
    assert_agrees(mz.get_yield(sim).T, expected["resampled.yield"].T)


@pytest.mark.parametrize("labelled", [lambda frame: frame, xr.DataArray], ids=["frame", "array"])
def test_a_table_with_unnamed_axes(params, labelled):
    sim = mz.project(params, effort=labelled(table([1, 2, 3], Net=[1, 2, 3], Line=0.5)))
    assert sim.effort.dims == ("time", "gear")
    assert mz.get_yield(sim).shape == (3, 3)


def test_the_last_effort_carries_on_to_t_max(params):
    sim = mz.project(params, effort=table([2017, 2018], Net=[1, 2], Line=0), t_max=2, t_save=0.5)
    assert sim.time.values.tolist() == [2017, 2017.5, 2018, 2018.5, 2019]
    assert sim.effort.sel(gear="Net").values.tolist() == [1, 1, 2, 2, 2]


def test_a_row_acts_from_its_own_time_to_the_next(params):
    sim = mz.project(params, effort=table([1990, 1991], Net=[2, 50], Line=[2, 50]))
    same(sim.n.sel(time=1990), params.initial_n)
    same(sim.n.sel(time=1991), mz.project(params, effort=2, t_max=1).n[-1])


def test_effort_is_matched_by_name(params):
    expected = mz.project(params, effort=[3, 0.5], t_max=1).n
    for effort in (
        table([0, 1], Line=0.5, Net=3),
        {"Line": 0.5, "Net": 3},
        pd.Series({"Line": 0.5, "Net": 3}),
        xr.DataArray([0.5, 3], {"gear": ["Line", "Net"]}),
    ):
        same(mz.project(params, effort=effort, t_max=1).n, expected)


def test_monthly_times_are_not_rounded(params):
    sim = mz.project(params, t_start=2019, t_max=1, t_save=1 / 12, dt=1 / 12)
    np.testing.assert_allclose(sim.time, 2019 + np.arange(13) / 12, rtol=1e-14)
    assert mz.get_mort(sim, time_range=2019 + 1 / 12).sizes["time"] == 1


def test_each_saved_time_uses_its_own_effort(params):
    sim = mz.project(params, effort=table([0, 1, 2], Net=[0, 1, 2], Line=[0, 1, 2]))
    per_effort = mz.get_f_mort(params, effort=1).values
    same(mz.get_f_mort(sim), np.multiply.outer([0, 1, 2], per_effort))
    same(mz.get_mort(sim)[2], mz.get_mort(mz.get_params(sim)))
    same(mz.get_rates(sim)["mort"], mz.get_mort(sim))


def test_a_run_shows_the_effort_it_was_given(params):
    sim = mz.project(params.replace(initial_effort=[0, 0]), effort=1, t_max=1)
    assert "Net (effort 1), Line (effort 1)" in repr(sim)


def test_one_species_and_one_gear_keep_their_axes():
    params = fixture("models/one_species")
    sim = mz.project(params, t_max=1)
    for subject, lead in ((params, ()), (sim, (2,))):
        assert mz.get_yield_gear(subject).shape == (*lead, 1, 1)
        assert mz.get_f_mort_gear(subject).shape == (*lead, 1, 1, 30)
        for key, rate in mz.get_rates(subject).items():
            assert key == "resource_mort" or rate.sizes["species"] == 1
        for total in (mz.get_yield, mz.get_biomass, mz.get_ssb, mz.get_n):
            assert total(subject).shape == (*lead, 1)


@pytest.mark.parametrize("backend", ["numpy", "auto"])
def test_a_run_that_turns_nan_names_the_time_species_and_rate(params, backend):
    intake, search = params.raw.intake_max.copy(), params.raw.search_vol.copy()
    intake[1, 5] = search[1, 5] = 0
    with pytest.raises(mz.MizerError, match=r't = 3: feeding_level .* nan for species "Perch"'):
        mz.project(params.replace(intake_max=intake, search_vol=search), t_start=3, t_max=2, backend=backend)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"effort": {"Nett": 1}}, 'Did you mean "Net"'),
        ({"effort": -1}, "must be 0 or more"),
        ({"effort": [1, 2, 3]}, "has 2 gears"),
        ({"dt": 0}, "dt must be one positive number"),
        ({"t_max": "long"}, "t_max must hold numbers"),
        ({"t_max": 0.01}, "shorter than one step"),
        ({"t_max": 1e12}, "run_memory limit"),
        ({"method": "tr_bdf"}, 'Did you mean "tr_bdf2"'),
        ({"backend": "numbaa"}, 'Did you mean "numba"'),
        ({"tmax": 3}, 'no argument "tmax"'),
        ({"initial_n": np.ones(3)}, r"initial_n has shape \(3,\)"),
        ({"effort": table([5], Net=1, Line=1)}, "one time only"),
    ],
)
def test_refusals(params, arguments, message):
    with pytest.raises(mz.MizerError, match=message):
        mz.project(params, **arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"t_max": 1, "t_save": 0.25}, "not whole steps"),
        ({"t_max": 2.5}, "last saved interval is shorter"),
        ({"effort": table([0, 0.5, 1], Net=[1, 2, 1], Line=1), "t_save": 1}, r"changes at 0\.5"),
        ({"effort": table([3, 4], Net=1, Line=1), "t_start": 1}, "t_start = 1 is ignored"),
    ],
)
def test_warnings(params, arguments, message):
    with pytest.warns(mz.MizerWarning, match=message):
        mz.project(params, **arguments)


def test_the_callback_sees_each_saved_time(params):
    seen = []
    sim = mz.project(params, t_max=2, callback=lambda so_far, index: seen.append(so_far.n[index].values))
    same(seen, sim.n)


def test_states_and_models_out_of_a_run(run):
    same(mz.final_n(run), run.raw.n[-1])
    same(mz.final_n_resource(run), run.raw.n_pp[-1])
    same(mz.final_params(run).initial_effort, mz.get_effort(run)[-1])
    same(mz.set_initial_values(mz.initial_params(run), run, 2002).initial_n, run.n.sel(time=2002))
    assert mz.get_times(run).values.tolist() == list(range(2000, 2006))
    with pytest.raises(mz.MizerError, match="different species"):
        mz.set_initial_values(fixture("models/plain"), run)
    with pytest.raises(mz.MizerError, match="reaches outside the run"):
        mz.get_params(run, 1999)
    with pytest.raises(mz.MizerError, match='"n" would be ignored'):
        mz.get_encounter(run, n=run.n[0])


def test_the_progress_bar_shows_on_a_terminal_only(params, capsys, monkeypatch):
    mz.project(params, t_max=1)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    mz.project(params, t_max=1, progress=False)
    assert capsys.readouterr() == ("", "")
    mz.project(params, t_max=1)
    assert "Projecting" in capsys.readouterr().err


def test_a_gap_in_the_effort_is_named():
    effort = {"Net": {1990: 0.5, 1991: np.nan, 1992: 0.6}, "Line": {1990: 1, 1991: 1, 1992: 1}}
    with pytest.warns(mz.MizerWarning, match='gear "Net" at time 1991, so it is 0'):
        mz.project(fixture("models/plain"), pd.DataFrame(effort))
