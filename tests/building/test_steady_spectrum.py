"""The steady single-species spectrum, against mathematics that owes nothing to R."""

from dataclasses import replace

import numpy as np
import pytest

import pymizer_io as mz
from pymizer_engine import transport
from pymizer_engine.steady import steady_state_n
from pymizer_io.simulation.engine_model import engine_model


def grid(bins, flux):
    table = {"species": ["A", "B"], "w_inf": 100, "w_max": 100, "w_min": [0.01, 0.1]}
    params = mz.new_multispecies_params(table, no_w=bins, min_w_pp=1e-5, info_level=0)
    return replace(engine_model(params), flux=flux)


@pytest.mark.parametrize("flux", ["upwind", "centred", "van_leer"])
@pytest.mark.parametrize("spread", [0.0, 0.3])
def test_a_time_step_leaves_it_unchanged_above_the_eggs(flux, spread):
    model = grid(41, flux)
    w = np.tile(model.w, (2, 1))
    growth, mort, diffusion = 5 * w**0.7, 4 * w**-0.3, spread * w**1.7
    n = steady_state_n(model, growth, mort, diffusion, np.array([3.0, 7.0]))
    assert n[model.eggs] == pytest.approx([3, 7])
    assert not n[model.below_eggs].any()
    inside = (np.arange(41) > model.egg_bin[:, None]) & ~model.above_top
    stepped = transport.implicit(model, n, growth, diffusion, mort, 1.0).times(n)
    np.testing.assert_allclose(stepped[inside], n[inside], rtol=1e-6)


def test_it_approaches_the_power_law_as_the_bins_shrink():
    def error(bins):
        model = grid(bins, "upwind")
        w = np.tile(model.w, (2, 1))
        n = steady_state_n(model, 5 * w**0.7, 4 * w**-0.3, 0 * w, np.ones(2))[0]
        return np.abs(np.log(n / (model.w / model.w[0]) ** (-0.7 - 4 / 5))).max()

    assert error(201) / error(401) == pytest.approx(2, rel=0.05)
