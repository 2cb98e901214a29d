from fuzz.harness import fuzz
from saved_files.damage import TARGET


def test_a_damaged_model_gives_a_value_or_a_refusal(tmp_path):
    tally = fuzz(TARGET, range(15), tmp_path)
    assert not tally.failures
    assert tally.outcomes["read"] and tally.outcomes["refused"]
