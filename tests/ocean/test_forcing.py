import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import pymizer_io as mz
from pymizer_engine.forcing import LabelClock
from pymizer_io.ocean.forcing.spans import Span, lay_out
from pymizer_io.simulation.rates.dispatch import Dispatch
from support import assert_agrees, fixture

LIMITS = {"temp_min": 0, "temp_max": 20}
YEARLY = pd.Series([5.0, 6, 7], [2000, 2001, 2002])


def force(*series, model="models/plain", **options):
    return mz.ocean.set_forcing(fixture(model), *series, **LIMITS | options)


def met(params, *times):
    """The first realm's temperature at these times."""
    forcing = Dispatch(params).forcing
    return list(forcing.thermal.temperature[forcing.rows(np.array(times, float)), 0])


def test_every_month_is_met_once(forced, temperature):
    assert met(forced, *np.cumsum([2001, *[1 / 12] * 23])) == list(temperature.values)


def test_a_run_follows_the_forcing_by_default(forced, forced_run):
    sim = mz.project(forced)
    np.testing.assert_allclose(sim.time, 2001 + np.arange(25) / 12, rtol=1e-14)
    assert_agrees(mz.get_biomass(sim), mz.get_biomass(forced_run))


def test_defaults_meet_daily_records():
    days = pd.date_range("2001-01-01", "2001-03-31")
    defaults = Dispatch(force(pd.Series(10.0, days))).forcing.defaults()
    assert defaults == pytest.approx({"dt": 1 / 372, "t_save": 1 / 12, "t_max": 0.25})


def test_skipped_records_warn(forced):
    with pytest.warns(mz.MizerWarning, match="never meets them"):
        mz.project(forced, dt=0.1, t_max=1)


@pytest.mark.parametrize(
    "run", [{"t_max": 3.5}, {"t_start": 1999.5, "t_max": 1}, {"t_start": 2003, "t_max": 0.5}]
)
def test_not_one_step_goes_outside(run):
    with pytest.raises(mz.MizerError, match=r"covers 2000 to 2003.*hold"):
        mz.project(force(YEARLY), dt=0.5, t_save=0.5, **run)


def test_hold_and_cycle():
    assert met(force(YEARLY, beyond="hold"), 1990, 2002.9, 2050) == [5, 7, 7]
    assert met(force(YEARLY, beyond="cycle"), 1999, 2003, 2004.5, 2300) == [7, 5, 6, 5]
    assert met(force(YEARLY, beyond="cycle", years=(1999, 2004)), 1999, 2000, 2004.5) == [7, 5, 6]
    assert met(force(12.5), -5, 2050) == [12.5, 12.5]


def test_a_climatology_repeats_beside_a_series(temperature, plankton):
    usual = temperature[:12].assign_attrs(climatology="yes")
    assert met(force(usual), 1850.3) == [usual.values[3]]
    both = force(usual, plankton.isel(time=slice(6, None)), area=5e9)
    assert met(both, 2001.5, 2002.3) == list(usual.values[[6, 3]])
    with pytest.raises(mz.MizerError, match=r"covers 2001.5 to 2003"):
        met(both, 2003.5)


def test_series_of_different_steps_share_their_years(plankton):
    with pytest.warns(mz.MizerNotice, match="runs from 2001 to 2003"):
        assert met(force(YEARLY, plankton, area=5e9), 2001.95, 2002) == [6, 7]
    with pytest.raises(mz.MizerError, match="no time in common"):
        force(YEARLY.set_axis([1, 2, 3]), plankton, area=5e9)


@given(
    st.integers(0, 30000),
    st.lists(st.integers(1, 30), min_size=1, max_size=12),
    st.sampled_from(["refuse", "hold", "cycle"]),
    st.sampled_from([12, 24, 10, 365]),
)
def test_the_rule_of_r_picks_the_record_that_we_pick(first, lengths, beyond, steps):
    edges = np.cumsum([first, *lengths]) / 12
    layout = lay_out({"temperature": Span(edges)}, beyond, None)
    times = np.cumsum([edges[0], *[1 / steps] * int((edges[-1] - edges[0]) * steps + 1e-6)])
    labels = LabelClock(np.array([float(f"{label:.15g}") for label in layout.labels]))
    records = layout.records["temperature"]
    assert not labels.wraps(times).any()
    np.testing.assert_array_equal(records[labels.rows(times)], records[layout.clock.rows(times)])
    inside = times[times < edges[-1] - 1e-6]
    np.testing.assert_array_equal(records[labels.rows(inside)], np.searchsorted(edges, inside + 1e-7) - 1)


