"""Draws whose answers from mizer are kept in fixtures/cross_checks/, to be checked where there is no R.

draws.json holds drawn models, and examples that once showed a disagreement, cut down to its cause.
After adding one, record the answers again. From tests/: python -m cross_checks.recording
"""

import functools
import json

from building.cases import entries
from cross_checks import live
from pymizer_io import rds
from support import FIXTURES

_ANSWERS = FIXTURES / "cross_checks" / "answers.rds"
DRAWS = json.loads((FIXTURES / "cross_checks" / "draws.json").read_text(encoding="utf-8"))


@functools.cache
def answers():
    return entries(rds.load(_ANSWERS).value)


if __name__ == "__main__":
    found = [live.answer(draw)[0] for draw in DRAWS.values()]
    rds.dump(rds.List(found, attributes={"names": rds.Character(list(DRAWS))}), _ANSWERS, compression="xz")
