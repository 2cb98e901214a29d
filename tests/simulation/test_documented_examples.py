"""The numbers that mizer's own documentation prints for its North Sea model."""

import pytest

import pymizer_io as mz
from support import SHARED, needs_shared

pytestmark = needs_shared
MODELS = SHARED / "corpus" / "models"


def test_encounter_at_the_smallest_size():
    encounter = mz.get_encounter(mz.read(MODELS / "real_north_sea_params_v3.rda"))
    assert encounter.values[:3, 0] == pytest.approx([0.299208, 0.452818, 0.501978], abs=5e-7)


def test_herring_yield():
    sim = mz.read(MODELS / "real_north_sea_sim_v3.rda")
    herring = mz.get_yield(sim).sel(species="Herring")
    assert herring.sel(time=[1972, 2010]).values == pytest.approx([8.000205e10, 3.049624e10], abs=5e3)
    year = mz.project(mz.set_initial_values(sim.params, sim), t_max=1, t_save=0.1)
    assert mz.get_yield(year).sel(species="Herring")[:10].mean() == pytest.approx(2.994717e10, abs=5e3)
