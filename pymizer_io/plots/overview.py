"""`plot`: the overview of a model or a run, or the lines of an array."""

import inspect
from typing import Any

import pandas as pd
import xarray as xr

from pymizer_io.errors import MissingFunctionError, MizerError, quoted, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, Subject
from pymizer_io.plots.arrays import array_chart, check_options
from pymizer_io.plots.drawing.chart import Axis, Chart
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.public import SHARED, plotted
from pymizer_io.plots.drawing.styles import styles_of
from pymizer_io.plots.rates import plot_f_mort, plot_feeding_level, plot_pred_mort
from pymizer_io.plots.scans import plot_scan
from pymizer_io.plots.series import plot_biomass
from pymizer_io.plots.spectra import plot_spectra

_OF_MODEL = (plot_feeding_level, plot_pred_mort, plot_spectra)
_OF_RUN = (plot_feeding_level, plot_biomass, plot_pred_mort, plot_f_mort, plot_spectra)


@plotted
def plot(x: Subject | xr.DataArray | pd.DataFrame, **options: Any) -> Chart | Picture:
    """Plot the overview of a model or a run, a line for each species of an array, or a scan. R: plot.

    The overview has feeding level, predation mortality and spectra, and for a run also biomass and fishing
    mortality. Each option goes to the panels that take it.

    An array is over time or size, as the getters return it. An array does not know its model: pass
    `params` for the model's colours, its species' own sizes, and lengths. The other options are `species`,
    `total`, `background`, `highlight`, `log`, `log_x`, `log_y`, `ylim`, `y_ticks` and `return_data`; over
    time, `tlim`; over size, `all_sizes`, `wlim`, `llim`, `size_axis`, `time` (by default the last),
    and for a density `per_log_size`. On a length axis a density is per cm. An array that was calculated from
    another has no units until `units` gives them, as in "g year-1". A scan takes the options of `plot_scan`.
    """
    if isinstance(x, MizerParams | MizerSim):
        return _overview(x, options)
    if isinstance(x, pd.DataFrame) and "scan_name" in x.attrs:
        check_options(options, inspect.signature(plot_scan).parameters)
        return plot_scan.__wrapped__(x, **options)
    if not isinstance(x, xr.DataArray):
        raise MizerError(
            f"plot() takes a model, a run, a DataArray or a scan, not {type(x).__name__}. "
            "For an ensemble use plot_ensemble(), and for a grid plot_map()."
        )
    return array_chart(x, {name: value for name, value in options.items() if name != "highlight"})


def overview_options(subject: Subject) -> dict[Any, set[str]]:
    """The overview's plots, each with the options that it takes."""
    plots = _OF_RUN if isinstance(subject, MizerSim) else _OF_MODEL
    return {each: set(inspect.signature(each).parameters) - {"object", *SHARED} for each in plots}


def _overview(subject: Subject, options: dict[str, Any]) -> Picture:
    plots, charts, lacking = overview_options(subject), [], dict[str, None]()
    check_options(options, sorted(set().union(*plots.values())))
    for each, takes in plots.items():
        try:
            charts.append(each.__wrapped__(subject, **{key: options[key] for key in options.keys() & takes}))
        except MissingFunctionError as error:
            lacking |= dict.fromkeys(error.names)
            why = f"{each.__name__} needs missing functions"
            charts.append(Chart([], Axis(""), Axis(""), styles_of(subject), empty=why))
    if lacking:
        warn(f"Some panels are empty, because the model needs {quoted(lacking)}. See register_function().")
    layout = [*(divmod(i, 2) for i in range(len(plots) - 1)), (len(plots) // 2, slice(0, 2))]
    return Picture(charts, _no_data, layout=layout)


def _no_data() -> None:
    raise MizerError(
        "The overview has no one table. Ask plot_spectra(), or another of its plots, for return_data."
    )
