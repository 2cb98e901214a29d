"""What R does to a table: mangled headers, its own column types, and gaps."""

import warnings

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from pymizer_io import rds
from support import assert_agrees, needs_r, rscript


def species_with(saved, header, cells="1.5"):
    return mz.read_species_params(saved(f"species,w_inf,{header}\nCod,900,{cells}\n"))


@pytest.mark.parametrize("start", ["ï..", "X...", "X.U.FEFF.", "ï»¿", "X."])
def test_a_mangled_byte_order_mark_is_seen_through_in_every_table(saved, start):
    assert list(mz.read_species_params(saved(f"{start}species,w_inf\nCod,9\n"))) == ["species", "w_inf"]
    assert list(mz.read_gear_params(saved(f"{start}species,gear\nCod,Net\n"))) == ["species", "gear"]
    assert mz.read_effort(saved(f"{start}time,X.Net\n3,0.5\n"), ["Net"]).to_dict() == {"Net": {3: 0.5}}
    matrix = mz.read_interaction(saved(f"{start}Cod,X.Dab.\n1,2\n3,4\n"), ["Cod", "Dab"])
    assert matrix.loc["Cod", "Dab"] == 2


@pytest.mark.parametrize(("header", "name"), [("X.sigma", "sigma"), ("X..w.mat..g.", "w_mat"), ("X.a", "a")])
def test_a_parameter_behind_rs_x_is_read_with_a_notice(saved, header, name):
    with pytest.warns(mz.MizerNotice, match=f'"{header}" is read as "{name}"'):
        assert species_with(saved, header)[name].item() == 1.5


@pytest.mark.parametrize(
    ("header", "name"),
    [("w_mat..g.", "w_mat"), ("w.mat25.g.", "w_mat25"), ("k_vb..1.year.", "k_vb"), ("sigma.", "sigma")],
)
def test_dots_for_brackets_and_spaces_need_no_comment(saved, header, name):
    assert species_with(saved, header)[name].item() == 1.5


def test_another_unit_is_refused_though_its_brackets_are_dots(saved):
    with pytest.raises(mz.MizerError, match='"w_mat" is given in "kg"'):
        species_with(saved, "w_mat..kg.")


@pytest.mark.parametrize(
    ("header", "said"),
    [
        ("w_inf.1", 'come twice.* not used as "w_inf"'),
        ("beta...3", 'come twice.* not used as "beta"'),
        ("beta.x", 'come twice.* not used as "beta"'),
        ("w_mat.25", 'for "w_mat25"'),
        ("beta..ppmr.", 'for "beta"'),
        ("X_sigma", 'for "sigma"'),
        ("X.sigam", 'for "sigma"'),
        ("w_mat_kg", 'for "w_mat"'),
        ("X.N", "often stands for abundance"),
    ],
)
def test_a_column_that_may_be_a_parameter_is_kept_with_a_warning(saved, header, said):
    with pytest.warns(mz.MizerWarning, match=said):
        assert list(species_with(saved, header)) == ["species", "w_inf", header]


@pytest.mark.parametrize("header", ["K.hler", "K..hler", "K.U.00F6.hler", "K<U+00F6>hler"])
def test_an_accent_that_r_could_not_spell_is_matched(saved, header):
    assert list(mz.read_effort(saved(f"year,{header}\n1990,1\n"), ["Köhler"])) == ["Köhler"]


@pytest.mark.parametrize(
    ("header", "species", "cause"),
    [
        ("Cod,Cod.1", ["Cod", "Dab"], 'second column "Cod"'),
        ("A.b,A.b.1", ["A b", "A-b"], '"A b", "A-b" alike'),
    ],
)
def test_names_that_r_made_unique_are_refused_with_the_cause(saved, header, species, cause):
    with pytest.raises(mz.MizerError, match=cause):
        mz.read_interaction(saved(f"{header}\n1,2\n3,4\n"), species)


def test_rows_missing_from_a_series_are_pointed_out():
    def read(*times):
        return mz.read_effort(pd.DataFrame({"time": times, "Net": 1.0}))

    with pytest.warns(mz.MizerNotice, match="no row for time 1992, 1995 on"):
        read(1990, 1991, 1993, 1994, 2000)
    for deliberate in ((0, 10, 50), (0, 1, 5, 10), (0, 1, 2.6), (0, 1, 2)):
        assert tuple(read(*deliberate).index) == deliberate


def test_a_spare_column_of_tidy_effort_is_named(saved):
    with pytest.warns(mz.MizerNotice, match='"hours" is left out'):
        mz.read_effort(saved("time,gear,effort,hours\n1990,Net,1,24\n"))


def test_rs_na_is_quiet_in_python_and_na_again_in_r(tmp_path):
    cells = np.array([1.5, rds.NA_REAL])
    frame = pd.DataFrame({"species": ["A", "B"], "w_inf": [50, 900], "biomass_observed": cells, "own": cells})
    mz.write_table(frame, tmp_path / "fish.rds")
    for source in (frame, tmp_path / "fish.rds"):
        params = mz.new_multispecies_params(source, no_w=20, info_level=0)
        with warnings.catch_warnings(action="error"):
            assert np.isnan(params.species_params[["biomass_observed", "own"]].to_numpy() * 2)[1].all()
    mz.write(params, tmp_path / "model.rds")
    table = rds.load(tmp_path / "model.rds").value.attributes["species_params"]
    assert table.values[table.names.index("own")].values.view(np.uint64)[1] & 0xFFFFFFFF == 1954


