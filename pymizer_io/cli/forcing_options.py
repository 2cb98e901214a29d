"""The options that force a model from ocean files, which `run`, `ocean force` and `ocean grid` share."""

import functools
import inspect
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import typer

import pymizer_io as mz
from pymizer_io.cli.inputs import read_table
from pymizer_io.cli.ocean_text import depth_in, files_in, in_options, names_in, numbers_in, years_in
from pymizer_io.errors import MizerError, notice


def _place(flag: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=help, metavar=metavar, rich_help_panel="Ocean: where and when")


def _force(flag: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=help, metavar=metavar, rich_help_panel="Ocean: forcing")


@dataclass(frozen=True)
class Reading:
    """Where and when to read ocean files."""

    at: Annotated[str | None, _place("--at", "A point, in degrees north and east.", "LAT,LON")] = None
    box: Annotated[str | None, _place("--box", "A box: south, north, west and east.", "S,N,W,E")] = None
    polygon: Annotated[Path | None, _place("--polygon", "A region, as GeoJSON.")] = None
    mask: Annotated[Path | None, _place("--mask", "A region, as a NetCDF mask on the same grid.")] = None
    depth: Annotated[str | None, _place("--depth", "surface, bottom, metres, or a range: 0-200.")] = None
    years: Annotated[str | None, _place("--years", "Read only these years.", "FIRST-LAST")] = None
    calendar: Annotated[str | None, _place("--calendar", "In place of the files' own.")] = None
    missing_value: Annotated[float | None, _place("--missing-value", "A number that marks land.")] = None
    gaps: Annotated[str, _place("--gaps", "refuse, or hold the last record across a gap.")] = "refuse"

    def place(self) -> dict[str, Any]:
        lat: Any = None
        lon: Any = None
        if self.at and self.box:
            raise MizerError("--at gives a point and --box a region. Keep one.")
        if self.at or self.box:
            box = self.box and numbers_in(self.box, "--box", "S,N,W,E")
            lat, lon = (box[:2], box[2:]) if box else numbers_in(str(self.at), "--at", "LAT,LON")
        return {"lat": lat, "lon": lon, "polygon": self.polygon, "mask": self.mask}

    def times(self) -> dict[str, Any]:
        others = {name: getattr(self, name) for name in ("calendar", "missing_value", "gaps")}
        return {"years": years_in(self.years), **others}


def require_one_place(series: Any) -> None:
    if any(size > 1 for dim, size in series.sizes.items() if dim not in ("time", "realm")):
        lat, lon = (f"{float(series[n].min()):g} to {float(series[n].max()):g}" for n in ("lat", "lon"))
        raise MizerError(
            f"The ocean file is a grid, over latitudes {lat} and longitudes {lon}. Say where with "
            "--at LAT,LON, --box, --polygon or --mask."
        )


