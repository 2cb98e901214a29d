"""Results by period, a few at a time: what both writers put in their files."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.arguments import number
from pymizer_io.errors import MizerError
from pymizer_io.model.sim import MizerSim
from pymizer_io.ocean.calendars import cftime, to_dates
from pymizer_io.ocean.output.fluxes import get_fluxes
from pymizer_io.ocean.results import STATES, SUMS, checked_results, is_results_file, open_maps
from pymizer_io.storage.files import read

_BLOCK = 4_000_000
_PARTS = ("species", "weight_class", "gear")


@dataclass(frozen=True)
class Periods:
    """Period k runs from edges[k] to edges[k + 1], in calendar years."""

    results: xr.Dataset
    edges: np.ndarray
    area: float | None
    scale: float  # from the results' units to ours

    @property
    def places(self) -> tuple[str, ...]:
        """The dimensions of the grid, if there is one."""
        both = next(each.dims for name, each in self.results.items() if name in STATES | SUMS)
        return tuple(str(dim) for dim in both if dim not in ("time", *_PARTS))

    def days(self, origin: int, calendar: str) -> np.ndarray:
        """[period, 2]: the bounds in days since the start of the year `origin`."""
        dates = to_dates(self.edges, calendar)
        days = np.asarray(cftime().date2num(dates, f"days since {origin:04d}-01-01", calendar), float)
        return np.stack([days[:-1], days[1:]], axis=1)

    def blocks(self, name: str) -> Iterator[tuple[slice, np.ndarray]]:
        """[period, one of _PARTS, places]: each period's sum, or the mean of a state at its two ends."""
        array = self.results[name]
        inner = [dim for dim in _PARTS if dim in array.dims]
        if not inner:
            raise MizerError(
                f'"{name}" has lost its species axis. Select with a list: .sel(species=["Cod"]).'
            )
        step = max(1, _BLOCK * array.sizes["time"] // max(1, array.size))
        for first in range(0, len(self.edges) - 1, step):
            part = array.isel(time=slice(first, first + step + 1)).transpose("time", *inner, *self.places)
            values = part.values * self.scale
            values = 0.5 * (values[:-1] + values[1:]) if name in STATES else values[1:]
            yield slice(first, first + len(values)), values


@contextmanager
def periods_of(source: Any, area: Any, first_year: Any, t_save: float | None = None) -> Iterator[Periods]:
    """`source` is a run, what `get_fluxes` or `project_grid` returns, or a file that holds one of these."""
    is_path = isinstance(source, str | os.PathLike)
    if is_path and is_results_file(source):
        with open_maps(source) as results:
            yield _periods(results, area, first_year)
        return
    source = read(source) if is_path else source
    if isinstance(source, MizerSim):
        source = get_fluxes(source, area=area, t_save=t_save)
    if not isinstance(source, xr.Dataset):
        raise MizerError(
            f"There are no results to write in a {type(source).__name__}. Give a run from project(), or what "
            "get_fluxes or project_grid returns."
        )
    yield _periods(source, area, first_year)


def _periods(results: xr.Dataset, area: Any, first_year: Any) -> Periods:
    edges, own = checked_results(results)["time"].values.astype(float), results.attrs.get("area")
    count = results["saved"].values if "saved" in results.coords else np.arange(len(edges))
    if np.any(np.diff(count) != 1) or np.any(np.diff(edges) <= 0):
        raise MizerError("Some times have been dropped or repeated, so sums would be wrong. Select a slice.")
    if first_year is not None:
        edges = edges - np.floor(edges[0] + 1e-9) + round(number(first_year, "first_year"))
    if not 1 <= edges[0] <= edges[-1] <= 10_000:
        raise MizerError(
            f"The times, {edges[0]:g} to {edges[-1]:g}, are not calendar years. Pass first_year=, the year "
            "in which the run starts."
        )
    area = own if area is None else number(area, "area", positive=True)
    return Periods(results, edges, area, (own or 1.0) / (area or 1.0))
