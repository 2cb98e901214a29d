"""Numpy arrays into the variables of an open NetCDF file, and out of them."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymizer_io import limits
from pymizer_io.errors import MizerError, quoted
from pymizer_io.r_values.vectors import objects
from pymizer_io.storage.netcdf.layout import PARTS

_CHUNK_BYTES = 1 << 20
_PACKING = ("scale_factor", "add_offset", "missing_value")


class Sink:
    """A file being written. It hands out names that are valid and distinct, as CF wants, in any case."""

    def __init__(self, dataset: Any, reserved: Iterable[str]) -> None:
        self.dataset = dataset
        self._taken = {name.lower() for name in reserved}
        self._repeats: dict[str, int] = {}

    def name(self, wanted: str) -> str:
        name = base = re.sub(r"[^A-Za-z0-9_]", "_", wanted)[:150]
        while name.lower() in self._taken:
            self._repeats[base] = self._repeats.get(base, 1) + 1
            name = f"{base}_{self._repeats[base]}"
        self._taken.add(name.lower())
        return name

    def put(self, name: str, values: Any, dims: Sequence[str] = (), **attributes: Any) -> None:
        """Write an array of numbers, booleans or strings in types that CF-1.8 allows."""
        array = np.asarray(values, dtype=object if isinstance(values, str) else None)
        if array.dtype.kind in "OUT":
            array, dims = _characters(array), [*dims, ""]
            dims[-1], attributes["_Encoding"] = f"string{array.shape[-1]}", "utf-8"
        elif array.dtype.kind == "c":
            if PARTS not in self.dataset.dimensions:
                self.put(PARTS, ["real", "imaginary"], [PARTS], long_name="part of a complex number")
            array, dims = np.stack([array.real, array.imag], axis=-1), [*dims, PARTS]
        elif array.dtype.kind == "b":
            array = array.astype("i1")
            attributes |= {"flag_values": np.array([0, 1], "i1"), "flag_meanings": "false true"}
        elif array.dtype.kind in "iu" and array.dtype != "i1":
            array = array.astype(
                "i4" if not array.size or -(2**31) + 1 < array.min() <= array.max() < 2**31 else "f8"
            )
        if array.dtype.kind == "f":
            array = array.astype("f8", copy=False)
        for dim, size in zip(dims, array.shape, strict=True):
            if dim not in self.dataset.dimensions:
                self.dataset.createDimension(dim, size)
        variable = self.dataset.createVariable(name, array.dtype, tuple(dims), **_storage(array))
        variable.set_auto_maskandscale(False)
        variable.set_auto_chartostring(False)
        variable.setncatts({key: value for key, value in attributes.items() if value is not None})
        if array.size:
            variable[...] = array


def _storage(array: NDArray[Any]) -> dict[str, Any]:
    """A checksum on numbers turns a damaged byte into a refusal, where it would be a wrong result."""
    if not array.ndim or not array.size or array.dtype.kind == "S":
        return {"fill_value": False}
    rows = max(1, min(len(array), _CHUNK_BYTES // (array.nbytes // len(array))))
    return {"fill_value": False, "fletcher32": True, "chunksizes": (rows, *array.shape[1:])}


def _characters(texts: NDArray[Any]) -> NDArray[Any]:
    encoded = [str(text).encode(errors="backslashreplace") for text in texts.ravel().tolist()]
    width = max([1, *map(len, encoded)])
    return np.array(encoded, dtype=f"S{width}").view("S1").reshape(*texts.shape, width)


class Source:
    """A file being read, within the limits."""

    def __init__(self, dataset: Any) -> None:
        self.dataset = dataset
        self.variables: Mapping[str, Any] = dataset.variables
        self.used: set[str] = set()
        self._bytes = self._strings = 0

    def attribute(self, variable: str | None, name: str) -> Any:
        """An attribute of a variable, or of the file; None if it is absent."""
        holder = self.dataset if variable is None else self.variable(variable)
        return holder.getncattr(name) if name in holder.ncattrs() else None

    def variable(self, name: str) -> Any:
        if name not in self.variables:
            raise MizerError(f'the variable "{name}" is missing. Keep every variable when you edit the file.')
        return self.variables[name]

    def dims(self, name: str) -> tuple[str, ...]:
        variable = self.variable(name)
        return tuple(variable.dimensions[:-1] if variable.dtype == "S1" else variable.dimensions)

    def get(self, name: str, dims: Sequence[str] | None = None, *, is_complex: bool = False) -> NDArray[Any]:
        """A variable's values with its axes in the order of `dims`. Strings come as objects."""
        own = self.dims(name)
        wanted = own if dims is None else (*dims, *[PARTS] * is_complex)
        if sorted(own) != sorted(wanted):
            raise MizerError(
                f'the variable "{name}" is over {quoted(own) or "no dimension"}, but must be over '
                f"{quoted(wanted) or 'none'}. When you edit or select, keep its dimensions."
            )
        array = self._values(name)
        if own != wanted:
            array = array.transpose([own.index(dim) for dim in wanted])
        if is_complex:
            if array.shape[-1] != 2:
                raise MizerError(f'the variable "{name}" needs both a real and an imaginary part.')
            array = np.ascontiguousarray(array, dtype=float).view(complex)[..., 0]
        return array

    def _values(self, name: str) -> NDArray[Any]:
        variable = self.variable(name)
        self.used.add(name)
        is_text = variable.dtype in (str, "S1")
        if not is_text and not (isinstance(variable.datatype, np.dtype) and variable.dtype.kind in "iuf"):
            raise MizerError(f'the variable "{name}" holds neither numbers nor strings.')
        size = math.prod(max(length, 1) for length in variable.shape)
        limits.check("vector_length", size, f'the variable "{name}" declares')
        self._bytes += size * (1 if variable.dtype == "S1" else 8)
        limits.check("decompressed_size", self._bytes, "its variables hold at least")
        if is_text:
            width = max(variable.shape[-1], 1) if variable.dtype == "S1" and variable.ndim else 1
            self._strings += size // width
            limits.check("value_count", self._strings, "it holds at least")
            return _texts(variable)
        # Values are masked only where the file asks for it: NetCDF's default fill is a possible abundance.
        fill = self.attribute(name, "_FillValue")
        packed = any(key in variable.ncattrs() for key in _PACKING) or (fill is not None and fill == fill)
        variable.set_auto_maskandscale(packed)
        array = np.ma.filled(np.ma.asarray(variable[...]).astype(float), np.nan) if packed else variable[...]
        array = np.asarray(array)
        owner: Any = array
        while isinstance(owner, np.ndarray):
            owner.flags.writeable = False  # so that a model keeps it without a copy
            owner = owner.base
        return array


def _texts(variable: Any) -> NDArray[Any]:
    variable.set_auto_maskandscale(False)
    variable.set_auto_chartostring(False)
    if variable.dtype is str:
        return np.asarray(variable[...], dtype=object)
    characters = np.atleast_1d(variable[...])
    shape, width = characters.shape[:-1], characters.shape[-1]
    if not characters.size:
        return np.full(shape, "", dtype=object)
    rows = np.ascontiguousarray(characters).view(f"S{width}").ravel().tolist()
    return objects([row.decode() for row in rows]).reshape(shape)
