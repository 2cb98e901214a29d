"""The files of one request, opened raw: packing, fills and time are decoded here, not by xarray."""

import glob
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import NetCDF4DataStore

from pymizer_io.errors import MizerError, import_extra
from pymizer_io.ocean.reading import tables
from pymizer_io.paths import PathLike, require_path
from pymizer_io.storage.netcdf.layout import LIBRARY_LOCK, is_netcdf

Files = PathLike | xr.Dataset | xr.DataArray | Sequence[PathLike | xr.Dataset]

_IN_MEMORY = "the dataset"
# No ocean quantity is this large; the usual undeclared fills (1e20, -1e34, 9.97e36) are.
_FILL_FROM = 1e19
# What stands for a missing value in data that declares none. The first is NetCDF's own for short integers.
_USUAL_FILLS = {"i": (-32767, -32768, 32767), "f": (-9, -9.9, -9.99, 9999, 32767, 99999, 999999, 1e10, 1e15)}


@dataclass(frozen=True, eq=False)
class File:
    label: str
    data: xr.Dataset
    # Of a file opened here. A dataset closes only once, but its store can each time that it has reopened.
    store: NetCDF4DataStore | None = None

    @property
    def variables(self) -> dict[str, xr.Variable]:
        return {str(name): variable for name, variable in self.data.variables.items()}

    def bounds_of(self, axis: xr.Variable, name: str = "") -> list[xr.Variable]:
        """What may bound an axis: the variables that it names, then those named after it."""
        usual = (f"{name}_{end}" for end in ("bnds", "bounds", "bound"))
        names = attribute(axis, "bounds"), attribute(axis, "edges"), *usual
        return [self.data.variables[each] for each in names if each in self.data.variables]


def open_files(files: Files) -> list[File]:
    """Open paths, glob patterns, folders and datasets. Only headers are read."""
    several = isinstance(files, Iterable) and not isinstance(files, str | xr.Dataset | xr.DataArray)
    opened = [file for item in (files if several else [files]) for file in _open(item)]  # type: ignore[union-attr]
    if not opened:
        raise MizerError("No ocean file was given. Give a path, a pattern such as tos_*.nc, or a list.")
    return list({id(file) if file.label == _IN_MEMORY else file.label: file for file in opened}.values())


def _open(item: object) -> Iterator[File]:
    if isinstance(item, xr.DataArray):
        item = item.to_dataset(name=item.name or "values")
    if isinstance(item, xr.Dataset | File):
        yield item if isinstance(item, File) else File(_IN_MEMORY, item)
        return
    if not isinstance(item, str | os.PathLike):
        raise MizerError(f"Ocean output is a path or an xarray Dataset, not {type(item).__name__}.")
    for path in _expand(require_path(item)):
        if _is_zarr(path):
            yield File(str(path), open_zarr(path, decode_cf=False, cache=False))
        elif path.suffix.lower() in tables.SUFFIXES and not is_netcdf(path):
            yield File(str(path), tables.table_as_dataset(path))
        else:
            try:
                with LIBRARY_LOCK, closing(NetCDF4DataStore.open(str(path.absolute()))) as store:
                    data = xr.open_dataset(store, decode_cf=False, cache=False)
            except (OSError, ValueError, RuntimeError) as error:
                raise MizerError(f"{path}: {_why_unreadable(path, error)}") from error
            yield File(str(path), data, store)


# Unlike those of Path, the tests of os.path do not raise on a name that is too long.
def _is_zarr(path: Path) -> bool:
    return any(os.path.isfile(path / name) for name in (".zgroup", "zarr.json"))  # noqa: PTH113


def _expand(path: Path) -> list[Path]:
    """A folder stands for its NetCDF files or, if it has none, for its zarr stores and tables."""
    if os.path.isfile(path) or _is_zarr(path):  # noqa: PTH113
        return [path]
    folder = glob.escape(str(path)) if os.path.isdir(path) else None  # noqa: PTH112
    for kinds in (["nc"], ["zarr", "parquet", "csv"]):
        patterns = [f"{folder}/*.{kind}" for kind in kinds] if folder else [str(path)]
        found = [Path(name) for pattern in patterns for name in sorted(glob.glob(pattern))]  # noqa: PTH207
        if found := [each for each in found if each.is_file() or _is_zarr(each)]:
            return found
    raise MizerError(f"{path}: there is no such file of ocean output. Check the name and the working folder.")


