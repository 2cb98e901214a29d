"""The forcing of every wet cell: read once in time order, kept on disk, and handed out a few cells at a time.

Ocean files are stored a time at a time, so reading them cell by cell would unpack each map again and again.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.ocean.forcing.plankton import is_line, measure_of, per_unit
from pymizer_io.ocean.forcing.spectrum import make_recipe
from pymizer_io.ocean.reading.horizontal.matching import same_degrees
from pymizer_io.ocean.reading.quantities import sea_water, sinking
from pymizer_io.ocean.reading.units import CARBON_FLUX, celsius_conversion, flux_factor

_BLOCK = 250_000
Series = xr.DataArray | xr.Dataset


@dataclass
class Gridded:
    """A series as blocks [record, quantity, cell]: realms' temperatures, a line's two terms, or a flux."""

    series: Series
    sizes: dict[str, int]
    recipe: dict[str, Any]
    thinned: int = 0
    name: str = "temperature"

    @property
    def coords(self) -> dict[str, xr.Variable]:
        """Those of the grid."""
        return {
            str(name): each.variable
            for name, each in self.series.coords.items()
            if name in ("lat", "lon") or (each.dims and set(each.dims) <= set(self.sizes))
        }

    @property
    def times(self) -> dict[str, xr.Variable]:
        names = [name for name in ("time", "time_start", "time_end") if name in self.series.coords]
        return {name: self.series[name].variable.set_dims(["time"]) for name in names}

    @property
    def realms(self) -> list[str]:
        named = "realm" in (*self.series.dims, *self.series.coords)
        return [str(name) for name in np.ravel(self.series["realm"])] if named else ["sea"]

    def positions(self, name: str) -> np.ndarray:
        """The "lat" or "lon" of every cell."""
        return self.coords[name].set_dims(self.sizes).values.ravel().astype(float)

    def blocks(self, cells: np.ndarray) -> Iterator[np.ndarray]:
        step = max(1, _BLOCK // int(np.prod(list(self.sizes.values()))))
        for first in range(0, self.series.sizes.get("time", 1), step):
            part = self.series.isel(time=slice(first, first + step), missing_dims="ignore")
            yield (self._values(part) if isinstance(part, xr.DataArray) else self._line(part))[..., cells]
        if self.thinned:
            warn(f"A plankton group is empty in {self.thinned} fits, and is left out of those.")

    def _plain(self, array: xr.DataArray) -> np.ndarray:
        values = array.variable.set_dims(("time", "realm", *self.sizes)).values
        return values.reshape(*values.shape[:2], -1).astype(float)

    def _values(self, part: xr.DataArray) -> np.ndarray:
        values = self._plain(part)
        if self.name == "carbon_flux":
            what = "The carbon flux"
            return sinking(values * flux_factor(part.attrs.get("units") or CARBON_FLUX, what), what)
        scale, offset = celsius_conversion(part.attrs.get("units") or "degC", values, "The temperature")
        return sea_water(values * scale + offset, "The temperature")

    def _line(self, part: xr.Dataset) -> np.ndarray:
        if is_line(part):
            return np.concatenate([self._plain(part[name]) for name in ("intercept", "slope")], axis=1)
        recipe = make_recipe(part, **per_unit(measure_of(part)), **self.recipe)
        *line, thinned = recipe.fit(
            {name: self._plain(part[name]) for group in recipe.members for name in group}
        )
        self.thinned += int(np.sum(thinned & np.isfinite(line[1])))
        return np.concatenate(line, axis=1)

    def has_water(self) -> np.ndarray:
        """Whether each cell has any value in the first record."""
        first = self.series.isel(time=slice(1), missing_dims="ignore")
        if isinstance(first, xr.DataArray):
            return np.isfinite(self._plain(first)).any(axis=(0, 1))
        return np.any([np.isfinite(self._plain(each)).all(axis=(0, 1)) for each in first.values()], axis=0)


def gridded_among(given: Mapping[str, Any], recipe: dict[str, Any]) -> dict[str, Gridded]:
    """The series that differ from cell to cell, which must be on one grid."""
    grids = {}
    for name, series in given.items():
        if not isinstance(series, xr.DataArray | xr.Dataset):
            continue
        like = series if isinstance(series, xr.DataArray) else next(iter(series.values()), series)
        sizes = {str(dim): size for dim, size in like.sizes.items() if dim not in ("time", "realm", "w_full")}
        if not sizes:
            continue
        if (
            not isinstance(series, xr.Dataset if name == "plankton" else xr.DataArray)
            or not all(like.sizes.values())
            or not {"lat", "lon"} <= set(like.coords)
        ):
            raise MizerError(f"The {name} is not a grid of cells with lat and lon. Read it with read_{name}.")
        if extra := set(sizes) - {*like["lat"].dims, *like["lon"].dims}:
            raise MizerError(
                f'The {name} also runs along "{extra.pop()}". Read it with read_{name}, or select.'
            )
        grids[name] = Gridded(series, sizes, recipe, name=name)
    if not grids:
        raise MizerError(
            "There is no grid to run. Give temperature or plankton files, or read them without a point or "
            "region. For one place, use set_forcing and project."
        )
    first, *others = grids.values()
    for other in others:
        is_alike = other.sizes == first.sizes
        other.sizes = first.sizes  # in one order
        if not (
            is_alike and all(same_degrees(first.positions(n), other.positions(n)) for n in ("lat", "lon"))
        ):
            raise MizerError(
                f"The {first.name} and the {other.name} are on different grids. Regrid one to the other's."
            )
    return grids


def wet_cells(maps: list[Gridded], where: Any) -> np.ndarray:
    """Flat indices of the cells to run."""
    wet, sizes = np.array([each.has_water() for each in maps]), maps[0].sizes
    if where is not None:
        try:
            if isinstance(where, xr.DataArray):
                where = xr.align(maps[0].series, where, join="left", fill_value=False, copy=False)[1]
                where = where.variable.set_dims(sizes).values
            wet &= np.broadcast_to(np.nan_to_num(np.asarray(where, float)) != 0, [*sizes.values()]).ravel()
        except (TypeError, ValueError) as error:
            raise MizerError(f"where= must be true or false for each cell of the grid, {sizes}.") from error
    if not wet.all(axis=0).any():
        raise MizerError("No cell has forcing. Check the region, and that the depth asked for is reached.")
    if partly := np.sum(wet.any(axis=0) & ~wet.all(axis=0)):
        which = f"{'one' if len(maps) == 2 else 'some'} of {' and '.join(each.name for each in maps)}"
        notice(f"{partly} cells have only {which}, and are left out like land.")
    return np.flatnonzero(wet.all(axis=0))


@dataclass
class Staged:
    """[record, quantity, wet cell] in a scratch file, with what is known of the whole."""

    file: IO[bytes]
    shape: tuple[int, ...]
    mean: np.ndarray  # over the cells
    extremes: np.ndarray  # [least and greatest, quantity]
    digest: str

    @classmethod
    def of(cls, blocks: Iterable[np.ndarray], file: IO[bytes], what: str) -> "Staged":
        digest, means, low, high = hashlib.sha256(), [], np.inf, -np.inf
        for block in blocks:
            values = np.ascontiguousarray(block)
            if np.isnan(values).all(axis=2).any():
                raise MizerError(f"At some times the {what} is missing in every cell. Choose other years.")
            file.write(values.data)
            digest.update(values.data)
            means.append(np.nanmean(values, axis=2))
            low, high = np.fmin(low, np.nanmin(values, (0, 2))), np.fmax(high, np.nanmax(values, (0, 2)))
        mean = np.concatenate(means)
        return cls(file, (*mean.shape, values.shape[-1]), mean, np.array([low, high]), digest.hexdigest())

    def read(self, start: int, stop: int) -> np.ndarray:
        """[cell, record, quantity]."""
        records, quantities, cells = self.shape
        values = np.empty((records * quantities, stop - start))
        for index, row in enumerate(values):
            self.file.seek(8 * (index * cells + start))
            row[:] = np.frombuffer(self.file.read(row.nbytes))
        return np.ascontiguousarray(values.T).reshape(-1, records, quantities)
