"""Tables in workbooks and R files."""

import datetime

import numpy as np
import openpyxl
import pytest

import pymizer_io as mz
from support import needs_r, rscript

SPECIES = [["Our fish"], [], [None, "Species", "w_max"], [None, "Cod", 40000], [None, 2, "0,5"]]


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return (tmp_path / "book.xlsx").replace(tmp_path / "named_wrongly.csv")

    return save


def test_a_workbook_is_known_by_its_content(workbook):
    frame = mz.read_species_params(workbook(Sheet1=SPECIES))
    assert frame.to_dict("list") == {"species": ["Cod", "2"], "w_max": [40000, 0.5]}


def test_a_sheet_is_found_by_its_name_or_its_header(workbook):
    path = workbook(Notes=[["Read me"]], Fish=SPECIES, Interactions=[[1, 2], [3, 4]])
    with pytest.warns(mz.MizerNotice, match='sheet "Fish"'):
        assert len(mz.read_species_params(path)) == 2
    with pytest.warns(mz.MizerNotice, match='sheet "Interactions"'):
        np.testing.assert_array_equal(mz.read_interaction(path, ["Cod", "Dab"]), [[1, 2], [3, 4]])


def test_several_likely_sheets_ask_for_one(workbook):
    path = workbook(North=SPECIES, South=SPECIES[:-1])
    with pytest.raises(mz.MizerError, match=r'several sheets."?.*"North", "South"'):
        mz.read_species_params(path)
    with pytest.raises(mz.MizerError, match='Did you mean "South"'):
        mz.read_species_params(path, sheet="Suoth")
    assert list(mz.read_species_params(path, sheet="South")["species"]) == ["Cod"]


@pytest.mark.parametrize(
    ("cell", "cause"), [("=2*3", "formula was saved without"), (datetime.date(2020, 5, 1), "is not a number")]
)
def test_a_cell_without_its_number_is_refused(workbook, cell, cause):
    with pytest.raises(mz.MizerError, match=f"row 6: .*{cause}"):
        mz.read_species_params(workbook(Sheet1=[*SPECIES, [None, "Dab", cell]]))


@pytest.mark.parametrize(("start", "cause"), [(b"\xd0\xcf\x11\xe0", r"\.xls"), (b"PK\3\4", "not a readable")])
def test_other_workbooks_are_named(saved, start, cause):
    with pytest.raises(mz.MizerError, match=cause):
        mz.read_species_params(saved(start + bytes(100)))


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    rscript(
        r"""setwd(commandArgs(TRUE))
        fish <- data.frame(species = factor(c("Sprat", iconv("K\u00f6hler", "UTF-8", "latin1"))), w_inf = 1:2,
                           r_max = c(NA, 0.1), is_background = c(TRUE, FALSE))
        saveRDS(fish, "fish.rds")
        inter <- matrix(1:4, 2, dimnames = list(c("Cod", "Dab"), c("Cod", "Dab")))
        effort <- data.frame(Otter = c(0.5, 1), row.names = 1990:1991)
        model <- setClass("Model", representation(w = "numeric"))(w = 1)
        runs <- list(fewer = fish[1, ], f = function(x) x)
        save(fish, inter, effort, model, runs, file = "work.RData", compress = "xz")
        saveRDS(model, "model.rds")
        saveRDS(data.frame(time = as.Date("1990-01-01"), Otter = 1), "dates.rds")""",
        folder,
    )
    return folder


@needs_r
def test_a_data_frame_saved_by_r(from_r):
    for frame in (
        mz.read_species_params(from_r / "fish.rds"),
        mz.read_species_params(from_r / "work.RData", name="fish"),
    ):
        assert list(frame["species"]) == ["Sprat", "Köhler"]
        np.testing.assert_array_equal(frame[["w_inf", "R_max"]], [[1, np.nan], [2, 0.1]])
        assert list(frame["is_background"]) == [True, False]


@needs_r
def test_tables_in_a_workspace_beside_other_objects(from_r):
    path = from_r / "work.RData"
    np.testing.assert_array_equal(mz.read_interaction(path, ["Cod", "Dab"], name="inter"), [[1, 3], [2, 4]])
    assert len(mz.read_species_params(path, name="runs$fewer")) == 1
    with pytest.warns(mz.MizerNotice, match='"effort"'):
        assert mz.read_effort(path)["Otter"].to_dict() == {1990: 0.5, 1991: 1}
    with pytest.raises(mz.MizerError, match=r'several data frames.*"fish".*name='):
        mz.read_species_params(path)


@needs_r
def test_r_files_without_a_usable_table(from_r):
    with pytest.raises(mz.MizerError, match="holds no data frame"):
        mz.read_species_params(from_r / "model.rds")
    with pytest.raises(mz.MizerError, match=r"1990-01-01.* is not a number.* not as a date"):
        mz.read_effort(from_r / "dates.rds")


def test_a_keyword_for_another_format_is_warned_of(workbook, saved, tmp_path):
    book = workbook(Sheet1=SPECIES)
    frame = mz.read_species_params(book, sheet="Sheet1")
    mz.write_table(frame, tmp_path / "fish.rds")
    idle = {book: "separator", tmp_path / "fish.rds": "name", saved("species,w_max\nCod,9\n"): "sheet"}
    for source, keyword in (*idle.items(), (frame, "encoding")):
        with pytest.warns(mz.MizerWarning, match=f'{keyword}="x" has no effect'):
            mz.read_species_params(source, **{keyword: "x"})
