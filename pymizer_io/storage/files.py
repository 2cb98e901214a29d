"""Opening and saving models and runs, and opening the data that is kept beside them."""

from typing import Any

from pymizer_io import rds
from pymizer_io.errors import MizerError, quoted, suggestion
from pymizer_io.model import MizerParams, MizerSim
from pymizer_io.model.sim import params_of
from pymizer_io.paths import PathLike, require_path
from pymizer_io.storage import netcdf
from pymizer_io.storage.r_objects import from_r_object, objects, to_r_object
from pymizer_io.storage.r_objects.convergence import recall_convergence
from pymizer_io.tables import rdata

__all__ = ["list_objects", "read", "read_data", "write"]

_NETCDF = (".nc", ".nc4")
_WORKSPACE = (".rda", ".rdata")


def read(path: PathLike, name: str | None = None) -> MizerParams | MizerSim:
    """Return the model or run in an .rds file, an R workspace or a NetCDF file. R: readParams, readSim.

    path  The file. Its content tells its format, and no code in it is run.
    name  Which model or run, where the file holds several: one from `list_objects`, such as "runs$base".

    An object saved by an older mizer is upgraded as R would upgrade it, with one notice that says what
    changed. For a data frame or a vector, use `read_data`.

    >>> mz.write(mz.example(), "model.rds")  # as saveParams() does in R
    >>> params = mz.read("model.rds")
    >>> params.species[:3]
    ['Sprat', 'Sandeel', 'Herring']
    """
    if name is not None and not isinstance(name, str):
        raise MizerError(f"name must be a string from list_objects(), not {name!r}.")
    if netcdf.is_netcdf(path):
        if name:
            raise MizerError(f'{path}: a NetCDF file holds one object, with no name. Leave out "{name}".')
        subject = netcdf.read_netcdf(path)
        recall_convergence(params_of(subject))
        return subject
    found = objects.contents(rds.load(path))
    try:
        value = objects.choose(found, name)
    except MizerError as error:
        raise MizerError(f"{path}: {error}") from None
    return from_r_object(value, f'{path}, "{name}"' if name else str(path))


def read_data(path: PathLike, name: str | None = None) -> Any:
    """Return the observations or other plain data in an .rds file or an R workspace. R: readRDS, load.

    A data frame becomes a pandas frame, and a vector a Series that is indexed by its names. A matrix or
    array becomes a numpy array, or a DataArray if it has labels. Where a workspace or a list holds several
    objects, `name` is one of those from `list_objects`. For a model or a run, use `read`.
    """
    if netcdf.is_netcdf(path):
        raise MizerError(f"{path}: this is a NetCDF file. Open it with read(), or with xarray.")
    found = objects.contents(rds.load(path))
    if name is None and len(found) != 1:
        raise MizerError(
            f"{path}: it holds {len(found)} objects ({quoted(found, 12)}). Choose one with name=."
        )
    key = next(iter(found)) if name is None else str(name)
    if key not in found:
        way_out = "Its one object needs no name." if "" in found else suggestion(key, found)
        raise MizerError(f'{path}: "{key}" is not in it. {way_out}')
    source = f'{path}, "{key}"' if key else str(path)
    if (data := rdata.to_data(found[key], source)) is None:
        way_out = (
            "Open it with read()" if objects.kind_of(found[key]) else "mz.rds.load() gives R's own value"
        )
        raise MizerError(f"{source}: this is a {objects.describe(found[key])}, not plain data. {way_out}.")
    return data


def list_objects(path: PathLike) -> dict[str, str]:
    """Return the name and class of each object in a file, and of each model or run inside those.

    `read` opens those whose class is "MizerParams" or "MizerSim", and `read_data` plain data.
    A lone object is named "".
    """
    if netcdf.is_netcdf(path):
        return {"": netcdf.kind_in(path)}
    return {name: objects.describe(value) for name, value in objects.contents(rds.load(path)).items()}


def write(obj: MizerParams | MizerSim, path: PathLike, mizer_version: str | None = None) -> None:
    """Save a model or a run, in the format that the end of `path` names. R: saveParams, saveSim.

    obj            A model or a run. Nothing that was read with it is lost.
    path           Ends in .rds, for R's readRDS(), readParams() or readSim(); in .rda or .RData, for a
                   workspace in which it is called `params` or `sim`; or in .nc, for CF-1.8 NetCDF-4.
    mizer_version  "2.5", or "3.0" to "3.4": the mizer to write for. A model that uses what that version
                   lacks is refused. By default the object keeps the layout that it came in.

    An existing file is replaced only once the new one is whole.

    >>> sim = mz.example("shelf_sea_run")
    >>> mz.write(sim, "run.nc")
    >>> mz.diff(mz.read("run.nc"), sim).same
    True
    """
    if not isinstance(obj, MizerParams | MizerSim):
        raise MizerError(
            f"write() saves a MizerParams or a MizerSim, not {type(obj).__name__}. Call write(obj, path)."
        )
    suffix = require_path(path, 'Give a path, such as "model.rds".').suffix.lower()
    if suffix in _NETCDF:
        if mizer_version is not None:
            raise MizerError(f"{path}: mizer_version is for R's files. Leave it out, or write an .rds file.")
        netcdf.write_netcdf(obj, path)
    elif suffix == ".rds":
        rds.dump(to_r_object(obj, mizer_version), path)
    elif suffix in _WORKSPACE:
        name = "sim" if isinstance(obj, MizerSim) else "params"
        rds.dump(rds.Document(objects={name: to_r_object(obj, mizer_version)}), path)
    else:
        raise MizerError(
            f"{path}: the name does not say which format to write. End it in .rds, .RData or .nc."
        )
