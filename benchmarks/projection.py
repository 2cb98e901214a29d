"""Single runs beside R's project(), their memory, and the cost of starting the compiled loop.

python benchmarks/projection.py [north_sea] [large] [memory] [start]
"""

import tempfile
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
from common import R, Report, hold_to_avx2, in_new_process, north_sea, side_by_side

import pymizer_io as mz


def on_the_north_sea(report):
    params = north_sea()
    targets = {"euler": (100, 200), "predictor_corrector": (60, 150), "tr_bdf2": (60, 150)}
    with R() as r:
        r.assign("params", params)
        r.seconds("project(params, t_max = 2, progress_bar = FALSE)")
        for method, (must, aim) in targets.items():
            run = partial(mz.project, params, t_max=100, method=method, progress=False)
            backends = ("numba", "numpy") if method == "euler" else ("numba",)
            code = f'project(params, t_max = 100, method = "{method}", progress_bar = FALSE)'
            theirs, ours = side_by_side(
                r, code, {name: partial(run, backend=name) for name in backends}, 3, 5
            )
            report.times_r(f"North Sea, 100 years, {method}", theirs, ours["numba"], must=must, aim=aim)
            if "numpy" in ours:
                report.times_r("The same on the numpy back end", theirs, ours["numpy"], must=8, aim=15)


def large_models(report):
    params = north_sea()
    table = params.species_params[["species", "w_max", "w_mat", "beta", "sigma", "R_max", "h", "gamma", "ks"]]
    many = pd.concat(
        [table.assign(species=table.species + str(copy), beta=table.beta * 1.05**copy) for copy in range(10)],
        ignore_index=True,
    ).assign(R_max=lambda frame: frame.R_max / 10)
    models = {
        "1,000 size bins": mz.new_multispecies_params(table, params.interaction.values, no_w=1000),
        "120 species": mz.new_multispecies_params(many, np.tile(params.interaction.values, (10, 10))),
    }
    with R() as r:
        for name, model in models.items():
            r.assign("params", model)
            run = partial(mz.project, model, t_max=20, backend="numba", progress=False)
            theirs, ours = side_by_side(
                r, "project(params, t_max = 20, progress_bar = FALSE)", {name: run}, 2, 3
            )
            report.times_r(f"{name}, 20 years", theirs, ours[name], must=4, aim=15)


def memory(report):
    params = north_sea()
    for backend in ("numpy", "numba"):
        mz.project(params, t_max=1, backend=backend, progress=False)
        for years in (50, 500):
            tracemalloc.start()
            sim = mz.project(params, t_max=years, backend=backend, progress=False)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            saved = sim.n.nbytes + sim.n_pp.nbytes
            work = f"{backend}, {years} years: MB beyond the saved output"
            report.line(work, (peak - saved) / 1e6, f"{saved / 1e6:.1f} MB saved", most=4)


def starting(report):
    code = "p, run = north_sea(), mz.project\nprint(seconds(lambda: run(p, t_max={}, backend='{}')))"
    with tempfile.TemporaryDirectory() as cache:

        def took(years, backend):
            return float(in_new_process(code.format(years, backend), NUMBA_CACHE_DIR=cache))

        def auto_beside_numpy(when, years):
            turns = [(took(years, "auto"), took(years, "numpy")) for _ in range(5)]
            auto, numpy = map(min, zip(*turns, strict=True))
            detail = f"auto {auto:.2f} s, numpy {numpy:.2f} s"
            report.line(f"auto over numpy, {years} years, {when}", auto / numpy, detail, most=1.25)

        auto_beside_numpy("never compiled", 100)
        report.line("First run ever: seconds to compile", took(1, "numba"))
        report.line("First run of a process: seconds to load", took(1, "numba"))
        auto_beside_numpy("new process", 100)
        auto_beside_numpy("new process", 1000)


PARTS = {
    "north_sea": on_the_north_sea,
    "large": large_models,
    "memory": memory,
    "start": starting,
}

if __name__ == "__main__":
    hold_to_avx2()
    Report.of(PARTS)
