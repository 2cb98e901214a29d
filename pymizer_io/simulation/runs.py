"""Taking states and models out of a run."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from pymizer_engine.model import Array
from pymizer_io.errors import MizerError, warn
from pymizer_io.model.params import MizerParams, require_params
from pymizer_io.model.sim import MizerSim, require_sim, time_indices
from pymizer_io.model.values import detached


def get_params(sim: MizerSim, time_range: Any = None, geometric_mean: bool = False) -> MizerParams:
    """Return a run's model, starting from its last state or its mean over `time_range`. R: getParams.

    sim             The run.
    time_range      One saved time, or the first and the last to average the state and the effort over.
    geometric_mean  Average the logarithms of the densities.

    >>> later = mz.get_params(mz.example("shelf_sea_run"), time_range=(2003, 2005))
    >>> later.initial_n.dims
    ('species', 'w')
    """
    return set_initial_values(require_sim(sim).params, sim, time_range, geometric_mean)


def set_initial_values(
    params: MizerParams, sim: MizerSim, time_range: Any = None, geometric_mean: bool = False
) -> MizerParams:
    """Return `params` starting from a run's last state and effort, or their mean over `time_range`.

    `geometric_mean` applies to fish and resource; effort and components always take the arithmetic
    mean. R: setInitialValues.
    """
    ours, theirs = require_params(params), require_sim(sim).params
    for what, same in {
        "species": ours.species == theirs.species,
        "gears": ours.gears == theirs.gears,
        "size bins": ours.raw.w_full.shape == theirs.raw.w_full.shape
        and ours.raw.w.shape == theirs.raw.w.shape,
        "components": set(ours.raw.other_dynamics) == set(sim.raw.n_other),
    }.items():
        if not same:
            raise MizerError(
                f"The run and the model have different {what}. Use a run of a model with the same ones."
            )
    indices = time_indices(sim, sim.raw.time[-1] if time_range is None else time_range)
    rows = slice(indices[0], indices[-1] + 1)
    n, n_pp = mean_spectra(sim, rows, geometric_mean)
    return params.replace(
        initial_n=n,
        initial_n_pp=n_pp,
        initial_n_other=params.raw.initial_n_other
        | {name: _mean_state(states[rows], name) for name, states in sim.raw.n_other.items()},
        initial_effort=sim.raw.effort[rows].mean(axis=0),
    )


def mean_spectra(sim: MizerSim, rows: slice, geometric: bool) -> tuple[Array, Array]:
    """The fish and resource densities, averaged over these saved times."""
    n, n_pp = sim.raw.n[rows], sim.raw.n_pp[rows]
    if not geometric:
        return n.mean(axis=0), n_pp.mean(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.exp(np.log(n).mean(axis=0)), np.exp(np.log(n_pp).mean(axis=0))


def _mean_state(states: Sequence[Any], name: str) -> Any:
    first = states[0]
    if len(states) == 1:
        return first
    try:
        if isinstance(first, Mapping):
            return {key: _mean_state([state[key] for state in states], name) for key in first}
        if isinstance(first, list):
            return [_mean_state(items, name) for items in zip(*states, strict=True)]
        mean = np.mean([np.asarray(state, dtype=float) for state in states], axis=0)
    except (KeyError, TypeError, ValueError) as error:
        raise MizerError(
            f'The states of component "{name}" cannot be averaged ({error}). Ask for one time.'
        ) from error
    return first.copy(data=mean) if isinstance(first, xr.DataArray) else mean if mean.ndim else float(mean)


def initial_params(sim: MizerSim) -> MizerParams:
    """Return the model that a run was made with. R: initialParams."""
    return require_sim(sim).params


def final_params(sim: MizerSim) -> MizerParams:
    """Return a run's model, starting from the run's last state. R: finalParams."""
    return get_params(sim)


def n(sim: MizerSim) -> xr.DataArray:
    """Return the fish number density of a run, in 1/g: `sim.n`. R: N."""
    return require_sim(sim).n


def n_resource(sim: MizerSim) -> xr.DataArray:
    """Return the resource number density of a run, in 1/g: `sim.n_pp`. R: NResource."""
    return require_sim(sim).n_pp


def n_other(sim: MizerSim) -> dict[str, Any]:
    """Return the states of each other component of a run: `sim.n_other`. R: NOther."""
    return require_sim(sim).n_other


def idx_final_t(sim: MizerSim) -> int:
    """Return the position of a run's last saved time, counted from 0. R: idxFinalT, which counts from 1."""
    return len(require_sim(sim).raw.time) - 1


def get_sim_params(sim: MizerSim) -> dict[str, Any]:
    """Return the method, time step and flux scheme of a run: `sim.sim_params`. R: getSimParams."""
    return require_sim(sim).sim_params


def valid_sim(sim: MizerSim) -> MizerSim:
    """Return a run without the saved times from its first non-finite one, as R can save. R: validSim."""
    raw = require_sim(sim).raw
    failed = (index for index, state in enumerate(raw.n) if not np.isfinite(state).all())
    if (count := next(failed, None)) is None:
        return sim
    if not count:
        raise MizerError("The run is not finite even at its first time. Run sim.params again.")
    warn(f"The run failed after t = {raw.time[count - 1]:g}, and is cut off there.")
    kept = {name: getattr(raw, name)[:count] for name in ("time", "n", "n_pp", "effort")}
    return sim.replace(**kept, n_other={name: states[:count] for name, states in raw.n_other.items()})


def final_n(sim: MizerSim) -> xr.DataArray:
    """Return the fish number density at the end of a run. R: finalN."""
    return require_sim(sim).n.isel(time=-1, drop=True)


def final_n_resource(sim: MizerSim) -> xr.DataArray:
    """Return the resource number density at the end of a run. R: finalNResource."""
    return require_sim(sim).n_pp.isel(time=-1, drop=True)


def final_n_other(sim: MizerSim) -> dict[str, Any]:
    """Return the state of each other component at the end of a run. R: finalNOther."""
    return {name: detached(states[-1]) for name, states in require_sim(sim).raw.n_other.items()}


def get_times(sim: MizerSim) -> xr.DataArray:
    """Return the saved times of a run. R: getTimes."""
    return require_sim(sim).time


def get_effort(sim: MizerSim) -> xr.DataArray:
    """Return the effort of a run, by time and gear. R: getEffort."""
    return require_sim(sim).effort
