"""Yield against fishing mortality, and the worked fit."""

import runpy

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_io.ensemble.yield_curve import _long_term
from support import ROOT, fixture


def test_each_point_is_a_long_run_with_that_mortality_on_one_species():
    params = fixture("shelf_sea")
    curve = mz.get_yield_vs_f(params, "Cod", [3, 0.3], gear="Otter", t_max=100, dt=0.25)
    catchability = params.catchability.copy()
    catchability.loc["Otter", "Cod"] = 0.3 / params.initial_effort.sel(gear="Otter")
    sim = mz.project(params.replace(catchability=catchability), t_max=100, dt=0.25)
    assert curve["yield"].sel(f=0.3) == pytest.approx(
        float(mz.get_yield(sim).sel(species="Cod")[-1]), rel=1e-9
    )
    assert curve.settled.all()
    assert curve.f_msy == 0.3


def test_without_a_gear_all_that_catch_the_species_are_replaced():
    with pytest.warns(mz.MizerNotice, match='Several gears catch Cod: "Beam", "Otter"'):
        curve = mz.get_yield_vs_f(fixture("shelf_sea"), "Cod", [0], t_max=1)
    assert curve["yield"].item() == 0


def test_a_run_too_short_to_settle_is_flagged(params):
    with pytest.warns(mz.MizerWarning, match="has not settled"):
        curve = mz.get_yield_vs_f(params, params.species[2], f_max=1, no_steps=2, t_max=1)
    assert curve.settled.values.tolist() == [True, False]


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


def test_the_worked_fit_recovers_the_parameters_behind_its_observations(params):
    example = runpy.run_path(str(ROOT / "examples" / "fit_biomass.py"))
    truth = params.species_params["R_max"].to_numpy() * [0.5, 2.0, 1.3]
    sim = mz.project(params.replace(species_params=params.species_params.assign(R_max=truth)), t_max=4)
    fitted = example["fit"](params, mz.get_biomass(sim).isel(time=[2, 4]))
    np.testing.assert_allclose(fitted.species_params["R_max"], truth, rtol=1e-4)
