"""What a fit found, and what can be done with it."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymizer_io.arguments import whole_number
from pymizer_io.errors import MizerError
from pymizer_io.fitting import plotting, posterior, projections, saving
from pymizer_io.fitting.search import CONVERGED
from pymizer_io.fitting.uncertainty import Uncertainty
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim
from pymizer_io.paths import PathLike


class Fit:
    """The result of `fit` or `read_fit`; the constructor is private."""

    def __init__(self, saved: saving.Saved) -> None:
        self._saved, self._problem = saved, saved.problem
        misfits = saved.problem.misfits_of(saved.modelled)
        self._uncertainty = Uncertainty(saved.problem.unknowns, saved.point, misfits, saved.jacobian)

    @property
    def params(self) -> MizerParams:
        """The fitted model, at the state from which `sim` starts: after any settling and spin-up."""
        return self.sim.params

    @property
    def sim(self) -> MizerSim:
        """The fitted run."""
        return self._saved.sim

    @property
    def outcome(self) -> str:
        """How the search ended, in words."""
        return self._saved.outcome

    @property
    def starts(self) -> pd.DataFrame:
        """The cost, steps and outcome of the search from each start."""
        return self._saved.starts.copy()

    @property
    def left_out(self) -> pd.DataFrame:
        """The observations that did not count, each with its `reason`."""
        return self._saved.left_out.copy()

    @property
    def runs(self) -> int:
        """How many candidates were run."""
        return self._saved.runs

    @property
    def failed_runs(self) -> int:
        """How many of them failed."""
        return self._saved.failed_runs

    @property
    def converged(self) -> bool:
        """Whether the best search ended because it could lower the cost no further."""
        return self.outcome == CONVERGED

    @property
    def cost(self) -> float:
        """The weighted sum of squared log ratios of model to observation."""
        return float(np.square(self._uncertainty.misfits).sum())

    @property
    def estimates(self) -> pd.DataFrame:
        """By parameter and label: the estimate, its standard error and 95% interval, and any `flag`."""
        return self._uncertainty.estimates()

    @property
    def correlations(self) -> pd.DataFrame:
        """Between the estimates, or their logarithms where those were searched."""
        return self._uncertainty.correlations()

    @property
    def observations(self) -> pd.DataFrame:
        """Those that counted, in grams or individuals, each with its `modelled` value and `log_ratio`."""
        rows = self._problem.observations.drop(columns="stated", errors="ignore")
        log_ratio = self._uncertainty.misfits / np.sqrt(rows["weight"])
        return rows.assign(modelled=self._saved.modelled, log_ratio=log_ratio)

    def plot(self, quantity: str | None = None, *, ax: Any = None) -> Any:
        """Plot the run against the observations, a panel for each species, and return the first axes."""
        return plotting.plot_fit(self.sim, self.observations, quantity, ax)

    def save(self, path: PathLike) -> None:
        """Write a NetCDF file, from which `read_fit` gives this fit back and `read` gives its run."""
        saving.write_fit(path, self._saved, self.estimates, self.correlations)

    def sample(
        self,
        steps: int = 1000,
        *,
        walkers: int | None = None,
        burn: int | None = None,
        seed: int = 0,
        backend: str = "auto",
        workers: int | None = None,
        client: Any = None,
        progress: bool = True,
    ) -> Any:
        """Return samples of the posterior, from emcee, as ArviZ's InferenceData with a chain for each walker.

        The prior is uniform within the bounds, in the logarithm where the lower bound is positive. Each of
        `steps` runs every walker once, and the first `burn` are dropped: a third, by default. There are
        four walkers to an unknown, and at least 16. Ctrl-C returns the samples so far.
        """
        size, steps = len(self._saved.point), whole_number(steps, "steps")
        walkers = max(4 * size, 16) if walkers is None else whole_number(walkers, "walkers", max(2 * size, 8))
        if burn is not None and (burn := whole_number(burn, "burn", 0)) >= steps:
            raise MizerError(f"burn = {burn} would leave none of the {steps} steps. Give more steps.")
        problem = self._problem.on(workers, client, backend, runs=steps * walkers)
        random = np.random.default_rng(whole_number(seed, "seed", 0))
        return posterior.sample(problem, self._uncertainty, steps, walkers, burn, random, progress)

    def project(
        self,
        years: float = 0,
        effort: Any = None,
        *,
        posterior: Any = None,
        draws: int = 200,
        seed: int = 0,
        **options: Any,
    ) -> xr.Dataset:
        """Run `draws` likely models through the fitted period and `years` more, for `plot_ensemble`.

        They come from `posterior`, a result of `sample`, or else from the normal approximation. `effort`
        holds from the end of the fitted period: one number, one for each gear, or a table over time; by
        default the last effort carries on. `options`, such as `outputs`, go to `project_ensemble`.
        """
        random, draws = np.random.default_rng(whole_number(seed, "seed", 0)), whole_number(draws, "draws")
        points = projections.likely_points(self._uncertainty, posterior, draws, random)
        return projections.project(self._problem, points, years, effort, options)

    def __repr__(self) -> str:
        return (
            f"<Fit> {self.outcome}\n  cost {self.cost:.6g} over {len(self._saved.modelled):,} observations "
            f"({len(self.left_out):,} left out), in {self.runs:,} runs ({self.failed_runs:,} failed)\n"
            + self.estimates.drop(columns=["lower_bound", "upper_bound"]).to_string(
                float_format="{:.3g}".format, max_rows=60
            )
        )


def read_fit(path: PathLike) -> Fit:
    """Return the fit that `Fit.save` or `pymizer-io fit` wrote."""
    return Fit(saving.read_saved(path))
