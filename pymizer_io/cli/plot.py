"""`pymizer-io plot`."""

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import pymizer_io as mz
from pymizer_io.atomic import replacing
from pymizer_io.cli import options
from pymizer_io.cli.inputs import load_functions
from pymizer_io.cli.outfiles import check_outputs
from pymizer_io.cli.output import tell
from pymizer_io.errors import MizerError, import_extra, suggestion

_PLOTS = {
    "overview": "plot",
    "spectra": "plot_spectra",
    "cdf": "plot_cdf",
    "biomass": "plot_biomass",
    "yield": "plot_yield",
    "yield-gear": "plot_yield_gear",
    "feeding-level": "plot_feeding_level",
    "pred-mort": "plot_pred_mort",
    "f-mort": "plot_f_mort",
    "diet": "plot_diet",
    "growth-curves": "plot_growth_curves",
    "biomass-observed": "plot_biomass_observed_vs_model",
    "yield-observed": "plot_yield_observed_vs_model",
    "relative": "plot_spectra_relative",
    "ensemble": "plot_ensemble",
    "map": "plot_map",
}
_OVER_TIME = ("biomass", "yield", "yield-gear")
_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
_FLAGS = {"time_range": "time", "size_axis": "length", "species_panel": "panels"}
_SHOWN = "What is shown"


def _option(flag: str, help: str) -> Any:
    return typer.Option(flag, help=help, rich_help_panel=_SHOWN)


def plot(
    file: Annotated[Path, typer.Argument(help="A saved model, run, ensemble or grid.", show_default=False)],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", help="The picture to write: .png, .pdf, .svg or .jpg.", show_default=False
        ),
    ],
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind",
            "-k",
            help=f"{', '.join(_PLOTS)}. Default: what suits the file.",
            autocompletion=lambda: list(_PLOTS),
        ),
    ] = None,
    compare: Annotated[
        Path | None,
        typer.Option(
            "--compare", help="A second model or run, for spectra, cdf, relative, biomass or yield."
        ),
    ] = None,
    species: Annotated[list[str] | None, _option("--species", "Only this species. Repeatable.")] = None,
    highlight: Annotated[
        list[str] | None, _option("--highlight", "Draw this species thicker. Repeatable.")
    ] = None,
    time: Annotated[
        list[float] | None, _option("--time", "Show this time, not the last. Twice: the span between two.")
    ] = None,
    total: Annotated[bool, _option("--total", "Add the sum over species.")] = False,
    power: Annotated[
        float | None, _option("--power", "Multiply number density by weight to this power.")
    ] = None,
    length: Annotated[bool, _option("--length", "Plot against length, not weight.")] = False,
    panels: Annotated[bool, _option("--panels", "Growth curves: a panel for each species.")] = False,
    log: Annotated[
        str | None, _option("--log", "Logarithmic axes: x, y, xy or none. For a map's colours, y.")
    ] = None,
    variable: Annotated[
        str | None, _option("--variable", "Of an ensemble or a grid. Default: biomass.")
    ] = None,
    dpi: Annotated[int, typer.Option("--dpi", min=20, max=1200, help="Dots per inch.")] = 150,
    name: options.Name = None,
    functions: options.Functions = None,
    r_source: options.RSource = None,
    force: options.Force = False,
) -> None:
    """Draw a model, a run, an ensemble or a grid, in the model's own colours.

    Example: pymizer-io plot run.rds --kind biomass -o biomass.png
    """
    check_outputs(output, force=force, inputs=[file, compare], suffixes=_SUFFIXES)
    if kind is not None and kind not in _PLOTS:
        raise MizerError(f'--kind: there is no plot "{kind}". {suggestion(kind, _PLOTS)}')
    if log not in (None, "x", "y", "xy", "none"):
        raise MizerError(f'--log takes x, y, xy or none, not "{log}".')
    import_extra("matplotlib", "plot", "Plotting").use("Agg")
    load_functions(functions, r_source)
    subject, kind = _subject(file, name, kind, compare is not None)
    _check_species(subject, [*(species or ()), *(set(highlight or ()) - {"Resource", "Total"})])
    given = {
        "species": species,
        "highlight": highlight,
        "total": total or None,
        "power": power,
        "size_axis": "l" if length else None,
        "species_panel": panels or None,
        "log": log and ("y" in log if kind == "map" else log.removeprefix("none")),
        "variable": variable,
    } | _times(time, kind)
    draw, takes = _drawing(kind, subject, file, compare)
    given = {key: value for key, value in given.items() if value is not None}
    for key in given.keys() - takes:
        raise MizerError(
            f"--{_FLAGS.get(key, key)} does not apply to the {kind} plot of this file. Leave it out."
        )
    figure = draw(**given).figure
    try:
        with replacing(output) as temporary:
            figure.savefig(temporary, format=output.suffix[1:].lower(), dpi=dpi, bbox_inches="tight")
    finally:
        import_extra("matplotlib.pyplot", "plot", "Plotting").close(figure)
    tell(f"Wrote {output}.")


