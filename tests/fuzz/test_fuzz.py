import sys

import pytest

from fuzz import harness
from fuzz.targets import TARGETS

CASES = {"rds": 2000}


@pytest.mark.parametrize("name", TARGETS)
def test_damaged_files_give_a_value_or_a_refusal(name, tmp_path):
    tally = harness.fuzz(TARGETS[name], range(CASES[name]), tmp_path)
    assert not tally.failures, "\n".join(tally.failures.values())
    assert tally.outcomes["read"] > 0
    assert tally.outcomes["refused"] > 0


def spin(path):
    while True:
        pass


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no timer signal")
@pytest.mark.parametrize(("read", "kind"), [(spin, "Hang"), (lambda path: {}[path], "KeyError")])
def test_the_harness_notices_a_fault(read, kind, tmp_path, monkeypatch):
    monkeypatch.setattr(harness, "MOST_SECONDS", 0.05)
    [found] = harness.fuzz(harness.Target(TARGETS["rds"].make, read), [0], tmp_path).failures
    assert found.startswith(kind)
