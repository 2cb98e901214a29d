"""Ensembles beside R's project(), on two cores against one, and with ten thousand members.

python benchmarks/ensembles.py [members] [cores] [many]
"""

import time
from functools import partial

import numpy as np
import xarray as xr
from common import R, Report, hold_to_avx2, in_new_process, north_sea, seconds, side_by_side

import pymizer_io as mz


def different_models(count):
    """North Sea models that each have their own search volumes, interactions and fishing."""
    params, random = north_sea(), np.random.default_rng(0)
    return [
        params.replace(
            search_vol=params.raw.search_vol * random.uniform(0.8, 1.2, (len(params.species), 1)),
            interaction=params.raw.interaction * random.uniform(0.8, 1.2, params.raw.interaction.shape),
            initial_effort=random.uniform(0, 1.5, len(params.gears)),
        )
        for _ in range(count)
    ]


def run(models, workers, parameters=None):
    options = {"parameters": parameters, "backend": "numba", "workers": workers, "progress": False}
    assert not mz.project_ensemble(models, t_max=100, **options).failed.any()


def per_core(report):
    """R's members take equal times, so it runs only a few. It is not charged for changing a parameter."""
    params, models, random = north_sea(), different_models(256), np.random.default_rng(0)
    drawn = {
        name: xr.DataArray(
            params.species_params[name].to_numpy() * random.uniform(0.9, 1.1, (256, len(params.species))),
            dims=("member", "species"),
        )
        for name in ("gamma", "h", "beta")
    }
    ours = {"arrays": partial(run, models, 1), "species": partial(run, params, 1, drawn)}
    code = "sim <- project(params, progress_bar = FALSE); getBiomass(sim); getYield(sim)"
    with R() as r:
        r.assign("params", models[0])
        theirs, ours = side_by_side(r, code, ours, rounds=3, repeats=1)
    report.times_r("256 members with other arrays, each", theirs, ours["arrays"] / 256, must=150, aim=300)
    report.times_r("The same with other gamma, h and beta", theirs, ours["species"] / 256, must=100, aim=200)


def two_cores(report):
    models = different_models(256)
    run(models[:2], 1)
    times = [[seconds(partial(run, models, n), time.perf_counter) for n in (1, 2)] for _ in range(3)]
    one, two = np.min(times, axis=0)
    report.line(
        "Two cores against one, by the clock", one / two, f"{one:.2f} s and {two:.2f} s", must=1.7, aim=1.95
    )


_MANY = """
import numpy as np, xarray as xr
params = north_sea()
mz.project(params, t_max=1, backend="numba")
effort = xr.DataArray(np.linspace(0, 2, {count}), dims="member")
erepro = xr.DataArray(np.linspace(0.2, 1, {count}), dims="member")
options = dict(parameters=dict(erepro=erepro), outputs="biomass", progress=False)
print(seconds(lambda: mz.project_ensemble(params, effort, **options)), peak_megabytes())
"""


def many_members(report):
    (few, _), (many, memory) = (
        map(float, in_new_process(_MANY.format(count=n)).split()) for n in (1000, 10000)
    )
    report.line("10,000 members, 100 years, biomass: peak MiB", memory, most=1024)
    detail = f"{many:.1f} s and {few:.1f} s of processor time"
    report.line("Time for each of 10,000 over each of 1,000", many / few / 10, detail, most=1.2)


PARTS = {"members": per_core, "cores": two_cores, "many": many_members}

if __name__ == "__main__":
    hold_to_avx2()
    Report.of(PARTS)
