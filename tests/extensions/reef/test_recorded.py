"""Invented models against what R recorded for them."""

import pytest

from extensions import draws
from extensions.reef.calls import built, saved, summary

DRAWS = draws.recorded_draws("reef", "draws.json", "draws_1.json")


def path_of(name):
    return draws.FOLDER / "reef" / f"{name}.rda"


@pytest.mark.parametrize("backend", ["numpy", "numba"])
@pytest.mark.parametrize("name", DRAWS)
def test_a_saved_model_runs_as_in_r(name, backend):
    draws.assert_gives(saved(name), DRAWS[name], draws.answer_in(path_of(name)), summary, backend=backend)


@pytest.mark.parametrize("name", DRAWS)
def test_the_same_calls_make_the_same_model(name):
    ours = built(DRAWS[name], path_of(name))
    draws.assert_gives(ours, DRAWS[name], draws.answer_in(path_of(name)), summary)
