"""Many drawn models against live mizer. It logs disagreements, carries on, and prints the counts.

From tests/: python -m cross_checks.survey FOLDER [--models 500] [--share 1/2] [--again faults|all]
Each seed gives a shard of draws, logged in FOLDER. Finished shards are not repeated, so a survey can be
resumed, or shared between processes. Exits 1 on an unexplained disagreement.
"""

import argparse
import itertools
import json
import sys
import traceback
from pathlib import Path
from unittest import mock

from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.internal.conjecture.engine import ConjectureRunner

from cross_checks import live, tally
from cross_checks.properties import Finding, findings
from cross_checks.strategies import draws
from pymizer_io.atomic import replacing

_SHARD = 50


def shard(number):
    """The distinct models of one seed that go on to two setters or more."""
    found = {}

    @seed(number)
    @settings(
        max_examples=_SHARD,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(draws(edited=True))
    def collect(draw):
        if len(draw["steps"]) > 2:
            found.setdefault(tally.identity(draw), draw)

    # Hypothesis would spend most of its draws on near copies of earlier ones.
    with mock.patch.object(ConjectureRunner, "generate_mutations_from", create=True):
        collect()
    return list(found.values())


def entry(draw):
    try:
        found = findings(draw, *live.answer(draw), backends=("numpy", "numba"))
    except Exception:
        found = [Finding("crash", "", traceback.format_exc(limit=-4))]
    return {"draw": draw, "findings": [tally.logged(finding) for finding in found]}


def _write(path, entries):
    with replacing(path) as temporary:
        Path(temporary).write_text(json.dumps(entries), encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--models", type=int, default=500, help="how many must have been checked")
    parser.add_argument("--share", default="1/1", help="which of how many processes this is")
    parser.add_argument("--again", choices=["faults", "all"], help="first repeat these logged draws")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    own, processes = map(int, options.share.split("/"))
    for path in options.folder.glob("[0-9]*.json") if options.again else ():
        if (int(path.stem) - own) % processes == 0:
            old = json.loads(path.read_text(encoding="utf-8"))
            _write(path, [entry(e["draw"]) if options.again == "all" or tally.faults(e) else e for e in old])
    for number in itertools.count(own, processes):
        if (path := options.folder / f"{number}.json").exists():
            continue
        if (count := tally.count(tally.read(options.folder))) >= options.models:
            break
        print(f"{count} models so far; drawing with seed {number}", flush=True)
        _write(path, [entry(draw) for draw in shard(number)])
    entries = tally.read(options.folder)
    print(tally.report(entries))
    return int(any(map(tally.faults, entries.values())))


if __name__ == "__main__":
    sys.exit(main())
