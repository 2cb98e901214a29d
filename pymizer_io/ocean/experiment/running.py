"""Taking an experiment through its runs: all are checked before the first, and finished ones are kept."""

import hashlib
import json
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.atomic import replacing
from pymizer_io.errors import MizerError, MizerWarning, quoted
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import MizerSim
from pymizer_io.ocean.experiment.description import DRIVERS, Description, read_description
from pymizer_io.ocean.experiment.inputs import Inputs
from pymizer_io.ocean.grid.cell_forcing import gridded_among, wet_cells
from pymizer_io.ocean.grid.projecting import project_grid
from pymizer_io.ocean.output.fishmip import check_submission, make_folder, write_fishmip
from pymizer_io.ocean.output.protocol import MANDATORY
from pymizer_io.ocean.reading.horizontal.matching import same_degrees
from pymizer_io.ocean.results import open_maps
from pymizer_io.paths import PathLike
from pymizer_io.simulation.runs import get_params
from pymizer_io.storage.files import read


def run_experiment(
    description: PathLike,
    *,
    check: bool = False,
    overwrite: bool = False,
    backend: str = "auto",
    workers: int | None = None,
    client: Any = None,
    report: Callable[[str], object] | None = None,
) -> dict[str, list[Path]]:
    """Take a FishMIP experiment through its runs, and return the files of each.

    description  A TOML file, as in docs/ocean/experiments.md. If it is stopped, the same call resumes it.
    check      Only read the inputs and try each run for a month in one cell, as is done before any run.
    overwrite  Take a run again if its inputs have changed since. Without it that is refused.
    backend, workers, client  Those of `project_grid`.
    report     Called with a line of text as each run begins.
    """
    about = read_description(description)
    model = read(about.file(about["model"]), name=about.settings.get("name"))
    params = require_params(get_params(model) if isinstance(model, MizerSim) else model, "model")
    with _naming(f"{about.path}, [place]"):
        inputs = Inputs(about, params)
    runs: dict[str, _Run] = {}
    for name, settings in about["runs"].items():
        with _naming(f"{about.path}, [runs.{name}]"):
            runs[name] = _Run.checked(about, params, inputs, name, runs.get(settings.get("after")))
            runs[name].check_beside(list(runs.values())[:-1], overwrite)
    if check:
        return {name: run.files for name, run in runs.items()}
    for name, run in runs.items():
        with _naming(f"{about.path}, [runs.{name}]"):
            is_needed = not run.has("restart.nc") or not (run.is_written or run.has("nc"))
            if report:
                first, last = about["runs"][name]["years"]
                report(f"{name}, {first} to {last}: {'running' if is_needed else 'already run'}")
            if is_needed:
                run.project(backend=backend, workers=workers, client=client, overwrite=overwrite)
            if not run.is_written:
                run.write()
    return {name: run.files for name, run in runs.items()}


@contextmanager
def _naming(where: str) -> Iterator[None]:
    try:
        yield
    except MizerError as error:
        raise MizerError(f"{where}: {error}") from error


