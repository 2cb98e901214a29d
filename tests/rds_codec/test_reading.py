import gzip
import io
import re
import shutil
import zipfile

import numpy as np
import pytest

from pymizer_io import rds
from pymizer_io.errors import MizerError, MizerWarning
from pymizer_io.rds.values import Altrep, Bytecode, Promise
from rds_codec.samples import FILES, FOLDER, NULL, compact, payload, stream, unmarked_strings, words
from support import SHARED, needs_shared


@pytest.mark.parametrize(
    "path", [path for path in FILES if "ascii" not in path.name], ids=lambda path: path.name
)
def test_what_r_wrote_is_written_back_byte_for_byte(path, tmp_path):
    rds.dump(rds.load(path), tmp_path / "copy")
    original, copy = path.read_bytes(), (tmp_path / "copy").read_bytes()
    assert copy[:2] == original[:2]
    assert payload(copy) == payload(original)


@needs_shared
def test_published_files_are_written_back_byte_for_byte():
    paths = sorted((SHARED / "corpus" / "models").glob("real_*"))
    assert paths
    for path in paths:
        assert rds.dumps(rds.load(path)) == payload(path.read_bytes()), path.name


@pytest.mark.parametrize("name", ["version2", "ascii", "ascii_hex", "binary"])
def test_every_format_gives_the_same_values(name, recorded):
    other = rds.load(FOLDER / f"values_{name}.rds").value
    if name == "version2":  # Its unmarked string that is not UTF-8 has no declared encoding, and is guessed.
        assert other.values[other.names.index("encodings")].values.pop() == "café"
        recorded["encodings"].values.pop()
    assert other.names == list(recorded)
    assert [
        key
        for key, value in zip(recorded, other.values, strict=True)
        if not rds.identical(value, recorded[key])
    ] == []


def test_ascii_with_windows_line_ends():
    text = payload((FOLDER / "values_ascii.rds").read_bytes())
    assert rds.identical(rds.loads(text.replace(b"\n", b"\r\n")).value, rds.loads(text).value)


def test_the_document_describes_the_file():
    new, old = rds.load(FOLDER / "values.rds"), rds.load(FOLDER / "values_version2.rds")
    assert (new.version, new.compression, new.native_encoding, new.is_workspace) == (
        3,
        "gzip",
        "UTF-8",
        False,
    )
    assert (old.version, old.compression, old.native_encoding) == (2, "bzip2", None)
    assert new.writer_version[0] == 4


def test_missing_values_stay_apart_from_nan_and_text(recorded):
    assert recorded["double"].is_na().tolist() == [False, True, False, False, False, False]
    assert np.isnan(recorded["double"].values[2])
    assert recorded["logical"].values.tolist() == [1, 0, rds.NA_INTEGER]
    assert recorded["complex"].is_na().tolist() == [False, True]
    assert recorded["text"].values == ["Cod", None, "NA", "", 'two words\n\t"\\?', "café"]


def test_compact_forms_give_ordinary_values(recorded):
    assert all(recorded[name].compact for name in ("sequence", "large_sequence", "deferred", "sorted"))
    assert recorded["sequence"].values.tolist() == list(range(1, 11))
    assert recorded["falling"].values.tolist() == [3, 2, 1, 0, -1, -2]
    assert recorded["large_sequence"].values.tolist() == [3e9, 3e9 + 1, 3e9 + 2]
    assert recorded["deferred"].values == ["1e+05", "0.125", "123456", None, "1e-04"]
    assert recorded["deferred_sequence"].values == ["1", "2", "3"]
    assert recorded["deferred_comma"].values == ["1,5", "2"]
    assert recorded["sorted"].values.tolist() == [1, 2, 3]
    wrapped = [list(vector.values) for vector in recorded["wrappers"].values]
    assert wrapped == [[1, rds.NA_INTEGER], [1, 2, 3], [2, 1], [1j], [1], ["b", "a"]]


def test_the_compact_form_of_a_package_is_carried():
    data = stream(compact(b"lazy_column", unmarked_strings(b"state"), package=b"elsewhere"))
    document = rds.loads(data)
    assert isinstance(document.value, Altrep)
    assert rds.dumps(document) == data
    with pytest.raises(MizerError, match="Write version 3"):
        rds.dumps(document, version=2)


def test_objects_functions_and_environments(recorded):
    assert recorded["s4"].classes == ["Shoal"]
    assert recorded["s4"].attributes["note"] is None
    assert recorded["call"].values[1].tags == [None, None, "by"]
    assert recorded["closure"].formals.tags == ["x", "to"]
    assert isinstance(recorded["compiled"].body, Bytecode)
    environment = recorded["environment"]
    assert environment.values["self"] is environment is recorded["same_environment"]
    assert isinstance(environment.values["lazy"], Promise)


