"""Any component of the ecosystem, whether an extension declares it or `set_component` added it."""

from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MizerError, suggestion
from pymizer_io.model.internals import axes_of
from pymizer_io.model.sim import MizerSim, Subject, params_of
from pymizer_io.plots.arrays import array_chart
from pymizer_io.plots.drawing.chart import Chart
from pymizer_io.plots.drawing.public import plotted
from pymizer_io.simulation.extending.quantities import SIZES, parts_of
from pymizer_io.simulation.rates.state import saved_state


@plotted
def plot_component(object: Subject, name: str, *, highlight: Any = None, **options: Any) -> Chart:
    """Plot a component against size if it has one, or else against time. The options are those of `plot`.

    There is a line for each entry of any other axis, such as each species or each resource.
    """
    params = params_of(object)
    parts, axes = parts_of(params), axes_of(object)
    if not isinstance(name, str) or name not in parts:
        raise MizerError(f'The model has no component "{name}" that holds numbers. {suggestion(name, parts)}')
    part, dims = parts[name], parts[name].about.dims
    if isinstance(object, MizerSim):
        states = [part.of(saved_state(object, row).n_other) for row in range(len(axes.time))]
        values, dims = np.array(states), ("time", *dims)
    else:
        values = part.of(params.raw.initial_n_other)
    labels = {dim: part.labels[dim] if dim in part.labels else axes.labels(dim) for dim in dims}
    kept = [dim for dim in dims if dim in ("time", *SIZES)]
    if not kept:
        raise MizerError(f'"{name}" has no size, so its plot is against time. Make a run with project().')
    rest = [dim for dim in dims if dim not in kept]
    lines = [", ".join(map(str, entry)) or name for entry in product(*(labels[dim] for dim in rest))]
    values = values.reshape([len(each) for each in labels.values()]).transpose(
        [dims.index(d) for d in rest + kept]
    )
    coords = {"species": lines} | {dim: labels[dim] for dim in kept}
    array = xr.DataArray(values.reshape(len(lines), *values.shape[len(rest) :]), coords, tuple(coords), name)
    array.attrs["long_name"] = part.about.long_name
    return array_chart(array, {"params": params, "units": part.about.units} | options)