MIXTURE = {
    "kernel_p": [[0.5, 0.5], [1.0]],
    "kernel_mean": [[3.0, 6.0], [4.0]],
    "kernel_sd": [[1.0, 1.0], [2.0]],
}


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    rscript(
        r"""setwd(commandArgs(TRUE))
        plain <- fish <- data.frame(species = c("A", "B"), w_inf = c(100, 2000))
        fish$pred_kernel_type <- factor("gaussian_mixture")
        fish$kernel_p <- list(c(0.5, 0.5), 1)
        fish$kernel_mean <- I(list(c(3, 6), 4))
        fish$kernel_sd <- structure(list(c(1, 1), 2), class = c("vctrs_list_of", "vctrs_vctr", "list"))
        fish$aliases <- list(c("a", "aa"), NULL)
        fish$sampled <- as.Date(c("2020-05-01", NA))
        fish$landed <- as.POSIXct(c("2020-05-01 12:30:00.5", NA), tz = "UTC")
        fish$range <- matrix(c(1, 2, 3, NA), 2)
        fish$count <- c(NA, 3L)
        fish$checked <- c(TRUE, NA)
        fish$note <- c(NA, "rare")
        fish$origin <- data.frame(sea = c("North", "Irish"), depth = c(30, 80))
        fish$tags <- structure(readBin(as.raw(c(7, rep(0, 14), 128)), "double", 2, endian = "little"),
                               class = "integer64")
        saveRDS(fish, "fish.rds")
        saveRDS(as.matrix(plain), "text.rds")
        saveRDS(ts(cbind(Net = 1:3, Line = 0), start = 1990, frequency = 2), "series.rds")
        saveRDS(transform(plain, age_mat = as.difftime(c(300, 900), units = "days")), "days.rds")
        plain$when <- as.POSIXlt(fish$landed)
        saveRDS(plain, "parts.rds")""",
        folder,
    )
    return folder


def assert_columns_are_whole(table):
    assert list(table["aliases"].iloc[0]) == ["a", "aa"] and table["aliases"].isna().tolist() == [False, True]
    assert table["sampled"].iloc[0] == pd.Timestamp("2020-05-01")
    assert table["landed"].iloc[0] == pd.Timestamp("2020-05-01 12:30:00.5")
    assert_agrees(np.stack(table["range"].tolist()), [[1, 3], [2, np.nan]])
    assert_agrees(table[["count", "origin.depth", "tags"]], [[np.nan, 30, 7], [3, 80, np.nan]])
    gaps = table[["sampled", "landed", "checked", "note"]].isna()
    assert gaps.to_numpy().tolist() == [[False, False, False, True], [True, True, True, False]]


@needs_r
@pytest.mark.parametrize("suffix", [".rds", ".nc"])
def test_every_kind_of_column_reaches_the_model_and_its_files(from_r, tmp_path, suffix):
    params = mz.new_multispecies_params(from_r / "fish.rds", no_w=20, info_level=0)
    same = {"species": ["A", "B"], "w_inf": [100, 2000], "pred_kernel_type": "gaussian_mixture"} | MIXTURE
    assert_agrees(params.search_vol, mz.new_multispecies_params(same, no_w=20, info_level=0).search_vol)
    mz.write(params, tmp_path / f"model{suffix}")
    back = mz.read(tmp_path / f"model{suffix}")
    assert_columns_are_whole(back.species_params)
    assert_columns_are_whole(
        mz.set_species_params(back, back.species_params.assign(alpha=0.5)).species_params
    )
    mz.write(mz.remove_species(back, "B"), tmp_path / f"one{suffix}")
    left = mz.read(tmp_path / f"one{suffix}").species_params.loc["A"]
    assert (list(left["range"]), list(left["kernel_mean"]), left["landed"].minute) == ([1, 3], [3, 6], 30)


@needs_r
def test_lists_and_dates_survive_write_table(from_r, tmp_path):
    mz.write_table(mz.read_species_params(from_r / "fish.rds"), tmp_path / "again.rds")
    assert_columns_are_whole(mz.read_species_params(tmp_path / "again.rds"))


@needs_r
def test_matrices_of_text_and_time_series(from_r):
    assert mz.read_species_params(from_r / "text.rds")["w_inf"].tolist() == [100, 2000]
    assert mz.read_effort(from_r / "series.rds")["Net"].to_dict() == {1990: 1, 1990.5: 2, 1991: 3}


@needs_r
@pytest.mark.parametrize(
    ("name", "said"), [("days", '"age_mat": .* numbers of days'), ("parts", '"when" is left out.*POSIXlt')]
)
def test_what_a_column_cannot_keep_is_said(from_r, name, said):
    with pytest.warns(mz.MizerWarning, match=said):
        mz.read_species_params(from_r / f"{name}.rds")
