import warnings

import numpy as np
import pandas as pd
import pytest

import pymizer_io as mz
from support import fixture


class Invented:
    """A small model, a short history of effort, and the run that observations are taken from."""

    def __init__(self):
        self.truth = fixture("models/plain")
        self.effort = pd.DataFrame(
            {"Net": [0.5, 1.5, 0.2, 1, 2], "Line": [1, 0.3, 2, 1.5, 0.5]},
            pd.RangeIndex(2000, 2005, name="time"),
        )
        self.sim = mz.project(self.truth, self.effort, dt=0.25)
        self.biomass, self.catch = mz.get_biomass(self.sim), mz.get_yield(self.sim)
        self.start = mz.edit_species(self.truth, "Smelt", R_max=6e10)

    def noisy(self, values, seed=0):
        return values * np.random.default_rng(seed).lognormal(0, 0.05, values.shape)

    def fit(self, observed=None, vary=None, params=None, **options):
        return mz.fit(
            params or self.start,
            {"biomass": self.biomass} if observed is None else observed,
            {"R_max": {"Smelt": (1e8, 1e13)}} if vary is None else vary,
            **{"effort": self.effort, "dt": 0.25, "workers": 1, "progress": False} | options,
        )

    def compare(self, observed, **options):
        """A fit that takes no step from the true model."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The fit did not converge|Some estimates")
            return self.fit(observed, **{"params": self.truth, "max_steps": 1} | options)


@pytest.fixture(scope="session")
def case():
    return Invented()


@pytest.fixture(scope="session")
def noisy_fit(case):
    vary = {"R_max": {"Smelt": (1e8, 1e13)}, "catchability": {("Line", "Pike"): (0.01, 10)}}
    return case.fit({"biomass": case.noisy(case.biomass), "yield": case.noisy(case.catch, 1)}, vary)
