"""What setters and edits promise beyond mizer's recorded results."""

import inspect
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from building.cases import assert_same, model
from pymizer_io.parameters import reshaping
from support import fixture, needs_mizer, rscript

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
RUFFE = {"species": "Ruffe", "w_inf": 120, "w_mat": 15}


def new_gears(count, prefix="G"):
    coords = {"gear": [f"{prefix}{i}" for i in range(count)], "species": model().species}
    catchability = xr.DataArray(np.full((count, 3), 0.1), coords, ("gear", "species"))
    return catchability * xr.ones_like(model().w), catchability


@pytest.mark.parametrize("count", [13, 2, 1])
def test_arrays_for_new_gears_name_them_and_keep_their_effort(count):
    params = mz.set_fishing(model(), *new_gears(count))
    assert params.gears == [f"G{i}" for i in range(count)]
    assert not params.initial_effort.any()
    params = mz.set_params(mz.set_initial_effort(params, {"G0": 2}))
    assert np.allclose(mz.get_f_mort(params), 2 * 0.1 * 0.1)
    assert mz.set_fishing(params, reset=True).gears == ["Net", "Line"]


def test_gear_labels_that_disagree_are_refused():
    selectivity, catchability = new_gears(13)
    with pytest.raises(mz.MizerError, match=r'gear "H0" is not in the model|catchability for "G0"'):
        mz.set_fishing(model(), new_gears(13, "H")[0], catchability)
    with pytest.raises(mz.MizerError, match="give both arrays"):
        mz.set_selectivity(model(), selectivity)


def test_labelled_arrays_are_matched_by_name_and_keep_their_comment():
    shuffled = model().search_vol.sel(species=["Pike", "Smelt", "Perch"]).T.assign_attrs(comment="Measured")
    params = mz.set_search_vol(model(), shuffled)
    assert_same(params.raw.search_vol, model().raw.search_vol)
    assert mz.set_search_vol(params, params.raw.search_vol * 2).comments == {"search_vol": "Measured"}


def test_a_change_that_a_frozen_array_holds_back_is_reported():
    params = model("search_vol")
    with pytest.warns(
        mz.MizerWarning, match=r'"gamma" does not reach.*set_search_volume\(params, reset=True'
    ):
        changed = mz.set_species_params(params, params.species_params.assign(gamma=1e-9))
    with pytest.warns(mz.MizerNotice, match=r"\(search_vol\) was set by hand"):
        assert_same(mz.set_params(changed).raw.search_vol, params.raw.search_vol)
    released = mz.set_search_volume(changed, reset=True)
    assert_same(released.raw.search_vol[0], 1e-9 * params.raw.w ** params.species_params["q"].iloc[0])


def test_the_default_gamma_owes_nothing_to_a_frozen_search_volume():
    params = model("search_vol")
    rebuilt = mz.set_given_species_params(params, params.given_species_params)
    assert_same(rebuilt.species_params["gamma"], model().species_params["gamma"])


def test_the_initial_state_is_steady_where_the_constructor_says_so():
    params = model("single")
    assert_same(mz.project(params, t_max=1, progress=False).n[-1], params.initial_n, tolerance=1e-7)


def test_balancing_makes_the_resource_steady():
    for name in ("resource_level", "resource_rate_number", "resource_logistic"):
        params = model(name)
        after = mz.project(params, t_max=0.1, t_save=0.1, progress=False).n_pp[-1]
        assert_same(after, params.initial_n_pp)


def test_scaling_changes_abundances_and_components_but_not_rates():
    mz.register_function("still", lambda n_other, component: n_other[component])
    params = mz.set_component(model(), "detritus", {"mass": np.array([1.0, 2.0])}, "still")
    scaled = mz.scale_model(params, 8)
    assert mz.initial_n_other(scaled)["detritus"]["mass"].tolist() == [8, 16]
    assert_same(mz.get_e_growth(scaled), mz.get_e_growth(params))


def test_a_species_with_eggs_between_bin_edges_can_be_added():
    params = mz.add_species(model(), RUFFE | {"w_min": 0.01})
    assert mz.get_reproduction_level(params).sel(species="Ruffe") == pytest.approx(0.25)
    assert_same(params.initial_n[:3], model().initial_n)


