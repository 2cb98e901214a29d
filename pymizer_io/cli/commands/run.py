"""`pymizer-io run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import pymizer_io as mz
from pymizer_io.cli import options
from pymizer_io.cli.forcing_options import Forcing
from pymizer_io.cli.inputs import effort_file, effort_from, without_effect
from pymizer_io.cli.option_groups import Running, Scripts, TableFormat
from pymizer_io.cli.printing import print_json, print_table, prints_on_stderr
from pymizer_io.cli.saving import Outputs
from pymizer_io.errors import notice


def run(
    file: options.ModelFile,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Write the run: .nc, .rds or .RData; or .csv or .xlsx for the summary."
        ),
    ] = None,
    name: options.Name = None,
    summary: options.Summary = None,
    mizer_version: options.MizerVersion = None,
    force: options.Force = False,
    json: options.Json = False,
    append: Annotated[
        bool,
        typer.Option(help="When FILE is a run, keep its earlier states.", rich_help_panel=options.RUN_PANEL),
    ] = True,
    *,
    running: Running,
    scripts: Scripts,
    text: TableFormat,
    ocean: Forcing,
) -> None:
    """Run a model, or continue a run, and print each species' biomass and yield.

    Example: pymizer-io run model.rds --t-max 50 --effort Otter=0.5 -o run.nc
    """
    outputs = Outputs(output, summary, mizer_version)
    outputs.check(force, [file, effort_file(running.effort), *scripts.files, *ocean.files])
    subject = mz.read(file, name=name)
    scripts.load()
    scripts.check_use(subject)
    text.check_use([effort_file(running.effort)])
    keywords = running.keywords(effort_from(running.effort, subject, **vars(text)))
    with prints_on_stderr(), ocean.wording():
        subject = ocean.apply(subject, **{k: v for k, v in keywords.items() if k not in ("t_max", "t_save")})
        is_run = isinstance(subject, mz.MizerSim)
        outputs.rehearse(subject.params if is_run else subject)
        if is_run:
            notice(f"{file} holds a run, which is continued from its last time, {subject.raw.time[-1]:g}.")
        else:
            without_effect("a new run starts here", no_append=not append)
        sim = mz.project(subject, append=append, **keywords)
        outputs.write(sim)
        result = _result(sim, start=len(subject.raw.time) - 1 if is_run and append else 0)
    if json:
        print_json(result)
    else:
        _print(result)


def _result(sim: Any, start: int) -> dict[str, Any]:
    biomass, catch = mz.get_biomass(sim).values, mz.get_yield(sim).values
    return {
        "start_time": sim.raw.time[start],
        "end_time": sim.raw.time[-1],
        **sim.sim_params,
        "units": {"time": "year", "biomass": "g", "yield": "g year-1"},
        "species": [
            {"species": name, "start_biomass": first, "end_biomass": last, "end_yield": caught}
            for name, first, last, caught in zip(
                sim.params.species, biomass[start], biomass[-1], catch[-1], strict=True
            )
        ],
    }


def _print(result: dict[str, Any]) -> None:
    start, end = (f"in year {result[key]:.10g}" for key in ("start_time", "end_time"))
    rows = [list(row.values()) for row in result["species"]]
    rows.append(["Total", *(sum(column) for column in list(zip(*rows, strict=True))[1:])])
    print_table(
        ["Species", f"Biomass {start} (g)", f"Biomass {end} (g)", "Change", f"Yield {end} (g/year)"],
        [[name, first, last, _change(first, last), catch] for name, first, last, catch in rows],
        right=["Change"],
    )


def _change(first: float, last: float) -> str:
    if not first > 0:
        return ""
    return f"{last / first - 1:+z.1%}" if last < 10 * first else f"x {last / first:.3g}"
