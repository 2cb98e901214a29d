"""How time and peak memory grow: reading, converting and running at the usual size, ten times it, and 500 MB.

python benchmarks/scaling.py [--megabytes 500] [--backend numpy]

Each measurement is a process of its own, warmed up on a small file. Time is processor time, and memory is
the rise of the resident peak above that warm state. Linux only, where that peak can be reset.
"""

import argparse
import multiprocessing
import re
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd
from common import ROOT

import pymizer_io as mz

MODEL = ROOT / "fixtures" / "shelf_sea.rds"
YEARS = 100
MOST_GROWTH = 2  # times the growth of the input
TOO_SMALL_TO_JUDGE = {"seconds": 0.02, "MB": 10}


def resident(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6


def do(step, stem, options):
    """One step, on the files named after `stem`."""
    rds, nc = stem.with_suffix(".rds"), stem.with_suffix(".nc")
    match step:
        case "run":
            mz.project(mz.read(stem.with_suffix(".model")), **options)
        case "read .rds":
            mz.read(rds)
        case "convert to .nc":
            mz.write(mz.read(rds), nc)
        case "read .nc":
            mz.read(nc)
        case "convert to .rds":
            mz.write(mz.read(nc), stem.with_name("back.rds"))


STEPS = ("run", "read .rds", "convert to .nc", "read .nc", "convert to .rds")


def measure(step, stem, options):
    warnings.simplefilter("ignore")
    do(step, stem.with_name("warm"), options | {"t_max": 1})
    Path("/proc/self/clear_refs").write_text("5")
    before, start = resident("VmRSS"), time.process_time()
    do(step, stem, options)
    return {"seconds": time.process_time() - start, "MB": resident("VmHWM") - before}


def prepare(stem, params, options):
    """Save the model and its run, and return the megabytes that the run's states take."""
    mz.write(params, stem.with_suffix(".rds"))
    stem.with_suffix(".rds").replace(stem.with_suffix(".model"))
    sim = mz.project(params, **options)
    mz.write(sim, stem.with_suffix(".rds"))
    return (sim.raw.n.nbytes + sim.raw.n_pp.nbytes) / 1e6


def enlarged(params, copies=1, no_w=100):
    """A model with each species `copies` times over, or a finer grid."""
    columns = ["species", "w_max", "w_mat", "beta", "sigma", "h", "R_max"]
    table = params.species_params[columns]
    tables = [
        table.assign(species=table["species"] + f" {i}", R_max=table["R_max"] / copies) for i in range(copies)
    ]
    return mz.new_multispecies_params(pd.concat(tables, ignore_index=True), no_w=no_w)


def cases(megabytes, backend):
    """Each case's model and run, and the case that it is compared with."""
    shelf, run = mz.read(MODEL), {"t_max": YEARS, "backend": backend, "progress": False}
    usual = enlarged(shelf)
    saves = megabytes * 1e6 / (usual.raw.initial_n.nbytes + usual.raw.initial_n_pp.nbytes)
    every_step = run | {"t_save": 0.1}
    return {
        "usual": (usual, run, None),
        "10 x years": (usual, run | {"t_max": 10 * YEARS}, "usual"),
        "10 x species": (enlarged(shelf, copies=10), run, "usual"),
        "10 x size bins": (enlarged(shelf, no_w=1000), run, "usual"),
        f"{megabytes / 10:g} MB run": (usual, every_step | {"t_max": round(saves / 100)}, None),
        f"{megabytes:g} MB run": (
            usual,
            every_step | {"t_max": round(saves / 10)},
            f"{megabytes / 10:g} MB run",
        ),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--megabytes", type=float, default=500, help="of the large run's saved states")
    parser.add_argument("--backend", default="numpy")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    found, steep = {}, []
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, pool:
        prepare(Path(folder, "warm"), mz.read(MODEL), {"t_max": 1, "backend": options.backend})
        do("convert to .nc", Path(folder, "warm"), {})
        for case, (params, run, base) in cases(options.megabytes, options.backend).items():
            size = prepare(Path(folder, "case"), params, run)
            print(
                f"{case}: {len(params.species)} species, {len(params.w)} bins, "
                f"{run['t_max']} years, {size:.1f} MB saved"
            )
            for step in STEPS:
                now = found[case, step] = pool.submit(measure, step, Path(folder, "case"), run).result()
                line = f"  {step:<17}{now['seconds']:8.3f} s {now['MB']:7.0f} MB"
                if base:
                    growth = {
                        unit: now[unit] / max(found[base, step][unit], least)
                        for unit, least in TOO_SMALL_TO_JUDGE.items()
                    }
                    line += f"   time x {now['seconds'] / found[base, step]['seconds']:.1f}"
                    steep += [
                        f"{case}, {step} ({unit})" for unit in growth if growth[unit] > 10 * MOST_GROWTH
                    ]
                print(line, flush=True)
    if steep:
        raise SystemExit(f"More than {MOST_GROWTH} times as steep as the input: {'; '.join(steep)}")


if __name__ == "__main__":
    main()
