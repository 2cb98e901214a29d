"""What R's recorded results do not show: versions, edits, forcing and refusals."""

import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from extensions import draws
from extensions.reef.calls import reef, saved
from ocean.seas import surface
from support import assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings(
    "ignore::pymizer_io.MizerNotice", "ignore:More detritus", "ignore:These values", "ignore:As in mizer,"
)
ARGUMENTS = draws.recorded_draws("reef")["calibrated"]["steps"][0][1]
NAMES = {rate: f"reef{rate}" for rate in ("Rates", "Encounter", "FeedingLevel", "PredMort", "Mort")}


@pytest.fixture(scope="module")
def model():
    return saved()


@pytest.fixture(scope="module")
def first():
    return saved("first")


def with_stored(params, key=None, **entries):
    """Entries of other_params, or of one list in it, with None for those to drop."""
    own = params.other_params[key] if key else params.other_params
    own = {name: it for name, it in (own | entries).items() if it is not None}
    return params.replace(other_params=params.other_params | {key: own} if key else own)


def stamped(params, version):
    return params.replace(extensions={"mizerReef": {"requirement": "mizerReef", "version": version}})


def unrecorded(params):
    return mz.MizerParams(vars(params.raw) | {"extensions": {}}, gears=params.gears)


def biomass(params, years=1):
    return mz.get_biomass(mz.project(params, t_max=years, dt=years / 5, t_save=years))[-1]


def algae(params):
    return mz.final_n_other(mz.project(params, t_max=0.1))["algae"]


def test_since_1_0_1_satiated_fish_graze_all_the_same(first):
    later = with_stored(first, new_refuge=False)
    assert algae(later) < 0.9 * algae(first)
    assert algae(stamped(first, "1.0.1")) == algae(later)
    assert algae(stamped(later, "1.0.0")) == algae(first)


def test_version_1_tells_of_its_fault_and_an_upgrade_mends_it(first):
    with pytest.warns(mz.MizerNotice, match='only "Snapper" kills fish, 3 times over'):
        mz.get_pred_mort(first.replace())
    with pytest.warns(mz.MizerWarning, match="needs reef_steady"):
        upgraded = reef.upgrade_reef_params(first)
    assert_agrees(reef.get_vulnerable(upgraded), reef.get_vulnerable(first))
    hidden = (1 - reef.get_vulnerable(first).values) * first.raw.interaction[0][:, None]
    hunting = mz.get_pred_rate(upgraded).values[:, -len(first.w) :]
    assert_agrees(mz.get_pred_mort(upgraded), first.raw.interaction.T @ hunting - hidden * hunting[0])
    assert_agrees(reef.get_sen_mort(upgraded) * 0.1**0.3 / 0.1, reef.get_sen_mort(first))
    assert reef.upgrade_reef_params(upgraded) is upgraded


def test_version_2s_layout_with_functions_by_name_has_version_2s_formulas(model):
    named = model.replace(rates_funcs=model.rates_funcs | NAMES)
    assert_agrees(biomass(named), biomass(model), 0)
    assert_agrees(biomass(unrecorded(named)), biomass(model), 0)
    fed = [mz.get_encounter(each.replace(ext_encounter=model.raw.psi)) for each in (model, named)]
    assert_agrees(fed[0], fed[1] + model.raw.psi)


def test_a_users_function_bypasses_the_class_or_wins_by_name(model, first):
    mz.register_function("reefFeedingLevel", lambda encounter: 0 * encounter + 0.25)
    for each in (first, mz.set_rate_function(model, "FeedingLevel", "reefFeedingLevel")):
        assert (mz.get_feeding_level(each) == 0.25).all()


@pytest.mark.parametrize(("name", "level"), [("bleaching", 1), ("first_capacity", 0)])
def test_ungrazed_algae_reach_their_capacity_but_in_version_1_decay(name, level):
    params = with_stored(saved(name), "algae", rho=np.zeros((3, 32)), capacity=0.01, algae_boost=False)
    assert algae(params) == pytest.approx(0.01 * level)


def test_ungrazed_algae_without_a_capacity_grow_for_ever(model):
    ungrazed = with_stored(model, "algae", rho=np.zeros((3, 32)))
    assert algae(ungrazed) == pytest.approx(reef.algae_biomass(model) + 30)
    with pytest.warns(mz.MizerWarning, match="Nothing grazes"):
        assert reef.algae_biomass(reef.tune_ur(ungrazed)) == reef.algae_biomass(model)


def test_bleaching_by_year(model):
    params = reef.set_degradation(
        model, [[0.5, 0.2]], bleach_time=1, algae_boost=True, algae_growth_boost=[2, 3]
    )
    sim = mz.project(params, t_max=4, dt=0.5, t_save=0.5)
    left = reef.get_degrade(sim) / reef.get_degrade(model)
    assert_agrees(left[:, 1], [1, 1, 0.5, 0.5, 0.1, 0.5, 0.1, 0.5, 0.1])
    assert_agrees(reef.get_algae_production(sim) / 300, [1, 1, 2, 2, 6, 6, 6, 6, 6])


