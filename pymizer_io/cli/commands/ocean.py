"""`pymizer-io ocean`: forcing in, grids, and files for others out."""

from pathlib import Path
from typing import Annotated, Any

import typer

import pymizer_io as mz
from pymizer_io.cli import options
from pymizer_io.cli.forcing_options import Forcing, Reading, require_one_place
from pymizer_io.cli.inputs import effort_file, effort_from, load_functions, without_effect
from pymizer_io.cli.ocean_text import depth_in, files_in, in_options, names_in, numbers_in, years_in
from pymizer_io.cli.option_groups import Running, Scripts
from pymizer_io.cli.outfiles import MODEL_SUFFIXES, check_outputs
from pymizer_io.cli.printing import print_json, print_table, say, tell
from pymizer_io.errors import MizerError
from pymizer_io.paths import same_file

group = typer.Typer(
    no_args_is_help=True,
    help="Exchange with ocean models: forcing in, whole grids, CF and FishMIP files out.\n\n"
    "Example: pymizer-io ocean extract tos.nc --at 56,3",
)

Output = Annotated[Path, typer.Option("--output", "-o", help="The file to write.", show_default=False)]
Results = Annotated[Path, typer.Argument(help="A saved run, or a file from: ocean grid.", show_default=False)]
Area = Annotated[
    float | None,
    typer.Option(help="The m² that the model's abundances refer to, if the run was not given it."),
]
FirstYear = Annotated[int | None, typer.Option(help="The year in which a run without dates starts.")]


def demo(
    output: Annotated[Path, typer.Argument(help="The NetCDF file to write.", show_default=False)],
    force: options.Force = False,
) -> None:
    """Write a small invented ocean to try things on: temperature and plankton, monthly for 2001 to 2005.

    Example: pymizer-io ocean demo ocean.nc
    """
    check_outputs(output, force=force, suffixes=[".nc"])
    mz.ocean.write_demo(output)
    tell(f"Wrote an invented ocean to {output}. There is water at, for one, --at 56.5,3.5")


def extract(
    files: Annotated[
        list[str], typer.Argument(help="NetCDF, zarr or tables; folders or patterns.", show_default=False)
    ],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write .nc, .csv or .xlsx.")] = None,
    plankton: Annotated[bool, typer.Option("--plankton", help="Read plankton, not temperature.")] = False,
    variable: Annotated[list[str] | None, typer.Option(help="If it is not found by itself.")] = None,
    units: Annotated[str | None, typer.Option(help="In place of the files' own.")] = None,
    force: options.Force = False,
    json: options.Json = False,
    *,
    ocean: Reading,
) -> None:
    """Read temperature (°C) or plankton (g m-2) at a point or over a region, and print or write the series.

    Example: pymizer-io ocean extract thetao_*.nc --box 54,58,0,6 --depth 0-200 -o temperature.csv
    """
    from pymizer_io.ocean.output.series import series_table, write_series

    inputs = files_in([*files, ocean.polygon, ocean.mask])
    check_outputs(output, force=force, inputs=inputs, suffixes=[".nc", ".csv", ".tsv", ".xlsx"])
    if not output:
        without_effect("no file is written", force=force)
    names: Any = names_in(variable)
    if names and not plankton:
        if len(names) > 1:
            raise MizerError("--variable names one temperature. For several plankton groups, add --plankton.")
        names = names[0]
    reader: Any = mz.ocean.read_plankton if plankton else mz.ocean.read_temperature
    with in_options():
        own = {"depth": depth_in(ocean.depth), "variable": names, "units": units}
        series = reader(files, **ocean.place(), **own, **ocean.times())
    require_one_place(series)
    series = series if plankton else series.to_dataset()
    table, units_of = series_table(series), {name: each.attrs["units"] for name, each in series.items()}
    if output:
        write_series(series, output)
        tell(f"Wrote {len(table)} records to {output}")
    if json:
        print_json({"units": units_of, "records": table.to_dict("records")})
    elif not output:
        header = [f"{name} ({units_of[name]})" if name in units_of else name for name in table]
        print_table(header, table.itertuples(index=False))


