"""Summaries of a model that an extension changes."""

import runpy
from dataclasses import replace

import pytest

import pymizer_io as mz
from support import ROOT, assert_agrees, fixture

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def benthos():
    return runpy.run_path(str(ROOT / "examples" / "benthos.py"))


def test_a_declared_food_is_in_the_diet_but_not_the_trophic_level(benthos):
    params = benthos["add_benthos"](fixture("models/plain"), appetite=0.5)
    eaten = mz.get_encounter(params) * (1 - mz.get_feeding_level(params)) * (params.initial_n > 0)
    assert_agrees(mz.get_diet(params, proportion=False).sum("prey"), eaten)
    with pytest.warns(mz.MizerNotice, match='trophic level .* "benthos"'):
        mz.get_trophic_level(params)


def test_the_yield_follows_an_extensions_fishing(benthos):
    params = benthos["add_benthos"](fixture("models/plain"), appetite=0.5)
    doubled = replace(benthos["BENTHOS"], rates={"FMort": lambda model, p, now: 2 * now.stock()})
    mz.register_extension(replace(benthos["EXTENSION"], recognise=lambda params: doubled))
    with pytest.warns(mz.MizerNotice, match='leaves out "benthos"'):
        assert_agrees(mz.get_yield(params.replace()), 2 * mz.get_yield_gear(params.replace()).sum("gear"))
