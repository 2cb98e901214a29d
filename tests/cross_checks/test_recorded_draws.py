"""Drawn models against the answers that mizer once gave, so that no R is needed."""

import copy

import pytest

from building.cases import entries
from cross_checks.properties import faults, findings
from cross_checks.recording import DRAWS, answers


@pytest.mark.parametrize("name", DRAWS)
def test_a_recorded_draw_agrees_with_mizer(name):
    found = findings(DRAWS[name], answers()[name])
    assert not [finding for finding in found if finding.fault]
    compared = {finding.property for finding in found if not finding.difference}
    assert {"constructors", "rates", "steps (numpy)", "round trip"} <= compared


@pytest.mark.parametrize(
    "name", ["negative fish are floored species by species", "block sums beside far heavier prey"]
)
def test_the_compiled_path_agrees_where_it_once_did_not(name):
    pytest.importorskip("numba")
    assert not faults(DRAWS[name], answers()[name], backends=("numpy", "numba"))


def _entry(answer, path):
    for key in path:
        if isinstance(key, int):
            answer = answer.values[key]
        else:
            answer = answer.attributes.get(key) or entries(answer)[key]
    return answer


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        (("models", 0, "search_vol"), "constructors"),
        (("models", -1, "metab"), "setters"),
        (("rates", "pred_rate"), "rates"),
        (("runs", "tr_bdf2", "n"), "steps"),
        (("totals", "ssb"), "totals"),
        (("model_summaries", "diet"), "summaries"),
    ],
)
def test_the_allowance_for_rounding_does_not_hide_one_part_in_a_billion(path, fault):
    answer = copy.deepcopy(answers()["summaries"])
    numbers = _entry(answer, path)
    numbers.values = numbers.values * (1 + 1e-9)
    assert faults(DRAWS["summaries"], answer)[0].startswith(fault)