def force(
    file: options.ModelFile,
    output: Output,
    name: options.Name = None,
    mizer_version: options.MizerVersion = None,
    force: options.Force = False,
    *,
    scripts: Scripts,
    ocean: Forcing,
) -> None:
    """Attach forcing to a model and save it. As .rds it runs in R's therMizer too, with dt = 1/12.

    Example: pymizer-io ocean force model.rds --temperature tos.nc --at 56,3 --thermal-limits limits.csv \
-o forced.rds
    """
    check_outputs(output, force=force, inputs=[file, *scripts.files, *ocean.files], suffixes=MODEL_SUFFIXES)
    if ocean == Forcing():
        raise MizerError("There is no forcing to attach. Give --temperature, --plankton or both.")
    subject = mz.read(file, name=name)
    scripts.load()
    scripts.check_use(subject)
    with in_options():
        mz.write(ocean.apply(subject), output, mizer_version=mizer_version)
    tell(f"Wrote the forced model to {output}")


def grid(
    file: options.ModelFile,
    output: Output,
    name: options.Name = None,
    force: options.Force = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    restart: Annotated[
        Path | None, typer.Option(help="Save every cell's last state in this .nc file.")
    ] = None,
    initial: Annotated[Path | None, typer.Option(help="Go on from the states in such a file.")] = None,
    *,
    running: Running,
    scripts: Scripts,
    ocean: Forcing,
) -> None:
    """Run the model in every wet cell, each on its own. If it is stopped, the same command resumes it.

    The output is .nc or .zarr. --effort may be a .nc file of maps, one for each gear.

    Example: pymizer-io ocean grid model.rds --temperature tos.nc --plankton 'plankton/*.nc' \
--thermal-limits limits.csv --area 5e9 -o grid.nc
    """
    from pymizer_io.ensemble.cluster import connected
    from pymizer_io.ocean.grid.cell_effort import has_maps
    from pymizer_io.ocean.reading.horizontal.places import Place

    table = effort_file(running.effort)
    inputs = [file, table, initial, *scripts.files, *ocean.files]
    is_store = (
        output.suffix.lower() == ".zarr"
        and output.is_dir()
        and not any(same_file(output, each) for each in inputs if each)
    )
    if is_store and not force:
        raise MizerError(f"{output}: this store exists. Add --force to replace it, or write to another name.")
    check_outputs(
        None if is_store else output, restart, force=force, inputs=inputs, suffixes=[".nc", ".zarr"]
    )
    if ocean.at:
        raise MizerError("--at is one cell, not a grid. Give --box, or use: pymizer-io run.")
    params = mz.read(file, name=name)
    params = mz.get_params(params) if isinstance(params, mz.MizerSim) else params
    scripts.load()
    scripts.check_use(params)
    run = running.keywords(table if has_maps(table) else effort_from(running.effort, params))
    run |= {"spin_up": ocean.spin_up, "overwrite": force, "restart": restart, "initial": initial}
    with in_options(), connected(scheduler) as client:
        forcing, place = ocean.arguments(params, {}), Place(**ocean.place())
        for key in {"temperature", "plankton"} & set(forcing):
            forcing[key], run["where"] = place.crop(forcing[key])
        with mz.ocean.project_grid(
            params, output=output, workers=workers, client=client, **forcing, **run
        ) as done:
            tell(f"Wrote {done.attrs['cells']} cells at {done.sizes['time']} times to {output}")


def cf(
    file: Results,
    output: Output,
    area: Area = None,
    calendar: Annotated[str | None, typer.Option(help="Default: the forcing's.")] = None,
    first_year: FirstYear = None,
    force: options.Force = False,
    functions: options.Functions = None,
) -> None:
    """Write biomass, catch and, for a run, the fluxes that an ocean model needs back, as CF NetCDF.

    Example: pymizer-io ocean cf run.nc -o fluxes.nc
    """
    check_outputs(output, force=force, inputs=[file], suffixes=[".nc"])
    load_functions(functions)
    with in_options():
        mz.ocean.write_cf(file, output, area=area, calendar=calendar, first_year=first_year)
    tell(f"Wrote {output}")