def test_missing_thermal_limits_are_refused():
    params = fixture("models/plain")
    with pytest.raises(
        mz.MizerError, match=r'or temp_max for "Smelt", "Perch", "Pike".* 5.0 to 7.0 .*columns'
    ):
        mz.ocean.set_forcing(params, YEARLY)
    with pytest.raises(mz.MizerError, match=r'no temp_max for "Perch", "Pike"\..*temp_min= and temp_max='):
        mz.ocean.set_forcing(params, YEARLY, temp_min=0, temp_max={"Smelt": 30})
    again = mz.ocean.set_forcing(force(YEARLY), 10.0, temp_max={"Smelt": 30})
    assert list(Dispatch(again).forcing.thermal.temp_max) == [30, 20, 20]


def test_scaling_a_forced_model_keeps_its_dynamics_and_densities(forced, forced_run):
    with pytest.warns(mz.MizerNotice, match=r"area was scaled .* from 5e\+09 to 5e\+06"):
        sim = mz.project(mz.scale_model(forced, 1e-3), backend="numpy")
    assert_agrees(1e3 * sim.n_pp, forced_run.n_pp)
    assert_agrees(mz.ocean.get_fluxes(sim).biomass, mz.ocean.get_fluxes(forced_run).biomass)


def test_scaling_leaves_the_plankton_of_a_model_from_thermizer_as_r_does(forced):
    other = {name: value for name, value in forced.other_params["other"].items() if name != "ocean_basis"}
    with pytest.warns(mz.MizerWarning, match="not scaled with the fish"):
        scaled = mz.scale_model(forced.replace(other_params={"other": other}), 10)
    np.testing.assert_array_equal(scaled.other_params["other"]["n_pp_array"], other["n_pp_array"])


def test_water_beyond_the_limits_warns(temperature):
    with pytest.warns(mz.MizerWarning, match='leaves the limits of "Perch"'):
        force(temperature, temp_max=[20, 10, 20])


def test_a_matched_area_keeps_the_fish_fed(plankton):
    params = fixture("shelf_sea")
    with pytest.warns(mz.MizerWarning, match="No area was given"):
        matched = mz.ocean.set_forcing(params, plankton=plankton.isel(time=0))
    np.testing.assert_allclose(mz.get_feeding_level(matched)[0, 50], 0.6, atol=0.05)
    with pytest.warns(mz.MizerWarning, match="times the model's own resource"):
        mz.ocean.set_forcing(params, plankton=plankton, area=1)


def test_groups_line_and_density_are_one_forcing(plankton):
    params, factors = fixture("models/plain"), {"slope_factor": 1.03, "intercept_factor": 0.95}
    line = mz.ocean.fit_plankton(plankton, area=5e9)
    density = mz.ocean.resource_spectrum(params, line, **factors)
    for given_as, options in ((plankton, factors | {"area": 5e9}), (line, factors), (density, {})):
        sim = mz.project(
            mz.ocean.set_forcing(params, plankton=given_as, **options), t_max=1, dt=1 / 12, t_save=1 / 12
        )
        assert_agrees(sim.n_pp, density[[0, *range(12)]], 1e-12)


def test_the_line_through_two_groups():
    grams = xr.Dataset({"small": ((), 2.0, {"units": "g m-2"}), "large": ((), 2.0, {"units": "g m-2"})})
    line = mz.ocean.fit_plankton(
        grams, area=50, groups={"small": 10, "large": (500, 1500)}, wet_per_carbon=10
    )
    assert (float(line.slope), float(line.intercept)) == pytest.approx((-1, 3))
    with pytest.raises(mz.MizerError, match="Pass area="):
        mz.ocean.fit_plankton(grams, groups={"small": 10, "large": 100})
    with pytest.raises(mz.MizerError, match='no group "phypico"'):
        mz.ocean.fit_plankton(grams, area=1)


def test_what_is_not_given_stays(forced, forced_run, temperature, plankton):
    warmed = force(temperature, model="shelf_sea", temp_min=-2)
    for params in (
        mz.ocean.set_forcing(warmed, plankton=plankton, area=5e9),
        mz.ocean.set_forcing(forced, temperature),
    ):
        assert_agrees(mz.project(params, dt=1 / 12, t_max=2, backend="numpy").n[-1], forced_run.n[-1], 1e-12)


def test_forcing_that_no_longer_fits_can_be_replaced():
    other = force(YEARLY).other_params["other"]
    stale = force(YEARLY).replace(other_params={"other": other | {"exposure": other["exposure"][:, :2]}})
    with pytest.raises(mz.MizerError, match="Attach the forcing again"):
        mz.project(stale)
    with pytest.warns(mz.MizerNotice, match="no longer fits"):
        assert met(mz.ocean.set_forcing(stale, YEARLY + 1), 2000) == [6]


