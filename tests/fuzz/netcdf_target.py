"""Damaged NetCDF files of ours: changed as bytes, or as a NetCDF tool would change them."""

import functools
import re
from contextlib import suppress
from dataclasses import dataclass

import netCDF4
import numpy as np

import pymizer_io as mz
from fuzz import model_target
from fuzz.harness import Target
from fuzz.mutations import EDGE_DOUBLES, EDGE_NAMES, mutated
from pymizer_io.storage.netcdf.soundness import SEAL_SIZE, seal

_HDF5_STRUCTURE = re.compile(rb"GCOL|OHDR|OCHK|FRHP|FHDB|FHIB|BTHD|BTLF|BTIN|TREE|FSHD|FSSE|FAHD|FADB")
_ATTRIBUTES = (
    "units",
    "scale_factor",
    "add_offset",
    "missing_value",
    "valid_range",
    "_Unsigned",
    "_Encoding",
)


@dataclass
class Variable:
    dims: tuple
    values: np.ndarray
    attributes: dict


@functools.cache
def _file(name, folder):
    mz.write(model_target.subject(name), folder / "whole.nc")
    return (folder / "whole.nc").read_bytes()[:-SEAL_SIZE]  # without its seal, as an editor leaves it


def _opened(group):
    """Each group's attributes and variables, by its path."""
    group.set_auto_maskandscale(False)
    group.set_auto_chartostring(False)
    variables = {
        name: Variable(v.dimensions, np.array(v[...]), v.__dict__) for name, v in group.variables.items()
    }
    found = {group.path: (group.__dict__, variables)}
    for inner in group.groups.values():
        found |= _opened(inner)
    return found


def _save(groups, path):
    with netCDF4.Dataset(path, "w") as file:
        for name, (attributes, variables) in groups.items():
            group = file if name == "/" else file.createGroup(name)
            group.setncatts(attributes)
            for key, variable in variables.items():
                values, dims = variable.values, []
                for dim, size in zip(variable.dims, values.shape, strict=True):
                    clashes = dim in group.dimensions and len(group.dimensions[dim]) != size
                    dims.append(f"{dim}{size}" if clashes else dim)
                    if dims[-1] not in group.dimensions:
                        group.createDimension(dims[-1], size)
                kind, rest = str if values.dtype.kind in "OU" else values.dtype, dict(variable.attributes)
                fill = rest.pop("_FillValue", None)
                saved = group.createVariable(
                    key, kind, dims, fill_value=fill if values.dtype.kind == "f" else None
                )
                saved.set_auto_maskandscale(False)
                if values.size:
                    saved[...] = values.astype(object) if kind is str and values.ndim else values[()]
                saved.setncatts(rest)


def _change_attribute(attributes, random):
    key = random.choice([*attributes, *attributes, random.choice(_ATTRIBUTES)])
    old = attributes.pop(key, None)
    if isinstance(old, str) and old and random.random() < 0.4:
        attributes[key] = mutated(old.encode(), random).decode(errors="replace")
    elif random.random() < 0.8:
        attributes[key] = random.choice([*EDGE_NAMES, *EDGE_DOUBLES, 0, 2, [1, 2], ["a", "b"]])


def _change_values(variable, random):
    values = variable.values.copy()
    edge = random.choice(EDGE_NAMES if values.dtype.kind in "OU" else EDGE_DOUBLES)
    match random.randrange(6):
        case 0:
            values = values.astype(random.choice(["f4", "i4", "u1", "i8", "f8", str]))
        case 1:
            values, variable.dims = values.T, variable.dims[::-1]
        case 2:
            values, variable.dims = (
                values[None],
                (random.choice(["time", "species", "other"]), *variable.dims),
            )
        case 3:
            values = np.full_like(values, edge)
        case _ if values.dtype.itemsize == 1 and values.ndim == 1:
            values = np.frombuffer(mutated(values.tobytes(), random), values.dtype)
        case _:
            values.flat[random.randrange(values.size)] = edge
    variable.values = values


def _select(groups, dim, random):
    """As xarray's isel does, along one dimension of every variable."""
    part = random.choice([0, slice(0), slice(1), slice(1, None), slice(None, None, -1), [0, 0]])
    for variable in (each for _, variables in groups.values() for each in variables.values()):
        if dim in variable.dims:
            variable.values = np.asarray(variable.values[(*[slice(None)] * variable.dims.index(dim), part)])
            variable.dims = tuple(each for each in variable.dims if each != dim or part != 0)


def _change_structure(groups, random):
    attributes, variables = groups[random.choice(["/", *groups])]
    name, other = random.choice(list(variables)), random.choice(list(variables))
    name = (
        max(variables, key=lambda key: variables[key].values.dtype.itemsize == 1)
        if random.random() < 0.1
        else name
    )
    match random.randrange(10):
        case 0:
            _change_attribute(attributes, random)
        case 1 | 2:
            _change_attribute(variables[name].attributes, random)
        case 3:
            del variables[name]
        case 4:
            variables[name], variables[other] = variables[other], variables[name]
        case 5:
            _select(groups, random.choice(variables[name].dims), random)
        case _:
            _change_values(variables[name], random)


def _in_place(data, random):
    """Bytes overwritten without moving the rest, mostly where HDF5 keeps its own structures."""
    start = random.choice([match.start() for match in _HDF5_STRUCTURE.finditer(data)] + [0])
    start = random.choice([start, start, random.randrange(len(data)), max(0, data.find(b"GCOL"))])
    part = data[start : start + random.choice([32, 256, 4096])]
    changed = mutated(part, random)[: len(part)]
    return data[:start] + changed + data[start + len(changed) :]


def make(random, folder):
    data, path, choice = (
        _file(random.choice(model_target.SUBJECTS), folder),
        folder / "case.nc",
        random.random(),
    )
    path.unlink(missing_ok=True)  # HDF5 knows a file by its inode, and may remember one that failed to open
    if choice < 0.6:
        with netCDF4.Dataset("whole.nc", memory=data) as file:
            groups = _opened(file)
        # A change that numpy or NetCDF will not make leaves a file as far as it got, which is a case too.
        for _ in range(random.choice([1, 1, 2, 3])):
            with suppress(ValueError, TypeError, IndexError, OverflowError):
                _change_structure(groups, random)
        with suppress(ValueError, TypeError, IndexError, RuntimeError, AttributeError):
            _save(groups, path)
        seal(path)  # the library wrote it, so it can be spared the trial
    else:
        path.write_bytes((mutated if choice < 0.7 else _in_place)(data, random))
    return path


TARGET = Target(make, model_target.read)
