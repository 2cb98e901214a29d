"""Building the North Sea model from its tables, beside R. Needs R with mizer; fails if R is the faster.

python benchmarks/building.py
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import R, Report, side_by_side

import pymizer_io as mz

IN_R = "built <- newMultispeciesParams(species, inter, info_level = 0)"


def main():
    report, build = Report(), partial(mz.new_multispecies_params, info_level=0)
    with tempfile.TemporaryDirectory() as name, R() as r:
        species, interaction, built = (Path(name, file).as_posix() for file in ("s.csv", "i.csv", "m.rds"))
        r.seconds(f'write.csv(NS_species_params_gears, "{species}", row.names = FALSE)')
        r.seconds(f'write.csv(inter, "{interaction}"); species <- read.csv("{species}")')
        r.seconds(f'{IN_R}; saveRDS(built, "{built}")')
        ours, theirs = build(species, interaction), mz.read(built)
        for slot in ("search_vol", "metab", "psi", "selectivity", "initial_n"):
            np.testing.assert_allclose(getattr(ours, slot), getattr(theirs, slot), rtol=1e-9)
        work = {
            "frames": partial(build, pd.read_csv(species), pd.read_csv(interaction, index_col=0)),
            "CSV files": partial(build, species, interaction),
        }
        in_r, here = side_by_side(r, IN_R, work, rounds=5, repeats=3)
    for source, seconds in here.items():
        report.times_r(f"Building the North Sea from {source}", in_r, seconds, must=1)
    report.finish()


if __name__ == "__main__":
    main()
