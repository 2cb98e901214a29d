import sys

import pytest

from fuzz import faulty, harness
from fuzz.targets import TARGETS

CASES = {"rds": 1500, "model": 80, "netcdf": 20, "table": 400}  # saved_files runs "layout" itself


@pytest.mark.parametrize("name", CASES)
def test_damaged_files_give_a_value_or_a_refusal(name, tmp_path):
    tally = harness.fuzz(TARGETS[name], range(CASES[name]), tmp_path)
    assert not tally.failures, "\n".join(tally.failures.values())
    assert tally.outcomes["read"] > 0
    assert tally.outcomes["refused"] > 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no timer signal and no resource module")
@pytest.mark.parametrize(
    ("read", "limits", "kind"),
    [
        (faulty.raises, {}, "KeyError"),
        (faulty.spins_in_c, {"most_seconds": 0.05}, "Hang"),
        (faulty.crashes, {}, "Crash"),
    ],
)
def test_the_harness_notices_a_fault_and_goes_on(read, limits, kind, tmp_path):
    tally = harness.fuzz(harness.Target(faulty.make, read, **limits), range(2), tmp_path)
    [found] = tally.failures
    assert found.startswith(kind)
    assert "faulty.py" in found
    assert tally.outcomes == {"failed": 2}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no resource module")
def test_the_harness_notices_a_huge_allocation(tmp_path):
    [found] = harness.fuzz(harness.Target(faulty.make, faulty.hoards, most_bytes=1e8), [0], tmp_path).failures
    assert found.startswith("MemoryError")
