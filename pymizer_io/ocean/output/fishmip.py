"""Results as the files of a FishMIP submission to ISIMIP3a or 3b."""

import inspect
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from pymizer_engine.forcing import SLACK
from pymizer_io.arguments import numbers
from pymizer_io.atomic import replacing
from pymizer_io.errors import MizerError, notice, quoted, suggestion, warn
from pymizer_io.ocean.basis import need_area
from pymizer_io.ocean.output.cf import FILL, add_variable
from pymizer_io.ocean.output.periods import Periods, periods_of
from pymizer_io.ocean.output.protocol import BINS, VARIABLES, Experiment, Variable, checked_contact
from pymizer_io.ocean.reading.extract import LAT, LON
from pymizer_io.ocean.reading.horizontal.cells import east_of
from pymizer_io.ocean.results import INFERRED
from pymizer_io.paths import PathLike, require_path
from pymizer_io.storage.netcdf.layout import LIBRARY_LOCK

_MEANING = {
    "biomass": "Wet weight of the modelled species, without the plankton: the mean of the month's two ends.",
    "catch": "Wet weight caught during the month, discards included: g m-2 per month, not a rate per year. "
    "The sum of twelve months is the year's catch.",
}


def write_fishmip(
    results: Any,
    folder: PathLike,
    *,
    forcing: str,
    climate: str,
    soc: str,
    contact: str,
    institution: str,
    region: str | None = None,
    model: str = "mizer",
    sens: str = "default",
    bias_adjustment: str | None = None,
    pelagic: Iterable[str] | None = None,
    variables: Iterable[str] | None = None,
    area: float | None = None,
    years: tuple[int, int] | None = None,
    first_year: int | None = None,
    overwrite: bool = True,
    industrial: Iterable[str] | None = None,
    position: tuple[float, float] | None = None,
) -> list[Path]:
    """Write one monthly file in g m-2 for each FishMIP variable, and return their paths.

    results   A run or its `get_fluxes`, for the files of a `region`; or `project_grid`'s result on the
              protocol's grid or a part of it, for global files; or a file that holds one of these.
    forcing, climate, soc, sens, model  The protocol's specifiers, such as "gfdl-mom6-cobalt2", "obsclim" and
              "histsoc". ISIMIP3b is chosen by giving its `bias_adjustment`, usually "nobasd".
    contact   "Name <address>".
    pelagic   The pelagic species; the rest are demersal. Without it only tcb, tcblog10, tc and tclog10 can
              be written. Length classes follow each species' asymptotic length.
    industrial  The gears of the industrial sector, whose catch is tic.
    variables  Which to write. By default all that can be.
    area      The m2 of sea that the model's abundances refer to, unless it was forced with one.
    years     The first and last year to write. By default every whole year.
    first_year  Dates a run whose times are not years.
    position  The latitude and longitude of a region. By default, the centre of the sea that forced the run.

    Catches are totals over the month, so twelve add up to the year's.
    """
    header = {"contact": checked_contact(contact), "institution": str(institution)}
    with periods_of(results, area, first_year, t_save=1 / 12) as whole:
        need_area(whole.area, "FishMIP's output")
        if area is None and whole.results.attrs.get(INFERRED):
            raise MizerError(
                f"FishMIP's output is per square metre, but this run's area, {whole.area:.4g} m2, was only "
                "inferred from the plankton. Pass area=, the square metres that the model's abundances refer "
                "to. Give it when forcing the model too, so that the plankton is that of the same area."
            )
        periods = _whole_years(whole, years)
        experiment = Experiment(model, forcing, bias_adjustment, climate, soc, sens, region or "global")
        plane, counted = (
            _plane(periods, experiment, position),
            _counted(periods.results, variables, pelagic, industrial),
        )
        span = round(periods.edges[0]), round(periods.edges[-1]) - 1
        paths = {name: require_path(folder) / experiment.file_name(name, *span) for name in counted}
        _make_room(require_path(folder), paths.values(), overwrite)
        header["source"] = "a mizer size-spectrum model, run by pymizer-io"
        if caveats := periods.results.attrs.get("comment"):
            warn(f"These results rest on assumptions, which each file records. {caveats}")
            header["comment"] = caveats
        with ExitStack() as renaming:  # no file gets its name until all are whole
            drafts = {name: renaming.enter_context(replacing(path)) for name, path in paths.items()}
            for source in dict.fromkeys(VARIABLES[name].source for name in counted):
                with LIBRARY_LOCK, ExitStack() as stack:
                    targets = {}
                    for name in (name for name in counted if VARIABLES[name].source == source):
                        file = stack.enter_context(
                            netCDF4.Dataset(drafts[name], "w", format="NETCDF4_CLASSIC")
                        )
                        file.setncatts(header)
                        targets[name] = _lay_out(file, name, periods, plane, experiment.origin(span[0]))
                    _fill(targets, counted, periods, plane, source)
    return list(paths.values())