def _subject(file: Path, name: str | None, kind: str | None, compared: bool) -> tuple[Any, str]:
    """What the file holds, and which plot to make of it."""
    from pymizer_io.plots.results import open_results

    if found := open_results(file):
        if kind not in (None, found[1]):
            raise MizerError(f"{file} holds no model or run, only results. Use --kind {found[1]}.")
        return found
    subject = mz.read(file, name=name)
    if kind in ("ensemble", "map"):
        command = "ensemble" if kind == "ensemble" else "ocean grid"
        raise MizerError(
            f"{file} holds one model or run. The {kind} plot needs a file from: pymizer-io {command}"
        )
    return _suited(subject, file, kind), kind or ("spectra" if compared else "overview")


def _suited(subject: Any, file: Path, kind: str | None) -> Any:
    if kind in _OVER_TIME and not isinstance(subject, mz.MizerSim):
        raise MizerError(
            f"{file} holds a model, and {kind} is plotted through a run. Make one with: pymizer-io run"
        )
    return subject


def _check_species(subject: Any, names: list[str]) -> None:
    """In a command a misspelt name is refused, where mizer's functions would warn and go on."""
    model = subject.params if isinstance(subject, mz.MizerSim) else subject
    known = [
        str(name) for name in getattr(getattr(model, "species", []), "values", getattr(model, "species", []))
    ]
    for name in names:
        if name not in known:
            raise MizerError(f'There is no species "{name}". {suggestion(name, known)}')


def _times(time: list[float] | None, kind: str) -> dict[str, Any]:
    if not time:
        return {}
    if kind in (*_OVER_TIME, "ensemble"):
        if len(set(time)) != 2:
            raise MizerError("This plot is against time. Give --time twice, for its start and its end.")
        return {"tlim": sorted(set(time))}
    if kind == "map" and len(time) > 1:
        raise MizerError("A map shows one time. Give --time once.")
    return {"time": time[0]} if kind == "map" else {"time_range": time}


def _drawing(
    kind: str, subject: Any, file: Path, compare: Path | None
) -> tuple[Callable[..., Any], set[str]]:
    """The plotting function with its subjects bound, and the options that it takes."""
    from pymizer_io.plots.overview import overview_options

    function = getattr(mz, _PLOTS[kind])
    takes = (
        set().union(*overview_options(subject).values())
        if kind == "overview"
        else set(inspect.signature(function).parameters)
    )
    if compare is None:
        if kind == "relative":
            raise MizerError("The relative plot needs a second model or run. Add --compare FILE.")
        return partial(function, subject), takes
    if kind not in ("spectra", "cdf", "relative", "biomass", "yield"):
        raise MizerError(
            "--compare applies to the spectra, cdf, relative, biomass and yield plots. Choose with --kind."
        )
    other = _suited(mz.read(compare), compare, kind)
    names = (file.name, compare.name) if file.name != compare.name else (str(file), str(compare))
    if kind == "relative":
        return partial(function, subject, other), takes
    if kind in _OVER_TIME:
        getter = getattr(mz, f"get_{kind}")
        return partial(mz.plot2, getter(subject), getter(other), *names, params=subject), takes
    return partial(getattr(mz, f"plot_{kind}2"), subject, other, *names), takes