def test_marked_encodings(recorded):
    assert recorded["encodings"].values == ["café", "café", "caf\\xe9", "caf\\xe9"]


def test_a_declared_encoding_decodes_unmarked_strings_and_a_bad_one_loses_nothing():
    data = stream(unmarked_strings(b"S\xf8 \x80", b"bad\x81"), native=b"CP1252")
    document = rds.loads(data)
    assert document.value.values == ["Sø €", "bad\\x81"]
    assert rds.dumps(document) == data


@pytest.mark.parametrize("native", [b"ANSI_X3.4-1968", b"unicode_escape", b"CP99999", b""])
def test_an_encoding_that_says_nothing_is_taken_as_utf8(native):
    data = stream(unmarked_strings("Sø".encode()), native=native)
    assert rds.loads(data).value.values == ["Sø"]
    assert rds.dumps(rds.loads(data)) == data


def test_workspaces_are_recognised_by_content(tmp_path):
    shutil.copy(FOLDER / "workspace.RData", tmp_path / "a.rds")
    shutil.copy(FOLDER / "values.rds", tmp_path / "b.RData")
    for path in (tmp_path / "a.rds", FOLDER / "workspace_ascii.RData"):
        assert list(rds.load(path).objects) == ["table", "closure", "null"]
    assert not rds.load(tmp_path / "b.RData").is_workspace


def test_data_after_the_value_is_reported():
    with pytest.warns(MizerWarning, match="more data follows"):
        assert rds.loads(stream(NULL) * 2).value is None


def zipped():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("model.rds", stream(NULL))
    return file.getvalue()


FOREIGN = [
    (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n", "Git LFS pointer"),
    (b"\n\n<!DOCTYPE html>\n<html>", "web page"),
    (gzip.compress(b"<html><body>"), "web page"),
    (b"species,w_max\nCod,40000\n", "CSV"),
    (b"X\n1\n2\n", "plain text"),
    (b"404: Not Found", "plain text"),
    (zipped(), "zip archive"),
    (b"\x89HDF\r\n\x1a\n", "NetCDF or HDF5"),
    (b"CDF\x01\0\0\0\0", "NetCDF or HDF5"),
    (b"\x0b\x0e\x0a\x0c\0\0\0\0", "package qs"),
    (b"\x28\xb5\x2f\xfd\0", "zstd"),
    (gzip.compress(gzip.compress(stream(NULL))), "compressed twice"),
    (b"\0\1\2\3", "starts with the bytes 00 01 02 03"),
    (b"", "empty"),
    (stream(NULL).replace(b"\n", b"\r\n"), "line ends were changed"),
    (b"X\n" + words(4, 0, 0), "serialization version 4"),
    (stream(words(99)), "type code 99"),
    (stream(words(0x7FF)), "refers to one that is not there"),
    (stream(words(14, -5)), "negative length"),
    (gzip.compress(stream(NULL))[:-8] + bytes(8), "damaged .CRC"),
]


@pytest.mark.parametrize(("data", "cause"), FOREIGN, ids=[cause for _, cause in FOREIGN])
def test_a_foreign_or_damaged_file_is_named_with_the_cause(data, cause, tmp_path):
    (tmp_path / "model.rds").write_bytes(data)
    with pytest.raises(MizerError, match=rf"model\.rds: .*{cause}"):
        rds.load(tmp_path / "model.rds")


@pytest.mark.parametrize("compression", ["gzip", "bzip2", "xz", None])
def test_a_file_cut_anywhere_is_truncated(compression, recorded):
    data = rds.dumps(recorded["table"], compression=compression)
    for size in range(5, len(data)):
        with pytest.raises(MizerError, match="truncated"):
            rds.loads(data[:size])


def test_paths_that_are_not_files(tmp_path):
    for path, cause in ((tmp_path / "absent.rds", "there is no such file"), (tmp_path, "this is a folder")):
        with pytest.raises(MizerError, match=re.escape(f"{path}: {cause}")):
            rds.load(path)
    with pytest.raises(MizerError, match="not the name of a file"):
        rds.load(None)


def test_labels_of_every_kind_are_read_across_the_ends_of_chunks():
    kinds = ["Cod", "", None, "Rødspætte", "x" * 255, "y" * 256, "0.00119"]
    labels = [kinds[i % 11 % 7] for i in range(12_000)]
    assert list(rds.loads(rds.dumps(rds.Character(labels))).value.values) == labels
