import copy
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from pymizer_io import rds
from pymizer_io.errors import MizerError
from rds_codec.samples import FOLDER, NULL, nested_lists, stream, unmarked_strings, words
from support import needs_r, rscript

COPIERS = [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]


def through_bytes(value, **options):
    return rds.loads(rds.dumps(value, **options)).value


def catch_table():
    factor = {"levels": rds.Character(["Otter", "Beam"]), "class": rds.Character(["factor"])}
    columns = {
        "species": rds.Character(["Cod", "Rødspætte", None]),
        "gear": rds.Integer([2, 1, 2], factor),
        "catch": rds.Double([0.1, rds.NA_REAL, 1e300]),
        "year": rds.Integer([1990, 1991, rds.NA_INTEGER]),
        "landed": rds.Logical([True, False, True]),
    }
    attributes = {
        "names": rds.Character(list(columns)),
        "class": rds.Character(["data.frame"]),
        "row.names": rds.Integer([rds.NA_INTEGER, -3]),
    }
    return rds.List(list(columns.values()), attributes)


def test_values_made_by_hand_get_the_bytes_that_r_writes(recorded):
    shoal = rds.Character(["Shoal"], {"package": rds.Character([".GlobalEnv"])})
    labels = rds.List([rds.Character(["Cod", "Dab"]), None], {"names": rds.Character(["sp", "w"])})
    by_hand = {
        "s4": rds.S4({"size": rds.Double([2]), "note": None, "class": shoal}),
        "matrix": rds.Double(
            np.array([[1, 3, 5], [2, 4, 6]]), {"dim": rds.Integer([2, 3]), "dimnames": labels}
        ),
        "text": rds.Character([None if text is None else str(text) for text in recorded["text"].values]),
        "double": rds.Double([0.5, rds.NA_REAL, np.nan, np.inf, -np.inf, -0.0]),
    }
    for name, value in by_hand.items():
        assert rds.dumps(value) == rds.dumps(recorded[name]), name


def test_the_object_bit_follows_the_class(recorded):
    factor = recorded["table"].values[0]
    assert words(0x30D, 3) in rds.dumps(factor)
    del factor.attributes["class"]
    assert words(0x20D, 3) in rds.dumps(factor)


def test_an_edited_compact_vector_is_written_as_edited(recorded):
    names = ["sequence", "large_sequence", "deferred", "deferred_sequence", "sorted"]
    for vector in [*(recorded[name] for name in names), *recorded["wrappers"].values]:
        vector.values[0] = "edited" if isinstance(vector, rds.Character) else 0
        assert through_bytes(vector).values[0] == vector.values[0]
        vector.values = vector.values[1:]
        assert rds.identical(through_bytes(vector), vector)


def test_an_edit_withdraws_the_promise_that_a_vector_is_sorted(recorded):
    recorded["sorted"].values[0] = 9
    assert through_bytes(recorded["sorted"]).compact is None


@pytest.mark.parametrize("version", [2, 3])
def test_each_subtree_can_be_written_alone(version, recorded):
    del recorded["encodings"]
    for name, value in recorded.items():
        assert rds.identical(through_bytes(value, version=version), value), name


@pytest.mark.parametrize(("version", "native"), [(2, None), (3, "UTF-8"), (3, "CP1251")])
def test_unmarked_strings_keep_their_meaning_in_another_document(version, native):
    text = rds.loads(stream(unmarked_strings(b"S\xf8", b"bad\x81"), native=b"CP1252")).value
    data = rds.dumps(rds.Document(text, version=version, native_encoding=native))
    assert rds.loads(data).value.values[0] == "Sø"
    assert b"bad\x81" in data


@pytest.mark.parametrize("copier", COPIERS)
def test_copies_are_whole_and_independent(copier, recorded):
    document = rds.load(FOLDER / "values.rds")
    assert rds.dumps(copier(document)) == rds.dumps(document)
    copies = copier(recorded)
    assert copies["environment"] is copies["same_environment"] is copies["environment"].values["self"]
    copies["matrix"].values[0] = 9
    assert recorded["matrix"].values[0] == 1


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("body", [nested_lists(990), words(2, 254) * 20_000 + NULL], ids=["deep", "long"])
def test_deep_and_long_values_need_no_recursion(body, copier):
    value = rds.loads(stream(body)).value
    assert rds.identical(copier(value), value)
    assert rds.dumps(value) == stream(body)
    assert len(repr(value)) < 100