def open_zarr(path: Path, **options: Any) -> xr.Dataset:
    import_extra("zarr", "ocean", "Reading zarr")
    try:
        for header in (*path.glob("*/.zarray"), *path.glob("*/zarr.json")):
            about = json.loads(header.read_bytes())
            if "pickle" in str([about.get(key) for key in ("filters", "compressor", "codecs")]).lower():
                raise MizerError(
                    f"{header.parent} is a pickle, and reading it could run code. Remove it from the store."
                )
        data = xr.open_dataset(path.absolute(), engine="zarr", consolidated=False, **options)
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise MizerError(
            f"{path}: this is not a whole zarr store ({error}). Copy or download it again."
        ) from error
    for variable in data.variables.values():
        variable.encoding["source"] = str(path)
    return data


def _why_unreadable(path: Path, error: Exception) -> str:
    try:
        with path.open("rb") as file:
            head = file.read(200).lstrip().lower()
    except OSError:
        return f"this cannot be opened ({error}). Check its permissions."
    if head.startswith(b"version https://git-lfs"):
        return "this is a Git LFS pointer, not the data. Run `git lfs pull`."
    if head.startswith(b"<"):
        return "this is a web page, not NetCDF. Download the file itself."
    return f"this is not a whole NetCDF file ({error}). Copy or download it again."


def close(files: Iterable[File]) -> None:
    """Release the files that were opened here; they reopen on the next read."""
    for file in files:
        if file.store is not None:
            with LIBRARY_LOCK:
                file.store.close()


def attribute(variable: xr.Variable, name: str) -> str:
    """A text attribute, or "". Decoding by xarray moves some into the encoding."""
    return str(variable.attrs.get(name, variable.encoding.get(name)) or "").strip()


def declares(variable: xr.Variable | None, *kinds: str) -> bool:
    """Whether its attributes mark a coordinate as one of cf-xarray's kinds, such as "latitude" or "Z"."""
    criteria = import_extra("cf_xarray.criteria", "ocean", "Reading ocean output").coordinate_criteria
    return variable is not None and any(
        attribute(variable, name).lower().replace(" ", "_") in map(str.lower, values)
        for kind in kinds
        for name, values in criteria[kind].items()
        if name != "long_name"
    )


def declared_fills(variable: xr.Variable) -> list[float]:
    """The declared fill values that the stored type can hold."""
    fills = []
    for name in ("_FillValue", "missing_value", "fill_value"):
        for fill in _numbers(variable.attrs.get(name)):
            if variable.dtype.kind == "f":
                with np.errstate(over="ignore"):
                    fills.append(float(variable.dtype.type(fill)))
            elif abs(fill) < 2.0 ** (8 * variable.dtype.itemsize):
                fills.append(fill)
    return fills


def _numbers(value: Any) -> list[float]:
    with suppress(ValueError, TypeError):
        return [float(number) for number in np.ravel(value)]
    return []


def unpack(variable: xr.Variable, *, also_missing: float | None = None, valid: bool = False) -> np.ndarray:
    """Physical values as float64, NaN where missing. `valid` adds the valid range and the usual fills."""
    try:
        with LIBRARY_LOCK:
            stored = np.asarray(variable.values)
        fills = declared_fills(variable)
        if valid and not fills and "_Unsigned" not in variable.attrs:
            usual = np.array(_USUAL_FILLS.get(stored.dtype.kind, ()))
            fills = (usual.astype(stored.dtype) if stored.dtype.kind == "f" else usual).tolist()
        missing = np.isin(stored, fills)
        if stored.dtype.kind == "i" and attribute(variable, "_Unsigned").lower() == "true":
            stored = stored.astype(f"u{stored.dtype.itemsize}")
        raw = stored.astype(float)
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        source = variable.encoding.get("source", "The ocean file")
        raise MizerError(
            f"{source}: numbers could not be read ({error}). The file may be damaged."
        ) from error
    if also_missing is not None:
        missing |= stored == (stored.dtype.type(also_missing) if stored.dtype.kind == "f" else also_missing)
    scale = [*_numbers(variable.attrs.get("scale_factor")), 1.0][0]
    offset = [*_numbers(variable.attrs.get("add_offset")), 0.0][0]
    values = raw * scale + offset if (scale, offset) != (1.0, 0.0) else raw
    if valid:
        missing |= _invalid(variable, raw, values)
    return np.where(missing | (np.abs(values) >= _FILL_FROM), np.nan, values)