def check_submission(results: xr.Dataset, first: int, last: int, **given: Any) -> dict[str, str]:
    """Given the start of a run, refuse what `write_fishmip` would, or return the files' names."""
    given = {name: each.default for name, each in inspect.signature(write_fishmip).parameters.items()} | given
    given["region"] = given["region"] or "global"
    experiment = Experiment(*(given[each.name] for each in fields(Experiment)))
    checked_contact(given["contact"])
    with periods_of(results, None, None) as periods:
        _plane(periods, experiment, given["position"])
    counted = _counted(results, given["variables"], given["pelagic"], given["industrial"])
    return {name: experiment.file_name(name, first, last) for name in counted}


def _whole_years(periods: Periods, years: Any) -> Periods:
    months = periods.edges * 12
    if np.any(np.abs(months - np.round(months[0]) - np.arange(len(months))) > 100 * SLACK):
        raise MizerError("FishMIP's files are monthly. Start on the first of a month, and use t_save=1/12.")
    start = round(months[0])
    covered = first, end = -(-start // 12), round(months[-1]) // 12
    if years is not None:
        pair = numbers(years, "years").ravel()
        first, end = (int(pair[0]), int(pair[-1]) + 1) if np.isfinite(pair).all() and pair.size else (0, 0)
    if not covered[0] <= first < end <= covered[1]:
        raise MizerError(
            f"FishMIP's files hold whole years, and the results run from {periods.edges[0]:.7g} to "
            f"{periods.edges[-1]:.7g}. Choose years= within that, or run for longer."
        )
    rows = slice(12 * first - start, 12 * end - start + 1)
    if years is None and 12 * (end - first) < len(months) - 1:
        notice(f"Only the whole years, {first} to {end - 1}, are written.")
    return replace(periods, results=periods.results.isel(time=rows), edges=np.round(months[rows]) / 12)


@dataclass(frozen=True)
class _Plane:
    """The file's axes, and the row and column that each of the results' cells goes to."""

    lat: np.ndarray
    lon: np.ndarray
    rows: np.ndarray
    columns: np.ndarray


def _plane(periods: Periods, experiment: Experiment, position: Any) -> _Plane:
    if periods.places and (experiment.region != "global" or position is not None):
        raise MizerError(
            "A grid gives global files. Leave region and position out, or give a run of that region."
        )
    if not periods.places and experiment.region == "global":
        raise MizerError(
            'A single run gives regional files. Give the protocol\'s name, as in region="north-sea".'
        )
    return _global_plane(periods, experiment) if periods.places else _regional_plane(periods, position)


def _regional_plane(periods: Periods, position: Any) -> _Plane:
    """One cell."""
    if position is None:
        position = [float(periods.results.coords.get(name, np.nan)) for name in ("lat", "lon")]
        if np.isnan(position).any():
            warn("The run's forcing has no position, so the files' is NaN. Give it as position=(lat, lon).")
    else:
        position = checked_position(position)
    return _Plane(np.array(position[:1]), east_of(np.array(position[1:]), 0), *np.zeros((2, 1), int))


def checked_position(position: Any) -> np.ndarray:
    pair = numbers(position, "position")
    if pair.shape != (2,) or not np.all(np.abs(pair) <= (90, 360)):
        raise MizerError(f"position={position!r} must be a latitude and a longitude, in degrees.")
    return pair


def _global_plane(periods: Periods, experiment: Experiment) -> _Plane:
    step, results = experiment.degrees, periods.results
    sizes = {dim: results.sizes[dim] for dim in periods.places}
    lat, lon = (results[name].variable.set_dims(sizes).values.ravel() for name in ("lat", "lon"))
    index = np.stack([90 - lat, east_of(lon, 0) + 180]) / step - 0.5
    cells = np.round(np.nan_to_num(index)).astype(int)
    gaps = [np.diff(np.unique(axis)) for axis in cells] if len(sizes) > 1 else []
    if not np.all(np.abs(index - cells) < 1e-3) or any(gap.size and gap.min() > 1 for gap in gaps):
        raise MizerError(
            f'For forcing "{experiment.forcing}" and sens "{experiment.sens}" the protocol\'s cells are '
            f"{step:g} degrees wide, centred on {step / 2:g}, {1.5 * step:g} and so on, and the grid's are "
            'not. Regrid the forcing; for ISIMIP3a at one degree, give sens="60arcmin".'
        )
    return _Plane(np.arange(90 - step / 2, -90, -step), np.arange(step / 2 - 180, 180, step), *cells)


def _counted(results: xr.Dataset, variables: Any, pelagic: Any, industrial: Any) -> dict[str, np.ndarray]:
    """For each variable to write, which species or gears count towards it."""
    species, length = results["species"].values, results["asymptotic_length"].values
    gears = results["gear"].values if "gear" in results.coords else np.array([])
    pelagic, industrial, names = _names(pelagic), _names(industrial), _names(variables)
    for what, given, known in (
        ("pelagic: species", pelagic, species),
        ("industrial: gear", industrial, gears),
    ):
        for name in (name for name in given or () if name not in list(known)):
            raise MizerError(f'{what} "{name}" is not in the model. {suggestion(name, known)}')

    def lacks(variable: Variable) -> str:
        if variable.pelagic is not None and pelagic is None:
            return "pelagic=, the names of the pelagic species"
        if variable.source == "catch_by_gear" and industrial is None:
            return "industrial=, the names of the industrial gears"
        if variable.lengths and np.isnan(length).any():
            return f"l_inf, or a and b, in the species table for {quoted(species[np.isnan(length)])}"
        return "" if variable.source in results else f'"{variable.source}" among the results'

    if names is None:
        names = [name for name, variable in VARIABLES.items() if not lacks(variable)]
        if reason := "; and ".join(dict.fromkeys(filter(None, map(lacks, VARIABLES.values())))):
            notice(
                f"{len(names)} of FishMIP's {len(VARIABLES)} variables are written. The rest need {reason}."
            )
    counted = {}
    for name in names:
        if name not in VARIABLES:
            raise MizerError(f'FishMIP has no variable "{name}". {suggestion(name, VARIABLES)}')
        variable = VARIABLES[name]
        if reason := lacks(variable):
            raise MizerError(f'The variable "{name}" needs {reason}. Give that, or leave the variable out.')
        counted[name] = np.ones(len(species), bool)
        if variable.source == "catch_by_gear":
            counted[name] = np.array([each in industrial for each in gears])
        if variable.pelagic is not None:
            counted[name] &= np.array([each in pelagic for each in species]) == variable.pelagic
        if variable.lengths:
            counted[name] &= (length >= variable.lengths[0]) & (length < variable.lengths[1])
    return counted


def _names(given: Any) -> Any:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return None if given is None else [str(name) for name in (given if several else [given])]


def _make_room(folder: Path, paths: Iterable[Path], overwrite: bool) -> None:
    if taken := [path for path in paths if path.exists() and not overwrite]:
        raise MizerError(f"{taken[0]}: this file exists. Pass overwrite=True, or write to another folder.")
    make_folder(folder)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MizerError(
            f"{folder}: this folder cannot be made ({error.strerror}). Choose another."
        ) from error


def _lay_out(file: netCDF4.Dataset, name: str, periods: Periods, plane: _Plane, origin: int) -> Any:
    variable, own = VARIABLES[name], periods.results.attrs.get("forcing_calendar")
    calendar = own if own in ("365_day", "proleptic_gregorian") else "standard"
    file.createDimension("time", None)
    add_variable(file, "lon", ("lon",), plane.lon, **LON, axis="X")
    add_variable(file, "lat", ("lat",), plane.lat, **LAT, axis="Y")
    time = {"standard_name": "time", "long_name": "time", "axis": "T", "calendar": calendar}
    starts = periods.days(origin, calendar)[:, 0]
    add_variable(file, "time", ("time",), starts, units=f"days since {origin}-1-1 00:00:00", **time)
    binned = variable.source.endswith("by_weight")
    if binned:
        classes = "1-10 g, 10-100 g, 100 g-1 kg, 1-10 kg, 10-100 kg, over 100 kg"
        add_variable(file, "bins", ("bins",), np.arange(1.0, 7.0), **BINS, comment=classes)
    dims = ("time", *["bins"] * binned, "lat", "lon")
    chunks = [1] * (len(dims) - 2) + [len(plane.lat), len(plane.lon)]
    target = file.createVariable(name, "f4", dims, fill_value=FILL, zlib=True, complevel=5, chunksizes=chunks)
    target.set_var_chunk_cache(size=0)  # each chunk is written once, whole
    about = {"long_name": variable.long_name, "comment": _MEANING[variable.source.partition("_")[0]]}
    target.setncatts(about | {"units": "g m-2", "missing_value": np.float32(FILL)})
    return target


def _fill(
    targets: dict[str, Any], counted: dict[str, np.ndarray], periods: Periods, plane: _Plane, source: str
) -> None:
    step = max(1, 1_000_000 // (len(plane.lat) * len(plane.lon)))
    for months, block in periods.blocks(source):
        for first in range(0, len(block), step):
            part = block[first : first + step]
            part, start = part.reshape(*part.shape[:2], -1), months.start + first
            for name, target in targets.items():
                # Multiplying, not selecting, keeps land missing where no species counts.
                values = part if target.ndim == 4 else np.sum(part * counted[name][:, None], axis=1)
                maps = np.full((*values.shape[:-1], len(plane.lat), len(plane.lon)), FILL, "f4")
                maps[..., plane.rows, plane.columns] = np.nan_to_num(values, nan=FILL)
                target[start : start + len(part)] = maps
