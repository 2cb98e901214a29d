"""Treating a model and a run alike: one state, or a state for each saved time."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from pymizer_engine import summaries
from pymizer_engine.model import Array
from pymizer_engine.rates import Known
from pymizer_io.model.internals import axes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, Subject, params_of
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.simulation.engine_model import engine_model
from pymizer_io.simulation.rates.chosen_functions import choices_of
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import known_at
from pymizer_io.simulation.runs import final_params


def densities(subject: Subject) -> Array:
    """A model's initial fish number density, or a run's over time."""
    return subject.raw.n if isinstance(subject, MizerSim) else subject.raw.initial_n


def integral(subject: Subject, weight: Array) -> Array:
    """The integral of N times `weight` dw for each species, by the model's quadrature."""
    return summaries.abundance(engine_model(params_of(subject)), densities(subject), weight)


def labelled(subject: Subject, values: Array, dims: tuple[str, ...], *description: str) -> xr.DataArray:
    """`values` over `dims`, after time for a run. `description` is the name, long name and units."""
    return axes_of(subject).label(
        values, ("time", *dims) if isinstance(subject, MizerSim) else dims, *description
    )


def rates_at_start(dispatch: Dispatch, targets: Iterable[str], **state: object) -> Known:
    """Unlabelled rates at the model's initial state, or the parts of a state given, at its first time."""
    known = known_at(dispatch.params, t=dispatch.first_time, **state)
    if dispatch.forcing:
        dispatch.forcing.check_times(np.array([known["t"]]), stepping=False)
    return dispatch.compute(known, targets)


def changers_of(params: MizerParams, rate: str) -> list[str]:
    """The function that takes the place of mizer's own for a rate, and the extensions that change it."""
    choices = choices_of(params)
    own = [] if choices.rates[rate] == STOCK_RATES_FUNCS[rate] else [choices.rates[rate]]
    return own + [extension for extension, _ in choices.changes.get(rate, ())]


def latest_params(subject: Subject) -> MizerParams:
    """The model itself, or a run's model starting from the run's last state."""
    return final_params(subject) if isinstance(subject, MizerSim) else params_of(subject)
