"""Fuzz the parsers for as long as you like: python tests/fuzz/long_pass.py --minutes 20 --target rds"""

import argparse
import itertools
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from fuzz.harness import fuzz
from fuzz.targets import TARGETS


def cases_for(seconds):
    end = time.monotonic() + seconds
    return itertools.takewhile(lambda _: time.monotonic() < end, itertools.count())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20, help="in all, shared among the targets")
    parser.add_argument("--target", choices=TARGETS, action="append", help="may be repeated; all by default")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--case", type=int, help="run this case alone, and leave its file in this folder")
    options = parser.parse_args()
    names = options.target or list(TARGETS)
    failed = False
    for name in names:
        with tempfile.TemporaryDirectory() as scratch:
            if options.case is None:
                cases, folder = cases_for(60 * options.minutes / len(names)), Path(scratch)
            else:
                cases, folder = [options.case], Path.cwd()
            tally = fuzz(TARGETS[name], cases, folder, options.seed)
        for kind, example in tally.failures.items():
            print(f"{kind}: --target {name} {example}")
        counts = ", ".join(f"{tally.outcomes[end]:,} {end}" for end in ("read", "refused", "failed"))
        print(f"{name}: {tally.outcomes.total():,} cases: {counts}")
        failed |= bool(tally.failures)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
