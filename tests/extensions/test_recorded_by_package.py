"""Invented models against what R recorded for them."""

from importlib import import_module

import pytest

from extensions import draws

FOLDERS = ("multiple_resources", "starvation", "seasonal")
each_draw = pytest.mark.parametrize(
    ("folder", "name"), [(folder, name) for folder in FOLDERS for name in draws.recorded_draws(folder)]
)


def case(folder, name):
    theirs = draws.answer_in(draws.FOLDER / folder / f"{name}.rda")
    return import_module(f"extensions.{folder}.calls"), draws.recorded_draws(folder)[name], theirs


@each_draw
def test_a_saved_model_runs_as_in_r(folder, name):
    calls, draw, theirs = case(folder, name)
    draws.assert_gives(calls.saved(name), draw, theirs, calls.summary)


@each_draw
def test_the_same_calls_make_the_same_model_and_it_compiles(folder, name):
    calls, draw, theirs = case(folder, name)
    draws.assert_gives(calls.built(draw), draw, theirs, calls.summary, backend="numba")
