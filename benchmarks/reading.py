"""Reading a saved model beside rdata, and how the codec's time and memory grow with the file.

python benchmarks/reading.py [MODEL] [--megabytes 500]
"""

import argparse
import tempfile
import time
import timeit
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import rdata
from common import NORTH_SEA, ROOT

import pymizer_io as mz

WANTED_RATIO = 3


def best_times(readers, rounds=15):
    """The readers take turns, so that a busy moment costs them alike."""
    times = [[timeit.timeit(reader, number=1) for reader in readers.values()] for _ in range(rounds)]
    return dict(zip(readers, np.min(times, axis=0), strict=True))


def beside_rdata(path):
    """Print the times, and return how many times faster than rdata mz.read is."""
    with_rdata = rdata.read_rda if mz.rds.load(path).is_workspace else rdata.read_rds
    times = best_times(
        {
            "rdata": lambda: with_rdata(path),
            "rdata, parsing only": lambda: rdata.parser.parse_file(path),
            "mz.read": lambda: mz.read(path),
            "mz.rds.load": lambda: mz.rds.load(path),
        }
    )
    print(path.name)
    for name, seconds in times.items():
        print(f"  {name:<22}{seconds * 1e3:8.1f} ms {times['rdata'] / seconds:6.1f} times rdata's speed")
    return times["rdata"] / times["mz.read"]


def many_values(path, scratch):
    document = mz.rds.load(path)
    model = mz.rds.List(document.objects.values()) if document.is_workspace else document.value
    for copies in (1, 10, 100):
        mz.rds.dump(mz.rds.List([model] * copies), scratch)
        [seconds] = best_times({"load": lambda: mz.rds.load(scratch)}, rounds=3).values()
        print(f"list of {copies:>3} models: read in {seconds * 1e3 / copies:.1f} ms each")


def measured(work):
    tracemalloc.start()
    start = time.perf_counter()
    work()
    seconds, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{seconds:.1f} s with {peak / 1e6:.0f} MB"


def large_vector(megabytes, scratch):
    vector = mz.rds.Double(np.random.default_rng(0).random(int(megabytes * 1e6 / 8)))
    writing = measured(lambda: mz.rds.dump(vector, scratch))
    reading = measured(lambda: mz.rds.load(scratch))
    print(f"{megabytes:g} MB of doubles, gzip: written in {writing} more, read in {reading}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    default = NORTH_SEA if NORTH_SEA.exists() else ROOT / "fixtures" / "shelf_sea.rds"
    parser.add_argument("model", nargs="?", type=Path, default=default)
    parser.add_argument("--megabytes", type=float, default=50, help="of the large vector")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    ratio = beside_rdata(options.model)
    with tempfile.TemporaryDirectory() as folder:
        many_values(options.model, Path(folder, "many.rds"))
        for megabytes in (options.megabytes / 10, options.megabytes):
            large_vector(megabytes, Path(folder, "large.rds"))
    if ratio < WANTED_RATIO:
        raise SystemExit(f"mz.read is less than {WANTED_RATIO} times as fast as rdata")


if __name__ == "__main__":
    main()
