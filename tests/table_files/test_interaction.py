import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz

SPECIES = ["Cod", "Horse mackerel"]
MATRIX = [[0.1, 0.2], [0.3, 0.4]]


def check(source, species=SPECIES, expected=MATRIX):
    matrix = mz.read_interaction(source, species)
    assert (matrix.index.name, matrix.columns.name) == ("predator", "prey")
    assert list(matrix.index) == list(matrix.columns) == species
    np.testing.assert_array_equal(matrix, expected)


@pytest.mark.parametrize(
    "text",
    [
        ",Cod,Horse mackerel\nCod,0.1,0.2\nHorse mackerel,0.3,0.4\n",
        "Cod,Horse mackerel\n0.1,0.2\n0.3,0.4\n",
        "\ufeffCod,Horse.mackerel\r\n0.1,0.2\r\n0.3,0.4",
        "predator;COD;horse_mackerel\ncod;0,1;0,2\nhorse mackerel;0,3;0,4\n",
        '"","Cod","Horse.mackerel"\n"1",0.1,0.2\n"2",0.3,0.4\n',
        ",X,Cod,Horse.mackerel\n1,Cod,0.1,0.2\n2,Horse mackerel,0.3,0.4\n",
        "Cod\tHorse.mackerel\nCod\t0.1\t0.2\nHorse mackerel\t0.3\t0.4\n",
        "Cod,Horse mackerel,,Remarks\n0.1,0.2,Cod,checked\n0.3,0.4,Horse mackerel,\n",
        "Overlap\n\n,Cod,Horse mackerel\nCod,0.1,0.2\nHorse mackerel,0.3,0.4\n",
        "Cod,0.1,0.2\nHorse mackerel,0.3,0.4\n",
        "species,Cod,Horse mackerel\n,0.1,0.2\n,0.3,0.4\n",
        "V1,V2\n0.1,0.2\n0.3,0.4\n",
        "0.1,0.2\n0.3,0.4\n",
    ],
)
def test_any_labelling_is_accepted_without_a_warning(saved, text):
    check(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        ",Horse mackerel,Cod\nHorse mackerel,0.4,0.3\nCod,0.2,0.1\n",
        ",Horse mackerel,Cod\nCod,0.2,0.1\nHorse mackerel,0.4,0.3\n",
        "Horse.mackerel,Cod\n0.4,0.3\n0.2,0.1\n",
        "Horse mackerel,0.4,0.3\nCod,0.2,0.1\n",
    ],
)
def test_another_order_is_matched_by_name_and_the_user_is_told(saved, text):
    with pytest.warns(mz.MizerNotice, match="matched by name"):
        check(saved(text))


def test_arrays_and_frames():
    labelled = xr.DataArray(MATRIX, {"predator": SPECIES, "prey": SPECIES})
    for source in (
        MATRIX,
        np.array(MATRIX),
        xr.DataArray(MATRIX),
        labelled,
        labelled.T,
        labelled.to_pandas(),
    ):
        check(source)
    check(pd.DataFrame(MATRIX, columns=SPECIES))


def test_one_species(saved):
    for source in (0.5, [[0.5]], saved(",Cod\nCod,0.5\n", "a.csv"), saved("Cod\n0.5\n", "b.csv")):
        check(source, ["Cod"], [[0.5]])


def test_species_that_are_named_by_numbers(saved):
    for source in (
        MATRIX,
        saved(",1,2\n1,0.1,0.2\n2,0.3,0.4\n"),
        saved("X1,X2\n0.1,0.2\n0.3,0.4\n", "r.csv"),
    ):
        check(source, ["1", "2"])
    with pytest.warns(mz.MizerNotice, match="matched by name"):
        check(saved(",X2,X1\n2,0.4,0.3\n1,0.2,0.1\n"), ["1", "2"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Cod,Horse makrel\n1,1\n1,1\n", 'row 1: species "Horse makrel" .* Did you mean "Horse mackerel"'),
        (",Cod,Horse mackerel\nA,1,1\nB,1,1\n", 'row 2: species "A" is not in the model'),
        ("Cod,cod\n1,1\n1,1\n", 'species "Cod" comes twice'),
        ("Cod\n1\n", 'no column for "Horse mackerel"'),
        ("1,1,1\n1,1,1\n", "2 rows and 3 columns of values, but there are 2 species"),
        ("Cod,Horse mackerel\n1,1\nNA,1\n", 'row 3: column "Cod" has no value'),
        ("Cod,Horse mackerel\n1,1\n-1,1\n", 'row 3: the interaction in column "Cod" is -1'),
    ],
)
def test_a_matrix_that_does_not_fit_is_refused(saved, text, cause):
    with pytest.raises(mz.MizerError, match=cause):
        mz.read_interaction(saved(text), SPECIES)


@pytest.mark.parametrize("source", [np.ones((2, 2, 2)), [[1, 2], [3]], None, [["a", "b"], ["c", "d"]]])
def test_what_is_no_matrix_is_refused(source):
    with pytest.raises(mz.MizerError, match="interaction"):
        mz.read_interaction(source, SPECIES)
