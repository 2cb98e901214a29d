import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz
from commands.running import cli
from pymizer_io.model.slots import PARAMS_SLOTS
from support import FEATURE_MODELS, FIXTURES, fixture


def texts(first, second, **options):
    return {(one.slot, one.item): one.text for one in mz.diff(first, second, **options)}


@pytest.fixture
def plain():
    return fixture("models/plain")


@pytest.mark.parametrize("name", ["models/thermizer", "models/full_kernel", "runs/extended", "shelf_sea_run"])
def test_formats_do_not_differ(tmp_path, name):
    mz.write(fixture(name), tmp_path / "copy.nc")
    result = mz.diff(FIXTURES / f"{name}.rds", tmp_path / "copy.nc", tolerance=0)
    assert result.same and not result and str(result) == "No differences."


@pytest.mark.parametrize("name", [name for name in FEATURE_MODELS if name != "plain"])
def test_each_feature_shows_in_both_directions(plain, name):
    other = fixture(f"models/{name}")
    assert set(mz.diff(plain, other).slots) == set(mz.diff(other, plain).slots) != set()


@pytest.mark.parametrize(
    "slot", [s for s in PARAMS_SLOTS.values() if s.kind == "array"], ids=lambda s: s.name
)
def test_a_change_in_any_array_is_found_there_alone(slot):
    model = fixture("models/full_kernel")
    array = getattr(model.raw, slot.name).copy()
    first = (0,) * array.ndim
    if slot.dtype in (bool, int):
        array[first] = not array[first] if slot.dtype is bool else array[first] + 1
    else:
        array[first] = (
            array[first] * (1 - 5e-10)
            if slot.name in ("w", "dw")
            else np.nan_to_num(array[first]) * 0.999 + 1e-30 + (slot.dtype is complex)
        )
    assert mz.diff(model, model.replace(**{slot.name: array})).slots == [slot.name]


def test_parameters_are_told_by_species(plain):
    table = plain.species_params.assign(beta=[2000, 250, 50], alpha=0.4, habitat="lake").drop(columns="sigma")
    found = texts(plain, plain.replace(species_params=table))
    assert found["species_params", "beta"] == "Perch 200 -> 250"
    assert found["species_params", "habitat"].startswith('only in the second (Smelt "lake"')
    assert found["species_params", "sigma"].startswith("only in the first")
    assert len(found) == 4


def test_arrays_are_told_in_words(plain):
    mort = plain.raw.mu_b.copy()
    mort[2, 10] *= 3
    interaction = plain.raw.interaction.copy()
    interaction[2, 0] = 0.25
    changed = plain.replace(
        search_vol=plain.raw.search_vol * [[1], [1.2], [1]],
        mu_b=mort,
        interaction=interaction,
        comments={"metab": "mine"},
    )
    found = texts(plain, changed)
    assert found["search_vol", None] == "20% higher throughout for Perch"
    assert found["mu_b", None].startswith(f"1 of 108 values differ for Pike, at w = {plain.raw.w[10]:.3g} g")
    assert found["interaction", None] == 'predator "Pike", prey "Smelt": 0.6 -> 0.25'
    assert found["metab", None].startswith("frozen against recalculation only in the second")


def test_species_are_matched_by_name(plain):
    order = [2, 0, 1]
    slots = {"species_params": plain.species_params.iloc[order]}
    for slot in PARAMS_SLOTS.values():
        if slot.kind == "array" and (array := getattr(plain.raw, slot.name)) is not None:
            for axis, dim in enumerate(slot.dims):
                array = array.take(order, axis) if dim in ("species", "predator", "prey") else array
            slots[slot.name] = array
    (only,) = mz.diff(plain, plain.replace(**slots))
    assert only.text == "in another order: Smelt, Perch, Pike -> Pike, Smelt, Perch"


def test_other_species_and_grids(plain):
    result = mz.diff(plain, fixture("models/one_species"))
    assert result[0].text == "only in the first: Smelt, Pike"
    assert texts(plain, fixture("models/one_species"))["w", None].startswith("36 bins from 0.001")
    assert "size grids differ" in result.notes[0]


def test_rounding_and_dates_only_earn_a_note(plain):
    nudged = plain.replace(metab=plain.raw.metab * (1 + 1e-14))
    result = mz.diff(plain, nudged)
    assert result.same and "metab" in result.notes[0] and "last change" in result.notes[1]
    assert mz.diff(plain, nudged, tolerance=0).slots == ["metab"]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (1.0, "1"),
        (True, False),
        (None, 0.0),
        (np.nan, np.inf),
        (["a", "b"], ["a", "c"]),
        ([1.0, {"k": 2.0}], [1.0, {"k": 3.0}]),
        (np.ones((2, 3)), np.ones((3, 2))),
        (np.array([True, False]), np.array([True, True])),
        (xr.DataArray([1.0], {"year": ["2001"]}), xr.DataArray([1.0], {"year": ["2002"]})),
        (pd.DataFrame({"x": [1.0]}), pd.DataFrame({"x": [1.0, 2.0]})),
        (mz.rds.Symbol("a"), mz.rds.Symbol("b")),
    ],
)
def test_values_inside_lists(plain, one, other):
    first, second = (mz.set_other_params(plain, {"x": value}) for value in (one, other))
    assert mz.diff(first, mz.set_other_params(plain, {"x": one})).same
    result = mz.diff(first, second)
    assert result.slots == ["other_params"] and result[0].item.startswith("other$x")


def test_runs(plain):
    first = mz.project(plain, t_max=3, backend="numpy")
    effort = pd.DataFrame({"Net": [0.8, 0.8, 0, 0, 0], "Line": 1.3})
    found = texts(first, mz.project(plain, effort, backend="numpy"))
    assert found["time", None] == "4 saved times from 0 to 3 -> 5 saved times from 0 to 4"
    assert "for Net, at time = 2 to 3" in found["effort", None]
    assert "at time = 3" in found["n", None]
    assert texts(plain, first) == {("kind", None): "a model -> a run; only their models are compared"}


def test_components_of_runs():
    run = fixture("runs/extended")
    other = run.replace(n_other={"carrion": [*run.raw.n_other["carrion"][:2], 5.0]})
    assert texts(run, other)["n_other", "carrion"].startswith("differs from t = 2")


def test_names_stay_text(plain):
    result = mz.diff(plain, plain.replace(metadata={"<b>\x1b[31m": 1}))
    assert "\x1b" not in str(result) and "<b>" not in result._repr_html_()


def test_the_command():
    plain, ricker = (FIXTURES / "models" / f"{name}.rds" for name in ("plain", "ricker"))
    assert cli("diff", plain, plain).exit_code == 0
    differing = cli("diff", plain, ricker)
    assert differing.exit_code == 1 and 'RDD: "BevertonHoltRDD" -> "RickerRDD"' in differing.stdout
    assert json.loads(cli("diff", plain, ricker, "--json").stdout)["same"] is False
    assert cli("diff", plain, "absent.rds").exit_code == 2


def test_the_version_counts_where_it_chooses_the_limiter():
    for name, count in (("van_leer", 1), ("plain", 0)):
        params = fixture(f"models/{name}")
        pair = (params.replace(mizer_version=version) for version in ("3.2.1", "3.3.0"))
        assert len(mz.diff(*pair)) == count
