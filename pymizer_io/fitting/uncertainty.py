"""How well the data fix the estimates, from the Jacobian J of the misfits at the best point.

With n observations and p unknowns that act, the misfits' variance is s² = cost / (n - p), and the
estimates' covariance is s² (JᵀJ)⁻¹. This takes the misfits as independent, and the model as nearly linear.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import lsq_linear

from pymizer_engine.model import Array
from pymizer_io.ensemble.variations import Mask
from pymizer_io.fitting.unknowns import Unknowns

# Differences are good to about six digits, so a direction that is weaker than this may be no more than noise.
_WEAKEST = 1e-5
_NO_EFFECT = 1e-7  # the greatest change of a misfit for each unit of the point
_WIDEST = np.log(100)  # of the interval of a logarithm that counts as fixed


@dataclass(frozen=True, eq=False)
class Uncertainty:
    unknowns: Unknowns
    point: Array
    misfits: Array
    jacobian: Array  # all NaN if the search was interrupted before it had one

    @cached_property
    def acts(self) -> Mask:
        return np.abs(self.jacobian).max(axis=0) > _NO_EFFECT

    @cached_property
    def _inverse(self) -> tuple[Array, int]:
        """(JᵀJ)⁻¹, and the rank of J. An unknown that others can make up for has an infinite variance."""
        size, acts = len(self.point), self.acts
        inverse, free, rank = np.zeros((size, size)), ~acts, 0
        if acts.any():
            lengths = np.linalg.norm(self.jacobian[:, acts], axis=0)
            scaled = self.jacobian[:, acts] / lengths
            _, strengths, directions = np.linalg.svd(scaled, full_matrices=len(scaled) < len(lengths))
            rank = int((strengths > _WEAKEST).sum())
            root = directions[:rank] / strengths[:rank, None] / lengths
            inverse[np.ix_(acts, acts)] = root.T @ root
            free[acts] = np.linalg.norm(directions[rank:], axis=0) > 1e-2
        inverse[free] = inverse[:, free] = np.nan
        inverse[free, free] = np.where(np.isnan(self.jacobian).any(axis=0), np.nan, np.inf)[free]
        return inverse, rank

    @property
    def freedom(self) -> int:
        return len(self.misfits) - self._inverse[1]

    @property
    def variance(self) -> float:
        """s², which is unknown if there are no more observations than unknowns."""
        return float(self.misfits @ self.misfits / self.freedom) if self.freedom else np.nan

    @cached_property
    def errors(self) -> Array:
        """The standard errors of the point."""
        diagonal = np.diag(self._inverse[0])
        return np.where(
            np.isinf(diagonal), np.inf, np.sqrt(self.variance * np.nan_to_num(diagonal, nan=np.nan, posinf=0))
        )

    def correlations(self) -> pd.DataFrame:
        inverse, index = self._inverse[0], self.unknowns.table.index
        with np.errstate(all="ignore"):
            return pd.DataFrame(inverse / np.sqrt(np.outer(*[np.diag(inverse)] * 2)), index, index)

    @cached_property
    def on_bound(self) -> Array:
        """-1 or 1 for an unknown at its lower or upper bound, or close to it and pushed there by the data."""
        room, acts = self.unknowns.bounds - self.point, self.acts
        pushed = np.zeros(len(self.point))
        if acts.any():
            pushed[acts] = lsq_linear(
                self.jacobian[:, acts], -self.misfits, room[:, acts], "bvls"
            ).active_mask
        close = 0.01 * np.minimum(room[1] - room[0], 1)
        sides = np.array([[-1], [1]])
        return (sides * (np.abs(room) < np.where(pushed == sides, close, 1e-4 * close))).sum(axis=0)

    def estimates(self) -> pd.DataFrame:
        unknowns, values = self.unknowns, self.unknowns.values(self.point)
        quantile = stats.t.ppf(0.975, max(self.freedom, 1))
        reach, (lower, upper) = quantile * self.errors, unknowns.bounds
        widest = np.minimum(upper - lower, np.where(unknowns.is_log, _WIDEST, np.inf))
        flags = {
            "no effect": ~self.acts & ~np.isnan(self.jacobian).any(axis=0),
            "on lower bound": self.on_bound < 0,
            "on upper bound": self.on_bound > 0,
            "not fixed by the data": 2 * reach >= widest,
        }
        columns = {
            "estimate": values,
            "std_error": self.errors * np.where(unknowns.is_log, values, unknowns.scale),
            "lower_95": unknowns.values(self.point - reach),
            "upper_95": unknowns.values(self.point + reach),
            "start": unknowns.table["start"],
            "lower_bound": unknowns.limits[0],
            "upper_bound": unknowns.limits[1],
            "flag": np.select(list(flags.values()), list(flags), ""),
        }
        return pd.DataFrame(columns, unknowns.table.index)

    def draws(self, count: int, random: np.random.Generator, spread: float = 1.0) -> Array:
        """Points from the normal approximation, reflected at the bounds, which also limit its width."""
        lower, upper = self.unknowns.bounds
        widths, jacobian = np.minimum(upper - lower, 100), np.nan_to_num(self.jacobian)
        variance = self.variance if self.variance > 0 else 1.0
        root = np.linalg.qr(np.vstack([jacobian / variance**0.5, np.diag(12**0.5 / widths)]), "r")
        points = self.point + spread * np.linalg.solve(root, random.normal(size=(len(lower), count))).T
        points = np.where(
            points < lower, 2 * lower - points, np.where(points > upper, 2 * upper - points, points)
        )
        return np.clip(points, lower, upper)
