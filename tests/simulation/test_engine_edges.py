"""Corners of the engine that the recorded models do not reach, against values worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from pymizer_engine import forcing, reproduction, transport
from pymizer_engine.forcing import NO_ROW, BoundsClock, LabelClock, Thermal
from pymizer_io.simulation.engine_model import engine_model
from support import fixture


def model_with(**changes):
    return replace(engine_model(fixture("models/plain")), **changes)


@pytest.mark.parametrize(
    ("beyond", "rows"),
    [("refuse", [NO_ROW, 0, 1, 2, 2, NO_ROW]), ("hold", [0, 0, 1, 2, 2, 2]), ("cycle", [2, 0, 1, 2, 0, 1])],
)
def test_rows_between_bounds(beyond, rows):
    clock = BoundsClock(np.array([1.0, 2, 3, 6]), beyond)
    assert clock.rows(np.array([0.5, 1, 2.5, 5, 6, 7.5])).tolist() == rows


def test_rows_by_label_wrap_as_in_r():
    clock = LabelClock(np.array([2.0, 3, 4, 5]))
    assert clock.rows(np.array([2, 3.9, 0.5, 1.5, 7.5, np.nan])).tolist() == [0, 1, 0, 1, 2, NO_ROW]


def test_temperature_has_no_effect_outside_the_limits_and_peaks_at_one():
    limits = forcing.thermal_parameters(np.array([5.0]), np.array([15.0]))
    thermal = Thermal(np.arange(0, 20, 0.1)[:, None], np.ones((1, 1, 1)), **limits)
    outside = (thermal.temperature < 4.99) | (thermal.temperature > 15.01)
    for effect in thermal.aerobic_by_realm, thermal.metabolic_by_realm:
        assert not effect[outside].any()
        assert effect.max() == pytest.approx(1, abs=1e-9)
    series = np.array([[6.0, 7, 8], [9, 10, 11], [12, 13, 14]])[:, :, None]
    for one, temperature in zip(thermal.each(series), series, strict=True):
        alone = replace(thermal, temperature=temperature)
        np.testing.assert_array_equal(one.aerobic_by_realm, alone.aerobic_by_realm)


def test_constant_eggs_replace_what_diffuses():
    model = model_with()
    n, none = np.ones_like(model.psi), np.zeros_like(model.psi)
    diffusion = none + np.arange(7.0, 7 + len(model.w))
    inflow = reproduction.constant_egg_rdi(model, n, none, none, diffusion)
    np.testing.assert_allclose(inflow, -0.5 / model.dw[0])


def test_the_top_of_the_grid_in_a_second_order_scheme():
    model = model_with(flux="centred", w_max=np.array([90, 1350, 1e9]))
    ones, last = np.ones_like(model.psi), len(model.w) - 1
    assert model.top_bin[-1] == last
    assert model.w[model.top_bin[0]] <= 90 < model.w[model.top_bin[0] + 1]
    faces = transport.faces(model, ones, 3 * ones, 2 * ones)
    distance = np.log(model.w[1] / model.w[0]) * (model.w[-1] + model.dw[-1])
    np.testing.assert_allclose(faces.from_below[:, -1], 3 + 1 / distance, rtol=1e-12)
    upper = transport.implicit(model, ones, ones, ones, ones, 0.1).upper
    assert [np.flatnonzero(row == 0)[0] for row in upper] == model.top_bin.tolist()
    assert not transport.bounded(model, -ones).any()


def test_the_limiter_is_zero_where_the_spectrum_is_flat():
    model = model_with(flux="van_leer", limiter_memory=True)
    assert not transport.remembered_limiter(model, np.ones_like(model.psi), None).any()