def test_own_bins_that_were_never_worked_out_hide_nothing(model):
    with pytest.warns(mz.MizerWarning, match="no fish hide"):
        assert not reef.get_refuge_profile(
            with_stored(model, "refuge_params", use_dummy_fish_bins=False)
        ).any()


@pytest.mark.parametrize("name", ["calibrated", "bleaching", "first_capacity"])
def test_scaling_keeps_the_dynamics(name):
    params = saved(name)
    assert_agrees(biomass(mz.scale_model(params, 3), 0.2), 3 * biomass(params, 0.2))
    assert_agrees(biomass(mz.scale_rates(params, 2), 0.1), biomass(params, 0.2))


@pytest.mark.parametrize("name", ["calibrated", "first", "first_capacity"])
def test_tuning_holds_both_pools(name):
    tuned = reef.tune_ur(saved(name))
    assert mz.final_n_other(mz.project(tuned, t_max=0.1)) == pytest.approx(tuned.initial_n_other, rel=1e-10)


def test_steady_lets_the_algae_settle(model):
    steady = mz.steady(model)
    assert steady.convergence.attractor == "fixed_point"
    assert reef.detritus_biomass(steady) == reef.detritus_biomass(model)
    assert reef.algae_biomass(steady) != pytest.approx(reef.algae_biomass(model), rel=1e-3)


@pytest.mark.parametrize("name", ["sigmoidal", "bleaching"])
def test_the_refuge_follows_species_and_sizes(name):
    params = saved(name)
    new = {
        "species": ["Jack"],
        "w_max": [2e4],
        "w_min": [2e-4],
        "beta": [99],
        "sigma": [2],
        "h": [30],
        "gamma": [0.1],
    }
    new |= {"a": [0.012], "b": [3.05], "refuge_user": [True], "satiation": [True], "interaction_algae": [0.5]}
    with pytest.warns(mz.MizerWarning, match='blocked_pred is not given for "Jack"'):
        more = mz.add_species(mz.remove_species(params, "Parrot"), new, steady=False)
    hidden, w = reef.get_refuge_profile(more), more.raw.w
    assert_agrees(hidden.sel(species="Jack"), hidden.sel(species="Snapper"))
    assert hidden.sel(species="Jack").any() and not hidden.sel(species="Crab").any()
    rho = more.species_params["rho_algae"].to_numpy()
    assert rho[-1] > 0
    assert_agrees(more.other_params["algae"]["rho"], np.outer(rho, w**0.86))


def test_a_profile_as_a_dimension_of_an_ensemble():
    params, lengths = saved("sigmoidal"), xr.DataArray([3.0, 20.0], dims="case")
    runs = mz.project_ensemble(params, parameters={"L_refuge": lengths}, t_max=1, outputs="algae")
    assert_agrees(
        runs["algae"][1], mz.project(reef.new_refuge(params, new_L_refuge=20), t_max=1).n_other["algae"]
    )


def test_temperature_leaves_the_refuge_in_place(model):
    warm, options = (
        mz.ocean.read_temperature(surface().isel(lat=[0, 1], lon=[0, 1])),
        {"temp_min": -2, "temp_max": 25},
    )
    limited = reef.set_ur_capacity(model)
    forced = mz.ocean.set_forcing(limited, warm.isel(lat=0, lon=0), **options)
    hindrance = [
        mz.get_encounter(each, t=2000) / mz.get_encounter(reef.set_refuge(each, "noncomplex"), t=2000)
        for each in (forced, limited)
    ]
    assert hindrance[0].min() < 0.99
    assert_agrees(*hindrance)
    maps = mz.ocean.project_grid(limited, warm, **options)
    assert_agrees(maps["detritus"][:, 0, 0], mz.project(forced).n_other["detritus"])


def test_own_bins_through_netcdf(tmp_path):
    for params in (saved("bleaching"), reef.set_refuge(saved("bleaching"))):
        mz.write(params, tmp_path / "reef.nc")
        assert_agrees(biomass(mz.read(tmp_path / "reef.nc")), biomass(saved("bleaching")), 0)


def test_setters_keep_what_they_are_not_given(model):
    assert reef.new_refuge(model, scale_bin=2).other_params["refuge_params"]["tau"] == 0.8
    limited = reef.set_algae_params(model, algae_capacity=9, use_UR_cc=True)
    assert limited.other_params["algae"]["growth"] == 300
    assert reef.set_detritus_params(limited, use_UR_cc=False).other_dynamics == model.other_dynamics
    assert (
        reef.set_ext_mort_params(model, {"sen_prop": 0.5}).other_params["ext_mort_params"]["sen_curve"] == 0.3
    )


