"""A grid of 12 species under 10 years of monthly forcing, against R's therMizer on one cell.

    python benchmarks/grid.py [CELLS]        43,000 by default; it needs about 0.1 GB of disk for each 1,000

Times are CPU seconds on one core, and cover everything from opening the ocean files to closing the result.
A tenth of the cells is run too, each size in a process of its own. R takes a turn after each, so
the whole grid lies between its two. Exits 1 if a target is missed.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from common import Report, hold_to_avx2, peak_megabytes

import pymizer_io as mz
from pymizer_io.ocean.demo import demo_ocean

FORCING = {"temp_min": -2, "temp_max": 22, "area": 5e9}
IN_R = """suppressMessages({library(mizer); library(therMizer)})
params <- readRDS(commandArgs(TRUE)[1])
run <- function() project(params, t_start = 2001, t_max = 10, dt = 1/12, t_save = 1/12, progress_bar = FALSE)
biomass <- getBiomass(run())
cat(min(replicate(3, sum(system.time(run())[1:2]))), sprintf("%.17g", biomass[nrow(biomass), ]))"""


def prepare(folder, cells):
    """The model, and an ocean twice as wide as it is high, a third of it land."""
    w_max = np.geomspace(30, 40_000, 12)
    species = pd.DataFrame({"species": [f"S{i}" for i in range(12)], "w_inf": w_max, "h": 25.0})
    species = species.assign(beta=np.geomspace(20_000, 60, 12), sigma=1.7, R_max=4e12 / w_max**1.3)
    mz.write(mz.new_multispecies_params(species, kappa=1e11, initial_effort=0.3), folder / "model.rds")
    rows = int(np.ceil(np.sqrt(0.75 * cells)))
    lat, lon = np.linspace(-80, 80, rows), np.linspace(-179, 179, 2 * rows)
    height = np.sin(np.radians(3 * lon)) * np.cos(np.radians(4 * lat))[:, None] + lon / 1000
    land = height.ravel().argsort().argsort().reshape(height.shape) >= cells
    for year in range(2001, 2011):
        sea = demo_ocean(lat, lon, land, year, 1).drop_vars("tob")
        packing = {"zlib": True, "complevel": 1, "chunksizes": (1, *land.shape)}
        sea.to_netcdf(folder / f"sea_{year}.nc", encoding={n: packing for n in sea if n != "time_bnds"})


def measure(folder):
    params, files = mz.read(folder / "model.rds"), folder / "sea_*.nc"
    options = FORCING | {"backend": "numba", "workers": 1}
    # One cell first, so that loading numba and the units is not counted.
    sea = mz.ocean.read_temperature(files)
    row, column = np.argwhere(sea[0].notnull().values)[-1]
    place = float(sea.lat[row]), float(sea.lon[column])
    one = mz.ocean.read_temperature(files, *place), mz.ocean.read_plankton(files, *place)
    mz.write(forced := mz.ocean.set_forcing(params, *one, **FORCING), folder / "cell.rds")
    mz.project(forced, backend="numba")
    start, clock = time.process_time(), time.perf_counter()
    with mz.ocean.project_grid(params, files, files, output=folder / "grid.nc", **options) as grid:
        found = {"cpu": time.process_time() - start, "wall": time.perf_counter() - clock}
        found["biomass"] = (grid.biomass[-1, :, row, column] * FORCING["area"]).values.tolist()
        assert not grid.failed.any()
    found["mib"] = peak_megabytes()
    print(json.dumps(found))


def output_of(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def main(cells):
    found, in_r, report = {}, [], Report()
    with tempfile.TemporaryDirectory() as name:
        for size in (max(cells // 10, 1), cells):
            for step in ("prepare", "measure"):
                text = output_of(sys.executable, __file__, step, name, size)
            run = found[size] = json.loads(text) | {"cells": size}
            print(
                f"{size:7,} cells: {run['cpu']:7.1f} s CPU, {run['wall']:7.1f} s wall, "
                f"{1000 * run['cpu'] / size:.2f} ms a cell, {run['mib']:.0f} MiB"
            )
            if shutil.which("Rscript"):
                seconds, *biomass = map(
                    float, output_of("Rscript", "-e", IN_R, Path(name, "cell.rds")).split()
                )
                in_r.append(seconds)
        tenth, whole = found[max(cells // 10, 1)], found[cells]
        growth = whole["cpu"] / cells / (tenth["cpu"] / tenth["cells"])
        report.line("Time for a cell, against a tenth of the cells", growth, most=1.2)
        report.line("Memory, against a tenth of the cells", whole["mib"] / tenth["mib"], most=1.2)
        report.line("Peak MiB", whole["mib"], most=2048)
        if in_r:
            mean = np.mean(in_r)
            report.times_r("One cell, beside therMizer", mean, whole["cpu"] / cells, must=200, aim=400)
            error = np.abs(np.divide(whole["biomass"], biomass) - 1).max()
            report.line("Error in that cell's final biomass", error, most=1e-10)
        else:
            print("R is absent, so there is no comparison with therMizer.")
    report.finish()


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["prepare", folder, size]:
            prepare(Path(folder), int(size))
        case ["measure", folder, _]:
            measure(Path(folder))
        case arguments:
            hold_to_avx2()
            main(int(arguments[0]) if arguments else 43_000)
