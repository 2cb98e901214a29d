"""From a function that describes a plot to the one that users call."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ParamSpec, Protocol, cast, overload

from pymizer_io.errors import suggestion, warn
from pymizer_io.parameters.arguments import warn_if_overruled
from pymizer_io.plots.drawing import static
from pymizer_io.plots.drawing.arguments import log_axes, names_in
from pymizer_io.plots.drawing.chart import Chart
from pymizer_io.plots.drawing.picture import Picture

P = ParamSpec("P")
SHARED: dict[str, Any] = {"return_data": False, "ax": None, "legend": True}  # keywords of every plot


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
        warn_if_overruled("return_data draws nothing", ax=use["ax"])
        return picture.frame()

    plot.__dict__["__signature__"] = own.replace(parameters=whole, return_annotation=Any)
    return cast(Plot[P], plot)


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
    return replace(picture, highlight=names_in(use.get("highlight"))), use