def test_realms():
    named = force(pd.DataFrame({"Pike": [3.0], "Smelt": [1.0], "Perch": [2.0]}))
    np.testing.assert_array_equal(named.other_params["other"]["exposure"], np.eye(3)[[2, 0, 1]])
    two = pd.DataFrame({"top": [12.0], "deep": [4.0]})
    split = force(
        two, vertical_migration={"deep": {"Pike": 1, "Perch": 0.25}, "top": {"Smelt": 1, "Perch": 0.75}}
    )
    top, deep = (mz.get_encounter(force(celsius)) for celsius in (12, 4))
    assert_agrees(mz.get_encounter(split), top * [[1], [0.75], [0]] + deep * [[0], [0.25], [1]], 1e-13)
    with pytest.raises(mz.MizerError, match=r'sums to 0.5 .* "Smelt"'):
        force(two, vertical_migration={"top": 0.5})


@pytest.mark.parametrize("suffix", ["rds", "nc"])
def test_forcing_survives_a_file(forced, forced_run, tmp_path, suffix):
    mz.write(forced, tmp_path / f"forced.{suffix}")
    sim = mz.project(mz.read(tmp_path / f"forced.{suffix}"), dt=1 / 12, t_max=2, backend="numpy")
    np.testing.assert_array_equal(sim.n[-1], forced_run.n[-1])
    assert mz.ocean.get_fluxes(sim).attrs["area"] == 5e9


def test_spin_up_repeats_the_first_year(forced):
    expected = forced
    for _ in range(3):
        expected = mz.get_params(mz.project(expected, effort=0.5, t_max=1, dt=1 / 12))
    spun = mz.ocean.spin_up(forced, 3, effort=0.5)
    assert_agrees(spun.initial_n, expected.initial_n)
    np.testing.assert_array_equal(spun.initial_effort, forced.initial_effort)
    for years, cycle in ((2.5, 1), (6, 3), (-1, 1)):
        with pytest.raises(mz.MizerError):
            mz.ocean.spin_up(forced, years, cycle=cycle)


def test_a_function_of_the_model_is_not_replaced():
    params = fixture("models/plain")
    own = params.replace(rates_funcs=params.rates_funcs | {"Encounter": "mine"})
    with pytest.raises(mz.MizerError, match='its own "mine"'):
        mz.ocean.set_forcing(own, 10, **LIMITS)
    assert mz.ocean.set_forcing(own, 10, aerobic_effect=False, **LIMITS).rates_funcs["Encounter"] == "mine"


@pytest.mark.parametrize(
    "options",
    [{"temperature": None}, {"temperature": "tos.nc"}, {"temperature": [1, 2]}, {"temperature": 283.0},
     {"temperature": np.nan}, {"temperature": YEARLY[::-1]}, {"temperature": YEARLY[:0]},
     {"temperature": YEARLY.set_axis(list("abc"))}, {"temperature": xr.DataArray([1.0, 2], dims="time")},
     {"temperature": pd.Series(9.0, pd.to_datetime(["2001-01", "2001-02", "2001-03", "2001-06"]))},
     {"temp_min": 25}, {"temp_min": [1, 2]}, {"temp_min": {"Cod": 1}}, {"temp_max": "warm"},
     {"beyond": "wrap"}, {"years": (1990, 2001)}, {"years": "x"}, {"area": -1}, {"plankton": 3},
     {"temp_max": 300},
     {"plankton": xr.Dataset()}, {"plankton": xr.DataArray([1.0], dims="w_full")}, {"exposure": [[2, 1, 1]]},
     {"vertical_migration": {"abyss": 1}}, {"vertical_migration": np.ones((2, 3))}],
)  # fmt: skip
def test_bad_forcing_is_refused(options):
    with pytest.raises(mz.MizerError):
        force(**{"temperature": YEARLY} | options)


def test_times_in_the_middle_of_months_cover_those_months():
    heat, limits = 10.0 + np.arange(12), {"temp_min": -2, "temp_max": 25}
    with pytest.warns(mz.MizerNotice, match="middles of months"):
        middles = mz.ocean.set_forcing(
            fixture("models/plain"), pd.Series(heat, 1961 + (np.arange(12) + 0.5) / 12), **limits
        )
    with pytest.warns(mz.MizerNotice, match="stamped 1961-01-31 was taken to cover 1961-01-01 to 1961-02-01"):
        ends = mz.ocean.set_forcing(
            fixture("models/plain"), pd.Series(heat, pd.date_range("1961", periods=12, freq="ME")), **limits
        )
    starts = mz.project(
        mz.ocean.set_forcing(fixture("models/plain"), pd.Series(heat, 1961 + np.arange(12) / 12), **limits)
    )
    for forced in (middles, ends):
        xr.testing.assert_equal(mz.project(forced).n, starts.n)


def test_the_last_year_of_effort_is_not_lost_in_silence(forced):
    with pytest.warns(mz.MizerNotice, match="ends at 2002"):
        mz.project(forced, pd.Series(0.5, [2001, 2002]))


def test_plankton_of_no_group_is_not_left_out_in_silence(plankton):
    with pytest.warns(mz.MizerWarning, match='leave out "salps"'):
        mz.ocean.fit_plankton(plankton.assign(salps=plankton["zmeso-vint"].drop_attrs()), area=1)
