"""Yield against fishing mortality."""

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_io.ensemble.yield_curve import _long_term
from support import fixture


def test_each_point_is_a_long_run_with_that_mortality_on_one_species():
    params = fixture("shelf_sea")
    with pytest.warns(mz.MizerWarning, match="other gears catch most"):
        curve = mz.get_yield_vs_f(params, "Cod", [3, 0.3, 0], gear="Otter", t_max=100, dt=0.25)
    catchability = params.catchability.copy()
    catchability.loc["Otter", "Cod"] = 0.3 / params.initial_effort.sel(gear="Otter")
    sim = mz.project(params.replace(catchability=catchability), t_max=100, dt=0.25)
    assert curve["yield"].sel(f=0.3) == pytest.approx(
        float(mz.get_yield(sim).sel(species="Cod")[-1]), rel=1e-9
    )
    assert curve.settled.all()


@pytest.mark.filterwarnings("error::pymizer_io.errors.MizerWarning", "ignore:Several gears")
def test_a_peak_between_lower_yields_is_not_doubted():
    curve = mz.get_yield_vs_f(fixture("shelf_sea"), "Cod", [3, 0.3, 0], t_max=100, dt=0.25)
    assert (curve.f_msy, curve.f_msy_is_peak) == (0.3, 1)


def test_without_a_gear_all_that_catch_the_species_are_replaced():
    with pytest.warns(mz.MizerNotice, match='Several gears catch Cod: "Otter", "Beam"'):
        curve = mz.get_yield_vs_f(fixture("shelf_sea"), "Cod", [0], t_max=1)
    assert curve["yield"].item() == 0


@pytest.mark.filterwarnings("ignore:f_msy")
@pytest.mark.parametrize("t_max", [0.1, 1])
def test_a_run_too_short_to_settle_is_flagged(params, t_max):
    with pytest.warns(mz.MizerWarning, match="has not settled"):
        curve = mz.get_yield_vs_f(params, params.species[2], f_max=1, no_steps=2, t_max=t_max)
    assert curve.settled.values.tolist() == [True, False]


@pytest.mark.filterwarnings("ignore:The yield of", "ignore:Several gears")
@pytest.mark.parametrize(
    ("f", "share", "words"),
    [
        ([0.02, 0, 0.01], 1, "Raise f_max"),
        ([30, 20], 1, "Lower f_min"),
        ([0, 0.3, 30], 1, "failed or had not settled"),
        ([0, 0.3], 0, "nothing is caught"),
    ],
)
def test_a_largest_yield_that_is_no_peak_says_so(f, share, words):
    params = fixture("shelf_sea")
    params = params.replace(initial_n=params.initial_n * share)
    with pytest.warns(mz.MizerWarning, match=words):
        curve = mz.get_yield_vs_f(params, "Cod", f, t_max=6, dt=0.25)
    assert not curve.f_msy_is_peak


def test_a_cycle_is_averaged_over_whole_periods():
    phase = np.arange(400) / 43.7 * 2 * np.pi
    mean, low, high, settled = _long_term(np.exp(np.sin(phase)), 1e-3)
    assert mean == pytest.approx(np.i0(1), rel=1e-4)
    assert (low, high, settled) == (pytest.approx(1 / np.e, rel=0.01), pytest.approx(np.e, rel=0.01), True)
    assert not _long_term(np.exp(np.sin(phase)) + phase / 100, 1e-3)[3]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"species": "Codd"}, 'Did you mean "Cod"'),
        ({"gear": "Pelagic"}, 'No gear "Pelagic" catches Cod'),
        ({"f_range": [-1]}, "0 or more"),
        ({"no_steps": 1}, "no_steps"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(mz.MizerError, match=words):
        mz.get_yield_vs_f(fixture("shelf_sea"), **{"species": "Cod"} | options)


def test_a_yield_that_cycles_says_so():
    mz.register_function("monsoon_mort", lambda params, t, f_mort: f_mort + 2 + np.sin(np.pi * t))
    params = mz.set_rate_function(fixture("models/one_species"), "Mort", "monsoon_mort")
    with pytest.warns(mz.MizerNotice, match="cycles at f = 0.5"):
        curve = mz.get_yield_vs_f(params, params.species[0], [0.5], gear=params.gears[0], t_max=40, dt=0.25)
    assert curve.yield_min < curve["yield"] < curve.yield_max
