"""Laying the results of cells out as maps, in memory or in a file."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from pymizer_io.atomic import replacing
from pymizer_io.ensemble.members import Chunk
from pymizer_io.ensemble.outputs import Output
from pymizer_io.errors import MizerError, cause_of, import_extra
from pymizer_io.limits import check_run_memory
from pymizer_io.ocean.grid.cell_outputs import biomass_and_catch
from pymizer_io.ocean.reading.extract import as_ours
from pymizer_io.ocean.results import CHARACTERS, as_characters, attributes_of, is_zarr, open_maps, part_of
from pymizer_io.paths import PathLike, require_path
from pymizer_io.storage.netcdf.layout import LIBRARY_LOCK

_VARIABLES = ("biomass", "catch", "biomass_by_weight", "catch_by_weight")
_FAILED = {"long_name": "whether the cell has water but could not be run", "units": "1"}
# Results are written by cell and read by time, so the file's chunks are short in both.
_CHUNK_TIMES, _CHUNK_CELLS = 24, 32
# A zarr chunk is a file, so there are fewer and larger ones. Cells are written this many at once.
_ZARR_TIMES, _STRIP = 600, 128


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
        by_gear: bool,
    ) -> None:
        self._frame, self._sizes, self._cells, self._years = frame, dict(sizes), cells, years
        self._area = frame.attrs.get("area")
        self._own = own
        names = [*_VARIABLES, *["catch_by_gear"] * by_gear]
        self._variables: dict[str, tuple[tuple[str, ...], dict[str, str]]] = {
            name: ((part_of(name),), attributes_of(name, self._area)) for name in names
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
        return as_ours(self._frame.assign(variables | {"failed": (tuple(self._sizes), failed, _FAILED)}))

    def in_file(self, chunks: Iterable[Chunk], path: PathLike) -> xr.Dataset:
        (self._in_zarr if is_zarr(path) else self._in_netcdf)(chunks, require_path(path))
        return open_maps(path)

    def _in_zarr(self, chunks: Iterable[Chunk], path: Path) -> None:
        with _replacing_store(path) as store:
            frame = self._frame.drop_encoding()
            frame.to_zarr(store, zarr_format=3, consolidated=False)
            group = import_extra("zarr", "ocean", "Writing zarr").open_group(store, mode="r+")

            def create(name: str) -> Any:
                dims, about = self._dims(name), self._variables[name][1]
                shape, pieces = tuple(dims.values()), self._chunks(name, _ZARR_TIMES, _STRIP)
                return group.create_array(
                    name,
                    shape=shape,
                    chunks=pieces,
                    dtype="f8",
                    fill_value=np.nan,
                    dimension_names=list(dims),
                    attributes=about,
                )

            failed = self._fill({name: create(name) for name in self._variables}, chunks)
            last = xr.Dataset({"failed": (tuple(self._sizes), failed, _FAILED)}, attrs=dict(group.attrs))
            last.to_zarr(store, mode="a", consolidated=False)

    def _in_netcdf(self, chunks: Iterable[Chunk], path: Path) -> None:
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

    def _chunks(self, name: str, most_times: int, most_cells: int) -> tuple[int, ...]:
        times, *parts, columns = (
            1 if dim in list(self._sizes)[:-1] else n for dim, n in self._dims(name).items()
        )
        return min(times, most_times), *parts, min(columns, most_cells)

    def _create(self, file: netCDF4.Dataset, name: str) -> Any:
        chunks = self._chunks(name, _CHUNK_TIMES, _CHUNK_CELLS)
        variable = file.createVariable(
            name, "f8", tuple(self._dims(name)), fill_value=np.nan, chunksizes=chunks
        )
        variable.setncatts(self._variables[name][1])
        variable.set_var_chunk_cache(size=2**21)  # a chunk is finished soon after it is begun
        variable.set_auto_maskandscale(False)
        return variable

    def _by_cell(self, chunks: Iterable[Chunk]) -> Iterator[tuple[int, dict[str, np.ndarray]]]:
        """Each cell's flat index, and its values of every variable."""
        species, area = self._frame.sizes["species"], self._area or 1.0
        classes = species + self._frame.sizes["weight_class"]
        for chunk in chunks:
            self.failures |= {int(self._cells[index]): reason for index, reason in chunk.failures.items()}
            biomass, rates = biomass_and_catch(chunk, classes)
            catch = np.concatenate([0 * rates[:, :1], rates * self._years[:, None]], axis=1) / area
            mapped = dict(zip(_VARIABLES[::2], np.split(biomass / area, [species], axis=2), strict=True))
            mapped |= zip(
                (*_VARIABLES[1::2], "catch_by_gear"), np.split(catch, [species, classes], axis=2), strict=True
            )
            mapped |= {each.name: chunk.values[each.name] / area**each.scales for each in self._own}
            for index, cell in enumerate(self._cells[chunk.start : chunk.stop].tolist()):
                yield cell, {name: mapped[name][index] for name in self._variables}

    def _fill(self, targets: Mapping[str, Any], chunks: Iterable[Chunk]) -> np.ndarray:
        *rows, width = shape = tuple(self._sizes.values())

        def strip_of(pair: tuple[int, Any]) -> tuple[int, int]:
            return pair[0] // width, pair[0] % width // _STRIP

        for (row, _), group in groupby(self._by_cell(chunks), strip_of):
            cells, values = zip(*group, strict=True)
            columns = np.array(cells) % width
            window = (
                ...,
                *map(int, np.unravel_index(row, rows) if rows else ()),
                slice(columns[0], columns[-1] + 1),
            )
            for name, target in targets.items():
                strip = np.full((columns[-1] + 1 - columns[0], *values[0][name].shape), np.nan)
                strip[columns - columns[0]] = [each[name] for each in values]
                target[window] = np.moveaxis(strip, 0, -1)
        failed = np.zeros(shape, bool)
        failed.flat[list(self.failures)] = True
        return failed


def check_target(path: Path) -> None:
    """Before any run. A folder is replaced only if it is a zarr store."""
    is_store = is_zarr(path) and any((path / name).is_file() for name in ("zarr.json", ".zgroup"))
    is_taken = path.exists() and not is_store if is_zarr(path) else path.is_dir()
    if is_taken or not os.access(path.parent, os.W_OK):
        raise MizerError(f"{path}: this cannot be written. Give a file's name in a folder that exists.")
    if is_zarr(path):
        import_extra("zarr", "ocean", "Writing zarr")


@contextmanager
def _replacing_store(path: Path) -> Iterator[Path]:
    """As `replacing`, for a folder."""
    try:
        with tempfile.TemporaryDirectory(".tmp", f".{path.name[:100]}.", path.parent) as folder:
            yield Path(folder, "new")
            if path.exists():
                path.rename(Path(folder, "old"))
            Path(folder, "new").rename(path)
    except OSError as error:
        raise MizerError(
            f"{path}: could not be written ({cause_of(error)}). Check the folder's free space."
        ) from error
