"""Plain data in R's files, as observations are kept."""

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from pymizer_io import rds
from saved_files.objects import named, tree
from support import FIXTURES, fixture


def having(value, **attributes):
    for name, item in attributes.items():
        is_text = isinstance(item, list) and isinstance(item[0], str)
        value.attributes[name.rstrip("_")] = rds.Character(item) if is_text else item
    return value


def frame(rows):
    value = named(species=rds.Character(["Cod", "Dab"]), catch=rds.Double([1.5, np.nan]))
    return having(value, class_=["tbl_df", "tbl", "data.frame"], **{"row.names": rows})


@pytest.fixture
def back(tmp_path):
    def saved_and_read(value, name=None):
        rds.dump(value, tmp_path / "data.rds")
        return mz.read_data(tmp_path / "data.rds", name)

    return saved_and_read


def test_a_frame_keeps_its_row_names_or_counts_from_zero(back):
    expected = pd.DataFrame({"species": ["Cod", "Dab"], "catch": [1.5, np.nan]})
    pd.testing.assert_frame_equal(back(frame(rds.Integer([rds.NA_INTEGER, -2]))), expected)
    assert list(back(frame(["a", "b"])).index) == ["a", "b"]


def test_a_named_vector_reaches_its_species_in_any_order(back):
    params = fixture("models/plain")
    values = np.arange(1.0, len(params.species) + 1)
    yields = back(having(rds.Double(values), names=params.species[::-1]))
    edited = mz.edit_species(params, yield_observed=yields)
    assert list(edited.species_params["yield_observed"]) == list(values[::-1])


def test_every_vector_is_a_series(back):
    assert back(rds.Double([4.0])).to_dict() == {0: 4.0}
    assert back(having(rds.Double([4.0]), names=["Cod"])).to_dict() == {"Cod": 4.0}
    assert list(back(having(rds.Integer([2, 1]), levels=["a", "b"], class_=["factor"]))) == ["b", "a"]
    assert back(having(rds.Double([1.0]), class_=["Date"]))[0] == pd.Timestamp("1970-01-02")


def test_a_time_series_keeps_its_times(back):
    series = having(rds.Double([3.0, 4.0]), tsp=rds.Double([1990.0, 1991.0, 1.0]), class_=["ts"])
    assert back(series).to_dict() == {1990: 3, 1991: 4}
    assert back(having(series, dim=rds.Integer([2, 1])))[0].to_dict() == {1990: 3, 1991: 4}


def test_a_matrix_keeps_its_shape(back):
    assert back(having(rds.Double([1.0, 2, 3, 4]), dim=rds.Integer([2, 2]))).tolist() == [[1, 3], [2, 4]]


def test_objects_are_chosen_by_name_and_the_rest_refused(back):
    several = rds.Document(objects={"catch": rds.Double([2.0]), "model": tree(), "nothing": None})
    assert list(back(several, "catch")) == [2]
    for name, message in {
        None: "holds 3 objects",
        "cach": 'not in it.*"catch"',
        "model": r"MizerParams.*read\(\)",
        "nothing": "NULL.*rds.load",
    }.items():
        with pytest.raises(mz.MizerError, match=message):
            back(several, name)
    with pytest.raises(mz.MizerError, match="needs no name"):
        back(rds.Double([2.0]), "catch")
    with pytest.raises(mz.MizerError, match="NetCDF"):
        mz.read_data(FIXTURES / "format_1.nc")


def test_read_points_to_it(tmp_path):
    rds.dump(rds.Double([2.0]), tmp_path / "catch.rds")
    with pytest.raises(mz.MizerError, match=r"holds no MizerParams.*read_data"):
        mz.read(tmp_path / "catch.rds")
