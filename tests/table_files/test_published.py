"""Tables as their authors saved them: each set builds mizer's model, and its effort runs or says why not."""

import functools
import warnings

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_io.model.slots import PARAMS_SLOTS
from support import SHARED, assert_agrees, needs_shared

pytestmark = [needs_shared, pytest.mark.filterwarnings("ignore::UserWarning")]
SETS = ["baltic", "curonian", "north-sea-old", "north-sea-tutorial", "prydz-bay"]
WITH_EFFORT = [name for name in SETS if name != "curonian"]


@pytest.fixture(autouse=True)
def no_unexpected_messages():
    """These tables do call for comments."""


@functools.cache
def built(name, gear_each=False):
    folder = SHARED / "tables" / name
    species, interaction = folder / "species.csv", folder / "interaction.csv"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        if gear_each:
            species = mz.read_species_params(species).assign(gear=lambda table: table["species"])
        return mz.new_multispecies_params(species, interaction if interaction.exists() else None)


@pytest.mark.parametrize("name", SETS)
def test_the_tables_build_mizers_model(name):
    ours, theirs = built(name), mz.read(SHARED / "tables" / name / "expected.rds")
    assert (ours.species, ours.gears) == (theirs.species, theirs.gears)
    for slot in PARAMS_SLOTS.values():
        one, other = getattr(ours.raw, slot.name), getattr(theirs.raw, slot.name)
        if slot.kind == "array" and other is not None and (one.size or other.size):
            if slot.dtype is complex:
                one, other = (np.hstack([each.real, each.imag]) for each in (one, other))
            assert_agrees(one, other, 1e-9)


@pytest.mark.parametrize("name", WITH_EFFORT)
def test_effort_by_species_is_refused_for_a_model_with_other_gears(name):
    params = built(name)
    with pytest.raises(
        mz.MizerError, match=r"are not gears of the model.* a gear for each species"
    ) as refused:
        mz.project(params, effort=SHARED / "tables" / name / "effort.csv")
    assert "effort.csv, row 1" in str(refused.value)
    assert all(f'"{each}"' in str(refused.value) for each in params.gears + params.species)


@pytest.mark.parametrize(
    ("name", "gear", "start", "first"),
    [
        ("baltic", "Sprat", 1, 0.33),
        ("north-sea-old", "Herring", 1967, 1.0360278635),
        ("north-sea-tutorial", "Herring", 1947, 0.122),
        ("prydz-bay", "baleen whales", 1930, 0.168538466),
    ],
)
def test_with_a_gear_for_each_species_the_effort_drives_a_run(name, gear, start, first):
    sim = mz.project(built(name, gear_each=True), SHARED / "tables" / name / "effort.csv", 2, backend="numpy")
    assert list(sim.time) == [start, start + 1, start + 2]
    assert sim.effort.sel(gear=gear, time=start) == first
    assert mz.get_yield(sim).sel(species=gear, time=start) > 0
