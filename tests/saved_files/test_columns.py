"""Columns of R's less usual types in a saved model's species table."""

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_io import rds
from pymizer_io.storage.r_objects import from_r_object, to_r_object
from pymizer_io.storage.r_objects.objects import slots_of
from saved_files.objects import differing, named, put, quietly, tree

pytestmark = pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
BITS = np.array([7, np.iinfo(np.int64).min, -9]).view(float)


def classed(value, *classes, **attributes):
    value.attributes |= {"class": rds.Character(list(classes))} | attributes
    return value


def with_own(column):
    model = tree()
    for table in ("species_params", "given_species_params"):
        put(model.attributes[table], "own", column)
    return model


def written(params):
    return slots_of(to_r_object(params).attributes["species_params"])["own"]


def after_netcdf(column, folder):
    mz.write(from_r_object(model := with_own(column)), folder / "model.nc")
    params = mz.read(folder / "model.nc")
    assert not differing(to_r_object(params), model)
    return params


@pytest.mark.parametrize("kind", ["data.frame", "POSIXlt"])
def test_a_column_of_fields_is_taken_apart_by_row(tmp_path, kind):
    column = classed(named(mday=rds.Integer([1, 2, 3]), zone=rds.Character(["a", "b", "c"])), kind)
    params = after_netcdf(column, tmp_path)
    assert params.species_params["own"].iloc[2] == {"mday": 3, "zone": "c"}
    left = written(mz.remove_species(params, 2))
    assert [slots_of(row)["zone"].values for row in left.values] == [["a"], ["c"]] and not left.classes


def test_64_bit_integers_are_numbers_here_and_bits_in_r(tmp_path):
    params = after_netcdf(classed(rds.Double(BITS), "integer64"), tmp_path)
    np.testing.assert_array_equal(params.species_params["own"], [7, np.nan, -9])
    assert written(mz.remove_species(params, 1)).values.tobytes() == BITS[1:].tobytes()
    halved = written(params.replace(species_params=params.species_params.assign(own=0.5)))
    assert halved.values.tolist() == [0.5] * 3 and not halved.classes


def test_a_time_keeps_its_zone(tmp_path):
    zone = rds.Character("Europe/London")
    params = after_netcdf(classed(rds.Double([3600, 0, 1.5]), "POSIXct", "POSIXt", tzone=zone), tmp_path)
    assert params.species_params["own"].iloc[0] == np.datetime64("1970-01-01T01:00")
    left = written(mz.remove_species(params, 2))
    assert (left.values.tolist(), left.attributes["tzone"].values) == ([3600, 1.5], zone.values)


def test_a_matrix_stays_one_when_a_species_is_added(tmp_path):
    shape = {"dim": rds.Integer([3, 2]), "dimnames": rds.List([None, rds.Character(["low", "high"])])}
    params = after_netcdf(rds.Double(np.arange(6.0), shape), tmp_path)
    more = written(quietly(mz.add_species, params, {"species": ["Dab"], "w_inf": [300.0]}))
    np.testing.assert_array_equal(more.values, [0, 1, 2, np.nan, 3, 4, 5, np.nan])
    assert more.attributes["dimnames"].values[1].values == ["low", "high"]


def test_a_repeated_column_is_named_and_kept():
    model = with_own(rds.Double([7, 8, 9]))
    model.attributes["species_params"].attributes["names"].values[-1] = "beta"
    with pytest.warns(mz.MizerWarning, match='several columns named "beta"'):
        assert not differing(to_r_object(from_r_object(model)), model)
