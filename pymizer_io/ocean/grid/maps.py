"""Laying the results of cells out as maps, in memory or in a file."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from pymizer_io.atomic import replacing
from pymizer_io.ensemble.members import Chunk
from pymizer_io.ensemble.outputs import Output
from pymizer_io.limits import check_run_memory
from pymizer_io.ocean.grid.cell_outputs import biomass_and_catch
from pymizer_io.ocean.results import CHARACTERS, as_characters, attributes_of
from pymizer_io.paths import PathLike
from pymizer_io.storage.netcdf.layout import LIBRARY_LOCK
from pymizer_io.storage.netcdf.opening import open_results

_VARIABLES = {
    "biomass": "species",
    "catch": "species",
    "biomass_by_weight": "weight_class",
    "catch_by_weight": "weight_class",
}
_FAILED = {"long_name": "whether the cell has water but could not be run", "units": "1"}
# Results are written by cell and read by time, so the file's chunks are short in both.
_CHUNK_TIMES, _CHUNK_CELLS = 24, 32


class Maps:
    """`frame` has every coordinate. `years` is the length of each interval, and `cells` the wet ones.

    `own` are the outputs that are mapped beside biomass and catch.
    """

    def __init__(
        self,
        frame: xr.Dataset,
        sizes: Mapping[str, int],
        cells: np.ndarray,
        years: np.ndarray,
        own: Sequence[Output],
    ) -> None:
        self._frame, self._sizes, self._cells, self._years = frame, dict(sizes), cells, years
        self._area = frame.attrs.get("area")
        self._own = own
        self._variables = {
            name: ((dim,), attributes_of(name, self._area)) for name, dim in _VARIABLES.items()
        }
        for each in own:
            units = each.units + f" m{-2 * each.scales:g}" * bool(self._area and each.scales)
            about = {"long_name": each.long_name} | ({"units": units} if units else {})
            self._variables[each.name] = each.dims, about
        self.failures: dict[int, str] = {}  # by the flat index of the cell

    def _dims(self, name: str) -> dict[str, int]:
        return {dim: self._frame.sizes[dim] for dim in ("time", *self._variables[name][0])} | self._sizes

    def check_memory(self) -> None:
        values = sum(np.prod(list(self._dims(name).values()), dtype=float) for name in self._variables)
        check_run_memory(16 * values, "These maps (give output= to stream them to a file)")

    def in_memory(self, chunks: Iterable[Chunk]) -> xr.Dataset:
        arrays = {name: np.full(tuple(self._dims(name).values()), np.nan) for name in self._variables}
        failed = self._fill(arrays, chunks)
        variables = {
            name: (tuple(self._dims(name)), array, self._variables[name][1]) for name, array in arrays.items()
        }
        return self._frame.assign(variables | {"failed": (tuple(self._sizes), failed, _FAILED)})

    def in_file(self, chunks: Iterable[Chunk], path: PathLike) -> xr.Dataset:
        with LIBRARY_LOCK, replacing(path) as temporary:
            texts = {
                name: CHARACTERS for name, each in self._frame.coords.items() if each.dtype.kind in "OUT"
            }
            xr.Dataset(coords=self._frame.coords).to_netcdf(temporary, engine="netcdf4", encoding=texts)
            with netCDF4.Dataset(temporary, "a") as file:
                file.setncatts(as_characters(self._frame.attrs))
                for dim in set(self._sizes) - set(file.dimensions):
                    file.createDimension(dim, self._sizes[dim])
                failed = self._fill({name: self._create(file, name) for name in self._variables}, chunks)
                variable = file.createVariable("failed", "i1", tuple(self._sizes))
                variable.setncatts(_FAILED | {"dtype": "bool"})  # xarray's mark for true and false
                variable[...] = failed
        return open_results(path, decode_times=False, cache=False)

    def _create(self, file: netCDF4.Dataset, name: str) -> Any:
        times, *parts, columns = (
            1 if dim in list(self._sizes)[:-1] else n for dim, n in self._dims(name).items()
        )
        chunks = min(times, _CHUNK_TIMES), *parts, min(columns, _CHUNK_CELLS)
        variable = file.createVariable(
            name, "f8", tuple(self._dims(name)), fill_value=np.nan, chunksizes=chunks
        )
        variable.setncatts(self._variables[name][1])
        variable.set_var_chunk_cache(size=2**21)  # a chunk is finished soon after it is begun
        variable.set_auto_maskandscale(False)
        return variable

    def _fill(self, targets: Mapping[str, Any], chunks: Iterable[Chunk]) -> np.ndarray:
        shape, species = tuple(self._sizes.values()), self._frame.sizes["species"]
        for chunk in chunks:
            self.failures |= {int(self._cells[index]): reason for index, reason in chunk.failures.items()}
            (biomass, rates), cells = biomass_and_catch(chunk), self._cells[chunk.start : chunk.stop]
            catch = np.concatenate([0 * biomass[:, :1], rates * self._years[:, None]], axis=1)
            area = self._area or 1.0
            mapped: dict[str, np.ndarray] = {}
            for name, values in (("biomass", biomass / area), ("catch", catch / area)):
                mapped |= {name: values[..., :species], f"{name}_by_weight": values[..., species:]}
            mapped |= {each.name: chunk.values[each.name] / area**each.scales for each in self._own}
            for members in np.split(np.arange(len(cells)), np.flatnonzero(np.diff(cells // shape[-1])) + 1):
                *row, columns = np.unravel_index(cells[members], shape)
                window = (..., *(int(axis[0]) for axis in row), slice(columns[0], columns[-1] + 1))
                for name, values in mapped.items():
                    strip = np.full((columns[-1] + 1 - columns[0], *values.shape[1:]), np.nan)
                    strip[columns - columns[0]] = values[members[0] : members[-1] + 1]
                    targets[name][window] = np.moveaxis(strip, 0, -1)
        failed = np.zeros(shape, bool)
        failed.flat[list(self.failures)] = True
        return failed