def test_adding_to_a_widened_grid_keeps_the_grid():
    params = mz.add_species(model("grid_wider"), RUFFE)
    assert_same(params.w_full, model("grid_wider").w_full)
    assert_same(params.search_vol[:3], model("grid_wider").search_vol)


def test_names_that_a_file_could_not_hold_survive_a_change_of_tables():
    params = mz.rename_gear(mz.rename_species(model(), {"Pike": "NA", "Perch": "Perch "}), {"Net": "null"})
    params = mz.set_gear_params(mz.set_species_params(params, params.species_params), params.gear_params)
    assert (params.species, params.gears) == (["Smelt", "Perch ", "NA"], ["null", "Line"])


def test_a_model_without_resource_parameters_can_still_be_balanced():
    bare = model().replace(resource_params={})
    assert_same(mz.set_resource_level(bare, 0.25).raw.rr_pp, model("resource_level").raw.rr_pp)
    with pytest.raises(mz.MizerError, match='needs "n"'):
        mz.set_resource_rate(bare, 4)


def test_a_run_can_be_asked_for_its_parameters_and_marked():
    run = mz.mark_background(fixture("shelf_sea_run"), "Dab")
    assert mz.species_params(run).query("is_background")["species"].tolist() == ["Dab"]


def test_metadata_comes_with_the_automatic_fields():
    with pytest.warns(mz.MizerNotice, match="mizer_version"):
        params = mz.set_metadata(model("metadata"), mizer_version="9", depth=None)
    found = mz.get_metadata(params)
    assert (found["title"], found["mizer_version"], "depth" in found) == ("A lake", "3.3.0", False)


@pytest.mark.parametrize(
    ("attempt", "says"),
    [
        (lambda p: mz.set_metab(p, -p.metab), 'metab is -.* at species "Smelt", w = 0.001'),
        (lambda p: mz.set_maturity(p, p.maturity * 2), "between 0 and 1"),
        (lambda p: mz.set_search_vol(p, np.ones((3, 4))), r"shape \(3, 4\)"),
        (lambda p: mz.set_params(p, resource_rate=1), 'no argument "resource_rate"'),
        (lambda p: mz.set_species_params(p, p.species_params[::-1]), "in that order"),
        (lambda p: mz.set_resource(p, 1, 1e12), "only one of"),
        (lambda p: mz.set_resource(p, resource_capacity=1), "less than its current abundance"),
        (lambda p: mz.set_resource(p, w_pp_cutoff=100), "needs a resource_capacity"),
        (lambda p: mz.set_resource_level(p, 1.5), "at most 1"),
        (lambda p: mz.set_resource_dynamics(p, "resource_logistik"), 'Did you mean "resource_logistic"'),
        (lambda p: mz.set_beverton_holt(p, erepro=1, R_max=1), "only one of"),
        (lambda p: mz.set_beverton_holt(p, reproduction_level=1), "less than 1"),
        (lambda p: mz.set_beverton_holt(p, erepro={"Pyke": 1}), 'Did you mean "Pike"'),
        (lambda p: mz.set_second_order_w(p, "downwind"), "must be one of"),
        (lambda p: mz.rename_species(p, {"Pike": "Perch"}), "more than one species"),
        (lambda p: mz.remove_species(p, p.species), "every species"),
        (lambda p: mz.add_species(p, RUFFE | {"species": "Pike"}), "already"),
        (lambda p: mz.add_species(p, RUFFE | {"ks": 500}), "cannot grow to maturity"),
        (lambda p: mz.add_species(p, RUFFE, initial_effort={"Net": 1}), "new gears"),
        (lambda p: mz.add_species(p, RUFFE, interaction=np.ones((2, 2))), "among all species"),
        (lambda p: mz.add_species(model("selectivity"), RUFFE), "selectivity was set by hand"),
        (lambda p: mz.adjust_size_grid(model("arrays"), new_max_w=1e6), "pred_kernel was set by hand"),
        (lambda p: mz.adjust_size_grid(p, new_min_w=200), "w_max is not above"),
        (lambda p: mz.expand_size_grid(p, new_max_w=10), "adjust_size_grid"),
        (lambda p: mz.new_trait_params(no_sp=200), "too few"),
        (lambda p: mz.new_single_species_params(ks=100), "too low to maintain"),
        (lambda p: mz.new_community_params(no_w=1e12), "run_memory"),
    ],
)
def test_refusals_name_their_cause(attempt, says):
    with pytest.raises(mz.MizerError, match=says):
        attempt(model())