@dataclass(frozen=True)
class _Run:
    name: str
    params: MizerParams
    folder: Path
    arguments: dict[str, Any]  # of project_grid
    submission: dict[str, Any]  # those of write_fishmip
    files: list[Path]
    is_grid: bool
    before: "_Run | None"
    cells: np.ndarray  # the position of each cell of the grid, and whether it is run
    digest: str  # of all that its results depend on

    @classmethod
    def checked(
        cls, about: Description, params: MizerParams, inputs: Inputs, name: str, before: "_Run | None"
    ) -> "_Run":
        settings, folder = about["runs"][name], about.file(about["output"])
        arguments = inputs.of(settings)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the run itself says the same
            month, cells = _rehearsed(params, arguments)
        submission = about["fishmip"] | {
            key: settings[key] for key in ("climate", "soc", "sens") if key in settings
        }
        names = {}
        if settings.get("write", True):
            names = check_submission(
                month if inputs.is_grid else month.isel(lat=0, lon=0), *settings["years"], **submission
            )
            if "variables" not in submission and (
                lacking := [each for each in MANDATORY if each not in names]
            ):
                raise MizerError(
                    f"This model cannot give {quoted(lacking)}. List the others as variables in [fishmip]."
                )
        shared = {
            key: about[key]
            for key in ("model", "name", "area", "steps_per_month", "method", "place", *DRIVERS)
        }
        own = (
            [settings.get(key) for key in ("years", "cycle", "spin_up")],
            about["fishing"].get(settings["soc"]),
        )
        stats = [
            (path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in inputs.sources(settings)
        ]
        digest = _digest([shared, own, stats, submission.get("position"), before and before.digest])
        files = [folder / name / each for each in names.values()]
        return cls(name, params, folder, arguments, submission, files, inputs.is_grid, before, cells, digest)

    def check_beside(self, earlier: list["_Run"], overwrite: bool) -> None:
        for other in earlier:
            if self.files and other.files and self.files[0].name == other.files[0].name:
                raise MizerError(
                    f'Its files would have the names of those of "{other.name}". Give it a sens of its own.'
                )
        if self.before and not (
            same_degrees(self.cells[:2], self.before.cells[:2])
            and np.all(self.cells[2] <= self.before.cells[2])
        ):
            raise MizerError(
                f'It has cells that "{self.before.name}" has not. Give both climates on one grid.'
            )
        if not overwrite and self._record().get("run", self.digest) != self.digest:
            raise MizerError("Its inputs have changed since it was run. Pass overwrite=True to run it again.")
        if not overwrite and not self._record() and (taken := [path for path in self.files if path.exists()]):
            raise MizerError(f"{taken[0]} exists, and is not of this run. Pass overwrite=True to replace it.")

    def kept(self, kind: str) -> Path:
        return self.folder / "work" / f"{self.name}.{kind}"

    def _record(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads(self.kept("json").read_text()))
        return {}

    def _note(self, **done: str) -> None:
        with replacing(self.kept("json")) as temporary:
            temporary.write_text(json.dumps({"run": self.digest, **done}))

    def has(self, kind: str) -> bool:
        return self._record().get("run") == self.digest and self.kept(kind).exists()

    @property
    def is_written(self) -> bool:
        is_same = self._record() == {"run": self.digest, "files": _digest(self.submission)}
        return is_same and all(path.exists() for path in self.files)

    def project(self, **how: Any) -> None:
        make_folder(self.folder / "work")
        # What is there is another run's, and must not pass for this one's if it is stopped.
        for path in (self.kept("json"), *self.files):
            path.unlink(missing_ok=True)
        how |= {"output": self.kept("nc"), "restart": self.kept("restart.nc")}
        how["initial"] = self.before and self.before.kept("restart.nc")
        with warnings.catch_warnings():
            if not self.is_grid:
                warnings.filterwarnings("error", "1 of 1 cells failed")
            try:
                project_grid(self.params, **self.arguments, **how).close()
            except MizerWarning as failure:
                raise MizerError(f"The run failed: {str(failure).split(': ', 1)[-1]}") from None
        self._note()

    def write(self) -> None:
        if self.files:
            with open_maps(self.kept("nc")) as results:
                one = results if self.is_grid else results.isel(lat=0, lon=0)
                write_fishmip(one, self.folder / self.name, **self.submission)
        self._note(files=_digest(self.submission))


def _rehearsed(params: MizerParams, arguments: dict[str, Any]) -> tuple[xr.Dataset, np.ndarray]:
    """A month of a few cells, which meets whatever is wrong with the settings; and the run's `cells`."""
    series = {driver: arguments[driver].isel(time=slice(1)) for driver in DRIVERS if driver in arguments}
    grids = list(gridded_among(dict.fromkeys(DRIVERS) | series, {}).values())
    grid, cells = grids[0], wet_cells(grids, arguments.get("where"))
    arguments["effort"].on(grid)
    corner = np.minimum(
        np.unravel_index(cells[0], [*grid.sizes.values()]), np.subtract([*grid.sizes.values()], 2)
    )
    few = {dim: slice(max(at, 0), at + 2) for dim, at in zip(grid.sizes, corner, strict=True)}
    trial = {driver: each.isel(few, missing_dims="ignore") for driver, each in series.items()}
    trial |= {"effort": 0, "where": None, "t_max": 1 / 12, "spin_up": None, "beyond": "hold"}
    month = project_grid(params, **arguments | trial, backend="numpy", progress=False)
    lat, lon = grid.positions("lat"), grid.positions("lon")
    return month, np.array([lat, lon, np.isin(np.arange(lat.size), cells)])


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()
