"""What a scan measures, in which order, and what it says of points that are no steady state."""

import numpy as np
import pytest

import pymizer_io as mz
from calibration.calls import with_columns
from calibration.test_finders import at_rest
from support import assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.errors.MizerNotice")


@pytest.mark.filterwarnings("error")
def test_each_point_is_the_steady_state_at_that_value():
    params = at_rest("plain")
    scan = mz.scan_model(
        params, [2, 0.5, 1], mz.scan_effort("Net"), species=["Pike", "Smelt"], distance_tol=1e-12
    )
    assert list(scan)[:3] == ["Effort of Net", "Biomass", "Species"]
    for effort, rows in scan.groupby("Effort of Net"):
        found = mz.find_steady_state(params, "newton", {"Net": effort, "Line": params.raw.initial_effort[1]})
        assert_agrees(rows["Biomass"], mz.get_biomass(found).sel(species=["Smelt", "Pike"]), 1e-5)
    assert scan["ymin"].equals(scan["ymax"])
    assert (scan.attrs["at_max"]["Smelt"], scan.attrs["at_edge"]["Smelt"], scan.attrs["value_units"]) == (
        0.5,
        True,
        "g",
    )


@pytest.mark.filterwarnings("ignore:The model has not settled")
def test_a_scan_works_outwards_and_starts_each_way_afresh():
    params, calls = at_rest("one_species"), []

    def noting(model, value):
        calls.append((value, model is params))
        return model

    mz.scan_model(params, [1, 4, 2, 3], noting, current_scan_value=2.5)
    assert calls == [(2, True), (1, False), (3, True), (4, False)]
    with pytest.warns(mz.MizerWarning, match="no effect without continuation"):
        mz.scan_model(params, [5, 6], noting, current_scan_value=0, continuation=False)
    assert calls[4:] == [(5, True), (6, True)]


def test_a_cycle_is_averaged_over_one_period():
    mz.register_function("tidal_mort", lambda params, t: params.raw.mu_b + 1 + np.sin(np.pi * t))
    params = mz.set_rate_function(at_rest("one_species"), "Mort", "tidal_mort")
    long_run = mz.project(params, t_max=40, t_save=0.1)
    with pytest.warns(mz.MizerNotice, match="cycles at Scan value = 1"):
        scan = mz.scan_model(
            mz.final_params(long_run), [1], lambda p, v: p, lambda sim: mz.get_n(sim).sum("species")
        )
    last = mz.get_n(long_run).values[-20:]
    assert scan.loc[0, ["period", "attractor"]].tolist() == [2, "limit_cycle"]
    assert_agrees(scan.iloc[0, [1, 3, 4]], [last.mean(), last.min(), last.max()], 1e-6)


def test_points_that_are_no_attractor_are_named():
    params = at_rest("plain")
    with pytest.warns(mz.MizerWarning, match="not settled at Fishing effort = 9"):
        scan = mz.scan_model(params, [9], mz.scan_effort(), t_max=1.5, t_sample=1)
    assert (scan["ymin"] < scan["ymax"]).all()
    with pytest.warns(mz.MizerWarning, match="collapses at erepro of Perch = 1e-09"):
        mz.scan_model(
            params, [1e-9], mz.scan_species_param("Perch", "erepro"), t_sample=0.1, extinction_threshold=0.1
        )
    with pytest.warns(mz.MizerNotice, match="Scan value = 1. Steady after"):
        scan = mz.scan_model(
            params,
            [1],
            lambda p, v: p,
            lambda sim: sim.time - sim.time[0],
            sample_all=True,
            t_sample=1,
            info_level=3,
        )
    assert scan.iloc[0, [1, 3, 4]].tolist() == pytest.approx([0.5, 0, 1])


@pytest.mark.parametrize("gear", [None, "Otter"])  # Otter is first in gear_params, though not among the gears
def test_the_mortality_on_one_species_is_set_and_can_be_set_again(gear):
    params, setter = with_columns(fixture("shelf_sea"), F_MSY=0.25), mz.scan_fishing_mortality("Cod", gear)
    changed = setter(setter(params, 2.0), 0.4)
    assert len(changed.gears) == len(params.gears) + 1
    assert (setter.current_scan_value(changed), setter.reference_lines(params)) == (0.4, {"F_MSY": 0.25})
    expected = mz.get_f_mort(params).copy()
    kept = mz.get_f_mort_gear(params).sel(gear="Beam", species="Cod") if gear else 0
    expected.loc["Cod"] = kept + 0.4 * params.selectivity.sel(gear="Otter", species="Cod")
    assert_agrees(mz.get_f_mort(changed), expected)
    assert_agrees(mz.get_f_mort(mz.set_fishing(changed, reset=True)), expected)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([], mz.scan_effort()), {}, "list of numbers"),
        (([1], "effort"), {}, "must be functions"),
        (([1], lambda p, v: None), {}, "What set_func returned for 1 must be a MizerParams"),
        (([1], mz.scan_effort("Nett")), {}, 'Did you mean "Net"'),
        (([1], mz.scan_species_param("Pike", "betta")), {}, 'Did you mean "beta"'),
        (([1], mz.scan_fishing_mortality("Pik")), {}, 'Did you mean "Pike"'),
        (([1], lambda p, v: p), {"current_scan_value": "auto"}, "as a number"),
        (([1], lambda p, v: p), {"species": "Pik"}, 'no series "Pik"'),
        (([1], lambda p, v: p), {"scan_name": "Biomass"}, "one name"),
        (([1], lambda p, v: p), {"tmax": 1}, 'no argument "tmax"'),
        (([1], lambda p, v: p, mz.get_yield_gear), {}, "Select or sum"),
        (([1], lambda p, v: p, lambda sim: mz.get_biomass(sim.params)), {}, "none over time"),
        (
            (
                [1, 2],
                lambda p, v: with_columns(p, many=int(v)),
                lambda sim: np.ones((1, sim.params.species_params["many"].max())),
            ),
            {},
            "other series at 2",
        ),
    ],
)
def test_refusals(arguments, options, message):
    with pytest.raises(mz.MizerError, match=message):
        mz.scan_model(at_rest("plain"), *arguments, **options)
