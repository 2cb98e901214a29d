"""The plots of a report, as pictures within the page."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.errors import MissingFunctionError, MizerError, quoted
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, Subject, params_of
from pymizer_io.plots import observed
from pymizer_io.plots.diet import plot_diet
from pymizer_io.plots.drawing import canvas, static
from pymizer_io.plots.drawing.picture import Picture
from pymizer_io.plots.drawing.sizes import background_species
from pymizer_io.plots.drawing.styles import Styles, styles_of, weighed
from pymizer_io.plots.growth import plot_growth_curves
from pymizer_io.plots.overview import plot
from pymizer_io.plots.rates import plot_f_mort, plot_feeding_level, plot_pred_mort
from pymizer_io.plots.report import markup
from pymizer_io.plots.report.markup import element, text
from pymizer_io.plots.series import plot_biomass, plot_yield
from pymizer_io.plots.spectra import plot_spectra
from pymizer_io.summaries import get_yield_gear

_SIZE, _SMALL = (4.7, 3.3), (2.5, 1.9)  # inches; small enough to read on a telephone
_SMALL_MARGINS = {"left": 0.24, "right": 0.95, "bottom": 0.24, "top": 0.96}
_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "pymizer-io", "font.size": 10}
_GEAR_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
_NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])

Drawing = Callable[..., Any]  # called with `ax`


def _figure(caption: str, draw: Drawing, small: bool = False, key: str = "") -> str:
    """An <img>, in which a picture can neither run a script nor clash with another's ids."""
    size, picture = _SMALL if small else _SIZE, io.BytesIO()
    with canvas.library("style").context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser's fonts draw the text
        # Not through pyplot, which would show each figure in a notebook. Fixed margins are quicker.
        figure = canvas.library("figure").Figure(size, layout=None if small else "constrained")
        draw(ax=figure.subplots(gridspec_kw=_SMALL_MARGINS if small else None))
        figure.savefig(picture, format="svg", metadata=_NO_METADATA)
    source = f"data:image/svg+xml;base64,{base64.b64encode(picture.getvalue()).decode()}"
    image = (
        f'<img alt="{text(caption)}" width="{size[0] * 100:.0f}" height="{size[1] * 100:.0f}" src="{source}">'
    )
    return element("figure", element("figcaption", text(caption)), image, key)


@dataclass
class Gallery:
    """The plots of one model or run. `absent` gathers, for each reason, those that could not be made."""

    subject: Subject
    absent: dict[str, list[str]] = field(default_factory=dict)

    def markup(self) -> str:
        params = params_of(self.subject)
        behind = background_species(params)
        names = [name for name in params.species if name not in behind]
        names += [
            *["Background"] * bool(behind),
            "Resource",
            *weighed(params),
        ]
        main = [
            self._tried(caption, partial(_figure, caption, draw, key=key))
            for caption, draw, key in self._plots()
        ]
        diets = self._tried("Diet", partial(self._diets, names))
        reasons = [f"{', '.join(captions)}: {why}" for why, captions in self.absent.items()]
        absent = element("div", element("p", "Not shown"), markup.bullets(reasons), kind="box lacking")
        key = markup.key(names, styles_of(params))
        return (absent if reasons else "") + element(
            "div", key, element("div", *main, kind="plots"), diets, kind="gallery"
        )

    def _tried(self, caption: str, make: Callable[[], str]) -> str:
        try:
            return make()
        except MissingFunctionError as error:
            why = f"needs {quoted(error.names)}."
        except MizerError as error:
            why = str(error)
        self.absent.setdefault(why, []).append(caption)
        return ""

    def _plots(self) -> Iterator[tuple[str, Drawing, str]]:
        subject, params = self.subject, params_of(self.subject)

        def of(function: Drawing, **options: Any) -> Drawing:
            return partial(function, subject, legend=False, **options)

        if isinstance(subject, MizerSim):
            yield "Biomass", of(plot_biomass), ""
            yield "Yield", of(plot_yield), ""
            if params.gears and subject.raw.effort.any():
                colours = dict(zip(params.gears, cycle(_GEAR_COLOURS)))
                key = markup.key(params.gears, Styles(colours, {}))
                yield "Fishing effort", partial(_effort, subject, colours), key
                yield "Yield of each gear", partial(_yield_of_gears, subject, colours), key
        yield "Size spectra", of(plot_spectra), ""
        yield "Feeding level", of(plot_feeding_level), ""
        yield "Predation mortality", of(plot_pred_mort), ""
        yield "Fishing mortality", of(plot_f_mort), ""
        if params.raw.catchability.any():
            yield "Exposure to fishing", partial(_of_model, _exposure(params), params), ""
        mature = params.maturity.assign_attrs(long_name="proportion mature")
        yield "Maturity", partial(_of_model, mature, params), ""
        yield "Growth", of(plot_growth_curves, log_y=len(params.species) > 1), ""
        for quantity, function in (
            ("biomass", observed.plot_biomass_observed_vs_model),
            ("yield", observed.plot_yield_observed_vs_model),
        ):
            if _is_observed(params, quantity):
                yield f"Observed and modelled {quantity}", partial(function, subject), ""

    def _diets(self, names: list[str]) -> str:
        """A picture for each predator. Any other prey joins `names`, those of the page's one key."""
        behind, figures = background_species(params_of(self.subject)), []
        for chart in plot_diet.__wrapped__(self.subject).panels:
            curves = [replace(curve, group="Background" * (curve.name in behind)) for curve in chart.curves]
            names += [curve.legend for curve in curves]
            alone = Picture([replace(chart, curves=curves, title="", x=replace(chart.x, ticks=3))])
            figures.append(_figure(chart.title, partial(static.draw, alone, legend=False), small=True))
        return element("h4", "Diet of each predator, by its size") + element(
            "div", *figures, kind="plots small"
        )


def _is_observed(params: MizerParams, quantity: str) -> bool:
    try:
        return bool(np.isfinite(observed.observations(params, quantity)).any())
    except MizerError:
        return True  # the column is there, and its plot will say what is wrong with it


def _exposure(params: MizerParams) -> xr.DataArray:
    """Like maturity, this is read from the model's arrays, so it can be shown whatever the model lacks."""
    summed = (params.catchability * params.selectivity).sum("gear")
    return summed.assign_attrs(long_name="catchability × selectivity", units="year-1")


def _of_model(array: xr.DataArray, params: MizerParams, ax: Any) -> None:
    plot(array, params=params, units=array.attrs["units"], legend=False, ax=ax)


def _by_gear(array: xr.DataArray, colours: dict[str, str], ax: Any) -> None:
    lines = array.assign_coords(linecolour=("gear", list(colours.values()))).rename(gear="species")
    plot(lines, log_y=False, units=array.attrs["units"], legend=False, ax=ax)
    ax.set_ylim(bottom=-0.02 * ax.get_ylim()[1])


def _effort(sim: MizerSim, colours: dict[str, str], ax: Any) -> None:
    _by_gear(sim.effort, colours, ax)
    for line in ax.lines:
        line.set_drawstyle("steps-post")  # an effort holds until the next


def _yield_of_gears(sim: MizerSim, colours: dict[str, str], ax: Any) -> None:
    _by_gear(get_yield_gear(sim).sum("species", skipna=False, keep_attrs=True), colours, ax)
