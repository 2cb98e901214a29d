"""`steady` on mizer's North Sea model, beside R. Needs R with mizer, and exits 1 if the target is missed.

python benchmarks/steady.py [--rounds 3]
"""

import argparse
import importlib.util
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from common import R, Report, side_by_side

import pymizer_io as mz

CASES = {
    "as shipped": "validParams(NS_params)",
    "newly built": "newMultispeciesParams(NS_species_params_gears, inter)",
}


def steady(params, backend):
    """Of a copy, which has nothing cached from the call before."""
    return mz.steady(params.replace(), backend=backend, progress=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    backends = ["numpy", "numba"] if importlib.util.find_spec("numba") else ["numpy"]
    warnings.simplefilter("ignore")
    report = Report()
    with tempfile.TemporaryDirectory() as folder, R() as r:
        start, found = (Path(folder, name).as_posix() for name in ("start.rds", "found.rds"))
        for case, code in CASES.items():
            r.seconds(f'params <- {code}; saveRDS(params, "{start}")')
            work = {backend: partial(steady, mz.read(start), backend) for backend in backends}
            in_r, here = side_by_side(r, "found <- suppressWarnings(steady(params))", work, rounds, repeats=1)
            r.seconds(f'saveRDS(found, "{found}")')
            theirs = mz.get_biomass(mz.read(found))
            for backend, seconds in here.items():
                report.times_r(f"North Sea, {case}, {backend}", in_r, seconds, must=5)
                error = float(np.abs(mz.get_biomass(work[backend]()) / theirs - 1).max())
                report.line("Its biomass: relative difference from R's", error, most=np.nextafter(1e-10, 0))
    report.finish()


if __name__ == "__main__":
    main()
