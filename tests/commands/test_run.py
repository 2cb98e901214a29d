import json

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from commands.running import refusal, succeeds
from r_bridge.marks import needs_bridge
from support import FIXTURES, fixture

MODEL = FIXTURES / "models" / "plain.rds"


def run(*arguments, model=MODEL):
    return succeeds("run", model, "--backend", "numpy", *arguments)


def end_biomass(*arguments, **more):
    return [row["end_biomass"] for row in json.loads(run("--json", *arguments, **more).stdout)["species"]]


def expected(*arguments, **more):
    sim = mz.project(fixture("models/plain"), *arguments, backend="numpy", **more)
    return list(mz.get_biomass(sim).values[-1])


def test_the_table_and_the_files_hold_the_run(tmp_path):
    result = run("--t-max", 2, "-o", tmp_path / "run.nc", "--summary", tmp_path / "totals.csv")
    sim = mz.read(tmp_path / "run.nc")
    assert list(mz.get_biomass(sim).values[-1]) == expected(t_max=2)
    header, _, first, *_, total = result.stdout.splitlines()
    assert "Biomass in year 2 (g)" in header
    assert first.split()[0] == sim.params.species[0]
    assert float(first.split()[2]) == pytest.approx(mz.get_biomass(sim).values[-1, 0], rel=1e-3)
    assert float(total.split()[-1]) == pytest.approx(mz.get_yield(sim).values[-1].sum(), rel=1e-3)
    assert "run.nc" in result.stderr
    assert len(pd.read_csv(tmp_path / "totals.csv")) == 3 * len(sim.params.species)


def test_the_options_reach_the_run(tmp_path):
    options = ["--t-max", 1, "--dt", 0.05, "--t-save", 0.5, "--t-start", 2019, "--method", "tr_bdf2"]
    found = end_biomass(*options, "-o", tmp_path / "run.rds")
    assert found == expected(t_max=1, dt=0.05, t_save=0.5, t_start=2019, method="tr_bdf2")
    assert list(mz.read(tmp_path / "run.rds").time) == [2019, 2019.5, 2020]


@pytest.mark.parametrize(
    ("typed", "effort"),
    [
        (["0.25"], 0.25),
        (["Line=2", "Net = 0.5"], {"Net": 0.5, "Line": 2}),
        (["Line=2, Net=0"], {"Net": 0, "Line": 2}),
    ],
)
def test_effort_as_a_number_or_by_gear(typed, effort):
    assert end_biomass("--t-max", 1, *(f"--effort={text}" for text in typed)) == expected(effort, t_max=1)


def test_effort_from_a_table(tmp_path):
    table = tmp_path / "effort=high.csv"
    table.write_text("Year;line;Net\n1990;1.250;0\n1991;;1\n1992;1;1\n")
    assert '--decimal "."' in refusal("run", MODEL, "--effort", table)
    assert "1 of its 6 efforts are missing" in run("--effort", table, "--decimal", ".").stderr
    same = pd.DataFrame({"Net": [0, 1, 1], "Line": [1.25, 0, 1]}, [1990, 1991, 1992])
    assert end_biomass("--effort", table, "--decimal", ".") == expected(same)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (["0,5"], "neither a number"),
        (["Net"], "neither a number"),
        (["nan"], "neither a number"),
        (["Net=0,5"], "GEAR=NUMBER"),
        (["Net=0,5,Line=1"], "5,Line"),
        (["Net="], "GEAR=NUMBER"),
        (["1", "Net=2"], "GEAR=NUMBER"),
        (["Net=1", "Net=2"], "given twice"),
        (["Nett=1"], 'Did you mean "Net"'),
        (["-1"], "0 or more"),
    ],
)
def test_mistyped_effort_is_refused(typed, cause):
    assert cause in refusal("run", MODEL, *(f"--effort={text}" for text in typed))


def test_a_run_is_continued(tmp_path):
    first, both, second = (tmp_path / f"{name}.rds" for name in ("first", "both", "second"))
    run("--t-max", 1, "-o", first)
    result = run("--t-max", 1, "-o", both, "--json", model=first)
    assert "continued from its last time, 1" in result.stderr
    assert json.loads(result.stdout)["start_time"] == 1
    assert end_biomass("--t-max", 1, "--no-append", "-o", second, model=first) == expected(t_max=2)
    assert (list(mz.read(both).time), list(mz.read(second).time)) == ([0, 1, 2], [1, 2])


def test_a_version_that_cannot_hold_the_model_is_refused_before_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr(mz, "project", lambda *_, **__: pytest.fail("it ran"))
    message = refusal(
        "run", FIXTURES / "models" / "van_leer.rds", "-o", tmp_path / "old.rds", "--mizer-version", "2.5"
    )
    assert "second_order_w" in message


@pytest.fixture
def custom(tmp_path):
    """A model whose recruitment is a function of its author's."""
    params = fixture("models/plain")
    mz.write(params.replace(rates_funcs=params.rates_funcs | {"RDD": "halfRDD"}), tmp_path / "custom.rds")
    return tmp_path / "custom.rds"


def with_half_the_eggs(custom):
    mz.register_function("halfRDD", lambda rdi: rdi / 2)
    return mz.get_biomass(mz.project(mz.read(custom), t_max=1, backend="numpy"))[-1]


@pytest.mark.parametrize(
    "code",
    [
        "print('loading')\ndef halfRDD(rdi):\n    print('called')\n    return rdi / 2\n",
        "import pymizer_io as mz\nmz.register_function('halfRDD', lambda rdi: rdi / 2)\n",
    ],
)
def test_functions_come_from_a_python_file(custom, code):
    assert '"halfRDD"' in refusal("run", custom)
    custom.with_name("my-rates.py").write_text(code)
    found = end_biomass("--t-max", 1, "--functions", custom.with_name("my-rates.py"), model=custom)
    assert found == list(with_half_the_eggs(custom))


@pytest.mark.parametrize(
    ("name", "code", "cause"),
    [
        ("rates.py", "x = 1\n1 / 0\n", "rates.py, line 2: ZeroDivisionError"),
        ("rates.py", "def (\n", "SyntaxError"),
        ("rates.py", "def halfRDD(rdi):\n    return {}['x']\n", "halfRDD"),
        ("rates.R", "halfRDD <- function(rdi, ...) rdi / 2\n", "use --r-source"),
    ],
)
def test_a_fault_in_the_users_file_is_named(custom, name, code, cause):
    custom.with_name(name).write_text(code)
    assert cause in refusal("run", custom, "--functions", custom.with_name(name))


@needs_bridge
def test_functions_come_from_an_r_file(custom):
    custom.with_name("rates.R").write_text('cat("loading\\n")\nhalfRDD <- function(rdi, ...) rdi / 2\n')
    found = end_biomass("--t-max", 1, "--r-source", custom.with_name("rates.R"), model=custom)
    np.testing.assert_allclose(found, with_half_the_eggs(custom), rtol=1e-12)
