"""Arbitrary values through the codec, with base R as the judge."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymizer_io import rds
from pymizer_io.rds.number_text import as_character
from rds_codec.drawn import PRELUDE, r_values
from rds_codec.samples import payload
from support import needs_r, rscript

formats = st.fixed_dictionaries(
    {"version": st.sampled_from([2, 3]), "compression": st.sampled_from(["gzip", "bzip2", "xz", None])}
)
several_times_more = settings(max_examples=6 * settings().max_examples)

# identical() compares environments by address, so they are opened first.
JUDGE = """
setClass("Box", representation(held = "ANY"))
opened <- function(x) {
    if (is.environment(x)) return(list("environment", opened(as.list(x, all.names = TRUE, sorted = TRUE))))
    if (is.function(x)) return(list("function", opened(body(x))))
    inner <- if (is.list(x) || is.call(x)) lapply(as.list(unclass(x)), opened)
             else if (!isS4(x)) c(unclass(x))
    list(typeof(x), is.object(x), isS4(x), inner, lapply(attributes(x), opened))
}
judge <- function(file, expected) {
    if (!identical(opened(readRDS(file)), opened(expected), num.eq = FALSE)) cat(file, "")
    saveRDS(expected, paste0(file, ".r"))
    saveRDS(expected, paste0(file, ".ascii"), ascii = NA, version = 2)
}
"""


@several_times_more
@given(r_values, formats)
def test_what_is_written_is_read_back(drawn, options):
    document = rds.loads(rds.dumps(drawn.value, **options))
    assert rds.identical(document.value, drawn.value)
    assert rds.dumps(document) == rds.dumps(drawn.value, version=options["version"])


@needs_r
def test_r_agrees_in_both_directions(tmp_path, monkeypatch):
    cases = []

    # R starts once for all the draws, so a failure is named by its code and is not shrunk.
    @several_times_more
    @given(r_values, formats)
    def collect(drawn, options):
        rds.dump(drawn.value, tmp_path / str(len(cases)), **options)
        cases.append(drawn)

    collect()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    calls = [f'judge("{index}", {case.code})' for index, case in enumerate(cases)]
    (tmp_path / "judge.R").write_text("\n".join([PRELUDE, JUDGE, *calls]))
    assert [cases[int(index)].code for index in rscript("source('judge.R')").split()] == []
    for index, case in enumerate(cases):
        from_r = tmp_path / f"{index}.r"
        assert rds.identical(rds.load(from_r).value, case.value), case.code
        assert rds.identical(rds.load(f"{index}.ascii").value, case.value), case.code
        assert rds.dumps(rds.load(from_r)) == payload(from_r.read_bytes()), case.code


@needs_r
def test_numbers_are_spelled_as_r_spells_them(tmp_path):
    if rscript("cat(getRversion() >= '4.3')") == "TRUE":
        pytest.skip("R 4.3 changed as.character(), and the codec follows the reference, R 4.2")
    random = np.random.default_rng(1)
    scaled = random.normal(size=20_000) * 10.0 ** random.integers(-45, 45, 20_000)
    short = random.integers(-999, 999, 5000) * 10.0 ** random.integers(-9, 22, 5000)
    edges = [
        0.0,
        -0.0,
        1e5,
        99999.99999999999,
        1e15,
        1e24,
        1e28,
        5e-324,
        np.inf,
        -np.inf,
        np.nan,
        rds.NA_REAL,
    ]
    numbers = rds.Double(np.concatenate([scaled, short, edges, 2019 + np.arange(13) / 12]))
    rds.dump(numbers, tmp_path / "numbers.rds")
    code = """file <- commandArgs(TRUE); x <- readRDS(file)
        spelled <- lapply(c(0, 100, -3), function(s) {options(scipen = s); as.character(x)})
        saveRDS(spelled, file, version = 2)"""
    rscript(code, tmp_path / "numbers.rds")
    for scipen, texts in zip((0, 100, -3), rds.load(tmp_path / "numbers.rds").value.values, strict=True):
        assert as_character(numbers, scipen) == texts.values
