"""`pymizer-io build`."""

from pathlib import Path
from typing import Annotated

import typer

import pymizer_io as mz
from pymizer_io.cli import options
from pymizer_io.cli.description import described, print_description
from pymizer_io.cli.inputs import (
    effort_file,
    effort_from,
    read_table,
    table_file,
)
from pymizer_io.cli.option_groups import Scripts, TableFormat
from pymizer_io.cli.outfiles import MODEL_SUFFIXES, check_outputs
from pymizer_io.cli.printing import print_json, prints_on_stderr, tell
from pymizer_io.cli.saving import Outputs
from pymizer_io.errors import MizerError

_setting = options.panel("As in mizer's newMultispeciesParams()")


def build(
    species: Annotated[
        Path, typer.Argument(help="The species table: CSV, TSV, Excel or R data frame.", show_default=False)
    ],
    interaction: Annotated[
        Path | None, typer.Option(help="The interaction matrix, predators in rows. Default: all 1.")
    ] = None,
    gear: Annotated[
        Path | None, typer.Option(help="The gear table. Default: from the species table.")
    ] = None,
    effort: Annotated[
        list[str] | None,
        typer.Option(help="Initial effort: one number, or GEAR=NUMBER (repeatable).", metavar="EFFORT"),
    ] = None,
    steady: Annotated[bool, typer.Option("--steady", help="Bring the model to a steady state.")] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the model: .rds, .RData or .nc.")
    ] = None,
    mizer_version: options.MizerVersion = None,
    force: options.Force = False,
    json: options.Json = False,
    no_w: Annotated[int | None, _setting("--no-w", "Number of fish size bins. Default: 100.")] = None,
    min_w: Annotated[float | None, _setting("--min-w", "Egg size in g. Default: 0.001.")] = None,
    max_w: Annotated[float | None, _setting("--max-w", "Largest size in g. Default: the species'.")] = None,
    min_w_pp: Annotated[float | None, _setting("--min-w-pp", "Smallest resource size in g.")] = None,
    w_pp_cutoff: Annotated[float | None, _setting("--w-pp-cutoff", "Largest one. Default: 10.")] = None,
    kappa: Annotated[float | None, _setting("--kappa", "Resource coefficient. Default: 1e11.")] = None,
    lambda_: Annotated[float | None, _setting("--lambda", "Resource exponent. Default: 2.05.")] = None,
    resource_rate: Annotated[float | None, _setting("--resource-rate", "Its renewal. Default: 10.")] = None,
    n: Annotated[float | None, _setting("--n", "Exponent of the intake rate. Default: 2/3.")] = None,
    p: Annotated[float | None, _setting("--p", "Exponent of the metabolic rate. Default: 0.7.")] = None,
    z0pre: Annotated[float | None, _setting("--z0pre", "Factor of external mortality. Default: 0.6.")] = None,
    *,
    scripts: Scripts,
    text: TableFormat,
) -> None:
    """Build a model from species, interaction and gear tables, with mizer's defaults.

    For one sheet of a workbook, or one data frame of a workspace, write FILE::NAME.

    Example: pymizer-io build species.csv --interaction inter.csv --gear gear.csv -o model.rds
    """
    outputs = Outputs(output, mizer_version=mizer_version)
    inputs = [table_file(table) for table in (species, interaction, gear) if table]
    check_outputs(output, force=force, inputs=inputs, suffixes=MODEL_SUFFIXES)
    outputs.check(force, scripts.files)
    if effort_file(effort):
        raise MizerError(
            "--effort: give one number, or GEAR=NUMBER. A table over time is for the run command."
        )
    scripts.load()

    table = read_table(mz.read_species_params, species, **vars(text))
    names = list(table["species"])
    arguments = {
        "interaction": read_table(mz.read_interaction, interaction, names, **vars(text))
        if interaction
        else None,
        "gear_params": read_table(mz.read_gear_params, gear, names, **vars(text)) if gear else None,
        "initial_effort": effort_from(effort, None),
        "no_w": no_w,
        "min_w": min_w,
        "max_w": max_w,
        "min_w_pp": min_w_pp,
        "w_pp_cutoff": w_pp_cutoff,
        "kappa": kappa,
        "lambda_": lambda_,
        "resource_rate": resource_rate,
        "n": n,
        "p": p,
        "z0pre": z0pre,
    }
    with prints_on_stderr():
        params = mz.new_multispecies_params(table, **{k: v for k, v in arguments.items() if v is not None})
        params = mz.steady(params) if steady else params
    scripts.check_use(params)
    outputs.write(params)
    (print_json if json else print_description)(described(params))
    if output is None:
        tell("The model was not saved. Add -o model.rds to keep it.", label="note")