def test_identical_tells_values_apart(recorded):
    again = copy.deepcopy(recorded)
    for name, value in recorded.items():
        same = {other for other in again if rds.identical(value, again[other])}
        assert same == ({"environment", "same_environment"} if "environment" in name else {name})
    again["environment"].values["count"].values[0] = 4
    assert not rds.identical(again["environment"], recorded["environment"])
    assert not rds.identical(rds.Double([rds.NA_REAL]), rds.Double([np.nan]))
    assert not rds.identical(rds.Double([1]), rds.Integer([1]))
    assert not rds.identical(rds.Double([1]), rds.Double([1], {"names": rds.Character(["a"])}))


def test_identical_ignores_how_a_value_is_stored():
    table = catch_table()
    table.attributes = dict(reversed(table.attributes.items())) | {"row.names": rds.Integer([1, 2, 3])}
    assert rds.identical(table, catch_table())


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: rds.List([1.5]), "1.5 is not an R value"),
        (lambda: rds.Character([1]), "string was expected"),
        (lambda: rds.Character(["a\0b"]), "NUL"),
        (lambda: rds.Integer([2**31]), "out of range"),
        (lambda: rds.Integer([0.5]), "fractional"),
        (lambda: rds.Double(["1"]), "do not fit"),
        (lambda: rds.S4({"": None}), "cannot name"),
        (lambda: rds.Document(None, version=1), "Choose 2 or 3"),
        (lambda: rds.Document(None, compression="gz"), 'no compression "gz"'),
    ],
)
def test_a_refused_write_leaves_the_old_file(make, cause, tmp_path):
    (tmp_path / "old.rds").write_bytes(b"old")
    with pytest.raises(MizerError, match=cause):
        rds.dump(make(), tmp_path / "old.rds")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_large_vectors_are_not_copied(tmp_path):
    vector = rds.Double(np.arange(5e6))
    tracemalloc.start()
    try:
        rds.dump(vector, tmp_path / "large.rds", compression=None)
        writing = tracemalloc.get_traced_memory()[1]
        back = rds.load(tmp_path / "large.rds").value
        reading = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert rds.identical(back, vector)
    assert writing < 0.25 * vector.values.nbytes
    assert reading < 1.25 * vector.values.nbytes


@pytest.mark.parametrize("workspace", [False, True])
@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("compression", ["gzip", "bzip2", "xz", None])
@pytest.mark.parametrize("judge", ["pyreadr", "rdata"])
def test_other_readers_read_our_tables(judge, compression, version, workspace, tmp_path):
    reader = pytest.importorskip(judge, reason=f"{judge} is not installed")
    path = tmp_path / ("catch.rda" if workspace else "catch.rds")
    contents = rds.Document(objects={"catch": catch_table()}) if workspace else catch_table()
    rds.dump(contents, path, compression=compression, version=version)
    if judge == "pyreadr":
        frame = reader.read_r(path)["catch" if workspace else None]
    else:
        frame = reader.read_rda(path)["catch"] if workspace else reader.read_rds(path)
    assert {name: [None if pd.isna(cell) else cell for cell in frame[name]] for name in frame} == {
        "species": ["Cod", "Rødspætte", None],
        "gear": ["Beam", "Otter", "Beam"],
        "catch": [0.1, None, 1e300],
        "year": [1990, 1991, None],
        "landed": [True, False, True],
    }


@needs_r
def test_r_uses_edited_environments_functions_and_workspaces(recorded, tmp_path):
    recorded["environment"].values["added"] = rds.Double([7])
    recorded["closure"].environment.values["by"] = rds.Double([10])
    objects = {name: recorded[name] for name in ("environment", "closure", "compiled")}
    rds.dump(rds.Document(objects=objects | {"catch": catch_table()}), tmp_path / "edited.RData")
    code = """load(commandArgs(TRUE)); e <- environment
        cat(e$added, e$self$count, bindingIsLocked("fixed", e),
            closure(2), compiled(1), is.object(catch), dim(catch))"""
    assert rscript(code, tmp_path / "edited.RData") == "7 3 TRUE 20 7 TRUE 3 5"


@pytest.mark.parametrize("locked", [False, True])
def test_an_environment_keeps_its_lock(locked):
    assert through_bytes(rds.Environment(locked=locked)).locked is locked


@needs_r
def test_r_sees_an_environments_lock(tmp_path):
    rds.dump(rds.List([rds.Environment(locked=True), rds.Environment()]), tmp_path / "two.rds")
    code = "cat(sapply(readRDS(commandArgs(TRUE)), environmentIsLocked))"
    assert rscript(code, tmp_path / "two.rds") == "TRUE FALSE"