def test_matching_growth_keeps_the_biomass_of_all_sizes(model):
    cut = model.replace(species_params=model.species_params.assign(biomass_cutoff=5.0, age_mat=[4, 2, 1]))
    matched = reef.match_reef_growth(cut, keep="biomass")
    assert_agrees(mz.get_biomass(matched), mz.get_biomass(model))
    assert (matched.species_params["biomass_cutoff"] == 5).all()


def new(**changes):
    return reef.new_reef_params(**ARGUMENTS | changes)


def test_by_default_only_pure_detritivores_get_full():
    table = {key: it for key, it in ARGUMENTS["species_params"].items() if key not in ("satiation", "a")}
    with pytest.warns(mz.MizerWarning, match="satiation is not given|a is taken as 0.025"):
        params = new(species_params=table, UR_interaction={"interaction_algae": [0, 0, 0]})
    assert params.species_params["satiation"].tolist() == [False, False, True]


def test_productivity_over_a_run_and_with_reproduction(model):
    over_time = reef.get_productivity(mz.project(model, t_max=1))
    assert_agrees(over_time[0], reef.get_productivity(model))
    assert (reef.get_productivity(model, include_repro=True) > over_time[0])[:2].all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: stamped(p, "2.2.0"), "records version 2.2.0"),
        (lambda p: stamped(p, "1.0.1"), "laid out as version 2"),
        (unrecorded, "R would ignore the refuge"),
        (lambda p: fixture("models/plain").replace(extensions=p.extensions), "has no other_params"),
        (lambda p: with_stored(p, "refuge_params", method="simple"), "'simple'"),
        (lambda p: with_stored(p, "refuge_params", method_params=None), "needs method_params"),
        (
            lambda p: with_stored(p, "refuge_params", **{"bin.id": [[1], [2], [33]]}),
            "mizerReef: bin.id does not fit",
        ),
        (
            lambda p: with_stored(p, "refuge_params", **{"bin.id": [[1], [2]]}),
            "mizerReef: bin.id does not fit",
        ),
        (lambda p: with_stored(p, "algae", rho=np.ones(3)), r'mizerReef: other_params\["algae"\]\["rho"\]'),
        (
            lambda p: p.replace(species_params=p.species_params.assign(satiation=np.nan)),
            "satiation.*True or False",
        ),
        (lambda p: with_stored(saved("first"), degrade=True), "degradation is not ported"),
        (lambda p: with_stored(saved("first"), include_sen_mort=None), "draft before"),
        (
            lambda p: saved("first").replace(rates_funcs=p.rates_funcs | NAMES | {"Mort": "mizerMort"}),
            'reefRates calls "reefMort"',
        ),
        (lambda p: reef.new_refuge(saved("first"), True, scale_bin=2), "1.0.0 has no new_refuge"),
        (lambda p: reef.set_refuge(saved("first"), use_dummy_fish_bins=False), "only the dummy fish"),
        (lambda p: reef.set_degradation(saved("first"), [[1]]), "not ported"),
        (lambda p: reef.set_degradation(p, [[1], [1]]), "a row for each of the 3"),
        (lambda p: reef.set_degradation(saved("binned"), [[1]]), 'Only a "competitive"'),
        (lambda p: reef.get_degrade(saved("binned")), "no number of refuges"),
        (lambda p: reef.set_refuge(p, "binned"), "needs method_params"),
        (lambda p: reef.set_refuge(p, "sigmoidal", {"L_refuge": 5, "prop_protect": 2}), "from 0 to 1"),
        (lambda p: reef.set_refuge(p, "binned", {"start_L": 5, "end_L": 2, "prop_protect": 1}), "less than"),
        (lambda p: reef.set_refuge(p, tau=2), "tau is a share"),
        (lambda p: reef.set_refuge(fixture("models/plain")), "not a model of mizerReef"),
        (lambda p: reef.new_refuge(p), "Give either"),
        (lambda p: reef.new_refuge(p, new_L_refuge=3), "refuge scale_bin"),
        (lambda p: reef.new_refuge(p, scale_bin=[1, 2]), "one number or 3"),
        (lambda p: reef.set_ext_mort_params(p, {"sen_prob": 1}), 'Did you mean "sen_prop"'),
        (lambda p: reef.tune_ur(reef.set_ur_capacity(p, 1)), "cannot be steady"),
        (lambda p: new(degrade=True), "both degrade=True and deg_scale"),
        (lambda p: new(z0exp=1), "cannot be given"),
        (lambda p: new(crit_feed=1), "crit_feed"),
    ],
)
def test_refusals(model, call, message):
    with pytest.raises(mz.MizerError, match=message):
        mz.project(call(model), t_max=1)
