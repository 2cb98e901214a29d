"""What a table means once it has become a model or a run."""

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from pymizer_io.model.slots import PARAMS_SLOTS
from table_files.test_text_files import CLEAN, SAME

SPECIES = pd.DataFrame({"species": ["Cod", "Horse mackerel"], "w_max": [4e4, 1e3], "gear": ["Otter", "Beam"]})
MATRIX = [[0.1, 0.2], [0.3, 0.4]]


def build(species=SPECIES, interaction=None, **more):
    return mz.new_multispecies_params(species, interaction, no_w=30, info_level=0, **more)


@pytest.fixture(scope="module")
def params():
    return build()


def run(params, effort, **more):
    return mz.project(params, effort, backend="numpy", **more)


def test_every_form_of_a_file_builds_the_clean_files_model(saved):
    clean = build(saved(CLEAN))
    for form, content in SAME.items():
        params = build(saved(content))
        assert params.species == clean.species, form
        for name in (slot.name for slot in PARAMS_SLOTS.values() if slot.kind == "array"):
            np.testing.assert_array_equal(
                getattr(params.raw, name), getattr(clean.raw, name), f"{form}: {name}"
            )


def test_effort_with_labels_but_unnamed_axes_gives_a_yield_for_each_saved_time(params):
    sim = run(params, pd.DataFrame([[1, 2], [3, 4], [5, 6]], [1990, 1991, 1992], ["Otter", "Beam"]))
    assert sim.effort.dims == ("time", "gear")
    assert mz.get_yield(sim).sizes == {"time": 3, "species": 2}


def test_the_last_effort_carries_on_to_t_max(params, saved):
    sim = run(params, saved("year,Otter,Beam\n2017,1,2\n2018,3,4\n"), t_max=2, t_save=0.5)
    assert list(sim.time) == [2017, 2017.5, 2018, 2018.5, 2019]
    assert list(sim.effort.sel(gear="Otter")) == [1, 1, 3, 3, 3]


def test_a_rows_effort_acts_until_the_next_row_and_columns_are_matched_by_name(params, saved):
    sim = run(params, saved("year,Beam,Otter\n1990,2,0.5\n1991,9,9\n"))
    np.testing.assert_array_equal(sim.n.sel(time=1990), params.initial_n)
    np.testing.assert_array_equal(sim.n.sel(time=1991), run(params, {"Otter": 0.5, "Beam": 2}, t_max=1).n[-1])


@pytest.mark.parametrize("header", ["Cod,Horse mackerel", "Cod,Horse.mackerel"])
def test_a_matrix_with_column_names_only_needs_no_warning(saved, header):
    assert build(interaction=saved(f"{header}\n0.1,0.2\n0.3,0.4\n")).interaction.values.tolist() == MATRIX


def test_a_matrix_in_another_order_is_matched_by_name_and_the_user_is_told(saved):
    path = saved(",Horse mackerel,Cod\nHorse mackerel,0.4,0.3\nCod,0.2,0.1\n")
    with pytest.warns(mz.MizerNotice) as told:
        params = mz.new_multispecies_params(SPECIES, path, no_w=30)
    assert any("matched by name" in str(each.message) for each in told)
    assert params.interaction.values.tolist() == MATRIX


def test_lengths_become_weights(saved):
    params = build(saved("species,l_max,a,b\nA,1,0.01,3\nB,2,0.01,3\n"))
    np.testing.assert_allclose(params.species_params["w_max"], [0.01, 0.08])
    with pytest.warns(mz.MizerWarning, match="w_max"):
        build(saved("species,l_max,w_max,a,b\nA,10,500,0.01,3\n"))


def test_alpha_and_beta_are_not_a_and_b(saved):
    table = build(saved("species,w_max,alpha,beta\nCod,40000,0.5,77\n")).species_params
    assert (table["alpha"].item(), table["beta"].item()) == (0.5, 77)
    assert "a" not in table or table["a"].item() != 0.5
    assert "b" not in table or table["b"].item() != 77


@pytest.mark.parametrize(
    ("column", "value"),
    [("w_max", -1), ("w_max", "Inf"), ("alpha", 1.5), ("sigma", 0), ("beta", -3), ("R_max", -1)],
)
def test_an_impossible_value_is_refused_with_its_file_and_row(saved, column, value):
    table = pd.DataFrame({"species": ["Cod", "Dab"], "w_max": [4e4, 300]} | {column: [0.9, value]})
    with pytest.raises(mz.MizerError, match=rf"table.csv, row 3.*{column}"):
        build(saved(table.to_csv(index=False)))
