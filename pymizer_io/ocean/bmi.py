"""The Basic Model Interface, through which a coupler steps a model."""

import inspect
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np

from pymizer_engine.budget import GAINS, LOSSES
from pymizer_io.arguments import number, numbers
from pymizer_io.errors import MizerError, import_extra, suggestion
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import MizerSim
from pymizer_io.ocean.experiment.description import read_toml
from pymizer_io.ocean.stepper import Stepper
from pymizer_io.paths import PathLike, require_path
from pymizer_io.simulation.runs import get_params
from pymizer_io.storage.files import read

Bmi: Any = import_extra("bmipy", "ocean", "The Basic Model Interface").Bmi

_GRIDS = ("species", "realm", "group", "gear", "w_full", "species by w")


class _Variable(NamedTuple):
    values: np.ndarray
    units: str
    grid: str
    is_input: bool = False


class MizerBmi(Bmi):
    """A model behind the Basic Model Interface. Time is in years.

    Inputs hold until they are set again, and NaN stands for the model's own. With none set, the steps are
    those of `project`. Fluxes are mean rates over the last step, in wet weight, and per square metre if the
    model's `area` is known. docs/ocean/coupling.md lists the variables and the settings.
    """

    _stepper: Stepper | None = None

    def initialize(self, config_file: PathLike | MizerParams | Mapping[str, Any]) -> None:
        """Start from a TOML file or a mapping that names a `model` and settings, or from a model alone."""
        settings = _settings(config_file)
        model, name = settings.pop("model"), settings.pop("name", None)
        model = read(model, name=name) if isinstance(model, str | os.PathLike) else model
        if isinstance(model, MizerSim):
            model, settings = get_params(model), {"t_start": float(model.raw.time[-1])} | settings
        stepper = Stepper(require_params(model, "model"), **settings)
        mass, outputs = "g m-2" if stepper.area else "g", stepper.outputs
        self._stepper = stepper
        self._variables = {
            "sea_water__temperature": _Variable(stepper.temperature, "degC", "realm", True),
            "plankton__carbon": _Variable(stepper.carbon, "g m-2", "group", True),
            "resource__number_density": _Variable(stepper.resource, "g-1", "w_full", True),
            "fishing__effort": _Variable(stepper.effort, "1", "gear", True),
            "fish__biomass": _Variable(outputs["biomass"], mass, "species"),
            "fish__number_density": _Variable(outputs["n"], "g-1", "species by w"),
            **{
                f"fish__{key}": _Variable(outputs[key], f"{mass} year-1", "species") for key in GAINS | LOSSES
            },
            "plankton__grazing": _Variable(outputs["plankton_grazed"], f"{mass} year-1", "group"),
        }

    @property
    def _running(self) -> Stepper:
        if self._stepper is None:
            raise MizerError("The model has not been started, or has been finalized. Call initialize().")
        return self._stepper

    def _variable(self, name: str) -> _Variable:
        if name not in self._names(True) + self._names(False):
            raise MizerError(f'There is no variable "{name}". {suggestion(name, self._variables)}')
        return self._variables[name]

    def _names(self, inputs: bool) -> tuple[str, ...]:
        variables = self._variables if self._running else {}
        return tuple(name for name, each in variables.items() if each.is_input == inputs)

    def update(self) -> None:
        self._running.step()

    def update_until(self, time: float) -> None:
        """Step to `time`, which must be whole steps ahead. The fluxes are then means over all those steps."""
        stepper = self._running
        steps = (number(time, "time") - stepper.time) / stepper.dt
        if abs(steps - round(steps)) > 1e-4 or steps < -0.5:
            raise MizerError(
                f"t = {time:.10g} is not a whole number of steps of {stepper.dt:.10g} after "
                f"{stepper.time:.10g}. Choose such a time, or a dt that divides the coupling interval."
            )
        totals = {name: np.zeros_like(stepper.outputs[name]) for name in (*GAINS, *LOSSES, "plankton_grazed")}
        for count in range(1, round(steps) + 1):
            stepper.step()
            for name, total in totals.items():
                total += stepper.outputs[name]
                stepper.outputs[name][:] = total / count

    def finalize(self) -> None:
        self._stepper = None

    def get_component_name(self) -> str:
        return "mizer size-spectrum model"

    def get_input_item_count(self) -> int:
        return len(self._names(True))

    def get_output_item_count(self) -> int:
        return len(self._names(False))

    def get_input_var_names(self) -> tuple[str, ...]:
        return self._names(True)

    def get_output_var_names(self) -> tuple[str, ...]:
        return self._names(False)

    def get_var_grid(self, name: str) -> int:
        return _GRIDS.index(self._variable(name).grid)

    def get_var_type(self, name: str) -> str:
        return str(self.get_value_ptr(name).dtype)

    def get_var_units(self, name: str) -> str:
        return self._variable(name).units

    def get_var_itemsize(self, name: str) -> int:
        return self.get_value_ptr(name).itemsize

    def get_var_nbytes(self, name: str) -> int:
        return self.get_value_ptr(name).nbytes

    def get_var_location(self, name: str) -> str:
        self._variable(name)
        return "node"

    def get_current_time(self) -> float:
        return self._running.time

    def get_start_time(self) -> float:
        return self._running.start

    def get_end_time(self) -> float:
        return self._running.end

    def get_time_units(self) -> str:
        return "year"

    def get_time_step(self) -> float:
        return self._running.dt

    def get_value_ptr(self, name: str) -> np.ndarray:
        return self._variable(name).values

    def get_value(self, name: str, dest: np.ndarray) -> np.ndarray:
        return _filled(dest, self.get_value_ptr(name), name)

    def get_value_at_indices(self, name: str, dest: np.ndarray, inds: np.ndarray) -> np.ndarray:
        return _filled(dest, self.get_value_ptr(name)[self._indices(name, inds)], name)

    def set_value(self, name: str, src: np.ndarray) -> None:
        self.set_value_at_indices(name, np.arange(self.get_value_ptr(name).size), src)

    def set_value_at_indices(self, name: str, inds: np.ndarray, src: np.ndarray) -> None:
        indices, values = self._indices(name, inds), numbers(src, name).ravel()
        if not self._variable(name).is_input:
            raise MizerError(f'"{name}" is an output. {suggestion(name, self._names(True))}')
        if values.size not in (1, indices.size):
            raise MizerError(f'"{name}" needs {indices.size} values, or one for all, not {values.size}.')
        self.get_value_ptr(name)[indices] = values

    def _indices(self, name: str, inds: Any) -> np.ndarray:
        indices, size = numbers(inds, "inds", int).ravel(), self.get_value_ptr(name).size
        if np.any((indices < 0) | (indices >= size)):
            raise MizerError(f'"{name}" has {size} values. Give indices from 0 to {size - 1}.')
        return indices

    def get_grid_labels(self, grid: int) -> tuple[Any, ...]:
        """Beyond the standard: the names or sizes along a grid's last axis, such as the species."""
        stepper, params = self._running, self._running.params
        if grid not in range(len(_GRIDS)):
            raise MizerError(f"There is no grid {grid!r}. Get one from get_var_grid().")
        labels = params.species, stepper.realms, stepper.groups, params.gears, params.raw.w_full, params.raw.w
        return tuple(labels[grid])

    def _axes(self, grid: int) -> list[np.ndarray]:
        """Body mass in g along a size axis; along any other, the position counted from 0."""
        labels = self.get_grid_labels(grid)
        last = np.array(labels) if _GRIDS[grid].endswith(("w", "w_full")) else np.arange(float(len(labels)))
        return [*(self._axes(0) if _GRIDS[grid] == "species by w" else []), last]

    def get_grid_type(self, grid: int) -> str:
        self._axes(grid)
        return "rectilinear"

    def get_grid_rank(self, grid: int) -> int:
        return len(self._axes(grid))

    def get_grid_size(self, grid: int) -> int:
        return int(np.prod([len(axis) for axis in self._axes(grid)]))

    get_grid_node_count = get_grid_size

    def get_grid_shape(self, grid: int, shape: np.ndarray) -> np.ndarray:
        return _filled(shape, np.array([len(axis) for axis in self._axes(grid)]), "shape")

    def get_grid_x(self, grid: int, x: np.ndarray) -> np.ndarray:
        return _filled(x, self._axes(grid)[-1], "x")

    def get_grid_y(self, grid: int, y: np.ndarray) -> np.ndarray:
        *rows, _ = self._axes(grid)
        return _filled(y, rows[0], "y") if rows else self._not_of_this_grid()

    def _not_of_this_grid(self, *arguments: Any) -> NoReturn:
        # The standard's way to say that a function does not apply.
        raise NotImplementedError("This does not apply to the model's rectilinear grids of one or two axes.")

    get_grid_z = get_grid_spacing = get_grid_origin = get_grid_edge_count = _not_of_this_grid
    get_grid_face_count = get_grid_edge_nodes = get_grid_face_edges = _not_of_this_grid
    get_grid_face_nodes = get_grid_nodes_per_face = _not_of_this_grid


def _filled(dest: np.ndarray, values: np.ndarray, name: str) -> np.ndarray:
    if not isinstance(dest, np.ndarray) or dest.size != values.size:
        raise MizerError(f'"{name}" needs a numpy array of {values.size} values to fill.')
    dest[...] = values.reshape(dest.shape)
    return dest


def _settings(config: Any) -> dict[str, Any]:
    where = "The configuration"
    if isinstance(config, str | os.PathLike) and Path(config).suffix.lower() == ".toml":
        where, path, config = str(config), require_path(config), read_toml(config)
        if isinstance(config.get("model"), str):
            config["model"] = path.parent / require_path(config["model"])
    settings = dict(config) if isinstance(config, Mapping) else {"model": config}
    known = ["model", "name", *list(inspect.signature(Stepper).parameters)[1:]]
    for key in settings:
        if key not in known:
            raise MizerError(f'{where}: there is no setting "{key}". {suggestion(key, known)}')
    if "model" not in settings:
        raise MizerError(f'{where} names no model. Add a line such as model = "model.rds".')
    return settings
