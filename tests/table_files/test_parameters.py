"""The names and checks of species and gear tables."""

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from pymizer_io.tables.places import place


def read(*columns):
    return mz.read_species_params({"species": "Cod", **dict.fromkeys(columns, 1)})


def test_a_is_not_alpha_and_no_default_is_filled_in():
    assert list(read("alpha", "beta")) == ["species", "alpha", "beta"]


def test_old_names_become_todays():
    assert list(read("r_max", "w_inf")) == ["species", "R_max", "w_inf"]
    with pytest.warns(mz.MizerNotice, match='"interaction_p" is read as "interaction_resource"'):
        assert list(read("interaction_p")) == ["species", "interaction_resource"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("wmax", "w_max"),
        ("Linf", "l_inf"),
        ("mat_age", "age_mat"),
        ("sigam", "sigma"),
        ("e_repro", "erepro"),
        ("catchabilty", "catchability"),
        ("w_mat_25", "w_mat25"),
        ("beta (mean)", "beta"),
    ],
)
def test_a_near_miss_warns_and_is_not_used(typed, meant):
    with pytest.warns(mz.MizerWarning, match=f'for "{meant}"'):
        assert list(read(typed)) == ["species", typed]


def test_columns_of_the_users_own_pass_in_silence():
    own = ["year", "max_age", "min_depth", "z0pre", "latin.name", "P/B", "beta", "beta2", "k", "K"]
    assert list(read(*own)) == ["species", *own]


def test_von_bertalanffys_capital_k_does_not_become_the_cost_of_activity():
    with pytest.warns(mz.MizerWarning, match="k_vb"):
        assert list(read("w_max", "K")) == ["species", "w_max", "K"]
    assert list(mz.read_species_params({"SPECIES": "Cod", "A": 1, "B": 3, "N": 0.7})) == ["species", *"abn"]


def test_two_columns_for_one_parameter():
    with pytest.raises(mz.MizerError, match='"Beta" and "BETA" are both the column "beta"'):
        read("Beta", "BETA")
    with pytest.warns(mz.MizerWarning, match='Only "R_max" is used'):
        assert list(read("R_max", "r_max")) == ["species", "R_max", "r_max"]


def test_a_weight_in_another_unit_is_refused():
    with pytest.raises(mz.MizerError, match='"w_max" is given in "kg", but mizer takes it in g'):
        read("w_max (kg)")


def test_columns_get_their_types(saved):
    frame = mz.read_species_params(
        saved("species,R_max,is_background,depth,fished,note\n007,Inf,T,10,TRUE,1\n2,,FALSE,NA,FALSE,see 1\n")
    )
    assert list(frame["species"]) == ["007", "2"]
    np.testing.assert_array_equal(frame[["R_max", "depth"]], [[np.inf, 10], [np.nan, np.nan]])
    assert frame[["is_background", "fished"]].to_numpy().tolist() == [[True, True], [False, False]]
    assert list(frame["note"]) == ["1", "see 1"]


def test_a_frame_is_cleaned_like_a_file_and_left_as_it_was():
    given = pd.DataFrame({" W max": ["1.5", None], "prey": [[1], [2, 3]]}, index=["Cod", "Dab"])
    frame = mz.read_species_params(given)
    assert list(frame["species"]) == ["Cod", "Dab"]
    np.testing.assert_array_equal(frame["w_max"], [1.5, np.nan])
    assert list(frame["prey"]) == [[1], [2, 3]]
    assert list(given) == [" W max", "prey"]
    assert not given.attrs


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("species,w_max\nCod,1\n\nDab,2\nCod,3\n", 'row 5: species "Cod" is in row 2 too'),
        ("species,w_max\nCod,1\n,2\n", "row 3: the species has no name"),
        ("species,w_max\nCod,1\nDab,2\nTotal,3\n", 'row 4: "Total" looks like a summary'),
        ("Species name,w_max\nCod,1\n", 'row 1: there is no column "species". Did you mean "Species name"'),
        ("species,is_background\nCod,maybe\n", 'row 2: "maybe" .* is not TRUE or FALSE'),
    ],
)
def test_a_bad_row_is_named(saved, text, cause):
    with pytest.raises(mz.MizerError, match=cause):
        mz.read_species_params(saved(text))


def test_rows_remember_their_place_through_sorting_and_a_second_reading(saved):
    path = saved("Title\nspecies,wmax\nSprat,1\n\nCod,2\n")
    with pytest.warns(mz.MizerWarning, match="wmax"):
        frame = mz.read_species_params(path)
    again = mz.read_species_params(frame.sort_values("species"))
    assert [place(again, 0), place(again, 1), place(again)] == [f"{path}, row 5", f"{path}, row 3", str(path)]
    assert place(pd.DataFrame({"species": ["Cod"]}), 0, otherwise="species_params") == "species_params"


def test_gear_rows_take_the_models_spelling_of_species(saved):
    path = saved("Gear;Species;Sel func;L50\nOtter;Horse.mackerel;sigmoid_length;20,5\n")
    assert mz.read_gear_params(path, ["Horse mackerel"]).to_dict("records") == [
        {"gear": "Otter", "species": "Horse mackerel", "sel_func": "sigmoid_length", "l50": 20.5}
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "gear,species\nOtter,Cod\nOtter,Hadock\n",
            'row 3: species "Hadock" is not .* Did you mean "Haddock"',
        ),
        ("gear,species\nOtter,Cod\nOtter,cod\n", 'row 3: species "Cod" with gear "Otter" is in row 2 too'),
        ("species,catchability\nCod,1\n", 'no column "gear"'),
    ],
)
def test_a_bad_gear_row_is_named(saved, text, cause):
    with pytest.raises(mz.MizerError, match=cause):
        mz.read_gear_params(saved(text), ["Cod", "Haddock"])


@pytest.mark.parametrize(("gear", "cause"), [("otter", "taken as different"), ("", "no gear is named")])
def test_a_gear_that_may_be_the_one_above_warns(saved, gear, cause):
    with pytest.warns(mz.MizerWarning, match=f"row 3: .*{cause}"):
        mz.read_gear_params(saved(f"gear,species\nOtter,Cod\n{gear},Dab\n"))


@pytest.mark.parametrize("columns", [[], ["species", "gear"]])
def test_a_model_may_have_no_gear(columns):
    frame = mz.read_gear_params(pd.DataFrame(columns=columns), ["Cod"])
    assert (len(frame), list(frame)) == (0, ["species", "gear"])


def test_the_columns_of_a_mixture_kernel_keep_their_lists():
    table = pd.DataFrame({"species": ["Cod"], "kernel_p": [[0.3, 0.7]], "Kernel mean": [[2.0, 6.0]]})
    assert mz.read_species_params(table).iloc[0].tolist() == ["Cod", [0.3, 0.7], [2.0, 6.0]]


def test_in_a_frame_na_can_be_a_name():
    table = mz.read_gear_params(pd.DataFrame({"species": ["NA", "Cod"], "gear": ["NA", None]}), ["NA", "Cod"])
    assert table["species"].tolist() == ["NA", "Cod"]
    assert table["gear"].isna().tolist() == [False, True]