SOUND = {
    "species_params": RUFFE,
    "no_w": 31,
    "no_sp": 3,
    "factor": 2,
    "replace": {},
    "species": "Pike",
    "parname": "h",
    "default": 1,
}
NONSENSE = ["text", -1, np.nan, [], {"a": object()}, pd.DataFrame({"x": [1]})]
WITH_SOUND_ARGUMENTS = [
    name
    for name in (*mz.parameters.__all__, *reshaping.__all__)
    if name in reshaping.__all__ or name.startswith(("new_", "set_", "empty_"))
]


@pytest.mark.parametrize("name", WITH_SOUND_ARGUMENTS)
def test_nonsense_in_any_argument_gives_a_model_or_a_refusal(name):
    function = getattr(mz, name)
    declared = [p for p in inspect.signature(function).parameters.values() if p.kind is not p.VAR_KEYWORD]
    sound = SOUND | {"params": model(), "object": model()}
    sound = {
        p.name: sound.get(p.name, 1) for p in declared if p.default is p.empty or p.name.startswith("no_")
    }
    for position, parameter in enumerate(declared):
        # A long list of arguments shares out the nonsense, to keep the test quick.
        for value in NONSENSE[position % 3 :: 3] if len(declared) > 10 else NONSENSE:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                try:
                    result = function(**sound | {parameter.name: value})
                except mz.MizerError:
                    continue
            assert isinstance(result, mz.MizerParams | pd.DataFrame), (parameter.name, value)


@needs_mizer
@pytest.mark.filterwarnings("ignore::pymizer_io.MizerWarning")
def test_mizer_opens_what_is_built_here_and_set_params_changes_nothing(tmp_path):
    params = mz.add_species(model(), RUFFE, gear_params={"species": "Ruffe", "gear": "Pot"})
    params = mz.rename_species(mz.remove_species(params, "Smelt"), {"Pike": "Northern pike"})
    params = mz.set_species_params(params, params.species_params.assign(alpha=0.5))
    params = mz.set_resource(mz.set_ext_mort(params, params.mu_b * 2), resource_level=0.5)
    params = mz.set_beverton_holt(mz.scale_model(params, 0.1), reproduction_level=0.3)
    models = [params, *map(model, ("second_order", "trait", "community", "single", "lengths", "no_gears"))]
    models.append(mz.add_species(model(), RUFFE | {"w_inf": 1e5, "w_min": 1e-4, "n": 0.7}))
    models.append(mz.set_params(mz.adjust_size_grid(model("lengths"), 1e-4, 1000)))
    paths = [tmp_path / f"{i}.rds" for i in range(len(models))]
    for each, path in zip(models, paths, strict=True):
        mz.write(each, path)
    code = """
        suppressPackageStartupMessages(library(mizer)); options(warn = 2)
        for (path in commandArgs(TRUE)) {
            params <- withCallingHandlers(readParams(path), message = stop)
            stopifnot(validObject(params))
            saveRDS(suppressMessages(setParams(params)), path)
        }"""
    rscript(code, *paths)
    for each, path in zip(models, paths, strict=True):
        assert_same(mz.read(path), each)


@pytest.mark.parametrize("balance", [mz.balance_resource_semichemostat, mz.balance_resource_logistic])
def test_an_ungrazed_resource_keeps_its_capacity_only_where_it_does_not_regrow(balance):
    params = mz.edit_species(model(), interaction_resource=0)
    params = mz.set_initial_n_resource(params, params.initial_n_pp / 4)
    still = np.arange(len(params.w_full)) % 2 == 0
    capacity = balance(params, resource_rate=np.where(still, 0.0, 3.0))["resource_capacity"]
    assert_same(capacity, np.where(still, params.raw.cc_pp, params.raw.initial_n_pp))