def _invalid(variable: xr.Variable, raw: np.ndarray, values: np.ndarray) -> np.ndarray:
    low, high = variable.attrs.get("valid_min", -np.inf), variable.attrs.get("valid_max", np.inf)
    if np.size(variable.attrs.get("valid_range", ())) == 2:
        low, high = variable.attrs["valid_range"]
    invalid = np.zeros(raw.shape, bool)
    if "scale_factor" in variable.encoding or "_Unsigned" in variable.attrs:
        return invalid  # The limits are in terms of stored numbers that are not at hand.
    for limit, beyond in ((low, np.less), (high, np.greater)):
        kind = np.asarray(limit).dtype.kind
        if kind in "iuf":
            # CF wants limits in packed numbers, yet many writers give physical ones, as floats.
            outside = beyond(values if kind == "f" else raw, limit)
            either = kind != "f" and np.asarray(limit).dtype != variable.dtype
            invalid |= outside & beyond(values, limit) if either else outside
    return invalid


@dataclass(frozen=True)
class Surroundings:
    """Where to look for what describes a variable: its own file first, then grid files given beside it."""

    files: Sequence[File]
    sizes: Mapping[str, int]

    def find(
        self, names: Iterable[str] = (), standard_names: Iterable[str] = (), *, over: Sequence[str]
    ) -> xr.Variable | None:
        """The first variable with one of these names that lies along dimensions among `over`."""
        wanted = [name.lower() for name in names], list(standard_names)
        for file in self.files:
            variables = file.variables
            named = [v for want in wanted[0] for name, v in variables.items() if name.lower() == want]
            standard = [v for v in variables.values() if attribute(v, "standard_name") in wanted[1]]
            for variable in named + standard:
                fitted = self._fit(file, variable, over)
                if fitted is not None:
                    return fitted
        return None

    def _fit(self, file: File, variable: xr.Variable, over: Sequence[str]) -> xr.Variable | None:
        if variable.dtype.kind not in "iufb":
            return None
        variable = variable.isel({d: 0 for d, size in variable.sizes.items() if size == 1 and d not in over})
        own, named = self.files[0], variable.dims
        if file is not own and variable.shape == tuple(self.sizes[d] for d in over[-variable.ndim :]):
            # Grid files often name the same dimensions differently.
            variable = variable.copy(deep=False)
            variable.dims = variable.dims if set(variable.dims) <= set(over) else over[-variable.ndim :]
        if any(dim not in over or self.sizes[str(dim)] != size for dim, size in variable.sizes.items()):
            return None
        for dim, theirs_dim in zip(variable.dims, named, strict=True) if file is not own else ():
            ours, theirs = own.data.variables.get(dim), file.data.variables.get(theirs_dim)
            if ours is None or theirs is None or ours.dtype.kind not in "iuf" or ours.shape != theirs.shape:
                continue
            degrees = all("deg" in attribute(each, "units") for each in (ours, theirs))
            # Under another name an axis may be only an index, so it counts only as degrees.
            if (dim == theirs_dim or degrees) and not np.allclose(ours, theirs, atol=1e-3):
                raise MizerError(
                    f'{file.label}: its "{theirs_dim}" differs from that of {own.label}. '
                    "Give files of one grid."
                )
        return variable


def take(variable: xr.Variable, where: Mapping[str, Any], dims: Sequence[str], **options: Any) -> np.ndarray:
    """Read part of a variable, unpacked, with an axis for each of `dims` (of length 1 where it has none)."""
    part = variable.isel(
        {dim: where.get(str(dim), slice(None) if dim in dims else 0) for dim in variable.dims}
    )
    return xr.Variable(part.dims, unpack(part, **options)).set_dims(list(dims)).values
