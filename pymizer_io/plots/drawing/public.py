"""From a function that describes a plot to the one that users call."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ParamSpec, Protocol, cast, overload

from pymizer_io.errors import MizerError, suggestion, warn
from pymizer_io.parameters.arguments import warn_if_overruled
from pymizer_io.plots.drawing import interactive, static
from pymizer_io.plots.drawing.arguments import log_axes, names_in
from pymizer_io.plots.drawing.chart import Chart
from pymizer_io.plots.drawing.picture import Picture

P = ParamSpec("P")
_STILL = ("ax", "return_data")
_WORDS = ("title", "xlab", "ylab")
SHARED: dict[str, Any] = {"return_data": False, "ax": None, "legend": True} | dict.fromkeys(_WORDS)


class Plot(Protocol[P]):
    """For editors: a plot takes the arguments of its description, and the shared keywords."""

    __name__: str
    __wrapped__: Callable[..., Any]  # its description

    @overload
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> Any: ...
    @overload
    def __call__(self, *args: Any, **kwargs: Any) -> Any: ...


def plotted(describe: Callable[P, Chart | Picture]) -> Plot[P]:
    """The function that draws what `describe` returns, or gives its data.

    `highlight` and the SHARED keywords act here. A description names one only to give it mizer's position.
    """
    own = inspect.signature(describe)
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        for name, default in SHARED.items()
        if name not in own.parameters
    ]
    whole = sorted([*own.parameters.values(), *added], key=lambda each: each.kind)

    @functools.wraps(describe)
    def plot(*args: Any, **kwargs: Any) -> Any:
        picture, use = described(plot, *args, **kwargs)
        if not use["return_data"]:
            return static.draw(picture, use["ax"], use["legend"])
        warn_if_overruled("return_data draws nothing", **{name: use[name] for name in ("ax", *_WORDS)})
        return picture.frame()

    plot.__dict__.update(__signature__=own.replace(parameters=whole, return_annotation=Any), is_plot=True)
    return cast(Plot[P], plot)


def hovering(plot: Any) -> Callable[..., Any]:
    """The interactive twin of a plot, which takes the same arguments but for `ax` and `return_data`."""
    signature = inspect.signature(plot)
    signature = signature.replace(
        parameters=[p for p in signature.parameters.values() if p.name not in _STILL]
    )

    def twin(*args: Any, **kwargs: Any) -> Any:
        signature.bind(*args, **kwargs)  # which refuses what does not fit
        return hovered(plot, **dict(zip(signature.parameters, args, strict=False)), **kwargs)

    twin.__name__ = twin.__qualname__ = plot.__name__.replace("plot", "plotly", 1)
    r_name = re.findall(r"R:\s+plot(\w+)", plot.__doc__)[0]
    twin.__doc__ = f"Return `{plot.__name__}` as an interactive plotly figure. R: plotly{r_name}."
    twin.__module__, twin.__dict__["__signature__"] = plot.__module__, signature
    return twin


def hovered(plot: Any, /, *args: Any, **kwargs: Any) -> Any:
    """This call of a plot, as a plotly figure."""
    picture, use = described(plot, *args, **kwargs)
    if use["ax"] is not None or use["return_data"]:
        raise MizerError(f"ax and return_data are for {plot.__name__}(), not for an interactive figure.")
    return interactive.figure(picture, use["legend"])


def like(other: Callable[..., Any], skip: int = 1) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Spell out a description's `**options` as the parameters of `other`, after its first `skip`."""

    def decorate(describe: Callable[..., Any]) -> Callable[..., Any]:
        *own, _ = inspect.signature(describe).parameters.values()
        theirs = list(inspect.signature(other).parameters.values())[skip:]
        signature = inspect.Signature([*own, *theirs])

        @functools.wraps(describe)
        def spelt_out(*args: Any, **kwargs: Any) -> Any:
            return describe(**signature.bind(*args, **kwargs).arguments)

        spelt_out.__dict__["__signature__"] = signature
        return spelt_out

    return decorate


def described(plot: Any, /, *args: Any, **kwargs: Any) -> tuple[Picture, dict[str, Any]]:
    """The picture that this call of a plot asks for, and its arguments by name."""
    use = SHARED | inspect.signature(plot).bind(*args, **kwargs).arguments | kwargs
    found = plot.__wrapped__(*args, **{name: value for name, value in kwargs.items() if name not in SHARED})
    picture = found if isinstance(found, Picture) else Picture([found])
    if use.get("log") is not None:
        for name, is_log in zip(("log_x", "log_y"), log_axes(use["log"], False, False), strict=True):
            if use.get(name) not in (None, is_log):
                warn_if_overruled("log decides", **{name: True})
    names = [name for chart in picture.panels for c in chart.curves for name in (c.name, c.legend) if name]
    for absent in (name for name in names_in(use.get("highlight")) if name not in names):
        warn(f'highlight: the plot has no line "{absent}". {suggestion(absent, names)}')
    panels = [
        replace(chart, x=replace(chart.x, wording=use["xlab"]), y=replace(chart.y, wording=use["ylab"]))
        for chart in picture.panels
    ]
    title, highlight = str(use["title"] or picture.title), names_in(use.get("highlight"))
    return replace(picture, panels=panels, title=title, highlight=highlight), use
