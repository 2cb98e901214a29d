import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from support import needs_r, rscript

NAMES = ["=1+1", "+Cod", "-Dab", "@SUM(A1)", 'Köhler, "big"']
TABLE = pd.DataFrame(
    {"species": NAMES, "t0": [-0.5, 0.1 + 0.2, np.nan, np.inf, 1e-300], "is_background": [True] + 4 * [False]}
)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".rds", ".RData"])
def test_what_is_written_reads_back_exactly(tmp_path, suffix):
    mz.write_table(TABLE, tmp_path / f"fish{suffix}")
    pd.testing.assert_frame_equal(mz.read_species_params(tmp_path / f"fish{suffix}"), TABLE, check_exact=True)
    assert len(list(tmp_path.iterdir())) == 1


def test_text_cannot_run_from_a_csv_file_and_numbers_stay_numbers(tmp_path):
    mz.write_table(TABLE.rename(columns={"t0": "=t0"}), tmp_path / "fish.csv")
    rows = list(csv.reader((tmp_path / "fish.csv").read_text("utf-8").splitlines()))
    assert rows[:2] == [["species", "'=t0", "is_background"], ["'=1+1", "-0.5", "TRUE"]]
    assert [row[0] for row in rows[2:]] == ["'+Cod", "'-Dab", "'@SUM(A1)", NAMES[-1]]


def test_text_is_text_in_a_workbook(tmp_path):
    mz.write_table({"fish": TABLE, "odd": pd.DataFrame({"=x": ["\x1b[31m"]})}, tmp_path / "fish.xlsx")
    book = openpyxl.load_workbook(tmp_path / "fish.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["fish"]["A"][1:]] == [(name, "s") for name in NAMES]
    assert (book["fish"]["B2"].value, book["odd"]["A1"].data_type) == (-0.5, "s")


def test_an_array_becomes_tidy(tmp_path):
    effort = xr.DataArray(
        [[1.0, 2], [3, 4]], {"time": [1990, 1991], "gear": ["Otter", "Beam"]}, name="effort"
    )
    mz.write_table(effort, tmp_path / "effort.csv")
    assert (tmp_path / "effort.csv").read_text().split()[:3] == [
        "time,gear,effort",
        "1990,Otter,1.0",
        "1990,Beam,2.0",
    ]
    np.testing.assert_array_equal(mz.read_effort(tmp_path / "effort.csv"), effort)


@needs_r
def test_r_opens_the_data_frames(tmp_path):
    mz.write_table(TABLE, tmp_path / "fish.rds")
    mz.write_table({"fish": TABLE, "few": TABLE[:2].set_index("species")}, tmp_path / "both.RData")
    printed = rscript(
        """paths <- commandArgs(TRUE); load(paths[2]); stopifnot(identical(fish, readRDS(paths[1])))
        cat(sapply(fish, class), few$species, fish$t0, fish$species[5] == 'K\\u00f6hler, "big"')""",
        tmp_path / "fish.rds",
        tmp_path / "both.RData",
    )
    assert printed == "character numeric logical =1+1 +Cod -0.5 0.3 NA Inf 1e-300 TRUE"


@pytest.mark.parametrize(
    ("table", "name", "cause"),
    [
        (TABLE, "old.txt", "must end in"),
        ({"a": TABLE, "b": TABLE}, "old.csv", "holds one table"),
        ([1, 2], "old.csv", "not list"),
        (pd.DataFrame({"n": np.zeros(1_048_576)}), "old.xlsx", "more than fit"),
    ],
)
def test_a_refusal_leaves_the_old_file(saved, table, name, cause):
    path = saved("old", name)
    with pytest.raises(mz.MizerError, match=cause):
        mz.write_table(table, path)
    assert path.read_text() == "old"
