"""What holds of models with several resources, whatever R says."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from extensions.multiple_resources.calls import mr, saved
from ocean.seas import surface
from support import assert_agrees, fixture, needs_r, rscript

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
both_backends = pytest.mark.parametrize("backend", ["numpy", "numba"])
LIMITS = {"temp_min": -2, "temp_max": 22}
TABLE = {"resource": ["plankton", "benthos"], "kappa": [8e10, 5e10], "w_max": [1, 15]}


def biomass(params, backend="numpy", **options):
    sim = mz.project(params, t_max=1, backend=backend, **options)
    assert sim.sim_params["backend"] == backend
    return mz.get_biomass(sim).values[-1]


def in_halves(params):
    """The same model, with its resource as two that add up to it."""
    raw, shares = params.raw, np.array([[0.3], [0.7]])
    theta = np.tile(params.species_params["interaction_resource"].to_numpy()[:, None], 2)
    arrays = theta, shares * raw.cc_pp, np.tile(raw.rr_pp, (2, 1)), shares * raw.initial_n_pp
    return mr.set_multiple_resources(params, {"resource": ["a", "b"]}, *arrays)


def with_entries(params, **entries):
    return params.replace(other_params=params.other_params | {"MR": params.other_params["MR"] | entries})


def as_version_0_2(params):
    own = params.other_params["MR"]
    return params.replace(
        other_params={"other": {"MR": {"resource_params": own.pop("resource_params")}}, "MR": own},
        rates_funcs=params.rates_funcs
        | {"Encounter": "mizerMREncounter", "ResourceMort": "mizerMRResourceMort"},
        extensions={"mizerMR": "sizespectrum/mizerMR"},
    )


@both_backends
@pytest.mark.parametrize("layout", [lambda params: params, as_version_0_2], ids=["0.3", "0.2"])
def test_temperature_acts_on_the_resources_as_on_the_one(backend, layout):
    plain = fixture("models/plain")
    one, two = (mz.ocean.set_forcing(each, 5.0, **LIMITS) for each in (plain, layout(in_halves(plain))))
    assert_agrees(biomass(two, backend), biomass(one))
    assert not np.allclose(biomass(one), biomass(plain), rtol=0.02)


def test_trophic_levels_count_the_resources_as_the_one():
    plain = fixture("models/plain")
    assert_agrees(mz.get_trophic_level(in_halves(plain)), mz.get_trophic_level(plain))


def test_each_version_of_the_named_encounter_has_its_own_formula():
    model = in_halves(fixture("models/plain"))
    fed = model.replace(ext_encounter=model.raw.intake_max, initial_n_pp=model.raw.cc_pp)
    other_kernel = mz.set_pred_kernel(model, mz.get_pred_kernel(model) / 2)
    for each in (fed, other_kernel):
        assert_agrees(mz.get_encounter(as_version_0_2(each)), mz.get_encounter(model))
        with pytest.warns(mz.MizerWarning, match="encounter rate changes"):
            upgraded = mr.set_multiple_resources(as_version_0_2(each))
        assert not mz.diff(upgraded.replace(other_params=each.other_params), each)
    names = model.rates_funcs | {"Encounter": "mizerMREncounter"}
    assert_agrees(mz.get_encounter(fed.replace(rates_funcs=names)), mz.get_encounter(fed))
    fishless = {"n": 0 * model.raw.initial_n}
    assert_agrees(
        mz.get_encounter(other_kernel.replace(rates_funcs=names), **fishless),
        mz.get_encounter(model, **fishless),
    )
    mz.register_function("bloom", lambda n_pp: n_pp + 1)
    with pytest.warns(mz.MizerWarning, match="no fish eats the ordinary resource"):
        mz.get_encounter(as_version_0_2(model).replace(resource_dynamics="bloom"))


def test_a_users_functions_win_and_can_build_on_ours():
    model = saved()
    mz.register_function("mizerMREncounter", lambda **given: 2 * mr.mizer_mr_encounter(**given))
    mz.register_function("mizerMRResourceMort", lambda pred_rate: pred_rate[:2])
    rates = mz.get_rates(as_version_0_2(model))
    assert_agrees(rates["encounter"], 2 * mz.get_encounter(model))
    assert_agrees(rates["resource_mort"], rates["pred_rate"][:2])
    with pytest.warns(mz.MizerWarning, match='own "mizerMREncounter" will have to'):
        plain = fixture("models/plain")
        in_halves(plain.replace(rates_funcs=plain.rates_funcs | {"Encounter": "mizerMREncounter"}))


def test_a_row_can_have_dynamics_of_a_users_or_of_another_extension():
    model, table = saved(), mr.resource_params(saved())
    own = with_entries(model, resource_params=table.assign(dynamics=["resource_semichemostat", "drift"]))
    assert mz.missing_functions(own) == ["drift"]
    with pytest.raises(mz.MissingFunctionError, match="drift"):
        mr.set_multiple_resources(model, table.assign(dynamics="drift"))
    mz.register_function("drift", lambda **given: mz.resource_semichemostat(**given))
    assert_agrees(biomass(own), biomass(model))
    assert mz.project(own, t_max=1, backend="numba").sim_params["backend"] == "numpy"

    blooming = mz.extensions.seasonal.set_seasonal_resource(plain := fixture("models/plain"), 2, 0.3)
    halves = in_halves(blooming)
    halves = mr.set_multiple_resources(
        halves, mr.resource_params(halves).assign(dynamics=blooming.resource_dynamics)
    )
    assert_agrees(biomass(halves, "numba"), biomass(blooming))
    assert not np.allclose(biomass(blooming), biomass(plain), rtol=1e-3)


def test_steady_balances_each_resource():
    table = TABLE | {"dynamics": ["resource_logistic", "resource_semichemostat"], "r_pp": [400, 1]}
    settled = mz.steady(mr.set_multiple_resources(saved(), table), tol=1e-7, t_max=300)
    sim = mz.project(settled, t_max=3)
    assert_agrees(mr.final_n_resource(sim), mr.initial_n_resource(settled), 1e-6)
    assert_agrees(mz.get_biomass(sim)[-1], mz.get_biomass(settled), 1e-5)
    richer = mr.set_multiple_resources(settled, table | {"kappa": [8e10, 1e11]})
    assert_agrees(mr.resource_capacity(richer), np.array([[1], [2]]) * mr.resource_capacity(settled).values)
    fresh = mr.set_multiple_resources(saved(), table)
    assert_agrees(
        mr.resource_capacity(mr.set_multiple_resources(settled, reset=True)), mr.resource_capacity(fresh)
    )
    held = saved().replace(other_dynamics={"MR": "constant_other"})
    assert_agrees(mr.resource_capacity(mz.steady(held)), mr.resource_capacity(held))


@needs_r
def test_r_is_told_which_arrays_were_set_by_hand(tmp_path):
    mz.write(mr.set_multiple_resources(saved("edited"), resource_rate=2, reset=True), tmp_path / "model.nc")
    mz.write(mz.read(tmp_path / "model.nc"), tmp_path / "model.rds")
    code = 'with(attr(readRDS(commandArgs(TRUE)), "other_params")$MR, cat(comment(rate), comment(capacity)))'
    assert rscript(code, tmp_path / "model.rds") == "set manually"


def test_resources_are_added_dropped_renamed_and_matched_by_name():
    model = mr.set_multiple_resources(saved(), resource_rate=np.arange(2.0)[:, None] + 0 * saved().raw.w_full)
    theta = mr.resource_interaction(model)
    more = mr.set_multiple_resources(
        model, pd.concat([pd.DataFrame({"resource": ["algae"]}), mr.resource_params(model)[1:]])
    )
    assert_agrees(mr.resource_interaction(more), theta)  # one name changed in place
    more = mr.set_multiple_resources(model, {"resource": ["algae", "benthos", "plankton"]})
    assert_agrees(mr.resource_interaction(more), np.column_stack([np.ones(3), theta[:, ::-1]]))
    assert_agrees(mr.initial_n_resource(more)[1:], mr.initial_n_resource(model)[::-1])
    assert mr.resource_rate(more)[1:].max("w_full").values.tolist() == [1, 0]
    for shuffled in (theta[::-1, ::-1].T, theta[::-1, ::-1].to_pandas(), theta.to_pandas().to_dict()):
        assert_agrees(mr.resource_interaction(mr.set_multiple_resources(model, None, shuffled)), theta)
    clashing = mr.set_multiple_resources(model, {"resource": ["Resource", "Pike"]})
    assert mz.get_diet(clashing).prey.values[-2:].tolist() == ["Resource (resource)", "Pike (resource)"]


def test_an_array_that_had_left_its_table_is_kept_until_a_table_is_given():
    model = with_entries(saved(), rate=2 * saved().other_params["MR"]["rate"])
    assert_agrees(mr.resource_rate(mr.set_multiple_resources(model, None, 1)), mr.resource_rate(model))
    with pytest.warns(mz.MizerNotice, match="resource_rate was not what the old table gave"):
        again = mr.set_multiple_resources(model, mr.resource_params(model))
    assert_agrees(mr.resource_rate(again), mr.resource_rate(saved()))


def test_the_setter_says_what_it_cannot_do():
    with pytest.warns(mz.MizerWarning, match="resource_capacity was set by hand"):
        mr.set_multiple_resources(saved("edited"), TABLE)
    with pytest.raises(mz.MizerError, match=r"mizerMR.*interaction.*has shape"):
        mr.set_multiple_resources(with_entries(saved(), interaction=np.ones((2, 3))), resource_rate=1)
    with pytest.raises(mz.MizerError, match='lacks "n"'):
        mr.set_multiple_resources(
            with_entries(saved(), resource_params=mr.resource_params(saved()).drop(columns="n"))
        )


def test_the_table_can_be_a_file(tmp_path):
    (tmp_path / "resources.csv").write_text('"";Resource;Kappa;lamda\n1;plankton;0,5;2\n2;benthos;;2\n')
    with pytest.warns(mz.MizerWarning, match="lamda"):
        table = mr.resource_params(mr.set_multiple_resources(saved(), tmp_path / "resources.csv"))
    assert table["kappa"].to_dict() == {"plankton": 0.5, "benthos": 0.1}
    (tmp_path / "resources.csv").write_text("resource,kappa\nplankton,1\nbenthos,2\nTotal,3\n")
    with pytest.raises(mz.MizerError, match="row 4: this looks like a summary"):
        mr.set_multiple_resources(saved(), tmp_path / "resources.csv")


def test_it_follows_the_species_and_the_sizes():
    model = mr.set_multiple_resources(saved(), TABLE | {"w_max": [1, 1e5], "lambda": 2.05}, reset=True)
    more = mz.add_species(model, {"species": ["Tuna"], "w_inf": [3e4], "beta": [3000], "sigma": [2]})
    assert mr.resource_interaction(more).sel(species="Tuna").values.tolist() == [1, 1]
    assert_agrees(
        mr.resource_capacity(more), mr.resource_capacity(mr.set_multiple_resources(more, reset=True))
    )
    assert mr.initial_n_resource(more)[1, -1] == mr.resource_capacity(more)[1, -1] > 0
    assert np.isfinite(biomass(more)).all()
    assert_agrees(biomass(mz.scale_model(model, 3)), 3 * biomass(model))
    faster = mz.scale_rates(model, 2)
    assert_agrees(
        mr.resource_rate(mr.set_multiple_resources(faster, reset=True)), 2 * mr.resource_rate(model)
    )


@pytest.mark.parametrize("column", ["kappa", "lambda", "r_pp"])
def test_an_ensemble_varies_the_table(column):
    model, table = saved(), mr.resource_params(saved())
    table[column] *= [1, 1.05]
    values = xr.DataArray([table[column]], {"case": [0], "resource": table.index.to_numpy()})
    result = mz.project_ensemble(
        model, parameters={column: values}, t_max=1, outputs=["MR", "biomass_by_resource"]
    )
    alone = mr.n_resource(mz.project(mr.set_multiple_resources(model, table), t_max=1))
    assert_agrees(result["MR"][0], alone)
    assert_agrees(result["biomass_by_resource"][0], alone.values @ (model.raw.w_full * model.raw.dw_full))


def test_on_a_grid_and_in_netcdf(tmp_path):
    warm = mz.ocean.read_temperature(surface().isel(lat=[1, 2], lon=[2, 3]))
    with mz.ocean.project_grid(saved(), warm, area=5e9, backend="numba", **LIMITS) as maps:
        one = mz.project(mz.ocean.set_forcing(saved(), warm.isel(lat=0, lon=1), area=5e9, **LIMITS))
        assert_agrees(maps["MR"].isel(lat=0, lon=1) * 5e9, mr.n_resource(one))
    mz.write(one, tmp_path / "run.nc")
    with xr.open_dataset(tmp_path / "run.nc") as file:
        assert file["n_other_MR"].dims == ("time", "resource", "w_full")
    level = mz.extensions.get_output(saved(), "resource_level")
    assert (level.min(), level.max(), level[0, -1].isnull()) == (1, 1, True)


def test_set_resource_says_that_it_changes_none_of_them():
    with pytest.warns(mz.MizerWarning, match="not those of mizerMR"):
        mz.set_resource(saved(), resource_capacity=1e10)


def test_the_constructor_adds_no_gear_of_its_own():
    model = mr.new_mr_params(
        {"species": ["Cod"], "w_inf": [900]}, resource_params=TABLE, no_w=20, info_level=0
    )
    assert model.gears == saved().gears == []


def test_a_model_that_only_records_the_package_is_plain():
    model = fixture("models/plain").replace(extensions={"mizerMR": "sizespectrum/mizerMR"})
    assert_agrees(biomass(model), biomass(fixture("models/plain")))
    with pytest.raises(mz.MizerError, match="only the ordinary resource"):
        mr.resource_rate(model)


def test_the_record_is_in_the_order_that_r_can_open():
    model = mz.extensions.starvation.set_starvation(fixture("models/plain"))
    model = in_halves(model.replace(species_params=model.species_params.assign(beta_a=2.0, beta_b=2.0)))
    model = mz.extensions.seasonal.set_seasonal_reproduction(model, "seasonalBetaHazardRelease", "noRDD")
    assert list(model.extensions) == ["mizerStarvation", "mizerMR", "mizerSeasonal"]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (
            lambda p: with_entries(p, interaction=np.ones((2, 2))),
            r'mizerMR: other_params\["MR"\]\["interaction"\]',
        ),
        (
            lambda p: with_entries(p, capacity=np.nan * mr.resource_rate(p).values),
            'not finite for resource "plankton"',
        ),
        (lambda p: p.replace(initial_n_other={"MR": np.ones((2, 5))}), "mizerMR: initial_n_other"),
        (lambda p: with_entries(p, resource_params=None), "mizerMR cannot run.*no table of resources"),
        (
            lambda p: with_entries(p, resource_params=mr.resource_params(p).assign(resource="a")),
            "a name twice",
        ),
        (lambda p: p.replace(other_params={}), "mizerMR cannot run.*incomplete"),
        (lambda p: p.replace(resource_dynamics="resource_logistic"), "mizerMR: the ordinary resource"),
        (
            lambda p: p.replace(extensions={"mizerMR": {"requirement": "x", "version": "0.4.0"}}),
            "version 0.4.0",
        ),
    ],
)
def test_a_model_that_does_not_fit_is_refused(damage, message):
    with pytest.raises(mz.MizerError, match=message):
        mz.project(damage(saved()), t_max=1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"resource_params": None}, "give resource_params"),
        ({"resource_params": {"kappa": [1]}}, 'column "resource"'),
        ({"resource_params": {"resource": ["a", "a"]}}, "a name of its own"),
        ({"resource_params": TABLE | {"kappa": [1, -1]}}, 'cannot be negative. Correct "benthos"'),
        ({"resource_params": TABLE | {"n": [np.inf, 1]}}, "must be finite"),
        ({"resource_params": TABLE | {"w_min": [1, 1]}}, 'below w_max. Correct "plankton"'),
        ({"resource_params": TABLE | {"w_min": 1e-30}}, "where the grid starts"),
        ({"resource_interaction": np.ones((2, 3))}, "mizerMR: resource_interaction has shape"),
        ({"resource_interaction": {"plankton": [1] * 3, "bentos": [1] * 3}}, "but the resources are"),
        ({"resource_rate": -1}, 'is -1 for resource "plankton"'),
    ],
)
def test_bad_input_is_refused(given, message):
    with pytest.raises(mz.MizerError, match=message):
        mr.set_multiple_resources(fixture("models/plain"), **{"resource_params": TABLE} | given)
