"""Restart files: the state in which a grid's run ended, from which another goes on.

Format 1 is NetCDF, and every later release must read it.

    attributes    pymizer_io_kind = "restart", restart_format = 1, time (years), model (`_marks`, as JSON)
    lat, lon      over place: every cell of the grid, in C order; its attribute shape is the grid's
    cell          over cell: the places that were run, in increasing order
    state_<k>     over cell and its own axes; its attribute part is "n", "n_pp" or "n_other_<component>"
"""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from pymizer_engine.projection import Schedule
from pymizer_io.atomic import replacing
from pymizer_io.ensemble.members import Chunk
from pymizer_io.ensemble.outputs import state_outputs
from pymizer_io.errors import MizerError, cause_of, listed
from pymizer_io.model.params import MizerParams
from pymizer_io.ocean.basis import Basis
from pymizer_io.ocean.forcing.benthos import marks_of
from pymizer_io.ocean.grid.cell_forcing import Gridded
from pymizer_io.ocean.output.cf import add_variable
from pymizer_io.ocean.reading.extract import LAT, LON
from pymizer_io.ocean.reading.horizontal.matching import same_degrees
from pymizer_io.ocean.results import as_characters
from pymizer_io.paths import PathLike, require_path
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.quantities import parts_of
from pymizer_io.storage.netcdf.layout import KIND_ATTRIBUTE, LIBRARY_LOCK
from pymizer_io.storage.netcdf.opening import open_results

FORMAT = 1
_LAST = "last_"  # before the name of each output that is a part of the state
_ARRAYS = "w w_full psi maturity intake_max search_vol metab mu_b ext_encounter ext_diffusion interaction"
_ARRAYS += " ft_pred_kernel_e selectivity catchability rr_pp cc_pp"
_COLUMNS = "alpha erepro R_max interaction_resource temp_min temp_max"


def _marks(model: MizerParams) -> dict[str, Any]:
    """What tells a forced model from another: names, and sums that bear the rounding of another machine."""
    basis = Basis.of(model)
    numeric = {name: getattr(model.raw, name) for name in _ARRAYS.split()}
    numeric |= {name: species_column(model, name, 0.0) for name in _COLUMNS.split()}
    numeric |= {"area": basis.area or 0.0, "volume": basis.volume or 0.0} | marks_of(model)
    for name, own in model.raw.other_params.items():
        if name != "other" and isinstance(own, Mapping):  # "other" holds the forcing
            numeric |= {
                f"{name}${key}": each for key, each in own.items() if isinstance(each, float | np.ndarray)
            }
    marks: dict[str, Any] = {
        "species": model.species,
        "gears": model.gears,
        "components": sorted(parts_of(model)),
    }
    marks["functions"] = [str(model.raw.resource_dynamics), *sorted(model.raw.rates_funcs.values())]
    for name, values in numeric.items():
        if np.asarray(values).dtype.kind in "iufc" and np.size(values):
            rows = np.nan_to_num(np.abs(np.atleast_1d(values)), posinf=0.0)
            rows = rows.reshape(len(rows), -1)
            marks[name] = (rows @ np.linspace(1, 2, rows.shape[1])).tolist()
    return marks


def _same(ours: list[Any], theirs: list[Any]) -> bool:
    if len(ours) != len(theirs) or not all(isinstance(each, float) for each in (*ours, *theirs)):
        return ours == theirs
    return bool(np.allclose(ours, theirs, 1e-9, 0))


def check_restartable(model: MizerParams) -> None:
    for name in set(model.raw.other_dynamics) - {part.keys[0] for part in parts_of(model).values()}:
        raise MizerError(
            f'The component "{name}" is not numbers, so a restart file cannot hold it. Run it whole.'
        )


