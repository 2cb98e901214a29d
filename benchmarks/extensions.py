"""Models of mizer's extensions in the compiled loop, beside R with the extension's own package.

python benchmarks/extensions.py [PACKAGE ...]

It needs the packages in R, and the models in ../shared/extensions.
"""

import sys
import warnings
from functools import partial

from common import ROOT, R, Report, side_by_side

import pymizer_io as mz

YEARS = 100
MODELS = {
    "mizerMR": ["real_curonian_resilient.rds", "real_curonian_200_bins.rds"],
    "mizerStarvation": ["real_tasmania_starvation.rda", "built_starvation_default.rds"],
    "mizerShelf": ["real_nw_med_shelf.rda"],
    "mizerReef": ["real_caribbean_reef_3sp.rda", "real_caribbean_reef_10sp.rda"],
    "mizerSeasonal": ["built_seasonal_von_mises.rds", "built_seasonal_beta_r_max_table.rds"],
}


def compare(report, name):
    params = in_r = mz.read(ROOT.parent / "shared" / "extensions" / "models" / name)
    if "MR" in params.other_dynamics:  # today's R package runs only today's layout
        in_r = mz.extensions.multiple_resources.set_multiple_resources(params)
    with R() as r:  # a session holds one chain of extensions
        r.seconds("; ".join(f"library({package})" for package in reversed(in_r.extensions)))
        r.assign("params", in_r)
        r.seconds("project(params, t_max = 1, progress_bar = FALSE)")
        run = partial(mz.project, params, t_max=YEARS, backend="numba", progress=False)
        code = f"project(params, t_max = {YEARS}, progress_bar = FALSE)"
        theirs, ours = side_by_side(r, code, {name: run}, rounds=2, repeats=5)
    report.times_r(name.rpartition(".")[0], theirs, ours[name], must=50 if name.startswith("real") else None)


if __name__ == "__main__":
    warnings.simplefilter("ignore", mz.MizerNotice)
    report = Report()
    for package in sys.argv[1:] or MODELS:
        for name in MODELS[package]:
            compare(report, name)
    report.finish()