def fishmip(
    file: Results,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder to write to.", show_default=False)
    ],
    forcing: Annotated[str, typer.Option(help="The climate forcing, such as gfdl-mom6-cobalt2.")],
    climate: Annotated[str, typer.Option(help="The climate scenario, such as obsclim or ssp585.")],
    soc: Annotated[str, typer.Option(help="The fishing scenario, such as histsoc or nat.")],
    contact: Annotated[str, typer.Option(help='"Name <address>".')],
    institution: Annotated[str, typer.Option(help="Where the work was done.")],
    region: Annotated[str | None, typer.Option(help="For a single run, such as north-sea.")] = None,
    model: Annotated[str, typer.Option(help="The model's name in the protocol.")] = "mizer",
    sens: Annotated[str, typer.Option(help="The sensitivity scenario, such as 60arcmin.")] = "default",
    bias_adjustment: Annotated[str | None, typer.Option(help="For ISIMIP3b, usually nobasd.")] = None,
    pelagic: Annotated[list[str] | None, typer.Option(help="The pelagic species: Sprat,Herring.")] = None,
    industrial: Annotated[list[str] | None, typer.Option(help="The industrial gears, for tic.")] = None,
    position: Annotated[str | None, typer.Option(help="Default: the forcing's.", metavar="LAT,LON")] = None,
    variables: Annotated[list[str] | None, typer.Option(help="Only these: tcb,tc.")] = None,
    years: Annotated[str | None, typer.Option(help="Only these years.", metavar="FIRST-LAST")] = None,
    area: Area = None,
    first_year: FirstYear = None,
    force: options.Force = False,
    functions: options.Functions = None,
) -> None:
    """Write FishMIP's files: regional ones from a run, global ones from a grid. Prints their names.

    Example: pymizer-io ocean fishmip run.nc -o fishmip --forcing gfdl-mom6-cobalt2 --climate obsclim \
--soc histsoc --region north-sea --contact "Name <name@example.org>" --institution Institute
    """
    given: dict[str, Any] = {
        key: value for key, value in locals().items() if key not in ("file", "output", "functions")
    }
    given |= {"pelagic": names_in(pelagic), "variables": names_in(variables), "years": years_in(years)}
    given["industrial"] = names_in(industrial)
    given["position"] = position and numbers_in(position, "--position", "LAT,LON")
    load_functions(functions)
    with in_options():
        for path in mz.ocean.write_fishmip(file, output, overwrite=given.pop("force"), **given):
            say(str(path))


def experiment(
    description: Annotated[Path, typer.Argument(help="The experiment, in TOML.", show_default=False)],
    check: Annotated[
        bool, typer.Option("--check", help="Only check the inputs, and list the files.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", "-f", help="Run again what has changed since.")] = False,
    backend: options.Backend = "auto",
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    *,
    scripts: Scripts,
) -> None:
    """Take a FishMIP experiment through all its runs. Prints its files' names. If it is stopped, it resumes.

    Example: pymizer-io ocean experiment north-sea.toml
    """
    from pymizer_io.ensemble.cluster import connected

    scripts.load()
    with in_options(keywords=False), connected(scheduler) as client:
        files = mz.ocean.run_experiment(
            description,
            check=check,
            overwrite=force,
            backend=backend,
            workers=workers,
            client=client,
            report=tell,
        )
    for path in (path for paths in files.values() for path in paths):
        say(str(path))
    if check:
        tell(f"Nothing was found wrong with the {len(files)} runs. Leave out --check to run them.")


COMMANDS = (demo, extract, force, grid, cf, fishmip, experiment)