@dataclass(frozen=True)
class Forcing(Reading):
    """What to force a model with."""

    temperature: Annotated[
        list[str] | None,
        _force("--temperature", "A NetCDF file, folder or quoted pattern. Repeatable.", "FILE"),
    ] = None
    plankton: Annotated[list[str] | None, _force("--plankton", "The same, for plankton.", "FILE")] = None
    temp_min: Annotated[float | None, _force("--temp-min", "Every species' lower limit, in °C.")] = None
    temp_max: Annotated[float | None, _force("--temp-max", "Every species' upper limit, in °C.")] = None
    thermal_limits: Annotated[
        str | None, _force("--thermal-limits", "A table of species, temp_min and temp_max.", "FILE")
    ] = None
    realm: Annotated[
        list[str] | None,
        _force("--realm", "Species that live at another depth: bottom=Cod,Dab. Repeatable.", "DEPTH=SPECIES"),
    ] = None
    area: Annotated[float | None, _force("--area", "The m² that the model's abundances refer to.")] = None
    volume: Annotated[float | None, _force("--volume", "The same in m³, for concentrations.")] = None
    spin_up: Annotated[float | None, _force("--spin-up", "First repeat the first year.", "YEARS")] = None
    beyond: Annotated[str | None, _force("--beyond", "Past the forcing's end: refuse, hold or cycle.")] = None
    group: Annotated[
        list[str] | None,
        _force("--group", "A plankton variable and its diameters in µm. Repeatable.", "NAME=MIN,MAX"),
    ] = None
    plankton_depth: Annotated[str | None, _force("--plankton-depth", "Default: the whole column.")] = None
    temperature_variable: Annotated[str | None, _force("--temperature-variable", "If not found.")] = None
    temperature_units: Annotated[str | None, _force("--temperature-units", "Such as K.")] = None
    plankton_variable: Annotated[list[str] | None, _force("--plankton-variable", "If not found.")] = None
    plankton_units: Annotated[str | None, _force("--plankton-units", 'Such as "mmol C m-3".')] = None
    no_aerobic_effect: Annotated[bool, _force("--no-aerobic-effect", "Leave feeding unscaled.")] = False
    no_metabolism_effect: Annotated[bool, _force("--no-metabolism-effect", "Leave it unscaled.")] = False

    @property
    def files(self) -> list[Path]:
        given = [*(self.temperature or ()), *(self.plankton or ())]
        return files_in([*given, self.polygon, self.mask, self.thermal_limits])

    def arguments(self, params: Any, place: dict[str, Any]) -> dict[str, Any]:
        """Read the files, and return the keywords of `set_forcing`."""
        found = {name: getattr(self, name) for name in ("temp_min", "temp_max", "area", "volume", "beyond")}
        found |= self._limits(params)
        found |= {f"{n}_effect": False for n in ("aerobic", "metabolism") if getattr(self, f"no_{n}_effect")}
        if self.temperature:
            depth, found["vertical_migration"] = self._realms(params)
            own = {"variable": self.temperature_variable, "units": self.temperature_units, "depth": depth}
            with in_options("temperature-"):
                found["temperature"] = mz.ocean.read_temperature(
                    self.temperature, **place, **own, **self.times()
                )
        if self.plankton:
            own = {"variable": names_in(self.plankton_variable), "units": self.plankton_units}
            own["depth"] = depth_in(self.plankton_depth)
            with in_options("plankton-"):
                found["plankton"] = mz.ocean.read_plankton(self.plankton, **place, **own, **self.times())
            pairs = [text.partition("=")[::2] for text in self.group or ()]
            found["groups"] = {name: numbers_in(size, "--group", "MIN,MAX") for name, size in pairs} or None
        return found

    def _limits(self, params: Any) -> dict[str, Any]:
        """The table's limits, with --temp-min and --temp-max for the species that it leaves out."""
        if not self.thermal_limits:
            return {}
        table = read_table(mz.read_species_params, self.thermal_limits).set_index("species")
        if not {"temp_min", "temp_max"} <= set(table):
            raise MizerError(f"{self.thermal_limits}: the table needs the columns temp_min and temp_max.")
        return {
            name: dict.fromkeys(params.species if rest is not None else (), rest)
            | table[name].dropna().to_dict()
            for name, rest in (("temp_min", self.temp_min), ("temp_max", self.temp_max))
        }

    def _realms(self, params: Any) -> tuple[Any, Any]:
        if not self.realm:
            return depth_in(self.depth), None
        homes = dict.fromkeys(params.species, self.depth or "surface")
        for text in self.realm:
            depth, _, names = text.partition("=")
            if not names:
                raise MizerError(f'--realm: "{text}" is not of the form DEPTH=SPECIES, as in bottom=Cod,Dab.')
            homes |= dict.fromkeys(names_in([names]) or (), depth)
        shares = {home: {name: 1 for name in homes if homes[name] == home} for home in homes.values()}
        return {home: depth_in(home) for home in shares}, shares

    def apply(self, subject: Any, **run: Any) -> Any:
        """The model, forced and spun up; or the model or run itself, if no option was given."""
        if self == Forcing():
            return subject
        if isinstance(subject, mz.MizerSim):
            notice("The forcing is attached to the model at the run's last state, and a new run starts.")
            subject = mz.get_params(subject)
        reads = self.temperature or self.plankton
        if not reads and any(getattr(self, each.name) != each.default for each in fields(Reading)):
            raise MizerError("A place or time was given, but no ocean file. Add --temperature or --plankton.")
        arguments = self.arguments(subject, self.place())
        for name in {"temperature", "plankton"} & set(arguments):
            require_one_place(arguments[name])
        if self != Forcing(spin_up=self.spin_up):
            subject = mz.ocean.set_forcing(subject, **arguments)
        return mz.ocean.spin_up(subject, self.spin_up, **run) if self.spin_up else subject


def with_options(
    group: type, without: Sequence[str] = ()
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command an option for each field of `group`; it gets them together, as its argument `ocean`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        added = [
            inspect.Parameter(
                each.name, inspect.Parameter.KEYWORD_ONLY, default=each.default, annotation=each.type
            )
            for each in fields(group)
            if each.name not in without
        ]

        @functools.wraps(command)
        def gathered(**given: Any) -> None:
            ocean = group(**{each.name: given.pop(each.name) for each in added})
            with nullcontext() if ocean == group() else in_options():
                command(**given, ocean=ocean)

        signature = inspect.signature(command)
        parameters = [*(each for each in signature.parameters.values() if each.name != "ocean"), *added]
        gathered.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        gathered.__annotations__ = {each.name: each.annotation for each in parameters}
        return gathered

    return decorate
