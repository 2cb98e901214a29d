"""What R's recorded results do not show: other layouts, edits, refusals, and the balance of biomass."""

import numpy as np
import pytest
import xarray as xr

import pymizer_io as mz
from extensions import draws
from extensions.shelf.calls import saved, shelf
from support import assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
TABLE = draws.recorded_draws("shelf")["tuned"]["steps"][0][1]["species_params"]


@pytest.fixture(scope="module")
def model():
    return saved()


def with_carrion(params, **entries):
    carrion = {key: it for key, it in (params.other_params["carrion"] | entries).items() if it is not None}
    return params.replace(other_params=params.other_params | {"carrion": carrion})


def unrecorded(params):
    """As saved before 2026, with no class."""
    return mz.MizerParams(vars(params.raw) | {"extensions": {}}, gears=params.gears)


def biomass(params, years=1):
    return mz.get_biomass(mz.project(params, t_max=years, dt=years / 5, t_save=years))[-1]


def test_a_model_without_a_record_is_known_by_its_data(model):
    assert_agrees(biomass(unrecorded(model)), biomass(model), 0)


def test_the_first_layouts_have_another_column_and_count_every_external_death(model):
    early = unrecorded(with_carrion(model, ext_prop=None))
    assert shelf.get_carrion_production(early)[0] == 0
    early = early.replace(species_params=early.species_params.rename(columns={"gear_mort": "gearMort"}))
    assert_agrees(biomass(early), biomass(with_carrion(model, ext_prop=1.0)), 0)


def test_detritus_as_a_second_constant_pool(model):
    rho = model.other_params["carrion"]["rho"]
    early = mz.set_component(
        unrecorded(model).replace(resource_dynamics="resource_constant"),
        "detritus", 5e8, "constant_dynamics", "encounter_contribution", component_params={"rho": rho},
    )  # fmt: skip
    assert_agrees(mz.get_encounter(early), mz.get_encounter(model).values + 5e8 * np.asarray(rho))
    assert mz.final_n_other(mz.project(early, t_max=1))["detritus"] == 5e8


def test_a_users_function_of_the_same_name_wins(model):
    mz.register_function("carrion_dynamics", lambda n_other: n_other["carrion"] + 1e6)
    grown = mz.final_n_other(mz.project(model, t_max=1))["carrion"] - shelf.carrion_biomass(model)
    assert grown == pytest.approx(1e7)


def test_anothers_carrion_is_not_taken_for_it():
    assert "carrion_dynamics" in mz.missing_functions(fixture("extended"))


def test_steady_leaves_both_in_balance(model):
    steady = mz.steady(model, t_max=3)
    assert_agrees(shelf.get_carrion_production(steady).sum(), shelf.get_carrion_consumption(steady).sum())
    assert_agrees(shelf.get_detritus_production(steady).sum(), shelf.get_detritus_consumption(steady).sum())


def test_a_runs_budgets_explain_its_change(model):
    sim = mz.project(model, t_max=1e-5, dt=1e-5, t_save=1e-5)
    stocks = {
        "carrion": sim.n_other["carrion"],
        "detritus": mz.extensions.get_output(sim, "detritus_biomass"),
    }
    for name, stock in stocks.items():
        made, lost = (
            getattr(shelf, f"get_{name}_{flux}")(sim)[0].sum() for flux in ("production", "consumption")
        )
        assert_agrees(np.diff(stock) / 1e-5, made - lost, 1e-3)


def test_time_can_be_scaled(model):
    assert_agrees(biomass(mz.scale_rates(model, 2), 0.5), biomass(model))


@pytest.mark.filterwarnings("ignore:These values")
def test_rho_follows_its_column_in_edits_and_ensembles(model):
    rho, halved = (
        np.asarray(model.other_params["carrion"]["rho"]),
        model.species_params["rho_carrion"] * [1, 0.5, 0],
    )
    edited = mz.set_species_params(model, model.species_params.assign(rho_carrion=halved))
    assert_agrees(edited.other_params["carrion"]["rho"], rho * [[1], [0.5], [0]])
    back = mz.set_species_params(edited, model.species_params)
    assert_agrees(back.other_params["carrion"]["rho"], rho)
    values = xr.DataArray([halved.to_numpy()], dims=("case", "species"))
    runs = mz.project_ensemble(model, parameters={"rho_carrion": values}, t_max=1, outputs="carrion")
    assert_agrees(runs["carrion"][0], mz.project(edited, t_max=1).n_other["carrion"])


