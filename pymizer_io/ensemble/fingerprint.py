"""Digests of a job's inputs, the same in every process, by which a resumed job knows its own results."""

import hashlib
import pickle
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import pymizer_io
from pymizer_io.model.internals import classes_of
from pymizer_io.model.params import MizerParams

# A model made again by the same script is the same input.
_NO_EFFECT = {"time_created", "time_modified", "metadata", "linecolour", "linetype"}
_DEEPEST = 40


def digests(inputs: Mapping[str, Any]) -> dict[str, str]:
    """A digest of each input, and of the version of pymizer-io."""
    hasher = _Hasher()
    named = {**inputs, "version of pymizer-io": pymizer_io.__version__}
    return {str(name): hasher.digest(value, 0).hex() for name, value in named.items()}


class _Hasher:
    def __init__(self) -> None:
        # Members share most of their arrays. Each value is held so that its id stays its own.
        self._seen: dict[int, tuple[Any, bytes]] = {}

    def digest(self, value: Any, depth: int) -> bytes:
        if value is None or isinstance(value, str | bytes | int | float | complex | np.generic | PurePath):
            return hashlib.sha256(
                ascii(value.item() if isinstance(value, np.generic) else value).encode()
            ).digest()
        if id(value) not in self._seen:
            self._seen[id(value)] = value, b"within itself"
            total = hashlib.sha256()
            if isinstance(value, np.ndarray) and value.dtype.kind in "biufcmM":
                total.update(f"{value.dtype.str}{value.shape}".encode() + value.tobytes())
            elif depth < _DEEPEST:
                for part in _parts(value):
                    total.update(self.digest(part, depth + 1))
            self._seen[id(value)] = value, total.digest()
            if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.nbytes < 2000):
                return self._seen.pop(id(value))[1]  # mostly made just now, and not worth holding
        return self._seen[id(value)][1]


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, MizerParams):
        yield {name: slot for name, slot in vars(value.raw).items() if name not in _NO_EFFECT}
        yield from (value.gears, sorted(value.comments), classes_of(value))
    elif isinstance(value, pd.DataFrame):
        yield ascii((value.index.tolist(), value.columns.tolist(), value.to_numpy(dtype=object).tolist()))
    elif isinstance(value, xr.DataArray):
        yield from (
            value.dims,
            value.to_numpy(),
            {dim: index.tolist() for dim, index in value.indexes.items()},
        )
    elif isinstance(value, pd.Series):
        yield from (value.index.tolist(), value.tolist())
    elif isinstance(value, np.ndarray | pd.Index):
        yield value.tolist()
    elif isinstance(value, Mapping):
        yield from value.items()
    elif isinstance(value, set | frozenset):
        yield from sorted(value, key=repr)
    elif isinstance(value, list | tuple | range):
        yield from value
    elif isinstance(value, ModuleType | type):
        yield value.__name__
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_consts, value.co_names, value.co_varnames)
    elif isinstance(value, FunctionType):
        yield from _function_parts(value)
    elif isinstance(value, MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, partial):
        yield from (value.func, value.args, value.keywords)
    elif hasattr(value, "__wrapped__"):  # such as a function under numba's or functools' decorators
        yield value.__wrapped__
    else:
        yield type(value).__qualname__
        fields = getattr(value, "__dataclass_fields__", None) or getattr(value, "__dict__", None)
        if fields:
            yield {name: getattr(value, name, None) for name in fields}
        else:
            with suppress(Exception):
                yield pickle.dumps(value)


def _function_parts(function: FunctionType) -> Iterator[Any]:
    """A function's code with the values that it reaches, as far as its own module goes."""
    if str(function.__module__).startswith("pymizer_") and not function.__closure__:
        yield function.__qualname__
        return
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not yet assigned
            yield cell.cell_contents
    for name in sorted(_names(function.__code__) & function.__globals__.keys()):
        value = function.__globals__[name]
        is_foreign = isinstance(value, FunctionType) and value.__module__ != function.__module__
        yield name, value.__code__ if is_foreign else value


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(
        *(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    )
