"""`plot`: the overview of a model or a run, or the lines of an array."""

import inspect
from collections.abc import Callable
from typing import Any

import xarray as xr

from pymizer_io.errors import MissingFunctionError, MizerError, quoted, warn
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, Subject, params_of
from pymizer_io.plots.arrays import array_chart, check_options
from pymizer_io.plots.drawing import canvas
from pymizer_io.plots.drawing.styles import styles_of
from pymizer_io.plots.rates import plot_f_mort, plot_feeding_level, plot_pred_mort
from pymizer_io.plots.series import plot_biomass
from pymizer_io.plots.spectra import plot_spectra

_OF_MODEL = (plot_feeding_level, plot_pred_mort, plot_spectra)
_OF_RUN = (plot_feeding_level, plot_biomass, plot_pred_mort, plot_f_mort, plot_spectra)


def plot(x: Subject | xr.DataArray, *, ax: Any = None, legend: bool = True, **options: Any) -> Any:
    """Plot the overview of a model or a run, or a line for each species of an array. R: plot.

    The overview has feeding level, predation mortality and spectra, and for a run also biomass and fishing
    mortality. Each option goes to the panels that take it. Returns `ax`, or else the first panel.

    An array is over time or size, as the getters return it. An array does not know its model: pass
    `params` for the model's colours, its species' own sizes, and lengths. The other options are `species`,
    `total`, `background`, `highlight`, `log`, `log_x`, `log_y`, `ylim`, `y_ticks` and `return_data`; over
    time, `tlim`; over size, `all_sizes`, `wlim`, `llim`, `size_axis`, `time` (by default the last),
    and for a density `per_log_size`. On a length axis a density is per cm.
    """
    if isinstance(x, MizerParams | MizerSim):
        return _overview(x, ax, legend, options)
    if not isinstance(x, xr.DataArray):
        raise MizerError(
            f"plot() takes a model, a run or a DataArray, not {type(x).__name__}. "
            "For an ensemble use plot_ensemble(), and for a grid plot_map()."
        )
    return_data, highlight = options.pop("return_data", False), options.pop("highlight", None)
    return array_chart(x, options, return_data).result(ax, return_data, highlight, legend)


def overview_options(subject: Subject) -> dict[Callable[..., Any], set[str]]:
    """The overview's plots, each with the options that it takes."""
    plots = _OF_RUN if isinstance(subject, MizerSim) else _OF_MODEL
    return {each: set(inspect.signature(each).parameters) - {"object", "return_data"} for each in plots}


def _overview(subject: Subject, ax: Any, legend: bool, options: dict[str, Any]) -> Any:
    plots, styles = overview_options(subject), styles_of(subject)
    check_options(options, sorted(set().union(*plots.values())))
    chosen = {
        each: {key: value for key, value in options.items() if key in takes} for each, takes in plots.items()
    }
    names = list(plot_spectra(subject, return_data=True, **chosen[plot_spectra])["Legend"].unique())
    layout = [*(divmod(i, 2) for i in range(len(plots) - 1)), (len(plots) // 2, slice(0, 2))]
    panels = canvas.panels_for(ax, len(plots), names if legend else (), layout)
    lacking: dict[str, None] = {}
    for panel, (each, own) in zip(panels.axes, chosen.items(), strict=True):
        try:
            each(subject, ax=panel, legend=False, **own)
        except MissingFunctionError as error:
            lacking |= dict.fromkeys(error.names)
            panel.set_axis_off()
            canvas.say_empty(panel, f"{each.__name__} needs missing functions")
    if lacking:
        warn(f"Some panels are empty, because the model needs {quoted(lacking)}. See register_function().")
    drawn = {line.get_label() for panel in panels.axes for line in panel.lines}
    names += [
        name
        for name in params_of(subject).species
        if name in drawn and name not in names and "Background" not in names
    ]
    entries = [(name, canvas.sample(styles.colour(name), styles.dashes(name))) for name in names]
    canvas.add_legend(panels.beside, entries if legend else ())
    return panels.returned
