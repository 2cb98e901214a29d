"""Drawn models against live mizer. This stops at a disagreement and shrinks it; survey.py carries on."""

from hypothesis import given, settings

from cross_checks import live
from cross_checks.properties import faults
from cross_checks.strategies import draws
from support import needs_live_mizer


@needs_live_mizer
@settings(max_examples=settings().max_examples // 3)
@given(draws())
def test_a_drawn_model_agrees_with_mizer(draw):
    assert not faults(draw, *live.answer(draw))
