"""`pymizer-io plot`."""

from pathlib import Path
from typing import Annotated

import typer

import pymizer_io as mz
from pymizer_io.atomic import replacing
from pymizer_io.cli import options
from pymizer_io.cli.inputs import without_effect
from pymizer_io.cli.option_groups import Scripts
from pymizer_io.cli.outfiles import check_outputs
from pymizer_io.cli.plot_kinds import (
    PLOTS,
    Source,
    component_in,
    drawing,
    options_of,
    source_in,
    time_options,
)
from pymizer_io.cli.printing import tell
from pymizer_io.errors import MizerError, import_extra, suggestion

_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
_FLAGS = {"time_range": "time", "size_axis": "length", "species_panel": "panels"}
_DPI = 150
_option = options.panel("What is shown")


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
            help=f"{', '.join(PLOTS)}. Default: what suits the file.",
            autocompletion=lambda: list(PLOTS),
        ),
    ] = None,
    compare: Annotated[
        Path | None,
        typer.Option(
            "--compare", help="A second model or run, for spectra, cdf, biomass, yield or a relative plot."
        ),
    ] = None,
    compare_name: Annotated[
        str | None,
        typer.Option("--compare-name", help="The object to compare with, in --compare or else FILE."),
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
    panels: Annotated[
        bool, _option("--panels", "Growth curves, ensemble: a panel for each species.")
    ] = False,
    log: Annotated[
        str | None, _option("--log", "Logarithmic axes: x, y, xy or none. For a map's colours, y.")
    ] = None,
    variable: Annotated[
        str | None, _option("--variable", "Of an ensemble or a grid (default: biomass), or a component.")
    ] = None,
    dpi: Annotated[int, typer.Option("--dpi", min=20, max=1200, help="Dots per inch.")] = _DPI,
    name: options.Name = None,
    force: options.Force = False,
    *,
    scripts: Scripts,
) -> None:
    """Draw a model, a run, an ensemble or a grid, in the model's own colours.

    Example: pymizer-io plot run.rds --kind biomass -o biomass.png
    """
    check_outputs(output, force=force, inputs=[file, compare], suffixes=_SUFFIXES)
    if kind is not None and kind not in PLOTS:
        raise MizerError(f'--kind: there is no plot "{kind}". {suggestion(kind, PLOTS)}')
    if log not in (None, "x", "y", "xy", "none"):
        raise MizerError(f'--log takes x, y, xy or none, not "{log}".')
    import_extra("matplotlib", "plot", "Plotting").use("Agg")
    scripts.load()
    other = (
        Source(compare or file, compare_name, mz.read(compare or file, name=compare_name))
        if compare or compare_name
        else None
    )
    with source_in(file, name) as source:
        scripts.check_use(*(each.subject for each in (source, other) if each and not each.only_kind))
        if source.only_kind:
            without_effect("the file holds results and no named objects", name=name)
        kind = kind or source.only_kind or ("spectra" if other else "overview")
        draw = drawing(kind, source, other)
        source.check_species([*(species or ()), *(set(highlight or ()) - {"Resource", "Total"})])
        for hidden in sorted(set(highlight or ()) - {"Resource", "Total", *(species or highlight or ())}):
            without_effect(f'--species leaves out "{hidden}"', highlight=hidden)
        if output.suffix.lower() in (".pdf", ".svg") and kind != "map" and dpi != _DPI:
            without_effect("this plot is written as lines, not dots", dpi=dpi)
        given = {
            "species": species,
            "highlight": highlight,
            "total": total or None,
            "power": power,
            "size_axis": "l" if length else None,
            "species_panel": panels or None,
            "log": log and ("y" in log if kind == "map" else log.removeprefix("none")),
            **({"name": component_in(source, variable)} if kind == "component" else {"variable": variable}),
        } | time_options(time, kind)
        given = {key: value for key, value in given.items() if value is not None}
        if unused := sorted(given.keys() - options_of(kind, source)):
            raise MizerError(
                f"--{_FLAGS.get(unused[0], unused[0])} does not apply to this {kind} plot. Leave it out."
            )
        figure = draw(**given).figure
    try:
        with replacing(output) as temporary:
            figure.savefig(temporary, format=output.suffix[1:].lower(), dpi=dpi, bbox_inches="tight")
    finally:
        import_extra("matplotlib.pyplot", "plot", "Plotting").close(figure)
    tell(f"Wrote {output}.")
