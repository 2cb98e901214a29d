"""A fit as NetCDF: the file of its run, with further variables whose names start with fit_.

docs/fit.md describes them. A change to their meaning needs a new `FORMAT`, and a reader for each old one.
"""

import json
import os
from typing import NamedTuple

import numpy as np
import pandas as pd

from pymizer_engine.model import Array
from pymizer_engine.projection import Schedule
from pymizer_io import rds
from pymizer_io.atomic import replacing
from pymizer_io.ensemble.preparing import Preparation, settle_name
from pymizer_io.errors import MizerError
from pymizer_io.fitting.problem import Problem
from pymizer_io.fitting.unknowns import Unknown, Unknowns
from pymizer_io.model.params import require_params
from pymizer_io.model.sim import MizerSim
from pymizer_io.paths import PathLike, require_path
from pymizer_io.storage.netcdf import is_netcdf, layout, read_netcdf, write_netcdf
from pymizer_io.storage.netcdf.opening import opened
from pymizer_io.storage.netcdf.soundness import SEAL_SIZE, seal
from pymizer_io.storage.netcdf.store import Sink, Source
from pymizer_io.storage.r_objects import from_r_object, to_r_object

FORMAT = 1
_FORMAT_ATTRIBUTE, _SETTINGS = "pymizer_io_fit_format", "pymizer_io_fit_settings"
_OBSERVED = ("quantity", "species", "gear", "start", "end", "value", "weight", "cutoff")
_TABLES = {
    "unknown": ("parameter", "label", "entries", "lower_bound", "upper_bound", "start", "point"),
    "observation": (*_OBSERVED, "modelled"),
    "left_out": (*_OBSERVED, "reason"),
    "search": ("cost", "steps", "outcome"),
}


class Saved(NamedTuple):
    """All that a fit holds."""

    problem: Problem
    point: Array
    modelled: Array
    jacobian: Array
    sim: MizerSim
    outcome: str
    starts: pd.DataFrame
    left_out: pd.DataFrame
    runs: int
    failed_runs: int


def write_fit(path: PathLike, fit: Saved, estimates: pd.DataFrame, correlations: pd.DataFrame) -> None:
    """`estimates` and `correlations` are for other programs. The reader works them out again."""
    import netCDF4

    if require_path(path).suffix.lower() not in (".nc", ".nc4"):
        raise MizerError(
            f"{path}: a fit is saved as NetCDF, so end the name in .nc. For R, write fit.params."
        )
    problem = fit.problem
    entries = [" ".join(map(str, each.entries)) for each in problem.unknowns.each]
    tables = {
        "unknown": estimates.reset_index().assign(entries=entries, point=fit.point),
        "observation": problem.observations[list(_OBSERVED)].assign(modelled=fit.modelled),
        "left_out": fit.left_out,
        "search": fit.starts,
    }
    settings = {"spin_up": problem.spin_up, "settle": problem.preparation.settle, "outcome": fit.outcome}
    settings |= {"runs": fit.runs, "failed_runs": fit.failed_runs}
    before = rds.dumps(to_r_object(problem.unknowns.params), compression="gzip")
    with replacing(path) as temporary, layout.LIBRARY_LOCK:
        write_netcdf(fit.sim, temporary)
        os.truncate(temporary, temporary.stat().st_size - SEAL_SIZE)
        try:
            with netCDF4.Dataset(layout.local(temporary), "a") as dataset:
                dataset.setncatts({_FORMAT_ATTRIBUTE: np.int32(FORMAT), _SETTINGS: json.dumps(settings)})
                put = Sink(dataset, ()).put
                for name, table in tables.items():
                    for column, values in table.items():
                        about = f"{column} of each {name} of the fit".replace("_", " ")
                        put(f"fit_{name}_{column}", values.to_numpy(), [f"fit_{name}"], long_name=about)
                pairs, slopes = ["fit_unknown", "fit_other_unknown"], ["fit_observation", "fit_unknown"]
                put("fit_correlation", correlations.to_numpy(), pairs, long_name="correlation of estimates")
                put("fit_jacobian", fit.jacobian, slopes, long_name="derivative of each misfit at the point")
                about = "the model before the fit, as the bytes of an .rds file"
                put("fit_model", np.frombuffer(before, "i1"), ["fit_model_byte"], long_name=about)
        except RuntimeError as error:  # how the library reports a full disk
            raise OSError(str(error)) from error
        seal(temporary)


def read_saved(path: PathLike) -> Saved:
    if not is_netcdf(require_path(path)):
        raise MizerError(f"{path}: there is no NetCDF file of this name. Give one that Fit.save() wrote.")
    with opened(path) as source:
        version = source.attribute(None, _FORMAT_ATTRIBUTE)
    if version is None:
        raise MizerError(f"{path}: this file holds no fit. Open a model or a run with read().")
    if str(version) != str(FORMAT):
        raise MizerError(
            f"{path}: its fit is in format {version}, and this pymizer-io reads format {FORMAT}. Upgrade it."
        )
    sim = read_netcdf(path)
    with opened(path) as source:
        if not isinstance(sim, MizerSim):
            raise ValueError("it has no run")
        return _saved(source, sim)


def _saved(source: Source, sim: MizerSim) -> Saved:
    tables = {
        name: pd.DataFrame({x: source.get(f"fit_{name}_{x}", [f"fit_{name}"]).copy() for x in columns})
        for name, columns in _TABLES.items()
    }
    settings, options = json.loads(source.attribute(None, _SETTINGS)), sim.raw.sim_params
    model = rds.loads(source.get("fit_model").astype("i1").tobytes(), 'the variable "fit_model"').value
    each = [
        Unknown(name, label, tuple(map(int, entries.split())), lower, upper, start)
        for name, label, entries, lower, upper, start, _ in tables["unknown"].itertuples(index=False)
    ]
    unknowns = Unknowns(require_params(from_r_object(model)), each)
    modelled = tables["observation"].pop("modelled").to_numpy()
    schedule = Schedule.of(sim.raw.time, sim.raw.effort, float(options["dt"]))
    preparation = Preparation(settle_name(settings["settle"]), str(options["method"]), "auto")
    return Saved(
        Problem(unknowns, tables["observation"], schedule, float(settings["spin_up"]), preparation),
        tables["unknown"]["point"].to_numpy(),
        modelled,
        source.get("fit_jacobian", ["fit_observation", "fit_unknown"]),
        sim,
        str(settings["outcome"]),
        tables["search"].astype({"steps": int}).rename_axis("start"),
        tables["left_out"],
        int(settings["runs"]),
        int(settings["failed_runs"]),
    )
