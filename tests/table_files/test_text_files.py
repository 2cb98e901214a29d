"""However a table was saved as text, it gives the same values."""

import gzip

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pymizer_io as mz
from pymizer_io.tables.cells import as_number

CLEAN = "species,w_max,k_vb\nSprat,33.5,0.681\nKöhler,40000,0.2\nHorse mackerel,1200,NA\n"
SEMICOLONS = CLEAN.replace(",", ";")
EXPECTED = pd.DataFrame(
    {
        "species": ["Sprat", "Köhler", "Horse mackerel"],
        "w_max": [33.5, 40000, 1200],
        "k_vb": [0.681, 0.2, float("nan")],
    }
)


def each_line(change, text=CLEAN):
    return "".join(change(i, line) + "\n" for i, line in enumerate(text.splitlines()))


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "accent stored apart": CLEAN.replace("ö", "o\u0308"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR without a last line end": CLEAN.replace("\n", "\r")[:-1],
    "gzip": gzip.compress(CLEAN.encode()),
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "decimal comma": SEMICOLONS.replace(".", ","),
    "decimal comma under titles with commas": "Fish, 2020\nBy A, B\n" + SEMICOLONS.replace(".", ","),
    "quoted decimal comma": CLEAN.replace("33.5", '"33,5"')
    .replace("0.681", '"0,681"')
    .replace("0.2", '"0,2"'),
    "thousands commas": CLEAN.replace("40000", '"40,000"'),
    "thousands points": SEMICOLONS.replace(".", ",").replace("40000", "40.000,0").replace("1200", "1.200"),
    "thousands spaces": SEMICOLONS.replace("40000", "40\u00a0000"),
    "exponent": CLEAN.replace("40000", "4.00E+04"),
    "spaces around cells": CLEAN.replace(",", " , "),
    "all quoted": each_line(lambda _, line: '"' + line.replace(",", '","') + '"'),
    "header in capitals": CLEAN.replace("species,w_max,k_vb", "SPECIES,W_MAX,K_VB"),
    "header in words": CLEAN.replace("species,w_max,k_vb", "Species,W max (g),k.vb"),
    "title": "Species,,\nExported,2020,\n\n" + CLEAN,
    "comments": "# by A, B\n" + CLEAN + "# the end\n",
    "empty rows": CLEAN.replace("\nK", "\n\n  \n,,\nK") + ",,\n",
    "empty margins": each_line(lambda _, line: f",{line},,"),
    "write.csv": each_line(lambda i, line: f'"{i or ""}",{line}'),
    "write.csv twice": each_line(lambda i, line: f"{i or ''},{i or 'X'},{line}"),
    "write.table": '"species" "w_max" "k_vb"\n"1" "Sprat" 33.5 0.681\n"2" "Köhler" 40000 0.2\n'
    '"3" "Horse mackerel" 1200 NA\n',
    "species as row names": CLEAN.replace("species", ""),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_clean_table(saved, form):
    pd.testing.assert_frame_equal(mz.read_species_params(saved(SAME[form])), EXPECTED, check_exact=True)


REFUSED = {
    "": "it is empty",
    "species,w_max\n": "row 1: there are no rows",
    CLEAN.replace("33.5", "about 33"): 'row 2: "about 33" in column "w_max" is not a number',
    CLEAN.replace("33.5", "10³"): 'row 2: "10³" in column "w_max" is not a number',
    CLEAN.replace("33.5", "1_000"): 'row 2: "1_000" in column "w_max" is not a number',
    CLEAN.replace("0.2", "0,2"): "row 3: this row has 4 cells but the header has 3",
    each_line(lambda _, line: line + ",").replace("0.2", "0,2"): "row 3: this row has 4 cells",
    CLEAN.replace("Köhler", '"Köhler'): "row 3: a cell has no end",
    CLEAN.replace("Sprat", '"Sprat').replace("Köhler", 'Köhler"'): "row 2: .* holds a line break",
    SEMICOLONS.replace("0.2", "0,2"): 'row 3: "0,2" has a decimal comma, but "33.5" in row 2',
    "species;w_max\nCod;1.234\n": 'row 2: "1.234" could mean 1.234 or 1234',
    "species\tw_max\nCod\t1,234\n": 'row 2: "1,234" could mean 1.234 or 1234',
    "species;a;b\nCod;0,01;3.014\n": 'row 2: "3.014" could mean 3.014 or 3014',
    "version https://git-lfs.github.com/spec/v1\n": "Git LFS pointer",
    "<!DOCTYPE html><html>": "web page",
    "\x01\x02\x03\x04 binary": "not a table",
}


@pytest.mark.parametrize("text", REFUSED)
def test_what_is_unclear_is_refused_with_file_row_and_cause(saved, text):
    with pytest.raises(mz.MizerError, match=r"table\.csv.*" + REFUSED[text]):
        mz.read_species_params(saved(text))


@pytest.mark.parametrize(("decimal", "value"), [(".", 1.234), (",", 1234)])
def test_the_decimal_option_settles_an_ambiguous_number(saved, decimal, value):
    assert mz.read_species_params(saved("species;w_max\nCod;1.234\n"), decimal=decimal)["w_max"][0] == value


def test_a_code_page_is_assumed_aloud_and_can_be_named(saved):
    with pytest.warns(mz.MizerWarning, match='row 3: .*Windows-1252, which gives "Köhler"'):
        pd.testing.assert_frame_equal(mz.read_species_params(saved(CLEAN.encode("cp1252"))), EXPECTED)
    polish = saved("species,w_max\nŚledź,300\n".encode("cp1250"))
    assert mz.read_species_params(polish, encoding="cp1250")["species"][0] == "Śledź"


@pytest.mark.parametrize(
    ("name", "encoding"), [("Треска", "cp1251"), ("Köhler", "mac_roman"), ("대구", "cp949")]
)
def test_the_warning_shows_what_other_code_pages_give(saved, name, encoding):
    with pytest.warns(mz.MizerWarning, match=f'{encoding} "{name}"'):
        mz.read_species_params(saved(f"species,w_max\n{name},300\n".encode(encoding)))


def test_a_short_row_is_filled_with_a_warning(saved):
    with pytest.warns(mz.MizerWarning, match="row 4: this row ends early"):
        pd.testing.assert_frame_equal(mz.read_species_params(saved(CLEAN.replace(",NA", ""))), EXPECTED)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"encoding": "klingon"}, "klingon"),
        ({"separator": "ab"}, "one character"),
        ({"decimal": "x"}, "decimal"),
    ],
)
def test_a_wrong_option_is_refused(saved, options, cause):
    with pytest.raises(mz.MizerError, match=cause):
        mz.read_species_params(saved(CLEAN), **options)


def test_what_is_not_a_file_is_refused(tmp_path):
    for source, cause in (
        (tmp_path / "none.csv", "no such file"),
        (tmp_path, "cannot be read"),
        (3, "not int"),
    ):
        with pytest.raises(mz.MizerError, match=cause):
            mz.read_species_params(source)


def test_the_limits_hold_for_tables(saved):
    with mz.set_limits(decompressed_size=1e4), pytest.raises(mz.MizerError, match="decompressed_size"):
        mz.read_species_params(saved(gzip.compress(b"a" * 100_000)))
    with mz.set_limits(value_count=5), pytest.raises(mz.MizerError, match="value_count"):
        mz.read_species_params(saved(CLEAN))


@given(st.floats(allow_nan=False))
def test_numbers_are_read_to_the_last_bit(value):
    assert as_number(repr(value), ".") == value
    assert as_number(repr(value).replace(".", ","), ",") == value
