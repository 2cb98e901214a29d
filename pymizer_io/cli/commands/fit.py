"""`pymizer-io fit`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import pymizer_io as mz
from pymizer_io.cli import options
from pymizer_io.cli.inputs import effort_file, effort_from, read_table, table_file, without_effect
from pymizer_io.cli.option_groups import Running, Scripts, TableFormat
from pymizer_io.cli.outfiles import MODEL_SUFFIXES, check_outputs
from pymizer_io.cli.printing import print_json, print_table, prints_on_stderr, say, tell
from pymizer_io.errors import MizerError, import_extra

_DATA, _SEARCH = "The observations", "The search"


def _option(help: str, metavar: str | None = None, panel: str | None = None, *flags: str) -> Any:
    return typer.Option(*flags, help=help, metavar=metavar, rich_help_panel=panel)


def fit(
    file: options.ModelFile,
    observed: Annotated[
        list[str], _option("A table of yield, biomass, ssb or abundance. Repeatable.", "QUANTITY=FILE", _DATA)
    ],
    vary: Annotated[
        list[str] | None,
        _option(
            "A parameter and its bounds, and perhaps :START. NAME.LABEL is one species or gear, as in "
            "erepro.Cod or interaction.Cod.Sprat. Repeatable.",
            "NAME=LOWER:UPPER",
            _SEARCH,
        ),
    ] = None,
    shared: Annotated[
        list[str] | None, _option("As --vary, with one value for all species.", "NAME=LOWER:UPPER", _SEARCH)
    ] = None,
    output: Annotated[
        Path | None, _option("Write the fit to this .nc file.", None, None, "--output", "-o")
    ] = None,
    model: Annotated[Path | None, _option("Write the fitted model: .rds, .RData or .nc.")] = None,
    plot: Annotated[Path | None, _option("Draw model and observations: .png, .pdf or .svg.")] = None,
    unit: Annotated[
        list[str] | None, _option("Such as t or kg. Default: grams.", "[QUANTITY=]UNIT", _DATA)
    ] = None,
    weight: Annotated[list[str] | None, _option("A factor on its squares.", "QUANTITY=NUMBER", _DATA)] = None,
    cutoff: Annotated[list[str] | None, _option("The least size counted.", "QUANTITY=GRAMS", _DATA)] = None,
    spin_up: Annotated[
        float, _option("Years at the first effort, before the run.", None, options.RUN_PANEL)
    ] = 0,
    settle: Annotated[
        str | None, _option("Start from a steady state: find, or tune.", None, options.RUN_PANEL)
    ] = None,
    starts: Annotated[int, _option("How many searches, from different starts.", None, _SEARCH)] = 1,
    seed: Annotated[int, _option("For the starts after the first.", None, _SEARCH)] = 0,
    tol: Annotated[float, _option("Stop when a step gains less than this share.", None, _SEARCH)] = 1e-4,
    max_steps: Annotated[int, _option("The most steps that a search may try.", None, _SEARCH)] = 200,
    name: options.Name = None,
    force: options.Force = False,
    json: options.Json = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    *,
    running: Running,
    scripts: Scripts,
    text: TableFormat,
) -> None:
    """Fit a model's parameters to observations, and print the estimates. Ctrl-C keeps the best so far.

    Example: pymizer-io fit model.rds --observed ssb=ssb.csv --unit t --vary R_max=1e6:1e17 -o fit.nc
    """
    from pymizer_io.atomic import replacing
    from pymizer_io.ensemble.cluster import connected
    from pymizer_io.model.sim import params_of

    tables = _pairs("--observed", observed, "ssb=ssb.csv")
    inputs = [file, effort_file(running.effort), *map(table_file, tables.values()), *scripts.files]
    for path, suffixes in ((output, (".nc",)), (model, MODEL_SUFFIXES), (plot, (".png", ".pdf", ".svg"))):
        check_outputs(path, force=force, inputs=inputs, suffixes=suffixes)
    check_outputs(output, model, force=force)
    if not (output or model or plot):
        without_effect("no file is written", force=force)
    if plot:
        import_extra("matplotlib", "plot", "--plot").use("agg")
    subject = mz.read(file, name=name)
    scripts.load()
    scripts.check_use(subject)
    params = params_of(subject)
    data = {key: read_table(mz.read_observations, x, key, params, **vars(text)) for key, x in tables.items()}
    with connected(scheduler) as client, prints_on_stderr():
        result = mz.fit(
            subject,
            data,
            _varied(params, vary or [], shared or []),
            **running.keywords(effort_from(running.effort, params, **vars(text))),
            spin_up=spin_up,
            settle=settle,
            unit=unit[0]
            if unit and len(unit) == 1 and "=" not in unit[0]
            else _pairs("--unit", unit, "ssb=t"),
            weights=_numbers("--weight", weight),
            cutoffs=_numbers("--cutoff", cutoff),
            starts=starts,
            seed=seed,
            tol=tol,
            max_steps=max_steps,
            workers=workers,
            client=client,
        )
    if output:
        result.save(output)
        tell(f"Wrote the fit to {output}")
    if model:
        mz.write(result.params, model)
        tell(f"Wrote the fitted model to {model}")
    if plot:
        with replacing(plot) as temporary:
            result.plot().figure.savefig(temporary, format=plot.suffix[1:].lower(), dpi=150)
        tell(f"Wrote the plot to {plot}")
    _print(result, json)
    if result.outcome == "interrupted":
        raise KeyboardInterrupt


def _pairs(flag: str, typed: Sequence[str] | None, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in typed or ():
        key, _, value = (part.strip() for part in text.partition("="))
        if not (key and value):
            raise MizerError(f'{flag}: "{text}" needs a name and a value, as in {example}.')
        if key in pairs:
            raise MizerError(f'{flag}: "{key}" is given twice. Keep one.')
        pairs[key] = value
    return pairs


def _numbers(flag: str, typed: Sequence[str] | None) -> dict[str, float]:
    try:
        return {key: float(value) for key, value in _pairs(flag, typed, "ssb=2").items()}
    except ValueError as error:
        raise MizerError(f"{flag} takes a number, as in ssb=2 ({error}).") from None


def _varied(params: Any, vary: Sequence[str], shared: Sequence[str]) -> dict[str, list[Any]]:
    from pymizer_io.ensemble.variations import parameter_named
    from pymizer_io.fitting.unknowns import narrowed

    if not (vary or shared):
        raise MizerError("There is nothing to fit. Name a parameter, as in --vary R_max=1e6:1e17.")
    parts: dict[str, list[Any]] = {}
    for flag, typed in (("--vary", vary), ("--shared", shared)):
        for title, text in _pairs(flag, typed, "R_max=1e6:1e17").items():
            name, _, label = title.partition(".")
            try:
                lower, upper, *start = map(float, text.split(":", 2))
            except ValueError:
                raise MizerError(
                    f'{flag} {title}: "{text}" is not LOWER:UPPER or LOWER:UPPER:START.'
                ) from None
            part = mz.Vary(lower, upper, shared=flag == "--shared", start=next(iter(start), None))
            labels = _labels(label, [*params.species, *params.gears])
            parts.setdefault(name, []).append(
                narrowed(params, parameter_named(params, name, flag), labels, part)
            )
    return parts


def _labels(text: str, known: list[str]) -> list[str]:
    """One name or two with a dot between them. A name may have dots of its own, as N.pout has."""
    if not text or text in known:
        return [text] if text else []
    first = max((name for name in known if text.startswith(f"{name}.")), key=len, default=None)
    return [first, text[len(first) + 1 :]] if first else [text]


def _print(result: Any, json: bool) -> None:
    estimates, counts = result.estimates.reset_index(), (len(result.observations), len(result.left_out))
    if json:
        summary = {
            name: getattr(result, name) for name in ("converged", "outcome", "cost", "runs", "failed_runs")
        }
        rows = estimates.to_dict("records")
        print_json(summary | {"observations": counts[0], "left_out": counts[1], "estimates": rows})
        return
    print_table(
        ["Parameter", "Of", "Estimate", "Std error", "95% from", "to", "Start", "Flag"],
        estimates.drop(columns=["lower_bound", "upper_bound"]).to_numpy().tolist(),
    )
    say(
        f"{result.outcome[0].upper()}{result.outcome[1:].rstrip('.')}. Cost {result.cost:.6g} over "
        f"{counts[0]:,} observations ({counts[1]:,} left out), in {result.runs:,} runs "
        f"({result.failed_runs:,} failed)."
    )
