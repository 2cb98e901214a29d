"""An ensemble's results as a Dataset, in memory or in a NetCDF file written a chunk at a time."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

import pymizer_io
from pymizer_io.atomic import replacing
from pymizer_io.ensemble.outputs import Output
from pymizer_io.ensemble.store import Results
from pymizer_io.errors import MizerError
from pymizer_io.storage.netcdf.layout import LIBRARY_LOCK, local
from pymizer_io.storage.netcdf.opening import open_results

_INPUTS = "pymizer_io_inputs"
NOTES = {
    "failed": "whether the member failed, which leaves its outputs NaN",
    "reason": "why the member failed",
    "backend": "path on which the member ran",
}


@dataclass(frozen=True, eq=False)
class Layout:
    sizes: dict[str, int]  # of the members' dimensions
    coords: dict[str, Any]
    outputs: Sequence[Output]
    attrs: dict[str, Any]

    def _dims(self, output: Output) -> tuple[str, ...]:
        return (*self.sizes, "time", *output.dims)

    def frame(self, reasons: Sequence[str] = (), paths: Sequence[str] = ()) -> xr.Dataset:
        """Everything but the outputs."""
        shape = tuple(self.sizes.values())
        reason, backend = (
            np.array(texts or [""] * int(np.prod(shape)), dtype=object) for texts in (reasons, paths)
        )
        notes = zip(NOTES.items(), (reason != "", reason, backend), strict=True)
        variables = {
            name: (tuple(self.sizes), values.reshape(shape), {"long_name": text})
            for (name, text), values in notes
        }
        attrs = self.attrs | {"source": f"pymizer-io {pymizer_io.__version__}"}
        return xr.Dataset(coords=self.coords | variables, attrs=attrs)

    def in_memory(self, results: Results) -> xr.Dataset:
        [whole] = results.chunks()
        dataset = self.frame([whole.failures.get(index, "") for index in range(whole.stop)], whole.paths)
        for output in self.outputs:
            values = whole.values[output.name]
            shape = (*self.sizes.values(), *values.shape[1:])
            dataset[output.name] = self._dims(output), values.reshape(shape), _described(output)
            dataset[output.name].encoding["source"] = "pymizer-io"  # without it, plots doubt the units
        return dataset

    def rehearse(self, path: Path) -> None:
        """Refuse labels that NetCDF cannot hold, or a place that cannot be written, before any work."""
        trial = path.with_name(f".{path.name[:100]}.trial")
        self._write(trial, self.frame(), None, path)
        trial.unlink()

    def write(self, path: Path, results: Results, inputs: dict[str, str]) -> None:
        reasons, paths = [], []
        for chunk in results.chunks():
            reasons += [chunk.failures.get(index, "") for index in range(chunk.start, chunk.stop)]
            paths += chunk.paths
        frame = self.frame(reasons, paths).assign_attrs({_INPUTS: json.dumps(inputs)})
        self._write(path, frame, results, path)

    def _write(self, target: Path, frame: xr.Dataset, results: Results | None, shown: Path) -> None:
        with LIBRARY_LOCK, replacing(target) as temporary:
            try:
                frame.to_netcdf(local(temporary), engine="netcdf4", encoding=_encoding(frame))
                if results is not None:
                    with netCDF4.Dataset(local(temporary), "a") as file:
                        self._fill(file, frame, results)
            except (RuntimeError, TypeError, ValueError) as error:
                raise MizerError(
                    f"{shown}: could not be written ({error}). Check the free space, and that the members' "
                    "labels are numbers or text."
                ) from error

    def _fill(self, file: Any, frame: xr.Dataset, results: Results) -> None:
        file.set_fill_off()
        variables = {}
        for output in self.outputs:
            dims = self._dims(output)
            beside = [
                name for name, it in frame.coords.items() if name not in dims and set(it.dims) <= set(dims)
            ]
            variables[output.name] = file.createVariable(output.name, "f8", dims)
            variables[output.name].setncatts(_described(output) | {"coordinates": " ".join(map(str, beside))})
        for chunk in results.chunks():
            for rows, place in _slabs(chunk.start, chunk.stop, tuple(self.sizes.values())):
                for name, variable in variables.items():
                    variable[place] = chunk.values[name][rows]


def _encoding(frame: xr.Dataset) -> dict[Any, dict[str, Any]]:
    """Text goes as characters: variable-length strings can crash the library if a file is open twice."""
    by_kind: dict[str, dict[str, Any]] = {
        "f": {"_FillValue": None},
        "O": {"dtype": "S1"},
        "U": {"dtype": "S1"},
    }
    return {name: dict(by_kind.get(coord.dtype.kind, {})) for name, coord in frame.coords.items()}


def _described(output: Output) -> dict[str, str]:
    return {"long_name": output.long_name} | ({"units": output.units} if output.units else {})


def _slabs(start: int, stop: int, shape: tuple[int, ...]) -> Iterator[tuple[slice, tuple[Any, ...]]]:
    """A stretch of members as runs along the last dimension: their rows in the chunk, and their place."""
    at = start
    while at < stop:
        *outer, first = map(int, np.unravel_index(at, shape))
        count = min(shape[-1] - first, stop - at)
        yield slice(at - start, at - start + count), (*outer, slice(first, first + count))
        at += count


def recorded_inputs(path: Path) -> dict[str, str] | None:
    """The digests of the inputs that made a file, or None if it holds no ensemble."""
    try:
        with open_results(path) as dataset:
            return dict(json.loads(dataset.attrs[_INPUTS]))
    except (OSError, KeyError, TypeError, ValueError, RuntimeError):
        return None
