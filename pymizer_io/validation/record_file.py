"""mizer's results for one model, and the NetCDF file that keeps them for where there is no R.

The file is an ordinary saved run, mizer's own projection, with the further results in a group.
"""

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from pymizer_io.atomic import replacing
from pymizer_io.errors import MizerError
from pymizer_io.model import MizerSim
from pymizer_io.paths import PathLike
from pymizer_io.storage import files
from pymizer_io.storage.netcdf.opening import open_results

GROUP = "mizer_results"


@dataclass(frozen=True, eq=False)
class Record:
    """`results` holds the rates at the run's first and last time, a step by each method, and summaries."""

    run: MizerSim
    results: xr.Dataset

    @property
    def made_by(self) -> str:
        return f"mizer {self.results.attrs['mizer_version']} in R {self.results.attrs['r_version']}"


def write_record(record: Record, path: PathLike) -> None:
    with replacing(path) as temporary, tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "record.nc")
        files.write(record.run, draft)
        record.results.to_netcdf(draft, mode="a", group=GROUP, engine="netcdf4")
        shutil.copyfile(draft, temporary)


def read_record(path: PathLike) -> Record:
    run = files.read(path)
    try:
        with open_results(path, group=GROUP, decode_cf=False) as group:
            results = group.load()
    except (OSError, KeyError, ValueError, RuntimeError):
        results = xr.Dataset()
    if not isinstance(run, MizerSim) or not {"mizer_version", "r_version"} <= results.attrs.keys():
        raise MizerError(
            f"{path}: this is not a record of mizer's results. Make one where there is R, with "
            'validate(model, record="record.nc") (command line: --record record.nc).'
        )
    return Record(run, results)
