"""Steady states and stability of mizer's North Sea model, beside R.

Needs R with mizer 3.3 and nleqslv, and exits 1 if a target is missed.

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


def biomass_error(ours, theirs):
    return float(np.abs(mz.get_biomass(ours) / mz.get_biomass(theirs) - 1).max())


def newton_and_stability(r, report, rounds, start, found):
    r.seconds(f'params <- validParams(NS_params); saveRDS(params, "{start}")')
    params = mz.read(start)
    work = {"newton": lambda: mz.find_steady_state(params.replace(), "newton")}
    in_r, here = side_by_side(
        r, 'found <- findSteadyState(params, solver = "newton")', work, rounds, repeats=3
    )
    report.times_r("North Sea, Newton", in_r, here["newton"], must=20)
    r.seconds(f'saveRDS(found, "{found}")')
    at = mz.read(found)
    report.line("Its biomass: relative difference from R's", biomass_error(work["newton"](), at), most=1e-5)
    work = {
        "leading": lambda: mz.get_stability(at.replace()),
        "all": lambda: mz.get_stability(at.replace())["eigenvalues"],
    }
    in_r, here = side_by_side(r, "modes <- getStability(found)", work, rounds, repeats=2)
    report.times_r("North Sea, get_stability", in_r, here["leading"], must=20)
    report.times_r("The same, reading all eigenvalues", in_r, here["all"])
    r.seconds(f'saveRDS(modes$max_real_part, "{found}")')
    error = abs(work["leading"]()["max_real_part"] - mz.rds.load(found).value.values[0])
    report.line("Its max_real_part: difference from R's", error, most=1e-6)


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
            for backend, seconds in here.items():
                report.times_r(f"North Sea, {case}, {backend}", in_r, seconds, must=5)
                error = biomass_error(work[backend](), mz.read(found))
                report.line("Its biomass: relative difference from R's", error, most=np.nextafter(1e-10, 0))
        newton_and_stability(r, report, rounds, start, found)
    report.finish()


if __name__ == "__main__":
    main()
