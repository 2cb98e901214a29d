"""`steady` on mizer's North Sea model, beside R. Needs R with mizer, and exits 1 if the target is missed.

python benchmarks/steady.py [--rounds 3]

Times are the least CPU time of several calls in a warm process, in R as here.
"""

import argparse
import importlib.util
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import pymizer_io as mz

WANTED_RATIO = 5
CASES = {
    "as shipped": "validParams(NS_params)",
    "newly built": "newMultispeciesParams(NS_species_params_gears, inter)",
}
IN_R = """
arguments <- commandArgs(TRUE)
suppressMessages(suppressWarnings({
    library(mizer)
    params <- %s
    seconds <- numeric(as.integer(arguments[3]))
    for (i in seq_along(seconds)) seconds[i] <- sum(system.time(found <- steady(params))[1:2])
}))
saveRDS(params, arguments[1])
saveRDS(found, arguments[2])
cat(min(seconds))
"""


def in_r(code, rounds):
    """The model, R's steady state of it, and R's seconds."""
    with tempfile.TemporaryDirectory() as folder:
        script, start, found = (Path(folder) / name for name in ("steady.R", "start.rds", "found.rds"))
        script.write_text(IN_R % code)
        done = subprocess.run(["Rscript", script, start, found, str(rounds)], capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        return mz.read(start), mz.read(found), float(done.stdout)


def here(params, backend, rounds):
    seconds = []
    for _ in range(rounds + 1):  # the first call may load the compiled loop
        fresh = params.replace()  # with nothing cached from the call before
        start = time.process_time()
        found = mz.steady(fresh, backend=backend, progress=False)
        seconds.append(time.process_time() - start)
    return found, min(seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    backends = ["numpy", "numba"] if importlib.util.find_spec("numba") else ["numpy"]
    warnings.simplefilter("ignore")
    met = True
    for case, code in CASES.items():
        params, theirs, r_seconds = in_r(code, rounds)
        print(f"North Sea, {case}\n  {'R':<8}{r_seconds * 1e3:9.1f} ms")
        for backend in backends:
            ours, seconds = here(params, backend, rounds)
            error = float(np.abs(mz.get_biomass(ours) / mz.get_biomass(theirs) - 1).max())
            ratio = r_seconds / seconds
            print(f"  {backend:<8}{seconds * 1e3:9.1f} ms {ratio:7.1f} times R, biomass within {error:.0e}")
            met &= ratio >= WANTED_RATIO and error < 1e-10
    print(f"At least {WANTED_RATIO} times R's speed, with R's result: {'yes' if met else 'NO'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
