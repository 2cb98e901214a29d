"""Each member of an ensemble equals a run of its own."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from pymizer_io.ensemble.members import Member
from pymizer_io.ensemble.outputs import OUTPUTS, Output
from pymizer_io.ensemble.running import Job, run_job
from pymizer_io.simulation.schedule import schedule_of
from support import fixture

GETTERS = {
    "biomass": mz.get_biomass,
    "yield": mz.get_yield,
    "ssb": mz.get_ssb,
    "abundance": mz.get_n,
    "yield_gear": mz.get_yield_gear,
    "n": lambda sim: sim.n,
    "n_pp": lambda sim: sim.n_pp,
    "effort": lambda sim: sim.effort,
}


def assert_member(member, sim):
    for name, values in member.data_vars.items():
        expected = GETTERS[name](sim)
        xr.testing.assert_allclose(values.reset_coords(drop=True), expected, rtol=1e-12, atol=0)
        assert values.units == expected.units


def scaled(params, factor):
    return params.replace(search_vol=params.raw.search_vol * factor)


def test_a_list_of_models_with_every_output(params, backend):
    models = [params, scaled(params, 1.5).replace(initial_effort=[2, 0.1]), fixture("models/centred")]
    options = {"t_max": 2, "t_save": 0.5, "t_start": 1990, "method": "tr_bdf2", "backend": backend}
    result = mz.project_ensemble(models, outputs=list(OUTPUTS), **options)
    assert result.biomass.dims == ("member", "time", "species")
    assert (result.backend == backend).all()
    assert set(result.data_vars) == set(GETTERS)
    for index, model in enumerate(models):
        assert_member(result.sel(member=index), mz.project(model, **options))


def test_named_models_with_other_species_and_grids(params):
    shelf = fixture("shelf_sea")
    result = mz.project_ensemble({"small": params, "shelf": shelf}, 0.5, 1, outputs=["ssb", "yield_gear"])
    for name, model in {"small": params, "shelf": shelf}.items():
        own = result.sel(member=name, species=model.species, gear=model.gears)
        assert_member(own, mz.project(model, 0.5, t_max=1))
    absent = [name for name in shelf.species if name not in params.species]
    assert result.ssb.sel(member="small", species=absent).isnull().all()
    with pytest.raises(mz.MizerError, match="different size grids"):
        mz.project_ensemble([params, shelf], outputs="n")


def test_dimensions_are_crossed_and_labels_matched_by_name(params, backend):
    first, second = params.gears
    effort = {second: xr.DataArray([0.0, 2.0], {"plan": ["ban", "heavy"]}), first: 0.3}
    erepro = xr.DataArray([[0.01], [0.1], [1.0]], {"species": [params.species[1]]}, ("draw", "species"))
    interaction = xr.concat([params.interaction * 0.5, params.interaction, params.interaction * 0], "draw")
    parameters = {"erepro": erepro, "interaction": interaction.isel(prey=[2, 0, 1]).T}
    result = mz.project_ensemble(params, effort, 2, parameters=parameters, backend=backend)
    assert result["yield"].dims == ("plan", "draw", "time", "species")
    table = params.species_params
    table.iloc[1, table.columns.get_loc("erepro")] = 0.01
    model = params.replace(species_params=table, interaction=params.interaction * 0.5)
    sim = mz.project(model, {first: 0.3, second: 2}, 2, backend=backend)
    assert_member(result.sel(plan="heavy", draw=0), sim)


def test_parameters_that_others_are_calculated_from_go_through_the_setters(params):
    gamma = pd.DataFrame(
        [params.species_params["gamma"].to_numpy() * k for k in (1, 2)], columns=params.species
    )
    kappa = xr.DataArray([1e10, 3e11], dims="member")
    result = mz.project_ensemble(params, t_max=1, parameters={"gamma": gamma, "kappa": kappa})
    model = mz.set_species_params(params, params.species_params.assign(gamma=gamma.iloc[1].to_numpy()))
    model = mz.set_resource_params(model, params.resource_params | {"kappa": 3e11})
    np.testing.assert_allclose(model.search_vol, 2 * params.search_vol)
    assert_member(result.sel(member=1), mz.project(model, t_max=1))


@pytest.mark.parametrize("options", [{}, {"t_max": 5, "t_save": 0.5}])
def test_effort_over_time_and_members(params, options, backend):
    values = np.random.default_rng(0).random((2, 4, 3))
    values[:, 2] = values[:, 1]
    coords = {"gear": params.gears[::-1], "time": [1990, 1991, 1992, 1993]}
    effort = xr.DataArray(values, coords, ("gear", "time", "member"))
    result = mz.project_ensemble(params, effort, outputs=["yield", "effort"], backend=backend, **options)
    for index in range(3):
        sim = mz.project(params, effort.isel(member=index), backend=backend, **options)
        assert_member(result.sel(member=index), sim)
    shared = mz.project_ensemble([params] * 2, effort[:, :, 0].T.to_pandas(), backend=backend, **options)
    assert shared["yield"][1].equals(result["yield"][0].assign_coords(member=1))


def test_a_users_own_fishing_mortality_gives_the_yield(params, backend):
    mz.register_function(
        "seasonal", lambda params, effort, t: mz.mizer_f_mort(params, effort=effort) * (1 + t)
    )
    models = [params, mz.set_rate_function(params, "FMort", "seasonal")]
    result = mz.project_ensemble(models, t_max=2, backend=backend)
    assert result.backend.values.tolist() == [backend, "numpy"]
    assert_member(result.sel(member=1), mz.project(models[1], t_max=2))


def test_members_that_fail_are_marked_and_the_rest_finish(params, backend):
    broken = params.replace(species_params=params.raw.species_params.assign(erepro=np.nan))
    effort = xr.DataArray([1, 1, -1, 1, 1], dims="member")
    lacking = params.replace(rates_funcs=params.raw.rates_funcs | {"Mort": "myMort"})
    with pytest.warns(mz.MizerWarning, match="3 of 5 members failed.*member 0"):
        result = mz.project_ensemble([lacking, broken, params, params, params], effort, 1, backend=backend)
    assert result.failed.values.tolist() == [True, True, True, False, False]
    for reason, words in zip(result.reason.values, ["myMort", "non-finite", "effort is -1"], strict=False):
        assert words in reason
    assert result.biomass[:3].isnull().all()
    assert_member(result.sel(member=4), mz.project(params, 1, t_max=1, backend=backend))
    with pytest.raises(mz.MissingFunctionError, match="myMort"):
        mz.project_ensemble([lacking, lacking])


def test_results_depend_on_neither_chunks_nor_workers(params, efforts, backend):
    one, *others = (
        mz.project_ensemble(params, efforts, 2, backend=backend, workers=workers, chunk_size=size)
        for workers, size in ((1, 7), (3, 1), (2, 3))
    )
    for other in others:
        xr.testing.assert_identical(one, other)


def _caught(saved):
    return saved.mean_catch.sum(axis=2)


@pytest.mark.parametrize("own_function", [False, True])
@pytest.mark.parametrize("method", ["euler", "predictor_corrector"])
def test_the_mean_catch_of_an_interval_is_what_its_steps_removed(params, method, own_function, backend):
    effort = pd.DataFrame([[1, 0], [0.2, 2], [3, 1], [0, 0]], [0, 1, 2, 3], params.gears)
    fine = mz.project(params, effort, t_save=0.1, method=method, backend="numpy")
    n = fine.n.values[1:] if method == "euler" else (fine.n.values[1:] + fine.n.values[:-1]) / 2
    by_step = (mz.get_f_mort(fine).values[:-1] * n * params.raw.w * params.raw.dw).sum(axis=2)
    if own_function:
        mz.register_function("same", mz.mizer_f_mort)
        params = mz.set_rate_function(params, "FMort", "same")
    outputs = [Output("caught", ("species",), _caught, "", "", True), OUTPUTS["biomass"]]
    member = Member(params, schedule_of(params, effort))
    job = Job(1, lambda start, stop: [member], outputs, method, backend, None, keep=slice(1, None))
    [chunk] = run_job(job).chunks()
    np.testing.assert_allclose(
        chunk.values["caught"][0], by_step.reshape(3, 10, -1).mean(axis=1)[1:], rtol=1e-10
    )
    np.testing.assert_allclose(chunk.values["biomass"][0], mz.get_biomass(fine)[10::10], rtol=1e-10)


def along(values, dim="member", **coords):
    return xr.DataArray(values, coords, dim)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"models": []}, "models is empty"),
        ({"models": ["model.rds"]}, r"models\[0\] must be a MizerParams"),
        ({"outputs": ["biomas"]}, 'Did you mean "biomass"'),
        ({"outputs": []}, "Choose from"),
        ({"workers": 0}, "workers must be a whole number"),
        ({"chunk_size": 1.5}, "chunk_size must be a whole number"),
        ({"backend": "gpu"}, "no backend"),
        ({"path": "runs.csv"}, "NetCDF file"),
        ({"effort": along([])}, "is empty"),
        ({"effort": along([1, 2], "time")}, "no labels"),
        ({"effort": along([1, 2], "failed")}, "Rename"),
        ({"effort": along([1, 2, 3], "species")}, "belongs to gears"),
        ({"effort": along([[1, 2, 3]], ("member", "gear"))}, "3 values along gear"),
        ({"effort": {"Nets": along([1, 2])}}, '"Nets" is not in the model'),
        ({"effort": along(["a", "b"])}, "must hold numbers"),
        ({"parameters": {"erepro": [1, 2]}}, "must be a DataArray"),
        ({"parameters": {"erepr": along([1])}}, 'Did you mean "erepro"'),
        ({"parameters": {"erepro": along([1, 2], "gear")}}, 'not over "gear"'),
        ({"parameters": {"erepro": along([1], "species", species=["Cat"])}}, '"Cat" is not in the model'),
        ({"parameters": {"initial_effort": along([1])}}, "Pass effort="),
        ({"effort": along([1, 2]), "parameters": {"erepro": along([1])}}, "has 2 members in one"),
        (
            {"effort": along([1], member=["a"]), "parameters": {"h": along([1], member=["b"])}},
            "different labels",
        ),
    ],
)
def test_refusals(params, options, words):
    with pytest.raises(mz.MizerError, match=words):
        mz.project_ensemble(**{"models": params, "t_max": 1} | options)


def test_outputs_too_large_for_memory_are_refused(params, efforts):
    with mz.set_limits(run_memory=1e5), pytest.raises(mz.MizerError, match="give a file to stream them to"):
        mz.project_ensemble(params, efforts, outputs="n")
