"""What holds of seasonal models, whatever R says."""

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from extensions.seasonal.calls import saved, seasonal
from support import assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")


def last(params, **options):
    return mz.get_biomass(mz.project(params, t_max=1, **options)).values[-1]


def with_other(params, **entries):
    return mz.set_other_params(params, mz.other_params(params) | entries)


def ripe():
    return mz.get_params(mz.project(saved(), t_max=1), time_range=1)


def test_the_layout_without_a_class_runs_alike_and_is_upgraded():
    model = seasonal.set_seasonal_reproduction(fixture("models/plain"), *_own_release())
    names = model.rates_funcs | {"RDI": "seasonalRDI", "Encounter": "seasonalEncounter"}
    old = with_other(model, include_gonads=None).replace(rates_funcs=names, extensions={})
    assert_agrees(last(old), last(model))
    assert not mz.diff(seasonal.set_seasonal_reproduction(old, *_own_release()), model)
    assert_agrees(mz.get_rdi(model.replace(extensions={})), mz.get_rdi(fixture("models/plain")))


def _own_release():
    mz.register_function("steadily", lambda t: 2 + np.sin(t))
    return "steadily", "BevertonHoltRDD"


def test_a_users_release_wins_and_compiles():
    model = ripe()
    assert mz.missing_functions(with_other(model, release_func="moon")) == ["moon"]
    mz.register_function("seasonalVonMisesRelease", lambda t, params: np.arange(3.0) + t)
    gonads = mz.extensions.get_output(model, "gonad_biomass")
    assert_agrees(
        mz.get_rdi(model, t=0.5), [0.5, 1.5, 2.5] * gonads * 0.05 / model.raw.w[model.raw.w_min_idx - 1]
    )
    sim = mz.project(model, t_max=1, backend="numba")
    assert sim.sim_params["backend"] == "numba"
    assert_agrees(mz.get_biomass(sim)[-1], last(model, backend="numpy"))


@pytest.mark.parametrize("name", ["table", "prescribed"])
def test_scaling_changes_recruitment_and_not_one_fishs_gonads(name):
    model = mz.get_params(mz.project(saved(name), t_max=1), time_range=1)
    assert_agrees(last(mz.scale_model(model, 3)), 3 * last(model))


def test_it_follows_the_species():
    fewer = mz.remove_species(ripe(), "Perch")
    assert_agrees(mz.get_rdd(fewer, t=0.3), mz.get_rdd(ripe(), t=0.3)[[0, 2]])
    with pytest.raises(mz.MizerError, match=r'mizerSeasonal has no largest recruitment.*"Tuna"'):
        mz.add_species(fewer, {"species": ["Tuna"], "w_inf": [900]}, steady=False)


def test_r_max_is_matched_by_species_and_wraps_round_the_year():
    table = mz.other_params(saved())["r_max"]
    frame = pd.DataFrame(table.values[:10], np.arange(10) / 10, saved().species).iloc[:, ::-1]
    assert mz.other_params(seasonal.set_seasonal_reproduction(saved(), r_max=frame))["r_max"].equals(table)
    assert mz.other_params(seasonal.set_seasonal_reproduction(saved(), r_max=table.T))["r_max"].equals(table)
    short = with_other(ripe(), r_max=table[:10])
    assert_agrees(mz.get_rdd(short, t=1 - 1e-14), mz.get_rdd(short, t=0))


def test_recruitment_can_be_seasonal_without_gonads():
    plain, columns = fixture("models/plain"), saved("prescribed").species_params.filter(like="rdd_")
    named = plain.replace(rates_funcs=plain.rates_funcs | {"RDD": "seasonalVonMisesRDD"})
    assert mz.missing_functions(named) == ["seasonalVonMisesRDD"]
    named = named.replace(
        species_params=plain.species_params.assign(**{k: it.values for k, it in columns.items()})
    )
    assert_agrees(mz.get_rdd(named, t=0.4), mz.get_rdd(saved("prescribed"), t=0.4))


def test_warnings():
    with pytest.warns(mz.MizerWarning, match="has no steady state"):
        mz.steady(ripe(), t_max=3, info_level=0)
    mz.register_function("mine", mz.mizer_rdi)
    with pytest.warns(mz.MizerWarning, match="eggs do not come from the gonads"):
        seasonal.set_seasonal_reproduction(saved().replace(rates_funcs=saved().rates_funcs | {"RDI": "mine"}))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: mz.project(p, dt=0.25, t_max=1, backend="numpy"), "no row for the time of year 0.25"),
        (lambda p: mz.project(p, dt=0.25, t_max=1, backend="numba"), "no row for the time of year 0.25"),
        (lambda p: mz.project(with_other(p, r_max=None)), "needs r_max"),
        (
            lambda p: mz.project(with_other(p, r_max=mz.other_params(p)["r_max"][:, :2])),
            "mizerSeasonal.*r_max.*shape",
        ),
        (lambda p: mz.project(p.replace(initial_n_other={"gonads": np.ones(3)})), "mizerSeasonal.*gonads"),
        (lambda p: mz.project(mz.remove_component(p, "gonads")), 'lacks the component "gonads"'),
        (
            lambda p: mz.project(p.replace(extensions={"mizerSeasonal": {"version": "0.1.0"}})),
            "version 0.1.0",
        ),
        (lambda p: mz.get_rdi(saved("hazard"), t=1 - 1e-15), 'is inf for "Smelt"'),
        (
            lambda p: seasonal.set_seasonal_reproduction(p, "seasonalBetaRelease"),
            "mizerSeasonal.*beta_r.*absent",
        ),
        (lambda p: seasonal.set_seasonal_reproduction(p, "moon"), '"moon"'),
        (lambda p: seasonal.set_seasonal_reproduction(p, np.sin), "must be a name"),
        (lambda p: seasonal.set_seasonal_reproduction(with_other(p, r_max=None)), "needs r_max"),
        (lambda p: seasonal.set_seasonal_reproduction(p, RDD="noRDD", r_max=1), "does not read r_max"),
        (lambda p: seasonal.set_seasonal_reproduction(p, r_max=1), "must be a frame"),
        (
            lambda p: seasonal.set_seasonal_reproduction(p, r_max=pd.DataFrame(1, [0, 6], p.species)),
            "times of year",
        ),
        (lambda p: seasonal.set_seasonal_reproduction(p, r_max=pd.DataFrame(0, [0], p.species)), "positive"),
        (lambda p: seasonal.set_seasonal_resource(p, -1, 0), "0 or more"),
        (lambda p: seasonal.get_timeseries(p), "needs a run"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(mz.MizerError, match=message):
        call(saved())
