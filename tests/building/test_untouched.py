"""A recalculation leaves alone what the user did not touch, or else says what it changed."""

import pickle

import numpy as np
import pytest

import pymizer_io as mz
from building.cases import assert_same, model
from support import FEATURE_MODELS, fixture

pytestmark = pytest.mark.filterwarnings("error::pymizer_io.MizerWarning", "ignore::pymizer_io.MizerNotice")
EDITS = {
    "full table": lambda p: mz.set_species_params(p, p.species_params.assign(D_ext=1e-3)),
    "given table": lambda p: mz.set_given_species_params(p, p.given_species_params.assign(D_ext=1e-3)),
    "one value": lambda p: mz.edit_species(p, D_ext=1e-3),
}


def by_hand(params, **columns):
    """R: `params@species_params$h <- ...`, and then setParams()."""
    return mz.set_params(params.replace(species_params=params.species_params.assign(**columns)))


EARLIER = {
    "scale_model": lambda p: mz.scale_model(p, 4),
    "scale_rates": lambda p: mz.scale_rates(p, 3),
    "mark_background": lambda p: mz.mark_background(p, "Perch"),
    "add_species": lambda p: mz.add_species(p, {"species": "Ruffe", "w_inf": 120}, steady=False),
    "h by hand": lambda p: by_hand(p, h=[20, 30, 40]),
    "z0 by hand": lambda p: by_hand(p, z0=0.11),
    "a given value by hand": lambda p: by_hand(p, beta=[900, 80, 40]),
    "by hand, then renamed": lambda p: mz.rename_species(by_hand(p, ks=2.0), {"Pike": "Jack"}),
    "by hand, then scaled": lambda p: mz.scale_rates(by_hand(p, alpha=0.5), 2),
    "by hand, then pickled": lambda p: pickle.loads(pickle.dumps(mz.set_fishing(by_hand(p, h=25.0)))),
}


def assert_only_diffusion_changed(after, before):
    assert after.raw.ext_diffusion.all()
    for slot in ("search_vol", "intake_max", "metab", "mu_b", "psi", "maturity", "ft_pred_kernel_e"):
        assert_same(getattr(after.raw, slot), getattr(before.raw, slot), slot)
    for name in set(before.species_params) - {"D_ext"}:
        assert_same(after.species_params[name], before.species_params[name], name)


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("earlier", EARLIER)
def test_an_edit_keeps_what_was_done_earlier(edit, earlier):
    before = EARLIER[earlier](model())
    assert_only_diffusion_changed(EDITS[edit](before), before)


@pytest.mark.parametrize("name", ["trait", "single", "lengths"])
def test_an_edit_of_a_new_model_is_silent(name):
    assert_only_diffusion_changed(EDITS["one value"](model(name)), model(name))


@pytest.mark.parametrize("name", FEATURE_MODELS)
def test_a_saved_model_handed_its_own_table_is_as_it_was(name):
    before = fixture(f"models/{name}")
    with mz.errors.unheard():
        after = mz.set_species_params(before, before.species_params)
    for column in before.species_params:
        assert_same(after.species_params[column], before.species_params[column], column, 1e-8)


def test_what_is_kept_is_named_and_can_be_released():
    with pytest.warns(mz.MizerNotice, match=r'stay as they are: h for "Smelt", "Perch", "Pike"; .*gamma'):
        kept = mz.edit_species(by_hand(model(), h=25.0), z0=0.2)
    released = mz.edit_species(kept, h=None, gamma=None, ks=None)
    assert_same(released.raw.search_vol, model().raw.search_vol)
    at_once = mz.edit_species(by_hand(model(), h=25.0), "Pike", h=None)
    assert at_once.species_params["h"].tolist() == [
        25,
        25,
        pytest.approx(model().species_params["h"]["Pike"]),
    ]


def test_reconciling_changes_the_record_and_no_value():
    before = by_hand(model(), h=25.0)
    after = mz.reconcile_species_params(before)
    assert {"h", "gamma", "ks"} == set(after.given_species_params) - set(before.given_species_params)
    assert_same(after.species_params, before.species_params)
    assert_same(mz.reconcile_species_params(model()).given_species_params, model().given_species_params)


@pytest.mark.parametrize("from_file", [False, True])
def test_a_default_that_an_earlier_setter_left_behind_follows_mizer_with_a_warning(from_file, tmp_path):
    start = model()
    if from_file:
        mz.write(start, tmp_path / "m.rds")
        start = mz.read(tmp_path / "m.rds")
    averaged = mz.set_second_order_w(start, {"bin_average": True})
    with pytest.warns(mz.MizerWarning, match='calculated again: gamma for "Smelt"'):
        edited = mz.edit_species(averaged, z0=0.2)
    assert not np.allclose(edited.species_params["gamma"], averaged.species_params["gamma"], atol=0)


