import json

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from commands.running import refusal, succeeds

SPECIES = pd.DataFrame({"species": ["Sprat", "Horse mackerel"], "w_max": [30.0, 1000], "R_max": [1e9, 1e8]})
INTERACTION = pd.DataFrame({"Horse.mackerel": [0.4, 0.2], "Sprat": [0.3, 0.1]})
GEAR = pd.DataFrame(
    {"gear": ["Net", "Line"], "species": ["sprat", "Horse mackerel"], "catchability": [0.5, 2]}
)


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, table in {"species": SPECIES, "inter": INTERACTION, "gear": GEAR}.items():
        table.to_csv(f"{name}.csv", index=False, sep=";", decimal=",")


def test_three_tables_become_a_model():
    tables = ["species.csv", "--interaction", "inter.csv", "--gear", "gear.csv"]
    result = succeeds("build", *tables, "--effort", "Net=0.7,Line=0", "-o", "model.rds")
    params = mz.read("model.rds")
    assert params.interaction.values.tolist() == [[0.1, 0.2], [0.3, 0.4]]
    assert params.catchability.sel(gear="Line", species="Horse mackerel") == 2
    assert params.initial_effort.sel(gear="Net") == 0.7
    assert "Horse mackerel" in result.stdout
    assert "matched by name" in result.stderr


@pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
def test_each_setting_reaches_the_constructor():
    settings = {"no_w": 40, "min_w": 0.01, "max_w": 2000, "min_w_pp": 1e-8, "w_pp_cutoff": 5, "kappa": 1e10}
    settings |= {"lambda_": 2.1, "resource_rate": 4, "n": 0.7, "p": 0.75, "z0pre": 0.3}
    options = [f"--{name.strip('_').replace('_', '-')}={value}" for name, value in settings.items()]
    succeeds("build", "species.csv", *options, "-o", "model.nc")
    ours, wanted = mz.read("model.nc"), mz.new_multispecies_params(SPECIES, **settings)
    for slot in ("w_full", "cc_pp", "rr_pp", "intake_max", "metab", "mu_b", "search_vol"):
        np.testing.assert_array_equal(getattr(ours, slot), getattr(wanted, slot))


def test_steady_gives_a_model_that_stays_put():
    def drift(*options):
        succeeds("build", "species.csv", "--no-w", 40, *options, "-o", "model.rds", "--force")
        biomass = mz.get_biomass(mz.project(mz.read("model.rds"), t_max=1, backend="numpy"))
        return float(abs(biomass[1] / biomass[0] - 1).max())

    assert drift("--steady") < 0.02 < drift()


def test_sheets_of_one_workbook_are_named_after_two_colons():
    mz.write_table({"North": SPECIES, "South": SPECIES[:1]}, "book.xlsx")
    assert 'as in "book.xlsx::North"' in refusal("build", "book.xlsx")
    result = succeeds("build", "book.xlsx::South", "--json")
    assert [row["species"] for row in json.loads(result.stdout)["species"]] == ["Sprat"]
    assert "not saved" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["inter.csv"], 'inter.csv, row 1: there is no column "species"'),
        (["species.csv", "--gear", "absent.csv"], "absent.csv"),
        (["species.csv", "--effort", "gear.csv"], "for the run command"),
        (["species.csv", "--effort", "Otter=1"], '"Otter"'),
        (["species.csv", "--no-w", 0], "no_w"),
        (["species.csv", "-o", "model.csv"], "must end in"),
    ],
)
def test_a_mistake_is_named(arguments, cause):
    assert cause in refusal("build", *arguments)
