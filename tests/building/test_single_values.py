"""Changing one value in one line, and the warning for the line that R users try first."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from building.cases import assert_same, model
from support import fixture

pytestmark = pytest.mark.filterwarnings("error::pymizer_io.MizerWarning", "ignore::pymizer_io.MizerNotice")


def test_one_species_value_is_the_same_as_editing_the_table():
    table = model().species_params
    table.loc["Perch", "w_inf"] = 1200
    assert_same(mz.edit_species(model(), "Perch", w_inf=1200), mz.set_species_params(model(), table))


@pytest.mark.parametrize(
    ("species", "value", "expected"),
    [
        (None, 0.5, [0.5, 0.5, 0.5]),
        (["Pike", "Smelt"], [0.3, 0.4], [0.4, 0.6, 0.3]),
        (None, {"Perch": 0.2}, [0.6, 0.2, 0.6]),
        (None, pd.Series({"Pike": 0.1, "Smelt": 0.2}), [0.2, 0.6, 0.1]),
        (None, xr.DataArray([0.1], {"species": ["Pike"]}), [0.6, 0.6, 0.1]),
        ("Pike", xr.DataArray(0.25), [0.6, 0.6, 0.25]),
    ],
)
def test_the_forms_of_a_value(species, value, expected):
    assert mz.edit_species(model(), species, alpha=value).species_params["alpha"].tolist() == expected


def test_a_named_value_is_held_even_where_it_is_as_before():
    gamma = model().species_params["gamma"]
    edited = mz.edit_species(model(), h=50, gamma=gamma)
    assert_same(edited.species_params["gamma"], gamma)
    assert (mz.edit_species(edited, gamma=None).species_params["gamma"] != gamma).all()


@pytest.mark.parametrize("start", ["base", "lengths"])
def test_the_last_of_length_and_weight_wins(start):
    name = model(start).species[-1]
    by_length = mz.edit_species(model(start), name, l_mat=30)
    row = by_length.species_params.loc[name]
    assert row["w_mat"] == pytest.approx(row["a"] * 30 ** row["b"])
    row = mz.edit_species(by_length, name, w_mat=500).species_params.loc[name]
    assert (row["w_mat"], row["a"] * row["l_mat"] ** row["b"]) == (500, pytest.approx(500))
    row = mz.edit_species(by_length, name, l_mat=None).species_params.loc[name]
    assert row["w_mat"] == pytest.approx(row["w_inf"] / 4)


def test_lists_text_and_columns_of_ones_own():
    mixture = {"kernel_p": [1, 2], "kernel_mean": [3, 6], "kernel_sd": [1, 1]}
    edited = mz.edit_species(model(), "Pike", pred_kernel_type="gaussian_mixture", guild="top", **mixture)
    assert_same(mz.get_phi(edited, [40]).values[2], mz.gaussian_mixture_pred_kernel([40], **mixture))
    assert "guild" not in mz.edit_species(edited, guild=None).species_params


def test_gear_values():
    assert_same(
        mz.edit_gear(model(), "Line", "Perch", catchability=0.9).raw.catchability,
        np.array([[0.4, 0.3, 0], [0, 0.9, 0.5]]),
    )
    assert mz.edit_gear(model(), species="Perch", catchability=0.1).raw.catchability[:, 1].tolist() == [
        0.1,
        0.1,
    ]
    assert mz.edit_gear(model(), "Net", catchability={"Smelt": 2}).raw.catchability[0].tolist() == [2, 0.3, 0]


def test_resource_values():
    wanted = model().resource_params | {"lambda": 2.1, "r_pp": 4}
    assert_same(mz.edit_resource(model(), lambda_=2.1, r_pp=4), mz.set_resource_params(model(), wanted))


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda p: mz.edit_species(p, "Pyke", h=3), 'Did you mean "Pike"'),
        (lambda p: mz.edit_species(p, "Pike", h={"Perch": 3}), '"Perch"'),
        (lambda p: mz.edit_species(p, h=[1, 2]), "one value, 3 of them"),
        (lambda p: mz.edit_species(p, "Pike", alpha=2), 'Pike"\\): alpha is 2'),
        (lambda p: mz.edit_species(p, "Pike", h="many"), "h"),
        (lambda p: mz.edit_species(p, gama=None), 'Did you mean "gamma"'),
        (lambda p: mz.edit_species(p, "Pike"), "nothing to change"),
        (lambda p: mz.edit_gear(p, "Net", "Pike", l50=3), 'species "Pike"'),
        (lambda p: mz.edit_gear(p, "Nett", l50=3), 'Did you mean "Net"'),
        (lambda p: mz.edit_gear(mz.set_gear_params(p, pd.DataFrame()), l50=3), "no gear table"),
        (lambda p: mz.edit_resource(p, kapa=3), 'Did you mean "kappa"'),
        (lambda p: mz.edit_resource(p, a=0), "positive"),
    ],
)
def test_refusals(edit, words):
    with pytest.raises(mz.MizerError, match=words):
        edit(model())


def test_a_misspelt_parameter_is_not_taken_in_silence():
    with pytest.warns(mz.MizerWarning, match="gamma"):
        mz.edit_species(model(), gama=3.0)
    with pytest.warns(mz.MizerNotice, match='"Kappa" is kept'):
        mz.set_resource_params(model(), model().resource_params | {"Kappa": 3})


def said_by(code):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        exec(code, {"mz": mz, "p": model(), "d": {}})
    return [str(each.message) for each in caught if each.category is mz.MizerWarning]


@pytest.mark.parametrize(
    ("code", "way"),
    [
        ('p.resource_params["kappa"] = 1', "edit_resource"),
        ('mz.resource_params(p)["kappa"] *= 2', "edit_resource"),
        ("p.resource_params.update(kappa=1)", "edit_resource"),
        ("mz.species_params(p).alpha = 0.3", "edit_species"),
        ('p.given_species_params.loc["Pike", "beta"] = 3', "edit_species"),
        ('del p.species_params["k_vb"]', "edit_species"),
        ('def f():\n    p.gear_params["l50"] = 3\nf()', "edit_gear"),
        ('p.other_mort["x"] = "y"', "other_mort"),
    ],
)
def test_a_write_to_a_throwaway_copy_names_the_way(code, way):
    (said,) = said_by(code)
    assert way in said


@pytest.mark.parametrize(
    "code",
    [
        't = p.species_params; t["alpha"] = p.species_params["alpha"] / 2; mz.set_species_params(p, t)',
        "d[p.resource_dynamics] = p.resource_params",
        'p.species_params.to_dict()["alpha"] = 1',
    ],
)
def test_a_named_copy_and_mere_reading_are_silent(code):
    assert not said_by(code)


def test_assigning_a_slot_names_the_way():
    with pytest.raises(mz.MizerError, match=r"mz\.edit_species\(params"):
        model().species_params = None


def test_what_an_extension_derives_from_a_column_follows_it():
    before = fixture("models/thermizer")
    after = mz.edit_species(before, temp_max=before.species_params["temp_max"] + 2).species_params
    assert (after["metab_range"] > before.species_params["metab_range"]).all()


def test_a_column_of_the_gear_table_is_a_value():
    old = model().gear_params["catchability"]
    new = mz.edit_gear(model(), "Line", catchability=old[::-1] * 2).gear_params["catchability"]
    assert list(new / old) == [1, 1, 2, 2]


def test_a_misspelt_parameter_is_named():
    with pytest.warns(mz.MizerNotice, match='"bta" is kept.*mean "beta"'):
        mz.edit_species(model(), "Pike", bta=50)
    with pytest.warns(mz.MizerNotice, match='"catchabilty" is kept.*mean "catchability"'):
        mz.edit_gear(model(), "Line", catchabilty=0.1)
    own = mz.edit_species(model(), depth=5)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mz.edit_species(own, depth=6, biomass_observed=1e9)


def test_an_edit_of_no_rows_is_reported():
    with pytest.warns(mz.MizerWarning, match="no row"):
        mz.edit_species(model(), [], beta=5)


def test_a_ragged_list_is_refused():
    with pytest.raises(mz.MizerError, match="beta"):
        mz.edit_species(model(), beta=[[1, 2], 3, 4])