@contextmanager
def recording(
    path: PathLike | None, model: MizerParams, grid: Gridded, cells: np.ndarray, schedule: Schedule
) -> Iterator[Callable[[Chunk], Chunk]]:
    """Yields a function to pass every chunk through. The file is given its name when the block ends."""
    if path is None:
        yield lambda chunk: chunk
        return
    # Saved times are rounded to 15 digits, which must not add up along a chain of runs.
    time, stepped = float(schedule.times[-1]), round(schedule.times[-1] / schedule.dt) * schedule.dt
    time = stepped if abs(time - stepped) < 1e-10 else time
    with LIBRARY_LOCK, replacing(path) as temporary, netCDF4.Dataset(temporary, "w") as file:
        about = {
            KIND_ATTRIBUTE: "restart",
            "restart_format": FORMAT,
            "time": time,
            "model": json.dumps(_marks(model)),
        }
        file.setncatts(as_characters(about))
        for name, attrs in (("lat", LAT), ("lon", LON)):
            add_variable(
                file, name, ("place",), grid.positions(name), **attrs, shape=list(grid.sizes.values())
            )
        add_variable(file, "cell", ("cell",), cells)

        def record(chunk: Chunk) -> Chunk:
            for k, output in enumerate(state_outputs(model)):
                values, name = chunk.values[output.name][:, 0], f"state_{k}"
                if name not in file.variables:
                    axes = [
                        file.createDimension(f"{name}_{j}", size).name
                        for j, size in enumerate(values.shape[1:])
                    ]
                    variable = file.createVariable(
                        name, "f8", ("cell", *axes), fletcher32=True, chunksizes=(1, *values.shape[1:])
                    )
                    variable.part = output.name.removeprefix(_LAST).encode()
                file[name][chunk.start : chunk.stop] = values
            return chunk

        yield record


@dataclass(frozen=True)
class Initial:
    """A restart file that is open, with the row in it of each cell that is to run."""

    path: PathLike
    data: xr.Dataset
    time: float
    rows: np.ndarray

    @property
    def digest(self) -> str:
        with require_path(self.path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def check_model(self, model: MizerParams) -> None:
        with _reading(self.path):
            theirs = json.loads(self.data.attrs["model"])
            differing = [
                name for name, ours in _marks(model).items() if not _same(ours, theirs.get(name, ours))
            ]
        if differing:
            raise MizerError(
                f"{self.path} is the restart of another model, which differs in {listed(differing)}. Give "
                "the model, thermal limits and area= of the run that wrote it."
            )

    def read(self, start: int, stop: int) -> dict[str, np.ndarray]:
        """By cell, under the names of `state_outputs`."""
        rows = self.rows[start:stop]
        with _reading(self.path):
            parts = {
                each.attrs["part"]: each for name, each in self.data.items() if str(name).startswith("state_")
            }
            return {_LAST + part: each.variable[rows].values for part, each in parts.items()}


@contextmanager
def _reading(path: PathLike) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise MizerError(
            f"{path}: this cannot be read as a restart file ({cause_of(error):.100}). Give one that restart= "
            "wrote."
        ) from error


@contextmanager
def initial_from(path: PathLike, grid: Gridded, cells: np.ndarray) -> Iterator[Initial]:
    with _reading(path):
        data = open_results(require_path(path), decode_cf=False, cache=False)
    with data:
        with _reading(path):
            if data.attrs.get(KIND_ATTRIBUTE) != "restart":
                raise ValueError("it holds something else")
            if (version := data.attrs["restart_format"]) > FORMAT:
                raise MizerError(
                    f"{path} is a restart file of format {version}, and this release reads {FORMAT}. Upgrade "
                    "pymizer-io."
                )
            shape, known = np.ravel(data["lat"].attrs["shape"]).tolist(), data["cell"].values
            same = all(same_degrees(data[name].values, grid.positions(name)) for name in ("lat", "lon"))
            time = float(data.attrs["time"])
        if not same or shape != list(grid.sizes.values()):
            raise MizerError(
                f"{path} is the restart of another grid, of shape {tuple(shape)}. Give forcing on that grid."
            )
        if absent := np.setdiff1d(cells, known).size:
            raise MizerError(
                f"{path} has no state for {absent} of the {len(cells)} cells to run. Leave those out with "
                "where=."
            )
        yield Initial(path, data, time, np.searchsorted(known, cells))