@pytest.mark.filterwarnings("ignore:These values")
def test_a_new_species_on_a_longer_grid(model):
    new = {"species": ["Shark"], "w_max": [5e4], "w_min": [1e-4], "beta": [300], "sigma": [2], "h": [30]}
    new |= {"gamma": [1e-13], "interaction_carrion": [1e-9], "rho_carrion": [7]}
    with pytest.warns(mz.MizerWarning, match="rho_carrion of .Shark. is worked out afresh"):
        more = mz.add_species(model, new, steady=False)
    w, table = more.raw.w, more.species_params
    assert w[0] < model.raw.w[0] and w[-1] > model.raw.w[-1]
    assert_agrees(more.other_params["carrion"]["rho"], np.outer(table["rho_carrion"], w**0.7))
    lacking = 1.5 * 30 - mz.get_encounter(mz.remove_component(more, "carrion"))[-1, -1] / w[-1] ** 0.7
    assert_agrees(table["rho_carrion"].iloc[-1], 1e-9 * lacking)
    assert table["gear_mort"].iloc[-1] == table["discard"].iloc[-1] == 0


def test_too_few_external_deaths_for_a_share(model):
    with pytest.warns(mz.MizerWarning, match="with ext_prop at 1"):
        assert shelf.carrion_human_origin(shelf.set_carrion_human_origin(model, 1e-3)) > 0.01


def test_the_cut_kernel():
    assert shelf.cut_lognormal_pred_kernel(np.array([100, 270, 275]), 100, 1) == pytest.approx(
        [1, 0.61, 0], abs=0.01
    )


def new(**options):
    return shelf.new_detritus_carrion_params(TABLE | options.pop("columns", {}), no_w=20, **options)


def test_missing_columns_are_told_of():
    table = {key: it for key, it in TABLE.items() if key != "gear_mort"}
    with pytest.warns(mz.MizerNotice, match='"gear_mort" are taken to be 0'):
        assert not shelf.gear_mort(shelf.new_detritus_carrion_params(table, no_w=20)).any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda p: mz.project(with_carrion(p, rho=np.ones((2, 32)))),
            r'mizerShelf: .*"rho".* shape \(2, 32\)',
        ),
        (lambda p: mz.project(with_carrion(p, external=1.0)), "draft of 2020"),
        (
            lambda p: mz.project(p.replace(species_params=p.species_params.drop(columns="gear_mort"))),
            "gear_mort.*absent",
        ),
        (
            lambda p: mz.project(p.replace(extensions={"mizerShelf": {"version": "1.1"}})),
            "records version 1.1",
        ),
        (
            lambda p: mz.project(fixture("models/plain").replace(extensions=p.extensions)),
            "neither its carrion",
        ),
        (lambda p: mz.project(new()), "tune_carrion_detritus"),
        (lambda p: new(p=0.8), '"p" cannot be given'),
        (lambda p: new(columns={"discard": [0, 2, 0]}), "discard is 2.*Goby"),
        (
            lambda p: shelf.tune_carrion_detritus(new(columns={"interaction_carrion": [1e3] * 3})),
            "only .* produced",
        ),
        (lambda p: shelf.set_carrion_human_origin(p, 2), "at most 1"),
        (lambda p: shelf.set_carrion_human_origin(p.replace(mu_b=0 * p.raw.mu_b), 0.5), "both kinds"),
        (
            lambda p: shelf.set_carrion_lifetime(with_carrion(p, rho=0 * p.raw.psi, decompose=0.0), 1),
            "Nothing consumes",
        ),
        (lambda p: shelf.carrion_lifetime(mz.set_initial_n_other(p, {"carrion": 0.0})), "no lifetime"),
        (lambda p: shelf.rescale_detritus(p, 0), "positive"),
        (lambda p: mz.edit_species(p, "Goby", rho_carrion=-1), "0 or more"),
        (lambda p: shelf.carrion_biomass(fixture("models/plain")), "not one of its models"),
    ],
)
def test_refusals(model, call, message):
    with pytest.raises(mz.MizerError, match=message):
        call(model)
