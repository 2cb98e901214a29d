"""Fit each species' maximum recruitment, R_max, to a series of observed biomass with scipy.

    python examples/fit_biomass.py

The observations are invented: a run of the demo model with other values of R_max, and 5% noise.
"""

from pathlib import Path

import numpy as np
import xarray as xr
from scipy.optimize import least_squares

import pymizer_io as mz

STEP = 1e-6  # in log R_max, for the derivatives


def fit(params, observed, effort=None):
    """Return the model that best meets `observed`: grams over `time` and `species`, with NaN for gaps."""
    known = observed.transpose("time", "species").notnull().values

    def misfits(log_r_max):
        """A row of log(model / observed) for each row of parameters, all run as one ensemble."""
        r_max = xr.DataArray(np.exp(log_r_max), dims=("member", "species"))
        t_max = float(observed.time.max())
        runs = mz.project_ensemble(params, effort, t_max, parameters={"R_max": r_max}, outputs="biomass")
        modelled = runs.biomass.sel(time=observed.time, species=observed.species)
        return np.log(modelled / observed).values[:, known]

    def jacobian(x):
        base, *moved = misfits(np.vstack([x, x + STEP * np.eye(len(x))]))
        return (np.array(moved) - base).T / STEP

    start = np.log(params.species_params["R_max"].to_numpy())
    best = least_squares(lambda x: misfits(x[None])[0], start, jacobian, ftol=1e-6)
    if not best.success:
        raise RuntimeError(best.message)
    return mz.set_species_params(
        params, params.species_params.assign(R_max=np.exp(best.x)), recalculate=False
    )


def main():
    params = mz.read(Path(__file__).resolve().parent.parent / "fixtures" / "shelf_sea.rds")
    table, random = params.species_params, np.random.default_rng(1)
    truth = table["R_max"] * random.lognormal(0, 0.5, len(table))
    sim = mz.project(mz.set_species_params(params, table.assign(R_max=truth)), t_max=15)
    biomass = mz.get_biomass(sim).sel(time=slice(5, None))
    observed = biomass * random.lognormal(0, 0.05, biomass.shape)

    fitted = fit(params, observed).species_params["R_max"]
    print("R_max, as a share of the value behind the observations")
    print(
        table[["species"]]
        .assign(before=table["R_max"] / truth, fitted=fitted / truth)
        .round(2)
        .to_string(index=False)
    )


if __name__ == "__main__":
    main()
