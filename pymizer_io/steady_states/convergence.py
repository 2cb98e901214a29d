"""How a search for a steady state ended: as a value, and in words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import nan
from typing import Any

from pymizer_io.errors import quoted
from pymizer_io.model.internals import cache_of
from pymizer_io.model.params import MizerParams

RESIDUAL_TOL = 0.05  # the drift of biomass, in 1/year, up to which a state counts as steady


class Record(Mapping[str, Any]):
    """A result whose entries read as attributes, or by key like those of an R list."""

    def __iter__(self) -> Iterator[str]:
        return (name for name in vars(self) if not name.startswith("_"))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, key: object) -> bool:
        return key in list(iter(self))

    def __getitem__(self, key: str) -> Any:
        if key not in self:
            raise KeyError(f"{key}: the entries are {quoted(self)}")
        return getattr(self, key)


@dataclass(frozen=True)
class Convergence(Record):
    """What a search settled on. Test `attractor` before taking a result for a steady state."""

    termination: str  # why the search stopped
    converged: bool  # whether that was a criterion of its own
    attractor: str | None  # "fixed_point", "limit_cycle", or None for neither
    distance: float = nan
    residual: float = nan  # the fastest relative change of a biomass, in 1/year
    years: float = nan
    period: float = nan
    amplitude: float = nan
    extinct: tuple[str, ...] = ()


def attractor_at(residual: float, residual_tol: float) -> str | None:
    return "fixed_point" if residual <= residual_tol else None


def with_convergence(params: MizerParams, convergence: Convergence) -> MizerParams:
    """A copy of the model that has this as its `convergence`."""
    result = params.replace()
    cache_of(result)["convergence"] = convergence
    return result


def in_words(end: Convergence) -> str:
    drift = f"the fastest biomass changes by {100 * end.residual:.2g}% a year"
    after = f"after {end.years:.15g} years"
    match end.termination, end.attractor:
        case "extinction", _:
            return f"The search ended with a collapse of {quoted(end.extinct)}."
        case "cycle_detected", _:
            return (
                f"There is no steady state in sight: {after} the run repeats every {end.period:.3g} years, "
                f"a biomass swinging by {100 * end.amplitude:.3g}% of its mean. A long time step can cause "
                'that: try a smaller dt, or find the state with solver="newton" and ask get_stability().'
            )
        case "time_limit", None:
            return f"Not steady {after}: {drift}, and the last distance was {end.distance:.3g}. Raise t_max."
        case "time_limit", _:
            return (
                f"The distance was still {end.distance:.3g} {after}, though {drift}, which counts as steady."
            )
        case "solver_failed", _:
            return f"Newton's method found no steady state. At its best attempt, {drift}."
        case "solver_converged", "fixed_point":
            return f"Newton's method found a steady state: {drift}."
        case _, "fixed_point":
            return f"Steady {after}: {drift}."
    return (
        f"The search met its tolerance, but the result is not steady: {drift}. get_steady_residual() shows "
        "where. Tighten the tolerance if that is among the fish."
    )