@pytest.mark.parametrize(
    ("slot", "edit"),
    [
        ("metab", lambda p: mz.edit_species(p, z0=0.2)),
        ("metab", lambda p: mz.edit_resource(p, kappa=2e11)),
        ("metab", lambda p: mz.set_second_order_w(p, True)),
        ("metab", lambda p: mz.set_params(p, interaction=p.interaction / 2)),
        ("selectivity", lambda p: mz.set_initial_effort(p, 1)),
        ("selectivity", lambda p: mz.edit_gear(p, "Net", catchability=0.1)),
        ("psi", lambda p: mz.set_reproduction(p, RDD="noRDD")),
        ("cc_pp", lambda p: mz.edit_resource(p, r_pp=3)),
    ],
)
def test_overwriting_an_array_that_was_not_asked_for_is_reported(slot, edit):
    edit(model())
    with pytest.warns(mz.MizerWarning, match=f'^"{slot}" did not follow'):
        edit(model().replace(**{slot: getattr(model().raw, slot) / 2}))


def test_a_partial_table_leaves_the_other_columns_alone():
    start = mz.edit_species(model(), alpha=0.5, survey=3.0)
    with pytest.warns(mz.MizerWarning, match='lacks .*"alpha".*"survey"'):
        edited = mz.set_species_params(start, start.species_params[["species"]].assign(D_ext=1e-3))
    assert_only_diffusion_changed(edited, start)


def test_a_length_in_a_partial_table_sets_its_weight():
    with pytest.warns(mz.MizerWarning, match="lacks"):
        edited = mz.set_species_params(
            model(), model().species_params[["species"]].assign(l_mat=[11, 23, 50])
        )
    assert_same(edited.species_params["w_mat"], np.array([13.31, 121.67, 1250]))


def test_a_column_dropped_from_the_given_table_leaves_and_others_stay():
    start = mz.edit_species(model(), survey=3.0)
    start = start.replace(species_params=start.species_params.assign(note="x"))
    edited = mz.set_given_species_params(start, start.given_species_params.drop(columns=["survey", "beta"]))
    assert "survey" not in edited.species_params and "note" in edited.species_params
    assert (edited.species_params["beta"] == 30).all()


def test_default_gamma_ignores_a_users_encounter_and_external_food():
    @mz.register_function("half_encounter")
    def half_encounter(params, n, n_pp, n_other, t=0, **rest):
        return 0.5 * mz.mizer_encounter(params, n, n_pp, n_other, t)

    start = model("single")
    edited = mz.edit_species(mz.set_rate_function(start, "Encounter", "half_encounter"), E_ext=5.0)
    assert_same(edited.species_params["gamma"], start.species_params["gamma"])
    assert_same(mz.get_f0_default(edited), mz.get_f0_default(start))


def test_a_rejected_l_mat25_gives_the_default():
    table = {"species": "Pike", "w_inf": 9000, "w_mat": 1000, "l_mat25": 60, "a": 0.01, "b": 3}
    with pytest.warns(mz.MizerWarning, match="w_mat25"):
        params = mz.new_multispecies_params(table, no_w=20)
    assert params.species_params["w_mat25"].item() == pytest.approx(1000 / 3**0.1)


def test_a_new_kappa_needs_a_missing_kernel_only_for_a_default():
    def with_odd_kernel(params):
        table = params.species_params.assign(pred_kernel_type="odd")
        return params.replace(species_params=table, given_species_params=table)

    params = with_odd_kernel(model())
    assert_same(mz.edit_resource(params, kappa=2e11).raw.cc_pp, 2 * params.raw.cc_pp)
    with pytest.raises(mz.MissingFunctionError):
        calculated = params.given_species_params.drop(columns="gamma")
        mz.edit_resource(params.replace(given_species_params=calculated), kappa=2e11)


def test_a_saved_gamma_that_cannot_be_calculated_is_kept():
    table = model().given_species_params.assign(h=np.inf)
    before = model().replace(
        given_species_params=table, species_params=model().species_params.assign(h=np.inf)
    )
    assert_only_diffusion_changed(EDITS["one value"](mz.set_params(before)), mz.set_params(before))


def test_a_column_of_row_numbers_is_not_reported_as_absent():
    before = model().replace(species_params=model().species_params.assign(X=[1, 2, 3]).iloc[:, ::-1])
    assert "X" in EDITS["full table"](before).species_params
