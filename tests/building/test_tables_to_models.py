"""Species and gear tables that have tripped mizer's users, and the refusal of impossible ones."""

import warnings

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from building.cases import assert_same
from pymizer_io.model.slots import PARAMS_SLOTS
from support import SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
NAMES = ["Horse mackerel", "Cod"]


def build(interaction=None, *, columns=None, **arguments):
    table = pd.DataFrame({"species": NAMES, "w_inf": [500.0, 9000.0], **(columns or {})})
    return mz.new_multispecies_params(table, interaction, **{"no_w": 20, "info_level": 0} | arguments)


def test_an_interaction_with_dotted_column_names_only_is_taken_in_silence():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        params = build(pd.DataFrame({"Horse.mackerel": [0.1, 0.2], "Cod": [0.3, 0.4]}))
    assert params.interaction.sel(predator="Cod", prey="Horse mackerel") == 0.2


def test_an_interaction_in_another_order_is_matched_by_name_with_a_notice():
    backwards = pd.DataFrame([[0.1, 0.2], [0.3, 0.4]], NAMES[::-1], NAMES[::-1])
    for make in (build, lambda matrix: mz.set_interaction(build(), matrix)):
        with pytest.warns(mz.MizerNotice, match="matched by name"):
            assert make(backwards).interaction.values.tolist() == [[0.4, 0.3], [0.2, 0.1]]


def test_lengths_become_weights_and_a_disagreement_is_a_warning():
    table = pd.DataFrame({"species": NAMES, "l_max": [1, 2], "a": 0.01, "b": 3})
    assert mz.valid_species_params(table)["w_max"].tolist() == [0.01, 0.08]
    with pytest.warns(mz.MizerWarning, match='"Cod", l_max is not consistent with w_max'):
        valid = mz.valid_species_params(table.assign(w_max=[0.01, 10]))
    assert valid.loc["Cod", ["w_max", "l_max"]].tolist() == pytest.approx([10, 10])


def test_alpha_and_beta_are_not_taken_for_a_and_b():
    params = build(columns={"alpha": 0.5, "beta": 100})
    assert not {"a", "b"} & set(params.given_species_params)
    assert mz.l2w(10, params).values.tolist() == [10, 10]
    with pytest.raises(mz.MizerError, match='"a" and "b"'):
        mz.l2w(10, params.given_species_params)


@pytest.mark.parametrize("min_w", [1e-4, 0.01])
@pytest.mark.filterwarnings("error::pymizer_io.MizerWarning")
def test_the_egg_size_from_min_w_survives_edits(min_w):
    params = build(min_w=min_w)
    params = mz.set_species_params(params, params.species_params.assign(alpha=0.5))
    params = mz.set_given_species_params(params, params.given_species_params.assign(alpha=0.4))
    assert params.species_params["w_min"].tolist() == [min_w, min_w]
    assert params.w_min_idx.values.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("column", "value", "says"),
    [
        ("w_inf", "-5", "w_inf is -5, but must be a positive"),
        ("w_inf", "", "w_inf is missing"),
        ("alpha", "1.5", "alpha is 1.5, but must be between 0 and 1"),
        ("f0", "1", "f0 is 1, but must be 0 or more, and less than 1"),
        ("gamma", "-1e-9", "gamma is -1e-09"),
        ("erepro", "0", "erepro is 0"),
        ("sigma", "0", "sigma must be one positive number"),
        ("m", "0.5", "m is below n"),
        ("h", "Inf", "ks cannot be calculated"),
        ("w_max", "100", r"w_mat \(2250\) must be smaller than w_max \(100\)"),
        ("pred_kernel_type", "box", 'needs a value in the column "ppmr_min"'),
        ("pred_kernel_type", "lognormel", 'Did you mean "lognormal_pred_kernel"'),
        ("sel_func", "sigmoid_length", 'needs a value in the column "l25"'),
    ],
)
def test_an_impossible_value_is_refused_with_its_file_and_row(tmp_path, column, value, says):
    table = pd.DataFrame({"species": NAMES, "w_inf": ["500", "9000"]})
    table.loc[1, column] = value
    table.to_csv(tmp_path / "species.csv", index=False)
    with pytest.raises(mz.MizerError, match=rf'species\.csv, row 3 \(species "Cod"\): .*{says}'):
        mz.new_multispecies_params(tmp_path / "species.csv", no_w=20)


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("Cod,Net,sigmoid_length,30,20,1", r"l25 \(30\) must be smaller than l50 \(20\)"),
        ("Cod,Net,knife_edge,,,-1", "catchability is -1"),
        ("Cod,Net,sigmoid_lenght,10,20,1", 'Did you mean "sigmoid_length"'),
        ("Code,Net,knife_edge,,,1", 'Did you mean "Cod"'),
    ],
)
def test_an_impossible_gear_is_refused_with_its_file_and_row(tmp_path, row, says):
    path = tmp_path / "gear.csv"
    path.write_text(f"species,gear,sel_func,l25,l50,catchability\nCod,Line,knife_edge,,,1\n{row}\n")
    for attempt in (lambda: build(gear_params=path), lambda: mz.set_gear_params(build(), path)):
        with pytest.raises(mz.MizerError, match=rf"gear\.csv, row 3.*{says}"):
            attempt()


def test_a_model_forgets_the_file_once_it_is_built(tmp_path):
    (tmp_path / "s.csv").write_text("species,w_inf\nCod,9000\n")
    params = mz.new_multispecies_params(tmp_path / "s.csv", no_w=20)
    with pytest.raises(mz.MizerError, match=r'^species_params \(species "Cod"\): alpha is 2'):
        mz.set_species_params(params, params.species_params.assign(alpha=2))


def test_defaults_are_told_in_one_notice_that_info_level_shortens():
    def told(level):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            build(info_level=level)
        assert all(each.filename == __file__ for each in caught)
        return [str(each.message).count("\n") + 1 for each in caught]

    assert (told(3), told(1), told(0)) == ([7], [1], [])


@needs_shared
@pytest.mark.filterwarnings("ignore::pymizer_io.MizerWarning")
@pytest.mark.parametrize("name", ["baltic", "curonian", "north-sea-old", "north-sea-tutorial", "prydz-bay"])
def test_published_tables_build_mizers_model(name):
    folder = SHARED / "tables" / name
    expected = mz.read(folder / "expected.rds")
    interaction = folder / "interaction.csv"
    # Three of these were recorded with an empty gear table, where mizer's default is one knife-edge gear.
    params = mz.new_multispecies_params(
        folder / "species.csv",
        interaction if interaction.exists() else None,
        gear_params=None if expected.gears else pd.DataFrame(),
    )
    assert (params.species, params.gears) == (expected.species, expected.gears)
    assert np.array_equal(params.w_full, expected.w_full)
    for slot in (name for name, slot in PARAMS_SLOTS.items() if slot.kind == "array"):
        assert_same(getattr(params.raw, slot), getattr(expected.raw, slot), slot, tolerance=1e-9)
