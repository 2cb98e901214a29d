"""The forcing of every wet cell: read once in time order, kept on disk, and handed out a few cells at a time.

Ocean files are stored a time at a time, so reading them cell by cell would unpack each map again and again.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, notice, warn
from pymizer_io.ocean.plankton import is_line, measure_of, per_unit
from pymizer_io.ocean.reading.grid import east_of
from pymizer_io.ocean.reading.readers import sea_water
from pymizer_io.ocean.reading.units import celsius_conversion
from pymizer_io.ocean.spectrum import make_recipe

_BLOCK = 250_000
Series = xr.DataArray | xr.Dataset


def places_of(series: Series, what: str) -> dict[str, int]:
    """The dimensions of the grid, and their sizes."""
    like = series if isinstance(series, xr.DataArray) else next(iter(series.values()), series)
    sizes = {str(dim): size for dim, size in like.sizes.items() if dim not in ("time", "realm")}
    if not sizes or not all(sizes.values()) or not {"lat", "lon"} <= set(series.coords):
        raise MizerError(
            f"The {what} has no grid of cells with lat and lon. Read it without a point or region, or run "
            "one place with set_forcing and project."
        )
    return sizes


def require_same_grid(temperature: Series, plankton: Series) -> None:
    sizes = places_of(temperature, "temperature")
    if sizes == places_of(plankton, "plankton"):
        apart = (
            east_of(*(each[name].variable.set_dims(sizes).values for each in (temperature, plankton)))
            for name in ("lat", "lon")
        )
        if not any(np.any(np.abs(each) > 1e-3) for each in apart):
            return
    raise MizerError("The temperature and the plankton are on different grids. Regrid one to the other's.")


@dataclass
class Maps:
    """A series as blocks [record, quantity, cell]: each realm's temperature, or an intercept and a slope."""

    series: Series
    sizes: dict[str, int]
    recipe: dict[str, Any]
    thinned: int = 0

    def blocks(self) -> Iterator[np.ndarray]:
        step = max(1, _BLOCK // int(np.prod(list(self.sizes.values()))))
        for first in range(0, self.series.sizes.get("time", 1), step):
            part = self.series.isel(time=slice(first, first + step), missing_dims="ignore")
            yield self._temperature(part) if isinstance(part, xr.DataArray) else self._line(part)

    def _plain(self, array: xr.DataArray) -> np.ndarray:
        values = array.variable.set_dims(("time", "realm", *self.sizes)).values
        return values.reshape(*values.shape[:2], -1).astype(float)

    def _temperature(self, part: xr.DataArray) -> np.ndarray:
        values = self._plain(part)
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
        """Whether each cell has values in the first record."""
        first = self.series.isel(time=slice(1), missing_dims="ignore")
        if isinstance(first, xr.DataArray):
            return np.isfinite(self._plain(first)).all(axis=(0, 1))
        return np.any([np.isfinite(self._plain(each)).all(axis=(0, 1)) for each in first.values()], axis=0)


def wet_cells(maps: list[Maps], where: Any) -> np.ndarray:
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
        notice(f"{partly} cells have only one of temperature and plankton, and are left out like land.")
    return np.flatnonzero(wet.all(axis=0))


@dataclass
class Staged:
    """[record, quantity, wet cell] in a scratch file, with what is known of the whole."""

    file: IO[bytes]
    shape: tuple[int, ...]
    mean: np.ndarray  # over the cells
    extremes: tuple[float, float]
    digest: str

    @classmethod
    def of(cls, maps: Maps, cells: np.ndarray, file: IO[bytes], what: str) -> "Staged":
        digest, means, low, high = hashlib.sha256(), [], np.inf, -np.inf
        for block in maps.blocks():
            values = np.ascontiguousarray(block[:, :, cells])
            if np.isnan(values).all(axis=2).any():
                raise MizerError(f"At some times the {what} is missing in every cell. Choose other years.")
            file.write(values.data)
            digest.update(values.data)
            means.append(np.nanmean(values, axis=2))
            low, high = min(low, np.nanmin(values)), max(high, np.nanmax(values))
        if maps.thinned:
            warn(f"A plankton group is empty in {maps.thinned} fits, and is left out of those.")
        mean = np.concatenate(means)
        return cls(file, (*mean.shape, len(cells)), mean, (low, high), digest.hexdigest())

    def read(self, start: int, stop: int) -> np.ndarray:
        """[cell, record, quantity]."""
        records, quantities, cells = self.shape
        values = np.empty((records * quantities, stop - start))
        for index, row in enumerate(values):
            self.file.seek(8 * (index * cells + start))
            row[:] = np.frombuffer(self.file.read(row.nbytes))
        return np.ascontiguousarray(values.T).reshape(-1, records, quantities)
