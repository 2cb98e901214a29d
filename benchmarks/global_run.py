"""An invented global sea at one degree: 12 species, 50 years of months, and effort by cell, year and gear.

    python benchmarks/global_run.py [YEARS]        50 by default, which needs about 25 GB of disk

One call of project_grid on two threads, from opening the files to closing the result and its restart.
Exits 1 if it takes 2 GiB of memory or more.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from common import peak_megabytes

import pymizer_io as mz
from pymizer_io.ocean.demo import demo_ocean

CELLS, GEARS = 43_000, ["Industrial", "Artisanal"]


def prepare(folder, years):
    w_max = np.geomspace(30, 40_000, 12)
    species = pd.DataFrame({"species": [f"S{i}" for i in range(12)], "w_inf": w_max, "h": 25.0})
    species = species.assign(beta=np.geomspace(20_000, 60, 12), sigma=1.7, R_max=4e12 / w_max**1.3)
    mz.write(mz.new_multispecies_params(species.assign(gear=GEARS * 6), kappa=1e11), folder / "model.rds")
    lat, lon = np.arange(89.5, -90, -1), np.arange(-179.5, 180)
    height = np.sin(np.radians(3 * lon)) * np.cos(np.radians(4 * lat))[:, None] + lon / 1000
    land = height.ravel().argsort().argsort().reshape(height.shape) >= CELLS
    for year in range(1961, 1961 + years):
        sea = demo_ocean(lat, lon, land, year, 1).drop_vars("tob")
        sea.to_netcdf(folder / f"sea_{year}.nc")
    effort = np.random.default_rng(1).uniform(0, 1, (years, 2, *land.shape)).astype("f4")
    coords = {"time": 1961 + np.arange(years), "gear": GEARS, "lat": sea.lat, "lon": sea.lon}
    xr.DataArray(effort, coords, name="effort").to_netcdf(folder / "effort.nc")


def measure(folder):
    params, sea = mz.read(folder / "model.rds"), folder / "sea_*.nc"
    files = {"effort": folder / "effort.nc", "output": folder / "grid.nc", "restart": folder / "restart.nc"}
    options = {
        "temp_min": -2,
        "temp_max": 22,
        "area": 5e9,
        "t_save": 1 / 12,
        "backend": "numba",
        "workers": 2,
    }
    start, clock = time.process_time(), time.perf_counter()
    with mz.ocean.project_grid(params, sea, sea, **files, **options) as grid:
        cpu, wall = time.process_time() - start, time.perf_counter() - clock
        assert not grid.failed.any()
        print(
            f"{grid.attrs['cells']:,} cells, {grid.sizes['time'] - 1} months: {wall:.0f} s wall, {cpu:.0f} s "
            "CPU"
        )
    written = sum(files[name].stat().st_size for name in ("output", "restart"))
    print(f"{peak_megabytes():.0f} MiB of memory at most (under 2048), {written / 1e9:.1f} GB written")
    return peak_megabytes() >= 2048


if __name__ == "__main__":
    if sys.argv[1:2] == ["measure"]:
        sys.exit(measure(Path(sys.argv[2])))
    with tempfile.TemporaryDirectory() as name:
        prepare(Path(name), int(sys.argv[1]) if sys.argv[1:] else 50)
        sys.exit(subprocess.run([sys.executable, __file__, "measure", name]).returncode)
