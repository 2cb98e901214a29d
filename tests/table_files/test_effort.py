import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz

GEARS = ["Otter", "Beam trawl"]
EXPECTED = pd.DataFrame(
    [[0.5, 1.0], [np.nan, 2.0]], pd.Index([1990.0, 1991.0], name="time"), pd.Index(GEARS, name="gear")
)


@pytest.mark.parametrize(
    "text",
    [
        ",Otter,Beam trawl\n1990,0.5,1\n1991,NA,2\n",
        "Year;Beam.trawl;OTTER\n1990;1;0,5\n1991;2;\n",
        '"","Otter","year","Beam trawl"\n"1",0.5,1990,1\n"2",NA,1991,2\n',
        "Otter\tBeam.trawl\n1990\t0.5\t1\n1991\tNA\t2\n",
        "Effort\nSource,ICES\n\ntime,Otter,Beam trawl\n1991,,2\n1990,0.5,1\n",
        "gear,time,effort\nBeam trawl,1991,2\nOtter,1990,0.5\nOTTER,1991,NA\nBeam trawl,1990,1\n",
    ],
)
def test_wide_and_tidy_tables_are_matched_by_name(saved, text):
    pd.testing.assert_frame_equal(mz.read_effort(saved(text), GEARS), EXPECTED)


@pytest.mark.parametrize(
    ("text", "assumption"),
    [
        ("Jahr,Otter,Beam trawl\n1990,0.5,1\n1991,NA,2\n", '"Jahr" is read as the time'),
        ("year,Otter,Beam trawl,Remarks\n1990,0.5,1,new\n1991,NA,2,\n", '"Remarks" holds no numbers'),
        ("time,gear,effort\n1990,Otter,0.5\n1990,Beam trawl,1\n1991,Beam trawl,2\n", "taken as missing"),
    ],
)
def test_an_assumption_is_told(saved, text, assumption):
    with pytest.warns(mz.MizerNotice, match=assumption):
        pd.testing.assert_frame_equal(mz.read_effort(saved(text), GEARS), EXPECTED)


def test_frames_and_arrays_with_named_or_unnamed_axes():
    unnamed = EXPECTED.rename_axis(index=None, columns=None)
    array = xr.DataArray(EXPECTED)
    as_text = unnamed.set_axis(["1990", "1991"])
    renamed = unnamed.rename_axis("step")
    tidy = array.to_series().rename("effort")
    for source in (
        EXPECTED,
        unnamed,
        as_text,
        renamed,
        EXPECTED.reset_index(),
        array,
        array.T,
        tidy.to_frame(),
    ):
        pd.testing.assert_frame_equal(mz.read_effort(source, GEARS), EXPECTED)
    pd.testing.assert_frame_equal(mz.read_effort(unnamed), EXPECTED)


def test_a_frames_default_index_counts_years_from_zero():
    effort = mz.read_effort(pd.DataFrame({"Otter": [1000, 2000]}), ["Otter"])
    assert effort["Otter"].to_dict() == {0.0: 1000, 1.0: 2000}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",Oter,Beam trawl\n1,1,1\n", 'row 1: gear "Oter" is not in the model. Did you mean "Otter"'),
        (",Cod,Dab\n1,1,1\n", '"Cod", "Dab" are not gears of the model, which has "Otter", "Beam trawl"'),
        (",Otter\n1,1\n", 'no effort for "Beam trawl"'),
        (",Otter,otter\n1,1,1\n", "are the same gear"),
        ("Otter,Beam trawl\n1,1\n2,2\n", "no column of times"),
        ("gear,1990,1991\nOtter,1,1\nBeam trawl,1,1\n", "times down the side"),
        (",Otter,Beam trawl\n1990,1,1\n1909,1,1\n1992,1,1\n", "row 3: time 1909 follows 1990"),
        (",Otter,Beam trawl\n1990,1,1\n1990,1,1\n", "row 3: time 1990 follows 1990"),
        (",Otter,Beam trawl\n1990,1,1\n,1,1\n", "row 3: this row has no time"),
        ("time,Otter,Beam trawl\n1990-01-01,1,1\n", 'row 2: "1990-01-01" in column "time" is not a number'),
        (",Otter,Beam trawl\n1990,1,-1\n", 'row 2: the effort in column "Beam trawl" is -1'),
        ("time,gear,effort\n1,Otter,1\n1,Otter,2\n", 'row 3: gear "Otter" at time 1 is in row 2 too'),
    ],
)
def test_the_mismatch_is_named(saved, text, cause):
    with pytest.raises(mz.MizerError, match=cause):
        mz.read_effort(saved(text), GEARS)
