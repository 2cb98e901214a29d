"""Building the North Sea model here and in R, from the same tables. Needs R with mizer.

Run: python benchmarks/building.py. It fails if building here is the slower.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import pymizer_io as mz

REPEATS = 15
IN_R = """
suppressPackageStartupMessages(library(mizer))
arguments <- commandArgs(TRUE)
setwd(arguments[[1]])
write.csv(NS_species_params_gears, "species.csv", row.names = FALSE)
write.csv(inter, "interaction.csv")
species <- read.csv("species.csv")
build <- function() newMultispeciesParams(species, inter, info_level = 0)
saveRDS(build(), "model.rds")
cat(median(replicate(as.integer(arguments[[2]]), sum(system.time(build())[1:2]))))
"""


def cpu_seconds(work):
    """The median over the repeats, after one call to warm up."""
    work()
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return float(np.median(times))


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = ["Rscript", "-e", IN_R, name, str(REPEATS)]
        in_r = float(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
        files = folder / "species.csv", folder / "interaction.csv"
        sources = {"frames": (pd.read_csv(files[0]), pd.read_csv(files[1], index_col=0)), "CSV files": files}
        ours, theirs = mz.new_multispecies_params(*files, info_level=0), mz.read(folder / "model.rds")
        for slot in ("search_vol", "metab", "psi", "selectivity", "initial_n"):
            np.testing.assert_allclose(getattr(ours, slot), getattr(theirs, slot), rtol=1e-9)
        print(f"R, from frames: {1000 * in_r:.1f} ms of CPU")
        ratios = []
        for kind, tables in sources.items():
            here = cpu_seconds(lambda tables=tables: mz.new_multispecies_params(*tables, info_level=0))
            ratios.append(in_r / here)
            print(f"Here, from {kind}: {1000 * here:.1f} ms of CPU, {ratios[-1]:.1f} times as fast")
    return int(min(ratios) < 1)


if __name__ == "__main__":
    sys.exit(main())
