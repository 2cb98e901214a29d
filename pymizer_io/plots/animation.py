"""Interactive plots of anything, and plots that move through a run."""

import inspect
from typing import Any

import xarray as xr

from pymizer_io.arguments import number
from pymizer_io.errors import MizerError, suggestion
from pymizer_io.model.sim import MizerSim, require_sim
from pymizer_io.plots.arrays import check_options
from pymizer_io.plots.drawing import interactive
from pymizer_io.plots.drawing.arguments import Limits
from pymizer_io.plots.drawing.lines import between
from pymizer_io.plots.drawing.public import described, hovered
from pymizer_io.plots.overview import plot
from pymizer_io.plots.spectra import plot_spectra

_CURVES = ("linear", "quad", "cubic", "sin", "exp", "circle", "elastic", "back", "bounce")
_EASINGS = [curve + end for curve in _CURVES for end in ("", "-in", "-out", "-in-out")]


def plot_hover(x: Any, /, *args: Any, **options: Any) -> Any:
    """Return any plot as an interactive plotly figure. R: plotHover.

    `x` is whatever `plot` takes, or a plotting function followed by its arguments, as in
    `plot_hover(plot_ensemble, runs, "yield")`.
    """
    if not callable(x):
        return hovered(plot, x, *args, **options)
    if not getattr(x, "is_plot", False):
        raise MizerError(
            f"{getattr(x, '__name__', x)} has no interactive form. Give a function such as plot_cdf."
        )
    return hovered(x, *args, **options)


def animate(
    x: MizerSim | xr.DataArray,
    species: Any = None,
    *,
    tlim: Limits = None,
    frame_duration: float = 500,
    transition_duration: float | None = None,
    easing: str = "linear",
    **options: Any,
) -> Any:
    """Return a plotly figure that plays a run's spectra, or an array over time and size. R: animate.

    There is a frame for each saved time within `tlim`. The durations are in milliseconds, and the lines move
    all the while by default. The options are those of `plot_spectra` for a run, and of `plot` for an array.
    """
    is_array = isinstance(x, xr.DataArray) and "time" in x.dims and {"w", "w_full"} & set(x.dims)
    if not (is_array or isinstance(x, MizerSim)):
        raise MizerError(
            "An animation needs a run, or an array over time and size. Make a run with project()."
        )
    if idle := options.keys() & {"time", "time_range", "geometric_mean", "ax", "return_data"}:
        raise MizerError(
            f"An animation takes no {min(idle)}. Choose its times with tlim, and see its .frames."
        )
    if easing not in _EASINGS:
        raise MizerError(f"easing cannot be {easing!r}. {suggestion(easing, _EASINGS)}")
    frame = number(frame_duration, "frame_duration")
    moving = frame if transition_duration is None else number(transition_duration, "transition_duration")
    if not 0 <= moving <= frame:
        raise MizerError("transition_duration must be from 0 to frame_duration, which cannot be negative.")
    each, when = (plot, "time") if is_array else (plot_spectra, "time_range")
    if not is_array:
        check_options(options, inspect.signature(each).parameters)
    elif isinstance(x, xr.DataArray) and (x < 0).any():  # at any time, since all frames have the same axes
        options = {"log_y": None if "log" in options else False} | options
    calls = {
        f"{time:.10g}": described(each, x, species=species, **{when: time}, **options)
        for time in between(x.n if isinstance(x, MizerSim) else x, tlim)["time"].values
    }
    timing = {
        "frame": {"duration": frame, "redraw": False},
        "transition": {"duration": moving, "easing": easing},
    }
    pictures = {name: picture for name, (picture, _) in calls.items()}
    return interactive.animation(pictures, options.get("legend", True), timing)


def animate_spectra(sim: MizerSim, species: Any = None, **options: Any) -> Any:
    """Return a plotly figure that plays a run's spectra. It takes `animate`'s options. R: animateSpectra."""
    return animate(require_sim(sim), species, **options)
